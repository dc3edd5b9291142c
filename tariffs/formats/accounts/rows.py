"""Looks at every row of a sheet: which rows cannot be priced, and what the others show about the file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from django.utils.translation import gettext as _

from tariffs.engine.units import Period
from tariffs.engine.words import quoted
from tariffs.formats.labels import read_label
from tariffs.formats.tables import Cell, Row, error_in

from .headings import Headings
from .layout import Layout
from .multipliers import MultiplierCheck, MultipliersSeen
from .periods import PeriodCheck, PeriodsSeen
from .row_numbers import RowNumbers
from .totals import Totals, is_filled_throughout, totals_agree


@dataclass
class RowsSeen:
    """What a batch of rows showed, or many batches merged. Its size does not grow with the file."""

    totals: RowNumbers = field(default_factory=RowNumbers)  # left out
    possible_totals: RowNumbers = field(default_factory=RowNumbers)  # priced
    usage_in_totals: float = 0
    usage_in_accounts: float = 0
    multipliers: MultipliersSeen = field(default_factory=MultipliersSeen)
    periods: PeriodsSeen = field(default_factory=PeriodsSeen)

    def merge(self, later: "RowsSeen") -> None:
        self.totals.merge(later.totals)
        self.possible_totals.merge(later.possible_totals)
        self.usage_in_totals += later.usage_in_totals
        self.usage_in_accounts += later.usage_in_accounts
        self.multipliers.merge(later.multipliers)
        self.periods.merge(later.periods)

    def warnings_about_totals(self) -> Iterator[str]:
        if self.possible_totals.count:
            yield _("These rows were taken for accounts, but may be totals: %s.") % self.possible_totals
        if not totals_agree(self.usage_in_totals, self.usage_in_accounts):
            message = _(
                "The usage of the rows taken for accounts adds up to %s, which the file's own totals do "
                "not bear out. Look for subtotals that were priced as accounts, and for missing rows."
            )
            yield message % f"{self.usage_in_accounts:,.0f}"


class RowChecks:
    """The checks for one sheet."""

    def __init__(self, layout: Layout, headings: Headings, period: Period, plain_unit: str) -> None:
        """`period` is the rates' billing period, and `plain_unit` that of numbers with no unit."""
        self.totals = Totals(layout)
        self.multipliers = MultiplierCheck(layout, plain_unit)
        self.periods = PeriodCheck(layout, headings, period)
        self._layout = layout
        self._width = len(layout.header)
        # Some programs end every row but the header with a delimiter.
        lengths = Counter(len(row) for row in layout.sample if any(row))
        usual_length = lengths.most_common(1)[0][0] if lengths else 0
        self._longest = max(self._width, usual_length)

    def are_ordinary(self, rows: list[Row]) -> bool:
        """Whether none is blank, a total or has a `problem`. Whole columns are looked at, for speed."""
        if set(map(len, rows)) != {self._width} or not is_filled_throughout(rows, 0):
            return False
        if self.totals.may_be_among(rows):
            return False
        for place in self._layout.services:
            services = {row[place] for row in rows}
            if any(read_label(service).is_other_service for service in services):
                return False
        # A spreadsheet's errors, such as #REF!, all have this sign.
        if "#" in "".join(map("".join, rows)):
            return Cell not in map(type, chain.from_iterable(rows))
        return True

    def problem(self, row: Row) -> str:
        """Why a row cannot be priced, whatever its answers are. Blank if it can."""
        service = self._layout.other_service(row)
        if service:
            return _("This row is for %s, not water.") % service.casefold()

        if Cell in map(type, row):
            for column in self._layout.columns.values():
                error = error_in(row[column.place]) if column.place < len(row) else ""
                if error:
                    return f"{column.heading}: {error}"

        extra = row[self._width :]
        if len(row) <= self._longest and not "".join(extra).strip():
            return ""
        message = _(
            "This row has %(cells)d cells, but there are %(width)d headings. "
            "A cell with a comma in it needs quotation marks."
        ) % {"cells": len(row), "width": self._width}
        if any(extra):
            message += " " + _("Left over: %s") % quoted(",".join(extra))
        return message

    def look_at_bills(self, numbers: Sequence[int], rows: list[Row], seen: RowsSeen) -> None:
        """For rows that were priced, each as long as the header."""
        seen.multipliers = self.multipliers.look(numbers, rows)
        seen.periods = self.periods.look(numbers, rows)

    def warnings_about_bills(self, seen: RowsSeen) -> list[str]:
        """Each says that some of the bills are probably wrong."""
        return [*self.multipliers.warnings(seen.multipliers), *self.periods.warnings(seen.periods)]
