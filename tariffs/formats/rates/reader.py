"""Reads tables for a draft, and says what each row and column was taken for. Nothing here is saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.edits import PriceEdits
from tariffs.drafting.spots import PRICE, Grid
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import long_date

from . import unusable_cells
from .asking import OpenPoint, OpenPoints, first_few
from .bases import BasisDisagreements
from .changes import Rise, leave_out_rivals, prices_in, rises_in
from .column_roles import ColumnReader
from .columns import Anchor, RateColumn
from .corrections import correct
from .disagreements import Changes
from .layout import FoundTable, find_tables
from .limits import LimitDisagreements
from .lines import RateRow
from .matching import Matcher
from .meanings import Meanings
from .names import Names
from .rows import lines_of
from .sources import Page
from .steps import StepDays
from .versions import Download

MOST_LINES = 3000
MOST_TABLES = 100


class ReadTable(NamedTuple):
    found: FoundTable
    columns: list[RateColumn]
    lines: list[RateRow]


@dataclass
class RatesRead:
    names: Names
    download: Download
    tables: list[ReadTable] = field(default_factory=list)
    points: list[OpenPoint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    days: list[date] = field(default_factory=list)
    changes: Changes = field(default_factory=dict)
    rises: list[Rise] = field(default_factory=list)

    @property
    def lines(self) -> list[RateRow]:
        return [line for table in self.tables for line in table.lines]

    @property
    def is_settled(self) -> bool:
        return all(point.answer for point in self.points)

    def apply(self, edits: PriceEdits) -> None:
        for step, day in enumerate(self.days):
            edits.set_day(step, day)
        for step in range(len(self.days)):
            for rise in self.rises:
                if rise.step == step:
                    raised = edits.raised(step, {spot.charge: rise.percent for spot in rise.spots})
                    edits.put(step, {spot: text for spot, text in raised.items() if spot in rise.spots})
            edits.put(step, {spot: text for (at, spot), text in self.changes.items() if at == step})


def read_rates(
    pages: Sequence[Page],
    edits: PriceEdits,
    said: Mapping[str, str],
    anchor: Anchor | None = None,
    draft: str = "",
) -> RatesRead:
    """`said` holds what staff have answered and corrected so far. `draft` is as it was given to `rows_of`."""
    asking = OpenPoints({name: value for name, value in said.items() if value})
    names, calendar = Names(edits), StepDays(edits, asking)
    reading = RatesRead(names, Download(draft))
    for page in pages:
        _read_page(page, reading, calendar, anchor)
    if not reading.tables:
        message = _(
            "No rates were found. The table needs a row for each price, with its name and its figures."
        )
        raise Unreadable(" ".join([message, *reading.notes[:3]]))

    _match_lines(reading, Matcher(names, asking, anchor))
    _check_cells(reading, asking)
    prices = _work_out_changes(reading, asking)
    for line in reading.lines:
        if line.target is None and not line.correction:
            line.guess = _("Left out")

    steps = [step for step, _spot in reading.changes] + [rise.step for rise in reading.rises]
    reading.days = calendar.days[: max([len(calendar.drafted) - 1, *steps]) + 1]
    reading.points = list(asking.points.values())
    reading.notes += _not_reached(reading, prices, steps)
    return reading


def _read_page(page: Page, reading: RatesRead, calendar: StepDays, anchor: Anchor | None) -> None:
    rows = reading.download.without_closing_rows(page.rows)
    tables = find_tables(page._replace(rows=rows), reading.names)
    if page.is_hidden:
        reading.notes.append(_("The sheet “%s” is hidden, and was left out.") % page.name)
    elif page.name and not tables:
        reading.notes.append(_("The sheet “%s” has no rates, and was left out.") % page.name)
    for table in tables:
        key = str(len(reading.tables))
        columns = ColumnReader(key, table, reading.names, calendar, anchor).read()
        if len(reading.tables) < MOST_TABLES and len(reading.lines) + len(table.entries) <= MOST_LINES:
            lines = lines_of(key, table, columns, reading.names)
            Meanings(key, table, columns, reading.names, calendar).settle(lines)
            reading.tables.append(ReadTable(table, columns, lines))
            if len(reading.lines) <= MOST_LINES:
                continue
        message = _("That is too large. The limits are %(lines)d rows of prices, in %(tables)d tables.")
        raise Unreadable(message % {"lines": MOST_LINES, "tables": MOST_TABLES})


def _match_lines(reading: RatesRead, matcher: Matcher) -> None:
    for table in reading.tables:
        lines = [line for line in table.lines if not line.is_barred]
        matcher.match(lines)
        for line in lines:
            correct(line, matcher, matcher.asking)


def _check_cells(reading: RatesRead, asking: OpenPoints) -> None:
    reading.notes += unusable_cells.undecided_cells(reading.lines)
    unusable_cells.settle_rounding(reading.lines, asking)
    for table in reading.tables:
        for line in table.lines:
            unusable_cells.check_figures(line, table.found, reading.names)


def _work_out_changes(reading: RatesRead, asking: OpenPoints) -> Changes:
    """Returns the figures that the table itself gives."""
    names = reading.names
    by_grid: dict[Grid, list[RateRow]] = {}
    for line in reading.lines:
        if line.target and line.target.grid:
            by_grid.setdefault(line.target.grid, []).append(line)
    for grid, lines in by_grid.items():
        BasisDisagreements(grid, lines, names, asking).settle()
    leave_out_rivals(reading.lines)

    prices = prices_in(reading.lines)
    reading.changes = dict(prices)
    for grid, lines in by_grid.items():
        limits = LimitDisagreements(grid, lines, names, asking)
        reading.changes |= limits.settle_missing_rows()
        reading.changes |= limits.settle_limits()
        reading.changes |= limits.settle_missing_tiers(prices)
    reading.download.keep_newer_edits(reading.changes, names.edits, asking)
    reading.rises = rises_in(reading.lines, reading.changes, is_proposal=names.edits.is_proposal)
    return prices


def _not_reached(reading: RatesRead, prices: Changes, steps: Sequence[int]) -> list[str]:
    notes = []
    given = {spot for _step, spot in [*prices, *reading.changes]}
    charges = {spot.charge for spot in given if spot.kind == PRICE}
    missed: dict[Grid, list[str]] = {}
    for spot in reading.names.draft[0]:
        grid = reading.names.edits.grid_of(spot)
        if grid and spot.kind == PRICE and spot.charge in charges and spot not in given:
            missed.setdefault(grid, []).append(grid.part(spot))
    for grid, parts in missed.items():
        message = _("%(charge)s. These are not in the table, and stay as they are: %(parts)s.")
        notes.append(message % {"charge": grid.title, "parts": first_few(parts)})
    later = reading.days[max(steps) + 1 :] if steps else []
    if later:
        message = _(
            "The table has no figures for the steps from %s on. "
            "Each keeps the step before's prices, except where it has figures of its own."
        )
        notes.append(message % long_date(later[0]))
    return notes
