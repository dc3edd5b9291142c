"""Reads tables for a draft, and says what each row and column was taken for. Nothing here is saved."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.edits import NONE, PriceEdits, check_figure
from tariffs.drafting.rises import has_figures
from tariffs.drafting.spots import LIMIT, PRICE, Grid, Spot, are_equal, one_spelling, value_of
from tariffs.engine.bill import PERCENT
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number
from tariffs.engine.words import long_date, quoted
from tariffs.formats.tables import error_in, shown

from .asking import Asking, OpenPoint
from .cells import figure_in, letters
from .columns import LIMITS, Anchor, Column, ColumnReader
from .disagreements import Changes, Disagreements
from .downloads import VERSION
from .layout import FoundTable, find_tables
from .lines import Line, lines_of
from .matching import LEAVE_OUT, Matcher
from .names import Names
from .sources import Page
from .steps import Calendar

MOST_LINES = 3000
MOST_TABLES = 100
LINES_NAMED = 8
LOWEST_RISE, HIGHEST_RISE = -90, 500


class ReadTable(NamedTuple):
    found: FoundTable
    columns: list[Column]
    lines: list[Line]


class Rise(NamedTuple):
    step: int
    spots: frozenset[Spot]
    percent: Number


@dataclass
class Reading:
    names: Names
    tables: list[ReadTable] = field(default_factory=list)
    points: list[OpenPoint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    days: list[date] = field(default_factory=list)
    changes: Changes = field(default_factory=dict)
    rises: list[Rise] = field(default_factory=list)
    version: int | None = None  # of the draft, if this is one of our downloads

    @property
    def lines(self) -> list[Line]:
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
    pages: Sequence[Page], edits: PriceEdits, said: Mapping[str, str], anchor: Anchor | None = None
) -> Reading:
    """`said` holds what staff have answered and corrected so far."""
    asking = Asking({name: value for name, value in said.items() if value})
    names, calendar = Names(edits), Calendar(edits, asking)
    reading, matcher = Reading(names), Matcher(names, asking, anchor)
    for page in pages:
        _read_page(page, reading, calendar, anchor)
    if not reading.tables:
        message = _(
            "No rates were found. The table needs a row for each price, with its name and its figures."
        )
        raise Unreadable(" ".join([message, *reading.notes[:3]]))

    for table in reading.tables:
        matcher.match(table.lines)
        for line in table.lines:
            _correct(line, matcher, asking)
    _settle_rounding(reading, asking)
    for table in reading.tables:
        for line in table.lines:
            _check_figures(line, table, names)

    by_grid: dict[Grid, list[Line]] = {}
    for line in reading.lines:
        if line.target and line.target.grid:
            by_grid.setdefault(line.target.grid, []).append(line)
    charges = [Disagreements(grid, lines, names, asking) for grid, lines in by_grid.items()]
    for charge in charges:
        charge.settle_units()
        charge.settle_current_prices()
    _leave_out_rivals(reading.lines)
    prices = _prices(reading.lines)
    reading.changes = dict(prices)
    for charge in charges:
        reading.changes |= charge.settle_missing_rows() | charge.settle_limits()
        reading.changes |= charge.settle_missing_tiers(prices)
    reading.rises = _rises(reading)

    steps = [step for step, _spot in reading.changes] + [rise.step for rise in reading.rises]
    reading.days = calendar.days[: max([len(calendar.drafted) - 1, *steps]) + 1]
    reading.points = list(asking.points.values())
    reading.notes += _not_reached(reading, prices, steps)
    return reading


def _read_page(page: Page, reading: Reading, calendar: Calendar, anchor: Anchor | None) -> None:
    rows = []
    for row in page.rows:
        version = VERSION.match(row[0]) if row else None
        if version:
            reading.version = int(version[1])
        rows.append([] if version else row)
    tables = find_tables(page._replace(rows=rows), reading.names)
    if page.is_hidden:
        reading.notes.append(_("The sheet “%s” is hidden, and was left out.") % page.name)
    elif page.name and not tables:
        reading.notes.append(_("The sheet “%s” has no rates, and was left out.") % page.name)
    for table in tables:
        key = str(len(reading.tables))
        columns = ColumnReader(key, table, reading.names, calendar, anchor).read()
        if len(reading.tables) < MOST_TABLES and len(reading.lines) + len(table.entries) <= MOST_LINES:
            reading.tables.append(ReadTable(table, columns, lines_of(key, table, columns, reading.names)))
            if len(reading.lines) <= MOST_LINES:
                continue
        message = _("That is too large. The limits are %(lines)d rows of prices, in %(tables)d tables.")
        raise Unreadable(message % {"lines": MOST_LINES, "tables": MOST_TABLES})


def _correct(line: Line, matcher: Matcher, asking: Asking) -> None:
    """What staff chose for a row outweighs our guess."""
    names, said = matcher.names, asking.said.get(line.name, "")
    line.guess = line.target.title if line.target else _("Left out")
    grid = names.all_places.get(re.split("[:/]", said)[0])
    if said == LEAVE_OUT:
        line.leave_out(_("You chose to leave it out."))
    elif said in names.all_places:
        matcher.place_line(line, names.all_places[said])
    elif grid and (target := names.targets(grid.grid).get(said)):
        line.target, line.reason = target, ""
    elif said.removeprefix("rise/") in names.edits.services and line.is_percentages:
        line.target, line.reason = names.rise_of([said.removeprefix("rise/")]), ""
    else:
        return
    line.correction = said


def options_for(line: Line, names: Names) -> dict[str, str]:
    """For its menu: each figure of the charge that it is in, then every other charge."""
    options = {LEAVE_OUT: _("Leave it out")}
    chosen = names.all_places.get(re.split("[:/]", line.correction)[0])
    grid = line.target.grid if line.target else chosen.grid if chosen else line.grid
    if line.is_percentages:
        options |= {f"rise/{key}": names.rise_of([key]).title for key in names.edits.services}
    if grid:
        options |= {key: target.title for key, target in names.targets(grid).items()}
    for key, place in names.all_places.items():
        if has_figures(place.grid.charge):
            options[key] = place.title
    return options


def _settle_rounding(reading: Reading, asking: Asking) -> None:
    """A workbook's cell can show 1.57 and hold 1.5732."""
    rounded = []
    for line in reading.lines:
        for column in line.figures if line.target else ():
            cell = line.entry.cell(column.index)
            if shown(cell) != cell:
                rounded.append((line, column, cell))
    if not rounded:
        return
    line, column, cell = rounded[0]
    text = _("Cell %(cell)s shows %(shown)s but holds %(held)s. Which figures are the rates?")
    facts = {"cell": f"{letters(column.index)}{line.entry.number}", "shown": shown(cell), "held": cell}
    options = {"shown": _("The figures as they are shown"), "held": _("The figures with all their decimals")}
    if asking.ask("rounding", text % facts, options) != "held":
        for line, column, cell in rounded:
            is_percent = line.figures[column].endswith("%")
            line.figures[column] = figure_in(shown(cell)).removesuffix("%") + ("%" if is_percent else "")


