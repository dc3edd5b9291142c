"""How each service's prices change from one schedule to the next, taken together."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tariffs.engine.bill import follows_its_service
from tariffs.engine.numbers import Number, magnitude, signed_percent
from tariffs.engine.tariff import SERVICES, Charge, RateBook
from tariffs.engine.words import gettext as _
from tariffs.review.findings import Finding
from tariffs.review.schedule_diff import CellKey, RateCell, cells

from .between_charges import service_meant
from .figures import LARGE_CHANGE, Cells, Pair, change_together, has_other_tiers, pairs, usual_change

SERVICES_APART = 3  # percentage points
_MINIMUM: CellKey = (frozenset(), 0, True)


class ServiceChange(NamedTuple):
    prices: dict[str, list[Pair]]  # by charge, for those whose tables can be compared
    percent: Number | None  # the usual change; None if there are too few prices to have one
    is_across_the_board: bool  # most prices in every table change alike, and no table is rebuilt or gone


def figures_of(charge: Charge | None, book: RateBook) -> Cells:
    """Its table, and its minimum as one more price."""
    if charge is None:
        return {}
    table = cells(charge, book)
    if charge.minimum:
        table[_MINIMUM] = RateCell(_("the minimum"), charge.minimum, True)
    return table


def _is_even(prices: list[Pair]) -> bool:
    usual = usual_change(prices)
    return usual is None or change_together(prices, usual)


def _service_change(charges: list[Charge], last: RateBook, book: RateBook) -> ServiceChange:
    prices = {}
    for charge in charges:
        old, new = figures_of(charge, last), figures_of(book.charge.get(charge.key), book)
        if new and not has_other_tiers(old, new):
            prices[charge.key] = [pair for pair in pairs(old, new) if pair.new.is_price]
    together = [pair for table in prices.values() for pair in table]
    all_compared = len(prices) == len(charges)
    is_across_the_board = all_compared and _is_even(together) and all(map(_is_even, prices.values()))
    return ServiceChange(prices, usual_change(together), is_across_the_board)


def service_changes(last: RateBook, book: RateBook) -> dict[str, ServiceChange]:
    charges: dict[str, list[Charge]] = {service: [] for service in SERVICES}
    for charge in last.charges:
        if follows_its_service(charge):
            charges[service_meant(charge)].append(charge)
    return {service: _service_change(charges[service], last, book) for service in SERVICES}


def service_warnings(changes: Mapping[str, ServiceChange]) -> Iterator[Finding]:
    percents = {service: each.percent for service, each in changes.items() if each.percent is not None}
    large = [service for service, percent in percents.items() if magnitude(percent) > LARGE_CHANGE]
    if large:
        said = "; ".join(f"{_(SERVICES[service])} {signed_percent(percents[service])}" for service in large)
        charges = frozenset(key for service in large for key in changes[service].prices)
        message = _("Most prices change by a great deal: %s.") % said
        yield Finding(_("Schedule"), message, code="large-change", involves=charges)
    elif "water" in percents and "sewer" in percents:
        water, sewer = percents["water"], percents["sewer"]
        if magnitude(water - sewer) > SERVICES_APART:
            message = _("Water changes by about %(water)s, but sewer by about %(sewer)s.")
            message %= {"water": signed_percent(water), "sewer": signed_percent(sewer)}
            lower = changes["water"] if water < sewer else changes["sewer"]
            yield Finding(_("Schedule"), message, code="services-differ", involves=frozenset(lower.prices))
