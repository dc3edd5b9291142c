"""Opening a file's sheets, and finding the table in each."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from ..sheets import sheets_in
from ..sheets.cells import MOST_COLUMNS, NumberedRow, Row
from ..sheets.sheet import Sheet, with_blank_rows
from ..text import check_size
from .columns import columns_of
from .header_search import ROWS_ABOVE_HEADER, Header, IsData, IsHeader, best_header, first_header
from .headings import as_headings, unspread
from .table import Table

WIDEST_ROW = 4_000  # cells of a CSV file's row that are looked at
_CELLS_SEARCHED = 50_000
_SAMPLE_ROWS = 200


def open_sheets(file: IO[bytes], *, megabytes: int, is_header: IsHeader | None = None) -> Iterator[Sheet]:
    """`is_header` helps to tell a CSV file's separator."""
    check_size(file, megabytes)
    if is_header is None:
        return sheets_in(file, megabytes, None)
    return sheets_in(file, megabytes, lambda row: is_header(as_headings(row)))


def find_table(sheet: Sheet, is_header: IsHeader, is_data: IsData | None = None) -> Table | None:
    """The table on a sheet, or None.

    A reader that knows its headings by their words gives only `is_header`, and gets the table under the
    first that it accepts. A reader that also gives `is_data` gets the table whose headings best fit its
    data, with a sample of that data.
    """
    if is_data is None:
        top = list(islice(sheet.numbered, ROWS_ABOVE_HEADER + 1))
        header = first_header(top, is_header)
        if header and len(header.headings) > MOST_COLUMNS:
            raise too_wide(MOST_COLUMNS)
    else:
        top = top_rows(sheet)
        header = best_header(top, is_header, is_data)
    if header is None:
        return None
    return table_under(header, sheet, top, is_data)


def read_table(file: IO[bytes], is_header: IsHeader, *, megabytes: int, wanted: str) -> Table:
    """The first table on a visible sheet. `wanted` describes one, for a refusal."""
    for sheet in open_sheets(file, megabytes=megabytes, is_header=is_header):
        if sheet.is_hidden:
            continue
        table = find_table(sheet, is_header)
        if table:
            return table
    raise Unreadable(
        _("No row of column headings was found in the first %(rows)d rows. %(wanted)s")
        % {"rows": ROWS_ABOVE_HEADER, "wanted": wanted}
    )


def too_wide(limit: int) -> Unreadable:
    return Unreadable(_("The file has too many columns. The limit is %d.") % limit)


def top_rows(sheet: Sheet) -> list[NumberedRow]:
    """Takes enough rows that hold something to reach the data, and fewer if they are wide."""
    top = []
    cell_count = 0
    for number, row in sheet.numbered:
        if sheet.delimiter:
            row = [cell.strip() for cell in row[:WIDEST_ROW]]
        if not any(row):
            continue
        top.append((number, row))
        cell_count += len(row)
        if cell_count > _CELLS_SEARCHED:
            break
    return top


def table_under(header: Header, sheet: Sheet, top: list[NumberedRow], is_data: IsData | None) -> Table:
    """`top` holds the rows that have been taken from the sheet so far."""
    if any(header.headings[MOST_COLUMNS:]):
        raise too_wide(MOST_COLUMNS)
    headings = header.headings[:MOST_COLUMNS]

    first_rows = [(number, row) for number, row in top if number >= header.end]
    body: Iterator[NumberedRow] = chain(first_rows, sheet.numbered)
    rows: Iterator[Row]
    if sheet.delimiter:
        # The rest of a CSV file has no gaps and no merged cells, and can go by untouched.
        rows = chain(with_blank_rows(first_rows, header.end, sheet.allowance), sheet.rows)
    else:
        body = ((number, unspread(row)) for number, row in body)
        rows = with_blank_rows(body, header.end, sheet.allowance)

    sample = _sample(first_rows, len(headings), is_data) if is_data else []
    return Table(
        header=headings,
        rows=rows,
        first_row=header.end,
        delimiter=sheet.delimiter,
        name=sheet.name,
        titles=_titles((number, row) for number, row in top if number < header.start),
        sample=sample,
        columns=columns_of(headings, [row for _number, row in sample]),
        body=body,
    )


def _titles(rows: Iterable[NumberedRow]) -> list[tuple[int, str]]:
    titles = []
    for number, row in rows:
        words = " ".join(cell for cell in unspread(row) if cell)
        if words:
            titles.append((number, words))
    return titles


def _sample(rows: list[NumberedRow], width: int, is_data: IsData) -> list[NumberedRow]:
    """The first rows of data. Where none looks like data, the first rows of any kind."""
    data = ((number, row) for number, row in rows if is_data(row))
    chosen = list(islice(data, _SAMPLE_ROWS)) or rows[:_SAMPLE_ROWS]
    return [(number, unspread(row) + [""] * (width - len(row))) for number, row in chosen]
