"""A column of dated figures: its order, whether it is a register, and its intervals if it is usage."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import groupby, pairwise
from math import log2
from statistics import median_low
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY, HOUR, Interval
from tariffs.engine.numbers import Number, simplest
from tariffs.engine.units import PERIODS
from tariffs.engine.words import listed

from ..tables.evidence import mostly
from .decisions import Decisions
from .stamps import before_skipped_hour, in_repeated_hour

READINGS, USAGE = "readings", "usage"
_ALL, _FIRST, _LAST = "all", "first", "last"
_SHORTEST_MONTH = timedelta(days=25)
# Evidence for a register. A heading can outweigh one fall, or three plain rises.
_HEADING_BITS = {READINGS: 15, USAGE: -12, "": 0}
_STEP_BITS, _SURE_BITS = 7, 8


class Tags(NamedTuple):
    """What many rows have in common."""

    sheet: str = ""
    multiplier: str = ""
    labels: tuple[str, ...] = ()  # its cells of words, then the title of its part of the sheet
    units: tuple[str, str] = ("", "")  # as written after its figure, and beside it
    times: Number = 1  # the multiplier, once read


class Point(NamedTuple):
    time: datetime
    value: Number
    row: int
    end: datetime | None = None
    tags: Tags = Tags()


def in_order(points: list[Point]) -> list[Point]:
    """Oldest first. Rows with one time keep their order, so an old meter's last reading stays first."""
    if points and points[0].time > points[-1].time:
        points = points[::-1]
    return sorted(points, key=lambda point: point.time)


def restarts(points: list[Point]) -> set[datetime]:
    """The times at which a counter of each day's or month's water had begun again. Empty for any other.

    It falls only overnight, by most of what it holds, and stays down. It holds no more than its rows add up
    to, or would in a whole month.
    """
    shown = [point for point in points if point.value]
    falls = [at for at in range(1, len(shown)) if shown[at].value < shown[at - 1].value]
    mornings = {
        after.time for before, after in pairwise(shown) if (before.time - HOUR).date() < after.time.date()
    }
    times = {shown[at].time for at in falls}
    if not times or not times <= mornings:
        return set()
    rises = [after.value - before.value for before, after in pairwise(points) if after.value > before.value]
    share = min(max((points[-1].time - points[0].time).days, 1) / 31, 1)  # of a month
    is_counter = (
        len(rises) >= 2 * len(falls)
        and mostly(after.time - before.time <= DAY + HOUR for before, after in pairwise(points))
        and mostly(2 * shown[at].value <= shown[at - 1].value for at in falls)
        and mostly(shown[at : at + 2][-1].value < shown[at - 1].value for at in falls)
        and shown[falls[0] - 1].value * share <= 2 * sum(rises)
    )
    # After a quiet day, the next one's first figure may be no lower.
    days = {time.date(): time for time in sorted(mornings, reverse=True)}
    is_daily = mostly(time in times for time in days.values())
    return times | ({*days.values()} if is_daily else set()) if is_counter else set()


def guess_values(says: str, series: list[list[Point]]) -> str:
    """Weighs each step, in bits. Blank where the figures could be either readings or usage.

    Usage falls as often as it rises, and seldom rises by a sliver of itself. A register does little else.
    A zero tells nothing, since a sensor that loses its meter reports one.
    """
    bits, is_counter, falls = float(_HEADING_BITS[says]), False, 0
    for points in series:
        begun = restarts(points)
        is_counter = is_counter or bool(begun)
        for before, after in pairwise(point for point in points if point.value > 0):
            if after.time in begun or in_repeated_hour(after.time) or after.value == before.value:
                continue
            rise = float((after.value - before.value) / after.value)
            falls += rise < 0
            bits += -_STEP_BITS if rise < 0 else min(max(-log2(3 * rise), 1), _STEP_BITS)
    if bits >= _SURE_BITS:
        # Usage can look like a counter if it has a rhythm, or like anything in three rows.
        rows = sum(map(len, series))
        is_open = is_counter or rows <= 3 or (falls > 1 and 20 * falls > rows)
        return READINGS if says == READINGS or not is_open else ""
    return USAGE if bits < -_SURE_BITS and says != READINGS else ""


def settle_values(says: str, series: list[list[Point]], decisions: Decisions, is_proven: bool = False) -> str:
    """`says` is what the heading calls the figures, and other columns may have proven it."""
    guess = says if is_proven else guess_values(says, series)
    if guess == READINGS != says and not decisions.given("values"):
        decisions.notes.append(_("The figures keep rising, so they were taken as a meter's running total."))
    choices = [(READINGS, _("Meter readings (a running total)")), (USAGE, _("Water used in each row"))]
    question = _("Are the figures meter readings, which keep adding up, or the water used in each row?")
    return decisions.settle("values", choices, guess, question)


