"""Next year's rates from this year's, and a table's rows when its questions change."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import product

from tariffs.engine.bill import follows_its_service
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number, digits, divide
from tariffs.engine.questions import Question
from tariffs.engine.tariff import Charge, RateBook, Row, Tier
from tariffs.engine.words import gettext as _


def a_year_after(day: date) -> date:
    return date(day.year + 1, day.month, min(day.day, 28) if day.month == 2 else day.day)


def has_figures(charge: Charge) -> bool:
    """False where every price comes from other charges or from an answer."""
    return not charge.rows or any(
        formula(tier.price).constant is not None for row in charge.rows for tier in row.tiers
    )


def raised_figure(cell: str, percent: Number) -> str:
    value = formula(cell).constant if cell else None
    if value is None:
        return cell
    places = max(2, len(cell.partition(".")[2]))
    return digits(divide(value * (100 + percent), 100), places, places)


def raised(charge: Charge, percent: Number) -> Charge:
    """Each price is rounded half up to the decimals that it was printed with. Limits and formulas stay."""
    if not percent:
        return charge
    rows = (
        row._replace(tiers=tuple(Tier(tier.up_to, raised_figure(tier.price, percent)) for tier in row.tiers))
        for row in charge.rows
    )
    return replace(charge, rows=tuple(rows), minimum=raised_figure(charge.minimum, percent))


def next_book(book: RateBook, by_service: Mapping[str, Number], by_charge: Mapping[str, Number]) -> RateBook:
    def percent(charge: Charge) -> Number:
        return by_charge.get(
            charge.key, by_service.get(charge.service, 0) if follows_its_service(charge) else 0
        )

    # A correction is about a misprint in the old document.
    notices = tuple(notice for notice in book.notices if notice.code != "corrected")
    charges = tuple(raised(each, percent(each)) for each in book.charges)
    return replace(book, charges=charges, notices=notices, real_bills=())


def rekeyed(charge: Charge, by: tuple[str, ...], questions: Mapping[str, Question]) -> Charge:
    """The same prices in a table keyed by other questions. Refused if that would lose any."""
    table: dict[tuple[str, ...], tuple[Tier, ...]] = {}
    for row in charge.rows:
        values = dict(zip(charge.by, row.choices, strict=True))
        for key in product(*(values.get(name) or questions[name].labels for name in by)):
            if table.setdefault(key, row.tiers) != row.tiers:
                raise Unreadable(
                    _("A question that you unticked has different prices. Remove those rows first.")
                )
    return replace(
        charge,
        by=by,
        rows=tuple(Row(tuple((value,) for value in key), tiers) for key, tiers in table.items()),
    )
