"""Intervals from rows that each give the water used."""

from datetime import datetime, timedelta
from itertools import groupby, pairwise
from operator import attrgetter
from statistics import median_low

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY, HOUR, Interval
from tariffs.engine.numbers import Number
from tariffs.engine.words import listed

from .decisions import Decisions
from .negatives import settle_negatives
from .series import Point, added, months_in, scaler, shared_day
from .stamps import before_skipped_hour, in_repeated_hour

_ALL, _FIRST, _LAST = "all", "first", "last"


def one_to_a_time(points: list[Point], decisions: Decisions) -> list[Point]:
    """Rows with one time are copies from downloads that overlap, parts of a whole, or a figure revised."""
    if not any(before.time == after.time for before, after in pairwise(points)):
        return points
    groups = [tuple(group) for _time, group in groupby(points, key=attrgetter("time"))]
    repeats = [group for group in groups if len(group) > 1 and not in_repeated_hour(group[0].time)]
    extra_rows: list[int] = []
    for group in repeats:
        extra_rows += [point.row for point in group[1:]]

    counted = _settle_repeats(repeats, len(groups), decisions)
    if counted == _ALL:
        decisions.note_rows(_("Rows with the same time as another row were all counted: %s."), extra_rows)
    elif counted:
        decisions.note_rows(_("Rows that repeat another row were counted once: %s."), extra_rows)
        for at, group in enumerate(groups):
            ordered = sorted(group, key=attrgetter("row"), reverse=counted == _LAST)
            # The hour that comes twice has two figures, and its copies alternate between them.
            count = 2 if in_repeated_hour(group[0].time) else 1
            groups[at] = tuple(ordered[:count])
    return [added(group) for group in groups]


def _settle_repeats(repeats: list[tuple[Point, ...]], times: int, decisions: Decisions) -> str:
    """They add up if most times have several, or if a bill is canceled by the negative of its usage."""
    if not repeats:
        return _ALL
    differing = [group for group in repeats if len({point.value for point in group}) > 1]
    if not differing:
        return _FIRST
    are_parts = 2 * len(repeats) > times and 2 * len(differing) > len(repeats)
    are_canceled = all(map(_has_canceled_row, differing))
    guess = _ALL if are_parts or are_canceled else ""
    choices = [(_ALL, _("All, added up")), (_FIRST, _("Only the first")), (_LAST, _("Only the last"))]
    question = _("Rows %s are for the same time, but their amounts differ. Which of such rows count?")
    question %= listed(str(point.row) for point in differing[0][:5])
    return decisions.settle("repeated_rows", choices, guess, question)


def _has_canceled_row(group: tuple[Point, ...]) -> bool:
    values = {point.value for point in group}
    return any(value < 0 and -value in values for value in values)


def usage_intervals(points: list[Point], scale: Number, decisions: Decisions) -> list[Interval]:
    """Each row lasts until the next, unless that is so late that rows must be missing."""
    points = one_to_a_time(points, decisions)
    points = settle_negatives(points, scale, decisions)
    to_gallons = scaler(scale)
    gaps = [after.time - before.time for before, after in pairwise(points)]
    step = median_low(gaps) if gaps else DAY

    months = months_in(step)
    if months:
        return [
            Interval(point.time, point.time, to_gallons(point.value), point.time.date(), months)
            for point in points
        ]

    starts, usual_length = _starts_and_length(points, step)
    longest_gap = step * 1.5
    intervals = []
    for at, point in enumerate(points):
        if at < len(gaps) and (gaps[at] <= longest_gap or _is_no_hole(point.time, gaps, at, longest_gap)):
            end = starts[at + 1]
        else:
            end = starts[at] + usual_length
        intervals.append(Interval(starts[at], end, to_gallons(point.value), shared_day(point.time.date())))
    return intervals


def _starts_and_length(points: list[Point], step: timedelta) -> tuple[list[datetime], timedelta]:
    """A day's row covers that day, and an hour's that hour, whenever in it the row was stamped."""
    if step >= DAY * 0.9:
        whole = DAY
    elif step >= HOUR * 0.9:
        whole = HOUR
    else:
        return [point.time for point in points], step
    starts = []
    for point in points:
        late_by = (point.time - datetime.min) % whole
        starts.append(point.time - late_by if late_by else point.time)
    return starts, round(step / whole) * whole


def _is_no_hole(time: datetime, gaps: list[timedelta], at: int, longest_gap: timedelta) -> bool:
    """Whether a gap that is longer than usual still has no rows missing from it."""
    if before_skipped_hour(time) and gaps[at] <= longest_gap + HOUR:
        return True
    # A file can go from daily rows to hourly ones.
    neighbours = gaps[max(at - 1, 0) : at] + gaps[at + 1 : at + 2]
    return gaps[at] == DAY and DAY in neighbours
