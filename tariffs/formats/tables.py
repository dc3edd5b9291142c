"""The one reader of tables: CSV and workbooks, as people really save them. Every cell comes out as text."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, time
from itertools import chain, islice
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_date

from .text import MEGABYTE, check_size, encoding_of

ROWS_ABOVE_HEADER = 50
MOST_COLUMNS = 250
LONGEST_LINE = 100_000
LINES_IN_A_CELL = 50
MOST_EXPANSION = 6  # times the limit on the file's size
# Sheets compress about tenfold. A workbook built to exhaust memory compresses a thousandfold.
MOST_COMPRESSION = 100
MOST_SHEET_ROWS = 1_048_576
_DELIMITERS = ",;\t|"
_CHUNK = 16 * 1024

Row = list[str]
IsHeader = Callable[[Row], bool]


class Table(NamedTuple):
    header: Row
    rows: Iterator[Row]  # read lazily; blank rows are kept, so that row numbers stay true
    first_row: int  # the number that a spreadsheet shows beside the first of `rows`
    delimiter: str = ""  # blank for a workbook

    def numbered(self) -> Iterator[tuple[int, Row]]:
        """The rows that hold something, trimmed, and padded to the header's width."""
        for number, row in enumerate(self.rows, self.first_row):
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield number, cells + [""] * (len(self.header) - len(cells))


def read_table(file: IO[bytes], is_header: IsHeader, *, megabytes: int, wanted: str) -> Table:
    """The table under the first row that `is_header` accepts. `wanted` describes it, for a refusal."""
    check_size(file, megabytes)
    magic = file.read(4)
    file.seek(0)
    if magic == b"\xd0\xcf\x11\xe0":
        raise Unreadable(_("This is an old or password-protected workbook. Save it as .xlsx or CSV."))
    sheets: Iterable[tuple[Iterator[Row], str]]
    if magic == b"PK\x03\x04":
        sheets = ((rows, "") for rows in _sheets(file, megabytes))
    else:
        sheets = [_delimited(file, is_header)]
    for rows, delimiter in sheets:
        for number, row in enumerate(islice(rows, ROWS_ABOVE_HEADER), 1):
            header = _headings(row)
            if is_header(header):
                if len(header) > MOST_COLUMNS:
                    raise Unreadable(_("The file has too many columns. The limit is %d.") % MOST_COLUMNS)
                return Table(header, rows, number + 1, delimiter)
    raise Unreadable(
        _("No row of column headings was found in the first %(rows)d rows. %(wanted)s")
        % {"rows": ROWS_ABOVE_HEADER, "wanted": wanted}
    )


def _headings(row: Row) -> Row:
    """Cut just past the limit. A spreadsheet can save thousands of empty cells after the last column."""
    cells = [cell.strip() for cell in row[: MOST_COLUMNS + 1]]
    return _trimmed(cells) if len(row) > MOST_COLUMNS and not any(row[MOST_COLUMNS:]) else cells


def _trimmed(cells: Row) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimited(file: IO[bytes], is_header: IsHeader) -> tuple[Iterator[Row], str]:
    chunks = _chunks_of_lines(file, encoding_of(file))
    head = list(chain.from_iterable(islice(chunks, 4)))

    def fit(delimiter: str) -> tuple[int, int, int]:
        """The rows have their say too: a title can hold a comma, and so can a lone column's figures."""
        rows = [_parse_line(line, delimiter) for line in head[: 2 * ROWS_ABOVE_HEADER]]
        width = max((len(row) for row in rows[:ROWS_ABOVE_HEADER] if is_header(_headings(row))), default=0)
        return min(width, 2), sum(len(row) == width for row in rows), width

    delimiter = max(_DELIMITERS, key=fit)
    return chain.from_iterable(_parse_chunks(chain([head], chunks), delimiter)), delimiter


