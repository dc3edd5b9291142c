"""Tables out. No cell that we write can act as a formula in a spreadsheet."""

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.words import UNTRANSLATED

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_FIGURE = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
_FORMULA_START = re.compile(r"[\t\r]|\s*[-+=@]")
# In a block of CSV text: a hyphen that is neither inside a word nor the sign of a cell's figure.
_LOOSE_MINUS = re.compile(r"-(?<!\w-)(?!(?<=,-)[0-9]+(?:\.[0-9]+)?[,\r])")
# In a block of CSV text: the start of any cell that might need the guard.
_SUSPECT = re.compile(r',(?:"?(?:\t|\s+[-+=@]|[=@])|"(?:[-+\s]|,\r)|[-+](?![0-9]+(?:\.[0-9]+)?,))')
# What a spreadsheet shows unchanged as a number: no leading zero or plus, and at most 15 digits.
_NUMBER = re.compile(r"-?(?=[0-9.]{1,15}$)(0|[1-9][0-9]*)(\.[0-9]+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_A_TITLE = re.compile(r"[\\/*?:\[\]']")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show _x0041_ as "A"
_LONGEST_TITLE = 31
_WIDEST_COLUMN = 48  # characters


def _without_language_marks(text: str) -> str:
    """The invisible marks around untranslated text are for pages. In a file they could hide a formula."""
    for mark in UNTRANSLATED:
        text = text.replace(mark, "")
    return text


def guard(cell: str) -> str:
    """Puts an apostrophe before anything that a spreadsheet would take for a formula."""
    cell = _without_language_marks(cell)
    if _FORMULA_START.match(cell) and not _FIGURE.fullmatch(cell):
        return "'" + cell
    return cell


def unguard(cell: str) -> str:
    return cell.removeprefix("'")


def csv_text(rows: Sequence[Sequence[str]]) -> str:
    text = _unguarded_csv(rows)
    if _may_need_guarding(text):
        return _unguarded_csv([[guard(cell) for cell in row] for row in rows])
    return text


def _unguarded_csv(rows: Sequence[Sequence[str]]) -> str:
    # Where no cell needs quotation marks, joining gives the same text several times faster.
    lines = list(map(",".join, rows))
    all_cells = ",".join(lines)
    has_comma_in_a_cell = all_cells.count(",") + 1 != sum(map(len, rows))
    needs_quotes = has_comma_in_a_cell or any(mark in all_cells for mark in '"\r\n')
    if all(lines) and not needs_quotes:
        return "\r\n".join(lines) + "\r\n"
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _may_need_guarding(text: str) -> bool:
    """Searching a whole block of CSV is far quicker than testing each cell, and usually finds nothing."""
    if any(mark in text for mark in UNTRANSLATED):
        return True
    if not any(sign in text for sign in '+=@\t"') and not _LOOSE_MINUS.search(text):
        return False
    with_commas_around_each_cell = "," + text.replace("\r\n", ",\r\n,")
    return _SUSPECT.search(with_commas_around_each_cell) is not None


def workbook_bytes(rows: Sequence[Sequence[str]], title: str) -> bytes:
    """One sheet whose first row is the header. Figures are numbers, shown with the decimals they have."""
    # Importing openpyxl costs every worker memory, and only staff download workbooks.
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    sheet = workbook.worksheets[0]
    title = _NOT_IN_A_TITLE.sub(" ", _workbook_text(title))[:_LONGEST_TITLE].strip()
    if title:
        sheet.title = title
    sheet.freeze_panes = "A2"

    for row_number, row in enumerate(rows, 1):
        for column, text in enumerate(row, 1):
            if _NUMBER.fullmatch(text):
                cell = sheet.cell(row_number, column, Decimal(text))
                places = len(text.partition(".")[2])
                cell.number_format = "#,##0." + "0" * places if places else "#,##0"
            elif text:
                cell = sheet.cell(row_number, column, _workbook_text(text))
                # These keep it text, even if it starts with "=" and someone edits the cell.
                cell.data_type = "s"
                cell.number_format = "@"
                cell.quotePrefix = True
                cell.font = Font(bold=row_number == 1)

    for column, cells in enumerate(zip_longest(*rows, fillvalue=""), 1):
        longest = max(len(text) for text in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 4, _WIDEST_COLUMN)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _workbook_text(text: str) -> str:
    text = _NOT_XML.sub("", _without_language_marks(text))
    return _LIKE_AN_ESCAPE.sub("_x005F_", text)


@contextmanager
def whole_file(path: Path, *, private: bool = False) -> Iterator[IO[str]]:
    """A UTF-8 file that appears whole or not at all. A private one can be read only by its owner."""
    if path.exists() and not path.is_file():
        raise Unreadable(_("This is a folder or a device. Give the name of a file."))
    path = Path(os.path.realpath(path))  # a link keeps pointing at the file
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    draft.touch(0o600 if private else 0o666, exist_ok=False)
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            if path.exists() and not private:
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
