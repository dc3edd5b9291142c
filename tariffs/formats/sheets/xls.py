"""Excel's workbooks from before 2007, read with xlrd."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import xlrd
import xlrd.sheet

from tariffs.engine.errors import Unreadable

from .cells import EPOCH, NumberedRow, Row, error_cell, put
from .compound_file import workbook_stream
from .merges import Merges
from .number_formats import BUILT_IN_FORMATS, EPOCH_1904, number_cell
from .problems import damaged, locked, too_many_cells
from .sheet import Allowance, Sheet

MOST_CELLS = 1_500_000  # in one sheet, which is held in memory whole
_WORKSHEET = 0x10  # the kind of section that a sheet's first record must announce


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """xlrd meets a damaged file with whatever exception comes first, even a failed assertion."""
    try:
        yield
    except Unreadable:
        raise
    except Exception as error:
        if str(error) == "Workbook is encrypted":
            raise locked() from error
        raise damaged() from error


class _SparseSheet(xlrd.sheet.Sheet):
    """Keeps only the rows that hold something. xlrd's own sheet makes room for all up to the farthest."""

    def __init__(self, book: Any, index: int) -> None:
        super().__init__(book, book._position, book.sheet_names()[index], index)
        self.workbook = book
        self.saved_rows: dict[int, Row] = {}
        self.cell_count = 0

    def put_cell_ragged(self, rowx: int, colx: int, ctype: int | None, value: Any, xf_index: Any) -> None:
        """xlrd calls this for each cell that it reads."""
        text = self._cell_text(ctype, value, xf_index)
        if not text:
            return
        row = self.saved_rows.setdefault(rowx + 1, [])
        self.cell_count += max(colx + 1 - len(row), 0)
        if self.cell_count > MOST_CELLS:
            raise too_many_cells()
        put(row, colx, text)

    def handle_hlink(self, data: bytes) -> None:
        """Links are not needed, and xlrd would visit every cell that one covers."""

    def handle_quicktip(self, data: bytes) -> None:
        """This is the tip that a link shows."""

    def _cell_text(self, kind: int | None, value: Any, style: int) -> str:
        if kind is None:  # a number, which its format may make a date
            epoch = EPOCH_1904 if self.workbook.datemode else EPOCH
            return number_cell(value, self._format_code(style), epoch)
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(value, "#N/A"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return "True" if value else "False"
        return str(value).strip()

    def _format_code(self, style: int) -> str:
        if style >= len(self.workbook.xf_list):
            return ""
        number = self.workbook.xf_list[style].format_key
        saved = self.workbook.format_map.get(number)
        if saved and saved.format_str:
            return str(saved.format_str)
        return BUILT_IN_FORMATS.get(number, "")


def xls_sheets(file: IO[bytes], allowance: Allowance) -> Iterator[Sheet]:
    with _refusing_damage():
        stream = workbook_stream(file.read())
        book: Any = xlrd.open_workbook(
            file_contents=stream,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )

    starts = book._sh_abs_posn  # where each sheet's records begin
    if len(set(starts)) < len(starts):  # one large sheet would be read over and over
        raise damaged()
    for index, start in enumerate(starts):
        # These are the steps of xlrd's Book.get_sheet, which cannot be given another class of sheet.
        with _refusing_damage():
            book._position = start
            book.getbof(_WORKSHEET)
            sheet = _SparseSheet(book, index)
            sheet.read(book)
        yield Sheet(sheet.name, _rows(sheet, allowance), allowance, is_hidden=sheet.visibility != 0)


def _rows(sheet: _SparseSheet, allowance: Allowance) -> Iterator[NumberedRow]:
    merges = Merges(allowance)
    for top, below, left, beside in sheet.merged_cells:  # counted from zero, with each end left out
        merges.add(top + 1, left, height=below - top, width=beside - left)
    for row in sheet.saved_rows.values():
        allowance.earn_for(row)
    return merges.filled(sorted(sheet.saved_rows.items()))
