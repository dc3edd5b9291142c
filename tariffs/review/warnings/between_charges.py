"""Slips that show only beside the other charges: one under the wrong service, or a price out of scale."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from math import log
from typing import NamedTuple

from tariffs.engine.bill import general_label, price_basis
from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number, divide, unit_price
from tariffs.engine.tariff import BILL, SERVICES, Charge, RateBook
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, quoted
from tariffs.review.findings import Finding
from tariffs.review.places import place_of

from .figures import USUAL_PER_KGAL

PLAUSIBLE_SEWER = divide(1, 4), 12  # times the price of water
SMALLEST_SURCHARGE = divide(1, 10)  # of the price that it adds to; less would deter no one
_SERVICE_WORDS = {
    "stormwater": r"storm ?(water|sewer|drain)|drainage",
    "sewer": r"(?<!no )(?<!non.)(?<!without )(sewer(age)?|sewage|waste ?water)\b(?! (cap|average))",
    "trash": r"trash|garbage|refuse|recycling|solid waste",
    "energy": r"^(electric(ity)?|(natural )?gas)\b",
}


def _service_named(charge: Charge) -> str:
    """By its label, or failing that by its key. One that names water too is rightly under Water."""
    for name in (general_label(charge.label), charge.key.replace("_", " ")):
        if re.search(r"(?<!storm )(?<!waste )\bwater\b", name, re.I):
            break
        for service, words in _SERVICE_WORDS.items():
            if re.search(words, name, re.I):
                return service
    return ""


def as_meant(charge: Charge) -> Charge:
    """Under the service that its name speaks of. Water is the service of a charge that is given none."""
    service = charge.service == "water" and charge.occasion == BILL and _service_named(charge)
    return replace(charge, service=service) if service else charge


def misfiled(book: RateBook) -> Iterator[Finding]:
    """One oversight can misfile several."""
    if wrong := [meant for each in book.charges if (meant := as_meant(each)) is not each]:
        message = _("Bills would list and total these under Water. Give each its own service: %s.")
        charges = listed(
            f"{quoted(general_label(each.label))} → {_(SERVICES[each.service])} (service: {each.service})"
            for each in wrong
        )
        yield Finding(_("Services"), message % charges)


class _Price(NamedTuple):
    per_kgal: Number
    figure: Number
    charge: Charge

    def __str__(self) -> str:
        return f"{unit_price(self.figure)} {price_basis(self.charge)}"


def _prices(charge: Charge) -> list[_Price]:
    """Those on water, the lowest first."""
    if not charge.measure or charge.pricing.is_lump_sum or charge.occasion != BILL:
        return []
    figures = {formula(tier.price).constant or 0 for row in charge.rows for tier in row.tiers}
    size = charge.measure.size("kgal")
    return [_Price(divide(figure, size), figure, charge) for figure in sorted(figures) if figure > 0]


def _main_price(book: RateBook, service: str) -> _Price | None:
    """Where the service's dearest charge starts. The others are fees on top of it."""
    lowest = (price for each in book.charges if each.service == service for price in _prices(each)[:1])
    return max(lowest, key=lambda price: price.per_kgal, default=None)


def _is_surcharge(charge: Charge) -> bool:
    return all(row.tiers[1:] and formula(row.tiers[0].price).constant == 0 for row in charge.rows)


def _odd_pairs(book: RateBook) -> Iterator[tuple[_Price, _Price]]:
    """Each is the price to blame, and the one that it is out of scale with."""
    main = {service: _main_price(book, service) for service in SERVICES}
    water, sewer = main["water"], main["sewer"]
    if (
        water
        and sewer
        and not PLAUSIBLE_SEWER[0] <= divide(sewer.per_kgal, water.per_kgal) <= PLAUSIBLE_SEWER[1]
    ):
        usual, odd = sorted((water, sewer), key=lambda price: abs(log(price.per_kgal / USUAL_PER_KGAL)))
        yield odd, usual
    for charge in filter(_is_surcharge, book.charges):
        prices, base = _prices(charge), main[charge.service]
        if prices and base and prices[-1].per_kgal < base.per_kgal * SMALLEST_SURCHARGE:
            yield prices[-1], base


def out_of_scale(book: RateBook, blamed: Collection[str]) -> Iterator[Finding]:
    """`blamed` are the keys of charges that have a finding already."""
    message = _(
        "%(odd)s is out of scale with %(usual)s for %(other)s. "
        "Check its decimal point, and how much water it is for."
    )
    for odd, usual in _odd_pairs(book):
        if odd.charge.key not in blamed and usual.charge.key not in blamed:
            values = {"odd": odd, "usual": usual, "other": f"“{place_of(usual.charge, book)}”"}
            yield Finding(place_of(odd.charge, book), message % values, odd.charge.key)
