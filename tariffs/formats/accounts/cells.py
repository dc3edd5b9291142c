"""Single cells, as billing systems and spreadsheets write them."""

from datetime import date

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.reading import LONGEST_VALUE, read_date
from tariffs.formats.exports import unguard
from tariffs.formats.tables import Row, restore_size
from tariffs.formats.usage.stamps import is_month, read_stamp


def cell_at(row: Row, place: int) -> str:
    """Trimmed, and blank where a row stops short."""
    return row[place].strip() if place < len(row) else ""


def filled_cells(rows: list[Row], place: int) -> list[str]:
    cells = (cell_at(row, place) for row in rows)
    return [cell for cell in cells if cell]


def typed(cell: str) -> str:
    """A cell as an answer. One character over the limit is kept, so that the engine refuses it."""
    return unguard(cell.strip())[: LONGEST_VALUE + 1]


def is_choice(question: Question, text: str) -> bool:
    try:
        return question.find(restore_size(question, text)) is not None
    except Unreadable:
        return False


def rough_number(cell: str) -> float:
    """Quick enough for every row, and good enough for a check, but never for a bill. Zero if it is none."""
    try:
        return float(cell.replace(",", ""))
    except ValueError:
        return 0


def read_day(text: str, *, or_month: bool = True, day_first: bool = False) -> date:
    """A month stands for its middle day."""
    if not is_month(text):
        return read_stamp(text, day_first).date()
    if or_month:
        return read_stamp(text).date().replace(day=15)
    return read_date(text)
