"""A charge's rates as a grid of text: choices down, tiers across.

Fixtures, the admin's editor, spreadsheets and the public rate tables all use this one layout.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product, zip_longest
from math import prod

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import digits
from tariffs.engine.questions import Question
from tariffs.engine.reading import LONGEST_VALUE, read_signed
from tariffs.engine.tariff import Charge, Row, Tier
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted
from tariffs.review.errors.formulas import read_formula

MOST_TIERS = 12
MOST_ROWS = 500
MOST_COMBINATIONS = 2000
_FORMULA_SIGN = re.compile(r"[*/(]|(?<![eE])\+|[A-DF-Za-df-z_]")
Cells = list[list[str]]


class BadCells(Unreadable):
    """Messages by (row, column), counted from zero in the grid's body."""

    def __init__(self, messages: Mapping[tuple[int, int], str]) -> None:
        super().__init__(next(iter(messages.values())))
        self.messages = messages


def tier_count(charge: Charge) -> int:
    return max((len(row.tiers) for row in charge.rows), default=1)


def header(charge: Charge, tiers: int | None = None) -> list[str]:
    """With `tiers`, there is room for that many. Otherwise there is room for those that the charge has."""
    if not charge.pricing.has_tiers:
        return [*charge.by, "price"]
    count = tiers or tier_count(charge)
    names = list(charge.by)
    for number in range(1, count + 1):
        names += [f"price {number}", f"up to {number}"]
    last_tier_ends = any(len(row.tiers) == count and row.tiers[-1].up_to for row in charge.rows)
    if not tiers and not last_tier_ends:
        names.pop()
    return names


def _padded(cells: Sequence[str], width: int) -> list[str]:
    return [*cells, *[""] * (width - len(cells))]


def to_cells(charge: Charge, tiers: int | None = None) -> Cells:
    width = len(header(charge, tiers))
    rows = []
    for row in charge.rows:
        cells = [", ".join(values) for values in row.choices]
        for tier in row.tiers:
            cells += [tier.price, tier.up_to]
        rows.append(_padded(cells, width)[:width])
    return rows


def read_cell(text: str, *, is_price: bool) -> str:
    """A figure in its plain form, keeping the decimals it was printed with, or else a formula."""
    text = text.strip()
    if not text:
        return ""
    if bracketed := re.fullmatch(r"\(([$\d., ]+)\)", text):
        text = "-" + bracketed[1]  # an accountant's minus
    if len(text) > LONGEST_VALUE or _FORMULA_SIGN.search(text[1:]) or text[0].isalpha():
        read_formula(text)
        return text.removeprefix("=").strip()
    value = read_signed(text.removeprefix("=").removesuffix("%"))
    if not is_price:
        return digits(value, 10, 0)
    printed = re.search(r"\.(\d{1,10})(?![\deE])", text)  # any more are a spreadsheet's floating point
    decimals = len(printed[1]) if printed else 0
    return digits(value, 10, max(2, decimals))


def read_choices(question: Question, text: str) -> tuple[str, ...]:
    if not text.strip():
        raise Unreadable(_("Say which “%s” this row is for.") % question.label)
    whole = question.find(text) if len(text) <= LONGEST_VALUE else None
    if whole:
        return (whole,)
    parts = text.split(";" if ";" in text else ",")
    return tuple(dict.fromkeys(question.read_choice(part) for part in parts))


def write_choices(question: Question, values: tuple[str, ...]) -> str:
    """A row's answers as residents see them, unless that would not read back as the same answers."""
    labels = [question.short(value) for value in values]
    separator = "; " if any("," in label for label in labels) else ", "
    text = separator.join(labels)
    with suppress(Unreadable):
        if read_choices(question, text) == values:
            return text
    return ", ".join(values)


def _read_figure(charge: Charge, text: str, *, is_price: bool) -> str:
    is_percentage = text.strip().endswith("%") and not _FORMULA_SIGN.search(text)
    takes_a_percentage = is_price and charge.per == "%"
    if is_percentage and not takes_a_percentage:
        raise Unreadable(_("%s is a percentage, and this cell takes a figure.") % quoted(text))
    return read_cell(text, is_price=is_price)


def _read_row(charge: Charge, questions: Mapping[str, Question], typed: Sequence[str], index: int) -> Row:
    """A row has a cell for each question, and then prices and limits by turns."""
    first_price = len(charge.by)
    choices, figures = [], []
    messages = {}
    for column, text in enumerate(_padded(typed, first_price + 1)):
        try:
            if column < first_price:
                choices.append(read_choices(questions[charge.by[column]], text))
            else:
                figures.append(_read_figure(charge, text, is_price=(column - first_price) % 2 == 0))
        except Unreadable as error:
            messages[index, column] = str(error)
    if messages:
        raise BadCells(messages)

    while len(figures) > 1 and not figures[-1]:
        figures.pop()
    if "" in figures:
        raise BadCells({(index, first_price + figures.index("")): _("This cell needs a figure.")})
    most = 2 * MOST_TIERS if charge.pricing.has_tiers else 1
    if len(figures) > most:
        raise BadCells({(index, first_price + most): _("This charge cannot have so many tiers.")})

    prices, limits = figures[::2], figures[1::2]
    tiers = [Tier(limit, price) for price, limit in zip_longest(prices, limits, fillvalue="")]
    return Row(tuple(choices), tuple(tiers))


def from_cells(charge: Charge, questions: Mapping[str, Question], cells: Sequence[Sequence[str]]) -> Charge:
    """The charge with these rates. Blank rows are skipped; every bad cell is reported at once."""
    rows: list[Row] = []
    taken: set[tuple[str, ...]] = set()
    messages: dict[tuple[int, int], str] = {}
    for index, typed in enumerate(cells):
        if not any(cell.strip() for cell in typed):
            continue
        try:
            row = _read_row(charge, questions, typed, index)
        except BadCells as error:
            messages.update(error.messages)
            continue
        if len(rows) == MOST_ROWS or len(taken) + prod(map(len, row.choices)) > MOST_COMBINATIONS:
            raise BadCells({(index, 0): _("A table can have at most %d rows.") % MOST_ROWS})
        combinations = set(product(*row.choices))
        if taken & combinations:
            messages[index, 0] = _("An earlier row already covers this.")
        else:
            taken |= combinations
            rows.append(row)
    if messages:
        raise BadCells(messages)
    return replace(charge, rows=tuple(rows))
