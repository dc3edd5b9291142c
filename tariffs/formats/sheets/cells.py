"""Cells and rows. Whatever a file was saved as, each of its cells comes out as text."""

from datetime import datetime

from django.utils.translation import gettext as _

MOST_COLUMNS = 250
MOST_SHEET_ROWS = 1_048_576
DOWN, ACROSS = "down", "across"
EPOCH = datetime(1899, 12, 30)  # a spreadsheet saves a date as the count of days since this one
_NO_VALUE = "#FORMULA!"
_LONGEST_ERROR = 20

Row = list[str]
NumberedRow = tuple[int, Row]  # with the number that a spreadsheet shows beside it


class Cell(str):
    """Text about which there is more to know. Most cells are plain `str`, so ask through the functions."""

    shown = ""
    copied = ""
    is_error = False


def shown(cell: str) -> str:
    """What the spreadsheet shows: "1.57" for a cell that holds "1.5732" but shows two places."""
    if isinstance(cell, Cell) and cell.shown:
        return cell.shown
    return cell


def copied(cell: str) -> str:
    """DOWN or ACROSS for the copies that fill a merged range. Blank for any other cell."""
    if isinstance(cell, Cell):
        return cell.copied
    return ""


def error_in(cell: str) -> str:
    """A sentence for a formula with no saved value, or for an error such as #REF!. Otherwise blank."""
    if not isinstance(cell, Cell) or not cell.is_error:
        return ""
    if cell == _NO_VALUE:
        return _("This cell's formula has no saved value. Open the file in a spreadsheet, and save it again.")
    return _("This cell shows the error %s.") % cell


def error_cell(code: str = "") -> Cell:
    """Without a code, it stands for a formula with no saved value."""
    cell = Cell(code[:_LONGEST_ERROR] or _NO_VALUE)
    cell.is_error = True
    return cell


def copy_of(cell: str, direction: str) -> Cell:
    copy = Cell(cell)
    copy.copied = direction
    if isinstance(cell, Cell):
        copy.shown = cell.shown
        copy.is_error = cell.is_error
    return copy


def trimmed(cells: Row) -> Row:
    """Removes the blank cells at the end of a row, in place."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


def put(row: Row, place: int, text: str) -> None:
    """Sets a cell, and lengthens the row if need be.

    One column past the limit is kept, so that a table which is too wide can be refused.
    """
    if place == len(row) and place <= MOST_COLUMNS:
        row.append(text)
    elif text and 0 <= place <= MOST_COLUMNS:
        row += [""] * (place + 1 - len(row))
        row[place] = text
