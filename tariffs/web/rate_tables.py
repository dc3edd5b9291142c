"""A schedule's rates, laid out as ordinances print them: charges from one printed table sit side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, field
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
    return " · ".join(
        ", ".join(choice_name(words.book.question[key], value) for value in values)
        for key, values in zip(charge.by, row.choices, strict=True)
    )


def _by_choice(words: ChargeWords, charges: list[Charge], caption: str) -> PageTable:
    """Choices down; across, a column for each tier of each charge."""
    questions, first = words.book.question, charges[0]
    columns: list[tuple[str, FigureColumn]] = [
        ("name", TextColumn(" · ".join(questions[key].label for key in first.by)))
    ]
    rows: list[dict[str, Any]] = [{"name": _row_name(words, first, row)} for row in first.rows]
    for charge in charges:
        for index in range(tier_count(charge)):
            name = f"c{len(columns)}"
            bands = [
                words.tier(charge, row.tiers, index) if row.tiers[index:] else None for row in charge.rows
            ]
            shared = bands[0] if len(set(bands)) == 1 else None
            for cells, row, own in zip(rows, charge.rows, bands, strict=True):
                if own is not None:
                    price = words.tier_price(charge, row.tiers, index)
                    cells[name] = (price.text, _joined(own if shared is None else "", price.how))
            tier = shared if shared is not None else _("tier %d") % (index + 1)
            heading = _joined(_heading(words, charge), tier, between=", ")
            columns.append((name, FigureColumn(heading, _with_note, "figure price")))
    table = PageTable(caption, columns, rows)
    rules = dict.fromkeys(rule for charge in charges for rule in words.tier_rules(charge))
    conditions = {general_label(charge.label): words.condition(charge) for charge in charges}
    only_when = (f"{label}: {text}" if charges[1:] else text for label, text in conditions.items() if text)
    table.subtitle = _joined(_whose(words, first), *only_when, *rules)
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
    prices = [words.tree(tier.price) for row in charge.rows for tier in row.tiers]
    return not charge.by and len(prices) == 1 and prices[0][:2] == ("call", "rate")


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
    tables: list[PageTable] = field(default_factory=list)
    terms: list[ChargeTerms] = field(default_factory=list)


def _place(charge: Charge) -> str:
    return charge.service if charge.occasion in (BILL, WORKING) else charge.occasion


def sections(schedule: Schedule) -> Iterator[RatesSection]:
    words = ChargeWords(schedule)
    for key, title in (SERVICES | QUOTES).items():
        charges = [charge for charge in schedule.book.charges if _place(charge) == key]
        together: dict[tuple[Any, ...], list[Charge]] = {}
        for charge in charges:
            if charge.rows and not _is_borrowed(words, charge):
                rows = tuple(row.choices for row in charge.rows)
                shape = (
                    charge.by,
                    rows,
                    words.choices_it_is_for(charge),
                    charge.occasion == WORKING,
                    charge.is_one_tier,
                    *words.tier_rules(charge),
                )
                together.setdefault((charge.citation, shape if charge.by else None), []).append(charge)
        terms = (_terms(words, charge) for charge in charges)
        section = RatesSection(
            key, _(title), terms=[each for each in terms if each.explanation or each.rules]
        )
        for (citation, by_choice), members in together.items():
            labels = dict.fromkeys(general_label(charge.label) for charge in members)
            caption = fill(citation, schedule, {}) or ", ".join(labels)
            section.tables.append((_by_choice if by_choice else _single)(words, members, caption))
        if charges:
            yield section
