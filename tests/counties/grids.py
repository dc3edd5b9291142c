from datetime import date, timedelta
from itertools import product


def grid(**answers):
    """Every combination of the answers given as lists. None leaves an answer out; `class_` is `class`."""
    options = [value if isinstance(value, list) else [value] for value in answers.values()]
    for values in product(*options):
        pairs = zip(answers, values, strict=True)
        yield {key.rstrip("_"): str(value) for key, value in pairs if value is not None}


def shifted(day, days):
    return str(date.fromisoformat(day) + timedelta(days))
