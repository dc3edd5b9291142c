"""Rows with a figure but no date. One is left out unasked only if the file shows that it is not usage."""

import re
from bisect import bisect_left
from calendar import month_abbr, month_name
from collections import defaultdict
from collections.abc import Callable
from difflib import get_close_matches
from itertools import accumulate
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import Interval
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number
from tariffs.engine.words import quoted

from ..labels import read_label
from ..tables import Row
from ..tables.evidence import agree
from ..vocabulary import Idea
from .decisions import Decisions, PossibleAnswer, first_few
from .series import Point, in_gallons
from .stamps import YEAR, is_month, month_in

MOST_UNDATED = 5_000  # rows that nothing calls a total
_MONTHS = [name.lower() for name in (*month_name[1:], *month_abbr[1:])]
_ONLY_NUMBERS = re.compile(r"\d[\d/.:\s-]*\d")

_FigureReader = Callable[[str], tuple[Number, str] | None]


class UndatedRow(NamedTuple):
    sheet: str
    row: int
    figure: str


def is_named_as_other(date_cell: str, row: Row) -> bool:
    """Whether the row's own words call it a total, an average, an account's number or the like."""
    in_place_of_date = read_label(date_cell)
    if in_place_of_date.words and in_place_of_date.is_plain:
        return True
    if in_place_of_date.has(Idea.TOTAL, Idea.AVERAGE):
        return True
    if is_mistyped_date(date_cell):
        return False  # "Total water" in another cell may only name the meter.
    return any(read_label(cell).has(Idea.TOTAL, Idea.AVERAGE) for cell in row if cell[:1].isalpha())


def is_mistyped_date(text: str) -> bool:
    """Such as "Febuary 2024" or "3/152024". A year or a month alone may head a total."""
    if not text or len(text) > 40 or YEAR.fullmatch(text) or month_in(text):
        return False
    words = re.findall(r"[^\W\d]+", text.lower())
    if not words:
        return bool(_ONLY_NUMBERS.fullmatch(text))
    if is_month(text) and month_in(words[0]):
        return False
    # A number beside the word makes a date likelier, so the word need not be as near a month's name.
    likeness = 0.6 if re.search(r"\d", text) else 0.8
    return len(words) == 1 and bool(get_close_matches(words[0], _MONTHS, 1, likeness))


def unreadable_date(text: str) -> Unreadable:
    message = _("%s is not a date and time that we can read. Write it like 2024-07-01 13:00.")
    return Unreadable(message % quoted(text))


def without_sums(
    undated: list[UndatedRow], points: list[Point], figure_in: _FigureReader
) -> list[UndatedRow]:
    """Those that are not the sum of the rows above them, the rows below them, or the whole sheet."""
    if not undated:
        return []
    points_by_sheet = defaultdict(list)
    for point in points:
        points_by_sheet[point.tags.sheet].append(point)
    undated_by_sheet = defaultdict(list)
    for each in undated:
        undated_by_sheet[each.sheet].append(each)

    unexplained = []
    for sheet, rows in undated_by_sheet.items():
        numbers = [point.row for point in points_by_sheet[sheet]]
        running = list(accumulate((point.value for point in points_by_sheet[sheet]), initial=0))
        # The undated rows cut the sheet into runs. These are the places where each run starts and ends.
        edges = [0, *(bisect_left(numbers, each.row) for each in rows), len(numbers)]
        for at, each in enumerate(rows):
            runs = [(edges[at], edges[at + 1]), (edges[at + 1], edges[at + 2]), (0, len(numbers))]
            # To equal a single row proves nothing.
            sums = [running[end] - running[start] for start, end in runs if end - start > 1]
            figure = figure_in(each.figure)
            if figure and figure[0] and not any(agree(float(figure[0]), float(total)) for total in sums):
                unexplained.append(each)
    return unexplained


def above_every_reading(
    undated: list[UndatedRow], highest: Number, figure_in: _FigureReader
) -> list[UndatedRow]:
    """Leaving out any other reading loses no water, since those on either side of it still give it all."""
    above = []
    for each in undated:
        figure = figure_in(each.figure)
        if figure and figure[0] > highest:
            above.append(each)
    return above


def ask_about_undated(undated: list[UndatedRow], intervals: list[Interval], decisions: Decisions) -> None:
    """Nothing tells which bill such a row belongs in, so all that a resident can do here is leave it out."""

    def describe(each: UndatedRow) -> str:
        row = _("row %d") % each.row
        return f"{each.sheet} {row}, {quoted(each.figure)}".strip()

    question = _(
        "Some rows have a figure but no date: %s. "
        "If they are water that you used, give each its date and send the file again."
    ) % first_few(undated, describe)
    total = sum(interval.gallons for interval in intervals)
    decisions.ask(
        "undated_rows", question, [PossibleAnswer("skip", _("Leave them out"), in_gallons(total, 1))]
    )