def _is_rise(line: Line) -> bool:
    grid = line.target.grid if line.target else None
    return line.is_percentages and (grid is None or grid.charge.per != PERCENT)


def _spot_under(column: Column, spot: Spot) -> Spot:
    if not column.tier:
        return spot
    return spot.limit(column.tier) if column.role == LIMITS else spot.price(column.tier)


def _check_figures(line: Line, table: ReadTable, names: Names) -> None:
    """A row with a slip in it is left out whole."""
    target, headings = line.target, table.found.heading_rows
    if target is None:
        return
    if table.found.page.has_commas and headings and len(line.entry.cells) > max(map(len, headings)):
        if line.entry.cells[max(map(len, headings))][:1].isdecimal():
            line.leave_out(_("It has more cells than there are headings. Is there a comma in a figure?"))
            return
    for column, figure in line.figures.items():
        spot = _spot_under(column, target.spots[0])
        try:
            if fault := error_in(line.entry.cell(column.index)):
                raise Unreadable(fault)
            if not figure or figure.casefold() == NONE:
                continue
            if _is_rise(line):
                _check_rise(figure, names)
            elif target.grid:
                if not target.grid.charge.pricing.has_tiers and (spot.kind == LIMIT or spot.tier > 1):
                    raise Unreadable(_("This charge has no tiers."))
                check_figure(figure, spot, target.grid.charge, target.grid.book)
        except Unreadable as error:
            line.leave_out(_("Column %(column)s: %(fault)s") % {"column": column.title, "fault": error})
            return
    if not any(line.figures.values()) and target.spots[0].tier == 1:
        line.leave_out(_("It has no new figure."))


