"""Whether one question is well formed."""

import re

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import BILL_MONTH, KINDS, Question
from tariffs.engine.reading import fold, read_month, read_number
from tariffs.engine.words import gettext as _

from .names import check_name, require_one_of

MOST_CHOICES = 200


def _check_list(question: Question) -> None:
    values = [choice.value for choice in question.choices]
    if not values:
        raise Unreadable(_("List at least one choice."))
    if question.default not in ("", BILL_MONTH):
        require_one_of(question.default, values)
    if question.follows_calendar and (len(question.seasons) < max(2, len(values)) or question.posted):
        raise Unreadable(
            _("A season needs two or more choices, each with its own first day, and is never posted.")
        )


def _check_number(question: Question, unit: str) -> None:
    if any(choice.starts for choice in question.choices):
        raise Unreadable(_("Only a list of choices can be a season."))
    for figure in (question.minimum, question.maximum, question.step):
        read_number(figure or "0")
    for choice in question.choices:
        read_number(choice.each)
    for answer in filter(None, (question.default, question.example)):
        question.read_number(answer, unit, unit)

    if question.months:
        if question.kind != "volume":
            raise Unreadable(_("Only an amount of water can be an average of months."))
        question.average([1] * len(question.months))
        read_month(question.average_applies_from or "1")
    elif question.average_drop_highest or question.average_drop_lowest or question.average_applies_from:
        raise Unreadable(_("Say which months are averaged."))


def check_question(question: Question, unit: str) -> None:
    check_name(question.key)
    require_one_of(question.kind, list(KINDS))
    values = [choice.value for choice in question.choices]
    if len(values) > MOST_CHOICES:
        raise Unreadable(_("A question can have at most %d choices.") % MOST_CHOICES)
    are_distinct = len(set(map(fold, values))) == len(values)
    if not are_distinct or not all(re.fullmatch(r"[^|,\n]{1,100}", value) for value in values):
        raise Unreadable(_("Each choice needs its own short value, without commas or bars."))
    if question.key == "usage" and question.kind != "volume":
        raise Unreadable(_("The question named “usage” must be an amount of water."))
    if question.is_choice:
        _check_list(question)
    else:
        _check_number(question, unit)
