"""Usage from a meter's running total. Where it falls, the resident is asked why."""

from datetime import datetime
from itertools import pairwise

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY, HOUR, SECOND, Interval
from tariffs.engine.errors import Problem
from tariffs.engine.numbers import Number

from .counters import counted_on, restarts
from .decisions import Decisions, PossibleAnswer, first_few
from .series import Point, days_of, in_gallons, place_of, scaler, shared_day
from .stamps import in_repeated_hour
from .strays import SKIP_HIGH, SKIP_LOW, without_false_zeros, without_strays

KEEP = "keep"
NEW_METER, FROM_ZERO, ROLLOVER = "new-meter", "from-zero", "rollover"

Meters = list[list[Point]]  # the readings of meters that followed one another
Fall = tuple[Point, Point]  # a reading, and the lower one after it


def register_intervals(meters: Meters, scale: Number, decisions: Decisions) -> list[Interval]:
    """`scale` is the gallons in each count. Where usage cannot be known there is no interval."""
    meters = [_with_proven_repairs(points, decisions) for points in meters]
    answer = NEW_METER  # stands only where the file proves every fall to be a change of meter
    if _unexplained_falls(meters):
        meters = _settle_strays(meters, scale, decisions)
        if not decisions.problems:
            answer = _settle_falls(meters, scale, decisions)
    if decisions.problems:
        return []

    intervals = _intervals(meters, answer, scale, decisions)
    if not intervals:
        message = _("Usage cannot be worked out: that takes two readings, the later one no lower.")
        decisions.problems.append(Problem("values", message))
    return intervals


def _with_proven_repairs(points: list[Point], decisions: Decisions) -> list[Point]:
    """The repairs that need no question, because the file itself proves them."""
    # A running total cannot be negative. Without those rows, the readings around them give all the water.
    negative_rows = [point.row for point in points if point.value < 0]
    if negative_rows:
        decisions.note_rows(_("Rows with no figure, or a negative one, were left out: %s."), negative_rows)
        points = [point for point in points if point.value >= 0]
    points = _with_repeated_hour_in_order(points)

    restart_times = restarts(points)
    if restart_times:
        decisions.notes.append(_("The total starts again from zero, so each of its runs was added up."))
        return counted_on(points, restart_times)
    points, zeros = without_false_zeros(points)
    _note_strays(zeros, decisions)
    return points


def _with_repeated_hour_in_order(points: list[Point]) -> list[Point]:
    """Sorting by time shuffles the two passes of the hour that repeats. The register knows their order."""
    places = [at for at, point in enumerate(points) if in_repeated_hour(point.time)]
    if not places:
        return points
    values = sorted((points[at].time.date(), points[at].value) for at in places)
    points = points.copy()
    for at, (_day, value) in zip(places, values, strict=True):
        points[at] = points[at]._replace(value=value)
    return points


def _is_meter_change(before: Point, after: Point) -> bool:
    """An old meter's last reading and a new one's first have the same time, so no water is missing."""
    return before.time == after.time and 2 * after.value < before.value


def _unexplained_falls(meters: Meters) -> list[Fall]:
    falls = []
    for points in meters:
        for before, after in pairwise(points):
            if after.value < before.value and not _is_meter_change(before, after):
                falls.append((before, after))
    return falls


def _settle_strays(meters: Meters, scale: Number, decisions: Decisions) -> Meters:
    """Where leaving out some readings would explain a fall, asks whether they are wrong."""
    answers = []
    results = {}
    for answer in (SKIP_LOW, SKIP_HIGH):
        kept_meters, low, high = [], [], []
        for points in meters:
            kept, too_low, too_high = without_strays(points, answer)
            kept_meters.append(kept)
            low += too_low
            high += too_high
        if answer == SKIP_LOW and low:
            label = _("Leave out the low readings, %s") % _span_of(low + high)
        elif answer == SKIP_HIGH and high:
            label = _("Leave out the high readings, %s") % _span_of(low + high)
        else:
            continue
        answers.append(PossibleAnswer(answer, label, _least_total(kept_meters, scale)))
        results[answer] = kept_meters, low + high
    if not answers:
        return meters

    answers.append(PossibleAnswer(KEEP, _("Keep every reading"), _least_total(meters, scale)))
    question = _("The reading goes down: %s. Are some of the readings wrong?")
    question %= _falls_text(_unexplained_falls(meters), scale)
    answer = decisions.ask("stray_readings", question, answers)
    if answer not in results:
        return meters
    kept_meters, strays = results[answer]
    _note_strays(strays, decisions)
    return kept_meters


