"""Numbers as people type them on pages in another language, where a comma may be the decimal mark.

They are rewritten in the plain form, which the engine reads and which still holds after a switch to English.
"""

import re

from tariffs.engine import words
from tariffs.engine.errors import Problem
from tariffs.engine.reading import read_measure
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted

from .languages import SOURCE_LANGUAGE

_NUMBER = re.compile(r"(\$? ?)(\d[\d.,]*\d)(\D*)")
_DECIMAL_COMMA = re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+),\d\d?|[1-9]\d{0,2}(?:\.\d{3}){2,}")
_EITHER = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?!\d)")
_VOLUMES, _TOTALS = ("before_usage", "first_reading", "second_reading"), ("paper_total",)


def _runs_to_thousands(utility: Utility, key: str, unit: str) -> bool:
    """Whether 12.000 could be twelve thousand here. No one uses that many CCF, or pays that much a gallon."""
    schedule = utility.schedules[-1]
    question = schedule.book.question.get(key.partition(".")[0])
    if key in _VOLUMES or (question and question.kind == "volume"):
        measure = read_measure(unit or schedule.unit)
        return measure is not None and measure.size("gal") < 10
    return key in _TOTALS or bool(question and not question.is_choice and not question.measure)


def respell(given: dict[str, str], utility: Utility) -> list[Problem]:
    """Rewrites what has one meaning, and returns a problem for what has two."""
    if words.language() == SOURCE_LANGUAGE:
        return []
    problems = []
    for key, text in given.items():
        typed_unit = ""
        if number := _NUMBER.fullmatch(text):
            dollar_sign, figure, typed_unit = number.groups()
            if _DECIMAL_COMMA.fullmatch(figure):
                given[key] = dollar_sign + figure.replace(".", "").replace(",", ".") + typed_unit
                continue
        either = _EITHER.search(text)
        if either and _runs_to_thousands(utility, key, typed_unit or given.get("unit", "")):
            message = _("%(typed)s could mean more than one number. For thousands, type %(plain)s.")
            values = {"typed": quoted(either[0]), "plain": either[0].replace(".", "")}
            problems.append(Problem(key, message % values))
    return problems
