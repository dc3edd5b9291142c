"""Which rows of an accounts file are totals, and not accounts."""

import re
from collections.abc import Iterator
from itertools import compress
from math import isfinite
from operator import itemgetter

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number
from tariffs.engine.reading import read_signed
from tariffs.formats.labels import read_label
from tariffs.formats.tables import Row
from tariffs.formats.tables.evidence import agree, mostly
from tariffs.formats.vocabulary import Idea

from .cells import cell_at
from .evidence import USAGE
from .layout import Layout

# A label that can be nothing else. Many a business's name begins with "Total".
_TOTAL_OF = re.compile(
    r"(?i)\b(sub[ -]?)?totals?\W*$|^\W*((sub-?|grand )total|totals?( (for|of|by) | ?[:(-]))|:$"
)
# A quick sieve, since reading every account's name as a label would take longer than pricing it.
_SUM_WORD = re.compile("|".join(f"{Idea.TOTAL.value}, {Idea.AVERAGE.value}".split(", ")))
_LABELS = 3  # the cells of a row in which a total's label is looked for


def _is_sum(cell: str) -> bool:
    return bool(_SUM_WORD.search(cell.lower())) and read_label(cell).has(Idea.TOTAL, Idea.AVERAGE)


def _amount(cell: str) -> float:
    """Rough, and so quick enough for every row."""
    try:
        return float(cell.replace(",", ""))
    except ValueError:
        return 0


def bear_out(in_totals: float, in_accounts: float) -> bool:
    """Each level of totals counts every account's usage once, so together they are a whole multiple of it."""
    if not (in_totals and in_accounts and isfinite(levels := in_totals / in_accounts)):
        return True
    return agree(levels, round(levels))


class Totals:
    def __init__(self, layout: Layout) -> None:
        self._usage = layout.columns.get(USAGE)
        answers = {column.place for column in layout.columns.values()}
        usual = [
            place
            for place in range(len(layout.header))
            if mostly(cell_at(row, place) for row in layout.sample)
        ]
        self._names_accounts = 0 in usual and 0 not in answers
        names = [layout.account] if layout.account in usual else [0] * self._names_accounts
        # An account has a name, and some answer besides its usage. A row that lacks either is suspect.
        others = [column.place for key, column in layout.columns.items() if key != USAGE]
        self._marks = list(filter(None, (names, [at for at in others if at in usual])))

    def may_be_among(self, rows: list[Row]) -> bool:
        labels = ([row[at] for row in rows] for at in range(len(rows[0][:_LABELS])))
        return any(
            _SUM_WORD.search("\n".join(cells).lower()) and any(map(_is_sum, {*cells})) for cells in labels
        ) or not all(
            any(all(map(str.strip, map(itemgetter(at), rows))) for at in places) for places in self._marks
        )

    def among(self, rows: list[Row]) -> Iterator[tuple[int, bool]]:
        """The index of each row that looks like a total, and whether its label or the sum makes that sure."""
        figures = list(map(self._figure, rows))
        everything = sum(figures)
        section: Number = 0
        whole: Number = 0
        for index, (row, usage) in enumerate(zip(rows, figures, strict=True)):
            sums, is_sure = list(filter(_is_sum, row[:_LABELS])), False
            if sums or not all(any(row[at].strip() for at in places) for places in self._marks):
                adds_up = (index > 1 and usage in (section, whole)) or (
                    len(rows) > 2 and 2 * usage == everything
                )
                is_sure = self._is_labelled(row, sums) or (adds_up and usage != 0)
                yield index, is_sure
            section, whole = (0, whole) if is_sure else (section + usage, whole + usage)

    def usage_in(self, rows: list[Row]) -> float:
        return sum(map(_amount, map(itemgetter(self._usage.place), rows))) if self._usage else 0

    def stated_in(self, totals: list[Row]) -> float:
        """An average, or a count of records, says nothing of the sum."""
        labels = (read_label(" ".join(row[:_LABELS])) for row in totals)
        sums = (label.has(Idea.TOTAL) and not label.has(Idea.AVERAGE) for label in labels)
        return self.usage_in(list(compress(totals, sums)))

    def _is_labelled(self, row: Row, sums: list[str]) -> bool:
        label = next(filter(None, map(str.strip, row)), "")
        return (
            bool(_TOTAL_OF.search(label))
            or any(_TOTAL_OF.match(cell.strip()) for cell in sums)
            or (self._names_accounts and row[0] in sums and read_label(label).is_plain)
        )

    def _figure(self, row: Row) -> Number:
        try:
            return read_signed(row[self._usage.place]) if self._usage else 0
        except Unreadable:
            return 0
