"""What the matched lines come to: a figure for each step and spot, and rises by a percentage."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.edits import NONE
from tariffs.drafting.spots import Spot, are_equal, one_spelling, value_of
from tariffs.engine.numbers import Number

from .columns import LIMITS, RateColumn
from .disagreements import Changes
from .lines import RateRow


class Rise(NamedTuple):
    step: int
    spots: frozenset[Spot]
    percent: Number


def _figures_of(line: RateRow) -> list[tuple[RateColumn, int, Spot, str]]:
    found = []
    for column, figure in line.figures.items():
        for first in line.target.spots if line.target else ():
            spot = column.spot_in(first)
            found.append((column, column.step or 0, spot, one_spelling(figure, spot)))
    return found


def leave_out_rivals(lines: Sequence[RateRow]) -> None:
    """Two rows or columns that give different figures for the same price are both in doubt."""
    given: dict[tuple[int, Spot, bool], tuple[RateRow, RateColumn, str]] = {}
    reasons: dict[RateRow, str] = {}
    for line in lines:
        for column, step, spot, figure in _figures_of(line):
            if not figure:
                continue
            other, other_column, other_figure = given.setdefault(
                (step, spot, line.is_rise), (line, column, figure)
            )
            if are_equal(figure, other_figure):
                continue
            if other.entry is line.entry:
                message = _("Columns %(one)s and %(other)s give different figures for it. Leave one out.")
                reasons[line] = reasons[other] = message % {"one": other_column.title, "other": column.title}
            else:
                message = _("Rows %(one)d and %(other)d give different figures for “%(name)s”. Correct one.")
                name = line.target.title if line.target else ""
                facts = {"one": other.entry.number, "other": line.entry.number, "name": name}
                reasons[line] = reasons[other] = message % facts
    for line, reason in reasons.items():
        line.leave_out(reason)


def prices_in(lines: Sequence[RateRow]) -> Changes:
    prices: Changes = {}
    for line in lines:
        if line.is_rise:
            continue
        figures = _figures_of(line)
        priced = {(step, spot) for _column, step, spot, figure in figures if figure}
        for column, step, spot, figure in figures:
            has_price = (step, spot.price(spot.tier)) in priced
            has_next_price = (step, spot.price(spot.tier + 1)) in priced
            if not figure and column.role == LIMITS and has_price and not has_next_price:
                figure = NONE  # the last tier has no limit
            if figure or (step, spot) not in prices:
                prices[step, spot] = figure.removesuffix("%")
    return {key: one_spelling(figure, key[1]) for key, figure in prices.items()}


def rises_in(lines: Sequence[RateRow], changes: Changes, *, is_proposal: bool) -> list[Rise]:
    rises = []
    priced = {spot for (_step, spot), figure in changes.items() if figure}
    for line in lines:
        if line.target is None or not line.is_rise:
            continue
        if priced & set(line.target.spots) and not line.correction:
            line.leave_out(
                _(
                    "It shows the change in prices that the table gives. "
                    "To raise the other prices by it too, choose that in its menu."
                )
            )
            continue
        for column, figure in line.figures.items():
            # A year with no percentage keeps the year before's prices.
            if figure or is_proposal:
                rises.append(Rise(column.step or 0, frozenset(line.target.spots), value_of(figure) or 0))
    return sorted(rises, key=lambda rise: (rise.percent != 0, -len(rise.spots)))
