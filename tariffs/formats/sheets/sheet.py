"""A sheet, and the limit that keeps the work on a file in proportion to what it holds."""

from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from .cells import NumberedRow, Row
from .problems import too_many_cells

FREE_CELLS = 50_000
CELLS_FOR_EACH_SAVED = 50
CHARACTERS_IN_A_CELL = 200  # a longer text counts as several cells


class Allowance:
    """How many more cells one file may come out as, over all of its sheets.

    A few bytes of a workbook can name a far column, or merge or repeat a cell a million times. So each
    cell that is saved with something in it adds to the allowance, and each cell that comes out is taken
    from it, even a blank one or a copy.
    """

    def __init__(self) -> None:
        self.left = FREE_CELLS

    def earn(self, saved_cells: int) -> None:
        self.left += saved_cells * CELLS_FOR_EACH_SAVED

    def earn_for(self, row: Row) -> None:
        self.earn(len(row) - row.count(""))

    def spend_on(self, row: Row) -> None:
        characters = sum(map(len, row))
        self.spend(len(row) + characters // CHARACTERS_IN_A_CELL)

    def spend(self, cells: int) -> None:
        self.left -= cells
        if self.left < 0:
            raise too_many_cells()


class Sheet(NamedTuple):
    """One page of a workbook, or a whole CSV file. It is streamed: read `numbered` or `rows`, once."""

    name: str  # blank for a lone CSV file
    numbered: Iterator[NumberedRow]  # a workbook leaves out its blank rows
    allowance: Allowance
    delimiter: str = ""  # blank for a workbook
    is_hidden: bool = False
    unnumbered: Iterator[Row] | None = None  # the stream under a CSV file's `numbered`, which is faster

    def with_rows(self, numbered: Iterator[NumberedRow]) -> "Sheet":
        """The same sheet, giving these rows in place of its own."""
        return self._replace(numbered=numbered, unnumbered=None)

    @property
    def rows(self) -> Iterator[Row]:
        """Every row from the first, blank ones too. `numbered` is better where it will do."""
        if self.unnumbered is not None:
            return self.unnumbered
        if self.delimiter:
            return map(itemgetter(1), self.numbered)
        return with_blank_rows(self.numbered, 1, self.allowance)


def with_blank_rows(rows: Iterable[NumberedRow], first_number: int, allowance: Allowance) -> Iterator[Row]:
    """Puts back the blank rows that were left out, so that a row's place tells its number."""
    expected = first_number
    for number, row in rows:
        if number > expected:
            blank_rows = number - expected
            if blank_rows > allowance.left:
                message = _("Row %s holds something, far below the other rows. Delete it, or move it up.")
                raise Unreadable(message % f"{number:,}")
            allowance.spend(blank_rows)
            for _blank in range(blank_rows):
                yield []
        yield row
        expected = number + 1
