"""A file or a pasted block as plain rows of cells, and those rows carried from one page to the next."""

import csv
import io
import json
import re
from collections.abc import Iterable
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.formats.decimal_commas import has_decimal_commas, with_decimal_point
from tariffs.formats.exports import unguard
from tariffs.formats.tables import ACROSS, Cell, Row, copied, error_in, open_sheets, shown

from .cells import is_figure
from .headings import DATE_OR_YEAR

MEGABYTES = 2
MOST_ROWS = 10_000
MOST_COLUMNS = 100
MOST_CELLS = 40_000
LONGEST_CELL = 1000
LONGEST_TEXT = 400_000  # characters, in a pasted block or in all of a file's cells
_PLAIN_FIGURE = re.compile(r"-?\d+(?:[.,\s]\d{3})*(?:[.,]\d+)?")
_MONEY = r"(?:\$ ?[\d,]*\.?\d+|-?[\d,]*\.\d\d+|-?[\d.]+%)"


class Page(NamedTuple):
    """One sheet of a workbook, a text file, or a pasted block. Blank rows are kept, for their numbers."""

    name: str
    rows: list[Row]
    is_hidden: bool = False
    has_commas: bool = False  # between its cells, so that an unquoted 1,234.50 falls into two


def _tidied(cell: str) -> str:
    if copied(cell) == ACROSS:
        return ""
    if error_in(cell) or shown(cell) != cell:
        return cell
    return unguard(" ".join(cell.split()))[:LONGEST_CELL]


def _with_decimal_points(rows: list[Row]) -> list[Row]:
    figures = [cell for row in rows for cell in row if _PLAIN_FIGURE.fullmatch(cell.strip("$% "))]
    if not has_decimal_commas((cell.strip("$% ") for cell in figures), ";"):
        return rows
    mended = {cell: with_decimal_point(cell) for cell in figures}
    return [[mended.get(cell, cell) for cell in row] for row in rows]


def within_limits(pages: Iterable[tuple[Page, Iterable[Row]]]) -> list[Page]:
    """Each page, filled with its rows. Reading stops as soon as there is too much."""
    filled = []
    rows = cells = characters = 0
    for page, source in pages:
        for row in source:
            tidy = [_tidied(cell) for cell in row]
            while tidy and not tidy[-1]:
                tidy.pop()
            rows, cells, characters = rows + 1, cells + len(tidy), characters + sum(map(len, tidy))
            if (
                rows > MOST_ROWS
                or len(tidy) > MOST_COLUMNS
                or cells > MOST_CELLS
                or characters > LONGEST_TEXT
            ):
                message = _(
                    "That is too large. The limits are %(rows)d rows, %(columns)d columns, %(cells)d cells "
                    "and %(text)d characters. Copy the table of rates by itself."
                )
                limits = {
                    "rows": MOST_ROWS,
                    "columns": MOST_COLUMNS,
                    "cells": MOST_CELLS,
                    "text": LONGEST_TEXT,
                }
                raise Unreadable(message % limits)
            page.rows.append(tidy)
        filled.append(page)
    return filled


def _without_blank_end(rows: Iterable[Row]) -> Iterable[Row]:
    """A spreadsheet can save a million empty rows after the last one."""
    blanks = 0
    for row in rows:
        if any(row):
            yield from ([] for _blank in range(blanks))
            yield row
            blanks = 0
        else:
            blanks += 1


def from_file(file: IO[bytes]) -> list[Page]:
    delimiters = []

    def sheets() -> Iterable[tuple[Page, Iterable[Row]]]:
        for sheet in open_sheets(file, megabytes=MEGABYTES):
            delimiters.append(sheet.delimiter)
            page = Page(sheet.name, [], sheet.is_hidden, sheet.delimiter == ",")
            yield page, () if sheet.is_hidden else _without_blank_end(sheet.rows)

    pages = within_limits(sheets())
    for page, delimiter in zip(pages, delimiters, strict=True):
        if delimiter == ";":  # in any other file, 24,51 is a slip
            page.rows[:] = _with_decimal_points(page.rows)
    return pages


def _cells_of_prose(line: str) -> Row:
    """Text copied from a PDF or an email has only spaces between its columns."""
    if re.search(r"\S {2,}\S", line):
        return re.split(r" {2,}", line.strip())
    if figures := re.search(rf"(?:(?:^| ){_MONEY})+$", line.strip()):
        return [line.strip()[: figures.start()], *re.findall(_MONEY, figures[0])]
    heading = rf"(?:current|existing|proposed(?: {DATE_OR_YEAR})?|new|{DATE_OR_YEAR})(?: rates?)?"
    if headings := re.search(rf"(?:(?:^| ){heading}){{2,}}$", line.strip(), re.I):
        return [line.strip()[: headings.start()], *re.findall(heading, headings[0], re.I)]
    return [line]


def from_paste(text: str) -> list[Page]:
    if len(text) > LONGEST_TEXT:
        raise Unreadable(_("That is too much to paste. The limit is %d characters.") % LONGEST_TEXT)
    text = text.strip("\r\n")
    lines = text.splitlines()
    if "\t" in text:
        # Excel quotes a cell that holds an inch mark or a line break. Other programs never quote.
        try:
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
        except csv.Error:
            raise Unreadable(_("That is not a block of cells. Copy it from a spreadsheet.")) from None
    elif all(is_figure(line.strip()) for line in lines if line.strip()):
        rows = [[line] for line in lines]
    elif any(re.search(rf"[^,;|\s] +{_MONEY}\s*$", line[-LONGEST_CELL:]) for line in lines):
        rows = [_cells_of_prose(line[:LONGEST_CELL]) for line in lines]
    else:
        return from_file(io.BytesIO(text.encode()))
    return within_limits([(Page("", []), rows)])


def _packed(cell: str) -> object:
    if error_in(cell):
        return {"text": cell, "is_error": True}
    return cell if shown(cell) == cell else {"text": cell, "shown": shown(cell)}


def _unpacked(packed: object) -> str:
    if not isinstance(packed, dict):
        return str(packed)
    cell = Cell(str(packed["text"])[:LONGEST_CELL])
    cell.shown, cell.is_error = str(packed.get("shown", ""))[:LONGEST_CELL], bool(packed.get("is_error"))
    return cell


def as_text(pages: list[Page]) -> str:
    """For a hidden field, so that nothing waits on the server while staff look at the table."""
    packed = [page._replace(rows=[list(map(_packed, row)) for row in page.rows]) for page in pages]  # type: ignore[arg-type]
    return json.dumps(packed, separators=(",", ":"), ensure_ascii=False)


def from_text(text: str) -> list[Page]:
    try:
        return within_limits(
            (
                Page(str(name), [], bool(is_hidden), bool(has_commas)),
                (list(map(_unpacked, row)) for row in rows),
            )
            for name, rows, is_hidden, has_commas in json.loads(text)
        )
    except (ValueError, TypeError, KeyError, RecursionError):
        raise Unreadable(_("The table did not come back whole. Paste or upload it again.")) from None
