"""The top of an uploaded table, with what each column was taken for. components/first_rows.html shows it."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

_ROWS = 5
_LONGEST_CELL = 40


class Offer(NamedTuple):
    """A radio button over a column, or a line of its menu. Choosing it sends `name` with `value`."""

    name: str
    value: str
    label: str
    is_chosen: bool


class Heading(NamedTuple):
    text: str
    role: str = ""  # what the column was taken for, where no chosen offer says so
    offers: tuple[Offer, ...] = ()
    menu: tuple[Offer, ...] = ()  # of roles, where there are too many for buttons

    @property
    def is_used(self) -> bool:
        return bool(self.role) or any(offer.is_chosen for offer in self.offers)


class FirstRows(NamedTuple):
    sheet: str
    headings: list[Heading]
    rows: list[tuple[int, list[str]]]  # each with the number that a spreadsheet shows beside it


def first_rows(sheet: str, headings: list[Heading], rows: Iterable[tuple[int, Sequence[str]]]) -> FirstRows:
    """The first few rows, each as wide as the headings and with its long cells cut short."""
    width = len(headings)
    shown_rows = []
    for number, row in islice(rows, _ROWS):
        cells = [_shortened(cell) for cell in row[:width]]
        shown_rows.append((number, cells + [""] * (width - len(cells))))
    return FirstRows(sheet, headings, shown_rows)


def _shortened(cell: str) -> str:
    if len(cell) > _LONGEST_CELL:
        return f"{cell[:_LONGEST_CELL]}…"
    return cell
