"""The prices that no real bill pays, of which a matching total says nothing."""

from collections.abc import Iterator, Sequence
from itertools import product

from tariffs.analysis.real_bills import Proof
from tariffs.engine.bill import Line, price_basis, price_text
from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number, unit_price
from tariffs.engine.tariff import BILL, Charge, RateBook, Row, Schedule
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed

from .places import place_of, row_name

MOST_NAMED = 8  # prices of one charge


def _unpaid(charge: Charge, book: RateBook, lines: Sequence[Line], earlier: Charge | None) -> Iterator[str]:
    """The prices in the charge's table that none of these lines pays, and that had no place in `earlier`."""
    paid = set()
    for line in lines:
        if not line.is_minimum:
            account = tuple(line.chosen.get(key) for key in charge.by)
            paid.add((account, line.tier, line.price))
    last_table = earlier.table if earlier else {}
    for row in charge.rows:
        accounts = list(product(*row.choices))
        for index, tier in enumerate(row.tiers):
            price = formula(tier.price).constant
            is_paid = any((account, index, price) in paid for account in accounts)
            was_there = any(index < len(last_table.get(account, ())) for account in accounts)
            if price and not is_paid and not was_there:
                yield _price_in_words(charge, book, row, index, price)


def _price_in_words(charge: Charge, book: RateBook, row: Row, index: int, price: Number) -> str:
    text = f"{price_text(charge, price)} {price_basis(charge)}".strip()
    where = []
    if name := row_name(charge, book.question, row):
        where.append(name)
    if len(row.tiers) > 1:
        where.append(_("tier %d") % (index + 1))
    return f"{text} ({listed(where)})" if where else text


def _unpaid_minimum(charge: Charge, lines: Sequence[Line], earlier: Charge | None) -> Iterator[str]:
    if not charge.minimum or (earlier and earlier.minimum):
        return
    minimum = formula(charge.minimum).constant
    if minimum and not any(line.is_minimum for line in lines):
        yield _("the minimum of %s") % unit_price(minimum)


def unproved_prices(schedule: Schedule, proofs: Sequence[Proof], before: Schedule | None = None) -> list[str]:
    """A line for each charge; none until a bill is priced. Those that `before` has are left out."""
    bills = [proof.bill for proof in proofs if proof.bill]
    if not bills:
        return []
    paid_lines = []
    for bill in bills:
        paid_lines += [line for line in bill.lines if line.cents]
    book, found = schedule.book, []
    for charge in book.charges:
        if charge.occasion != BILL:
            continue
        lines = [line for line in paid_lines if line.charge.key == charge.key]
        earlier = before.book.charge.get(charge.key) if before else None
        prices = [*_unpaid(charge, book, lines, earlier), *_unpaid_minimum(charge, lines, earlier)]
        if len(prices) > MOST_NAMED:
            prices = [*prices[:MOST_NAMED], _("and %d more") % (len(prices) - MOST_NAMED)]
        if prices:
            found.append(f"{place_of(charge, book)}: {'; '.join(prices)}.")
    return found
