"""Counters of each day's or each month's water, which start again from zero."""

from datetime import datetime, timedelta
from itertools import pairwise

from tariffs.analysis.usage_bills import DAY, HOUR, SECOND
from tariffs.engine.numbers import Number

from ..tables.evidence import mostly
from .series import Point


def restarts(points: list[Point]) -> set[datetime]:
    """The times at which a counter had begun again. Empty unless the figures prove to be a counter's."""
    # A sensor that has lost its meter also reports zero, so zeros prove nothing.
    shown = [point for point in points if point.value]
    falls = _falls(shown)
    if not falls:
        return set()
    turn = _turn_of_the_day(shown, falls)
    if turn is None or not _is_counter(points, shown, falls):
        return set()

    restart_times = {shown[at].time for at in falls}
    days_with_a_fall = {(time - turn).date() for time in restart_times}
    turn += _lateness(turn, shown, falls)
    first_of_day = {}
    for before, after in pairwise(shown):
        day = (after.time - turn).date()
        if (before.time - turn).date() < day:
            first_of_day[day] = after.time
    if mostly(day in days_with_a_fall for day in first_of_day):
        # It restarts daily. After a quiet day, the next one's first figure may be no lower.
        restart_times.update(time for day, time in first_of_day.items() if day not in days_with_a_fall)
    return restart_times


def falls_once_a_day(points: list[Point]) -> bool:
    """Whether the figures look like a daily counter's, though its day turns at no fixed hour."""
    shown = [point for point in points if point.value]
    falls = _falls(shown)
    if len(falls) < 2:
        return False
    for one, next_one in pairwise(falls):
        if not DAY / 2 < shown[next_one].time - shown[one].time < DAY * 1.5:
            return False
    return _is_counter(points, shown, falls)


def _falls(shown: list[Point]) -> list[int]:
    return [at for at in range(1, len(shown)) if shown[at].value < shown[at - 1].value]


def _crosses(turn: timedelta, before: Point, after: Point) -> bool:
    """Whether the counter's day turns between two points. It may do so up to an hour late."""
    return (before.time - turn - HOUR).date() < (after.time - turn).date()


def _lateness(turn: timedelta, shown: list[Point], falls: list[int]) -> timedelta:
    """How long after `turn` the counter has been seen still to hold the day before's water."""
    lateness = timedelta()
    for at in falls:
        past_the_turn = (shown[at - 1].time - turn - datetime.min) % DAY
        is_same_day = (shown[at - 1].time - turn).date() == (shown[at].time - turn).date()
        if is_same_day:
            lateness = max(lateness, past_the_turn + SECOND)
    return lateness


def _turn_of_the_day(shown: list[Point], falls: list[int]) -> timedelta | None:
    """The time of day at which every fall happens, if there is one."""
    hours = {0}
    if len(falls) > 1:  # One fall cannot show that a day turns at another hour than midnight.
        hours.update(shown[at].time.hour for at in falls)
    for hour in sorted(hours):
        if all(_crosses(hour * HOUR, shown[at - 1], shown[at]) for at in falls):
            return hour * HOUR
    return None


def _is_counter(points: list[Point], shown: list[Point], falls: list[int]) -> bool:
    rises = [after.value - before.value for before, after in pairwise(points) if after.value > before.value]
    if len(rises) < 2 * len(falls):
        return False
    is_read_daily = mostly(after.time - before.time <= DAY + HOUR for before, after in pairwise(points))
    falls_by_half = mostly(2 * shown[at].value <= shown[at - 1].value for at in falls)
    last = len(shown) - 1
    stays_down = mostly(shown[min(at + 1, last)].value < shown[at - 1].value for at in falls)
    # A meter's register holds years of water. A counter holds a month's at most.
    days = max((points[-1].time - points[0].time).days, 1)
    share_of_a_month = min(days / 31, 1)
    holds_little = shown[falls[0] - 1].value * share_of_a_month <= 2 * sum(rises)
    return is_read_daily and falls_by_half and stays_down and holds_little


def counted_on(points: list[Point], restart_times: set[datetime]) -> list[Point]:
    """A counter as the register that it would be if it never started again."""
    earlier_runs: Number = 0
    level: Number = 0
    register = []
    for point in points:
        if point.value:
            if point.time in restart_times and point.value != level:
                earlier_runs += level
            level = point.value
        register.append(point._replace(value=earlier_runs + level))
    return register
