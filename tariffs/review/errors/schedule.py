"""Errors that keep a schedule from being loaded or published.

The checks run in four groups: the schedule's outline (here, with `questions.py`), each charge and notice by
itself (`rules.py`), how charges build on each other (`chains.py`), and trial bills (`accounts.py`).
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_measure
from tariffs.engine.tariff import (
    BILL,
    CROSSINGS,
    ROUNDINGS,
    Schedule,
)
from tariffs.engine.units import BILL_UNITS, PERIODS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted
from tariffs.review.findings import Finding
from tariffs.review.places import place_of
from tariffs.review.remembering import remembered

from .accounts import account_errors
from .chains import chain_errors
from .names import require_one_of
from .questions import check_question
from .rules import rule_errors

MOST_QUESTIONS = 50
MOST_CHARGES = 400
MOST_ERRORS = 30


@remembered
def errors(schedule: Schedule) -> list[Finding]:
    """Stops at the first group of checks that finds anything, since each relies on the one before."""
    found = list(_heading_errors(schedule))
    for check in (_outline_errors, rule_errors, chain_errors, account_errors):
        more = list(islice(check(schedule), MOST_ERRORS))
        if more:
            return found + list(dict.fromkeys(more))
    return found


def is_priceable(schedule: Schedule) -> bool:
    """Whether trying a bill is safe, though it may still be refused."""
    for check in (_outline_errors, rule_errors, chain_errors):
        if any(check(schedule)):
            return False
    return True


def _heading_errors(schedule: Schedule) -> Iterator[Finding]:
    if not schedule.source.strip():
        message = _("Name the ordinance or document that these rates come from.")
        yield Finding(_("Source"), message, code="source-missing")
    if schedule.effective_to and schedule.effective_to < schedule.effective_from:
        yield Finding(_("Dates"), _("The last day is before the first day."), code="ends-before-start")


def _schedule_error(schedule: Schedule) -> Finding | None:
    book, place = schedule.book, _("Schedule")
    try:
        require_one_of(schedule.period, list(PERIODS))
        require_one_of(schedule.unit, list(BILL_UNITS))
        require_one_of(schedule.crossing, list(CROSSINGS))
        require_one_of(schedule.rounding, list(ROUNDINGS))
        if schedule.reading_unit and not read_measure(schedule.reading_unit):
            message = _("%s is not an amount of water. Write what one count is like 10 cf or 100 gallons.")
            raise Unreadable(message % quoted(schedule.reading_unit))
    except Unreadable as error:
        return Finding(place, str(error), code="schedule-invalid")
    if len(book.questions) > MOST_QUESTIONS or len(book.rules) > MOST_CHARGES:
        message = _(
            "A schedule can have at most %(questions)d questions, and %(charges)d charges and notices."
        )
        message %= {"questions": MOST_QUESTIONS, "charges": MOST_CHARGES}
        return Finding(place, message, code="schedule-too-large")
    if BILL not in book.occasions:
        return Finding(place, _("Add at least one charge that is on every bill."), code="no-charges")
    return None


def _outline_errors(schedule: Schedule) -> Iterator[Finding]:
    """The schedule's settings, the names in it, and its questions."""
    book = schedule.book
    if schedule_error := _schedule_error(schedule):
        yield schedule_error
    if schedule.unit not in BILL_UNITS:
        return  # no amount of water can be read
    names = Counter([question.key for question in book.questions] + [charge.key for charge in book.charges])
    for name, count in names.items():
        if count > 1:
            yield Finding(name, _("Two questions or charges have this name."), code="name-repeated")
    for question in book.questions:
        try:
            check_question(question, schedule.unit)
        except Unreadable as error:
            yield Finding(place_of(question, book), str(error), code="question-invalid")
