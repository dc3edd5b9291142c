"""What a usage file's table looks like: its headings, its rows of data, and which way its dates run."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from .. import tables
from ..labels import find_unit
from ..sheets.cells import MOST_SHEET_ROWS
from ..tables import MOST_COLUMNS, ROWS_ABOVE_HEADER, NumberedRow, Row, Table, find_table, too_wide
from ..tables.finding import WIDEST_ROW, table_under, top_rows
from ..tables.header_search import Header
from .amounts import split_figure
from .decisions import MEGABYTES, too_many_rows
from .stamps import CLOCK, YEAR, is_date_or_month
from .undated import is_mistyped_date, unreadable_date


class _DatesAcross(NamedTuple):
    """A row of dates, months, years or hours that have figures under them."""

    number: int
    row: Row
    places: list[int]  # of the dates in the row


def is_headings(row: Row) -> bool:
    """Whether it has several cells, and none is a date or a figure. "100 gal" is a unit, not a figure."""
    cells = [cell for cell in row if cell]
    if len(cells) < 2:
        return False
    for cell in cells:
        if is_date_or_month(cell):
            return False
        if split_figure(cell) and not find_unit(cell):
            return False
    return True


def _is_data(row: Row) -> bool:
    """Whether it has a figure, and a date or another figure that could be part of a date."""
    figures = [cell for cell in row if split_figure(cell)]
    if not figures:
        return False
    amounts = [cell for cell in figures if not find_unit(cell, alone=True)]
    if len(amounts) > 1:
        return True
    return any(is_date_or_month(cell) or CLOCK.fullmatch(cell) for cell in row)


def sheets_of(file: IO[bytes]) -> Iterator[tables.Sheet]:
    return tables.open_sheets(
        file, megabytes=MEGABYTES, is_header=lambda row: is_headings(row) or _is_data(row)
    )


def usage_table(sheet: tables.Sheet) -> Table:
    """The sheet's table, with its dates running down even if they ran across."""
    sheet = sheet.with_rows(_within_row_limit(sheet.numbered))
    top = top_rows(sheet)
    dates = _dates_across(top)
    if dates:
        return _turned_table(sheet, top, dates)

    whole_sheet = sheet.with_rows(chain(top, sheet.numbered))
    table = find_table(whole_sheet, is_headings, _is_data)
    if table is None:
        raise Unreadable(
            _("A usage file needs a column of dates, and one of meter readings or of water used.")
        )
    return table


def _within_row_limit(rows: Iterator[NumberedRow]) -> Iterator[NumberedRow]:
    """Blank rows count too, or a CSV file could hold many millions of them."""
    yield from islice(rows, MOST_SHEET_ROWS)
    if next(rows, None):
        raise too_many_rows()


def _dates_across(top: list[NumberedRow]) -> _DatesAcross | None:
    for (number, row), (_number_below, below) in pairwise(top[:ROWS_ABOVE_HEADER]):
        places = [place for place, cell in enumerate(row) if is_date_or_month(cell)]
        has_dates = bool(places)
        if not has_dates:
            places = [
                place for place, cell in enumerate(row) if YEAR.fullmatch(cell) or CLOCK.fullmatch(cell)
            ]

        dated = set(places)
        has_figures = any(split_figure(cell) for place, cell in enumerate(row) if place not in dated)
        if has_figures and has_dates:
            return None  # this is a row of data, so the dates run down
        if has_figures or len({row[place] for place in places}) < 2:
            continue
        cells_below = [below[place] for place in places if place < len(below) and below[place]]
        if cells_below and all(split_figure(cell) for cell in cells_below):
            _refuse_mistyped_dates(number, row, below, dated)
            return _DatesAcross(number, row, places)
    return None


def _refuse_mistyped_dates(number: int, row: Row, below: Row, dated: set[int]) -> None:
    """A column that is not dated is left behind, which must not happen to a month that is misspelt."""
    for place, (heading, cell) in enumerate(zip(row, below, strict=False)):
        if place not in dated and split_figure(cell) and is_mistyped_date(heading):
            message = _("Row %(row)d: %(error)s")
            raise Unreadable(message % {"row": number, "error": unreadable_date(heading)})


def _turned_table(sheet: tables.Sheet, top: list[NumberedRow], dates: _DatesAcross) -> Table:
    """A table with a row for each figure: the labels to its left, its date, and the figure itself."""
    if sheet.delimiter and len(dates.row) >= WIDEST_ROW:
        raise too_wide(WIDEST_ROW)
    if not sheet.delimiter and len(dates.row) > MOST_COLUMNS:
        raise too_wide(MOST_COLUMNS)

    label_headings = dates.row[: dates.places[0]]
    figure_heading = "Usage"
    if len(label_headings) == 1 and find_unit(label_headings[0]):
        figure_heading = label_headings[0]  # the corner names the unit
    header = Header([*label_headings, "Date", figure_heading], dates.number, dates.number + 1)

    above = [(number, row) for number, row in top if number < dates.number]
    below = [(number, row) for number, row in top if number > dates.number]
    turned = sheet.with_rows(_turned_rows(chain(below, sheet.numbered), dates))
    return table_under(header, turned, above + top_rows(turned), _is_data)


def _turned_rows(rows: Iterable[NumberedRow], dates: _DatesAcross) -> Iterator[NumberedRow]:
    """Figures beside the dated ones, such as a row's total, are left behind."""
    for number, row in rows:
        labels = row[: dates.places[0]]
        for place in dates.places:
            if place >= len(row):
                break
            if row[place].strip():
                yield number, [*labels, dates.row[place], row[place]]
