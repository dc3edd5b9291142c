"""The one way to open a table, whatever it was saved as: CSV, xlsx, xls, ods, HTML, Excel's XML, or a zip.

    for sheet in open_sheets(file, megabytes=25, is_header=is_header):
        table = find_table(sheet, is_header)  # None for a cover sheet
        for number, row in table.numbered(): ...

`open_sheets` gives every `Sheet`, hidden ones too, with its `name` and its `rows` from row 1. Rows are
streamed and can be read once, so finish with one sheet before taking the next. `find_table` skips titles,
and joins two rows of headings into one ("Usage" over "CCF" is "Usage CCF"). For any other layout, walk
`sheet.rows`.

Every cell is text, with dates in ISO form and numbers in full. A cell that shows 12% is "12%", and so with
00123 and "420 cu ft". Where there is more to know, the text is a `Cell`, and these tell it:

    shown(cell)      "1.57" for a cell that holds "1.5732" but shows less; otherwise the cell itself
    error_in(cell)   a sentence for a formula with no saved value, or for #REF! and its kin; otherwise ""
    copied(cell)     DOWN or ACROSS for the copies that fill a merged range; "" for its first cell

`sheet.rows` has both kinds of copy. A `Table` keeps those that go DOWN and blanks those that go ACROSS.
`strip()` and the like return plain text, so ask first. `Cell`s survive pickling. A CSV file has none.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_date

from ..labels import read_label
from ..sheets import sheets_in
from ..sheets.cells import ACROSS, DOWN, MOST_COLUMNS, Cell, Row, Sheet, copied, error_in, shown, trimmed
from ..text import check_size
from ..vocabulary import Idea

__all__ = [
    "ACROSS", "DOWN", "MOST_COLUMNS", "ROWS_ABOVE_HEADER", "Cell", "IsHeader", "Row", "Sheet", "Table",
    "copied", "error_in", "find_table", "join_headings", "open_sheets", "read_table", "restore_size",
    "shown", "too_wide", "unspread",
]  # fmt: skip

ROWS_ABOVE_HEADER = 50

IsHeader = Callable[[Row], bool]


class Table(NamedTuple):
    header: Row
    rows: Iterator[Row]  # read lazily; blank rows are kept, so that row numbers stay true
    first_row: int  # the number that a spreadsheet shows beside the first of `rows`
    delimiter: str = ""  # blank for a workbook
    name: str = ""  # of its sheet
    above: tuple[Row, ...] = ()  # the titles over its headings

    def numbered(self) -> Iterator[tuple[int, Row]]:
        """The rows that hold something, trimmed, and padded to the header's width."""
        for number, row in enumerate(self.rows, self.first_row):
            cells = [cell.strip() for cell in row] if self.delimiter else row
            if any(cells):
                yield number, cells + [""] * (len(self.header) - len(cells))


def open_sheets(file: IO[bytes], *, megabytes: int, is_header: IsHeader | None = None) -> Iterator[Sheet]:
    """`is_header` helps to tell a CSV file's separator."""
    check_size(file, megabytes)
    return sheets_in(file, megabytes, (lambda row: is_header(_headings(row))) if is_header else None)


def find_table(sheet: Sheet, is_header: IsHeader) -> Table | None:
    """The table under the first row, or pair of rows, that `is_header` accepts."""
    top = list(islice(sheet.rows, ROWS_ABOVE_HEADER + 1))
    for at, row in enumerate(top[:ROWS_ABOVE_HEADER]):
        below = _headings(next(filter(any, top[at + 1 :]), []))
        if sum(map(bool, row)) == 1 < sum(map(bool, below)) and is_header(below):
            continue  # a title, though it reads like a heading
        joined = join_headings(row, top[at + 1]) if at + 1 < len(top) else []
        for header, end in ((joined, at + 2), (_headings(row), at + 1)):
            if any(header) and is_header(header):
                if len(header) > MOST_COLUMNS:
                    raise too_wide(MOST_COLUMNS)
                rows = chain(top[end:], sheet.rows)
                body = rows if sheet.delimiter else map(unspread, rows)
                return Table(header, body, end + 1, sheet.delimiter, sheet.name, tuple(top[:at]))
    return None


