"""Which rows of an accounts file are totals, and not accounts."""

import re
from collections.abc import Iterator
from math import isfinite
from operator import itemgetter

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number
from tariffs.engine.reading import read_signed
from tariffs.formats.labels import read_label
from tariffs.formats.tables import Row
from tariffs.formats.tables.evidence import agree, mostly
from tariffs.formats.vocabulary import Idea

from .cells import cell_at, rough_number
from .evidence import USAGE
from .layout import Layout

# A label that can be nothing else. Many a business's name begins with "Total".
_SURE_LABEL = re.compile(
    r"(?i)\b(sub[ -]?)?totals?\W*$|^\W*((sub-?|grand )total|totals?( (for|of|by) | ?[:(-]))|:$"
)
# A quick sieve, since reading every account's name as a label would take longer than pricing it.
_SUM_WORD = re.compile("|".join(f"{Idea.TOTAL.value}, {Idea.AVERAGE.value}".split(", ")))
_LABEL_CELLS = 3  # a total's label is looked for in so many cells at the start of a row


def totals_agree(in_totals: float, in_accounts: float) -> bool:
    """Each level of totals counts every account's usage once, so together they are a whole multiple of it."""
    if not in_totals or not in_accounts:
        return True
    levels = in_totals / in_accounts
    return not isfinite(levels) or agree(levels, round(levels))


class Totals:
    """A row may be a total if it has a word such as "Total", or lacks what the sheet's accounts have."""

    def __init__(self, layout: Layout) -> None:
        self._usage = layout.columns.get(USAGE)
        usually_filled = []
        for place in range(len(layout.header)):
            if mostly(cell_at(row, place) for row in layout.sample):
                usually_filled.append(place)
        self._first_column_is_name = 0 in usually_filled and not layout.key_at(0)

        # An account has a name, and some answer besides its usage: a cell in each of these groups of places.
        self._expected: list[list[int]] = []
        if layout.account is not None and layout.account in usually_filled:
            self._expected.append([layout.account])
        elif self._first_column_is_name:
            self._expected.append([0])
        other_answers = [place for place in usually_filled if layout.key_at(place) not in ("", USAGE)]
        if other_answers:
            self._expected.append(other_answers)

    def may_be_among(self, rows: list[Row]) -> bool:
        """Looks at whole columns, which is much quicker than `among`. The rows must be of one length."""
        for place in range(min(_LABEL_CELLS, len(rows[0]))):
            cells = [row[place] for row in rows]
            if _SUM_WORD.search("\n".join(cells).lower()) and any(map(_names_a_sum, set(cells))):
                return True
        for places in self._expected:
            if not any(is_filled_throughout(rows, place) for place in places):
                return True
        return False

    def among(self, rows: list[Row]) -> Iterator[tuple[int, bool]]:
        """The index of each row that looks like a total, and whether its label or the sum makes that sure."""
        usages = [self._exact_usage(row) for row in rows]
        in_all_rows = sum(usages)
        since_last_total: Number = 0
        in_accounts_above: Number = 0
        for index, (row, usage) in enumerate(zip(rows, usages, strict=True)):
            sum_labels = [cell for cell in row[:_LABEL_CELLS] if _names_a_sum(cell)]
            if sum_labels or self._lacks_expected_cells(row):
                is_sum_of_above = index > 1 and usage in (since_last_total, in_accounts_above)
                is_sum_of_others = len(rows) > 2 and usage == in_all_rows - usage
                adds_up = usage != 0 and (is_sum_of_above or is_sum_of_others)
                is_sure = adds_up or self._has_sure_label(row, sum_labels)
                yield index, is_sure
                if is_sure:
                    since_last_total = 0
                    continue
            since_last_total += usage
            in_accounts_above += usage

    def usage_in(self, rows: list[Row]) -> float:
        if self._usage is None:
            return 0
        return sum(map(rough_number, map(itemgetter(self._usage.place), rows)))

    def usage_stated_in(self, totals: list[Row]) -> float:
        """An average, or a count of records, says nothing of the sum."""
        sums = []
        for row in totals:
            label = read_label(" ".join(row[:_LABEL_CELLS]))
            if label.has(Idea.TOTAL) and not label.has(Idea.AVERAGE):
                sums.append(row)
        return self.usage_in(sums)

    def _lacks_expected_cells(self, row: Row) -> bool:
        return not all(any(row[place].strip() for place in places) for places in self._expected)

    def _has_sure_label(self, row: Row, sum_labels: list[str]) -> bool:
        first_text = next((cell.strip() for cell in row if cell.strip()), "")
        if _SURE_LABEL.search(first_text):
            return True
        if any(_SURE_LABEL.match(cell.strip()) for cell in sum_labels):
            return True
        # In place of an account's name, "Average" is sure, but "Average Joe's" is not.
        return self._first_column_is_name and row[0] in sum_labels and read_label(first_text).is_plain

    def _exact_usage(self, row: Row) -> Number:
        if self._usage is None:
            return 0
        try:
            return read_signed(row[self._usage.place])
        except Unreadable:
            return 0


def is_filled_throughout(rows: list[Row], place: int) -> bool:
    return all(map(str.strip, map(itemgetter(place), rows)))


def _names_a_sum(cell: str) -> bool:
    return bool(_SUM_WORD.search(cell.lower())) and read_label(cell).has(Idea.TOTAL, Idea.AVERAGE)
