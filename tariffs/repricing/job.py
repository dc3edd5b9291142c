"""Prices a batch of rows. Every row comes out in its place, with its bills or the reason for none."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import add, attrgetter
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.units import PERIODS
from tariffs.formats.accounts.layout import Layout
from tariffs.formats.accounts.rows import RowChecks, RowsSeen
from tariffs.formats.exports import csv_text
from tariffs.formats.tables import Row

from .outcomes import RowPricer
from .rates import Rates, headings_for
from .report import Tally

# For each of the output's columns, the place of the sheet's column that fills it, if it has one.
OutputPlaces = list[int | None]


class Batch(NamedTuple):
    sheet: int  # its place among the file's sheets
    first_number: int
    rows: list[Row]


@dataclass
class PricedBatch:
    sheet: int
    tally: Tally
    text: str = ""  # the rows of the output
    seen: RowsSeen = field(default_factory=RowsSeen)
    asked: set[str] = field(default_factory=set)  # the questions that the bills asked
    remarks: list[str] = field(default_factory=list)  # the prominent ones on the bills


def checks_for(layout: Layout, sides: Sequence[Rates], plain_unit: str) -> RowChecks:
    return RowChecks(layout, headings_for(sides), PERIODS[sides[0].schedule.period], plain_unit)


class SheetPricer:
    def __init__(self, layout: Layout, sides: Sequence[Rates], unit: str, places: OutputPlaces) -> None:
        self.pricer = RowPricer(sides, layout.columns, unit)
        self._checks = checks_for(layout, sides, self.pricer.unit)
        self._width = len(layout.header)
        self._places = places

    def price(self, batch: Batch) -> PricedBatch:
        result = PricedBatch(batch.sheet, Tally(len(self.pricer.sides)))
        if self._checks.are_ordinary(batch.rows):
            output = self._price_ordinary_rows(batch, result)
        else:
            output = self._price_mixed_rows(batch, result)
        result.text = csv_text(output)
        for cache in self.pricer.caches:
            result.asked |= cache.asked
            result.remarks += cache.remarks
        return result

    def _price_ordinary_rows(self, batch: Batch, result: PricedBatch) -> list[Row]:
        """The quick way, for the many batches in which every row is an account."""
        numbers = range(batch.first_number, batch.first_number + len(batch.rows))
        outcomes = self.pricer.outcomes(batch.rows)
        result.seen.usage_in_accounts = self._checks.totals.usage_in(batch.rows)
        self._checks.look_at_bills(numbers, batch.rows, result.seen)
        rows = self._in_output_order(batch.rows)
        result.tally.add(numbers, rows, outcomes)
        return list(map(add, rows, map(attrgetter("cells"), outcomes)))  # each row, then its added cells

    def _price_mixed_rows(self, batch: Batch, result: PricedBatch) -> list[Row]:
        """For a batch that may have blank rows, totals, or rows that cannot be priced."""
        fitted = [self._fitted(row) for row in batch.rows]
        filled = [index for index, row in enumerate(batch.rows) if "".join(row).strip()]
        numbers = [batch.first_number + index for index in filled]
        rows = [fitted[index] for index in filled]
        outcomes = self.pricer.outcomes(rows)

        totals, seen, total_rows = self._checks.totals, result.seen, []
        for position, is_sure in totals.among(rows):
            if is_sure:
                seen.totals.add(numbers[position])
                total_rows.append(rows[position])
                outcomes[position] = self.pricer.error(_("This looks like a row of totals, not an account."))
            elif not outcomes[position].is_error:
                seen.possible_totals.add(numbers[position])
        seen.usage_in_totals = totals.usage_stated_in(total_rows)
        seen.usage_in_accounts = totals.usage_in(rows) - totals.usage_in(total_rows)

        billed_numbers, billed_rows = [], []
        for position, index in enumerate(filled):
            problem = self._checks.problem(batch.rows[index])
            if problem:
                outcomes[position] = self.pricer.error(problem)
            elif not outcomes[position].is_error:
                billed_numbers.append(numbers[position])
                billed_rows.append(rows[position])
        self._checks.look_at_bills(billed_numbers, billed_rows, seen)
        result.tally.add(numbers, self._in_output_order(rows), outcomes)

        # Blank rows stay, unpriced, so that the output lines up with the input.
        outcome_at = dict(zip(filled, outcomes, strict=True))
        no_bill = self.pricer.error("")
        output: list[Row] = []
        for index, row in enumerate(self._in_output_order(fitted)):
            if batch.rows[index]:
                output.append(row + outcome_at.get(index, no_bill).cells)
            else:
                output.append([])
        return output

    def _fitted(self, row: Row) -> Row:
        """Padded or cut to the header's width."""
        if len(row) == self._width:
            return row
        return (row + [""] * self._width)[: self._width]

    def _in_output_order(self, rows: list[Row]) -> list[Row]:
        if self._places == list(range(self._width)):
            return rows
        return [["" if place is None else row[place] for place in self._places] for row in rows]


@dataclass
class Job:
    """All that a process needs to price any batch of a file."""

    sides: Sequence[Rates]
    layouts: list[Layout]
    places: list[OutputPlaces]  # for each sheet
    unit: str
    remembered_bytes: int
    _pricers: dict[int, SheetPricer] = field(default_factory=dict)

    def __call__(self, batch: Batch) -> PricedBatch:
        sheet = batch.sheet
        if sheet not in self._pricers:
            self._pricers.clear()  # the sheets come in order, so the last one's memory can go
            self._pricers[sheet] = SheetPricer(self.layouts[sheet], self.sides, self.unit, self.places[sheet])
        sheet_pricer = self._pricers[sheet]
        sheet_pricer.pricer.forget_beyond(self.remembered_bytes)
        return sheet_pricer.price(batch)
