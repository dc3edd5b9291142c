"""The tables of a web page, each as a sheet."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from itertools import groupby
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from ..text import MEGABYTE
from .cells import MOST_COLUMNS, NumberedRow, Row, put
from .markup import text_chunks
from .merges import Merges
from .problems import damaged, row_too_long
from .sheet import Allowance, Sheet
from .xml_stream import DEEPEST

_MOST_PIECES = 1000  # of text in one cell
_SPAN = re.compile(r"[1-9][0-9]{0,5}")


class _HtmlCell(NamedTuple):
    pieces: list[str]
    height: int
    width: int


class _HtmlRow(NamedTuple):
    table: int  # rows with the same number belong to one table
    cells: list[_HtmlCell]


class _TableParser(HTMLParser):
    """Collects rows. A table inside another ends the outer one, which was only there for layout."""

    def __init__(self) -> None:
        super().__init__()
        self.finished: deque[_HtmlRow] = deque()
        self.cells: list[_HtmlCell] | None = None  # of the row that is open
        self.pieces: list[str] | None = None  # of the cell that is open
        self.table = 0
        self.depth = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.cells = None
            self.pieces = None
            self.table += 1
            self.depth += 1
            if self.depth > DEEPEST:
                raise damaged()
        elif tag == "tr":
            self.end_row()
            self.cells = []
        elif tag in ("td", "th"):
            self.start_cell(attrs)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self.pieces = None
        elif tag == "tr":
            self.end_row()
        elif tag == "table":
            self.end_row()
            self.table += 1
            self.depth = max(self.depth - 1, 0)

    def handle_data(self, data: str) -> None:
        if self.pieces is None or self.cdata_elem:  # outside any cell, or in a script or a style
            return
        if len(self.pieces) < _MOST_PIECES:
            self.pieces.append(data)

    def start_cell(self, attrs: list[tuple[str, str | None]]) -> None:
        spans = {name: int(size) for name, size in attrs if size and _SPAN.fullmatch(size)}
        if self.cells is None:
            self.cells = []
        self.pieces = []
        if len(self.cells) <= MOST_COLUMNS:
            self.cells.append(_HtmlCell(self.pieces, spans.get("rowspan", 1), spans.get("colspan", 1)))

    def end_row(self) -> None:
        if self.cells is not None:
            self.finished.append(_HtmlRow(self.table, self.cells))
        self.cells = None
        self.pieces = None

    def rows(self, file: IO[bytes]) -> Iterator[_HtmlRow]:
        for chunk in text_chunks(file):
            try:
                self.feed(chunk)
            except AssertionError as error:  # how the parser reports a malformed declaration
                raise damaged() from error
            if len(self.rawdata) > MEGABYTE:  # an unclosed tag, which each chunk would search again
                raise row_too_long()
            while self.finished:
                yield self.finished.popleft()
        self.end_row()
        yield from self.finished


def html_sheets(file: IO[bytes], allowance: Allowance) -> Iterator[Sheet]:
    tables = groupby(_TableParser().rows(file), lambda row: row.table)
    for number, (_table, rows) in enumerate(tables, 1):
        merges = Merges(allowance)
        yield Sheet(_("Table %d") % number, merges.filled(_saved_rows(rows, merges, allowance)), allowance)


def _saved_rows(rows: Iterable[_HtmlRow], merges: Merges, allowance: Allowance) -> Iterator[NumberedRow]:
    # A row has no cell in a column that a taller cell above it reaches into.
    taken_until: dict[int, int] = {}  # by column: the last row that is reached
    for number, html_row in enumerate(rows, 1):
        row: Row = []
        place = 0
        for pieces, height, width in html_row.cells:
            first_place = place
            while taken_until.get(place, 0) >= number:
                place += 1
            if place > first_place:
                allowance.spend(place - first_place)

            put(row, place, " ".join("".join(pieces).split()))
            merges.add(number, place, height, width)
            if height > 1:
                columns = range(place, min(place + width, MOST_COLUMNS))
                allowance.spend(len(columns))
                taken_until.update(dict.fromkeys(columns, number + height - 1))
            place += width
        allowance.earn_for(row)
        yield number, row