def added(points: Iterable[Point]) -> Point:
    first, *others = points
    return first._replace(value=sum((point.value for point in others), first.value)) if others else first


def scaler(scale: Number) -> Callable[[Number], Number]:
    """Rows with one figure share one result, which keeps a long file small in memory."""
    return lru_cache(maxsize=16_384)(lambda value: simplest(value * scale))


@lru_cache(maxsize=4)
def shared_day(day: date) -> date:
    return day


def months_in(length: timedelta) -> int:
    """Those of the billing period that is nearest in length. Zero if it is too short to be a bill's."""
    lengths = [period.months for period in PERIODS.values()]
    nearest = min(lengths, key=lambda months: abs(months * 365 - length.days * 12))
    return nearest if length >= _SHORTEST_MONTH else 0


def without_negatives(points: list[Point], decisions: Decisions) -> list[Point]:
    rows = [point.row for point in points if point.value < 0]
    decisions.note_rows(_("Rows with no figure, or a negative one, were left out: %s."), rows)
    return [point for point in points if point.value >= 0] if rows else points


def one_to_a_time(points: list[Point], decisions: Decisions) -> list[Point]:
    """Rows with one time are copies from downloads that overlap, parts of a whole, or a figure revised."""
    if any(before.time == after.time for before, after in pairwise(points)):
        groups = [tuple(group) for _time, group in groupby(points, key=lambda point: point.time)]
        repeats = [group for group in groups if len(group) > 1 and not in_repeated_hour(group[0].time)]
        rows = [point.row for group in repeats for point in group[1:]]
        if (counted := _settle_repeats(repeats, len(groups), decisions)) == _ALL:
            decisions.note_rows(_("Rows with the same time as another row were all counted: %s."), rows)
        elif counted:
            decisions.note_rows(_("Rows that repeat another row were counted once: %s."), rows)
            # Copies of the hour that comes twice alternate between its two figures.
            groups = [
                tuple(sorted(group, key=lambda point: point.row, reverse=counted == _LAST))[
                    : 1 + in_repeated_hour(group[0].time)
                ]
                for group in groups
            ]
        points = list(map(added, groups))
    return without_negatives(points, decisions)


def _settle_repeats(repeats: list[tuple[Point, ...]], times: int, decisions: Decisions) -> str:
    """They add up if most times have several, or if a bill is canceled by the negative of its usage."""
    differing = [group for group in repeats if len({point.value for point in group}) > 1]
    if not differing:
        return _FIRST if repeats else _ALL
    are_parts = 2 * len(repeats) > times and 2 * len(differing) > len(repeats)
    are_canceled = all(any(point.value < 0 for point in group) for group in differing)
    choices = [(_ALL, _("All, added up")), (_FIRST, _("Only the first")), (_LAST, _("Only the last"))]
    question = _("Rows %s are for the same time, but their amounts differ. Which of such rows count?")
    question %= listed(str(point.row) for point in differing[0][:5])
    return decisions.settle("repeated_rows", choices, _ALL if are_parts or are_canceled else "", question)


def usage_intervals(points: list[Point], scale: Number, decisions: Decisions) -> list[Interval]:
    """Each row lasts until the next, unless that is so late that rows must be missing."""
    points = one_to_a_time(points, decisions)
    gaps = [after.time - before.time for before, after in pairwise(points)]
    step = median_low(gaps) if gaps else DAY
    if months := months_in(step):
        decisions.notes.append(_("Each row was counted whole, in the billing period that its date falls in."))
        return [Interval(p.time, p.time, simplest(p.value * scale), p.time.date(), months) for p in points]

    # A day's row covers that day, and an hour's that hour, whenever in it the row was stamped.
    grain = next((grain for grain in (DAY, HOUR) if step >= grain * 0.9), None)
    starts = [
        time - past if grain and (past := (time - datetime.min) % grain) else time for time, *_rest in points
    ]
    length = round(step / grain) * grain if grain else step
    longest = step * 1.5
    intervals, scaled = [], scaler(scale)
    for at, (time, value, *_rest) in enumerate(points):
        # A file can go from daily rows to hourly ones. A gap as long as its neighbour is no hole.
        is_unbroken = at < len(gaps) and (
            gaps[at] <= longest
            or (before_skipped_hour(time) and gaps[at] <= longest + HOUR)
            or (gaps[at] == DAY and DAY in gaps[max(at - 1, 0) : at] + gaps[at + 1 : at + 2])
        )
        end = starts[at + 1] if is_unbroken else starts[at] + length
        intervals.append(Interval(starts[at], end, scaled(value), shared_day(time.date())))
    return intervals
