"""Readings that are out of line with a register: zeros, dips and spikes."""

from bisect import bisect_right
from itertools import pairwise
from operator import attrgetter

from tariffs.engine.numbers import Number

from .series import Point

SKIP_LOW, SKIP_HIGH = "skip-low", "skip-high"
# A rise from zero is no water if it is this many times the register's largest real step.
_LEAP_BACK, _FIRST_LEAP = 5, 50


def without_false_zeros(points: list[Point]) -> tuple[list[Point], list[Point]]:
    """The points to keep, and the zeros that a sensor reported while it could not see its meter.

    The proof is that the register leaps from zero straight to its total.
    """
    shown = [at for at, point in enumerate(points) if point.value]
    if len(shown) == len(points):
        return points, []
    steps = [after.value - before.value for before, after in pairwise(points) if before.value]
    largest_step = max(steps, default=0)

    false_places: set[int] = set()
    if len(shown) > 3 and largest_step > 0 and points[shown[0]].value > _FIRST_LEAP * largest_step:
        false_places.update(range(shown[0]))
    for before, after in pairwise(shown):
        level = points[before].value
        if points[after].value >= level > _LEAP_BACK * largest_step:
            false_places.update(range(before + 1, after))
    kept = [point for at, point in enumerate(points) if at not in false_places]
    return kept, [points[at] for at in false_places]


def without_strays(points: list[Point], answer: str) -> tuple[list[Point], list[Point], list[Point]]:
    """The points to keep, the low ones left out, and the high ones left out.

    A fall can mean that the readings after it are too low, or that those before it were too high. Where
    both fit, `answer` chooses. A fall that neither fits stays in.
    """
    returns = _returns(points)
    kept: list[Point] = []
    low: list[Point] = []
    high: list[Point] = []
    run_start = 0  # From this place on, `kept` never falls.
    at = 0
    while at < len(points):
        if kept and points[at].value < kept[-1].value:
            dip_end = _end_of_dip(points, at, returns[at - 1])
            spike_start = _start_of_spike(kept, run_start, points[at].value)
            if dip_end and (answer == SKIP_LOW or not spike_start):
                low += points[at:dip_end]
                at = dip_end
            elif spike_start:
                high += kept[spike_start:]
                del kept[spike_start:]
            else:
                run_start = len(kept)
        kept.append(points[at])
        at += 1
    return kept, low, high


def _returns(points: list[Point]) -> list[int]:
    """For each point, the place of the next one that is at least as high, or 0 if there is none."""
    returns = [0] * len(points)
    waiting: list[int] = []
    for at, point in enumerate(points):
        while waiting and points[waiting[-1]].value <= point.value:
            returns[waiting.pop()] = at
        waiting.append(at)
    return returns


def _end_of_dip(points: list[Point], at: int, back: int) -> int:
    """The place where the register is back at its level after falling at `at`, or 0 if it is no dip."""
    if not back:
        return 0
    leap = points[back].value - points[back - 1].value
    return back if _could_be_stray(points[at - 1].value, points[at].value, leap) else 0


def _start_of_spike(kept: list[Point], run_start: int, fallen_to: Number) -> int:
    """The place of the first reading above `fallen_to`, or 0 if those readings are no spike."""
    start = bisect_right(kept, fallen_to, lo=run_start, key=attrgetter("value"))
    if start == run_start or not fallen_to:
        return 0
    leap = kept[start].value - kept[start - 1].value
    return start if _could_be_stray(kept[-1].value, fallen_to, leap) else 0


def _could_be_stray(level: Number, fallen_to: Number, leap: Number) -> bool:
    """A deep fall needs a leap to match it. A register that climbs all that way by steps began again."""
    is_deep = 2 * fallen_to < level
    return not is_deep or 2 * leap >= level - fallen_to
