"""Turning one row of a sheet, or two, into a heading for each column."""

import re

from ..labels import read_label
from ..sheets.cells import ACROSS, DOWN, MOST_COLUMNS, Cell, Row, copied, trimmed
from ..vocabulary import Idea

_BRACKETED_OR_SIGN = re.compile(r"[(\[].*[)\]]|[$%]")
_STARTS_WITH_A_FIGURE = re.compile(r"\W*\d")


def unspread(row: Row) -> Row:
    """The row without the copies that fill a merged range from left to right."""
    if Cell not in map(type, row):  # the usual case, and a quick test
        return row
    return ["" if copied(cell) == ACROSS else cell for cell in row]


def as_headings(row: Row) -> Row:
    """Cut just past the limit. A spreadsheet can save thousands of empty cells after the last column."""
    cells = [cell.strip() for cell in unspread(row[: MOST_COLUMNS + 1])]
    if len(row) > MOST_COLUMNS and not any(row[MOST_COLUMNS:]):
        return trimmed(cells)
    return cells


def _is_unit(cell: str) -> bool:
    """Whether it can only say what the heading above it is in, as "CCF", "kWh", "(gal)" and "$" do."""
    if _BRACKETED_OR_SIGN.fullmatch(cell):
        return True
    label = read_label(cell)
    names_a_unit = label.is_measured or label.has(Idea.WATT)
    return names_a_unit and label.terms <= {Idea.WATT}


def join_headings(upper: Row, lower: Row) -> Row:
    """Two rows of headings as one. Empty if the lower does not carry on from the upper.

    It carries on if it has only units, or if the rows were merged in places:

        Date | Usage        Date | Water
             | CCF               | Reading | Usage
    """
    width = min(max(len(upper), len(lower)), MOST_COLUMNS + 1)
    upper = (upper + [""] * width)[:width]
    lower = (lower + [""] * width)[:width]
    tops = [cell.strip() for cell in unspread(upper)]
    unders = ["" if copied(cell) else cell.strip() for cell in lower]

    if not any(tops[1:]) or not any(unders):
        return []  # one of the rows is blank, or the upper is a title
    words = [cell for cell in unders if cell and not _is_unit(cell)]
    if any(_STARTS_WITH_A_FIGURE.match(cell) for cell in words):
        return []  # the lower is a row of data

    # Saved as CSV, a merged heading leaves gaps: under it if it was tall, and beside it if it was wide.
    has_gap_beside = any(under and not top for top, under in zip(tops, unders, strict=True))
    has_gaps_of_merges = not unders[0] and has_gap_beside
    has_wide_merge = any(under and copied(cell) == ACROSS for cell, under in zip(upper, unders, strict=True))
    has_tall_merge = any(copied(cell) == DOWN for cell in lower)
    if words and not (has_gaps_of_merges or has_wide_merge or has_tall_merge):
        return []

    joined = []
    group = ""  # the upper heading of the column before, which may reach over this one too
    for cell, top, under in zip(upper, tops, unders, strict=True):
        if not under:
            joined.append(top)
            group = ""
            continue
        if cell.strip() or not has_gaps_of_merges:
            group = cell.strip()
        joined.append(f"{group} {under}".strip())
    return trimmed(joined)
