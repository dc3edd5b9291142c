"""A number worked out from a table: so many seats at so many gallons each, and so on."""

from django.utils.translation import gettext as _

from tariffs.engine.numbers import Number, digits
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_number

from .fields import Field
from .form import Fold
from .visit import Visit

MOST_ROWS = 12


def worksheet(visit: Visit, question: Question) -> Fold:
    """Answers the question from the rows filled in. There is always one more row to fill."""
    each = {choice.value: read_number(choice.each) for choice in question.choices}
    labels = (
        (choice.value, f"{question.labels[choice.value]} ({choice.each})") for choice in question.choices
    )
    options = (("", _("None")), *labels)
    rows = [(f"{question.key}.use{row}", f"{question.key}.count{row}") for row in range(1, MOST_ROWS + 1)]
    used = max((row for row, (name, _count) in enumerate(rows, 1) if visit.given.get(name)), default=0)
    fields, total = [], list[Number]()
    for row, (use_name, count_name) in enumerate(rows[: used + 1], 1):
        use = visit.option(use_name, question.read_choice)
        fields.append(Field(use_name, _("Use %d") % row, use or "", options=options))
        if use:
            count = visit.option(count_name, read_number)
            label = _("How many, for use %d") % row
            fields.append(
                Field(count_name, label, visit.given.get(count_name, ""), is_number=True, placeholder="1")
            )
            total.append(each[use] * (1 if count is None else count))
    if total:
        visit.answers[question.key] = digits(sum(total))
        visit.worked_out.add(question.key)
    return Fold(question.key, _("Work out “%s” from the table") % question.label, tuple(fields), bool(used))
