"""Where a figure is, in any schedule. The editor, downloads and uploaded tables all go by this."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

from tariffs.engine.bill import PERCENT, price_basis
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number
from tariffs.engine.tariff import WORKING, Charge, RateBook, Row
from tariffs.engine.units import UNITS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed
from tariffs.review.places import place_of, row_name

from .grid import MOST_COMBINATIONS, MOST_ROWS, read_cell

PRICE, LIMIT, MINIMUM = "price", "limit", "minimum"

# A row's name: for each question that its charge depends on, the answers that share the row.
Choices = tuple[tuple[str, ...], ...]


class Spot(NamedTuple):
    charge: str
    by: tuple[str, ...] = ()
    choices: Choices = ()
    kind: str = PRICE
    tier: int = 1

    @property
    def row(self) -> "Spot":
        """The first price of its row."""
        return Spot(self.charge, self.by, self.choices)

    def price(self, tier: int) -> "Spot":
        return Spot(self.charge, self.by, self.choices, PRICE, tier)

    def limit(self, tier: int) -> "Spot":
        return Spot(self.charge, self.by, self.choices, LIMIT, tier)


Figures = dict[Spot, str]


def value_of(text: str) -> Number | None:
    """None for a blank, a formula or a slip."""
    try:
        return formula(read_cell(text, is_price=True)).constant if text.strip() else None
    except Unreadable:
        return None


def are_equal(one: str, other: str) -> bool:
    """A spreadsheet drops the zero of 1.250, and that is no change."""
    return one == other or (value_of(one) is not None and value_of(one) == value_of(other))


def one_spelling(text: str, spot: Spot) -> str:
    """So that $1,200 and 1200.00 do not clash. What cannot be read stays as it was typed."""
    text = text.strip()
    if text.endswith("%"):
        return text
    try:
        return read_cell(text, is_price=spot.kind != LIMIT)
    except Unreadable:
        return text


def below_zero(figure: str) -> str:
    """A formula or a slip stays as it is."""
    value = value_of(figure)
    if value is None or value <= 0:
        return figure
    return "-" + read_cell(figure, is_price=True) + ("%" if figure.endswith("%") else "")


def figures_in(book: RateBook) -> Figures:
    found = {}
    for charge in book.charges:
        for row in charge.rows:
            first = Spot(charge.key, charge.by, row.choices)
            for number, tier in enumerate(row.tiers, 1):
                found[first.price(number)] = tier.price
                found[first.limit(number)] = tier.up_to
        # A minimum that is worked out from other charges is edited with its charge.
        if value_of(charge.minimum) is not None:
            found[Spot(charge.key, charge.by, kind=MINIMUM)] = charge.minimum
    return {spot: one_spelling(text, spot) for spot, text in found.items() if text}


def has_room(book: RateBook, spot: Spot) -> bool:
    charge = book.charge.get(spot.charge)
    if charge is None or charge.by != spot.by:
        return False
    return charge.pricing.has_tiers or spot.kind == MINIMUM or spot == spot.row


@dataclass(eq=False)
class Grid:
    """One charge's rows and tiers: all that it has in any step."""

    name: str  # the charge's key, numbered if its rows go by other questions in a later step
    charge: Charge
    book: RateBook
    tiers: dict[Spot, int] = field(default_factory=dict)  # how many each row has; 0 if it has no price yet
    has_minimum: bool = False

    def __post_init__(self) -> None:
        self.title = place_of(self.charge, self.book)

    @property
    def minimum(self) -> Spot:
        return Spot(self.charge.key, self.charge.by, kind=MINIMUM)

    @cached_property
    def is_discount(self) -> bool:
        """A price below zero is not enough to tell: it may be an adjustment that goes either way."""
        charge = self.charge
        prices = [value_of(tier.price) or 0 for row in charge.rows for tier in row.tiers]
        if any(price > 0 for price in prices):
            return False
        if charge.stops_at_zero or charge.entered_as == "discount":
            return True
        is_called_one = re.search(_("discount|credit|rebate"), charge.label, re.I)
        return any(prices) and (bool(is_called_one) or charge.per == PERCENT)

    def signed(self, figure: str, spot: Spot) -> str:
        """A discount is stored below zero, whichever way it is typed."""
        return below_zero(figure) if self.is_discount and spot.kind == PRICE else figure

    def row(self, choices: Choices) -> Spot:
        return Spot(self.charge.key, self.charge.by, choices)

    def make_room(self, spot: Spot) -> None:
        if spot.kind == MINIMUM:
            self.has_minimum = True
        else:
            self.tiers[spot.row] = max(self.tiers.get(spot.row, 0), spot.tier)

    def row_name(self, spot: Spot) -> str:
        return row_name(self.charge, self.book.question, Row(spot.choices, ()))

    def part(self, spot: Spot) -> str:
        """Which of the charge's figures this is, in words."""
        if spot.kind == MINIMUM:
            return _("Minimum")
        name = self.row_name(spot)
        if self.charge.pricing.has_tiers:
            tier = _("Tier %d limit") if spot.kind == LIMIT else _("Tier %d")
            return listed(filter(None, (name, tier % spot.tier)))
        return name or (_("Figure") if self.charge.occasion == WORKING else _("Price"))

    def label(self, spot: Spot) -> str:
        return f"{self.title}, {self.part(spot)}"

    def spots_of(self, row: Spot, tiers: int) -> list[Spot]:
        """Its prices, then its limits."""
        if not self.charge.pricing.has_tiers:
            return [row]
        numbers = range(1, tiers + 1)
        return [*map(row.price, numbers), *map(row.limit, numbers)]

    def spots(self) -> Iterator[Spot]:
        for row, tiers in self.tiers.items():
            yield from self.spots_of(row, max(tiers, 1))
        if self.has_minimum:
            yield self.minimum

    def basis(self, unit: str) -> str:
        """What its figures are in. `unit` is the schedule's."""
        charge = self.charge
        if charge.occasion == WORKING:
            return _("Used in working out other charges.")
        prices = _("Percent") if charge.per == PERCENT else (_("Dollars %s") % price_basis(charge)).strip()
        sentences = [f"{prices}."]
        if self.is_discount:
            sentences.append(_("A discount is shown with a minus sign. Typing 10 or -10 takes 10 off."))
        if not charge.pricing.has_tiers:
            return " ".join(sentences)
        limits = _(UNITS[unit].plural) if charge.measure else charge.per_plural
        if limits and charge.per != PERCENT:
            sentences.append(_("Limits in %s.") % limits)
        sentences.append(_("The last tier needs no limit."))
        if question := self.book.question.get(charge.limits_times):
            sentences.append(_("Limits are multiplied by “%s”.") % question.label)
        elif charge.limits_times:
            sentences.append(_("Limits are multiplied for some accounts, as the charge says."))
        return " ".join(sentences)


