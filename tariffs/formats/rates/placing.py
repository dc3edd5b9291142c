"""Which of a charge's figures a line is for: its size, its tier, or its minimum."""

from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.grid import MOST_TIERS
from tariffs.drafting.spots import Spot, value_of
from tariffs.engine.reading import read_inches, size_name

from .lines import RateRow
from .names import Names, Place, Target
from .wording import Wording


class NoFit(Exception):
    """Why a line cannot be for some charge."""


class ChargeOffer(NamedTuple):
    """An answer to "Which charge is it for?". Some set aside a size, or supply a tier."""

    place: Place
    ignores_size: bool = False
    tier: int = 0

    def fitted(self, line: RateRow) -> RateRow:
        if self.ignores_size:
            line = replace(line, wordings=[wording._replace(sizes=()) for wording in line.wordings])
        return replace(line, tier=self.tier) if self.tier else line


def _has_size(wording: Wording, value: str) -> bool:
    inches = read_inches(value)
    if inches is None:
        return False
    if wording.size_span == "up":
        return inches >= wording.sizes[0]
    if wording.size_span == "down":
        return inches <= wording.sizes[-1]
    if wording.size_span == "between":
        return wording.sizes[0] <= inches <= wording.sizes[-1]
    return inches in wording.sizes


class Placer:
    def __init__(self, names: Names) -> None:
        self.names = names

    def place_line(self, line: RateRow, offer: ChargeOffer) -> None:
        try:
            line.target, line.reason = self.target_in(offer.fitted(line), offer.place), ""
        except NoFit as reason:
            line.leave_out(str(reason))

    def target_of(self, offer: ChargeOffer, line: RateRow) -> Target | None:
        try:
            return self.target_in(offer.fitted(line), offer.place)
        except NoFit:
            return None

    def has_our_price(self, line: RateRow, target: Target) -> bool:
        theirs, ours = value_of(line.current), value_of(self.names.current.get(target.spots[0], ""))
        if theirs is None or ours is None:
            return False
        if line.is_cents:
            return theirs == 100 * ours
        return theirs in (ours, -ours)  # a discount is printed without its minus

    def target_in(self, line: RateRow, place: Place) -> Target:
        grid = place.grid
        if grid.has_minimum and "minimum" in line.wordings[0].terms - self.names.terms[grid]:
            return Target(grid.label(grid.minimum), (grid.minimum,), grid)
        rows = self._rows_of_size(line.sized, place) if line.sized else self._every_row(line, place)
        if not rows:
            raise NoFit(_("“%s” has no rows yet.") % place.title)
        if not grid.charge.pricing.has_tiers:
            if line.names_a_tier and line.grid is None:
                raise NoFit(_("“%s” has no tiers.") % place.title)
            return self.names.target(place, rows)
        if line.has_tiers_across:
            return self.names.target(place, rows)
        return self.names.target(place, self._spots_of_tier(line, place, rows))

    def _every_row(self, line: RateRow, place: Place) -> list[Spot]:
        """For a line that names no size. One price can be for them all only if they are alike today."""
        priced = [row for row in place.rows if place.grid.tiers[row]] or list(place.rows)
        if len({self.names.prices_of(row) for row in priced}) > 1 and not line.is_percentages:
            raise NoFit(_("“%s” has several rows, and this does not say which.") % place.title)
        return priced

    def _rows_of_size(self, wording: Wording, place: Place) -> list[Spot]:
        grid, column = place.grid, self.names.size_column(place.grid)
        if column is None:
            raise NoFit(_("“%s” does not go by size.") % place.title)
        rows = [row for row in place.rows if any(_has_size(wording, value) for value in row.choices[column])]
        if rows:
            return [row for row in rows if grid.tiers[row]] or rows
        # A size that the utility has, and this charge does not yet, gets a new row.
        size = size_name(wording.sizes[0])
        others = {row.choices[:column] + row.choices[column + 1 :] for row in place.rows}
        if size in grid.book.question[grid.charge.by[column]].labels and len(others) == 1:
            choices = list(place.rows[0].choices)
            choices[column] = (size,)
            return [grid.row(tuple(choices))]
        raise NoFit(_('“%(charge)s” has no size %(size)s".') % {"charge": place.title, "size": size})

    def _spots_of_tier(self, line: RateRow, place: Place, rows: list[Spot]) -> list[Spot]:
        counts = {row: place.grid.tiers.get(row) or 1 for row in rows}
        if line.names_a_tier:
            tier = line.tier or self._tier_by_limits(line, rows[0])
        elif line.is_percentages:
            return [row.price(tier + 1) for row in rows for tier in range(counts[row])]
        elif max(counts.values()) > 1:
            raise NoFit(_("“%s” has tiers, and this does not say which.") % place.title)
        else:
            tier = 1
        if tier > MOST_TIERS:
            raise NoFit(_("A charge can have at most %d tiers.") % MOST_TIERS)
        words = line.wordings[0].words
        is_limit = line.band is None and ("limit" in words or words[:2] == ("up", "to"))
        return [row.limit(tier) if is_limit else row.price(tier) for row in rows]

    def _tier_by_limits(self, line: RateRow, row: Spot) -> int:
        """For a range that is not counted from the first tier."""
        assert line.band is not None
        below = None
        for tier in range(1, MOST_TIERS + 1):
            limit = value_of(self.names.draft[0].get(row.limit(tier), ""))
            starts_alike = below is not None and line.band.low is not None and 0 <= line.band.low - below <= 1
            if starts_alike and limit == line.band.high:
                return tier
            below = limit
        raise NoFit(_("No tier has this range, and the table does not list the tiers below it."))
