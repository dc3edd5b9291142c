"""The prices that no real bill pays, of which a matching total says nothing."""

from collections.abc import Iterator, Sequence
from itertools import product

from tariffs.analysis.real_bills import Proof
from tariffs.engine.bill import Line, price_basis, price_text
from tariffs.engine.formula import formula
from tariffs.engine.numbers import unit_price
from tariffs.engine.tariff import BILL, Charge, RateBook, Schedule
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed

from .places import place_of, row_name

MOST_NAMED = 8  # prices of one charge


def _unpaid(charge: Charge, book: RateBook, lines: Sequence[Line], earlier: Charge | None) -> Iterator[str]:
    paid = {
        (tuple(line.chosen.get(key) for key in charge.by), line.tier, line.price)
        for line in lines
        if not line.is_minimum
    }
    known = earlier.table if earlier else {}
    for row in charge.rows:
        accounts = list(product(*row.choices))
        for index, tier in enumerate(row.tiers):
            price = formula(tier.price).constant
            if price and not any(
                (each, index, price) in paid or known.get(each, ())[index:] for each in accounts
            ):
                number = _("tier %d") % (index + 1) if row.tiers[1:] else ""
                text = f"{price_text(charge, price)} {price_basis(charge)}".strip()
                where = listed(filter(None, (row_name(charge, book.question, row), number)))
                yield f"{text} ({where})" if where else text
    least = charge.minimum and formula(charge.minimum).constant
    if least and not (earlier and earlier.minimum) and not any(line.is_minimum for line in lines):
        yield _("the minimum of %s") % unit_price(least)


def unproved_prices(schedule: Schedule, proofs: Sequence[Proof], before: Schedule | None = None) -> list[str]:
    """A line for each charge; none until a bill is priced. Those that `before` has are left out."""
    bills = [proof.bill for proof in proofs if proof.bill]
    book, found = schedule.book, []
    for charge in (each for each in book.charges if bills and each.occasion == BILL):
        lines = [
            line for bill in bills for line in bill.lines if line.charge.key == charge.key and line.cents
        ]
        prices = list(_unpaid(charge, book, lines, before.book.charge.get(charge.key) if before else None))
        if more := prices[MOST_NAMED:]:
            prices[MOST_NAMED:] = [_("and %d more") % len(more)]
        if prices:
            found.append(f"{place_of(charge, book)}: {'; '.join(prices)}.")
    return found