def _rows_needed(charge: Charge, book: RateBook, before: RateBook | None) -> Iterator[Choices]:
    """The accounts that have no price yet."""
    if charge.rows and charge.has_gaps:
        return
    options = []
    for key in charge.by:
        answers = [value for value in book.question[key].labels if value != "none"]
        options.append(charge.applies.get(key) or answers)
    earlier = before.charge.get(charge.key) if before else None
    priced_before = earlier.table if earlier and earlier.by == charge.by else {}
    for account in islice(product(*options), MOST_COMBINATIONS):
        # A row that the rates before did without is missing on purpose.
        is_on_purpose = priced_before and account not in priced_before and len(charge.rows) > 1
        if account not in charge.table and not is_on_purpose:
            yield tuple((value,) for value in account)


def grids_of(books: Sequence[RateBook], before: RateBook | None) -> list[Grid]:
    grids: dict[tuple[str, tuple[str, ...]], Grid] = {}
    for book in books:
        for charge in book.charges:
            grid = grids.get((charge.key, charge.by))
            if grid is None:
                twins = sum(key == charge.key for key, _by in grids)
                name = f"{charge.key}-{twins + 1}" if twins else charge.key
                grid = grids[charge.key, charge.by] = Grid(name, charge, book)
            elif charge.pricing.has_tiers or not grid.charge.pricing.has_tiers:
                grid.charge, grid.book = charge, book
            for row in charge.rows:
                grid.make_room(grid.row(row.choices).price(len(row.tiers)))
            if value_of(charge.minimum) is not None:
                grid.has_minimum = True
    for grid in grids.values():
        room = max(MOST_ROWS - len(grid.tiers), 0)
        for choices in islice(_rows_needed(grid.charge, grid.book, before), room):
            grid.tiers.setdefault(grid.row(choices), 0)
    return list(grids.values())
