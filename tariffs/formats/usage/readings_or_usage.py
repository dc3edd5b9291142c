"""Whether a column's figures are a running total, or the water used in each row."""

from itertools import pairwise
from math import log2

from django.utils.translation import gettext as _

from tariffs.engine.numbers import Number

from .counters import counted_on, falls_once_a_day, restarts
from .decisions import Decisions
from .series import READINGS, USAGE, Point, days_of, in_gallons
from .stamps import in_repeated_hour

# Evidence is scored: above zero for a running total, and below zero for usage.
# A heading can outweigh one fall, or three plain rises.
_HEADING_SCORE = {READINGS: 15, USAGE: -12, "": 0}
_MOST_FOR_A_STEP = 7
_SURE = 8


def guess_values(says: str, series: list[list[Point]]) -> str:
    """Blank where the figures could be either. `says` is what the heading calls them.

    Usage falls as often as it rises, and seldom rises by a sliver of itself. A register does little else.
    A zero tells nothing, since a sensor that loses its meter reports one.
    """
    score = float(_HEADING_SCORE[says])
    falls = 0
    is_counter = False
    for points in series:
        restart_times = restarts(points)
        if restart_times:
            is_counter = True
        for before, after in pairwise(point for point in points if point.value > 0):
            if after.value == before.value or after.time in restart_times or in_repeated_hour(after.time):
                continue
            if after.value < before.value:
                falls += 1
                score -= _MOST_FOR_A_STEP
            else:
                # The smaller the rise is beside the figure, the more it looks like a register's.
                rise = float((after.value - before.value) / after.value)
                score += min(max(-log2(3 * rise), 1), _MOST_FOR_A_STEP)

    if says == READINGS:
        return READINGS if score >= _SURE else ""
    if score < -_SURE:
        return "" if any(map(falls_once_a_day, series)) else USAGE
    # Usage can look like a counter if it has a rhythm, and like anything in three rows.
    rows = sum(map(len, series))
    falls_often = falls > 1 and 20 * falls > rows
    if score < _SURE or is_counter or rows <= 3 or falls_often:
        return ""
    return READINGS


def settle_values(
    says: str, series: list[list[Point]], decisions: Decisions, is_proven: bool = False, scale: Number = 0
) -> str:
    """`is_proven` means that other columns bear out `says`. `scale` is the gallons in a count, if known."""
    guess = says if is_proven else guess_values(says, series)
    if guess == READINGS and says != READINGS and not decisions.given("values"):
        decisions.notes.append(_("The figures keep rising, so they were taken as a meter's running total."))
    choices = [(READINGS, _("Meter readings (a running total)")), (USAGE, _("Water used in each row"))]
    question = _("Are the figures meter readings, which keep adding up, or the water used in each row?")
    if not guess and scale and len(series) == 1:
        question = f"{question} {_about_a_counter(series[0], scale)}".strip()
    return decisions.settle("values", choices, guess, question)


def _about_a_counter(points: list[Point], scale: Number) -> str:
    """What each answer would give, if the figures look like a counter's."""
    restart_times = restarts(points)
    if not restart_times:
        return ""
    register = counted_on(points, restart_times)
    return _(
        "They seem to start again from zero on %(days)s. "
        "As readings they come to %(readings)s, and as usage to %(usage)s."
    ) % {
        "days": days_of(point for point in points if point.time in restart_times),
        "readings": in_gallons(register[-1].value - register[0].value, scale),
        "usage": in_gallons(sum(point.value for point in points), scale),
    }
