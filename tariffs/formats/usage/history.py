"""From one meter's figures to the water that it used: their unit, what they count, and then intervals."""

import re
from datetime import datetime, time, timedelta
from itertools import chain, groupby, pairwise
from operator import attrgetter
from statistics import median_low

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY, HOUR, SECOND, Interval
from tariffs.engine.errors import Problem, Unreadable
from tariffs.engine.numbers import Number, divide, simplest
from tariffs.engine.words import long_date, quoted

from ..vocabulary import Idea
from .decisions import Decisions
from .figures import Figures
from .negatives import settle_negatives
from .readings_or_usage import settle_values
from .register import Meters, register_intervals
from .scales import to_one_unit
from .series import READINGS, Point, added, in_order, months_in
from .usage_rows import one_to_a_time, usage_intervals

# These match a heading's words, where "gal/day" is "gal day". "30 day usage" is no daily figure.
_PER_DAY = re.compile(r"(?<!\d )\bday\b|\bgpd\b")
_DAILY = re.compile(r"\bdaily\b")


def read_history(
    meters: Meters, are_added: bool, figures: Figures, marks_ends: bool, decisions: Decisions
) -> list[Interval]:
    """`are_added` means that the meters ran side by side, and `marks_ends` that a row's time is its end.

    `meters` is changed in place, so that a long file is never in memory twice.
    """
    scale = to_one_unit(meters, figures, decisions)
    meters[:] = map(in_order, meters)
    are_readings = _are_readings(meters, figures, scale, decisions)
    if are_added and are_readings:
        decisions.problems.append(Problem("meter_id", _("Readings cannot be added up. Choose one meter.")))
    if decisions.problems:
        return []

    lengths = [point.end - point.time for point in chain(*meters) if point.end]
    have_ends = bool(lengths)
    are_periods = have_ends and abs(median_low(lengths)) > DAY + HOUR
    if are_periods:
        meters[:] = [_through_last_days(points, decisions) for points in meters]

    if are_readings:
        if have_ends:
            _date_by_ends(meters, decisions)
        intervals = register_intervals(meters, scale, decisions)
        return _as_bills(intervals) if are_periods else intervals

    points = meters[0] if len(meters) == 1 else _added_together(meters, decisions)
    if are_periods:
        intervals = _as_bills(_own_dates(points, scale, decisions))
    elif marks_ends and not have_ends:
        intervals = usage_intervals(_at_starts(points), scale, decisions)
    else:
        intervals = usage_intervals(points, scale, decisions)
    return _from_daily_averages(intervals, figures, are_periods, decisions)


def _are_readings(meters: Meters, figures: Figures, scale: Number, decisions: Decisions) -> bool:
    if figures.before:
        return False  # A current reading less a previous one is usage already.
    known_scale = 0 if decisions.problems else scale
    return settle_values(figures.says, meters, decisions, bool(figures.factor), known_scale) == READINGS


def _date_by_ends(meters: Meters, decisions: Decisions) -> None:
    """A row with a start, an end and one reading was read at its end."""
    text = _("Only the reading was taken from the first row, as the start for the next: %s.")
    decisions.note_rows(text, [points[0].row for points in meters if points])
    for at, points in enumerate(meters):
        meters[at] = [point._replace(time=point.end or point.time) for point in points]


def _added_together(meters: Meters, decisions: Decisions) -> list[Point]:
    points = []
    for meter in meters:
        points += one_to_a_time(meter, decisions)
    return [added(group) for _time, group in groupby(in_order(points), key=attrgetter("time"))]


def _at_starts(points: list[Point]) -> list[Point]:
    """For rows that are dated by their ends. A month that ends on February 1 is January."""
    gaps = [after.time - before.time for before, after in pairwise(points)]
    step = median_low(gaps) if gaps else DAY
    if months_in(step):
        back = DAY
    elif step < DAY:
        back = step
    else:
        back = timedelta()
    return [point._replace(time=point.time - back) for point in points]


def _through_last_days(points: list[Point], decisions: Decisions) -> list[Point]:
    """Some files end a row on the next one's first day, and some on the day before. This evens them out."""
    kept, unended_rows = [], []
    ends = {}  # by each row's start
    for point in points:
        if point.end and point.end > point.time:
            kept.append(point)
            ends[point.time] = point.end
        else:
            unended_rows.append(point.row)
    decisions.note_rows(_("Rows that cover no days, or have no end date, were left out: %s."), unended_rows)

    next_mornings = {start: datetime.combine(end, time()) + DAY for start, end in ends.items()}
    starts = ends.keys()
    end_on_a_start = [end for end in ends.values() if end in starts]
    end_the_day_before = [morning for morning in next_mornings.values() if morning in starts]
    are_whole_months = all(start.day == morning.day == 1 for start, morning in next_mornings.items())
    if len(end_the_day_before) > len(end_on_a_start) or are_whole_months:
        ends = next_mornings
    return [point._replace(end=ends[point.time]) for point in kept]


def _own_dates(points: list[Point], scale: Number, decisions: Decisions) -> list[Interval]:
    points = settle_negatives(one_to_a_time(points, decisions), scale, decisions)
    return [
        Interval(point.time, point.end or point.time, simplest(point.value * scale), None) for point in points
    ]


def _as_bills(intervals: list[Interval]) -> list[Interval]:
    """Marks intervals that are about as long as a billing period."""
    if not intervals:
        return []
    for before, after in pairwise(intervals):
        if before.end - after.start > DAY:
            raise Unreadable(_("The file has rows whose dates overlap, on %s.") % long_date(after.start))
    months = months_in(median_low(interval.end - interval.start for interval in intervals))
    if not months:
        return intervals
    return [interval._replace(day=None, months=months) for interval in intervals]


def _from_daily_averages(
    intervals: list[Interval], figures: Figures, have_own_dates: bool, decisions: Decisions
) -> list[Interval]:
    """A column such as "Gallons per day" is not a row's usage, unless the row is for one day."""
    column = figures.column
    is_daily = bool(_DAILY.search(column.words))
    is_per_day = bool(_PER_DAY.search(column.words)) or (is_daily and column.label.has(Idea.AVERAGE))
    if not intervals or figures.factor == 1 or not (is_daily or is_per_day):
        return intervals
    usual_length = median_low(interval.end - interval.start for interval in intervals)
    if usual_length <= DAY + HOUR and not intervals[0].months:
        return intervals

    if not (is_per_day and have_own_dates):
        message = _(
            "The column %s seems to hold one day's usage, but each row covers many days. Choose a column "
            "with each row's whole usage, or head this one “per day” and give each row's start and end."
        )
        decisions.problems.append(Problem("value_column", message % quoted(column.name)))
        return []
    decisions.notes.append(_("Each figure is one day's usage, so it was multiplied by its row's days."))
    whole_rows = []
    for interval in intervals:
        days = divide((interval.end - interval.start) // SECOND, DAY // SECOND)
        whole_rows.append(interval._replace(gallons=simplest(interval.gallons * days)))
    return whole_rows
