"""A schedule's rates, laid out as ordinances print them: charges from one printed table sit side by side."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.html import format_html
from django.utils.translation import gettext as _

from tariffs.analysis.charge_words import ChargeWords, constant
from tariffs.analysis.schedule_words import choice_name
from tariffs.drafting.grid import tier_count
from tariffs.engine.bill import fill, general_label, price_basis
from tariffs.engine.tariff import BILL, QUOTES, SERVICES, WORKING, Charge, Row, Schedule

from .tables import FigureColumn, PageTable, TextColumn


def _with_note(cell: tuple[str, str]) -> str:
    return format_html("<span>{} <small>{}</small></span>", *cell)


def _joined(*parts: str, between: str = " ") -> str:
    return between.join(filter(None, parts))


def _heading(words: ChargeWords, charge: Charge) -> str:
    least = constant(charge.minimum) if charge.minimum else None
    minimum = _("(at least %s)") % words.figure(least, words.kinds[charge.key]) if least else ""
    return _joined(general_label(charge.label), price_basis(charge), minimum)


def _row_name(words: ChargeWords, charge: Charge, row: Row) -> str:
    names = []
    for key, values in zip(charge.by, row.choices, strict=True):
        question = words.book.question[key]
        names.append(", ".join(choice_name(question, value) for value in values))
    return " · ".join(names)


def _tier_column(words: ChargeWords, charge: Charge, index: int) -> tuple[str, dict[int, tuple[str, str]]]:
    """One tier's heading, and its price and note in each row that has that tier, by the row's place."""
    amounts = {}
    for place, row in enumerate(charge.rows):
        if index < len(row.tiers):
            amounts[place] = words.tier(charge, row.tiers, index)
    # Limits that every row shares are said once, in the heading. Otherwise each cell has its own.
    is_shared = len(amounts) == len(charge.rows) and len(set(amounts.values())) == 1

    cells = {}
    for place, own_amounts in amounts.items():
        price = words.tier_price(charge, charge.rows[place].tiers, index)
        note = price.how if is_shared else _joined(own_amounts, price.how)
        cells[place] = (price.text, note)
    tier = amounts[0] if is_shared else _("tier %d") % (index + 1)
    return _joined(_heading(words, charge), tier, between=", "), cells


def _subtitle(words: ChargeWords, charges: list[Charge]) -> str:
    """Who pays a table's charges and when, and how to read their tiers."""
    sentences = [_whose(words, charges[0])]
    conditions = {general_label(charge.label): words.condition(charge) for charge in charges}
    for label, condition in conditions.items():
        if condition:
            sentences.append(condition if len(charges) == 1 else f"{label}: {condition}")
    rules: list[str] = []
    for charge in charges:
        rules += words.tier_rules(charge)
    return _joined(*sentences, *dict.fromkeys(rules))


def _by_choice(words: ChargeWords, charges: list[Charge], caption: str) -> PageTable:
    """Choices down; across, a column for each tier of each charge. The charges all have the same rows."""
    first = charges[0]
    questions = " · ".join(words.book.question[key].label for key in first.by)
    columns: list[tuple[str, FigureColumn]] = [("name", TextColumn(questions))]
    rows: list[dict[str, Any]] = [{"name": _row_name(words, first, row)} for row in first.rows]
    for charge in charges:
        for index in range(tier_count(charge)):
            name = f"c{len(columns)}"
            heading, cells = _tier_column(words, charge, index)
            columns.append((name, FigureColumn(heading, _with_note, "figure price")))
            for place, cell in cells.items():
                rows[place][name] = cell
    table = PageTable(caption, columns, rows)
    table.subtitle = _subtitle(words, charges)
    return table


def _single(words: ChargeWords, charges: list[Charge], caption: str) -> PageTable:
    """Charges with one row each. A tier is a line of its own."""
    rows = []
    for charge in charges:
        tiers = charge.rows[0].tiers
        for index in range(len(tiers)):
            price = words.tier_price(charge, tiers, index)
            notes = () if index else (_who(words, charge), *words.tier_rules(charge))
            rows.append(
                {
                    "name": _joined(
                        general_label(charge.label), words.tier(charge, tiers, index), between=", "
                    ),
                    "note": _joined(*notes, price.how),
                    "price": (price.text, price_basis(charge) if price.has_basis else ""),
                }
            )
    heading = _("Amount") if any(charge.occasion == WORKING for charge in charges) else _("Price")
    columns = [
        ("name", TextColumn(_("Charge"))),
        ("price", FigureColumn(heading, _with_note, "figure price")),
    ]
    return PageTable(caption, columns, rows)


def _whose(words: ChargeWords, charge: Charge) -> str:
    return _joined(
        _("A figure that other charges use.") if charge.occasion == WORKING else "",
        words.choices_it_is_for(charge),
    )


def _who(words: ChargeWords, charge: Charge) -> str:
    return _joined(_whose(words, charge), words.condition(charge))


def _is_borrowed(words: ChargeWords, charge: Charge) -> bool:
    """Its one price is another charge's, so the tables have it already."""
    if charge.by or len(charge.rows) != 1:
        return False
    tiers = charge.rows[0].tiers
    return len(tiers) == 1 and words.tree(tiers[0].price).is_call("rate")


class ChargeTerms(NamedTuple):
    label: str
    applies: str
    explanation: str
    rules: list[str]


def _terms(words: ChargeWords, charge: Charge) -> ChargeTerms:
    rules = words.how_applied(charge)
    if _is_borrowed(words, charge):
        rules.insert(0, words.tier_price(charge, charge.rows[0].tiers, 0).how)
    explanation = _joined(fill(charge.explanation, words.schedule, {}), charge.assumption)
    return ChargeTerms(general_label(charge.label), _who(words, charge), explanation, rules)


@dataclass
class RatesSection:
    key: str
    title: str
    tables: list[PageTable]
    terms: list[ChargeTerms]


def _place(charge: Charge) -> str:
    return charge.service if charge.occasion in (BILL, WORKING) else charge.occasion


def _shape(words: ChargeWords, charge: Charge) -> Hashable:
    """Charges can share a table only if this is the same for all of them."""
    if not charge.by:
        return None  # it has one row, and any such charges can be listed together
    return (
        charge.by,
        tuple(row.choices for row in charge.rows),
        words.choices_it_is_for(charge),
        charge.occasion == WORKING,
        charge.is_one_tier,
        tuple(words.tier_rules(charge)),
    )


def _tables(words: ChargeWords, charges: list[Charge]) -> Iterator[PageTable]:
    """A table for each set of charges that cite the same place and have the same shape."""
    together: dict[Hashable, list[Charge]] = {}
    for charge in charges:
        if charge.rows and not _is_borrowed(words, charge):
            together.setdefault((charge.citation, _shape(words, charge)), []).append(charge)

    for members in together.values():
        caption = fill(members[0].citation, words.schedule, {})
        if not caption:
            caption = ", ".join(dict.fromkeys(general_label(charge.label) for charge in members))
        if members[0].by:
            yield _by_choice(words, members, caption)
        else:
            yield _single(words, members, caption)


def sections(schedule: Schedule) -> Iterator[RatesSection]:
    """One for each service, and for each kind of one-time charge, that the schedule has."""
    words = ChargeWords(schedule)
    for key, title in (SERVICES | QUOTES).items():
        charges = [charge for charge in schedule.book.charges if _place(charge) == key]
        if not charges:
            continue
        terms = [_terms(words, charge) for charge in charges]
        worth_saying = [each for each in terms if each.explanation or each.rules]
        yield RatesSection(key, _(title), list(_tables(words, charges)), worth_saying)
