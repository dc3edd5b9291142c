"""Which of a sheet's first rows hold its headings."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from ..labels import read_label
from ..sheets.cells import NumberedRow, Row
from .headings import as_headings, join_headings, unspread

ROWS_ABOVE_HEADER = 50  # rows that are searched, the headings' own included

IsHeader = Callable[[Row], bool]
IsData = Callable[[Row], bool]


class Header(NamedTuple):
    """Headings, and where they stand. With `end` equal to `start`, the table has none of its own."""

    headings: Row
    start: int  # the number of their first row
    end: int  # the number of the row after them


def first_header(top: list[NumberedRow], is_header: IsHeader) -> Header | None:
    """The first row, or pair of rows, that `is_header` accepts."""
    rows = {number: row for number, row in top if number <= ROWS_ABOVE_HEADER + 1}
    for number, row in rows.items():
        if number > ROWS_ABOVE_HEADER:
            break
        if _is_title(number, rows, is_header):
            continue
        pair = Header(join_headings(row, rows.get(number + 1, [])), number, number + 2)
        single = Header(as_headings(row), number, number + 1)
        for header in (pair, single):
            if any(header.headings) and is_header(header.headings):
                return header
    return None


def _is_title(number: int, rows: dict[int, Row], is_header: IsHeader) -> bool:
    """A lone cell over a row of several headings is a title, even if it reads like a heading."""
    if _count_filled(rows[number]) != 1:
        return False
    for later_number, row in rows.items():
        if later_number > number and any(row):
            below = as_headings(row)
            return _count_filled(below) > 1 and is_header(below)
    return False


def _count_filled(row: Row) -> int:
    return len(row) - row.count("")


def best_header(top: list[NumberedRow], is_header: IsHeader, is_data: IsData) -> Header | None:
    """The row, or pair of rows, that best fits a row of data. `top` has no blank rows.

    This is for files whose headings cannot be known by their words. Their titles can look like headings
    or like data, and they may have no headings at all.
    """
    top = top[: 2 * ROWS_ABOVE_HEADER]
    data = [(number, row) for number, row in top if is_data(row)]
    above = top[:ROWS_ABOVE_HEADER]
    usual_row: Row = []
    if data:
        # The middle one is the least likely to be a title or a total.
        usual_number, usual_row = data[len(data) // 2]
        above = [(number, row) for number, row in above if number < usual_number]

    candidates = [Header(unspread(row), number, number + 1) for number, row in above]
    for (number, upper), (lower_number, lower) in pairwise(above):
        candidates.append(Header(join_headings(upper, lower), number, lower_number + 1))
    accepted = [header for header in candidates if is_header(header.headings)]

    def fit(header: Header) -> tuple[int, int, int, bool, int]:
        """What counts most comes first."""
        cells_headed = 0
        for heading, cell in zip(header.headings, usual_row, strict=False):
            if heading and cell:
                cells_headed += 1
        labels = [read_label(heading) for heading in header.headings if heading]
        known_labels = [label for label in labels if label.is_measured or label.subject]
        data_below = [number for number, _row in data if number >= header.end]
        is_pair = header.end > header.start + 1
        # The nearest to the data is best. In a sheet with no data, the first is.
        nearness = header.start if data else -header.start
        return cells_headed, len(known_labels), len(data_below), is_pair, nearness

    if accepted:
        return max(accepted, key=fit)
    if data:
        first_number = data[0][0]
        return Header([""] * len(usual_row), first_number, first_number)
    return None
