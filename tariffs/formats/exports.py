"""Tables out. No cell that we write can act as a formula in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

_FIGURE = re.compile(r"[-+]?\d+(\.\d+)?")
_FORMULA_START = re.compile(r"[\t\r]|\s*[-+=@]")
# In a block of CSV text: the start of any cell that might need the guard.
_SUSPECT = re.compile(r',(?:"(?:[\t\r]|\s*[-+=@])|\t|[^\S\t]+[-+=@]|[=@]|[-+](?!\d+(?:\.\d+)?,))')


def guard(cell: str) -> str:
    return "'" + cell if _FORMULA_START.match(cell) and not _FIGURE.fullmatch(cell) else cell


def unguard(cell: str) -> str:
    return cell.removeprefix("'")


def _plain_csv(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def csv_text(rows: Sequence[Sequence[str]]) -> str:
    text = _plain_csv(rows)
    # One search of the whole block is far quicker than a test of each cell, and usually finds nothing.
    if _SUSPECT.search("," + text.replace("\r\n", ",\r\n,")):
        return _plain_csv([guard(cell) for cell in row] for row in rows)
    return text


def workbook_bytes(rows: Sequence[Sequence[str]], title: str) -> bytes:
    """One sheet whose first row is the header. Figures are numbers, shown with the decimals they have."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    for row_number, row in enumerate(rows, 1):
        for column, text in enumerate(row, 1):
            if _FIGURE.fullmatch(text):
                cell = sheet.cell(row_number, column, Decimal(text))
                cell.number_format = ("#,##0." + "0" * len(text.partition(".")[2])).rstrip(".")
            elif text:
                cell = sheet.cell(row_number, column, ILLEGAL_CHARACTERS_RE.sub("", text))
                cell.data_type, cell.number_format, cell.quotePrefix = "s", "@", True
                cell.font = Font(bold=row_number == 1)
    for column, cells in enumerate(zip(*rows, strict=True), 1):
        sheet.column_dimensions[get_column_letter(column)].width = min(48, max(map(len, cells)) + 4)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()