def _check_rise(figure: str, names: Names) -> None:
    percent = value_of(figure)
    if names.edits.before is None:
        raise Unreadable(_("There are no earlier rates to raise by a percentage."))
    if percent is None or not LOWEST_RISE <= percent <= HIGHEST_RISE:
        message = _("%(figure)s is not a percentage from %(low)d to %(high)d.")
        raise Unreadable(message % {"figure": quoted(figure), "low": LOWEST_RISE, "high": HIGHEST_RISE})


def _figures_of(line: Line) -> list[tuple[Column, int, Spot, str]]:
    found = []
    for column, figure in line.figures.items():
        for first in line.target.spots if line.target else ():
            spot = _spot_under(column, first)
            found.append((column, column.step or 0, spot, one_spelling(figure, spot)))
    return found


def _leave_out_rivals(lines: Sequence[Line]) -> None:
    """Two rows or columns that give different figures for the same price are both in doubt."""
    given: dict[tuple[int, Spot, bool], tuple[Line, Column, str]] = {}
    reasons: dict[Line, str] = {}
    for line in lines:
        for column, step, spot, figure in _figures_of(line):
            if not figure:
                continue
            other, other_column, other_figure = given.setdefault(
                (step, spot, _is_rise(line)), (line, column, figure)
            )
            if are_equal(figure, other_figure):
                continue
            if other.entry is line.entry:
                message = _("Columns %(one)s and %(other)s give different figures for it. Leave one out.")
                reasons[line] = reasons[other] = message % {"one": other_column.title, "other": column.title}
            else:
                message = _("Rows %(one)d and %(other)d give different figures for “%(name)s”. Correct one.")
                name = line.target.title if line.target else ""
                facts = {"one": other.entry.number, "other": line.entry.number, "name": name}
                reasons[line] = reasons[other] = message % facts
    for line, reason in reasons.items():
        line.leave_out(reason)


def _prices(lines: Sequence[Line]) -> Changes:
    prices: Changes = {}
    for line in lines:
        if _is_rise(line):
            continue
        figures = _figures_of(line)
        priced = {(step, spot) for _column, step, spot, figure in figures if figure}
        for column, step, spot, figure in figures:
            is_last_limit = (step, spot.price(spot.tier)) in priced and (
                step,
                spot.price(spot.tier + 1),
            ) not in priced
            if not figure and column.role == LIMITS and is_last_limit:
                figure = NONE
            if figure or (step, spot) not in prices:
                prices[step, spot] = figure.removesuffix("%")
    return {key: one_spelling(figure, key[1]) for key, figure in prices.items()}


def _rises(reading: Reading) -> list[Rise]:
    rises = []
    priced = {spot for (_step, spot), figure in reading.changes.items() if figure}
    for line in reading.lines:
        if line.target is None or not _is_rise(line):
            continue
        if priced & set(line.target.spots) and not line.correction:
            line.leave_out(_("It shows the change in prices that the table gives."))
            continue
        for column, figure in line.figures.items():
            # A year with no percentage keeps the year before's prices.
            if figure or reading.names.edits.is_proposal:
                rises.append(Rise(column.step or 0, frozenset(line.target.spots), value_of(figure) or 0))
    return sorted(rises, key=lambda rise: (rise.percent != 0, -len(rise.spots)))


def _not_reached(reading: Reading, prices: Changes, steps: Sequence[int]) -> list[str]:
    notes = []
    given = {spot for _step, spot in [*prices, *reading.changes]}
    charges = {spot.charge for spot in given if spot.kind == PRICE}
    missed: dict[Grid, list[str]] = {}
    for spot in reading.names.draft[0]:
        grid = reading.names.edits.grid_of(spot)
        if grid and spot.kind == PRICE and spot.charge in charges and spot not in given:
            missed.setdefault(grid, []).append(grid.part(spot))
    for grid, parts in missed.items():
        if len(parts) > LINES_NAMED:
            parts = [*parts[:LINES_NAMED], _("and %d more") % (len(parts) - LINES_NAMED)]
        message = _("%(charge)s. These are not in the table, and stay as they are: %(parts)s.")
        notes.append(message % {"charge": grid.title, "parts": "; ".join(parts)})
    later = reading.days[max(steps) + 1 :] if steps else []
    if later:
        message = _(
            "The table has no figures for the steps from %s on. "
            "Each keeps the step before's prices, except where it has figures of its own."
        )
        notes.append(message % long_date(later[0]))
    return notes
