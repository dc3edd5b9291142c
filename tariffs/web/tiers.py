"""Where an account stands among its tiers, and how its bill grows with usage, ready to draw."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from tariffs.analysis.what_ifs import Ladder, WhatIf
from tariffs.engine.bill import band, fill, measured, price_basis, price_text
from tariffs.engine.numbers import divide, grouped
from tariffs.engine.tariff import SERVICES
from tariffs.engine.units import UNITS, convert, volume_text
from tariffs.engine.words import gettext as _

from . import charts
from .tables import FigureColumn, PageTable, TextColumn


class DrawnTier(NamedTuple):
    band: str
    price: str
    filled: str
    is_yours: bool


def _drawn_tiers(ladder: Ladder) -> Iterator[DrawnTier]:
    line, quantity = ladder.line, ladder.quantity
    for above, up_to, price in ladder.rungs:
        # An open tier has no width, so it is drawn as wide as all those before it, or twice the part used.
        width = up_to - above if up_to is not None else max(above, 2 * (quantity - above))
        yield DrawnTier(
            band(line.charge, line.schedule.unit, above, up_to),
            f"{price_text(line.charge, price)} {price_basis(line.charge)}",
            charts.percent(min(max(quantity - above, 0), width), width),
            above == line.above,
        )


def drawn_ladder(ladder: Ladder) -> dict[str, Any]:
    line, following = ladder.line, ladder.next_rung
    charge, unit = line.charge, line.schedule.unit
    sentence = _("This is charged on %s.") % measured(ladder.quantity, charge, unit)
    if following is None:
        ahead = _("That reaches the top tier.")
        if charge.pricing.is_lump_sum:
            ahead = _("That is in the top block.")
    else:
        room = following.above - ladder.quantity
        price = f"{price_text(charge, following.price)} {price_basis(charge)}".strip()
        if not room:
            ahead = _("That is right at the limit: above it, the price becomes %s.") % price
        else:
            ahead = _("After another %(room)s, the price becomes %(price)s.")
            ahead %= {"room": measured(room, charge, unit), "price": price}
    return {
        "title": f"{_(SERVICES[charge.service])}: {fill(charge.label, line.schedule, line.chosen)}",
        "service": charge.service,
        "sentence": f"{sentence} {ahead}",
        "tiers": list(_drawn_tiers(ladder)),
    }


def growth(what_if: WhatIf, unit: str) -> dict[str, Any]:
    result = what_if.result
    own, typical = result.schedule.unit, result.schedule.typical_usage or 1
    across = charts.axis(convert(max(2 * what_if.usage, 2 * typical), own, unit), grouped)
    points = [
        (convert(usage, own, unit), cents) for usage, cents in what_if.curve(convert(across.top, unit, own))
    ]
    here = (convert(what_if.usage, own, unit), result.require().cents)
    tenths = [point for point in points if point == here or not divide(point[0] * 10, across.top) % 1]
    columns = [
        ("usage", TextColumn(_("Water used"), lambda usage: volume_text(usage, unit))),
        ("total", FigureColumn(_("Bill"))),
    ]
    rows = [
        {"usage": usage, "total": cents, "note": _("You are here") if (usage, cents) == here else ""}
        for usage, cents in tenths
    ]
    return {
        "curve": charts.curve(points, across, here),
        "unit": _(UNITS[unit].plural),
        "table": PageTable(_("The bill at different usages"), columns, rows),
    }
