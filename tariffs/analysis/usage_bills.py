"""A bill for each period of a meter's history.

`usage_bills` cuts the history into periods and adds up each one's water. It works out any winter average
from the same history, prices each period once, and then looks for a leak.
"""

from bisect import bisect_right
from calendar import monthrange
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from tariffs.engine.answers import Answers
from tariffs.engine.bill import Bill
from tariffs.engine.errors import Problem, Refusal, Unreadable
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.numbers import Number, divide, dollars, simplest
from tariffs.engine.reading import read_date, read_month, tidy
from tariffs.engine.units import PERIODS, convert, volume_text
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date

USAGE, START_DAY = "usage", "start_day"
SECOND, HOUR, DAY = timedelta(seconds=1), timedelta(hours=1), timedelta(days=1)
# Hours of unbroken flow that suggest a leak. One that has since stopped needs more evidence.
LEAK_HOURS, PAST_LEAK_HOURS = 24, 72
_NEARLY_AN_HOUR, _LONGEST_HOUR, _LONGEST_HOLE = 0.9 * HOUR, 2 * HOUR, 3 * HOUR


class Interval(NamedTuple):
    """Water used between two local times. Intervals come oldest first, and do not overlap."""

    start: datetime
    end: datetime
    gallons: Number
    day: date | None  # the day that it all counts on; None spreads it evenly over its time
    # A row copied from a bill stands for about this many months. Without `day`, its own dates are known.
    months: int = 0


class PeriodBill(NamedTuple):
    start: date
    end: date  # the first day of the next period
    usage: Number
    unit: str
    partial: bool
    covered_days: int
    estimated: bool
    bill: Bill | None
    problems: list[Problem]
    averages: dict[str, Number]  # the answers that were worked out from the file, in `unit`


class Leak(NamedTuple):
    text: str
    gallons_a_day: Number
    cents: int | None  # for one whole period; None where there are no rates to price it


class UsageBills(NamedTuple):
    periods: list[PeriodBill]
    leak: Leak | None
    notes: list[str]


