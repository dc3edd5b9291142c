"""Several schedules' rates as one grid, as a hearing notice has them: years across, figures down."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number
from tariffs.engine.tariff import WORKING, Charge, RateBook, Row
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed
from tariffs.review.places import place_of, row_name

from .grid import MOST_TIERS, read_cell
from .rises import has_figures

PRICE, LIMIT, MINIMUM = "price", "limit", "minimum"


class Spot(NamedTuple):
    """Where a figure is, in any schedule."""

    charge: str
    kind: str
    by: tuple[str, ...] = ()
    choices: tuple[tuple[str, ...], ...] = ()
    tier: int = 1

    @property
    def id(self) -> str:
        return hashlib.sha256(repr(tuple(self)).encode()).hexdigest()[:12]


class Line(NamedTuple):
    spot: Spot
    charge: Charge
    book: RateBook
    place: str
    part: str

    @property
    def name(self) -> str:
        return listed((self.place, self.part))


Figures = dict[Spot, str]


def a_year_after(day: date) -> date:
    return date(day.year + 1, day.month, min(day.day, 28) if day.month == 2 else day.day)


def value_of(text: str) -> Number | None:
    """None for a blank, a formula or a slip."""
    try:
        return formula(read_cell(text, is_price=True)).constant if text.strip() else None
    except Unreadable:
        return None


def figures(book: RateBook) -> Figures:
    found = {}
    for charge in book.charges:
        found[Spot(charge.key, MINIMUM)] = charge.minimum
        for row in charge.rows:
            for number, tier in enumerate(row.tiers, 1):
                found[Spot(charge.key, PRICE, charge.by, row.choices, number)] = tier.price
                found[Spot(charge.key, LIMIT, charge.by, row.choices, number)] = tier.up_to
    return {spot: text for spot, text in found.items() if text}


def has_room(book: RateBook, spot: Spot) -> bool:
    charge = book.charge.get(spot.charge)
    if charge is None or spot.kind == MINIMUM:
        return charge is not None
    is_tiered = charge.pricing.has_tiers
    return charge.by == spot.by and (is_tiered or (spot.kind, spot.tier) == (PRICE, 1))


def _row_lines(charge: Charge, book: RateBook, row: Row, tiers: int) -> Iterator[Line]:
    place, name = place_of(charge, book), row_name(charge, book.question, row)
    spot = Spot(charge.key, PRICE, charge.by, row.choices)
    if not charge.pricing.has_tiers:
        yield Line(
            spot, charge, book, place, name or (_("Figure") if charge.occasion == WORKING else _("Price"))
        )
        return
    for kind, words in ((PRICE, _("Tier %d")), (LIMIT, _("Tier %d limit"))):
        for number in range(1, min(tiers + 1, MOST_TIERS) + 1):  # always room for one more
            part = listed(filter(None, (name, words % number)))
            yield Line(spot._replace(kind=kind, tier=number), charge, book, place, part)


def lines(books: Sequence[RateBook]) -> list[Line]:
    """A line for each figure that any of them has."""
    found: dict[Spot, Line] = {}
    for key in dict.fromkeys(each.key for book in books for each in book.charges if has_figures(each)):
        versions = [(book.charge[key], book) for book in books if key in book.charge]
        tiers: dict[object, int] = {}
        for row in (row for charge, _book in versions for row in charge.rows):
            tiers[row.choices] = max(tiers.get(row.choices, 0), len(row.tiers))
        for charge, book in versions:
            for row in charge.rows:
                found |= {line.spot: line for line in _row_lines(charge, book, row, tiers[row.choices])}
        for charge, book in versions:
            if charge.minimum:
                spot = Spot(key, MINIMUM)
                found[spot] = Line(spot, charge, book, place_of(charge, book), _("Minimum"))
    return list(found.values())


def table_of(charge: Charge, typed: Mapping[Spot, str]) -> tuple[list[Spot], list[list[str]]]:
    """A charge's typed figures in `grid`'s layout, and the first spot of each row."""
    had = {row.choices: len(row.tiers) for row in charge.rows}
    firsts = [spot for spot in typed if spot[:3] == (charge.key, PRICE, charge.by) and spot.tier == 1]
    starts, rows = [], []
    for first in firsts:
        numbers = range(1, MOST_TIERS + 1)
        prices = [typed.get(first._replace(tier=number), "") for number in numbers]
        limits = [typed.get(first._replace(kind=LIMIT, tier=number), "") for number in numbers]
        count = max((number for number in numbers if prices[number - 1]), default=0)
        if count < had.get(first.choices, 0):  # tiers were taken away, so the new last one has no end
            limits = limits[: max(count - 1, 0)] + [""] * MOST_TIERS
        if count:
            starts.append(first)
            cells = [cell for tier in zip(prices, limits, strict=False) for cell in tier]
            rows.append([*map(", ".join, first.choices), *cells])
    return starts, rows


def with_charges(book: RateBook, charges: Mapping[str, Charge]) -> RateBook:
    return replace(book, charges=tuple(charges.get(each.key, each) for each in book.charges))
