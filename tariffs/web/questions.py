"""The field for each kind of question."""

import re
from collections.abc import Sequence
from functools import lru_cache

from django.utils.translation import ngettext

from tariffs.engine.accounts import Account
from tariffs.engine.errors import Unreadable
from tariffs.engine.estimate import Estimate
from tariffs.engine.numbers import Number, digits, divide, grouped, round_up_nicely
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_date, read_number
from tariffs.engine.tariff import Schedule
from tariffs.engine.units import PERIODS, UNITS, convert
from tariffs.engine.words import gettext as _
from tariffs.engine.words import language, long_date, short_date

from .fields import Field, Slider
from .languages import SOURCE_LANGUAGE
from .picker import NEW_PERIOD
from .visit import Visit

READING_DATES = ("start", "end")
MOST_PEOPLE = 1000
# Questions that ask a household's size, as open rate files and "Add a charge" name them.
PEOPLE = ("hhsize", "people")


@lru_cache(maxsize=4096)
def _offered(key: str, *accounts: Account) -> set[str]:
    question = accounts[0].chooser.schedule.book.question[key]
    return {value for account in accounts for value in account.offered(question)}


def choice_field(visit: Visit, question: Question, results: Sequence[Estimate]) -> Field:
    key = question.key
    offered = _offered(key, *[result.account for result in results])
    options = tuple([option for option in question.labels.items() if option[0] in offered])
    field = Field(key, question.label, results[0].account.chosen[key], question.help, options=options)
    if question.is_dated:
        # A list always sends a value, which would then win over every later date.
        by_date = ("", _("Go by the dates of the bill"))
        field = field._replace(
            options=(by_date, *options), value=field.value if visit.answers.get(key) else ""
        )
    if key in visit.reset:
        return field._replace(help=_("Changed, because your earlier choice has no rate with these answers."))
    if key not in [problem.field for result in results for problem in result.problems]:
        return field
    # The refused answer stays in the form, so that no other takes its place unasked.
    typed = visit.answers.get(key) or question.default or field.value
    try:
        return field._replace(value=question.find(typed) or typed)
    except Unreadable:
        return field._replace(value=typed)


@lru_cache(maxsize=1024)
def _slider(schedule: Schedule, unit: str) -> Slider | None:
    top = round_up_nicely(convert(4 * schedule.typical_usage, schedule.unit, unit))
    return Slider(digits(top), digits(divide(top, 100))) if top else None


def _usage_field(visit: Visit, question: Question, schedule: Schedule, value: str) -> Field:
    period, remark = PERIODS[schedule.period], ""
    if visit.given.get("changed") == NEW_PERIOD:
        remark = _("Check this amount: here, billing is %s.") % _(period.name).lower()
    help_text = question.help or (
        ngettext("On one bill, for %d month.", "On one bill, for %d months.", period.months) % period.months
    )
    slider = _slider(schedule, visit.unit)
    return Field("usage", question.label, value, help_text, remark=remark, is_number=True, slider=slider)


def number_field(visit: Visit, question: Question, result: Estimate) -> Field:
    key = question.key
    value = visit.answers.get(key, visit.examples.get(key, question.default))
    if question.kind == "volume" and key not in visit.answers and key not in visit.examples:
        value = ""  # a default is in the schedule's unit, which may not be the one chosen
    placeholder = ""
    if question.is_dated:
        value, placeholder = visit.answers.get(key, ""), result.run.typed.get(key) or question.default
    if key == "usage":
        return _usage_field(visit, question, result.schedule, value)
    return Field(
        key,
        question.label,
        value,
        question.help,
        is_number=True,
        prefix="$" if question.kind == "money" else "",
        suffix=_(UNITS[visit.unit].plural) if question.kind == "volume" else question.measure,
        placeholder=placeholder,
        is_readonly=key in visit.worked_out,
    )


def _as_read(text: str) -> str:
    """Where many readers put the day first, a date in digits is repeated in words."""
    if language() == SOURCE_LANGUAGE or not re.match(r"\s*\d\d?[-/]\d", text):
        return ""
    try:
        return long_date(read_date(text))
    except Unreadable:
        return ""


def date_field(visit: Visit, key: str, label: str = "") -> Field:
    """The box for `end` also takes `date`, so that the form never offers both ways of dating a bill."""
    field = Field(key, label, visit.given.get(key, ""), placeholder=_("month/day/year"))
    field = field._replace(
        echo=_as_read(visit.answers.get("date", "") if key == "end" and not field.value else field.value)
    )
    if key == "start":
        return field._replace(label=label or _("Previous reading date"), is_half=True)
    if key == "end":
        help_text = _("They are on your bill. To see the rates of one day, fill in only the latest.")
        value = visit.answers.get("end") or visit.answers.get("date", "")
        remark = ""
        if visit.given.get("end") and visit.given.get("date") not in (None, "", value):
            remark = _("We go by the reading dates here, not by the date %s.") % visit.given["date"]
        label = label or _("Latest reading date")
        return field._replace(label=label, value=value, help=help_text, remark=remark, is_half=True)
    if key == "date":
        help_text = _("We use the rates of this day. Leave it empty for %s.") % short_date(visit.today)
        return field._replace(label=label or _("Date"), value=visit.answers.get(key, ""), help=help_text)
    return field


def day_fields(visit: Visit) -> Sequence[str]:
    """For a page about one day. Reading dates that came with the resident stay as they are."""
    return READING_DATES if visit.answers.get("start") else ("date",)


def household_field(visit: Visit, help_text: str = "") -> Field:
    typed = visit.given.get("household_size", "")
    return Field("household_size", _("People in the home"), typed, help_text, is_number=True)


def read_people(text: str) -> Number:
    people = read_number(text)
    if not 0 < people <= MOST_PEOPLE:
        raise Unreadable(_("Enter a number of people from 1 to %s.") % grouped(MOST_PEOPLE))
    return people
