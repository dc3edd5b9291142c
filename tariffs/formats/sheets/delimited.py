"""Text with commas, semicolons, tabs or bars between its cells, read a chunk at a time."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from ..text import encoding_of
from .cells import Row
from .sheet import Allowance, Sheet

LONGEST_LINE = 100_000
LINES_IN_A_CELL = 50
_DELIMITERS = ",;\t|"
_CHUNK = 16 * 1024
_CHUNKS_TRIED = 4
_LINES_TRIED = 100
_END_OF_FILE = "\x1a"  # as programs for DOS mark it


def delimited_sheet(file: IO[bytes], is_header: Callable[[Row], bool] | None, allowance: Allowance) -> Sheet:
    chunks = _chunks_of_lines(file, encoding_of(file))
    first_lines = list(chain.from_iterable(islice(chunks, _CHUNKS_TRIED)))
    tried = first_lines[:_LINES_TRIED]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _fit(tried, delimiter, is_header))
    rows = chain.from_iterable(_parse_chunks(chain([first_lines], chunks), delimiter))
    return Sheet("", enumerate(rows, 1), allowance, delimiter, unnumbered=rows)


def _fit(lines: list[str], delimiter: str, is_header: Callable[[Row], bool] | None) -> tuple[int, int, int]:
    """How well a delimiter suits the lines. The greatest is the best.

    Above all it should give headings, in more than one column. Then as many rows as possible should be as
    wide as those, because a title can hold a comma, and so can a lone column's figures.
    """
    rows = [_parse_line(line, delimiter) for line in lines]
    rows_of_width = Counter(len(row) for row in rows)
    header_widths = {len(row) for row in rows if is_header is None or is_header(row)}
    width = max(header_widths, key=lambda width: (width > 1, rows_of_width[width], width), default=0)
    return min(width, 2), rows_of_width[width], width


def _chunks_of_lines(file: IO[bytes], encoding: str) -> Iterator[list[str]]:
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    unfinished = ""
    while data := file.read(_CHUNK):
        text, newline, unfinished = (unfinished + decoder.decode(data)).rpartition("\n")
        lines = io.StringIO(text + newline).readlines()
        # Only the first line can have begun in an earlier chunk, so only it can be longer than one.
        if len(unfinished) > LONGEST_LINE or (lines and len(lines[0]) > LONGEST_LINE):
            raise Unreadable(_("A line is too long. The limit is %d characters.") % LONGEST_LINE)
        if lines:
            yield lines
    last_line = (unfinished + decoder.decode(b"", final=True)).rstrip(_END_OF_FILE)
    if last_line:
        yield [last_line]


def _parse(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _parse_line(line: str, delimiter: str) -> Row:
    try:
        return next(_parse([line.rstrip("\n")], delimiter, strict=False), [])
    except csv.Error:
        return [line]


def _parse_chunks(chunks: Iterator[list[str]], delimiter: str) -> Iterator[list[Row]]:
    """Nearly always each line is one row, and a whole chunk can be parsed at once."""
    left_over: list[str] = []
    for chunk in chunks:
        lines = left_over + chunk
        try:
            rows = list(_parse(lines, delimiter))
        except csv.Error:
            rows = []
        if len(rows) == len(lines):
            left_over = []
        else:
            # The last lines wait for the next chunk, in case a cell runs on into it.
            rows, left_over = _parse_row_by_row(lines, delimiter, stop=len(lines) - LINES_IN_A_CELL)
        yield rows
    rows, left_over = _parse_row_by_row(left_over, delimiter, stop=len(left_over))
    yield rows


def _parse_row_by_row(lines: list[str], delimiter: str, stop: int) -> tuple[list[Row], list[str]]:
    """The rows that begin before line `stop`, and the lines that are left over.

    A quoted cell may hold line breaks, but a stray quotation mark must not swallow the rows below it.
    """
    rows = []
    start = 0
    while start < stop:
        try:
            row = next(_parse(lines[start : start + LINES_IN_A_CELL], delimiter))
        except csv.Error:
            row = _parse_line(lines[start], delimiter)
        line_count = 1 + sum(cell.count("\n") for cell in row)

        # An inch mark further down can close a stray quote. The lines in between then look like whole rows.
        if line_count > 1 and len(row) > 1:
            own_lines = lines[start : start + line_count]
            if all(line.count(delimiter) >= len(row) - 1 for line in own_lines):
                row = _parse_line(lines[start], delimiter)
                line_count = 1
        rows.append(row)
        start += line_count
    return rows, lines[start:]
