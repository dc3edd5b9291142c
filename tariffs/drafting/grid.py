"""A charge's rates as a grid of text: choices down, tiers across.

Fixtures, the admin's editor, spreadsheets and the public rate tables all use this one layout.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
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
    if not charge.pricing.has_tiers:
        return [*charge.by, "price"]
    numbers = range(1, (tiers or tier_count(charge)) + 1)
    names = [name for number in numbers for name in (f"price {number}", f"up to {number}")]
    is_open = not tiers and not any(
        len(row.tiers) == len(numbers) and row.tiers[-1].up_to for row in charge.rows
    )
    return [*charge.by, *(names[:-1] if is_open else names)]


def to_cells(charge: Charge, tiers: int | None = None) -> Cells:
    width = len(header(charge, tiers))
    rows = [
        [", ".join(values) for values in row.choices]
        + [cell for tier in row.tiers for cell in (tier.price, tier.up_to)]
        for row in charge.rows
    ]
    return [(row + [""] * width)[:width] for row in rows]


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
    printed = re.search(r"\.(\d{1,10})(?![\deE])", text)  # any more are a spreadsheet's floating point
    return digits(value, 10, max(2, len(printed[1]) if printed else 0) if is_price else 0)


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
    text = ("; " if any("," in label for label in labels) else ", ").join(labels)
    with suppress(Unreadable):
        if read_choices(question, text) == values:
            return text
    return ", ".join(values)


def from_cells(charge: Charge, questions: Mapping[str, Question], cells: Sequence[Sequence[str]]) -> Charge:
    """The charge with these rates. Blank rows are skipped; every bad cell is reported at once."""
    keys = len(charge.by)
    rows: list[Row] = []
    taken: set[tuple[str, ...]] = set()
    messages: dict[tuple[int, int], str] = {}
    for index, typed in enumerate(cells):
        if not any(cell.strip() for cell in typed):
            continue
        choices, figures = [], []
        before = len(messages)
        for column, text in enumerate([*typed, *[""] * (keys + 1 - len(typed))]):
            try:
                if column < keys:
                    choices.append(read_choices(questions[charge.by[column]], text))
                else:
                    is_price = (column - keys) % 2 == 0
                    is_percentage = text.strip().endswith("%") and not _FORMULA_SIGN.search(text)
                    if is_percentage and not (is_price and charge.per == "%"):
                        raise Unreadable(
                            _("%s is a percentage, and this cell takes a figure.") % quoted(text)
                        )
                    figures.append(read_cell(text, is_price=is_price))
            except Unreadable as error:
                messages[index, column] = str(error)
        if len(messages) > before:
            continue
        while len(figures) > 1 and not figures[-1]:
            figures.pop()
        if "" in figures:
            messages[index, keys + figures.index("")] = _("This cell needs a figure.")
        elif len(figures) > (most := 1 if not charge.pricing.has_tiers else 2 * MOST_TIERS):
            messages[index, keys + most] = _("This charge cannot have so many tiers.")
        elif len(rows) == MOST_ROWS or len(taken) + prod(map(len, choices)) > MOST_COMBINATIONS:
            raise BadCells({(index, 0): _("A table can have at most %d rows.") % MOST_ROWS})
        elif taken & (combinations := set(product(*choices))):
            messages[index, 0] = _("An earlier row already covers this.")
        else:
            taken |= combinations
            tiers = map(Tier, [*figures[1::2], ""], figures[::2])
            rows.append(Row(tuple(choices), tuple(tiers)))
    if messages:
        raise BadCells(messages)
    return replace(charge, rows=tuple(rows))