def read_table(file: IO[bytes], is_header: IsHeader, *, megabytes: int, wanted: str) -> Table:
    """The first on a visible sheet. `wanted` describes one, for a refusal."""
    for sheet in open_sheets(file, megabytes=megabytes, is_header=is_header):
        if not sheet.is_hidden and (table := find_table(sheet, is_header)):
            return table
    raise Unreadable(
        _("No row of column headings was found in the first %(rows)d rows. %(wanted)s")
        % {"rows": ROWS_ABOVE_HEADER, "wanted": wanted}
    )


def too_wide(limit: int) -> Unreadable:
    return Unreadable(_("The file has too many columns. The limit is %d.") % limit)


def unspread(row: Row) -> Row:
    return ["" if copied(cell) == ACROSS else cell for cell in row] if Cell in map(type, row) else row


def _headings(row: Row) -> Row:
    """Cut just past the limit. A spreadsheet can save thousands of empty cells after the last column."""
    cells = [cell.strip() for cell in unspread(row[: MOST_COLUMNS + 1])]
    return trimmed(cells) if len(row) > MOST_COLUMNS and not any(row[MOST_COLUMNS:]) else cells


def _is_unit(cell: str) -> bool:
    """Whether it can only say what the heading above it is in."""
    label = read_label(cell)
    is_measure = label.is_measured or label.has(Idea.WATT)
    return bool(re.fullmatch(r"[(\[].*[)\]]|[$%]", cell)) or (is_measure and label.terms <= {Idea.WATT})


def join_headings(upper: Row, lower: Row) -> Row:
    """Two rows of headings as one. Empty if the lower does not carry on from the upper."""
    width = min(max(len(upper), len(lower)), MOST_COLUMNS + 1)
    upper, lower = ((row + [""] * width)[:width] for row in (upper, lower))
    tops = [cell.strip() for cell in unspread(upper)]
    unders = ["" if copied(cell) else cell.strip() for cell in lower]
    words = [cell for cell in unders if cell and not _is_unit(cell)]
    if not any(tops) or not any(unders) or any(re.match(r"\W*\d", cell) for cell in words):
        return []
    is_title = bool(tops[0]) and not any(tops[1:])
    pairs = list(zip(tops, unders, strict=True))
    # Saved as CSV, a merged heading leaves gaps: beside it, or under it.
    interlocks = not unders[0] and any(under and not top for top, under in pairs)
    is_grouped = any(under and copied(top) == ACROSS for top, under in zip(upper, unders, strict=True))
    if is_title or (words and not (interlocks or is_grouped or DOWN in map(copied, lower))):
        return []
    joined, group = [], ""
    for cell, (top, under) in zip(upper, pairs, strict=True):
        above = cell.strip() or (group if interlocks else "")
        group = above if under else ""
        joined.append(f"{above} {under}".strip() if under else top)
    return trimmed(joined)


def restore_size(question: Question, text: str) -> str:
    """Undoes what a spreadsheet does to sizes: 5/8 becomes May 8, and 1-1/2 becomes January 1, 2002."""
    if question.kind != "size" or not re.search(r"[a-zA-Z]{3}|[/-].*[/-]", text):
        return text
    for dated in (text, f"{text}-2000", f"{text.replace('-', ' ')} 2000"):
        try:
            day = read_date(dated)
        except Unreadable:
            continue
        low, high = sorted((day.month, day.day))
        mixed = f"{day.month}-{day.day}/{day.year - 2000}" if day.year in (2002, 2004) else ""
        size = mixed or (f"{low}/{high}" if low < high else "")
        return size if size in question.labels else text
    return text
