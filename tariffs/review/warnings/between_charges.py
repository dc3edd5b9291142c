"""What shows only beside the other charges: a wrong service, a price out of scale, a tax that skips one."""

import re
from collections.abc import Iterable, Iterator
from math import log
from typing import NamedTuple

from tariffs.engine.bill import PERCENT, general_label, price_basis
from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number, divide, unit_price
from tariffs.engine.tariff import BILL, SERVICES, WORKING, Charge, RateBook
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, quoted
from tariffs.review.conditions import can_meet
from tariffs.review.findings import Finding
from tariffs.review.places import place_of

from .neighbours import USUAL_PER_KGAL

CHEAPEST_SEWER, DEAREST_SEWER = divide(1, 4), 12  # times the price of water
SMALLEST_SURCHARGE = divide(1, 10)  # of the price that it adds to; less would deter no one
_WATER = r"(?<!storm )(?<!waste )\bwater\b"
_SERVICE_WORDS = {
    "stormwater": r"storm ?(water|sewer|drain)|drainage",
    "sewer": r"(?<!no )(?<!non.)(?<!without )(sewer(age)?|sewage|waste ?water)\b(?! (cap|average))",
    "trash": r"trash|garbage|refuse|recycling|solid waste",
    "energy": r"^(electric(ity)?|(natural )?gas)\b",
}


def service_meant(charge: Charge) -> str:
    """A charge that is given no service is under Water, though its label or its key may name another."""
    if charge.service != "water" or charge.occasion != BILL:
        return charge.service
    for name in (general_label(charge.label), charge.key.replace("_", " ")):
        if re.search(_WATER, name, re.I):
            return "water"
        for service, words in _SERVICE_WORDS.items():
            if re.search(words, name, re.I):
                return service
    return "water"


def wrong_services(book: RateBook) -> Iterator[Finding]:
    """One oversight can misfile several charges, so they share a warning."""
    moves = []
    for charge in book.charges:
        service = service_meant(charge)
        if service != charge.service:
            moves.append(f"{quoted(general_label(charge.label))} → {_(SERVICES[service])}")
    if moves:
        message = _("Bills would list and total these under Water. Give each its own service: %s.")
        yield Finding(_("Services"), message % listed(moves), code="wrong-service")


class _Price(NamedTuple):
    per_kgal: Number
    figure: Number
    charge: Charge

    def __str__(self) -> str:
        return f"{unit_price(self.figure)} {price_basis(self.charge)}"


def _water_prices(charge: Charge) -> list[_Price]:
    """Its prices for an amount of water, the lowest first."""
    if not charge.measure or charge.pricing.is_lump_sum or charge.occasion != BILL:
        return []
    figures = {formula(tier.price).constant or 0 for row in charge.rows for tier in row.tiers}
    size = charge.measure.size("kgal")
    return [_Price(divide(figure, size), figure, charge) for figure in sorted(figures) if figure > 0]


def _main_price(book: RateBook, service: str) -> _Price | None:
    """Where the service's dearest charge starts. The others are fees on top of it."""
    starting_prices = []
    for charge in book.charges:
        if charge.service == service:
            starting_prices += _water_prices(charge)[:1]
    return max(starting_prices, key=lambda price: price.per_kgal, default=None)


def _is_surcharge(charge: Charge) -> bool:
    return all(len(row.tiers) > 1 and formula(row.tiers[0].price).constant == 0 for row in charge.rows)


def _out_of_scale(odd: _Price, usual: _Price, book: RateBook) -> Finding:
    message = _(
        "%(odd)s is out of scale with %(usual)s for %(other)s. "
        "Check its decimal point, and how much water it is for."
    )
    message %= {"odd": odd, "usual": usual, "other": f"“{place_of(usual.charge, book)}”"}
    both = frozenset([odd.charge.key, usual.charge.key])
    place = place_of(odd.charge, book)
    return Finding(place, message, odd.charge.key, code="price-out-of-scale", involves=both)


def prices_out_of_scale(book: RateBook) -> Iterator[Finding]:
    main = {service: _main_price(book, service) for service in SERVICES}
    water, sewer = main["water"], main["sewer"]
    if water and sewer and not CHEAPEST_SEWER <= divide(sewer.per_kgal, water.per_kgal) <= DEAREST_SEWER:
        # The one that is further from what water usually costs is blamed.
        usual, odd = sorted((water, sewer), key=lambda price: abs(log(price.per_kgal / USUAL_PER_KGAL)))
        yield _out_of_scale(odd, usual, book)

    for charge in filter(_is_surcharge, book.charges):
        prices, base = _water_prices(charge), main[charge.service]
        if prices and base and prices[-1].per_kgal < base.per_kgal * SMALLEST_SURCHARGE:
            yield _out_of_scale(prices[-1], base, book)


def _totals_in(sources: Iterable[str]) -> set[str]:
    services: set[str] = set()
    for source in sources:
        for node in formula(source).tree.walk():
            if node[:2] == ("call", "subtotal"):
                services.update([node.args[0].text] if node.args else SERVICES)
    return services


def _services_totalled(charge: Charge) -> set[str]:
    """Those whose total the charge is taken on or, failing that, is limited by."""
    return _totals_in([charge.quantity]) or _totals_in(charge.formulas())


def _is_skipped(later: Charge, tax: Charge, book: RateBook) -> bool:
    if later.occasion != tax.occasion:
        return False
    # Of two taxes or discounts one must come first, and so must a charge that another builds on.
    if later.per == PERCENT or _services_totalled(later) or tax.key in book.reach(later):
        return False
    # Nor is anything skipped by leaving out a credit.
    prices = [formula(tier.price).constant for row in later.rows for tier in row.tiers]
    if all(price is not None and price <= 0 for price in prices):
        return False
    # It may be counted by name, beside the total.
    if later.key in book.reach(tax):
        return False
    return can_meet(tax, later, book)


def skipped_charges(book: RateBook) -> Iterator[Finding]:
    """A total takes in only the charges above it."""
    for position, tax in enumerate(book.charges):
        services = _services_totalled(tax)
        if not services or tax.occasion == WORKING:
            continue
        below = [charge for charge in book.charges[position + 1 :] if charge.service in services]
        skipped = [charge for charge in below if _is_skipped(charge, tax, book)]
        if not skipped:
            continue
        if services == set(SERVICES):
            counted = _("the whole bill")
        else:
            counted = listed(_(name) for service, name in SERVICES.items() if service in services)
        message = _(
            "It is set to count %(counted)s, but skips what comes after it in the order: %(charges)s. "
            "If it should count that too, move it further down."
        )
        names = "; ".join(f"“{place_of(charge, book)}”" for charge in skipped)
        yield Finding(
            place_of(tax, book),
            message % {"counted": counted, "charges": names},
            tax.key,
            code="total-skips-charge",
            involves=frozenset(charge.key for charge in skipped),
        )


def repeated_charges(book: RateBook) -> Iterator[Finding]:
    """As when a clerk goes back to the form for a new charge, to change the one that was just saved."""
    seen = []
    for charge in book.charges:
        name = (charge.label.casefold(), charge.service, charge.occasion)
        basis = (charge.quantity, charge.applies, charge.condition)
        if (name, basis) in seen:
            message = _(
                "An earlier charge has the same name and applies to the same accounts. They pay both."
            )
            yield Finding(place_of(charge, book), message, charge.key, code="charge-repeated")
        seen.append((name, basis))
