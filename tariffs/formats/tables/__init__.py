"""The one way to open a table, whatever it was saved as: CSV, xlsx, xls, ods, HTML, Excel's XML, or a zip.

    for sheet in open_sheets(file, megabytes=25, is_header=is_header):
        table = find_table(sheet, is_header)  # None for a cover sheet
        for number, row in table.numbered(): ...

`open_sheets` gives every `Sheet`, hidden ones too. Rows are streamed and can be read once, so finish with
one sheet before taking the next. `find_table` skips titles, and joins two rows of headings into one
("Usage" over "CCF" is "Usage CCF"). For any other layout, walk `sheet.numbered`.

Every cell is text, with dates in ISO form and numbers in full. A cell that shows 12% is "12%", and so with
00123 and "420 cu ft". Where there is more to know, the text is a `Cell`, and these tell it:

    shown(cell)      "1.57" for a cell that holds "1.5732" but shows less; otherwise the cell itself
    error_in(cell)   a sentence for a formula with no saved value, or for an error such as #REF!
    copied(cell)     DOWN or ACROSS for the copies that fill a merged range; "" for its first cell

A `Sheet` has both kinds of copy. A `Table` keeps those that go DOWN and blanks those that go ACROSS.
`strip()` and the like return plain text, so ask first. `Cell`s survive pickling. A CSV file has none.
"""

from ..sheets.cells import ACROSS, DOWN, MOST_COLUMNS, Cell, NumberedRow, Row, copied, error_in, shown
from ..sheets.sheet import Sheet
from .columns import Column
from .finding import find_table, open_sheets, read_table, too_wide
from .header_search import ROWS_ABOVE_HEADER, IsHeader
from .headings import join_headings, unspread
from .sizes import restore_size
from .table import Table

__all__ = [
    "ACROSS", "DOWN", "MOST_COLUMNS", "ROWS_ABOVE_HEADER", "Cell", "Column", "IsHeader", "NumberedRow", "Row",
    "Sheet", "Table", "copied", "error_in", "find_table", "join_headings", "open_sheets", "read_table",
    "restore_size", "shown", "too_wide", "unspread",
]  # fmt: skip
