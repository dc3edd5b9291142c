"""The headings on a sheet and the rows under them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..sheets.cells import NumberedRow, Row
from .columns import Column


class Table(NamedTuple):
    """Its rows are streamed: read `numbered()`, `filled_rows()` or `rows`, once."""

    header: Row
    rows: Iterator[Row]  # blank ones too, so that a row's place tells its number
    first_row: int  # the number that a spreadsheet shows beside the first of `rows`
    delimiter: str = ""  # blank for a workbook
    name: str = ""  # of its sheet
    titles: Sequence[tuple[int, str]] = ()  # the number and the words of each row over its headings
    sample: Sequence[NumberedRow] = ()  # its first rows of data, if the reader said how to tell those
    columns: list[Column] = []  # each with its cells of the sample
    body: Iterator[NumberedRow] | None = None  # the same stream as `rows`, without a workbook's blank rows

    def numbered(self) -> Iterator[NumberedRow]:
        """The rows that hold something, trimmed, and padded to the header's width."""
        width = len(self.header)
        for number, row in self._body():
            if self.delimiter:
                row = [cell.strip() for cell in row]
            if any(row):
                yield number, row + [""] * (width - len(row))

    def filled_rows(self) -> Iterator[Row]:
        """The rows that hold something, just as they were saved."""
        for _number, row in self._body():
            if any(row):
                yield row

    def _body(self) -> Iterator[NumberedRow]:
        if self.body is None:
            return enumerate(self.rows, self.first_row)
        return self.body

    @property
    def context(self) -> list[str]:
        """What is said of all its rows: its sheet's name, and its titles."""
        return [self.name, *(words for _number, words in self.titles)]