def _settle_falls(meters: Meters, scale: Number, decisions: Decisions) -> str:
    """Asks what happened to the meter, at the falls that no wrong reading explains."""
    falls = _unexplained_falls(meters)
    if not falls:
        return NEW_METER
    labels = {
        NEW_METER: _("It was replaced, and the usage since the reading before is unknown"),
        FROM_ZERO: _("It started again from zero"),
    }
    if any(rollover(before.value, after.value) for before, after in falls):
        labels[ROLLOVER] = _("It rolled over past its highest number")
    answers = [
        PossibleAnswer(answer, label, in_gallons(_total(meters, answer), scale))
        for answer, label in labels.items()
    ]
    question = _("The reading goes down: %s. What happened to the meter?") % _falls_text(falls, scale)
    return decisions.ask("falls", question, answers)


def _falls_text(falls: list[Fall], scale: Number) -> str:
    def describe(fall: Fall) -> str:
        before, after = fall
        return _("%(place)s, from %(before)s to %(after)s") % {
            "place": place_of(after),
            "before": in_gallons(before.value, scale),
            "after": in_gallons(after.value, scale),
        }

    return first_few(falls, describe)


def _span_of(points: list[Point]) -> str:
    rows = sorted({point.row for point in points if point.row})
    if not rows:
        return days_of(points)
    if len(rows) == 1:
        return _("row %d") % rows[0]
    return _("rows %s") % first_few(rows)


def _least_total(meters: Meters, scale: Number) -> str:
    """The file's water, before any question about the falls that are left."""
    total = in_gallons(_total(meters, NEW_METER), scale)
    return _("at least %s") % total if _unexplained_falls(meters) else total


def _total(meters: Meters, answer: str) -> Number:
    total: Number = 0
    for points in meters:
        for before, after in pairwise(points):
            if after.value >= before.value:
                total += after.value - before.value
            else:
                total += _used_in_fall(before, after, answer) or 0
    return total


def _used_in_fall(before: Point, after: Point, answer: str) -> Number | None:
    """None where it is unknown."""
    if answer == NEW_METER or _is_meter_change(before, after):
        return None
    if answer == FROM_ZERO:
        return after.value
    return rollover(before.value, after.value) or None


def rollover(before: Number, after: Number) -> Number:
    """The usage if the dials went through zero, or 0 if that would take over half a turn of them."""
    full_turn: int = 10 ** len(str(int(before)))
    used = full_turn - before + after
    return used if 2 * used <= full_turn else 0


def _intervals(meters: Meters, answer: str, scale: Number, decisions: Decisions) -> list[Interval]:
    to_gallons = scaler(scale)
    intervals = []
    counted_through: list[Point] = []
    replaced = [points[0] for points in meters[1:] if points]
    for points in meters:
        for before, after in pairwise(points):
            used = after.value - before.value
            if used < 0:
                used_in_fall = _used_in_fall(before, after, answer)
                if used_in_fall is None:
                    replaced.append(after)
                    continue
                counted_through.append(after)
                used = used_in_fall
            if used or after.time > before.time:
                intervals.append(_interval(before.time, after.time, to_gallons(used)))

    if counted_through and answer == ROLLOVER:
        text = _("The meter seems to have rolled over, and was counted on through zero: %s.")
        decisions.notes.append(text % days_of(counted_through))
    elif counted_through:
        decisions.notes.append(_("The total starts again from zero, so each of its runs was added up."))
    if replaced:
        text = _(
            "The meter seems to have been replaced or reset, "
            "so usage since the reading before is left out: %s."
        )
        decisions.notes.append(text % days_of(replaced))
    return intervals


def _interval(start: datetime, end: datetime, gallons: Number) -> Interval:
    """A reading closes its interval, so one at midnight closes the day before."""
    if end - start > DAY + HOUR:  # The day that the clocks change can be 25 hours long.
        return Interval(start, end, gallons, None)
    return Interval(start, end, gallons, shared_day((end - SECOND).date()))


def _note_strays(strays: list[Point], decisions: Decisions) -> None:
    if strays:
        text = _("Readings out of line with those around them were left out: %s.")
        decisions.notes.append(text % days_of(strays))
