"""Turns the rows that a workbook saves into the rows that it shows, by filling its merged ranges."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from .cells import ACROSS, DOWN, MOST_COLUMNS, MOST_SHEET_ROWS, NumberedRow, Row, copy_of, put, trimmed
from .problems import damaged, too_many_cells
from .sheet import Allowance

LARGEST_RANGE = 2_000_000  # cells


class _Range(NamedTuple):
    column: int
    height: int
    width: int


class Merges:
    """The merged ranges of one sheet. Rows count from one, and columns from zero."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance = allowance
        self._starting: dict[int, list[_Range]] = {}  # by their first row
        self._running: dict[int, tuple[int, str]] = {}  # by column: the last row, and what fills it

    def add(self, number: int, column: int, height: int, width: int) -> None:
        """Call this before the range's first row is handed to `filled`."""
        width = min(width, MOST_COLUMNS - column)
        if column >= 0 and height > 0 and width > 0 and height * width > 1:
            self._starting.setdefault(number, []).append(_Range(column, height, width))

    def filled(self, saved_rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
        """The rows that hold something. Blank ones cost nothing, however many lie between."""
        try:
            for number, row in self._with_copies(saved_rows):
                if trimmed(row):
                    self._allowance.spend_on(row)
                    yield number, row
        except Unreadable:
            raise
        except (ValueError, LookupError, ArithmeticError) as error:
            # The rows are read as they are asked for, so a malformed cell shows itself here.
            raise damaged() from error

    def _with_copies(self, saved_rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
        next_number = 1
        for number, row in saved_rows:
            if number < next_number:  # a row that is out of order stays where it was saved
                number = next_number
            if number > MOST_SHEET_ROWS:
                raise Unreadable(_("The file has too many rows. The limit is %s.") % f"{MOST_SHEET_ROWS:,}")

            # A range can run through rows that the file leaves out.
            while self._running and next_number < number:
                unsaved: Row = []
                self._continue_ranges(next_number, unsaved)
                yield next_number, unsaved
                next_number += 1

            if self._running:
                self._continue_ranges(number, row)
            if number in self._starting:
                for merged in self._starting.pop(number):
                    self._start_range(number, row, merged)
            yield number, row
            next_number = number + 1

    def _continue_ranges(self, number: int, row: Row) -> None:
        for column, (last_number, text) in list(self._running.items()):
            put(row, column, text)
            if last_number <= number:
                del self._running[column]

    def _start_range(self, number: int, row: Row, merged: _Range) -> None:
        if merged.column >= len(row) or not row[merged.column]:
            return  # there is nothing to copy
        if merged.height * merged.width > LARGEST_RANGE:
            raise too_many_cells()
        self._allowance.spend(merged.width)  # a damaged file can list any number of ranges in one row

        first = row[merged.column]
        copies = {merged.column: copy_of(first, DOWN)}
        beside = copy_of(first, ACROSS)
        for column in range(merged.column + 1, merged.column + merged.width):
            put(row, column, beside)
            copies[column] = beside
        if merged.height > 1:
            for column, copy in copies.items():
                self._running[column] = (number + merged.height - 1, copy)
