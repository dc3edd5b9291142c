"""A schedule's own rules in a resident's words: seasons, averages, crossing and rounding."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_month
from tariffs.engine.tariff import AT_END, AT_START, BY_CHARGE, BY_DAYS, BY_LINE, BY_SERVICE, Schedule
from tariffs.engine.utility import PostedRate
from tariffs.engine.words import MONTHS, gettext_noop, listed
from tariffs.engine.words import gettext as _

CROSSING = {
    BY_DAYS: gettext_noop(
        "If prices change between two meter readings, each part of the period is charged "
        "for its share of the days."
    ),
    AT_END: gettext_noop("The prices on the day of the latest meter reading apply to the whole bill."),
    AT_START: gettext_noop("The prices on the day of the previous meter reading apply to the whole bill."),
}
ROUNDING = {
    BY_LINE: gettext_noop("Each line of a bill is rounded to the cent."),
    BY_CHARGE: gettext_noop("Each charge is rounded to the cent once, after its tiers are added up."),
    BY_SERVICE: gettext_noop("Each service, such as all of water, is rounded to the cent once."),
}
_COMMON_YEAR = 2001


def _day(month: int, day: int) -> str:
    return _("%(month)s %(day)d") % {"month": _(MONTHS[month - 1]), "day": day}


def season_days(question: Question, value: str) -> str:
    """Such as "May 16 to September 15"; blank for a choice that is no season."""
    try:
        starts, values = list(question.seasons), list(question.seasons.values())
    except Unreadable:
        return ""  # a draft's mistake, which its checks report
    if value not in values:
        return ""
    place = values.index(value)
    following = starts[(place + 1) % len(starts)]
    last = date(_COMMON_YEAR, *following) - timedelta(1)
    until = _("the end of February") if following == (3, 1) else _day(last.month, last.day)
    return _("%(first)s to %(last)s") % {"first": _day(*starts[place]), "last": until}


def choice_name(question: Question, value: str) -> str:
    name, days = question.short(value), season_days(question, value)
    starts = next((choice.starts for choice in question.choices if choice.value == value), "")
    if days and (name == days or name.startswith(f"{starts} ")):
        return days  # its name says no more than they do
    return f"{name} ({days})" if days else name


def posted_answer(question: Question, rate: PostedRate) -> str:
    if question.is_choice:
        return question.short(question.find(rate.value) or rate.value)
    if question.kind == "money":
        sign = "−" if rate.value.startswith("-") else ""
        return f"{sign}${rate.value.lstrip('-$')} {question.measure}".strip()
    if question.measure == "%":
        return f"{rate.value}%".strip()
    return f"{rate.value} {question.measure}".strip()


def _average(question: Question) -> Iterator[str]:
    months = listed(_(MONTHS[month - 1]) for month in question.months)
    yield _("“%(label)s” is the average of your usage in %(months)s.") % {
        "label": question.label,
        "months": months,
    }
    lowest, highest = question.dropped
    if lowest or highest:
        text = _("It leaves out the %(highest)d highest and the %(lowest)d lowest of those months.")
        yield text % {"highest": highest, "lowest": lowest}
    if question.average_applies_from:
        month = _(MONTHS[read_month(question.average_applies_from) - 1])
        yield _("A new average takes over each %(month)s.") % {"month": month}


def schedule_rules(schedule: Schedule, keys: Collection[str]) -> Iterator[str]:
    """`keys` are the questions that bear on the reader."""
    for question in schedule.book.questions:
        if question.key in keys and question.seasons:
            seasons = "; ".join(choice_name(question, value) for value in question.seasons.values())
            yield f"{question.label}: {seasons}."
        elif question.key in keys and question.months:
            yield " ".join(_average(question))
    yield _(CROSSING[schedule.crossing])
    yield _(ROUNDING[schedule.rounding])