@dataclass(slots=True)
class _PeriodUsage:
    """The water in one period."""

    start: datetime
    end: datetime
    gallons: Number = 0
    covered: timedelta = timedelta()  # the time that the file has rows for
    months: int = 0  # how many months its rows stand for, if they were copied from bills
    measured: bool = False  # whether any row counts in it
    estimated: bool = False

    @property
    def share(self) -> Number:
        """How much of the period the file covers. Rows copied from bills can make it more than all."""
        length = self.end - self.start
        if self.months:
            return divide(self.months, round(length.days / PERIODS["month"].days))
        return divide(self.covered // SECOND, length // SECOND) if self.measured else 0

    def overlap(self, start: datetime, end: datetime) -> timedelta:
        return max(min(end, self.end) - max(start, self.start), timedelta())


Price = Callable[[_PeriodUsage, Number], Estimate]


def usage_bills(utility: Utility, answers: Answers, intervals: Sequence[Interval], today: date) -> UsageBills:
    anchor = _read_anchor(answers.get(START_DAY, ""))
    if not intervals:
        return UsageBills([], None, [])
    notes = []
    if all(_is_one_bill(interval, utility) for interval in intervals):
        sums = [_own_period(interval) for interval in intervals]
        notes.append(_("Each row was priced as one bill, for its own dates."))
    else:
        sums = _add_up(intervals, anchor, lambda day: PERIODS[utility.nearest(day).period].months)
        if not answers.get(START_DAY, "").strip() and _read_dates_drift(intervals, sums, utility):
            intervals = _between_read_dates(intervals)
            sums = [_own_period(interval) for interval in intervals]
            notes.append(_("The dates drift, so each row was priced as one bill that ends on its date."))
        elif intervals[0].day and intervals[0].months:
            notes.append(_("Each row was counted whole, in the billing period that its date falls in."))
    months = _add_up(intervals, (1, 1), lambda day: 1)
    whole_months = {_month_index(month.start): month.gallons for month in months if month.share == 1}

    def price(period: _PeriodUsage, gallons: Number) -> Estimate:
        volumes = _averages(utility, answers, period.start.date(), whole_months) | {USAGE: gallons}
        typed = {key: f"{Fraction(volume).limit_denominator(10**40)} gal" for key, volume in volumes.items()}
        dates = {"start": period.start.date().isoformat(), "end": period.end.date().isoformat()}
        return estimate(utility, {**answers, **typed, **dates}, today)

    priced = [(period, price(period, period.gallons)) for period in sums]
    _refuse_wrong_answers([result for period, result in priced if period.share])
    periods = []
    for period, result in priced:
        periods.append(_period_bill(period, result, answers))
        notes += _notes(period, result, answers)
    return UsageBills(periods, _leak(intervals, sums, price), list(dict.fromkeys(notes)))


def _refuse_wrong_answers(results: list[Estimate]) -> None:
    """A problem that spoils every period lies in the resident's answers, and not in the file."""
    everywhere = []
    for problem in results[0].problems:
        if problem.field not in ("start", USAGE) and all(problem in result.problems for result in results):
            everywhere.append(problem)
    if everywhere:
        raise Refusal(*everywhere)


def _read_dates_drift(intervals: Sequence[Interval], sums: list[_PeriodUsage], utility: Utility) -> bool:
    """Whether each row is one bill with one date, and calendar periods would double up or skip some.

    That happens when the meter is read near the turn of the month: on January 2, January 31 and March 3.
    """
    for interval in intervals:
        if not interval.day or interval.months != PERIODS[utility.nearest(interval.day).period].months:
            return False
    period_starts = [period.start for period in sums]
    drifts = False
    for before, after in pairwise(intervals):
        gap, usual = after.start - before.start, _usual_length(after)
        if gap < usual / 2:
            return False  # These two are not whole bills.
        periods_apart = bisect_right(period_starts, after.start) - bisect_right(period_starts, before.start)
        if gap < usual * 1.5 and periods_apart != 1:
            drifts = True
    return drifts


def _usual_length(interval: Interval) -> timedelta:
    return timedelta(days=365 * interval.months // 12)


def _between_read_dates(intervals: Sequence[Interval]) -> list[Interval]:
    """Each row as a bill from the date of the row before. If that is missing, it has the usual length."""
    bills: list[Interval] = []
    for interval in intervals:
        end, usual = interval.start, _usual_length(interval)
        start = end - usual
        if bills and end - bills[-1].end < usual * 1.5:
            start = bills[-1].end
        # In a winter average, a monthly bill counts whole, as the month that holds its middle.
        middle = (start + (end - start) / 2).date() if interval.months == 1 else None
        bills.append(Interval(start, end, interval.gallons, middle, interval.months))
    return bills


def _is_one_bill(interval: Interval, utility: Utility) -> bool:
    """A month's row is no bill where bills are quarterly, unless the rates go by the days in a bill."""
    if interval.day or not interval.months:
        return False
    schedule = utility.nearest(interval.start.date())
    counts_days = any(question.kind == "days" for question in schedule.book.questions)
    return counts_days or interval.months == PERIODS[schedule.period].months


def _own_period(interval: Interval) -> _PeriodUsage:
    """In whole days. A bill that ends at 23:59 has all of that one."""
    start = datetime.combine((interval.start + HOUR).date(), time())
    end = datetime.combine((interval.end + HOUR).date(), time())
    end = max(end, start + DAY)
    return _PeriodUsage(start, end, interval.gallons, covered=end - start, measured=True)


def _read_anchor(text: str) -> tuple[int, int]:
    """A month and a day on which a period starts."""
    try:
        number = tidy(text).lower().rstrip("stndrh") if text.strip() else "1"  # 1st, 2nd, 3rd, 4th
        if number.isdecimal() and 1 <= int(number) <= 31:
            return 1, int(number)
        day = read_date(text)
    except Unreadable:
        message = _("Give a day of the month from 1 to 31, or the date on which a billing period began.")
        raise Refusal(Problem(START_DAY, message)) from None
    return day.month, day.day


def _month_index(day: date) -> int:
    return day.year * 12 + day.month - 1


def _period_edges(
    first: datetime, last: datetime, anchor: tuple[int, int], length: Callable[[date], int]
) -> list[datetime]:
    """The starts of the periods, from well before `first` until after `last`."""
    anchor_month, anchor_day = anchor
    index = _month_index(first) - 24  # Two years leave room to fall into step with the anchor.
    edges: list[datetime] = []
    while not edges or edges[-1] <= last:
        year, month = index // 12, index % 12 + 1
        days_in_month = monthrange(year, month)[1]
        edges.append(datetime(year, month, min(anchor_day, days_in_month)))
        months = length(edges[-1].date())
        months_out_of_step = (index + 1 - anchor_month) % months
        index += months - months_out_of_step
    return edges


def _add_up(
    intervals: Sequence[Interval], anchor: tuple[int, int], length: Callable[[date], int]
) -> list[_PeriodUsage]:
    """Every period from the first with usage to the last. `length` gives the months in a period."""
    first = min(interval.start for interval in intervals)
    last = max(interval.end for interval in intervals)
    edges = _period_edges(first, last, anchor, length)
    sums = [_PeriodUsage(start, end) for start, end in pairwise(edges)]

    for start, end, gallons, day, months in intervals:
        last_second = max(start, end - SECOND)
        touched = sums[bisect_right(edges, start) - 1 : bisect_right(edges, last_second)]
        is_split = len(touched) > 1
        for period in touched:
            overlap = period.overlap(start, end) if is_split else end - start
            period.covered += overlap
            if is_split and gallons > 0 and (day is None or end - start > DAY + HOUR):
                period.estimated = True
            if day is None:  # Its water is shared out by time.
                period.gallons += gallons * divide(overlap // SECOND, (end - start) // SECOND)
                period.measured = True
        if day is not None:  # Its water all counts on that day.
            period = sums[bisect_right(edges, datetime.combine(day, time())) - 1]
            period.gallons += gallons
            period.months += months
            period.covered = period.covered or SECOND
            period.measured = True
    measured = [index for index, period in enumerate(sums) if period.measured]
    return sums[measured[0] : measured[-1] + 1]


def _averages(
    utility: Utility, answers: Answers, start: date, whole_months: dict[int, Number]
) -> dict[str, Number]:
    """Each average in force on `start`, for one bill, if the file has every one of its months whole."""
    schedule = utility.nearest(start)
    averages = {}
    for question in schedule.book.questions:
        if not question.months or answers.get(question.key):
            continue
        index = _month_index(start)
        if question.average_applies_from:
            index -= (start.month - read_month(question.average_applies_from)) % 12
        # Walk back from there to each of the question's months in turn.
        indexes = []
        for month in reversed(question.months):
            index -= 1 + (index - month) % 12
            indexes.append(index)
        if all(each in whole_months for each in indexes):
            monthly = question.average([whole_months[each] for each in indexes])
            averages[question.key] = monthly * PERIODS[schedule.period].months
    return averages


def _unanswered_averages(result: Estimate, answers: Answers) -> list[str]:
    averages = [question.key for question in result.schedule.book.questions if question.months]
    return [key for key in averages if key in result.asked and not answers.get(key)]


def _period_bill(period: _PeriodUsage, result: Estimate, answers: Answers) -> PeriodBill:
    share, unit = period.share, result.schedule.unit
    empty = Problem(USAGE, _("The file has no usage for this period."))
    worked_out = _unanswered_averages(result, answers) if share and result.bill else []
    return PeriodBill(
        start=period.start.date(),
        end=period.end.date(),
        usage=simplest(convert(period.gallons, "gal", unit)),
        unit=unit,
        partial=share < 1,
        covered_days=_covered_days(period),
        estimated=period.estimated or share > 1,
        bill=result.bill if share else None,
        problems=result.problems if share else [empty],
        averages={key: result.numbers[key] for key in worked_out if key in result.numbers},
    )


def _covered_days(period: _PeriodUsage) -> int:
    """A part period never rounds to none of its days, or to all of them."""
    days = (period.end - period.start).days
    if period.share >= 1:
        return days
    if not period.share:
        return 0
    return min(max(round(period.share * days), 1), days - 1)


def _notes(period: _PeriodUsage, result: Estimate, answers: Answers) -> Iterator[str]:
    if 0 < period.share < 1:
        yield _("A part period is billed on the usage in the file, with the whole period's fixed charges.")
    if period.estimated:
        yield _(
            "Some usage runs from one period into the next, so its split between them is an estimate. "
            "Starting periods on the day that your meter is read comes closer to your bills."
        )
    if period.share > 1:
        yield _(
            "The rows dated in the period from %s seem to hold more than one period's usage, "
            "so its bill may be too high. Try another start day, or give meter readings."
        ) % long_date(period.start)
    usual = PERIODS[result.schedule.period].days
    if not usual / 2 < (period.end - period.start).days < usual * 3 / 2:
        yield _(
            "The bill from %s is much shorter or longer than usual. Your utility may adjust its charges."
        ) % long_date(period.start)
    if result.bill and period.share:
        if USAGE not in result.asked:
            yield _("With these answers, the bill does not depend on usage.")
        for key in _unanswered_averages(result, answers):
            if key not in result.numbers:
                yield (
                    _("“%s” could not be worked out for every bill: the file must hold all of those months.")
                    % result.schedule.book.question[key].label
                )


def _flows(intervals: Sequence[Interval]) -> Iterator[list[Interval]]:
    """Runs of hours in each of which water was used. A run that lasts to the end of the file comes last."""
    run: list[Interval] = []
    hour_start = last_end = intervals[0].start
    gallons: Number = 0  # since `hour_start`
    for interval in intervals:
        if interval.start != last_end:
            hour_start, gallons = interval.start, 0
        gallons += interval.gallons
        # Readings come a little early or late, and the hour that the clocks skip looks like two.
        length = interval.end - hour_start
        ends_an_hour = length >= _NEARLY_AN_HOUR
        follows_a_hole = interval.start - last_end > _LONGEST_HOLE
        if follows_a_hole or (ends_an_hour and (not gallons or length > _LONGEST_HOUR)):
            yield run
            run = []
        elif ends_an_hour and hour_start == interval.start:
            run.append(interval)
        elif ends_an_hour:
            run.append(Interval(hour_start, interval.end, gallons, None))
        if ends_an_hour:
            hour_start, gallons = interval.end, 0
        last_end = interval.end
    yield run


def _leak(intervals: Sequence[Interval], sums: list[_PeriodUsage], price: Price) -> Leak | None:
    last_run: list[Interval] = []
    longest_earlier_run: list[Interval] = []
    for run in _flows(intervals):
        if len(last_run) > len(longest_earlier_run):
            longest_earlier_run = last_run
        last_run = run
    if len(last_run) >= LEAK_HOURS:
        hours = last_run
        text = _("Water ran in every hour from %(first)s to the end of the file, on %(last)s.")
    elif len(longest_earlier_run) >= PAST_LEAK_HOURS:
        hours = longest_earlier_run
        text = _("Water ran in every hour from %(first)s to %(last)s, and then stopped.")
    else:
        return None
    start, end = hours[0].start, hours[-1].end
    daily = simplest(24 * min(hour.gallons for hour in hours))
    text %= {"first": long_date(start), "last": long_date(end - SECOND)}
    text += " " + _("That can mean a leak of about %s a day.") % volume_text(daily, "gal")

    # Take the period that shows the leak best, scale it up to a whole one, and price it both ways.
    period = max(reversed(sums), key=lambda each: each.overlap(start, end) / (each.end - each.start))
    leaked = daily * divide(period.overlap(start, end) // SECOND, DAY // SECOND)
    other_use = divide(max(period.gallons - leaked, 0), period.share or 1)
    without_leak = price(period, other_use).bill
    with_leak = price(period, other_use + daily * (period.end - period.start).days).bill
    if not without_leak or not with_leak:
        return Leak(text, daily, None)
    cents = with_leak.cents - without_leak.cents
    if cents:
        each_period = _(PERIODS[with_leak.period].each)
        cost = _("It adds about %(cost)s %(each)s.") % {"cost": dollars(cents), "each": each_period}
    else:
        cost = _("It is not enough to change this bill.")
    return Leak(f"{text} {cost}", daily, cents)