def _chunks_of_lines(file: IO[bytes], encoding: str) -> Iterator[list[str]]:
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    unfinished = ""
    while data := file.read(_CHUNK):
        text, newline, unfinished = (unfinished + decoder.decode(data)).rpartition("\n")
        lines = io.StringIO(text + newline).readlines()
        # Only the first line can have begun in an earlier chunk, so only it can be longer than one.
        if max(map(len, [unfinished, *lines[:1]])) > LONGEST_LINE:
            raise Unreadable(_("A line is too long. The limit is %d characters.") % LONGEST_LINE)
        if lines:
            yield lines
    if last := (unfinished + decoder.decode(b"", final=True)).rstrip("\x1a"):
        yield [last]


def _parse(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _parse_line(line: str, delimiter: str) -> Row:
    try:
        return next(_parse([line.rstrip("\n")], delimiter, strict=False), [])
    except csv.Error:
        return [line]


def _parse_chunks(chunks: Iterator[list[str]], delimiter: str) -> Iterator[list[Row]]:
    waiting: list[str] = []
    for chunk in chunks:
        lines = waiting + chunk
        try:
            rows = list(_parse(lines, delimiter))
        except csv.Error:
            rows = []
        if len(rows) == len(lines):
            waiting = []
        else:
            rows, waiting = _parse_carefully(lines, delimiter, spare=LINES_IN_A_CELL)
        yield rows
    yield _parse_carefully(waiting, delimiter, spare=0)[0]


def _parse_carefully(lines: list[str], delimiter: str, spare: int) -> tuple[list[Row], list[str]]:
    """A quoted cell may hold line breaks, but a stray quotation mark must not swallow the rows below it."""
    rows = []
    at = 0
    while at < len(lines) - spare:
        try:
            row = next(_parse(lines[at : at + LINES_IN_A_CELL], delimiter))
        except csv.Error:
            row = _parse_line(lines[at], delimiter)
        # An inch mark further down can close a stray quote. The lines in between then look like whole rows.
        breaks = sum(cell.count("\n") for cell in row)
        if breaks and all(line.count(delimiter) >= len(row) - 1 > 0 for line in lines[at : at + breaks + 1]):
            row, breaks = _parse_line(lines[at], delimiter), 0
        rows.append(row)
        at += breaks + 1
    return rows, lines[at:]


def _sheets(file: IO[bytes], megabytes: int) -> Iterator[Iterator[Row]]:
    import openpyxl  # slow to import, and most workers never need it

    try:
        with zipfile.ZipFile(file) as archive:
            _check_expansion(archive.infolist(), megabytes * MOST_EXPANSION)
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    except Unreadable:
        raise
    except Exception as error:  # openpyxl lets its parsers' errors through, of many kinds
        raise _damaged() from error
    for sheet in workbook.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs write a wrong size
            yield _sheet_rows(sheet.iter_rows(values_only=True))


def _check_expansion(members: list[zipfile.ZipInfo], megabytes: int) -> None:
    # Only these two methods are unpacked a piece at a time, and never past the size that they declare.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise _damaged()
    if sum(member.file_size for member in members) > megabytes * MEGABYTE:
        raise Unreadable(_("The workbook unpacks to more than %d MB. Save it as CSV.") % megabytes)
    if sum(m.file_size for m in members if m.file_size > MOST_COMPRESSION * m.compress_size) > 2 * MEGABYTE:
        raise Unreadable(
            _("The workbook unpacks to over %d times its size. Save it as CSV.") % MOST_COMPRESSION
        )


def _damaged() -> Unreadable:
    return Unreadable(_("This is not an .xlsx workbook, or it is damaged. Save it again as .xlsx or CSV."))


def _sheet_rows(rows: Iterable[tuple[object, ...]]) -> Iterator[Row]:
    try:
        for row in islice(rows, MOST_SHEET_ROWS):
            yield _trimmed([_cell_text(value) for value in row[: MOST_COLUMNS + 1]])
    except Exception as error:
        raise _damaged() from error


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that a spreadsheet shows
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else str(value)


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
