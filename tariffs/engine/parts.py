"""A billing period, cut wherever its rates, a season or a posted answer change, and joined again."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from .bill import Line, Remark, Share
from .calendar import When
from .errors import Problem
from .numbers import divide, to_cents
from .rounding import settle
from .run import Run
from .tariff import AT_END, BY_DAYS, Schedule
from .utility import PostedRate, Utility
from .words import gettext as _
from .words import long_date

DAY = timedelta(1)


class Part(NamedTuple):
    """A run of days on which nothing changes."""

    schedule: Schedule
    first_day: date
    days: int
    posted: list[PostedRate]

    def answers(self, when: When) -> dict[str, str]:
        """What the calendar answers. An answer that a resident gives wins over these."""
        book = self.schedule.book
        found = {rate.question: rate.value for rate in self.posted}
        for question in book.calendar_questions:
            if question.seasons:
                found[question.key] = question.season_on(self.first_day)
            elif when.days:
                found[question.key] = str(when.days)
        return found


def within(utility: Utility, schedule: Schedule, day: date) -> date:
    """The day nearest to this one on which the schedule is in force."""
    if utility.in_force(day) is schedule:
        return day
    return max(schedule.effective_from, min(day, utility.last_day(schedule) or day))


def deciding_day(utility: Utility, when: When, under: Schedule | None) -> date | None:
    """The one day that prices the whole bill; None if each part of the period pays for its own days."""
    if when.start is None or when.end is None:
        return when.day
    # The later reading's day is not in the period, so its rates count only if they go by that day.
    for day in (when.end, when.end - DAY):
        schedule = under or utility.nearest(day)
        if schedule.crossing == AT_END:
            return day
    return None if schedule.crossing == BY_DAYS else when.start


def _new_seasons(schedule: Schedule, start: date, end: date) -> set[date]:
    """The days after `start` and before `end` on which a season begins."""
    days: set[date] = set()
    for question in schedule.book.calendar_questions:
        for month, day in question.seasons:
            days.update(date(year, month, day) for year in range(start.year, end.year + 1))
    return {day for day in days if start < day < end}


def changes(utility: Utility, start: date, end: date, under: Schedule | None = None) -> list[date]:
    """The days after `start` and before `end` on which something changes."""
    days = {schedule.effective_from for schedule in utility.schedules}
    for rate in utility.posted:
        days.update((rate.first_day, rate.last_day + DAY))
    for schedule in {under or utility.nearest(day) for day in (start, *days) if start <= day < end}:
        days |= _new_seasons(schedule, start, end)
    return sorted(day for day in days if start < day < end)


def _fits(rate: PostedRate, schedule: Schedule) -> bool:
    """Whether this schedule asks the posting's question, and has its choice."""
    question = schedule.book.question.get(rate.question)
    if question is None:
        return False
    return not question.is_choice or bool(question.find(rate.value))


def _part(utility: Utility, first_day: date, days: int, under: Schedule | None, as_of: date | None) -> Part:
    posted = utility.posted_on(as_of or first_day)
    if under is None:
        return Part(utility.nearest(first_day), first_day, days, posted)
    # Under any schedule, what is posted is that of the bill's own days: a drought is no rise in rates.
    return Part(under, first_day, days, [rate for rate in posted if _fits(rate, under)])


def _too_early(when: When, first_day: date, earliest: date) -> Problem:
    """It points at whichever date chose the rates."""
    if not when.days:
        field = "date"
    elif first_day == when.end:
        field = "end"
    else:
        field = "start"
    message = _("The earliest rates that we have start on %(day)s (%(iso)s).")
    return Problem(field, message % {"day": long_date(earliest), "iso": earliest})


def parts_of(
    utility: Utility, when: When, problems: list[Problem], under: Schedule | None, as_of: date | None = None
) -> list[Part]:
    """A period's parts, in order. `under` fixes their schedule, and `as_of` the day of their postings."""
    only_day = deciding_day(utility, when, under)
    first_day = only_day or when.start or when.day
    earliest = utility.schedules[0].effective_from
    if under is None and first_day < earliest:
        problems.append(_too_early(when, first_day, earliest))
        return [_part(utility, earliest, when.days, under, as_of)]  # so that the form still has questions
    if only_day or when.end is None:
        return [_part(utility, first_day, when.days, under, as_of)]

    if under and as_of:  # with the schedule and the postings both fixed, only the season can change
        cuts = sorted(_new_seasons(under, first_day, when.end))
    else:
        cuts = changes(utility, first_day, when.end, under)
    parts = []
    for start, end in pairwise([first_day, *cuts, when.end]):
        parts.append(_part(utility, start, (end - start).days, under, as_of))
    return parts


def _figures(line: Line) -> tuple[object, ...]:
    return line.charge.service, line.charge.key, line.tier, line.quantity, line.price


def _charge_for(line: Line, own: list[Part], every: list[Part]) -> None:
    """Scales a line to the parts that it is in. One that is in all of them stays whole."""
    if len(own) == len(every):
        return
    line.share = Share(sum(part.days for part in own), sum(part.days for part in every))
    line.first_day = own[0].first_day
    line.spans_schedule = own == [part for part in every if part.schedule is line.schedule]
    line.cents = to_cents(line.owed)


def joined_lines(priced: Sequence[tuple[Part, Run]]) -> list[Line]:
    """Each line for its share of the days. It is cut only where its own quantity or price changes."""
    if len(priced) == 1:
        return priced[0][1].lines
    parts = [part for part, _run in priced]
    figures = [{_figures(line): line for line in run.lines} for _part, run in priced]
    lines = []
    began: dict[tuple[object, ...], int] = {}  # for a line that carries on, the part where it began
    for index, (here, following) in enumerate(pairwise([*figures, {}])):
        for key, line in here.items():
            first = began.pop(key, index)
            if key in following:
                began[key] = first
            else:
                _charge_for(line, parts[first : index + 1], parts)
                lines.append(line)
    schedule = priced[-1][0].schedule
    settle(lines, schedule.rounding)
    order = {key: index for index, key in enumerate(schedule.book.charge)}
    return sorted(lines, key=lambda line: order.get(line.charge.key, -1))


def joined_extras(priced: Sequence[tuple[Part, Run]]) -> dict[Remark, int]:
    """What a left-out item would add is shared by days too."""
    days = sum(part.days for part, _run in priced)
    cents_times_days: dict[Remark, int] = {}
    for part, run in priced:
        for remark, cents in run.extras.items():
            cents_times_days[remark] = cents_times_days.get(remark, 0) + cents * part.days
    return {remark: to_cents(divide(total, 100 * days)) for remark, total in cents_times_days.items()}
