"""Rows of usage below zero. Each may correct another row, or may mean nothing, so the resident is asked."""

from django.utils.translation import gettext as _

from tariffs.engine.numbers import Number

from .decisions import Decisions, PossibleAnswer, first_few
from .register import ROLLOVER
from .series import Point, days_of, in_gallons, place_of

SUBTRACT, SKIP = "subtract", "skip"
_FARTHEST = 31  # rows between a correction and the one row that it corrects


def settle_negatives(points: list[Point], scale: Number, decisions: Decisions) -> list[Point]:
    """The points, with none below zero. `scale` is the gallons in each count."""
    negatives = [point for point in points if point.value < 0]
    if not negatives:
        return points
    others = [point for point in points if point.value >= 0]
    total = sum(point.value for point in others)
    corrected_total = max(total + sum(point.value for point in negatives), 0)
    answers = [
        PossibleAnswer(SUBTRACT, _("Subtract them, as corrections"), in_gallons(corrected_total, scale)),
        PossibleAnswer(SKIP, _("Leave them out"), in_gallons(total, scale)),
    ]
    rolled_over = sum(point.tags.if_rolled_over for point in negatives)
    if rolled_over:
        label = _("The meter rolled over past its highest number")
        answers.append(PossibleAnswer(ROLLOVER, label, in_gallons(total + rolled_over, scale)))

    rows = first_few(negatives, lambda point: f"{place_of(point)}, {in_gallons(point.value, scale)}")
    question = _("Some usage is below zero: %s. How should such rows count?") % rows
    answer = decisions.ask("negative_rows", question, answers)
    if answer == SUBTRACT:
        text = _("Usage below zero was subtracted from the rows near it: %s.")
        decisions.notes.append(text % days_of(negatives))
        return _subtracted(points)
    if answer == ROLLOVER:
        text = _("The meter seems to have rolled over, and was counted on through zero: %s.")
        decisions.notes.append(text % days_of(point for point in negatives if point.tags.if_rolled_over))
        points = [_rolled_over(point) for point in points]
    left_out = [point for point in points if point.value < 0]
    if answer and left_out:
        decisions.notes.append(_("Usage below zero was left out: %s.") % days_of(left_out))
    return [point for point in points if point.value >= 0]


def _rolled_over(point: Point) -> Point:
    if point.value < 0 and point.tags.if_rolled_over:
        return point._replace(value=point.tags.if_rolled_over)
    return point


def _subtracted(points: list[Point]) -> list[Point]:
    """Takes each correction off the nearest row that is large enough, so that it mends the right bill."""
    values = [point.value for point in points]
    for at in range(len(values)):
        if values[at] < 0:
            corrected = _nearest_large_enough(values, at)
            if corrected is not None:
                values[corrected] += values[at]
                values[at] = 0

    # A correction too large for any one row comes off the rows before it, and then off those after it.
    owed: Number = 0
    for places in (reversed(range(len(values))), range(len(values))):
        for at in places:
            balance = values[at] - owed
            values[at] = max(balance, 0)
            owed = max(-balance, 0)
    return [point._replace(value=value) for point, value in zip(points, values, strict=True)]


def _nearest_large_enough(values: list[Number], at: int) -> int | None:
    needed = -values[at]
    for distance in range(1, _FARTHEST + 1):
        for place in (at - distance, at + distance):
            if 0 <= place < len(values) and values[place] >= needed:
                return place
    return None
