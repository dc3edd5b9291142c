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
from tariffs.engine.numbers import Number, magnitude
from tariffs.engine.words import long_date, quoted
from tariffs.formats.tables import error_in, shown

from .asking import Asking, OpenPoint, first_few
from .cells import cell_name, figure_in, is_undecided
from .columns import LIMITS, Anchor, Column, ColumnReader
from .disagreements import Changes, Disagreements
from .layout import FoundTable, find_tables
from .lines import Line, lines_of
from .matching import LEAVE_OUT, Matcher, Offer
from .meanings import Meanings
from .names import Names
from .sources import Page
from .steps import Calendar
from .versions import Download

MOST_LINES = 3000
MOST_TABLES = 100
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
    download: Download
    tables: list[ReadTable] = field(default_factory=list)
    points: list[OpenPoint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    days: list[date] = field(default_factory=list)
    changes: Changes = field(default_factory=dict)
    rises: list[Rise] = field(default_factory=list)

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
    pages: Sequence[Page],
    edits: PriceEdits,
    said: Mapping[str, str],
    anchor: Anchor | None = None,
    draft: str = "",
) -> Reading:
    """`said` holds what staff have answered and corrected so far. `draft` is as it was given to `rows_of`."""
    asking = Asking({name: value for name, value in said.items() if value})
    names, calendar = Names(edits), Calendar(edits, asking)
    reading, matcher = Reading(names, Download(draft)), Matcher(names, asking, anchor)
    for page in pages:
        _read_page(page, reading, calendar, anchor)
    if not reading.tables:
        message = _(
            "No rates were found. The table needs a row for each price, with its name and its figures."
        )
        raise Unreadable(" ".join([message, *reading.notes[:3]]))

    for table in reading.tables:
        lines = [line for line in table.lines if not line.is_barred]
        matcher.match(lines)
        for line in lines:
            _correct(line, matcher, asking)
    reading.notes += _undecided_cells(reading.lines)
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
        charge.settle_cents()
        charge.settle_units()
        charge.settle_signs()
        charge.settle_current_prices()
    _leave_out_rivals(reading.lines)
    prices = _prices(reading.lines)
    reading.changes = dict(prices)
    for charge in charges:
        reading.changes |= charge.settle_missing_rows() | charge.settle_limits()
        reading.changes |= charge.settle_missing_tiers(prices)
    reading.download.keep_newer_edits(reading.changes, edits, asking)
    reading.rises = _rises(reading)
    for line in reading.lines:
        if line.target is None and not line.correction:
            line.guess = _("Left out")

    steps = [step for step, _spot in reading.changes] + [rise.step for rise in reading.rises]
    reading.days = calendar.days[: max([len(calendar.drafted) - 1, *steps]) + 1]
    reading.points = list(asking.points.values())
    reading.notes += _not_reached(reading, prices, steps)
    return reading


def _read_page(page: Page, reading: Reading, calendar: Calendar, anchor: Anchor | None) -> None:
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


def _correct(line: Line, matcher: Matcher, asking: Asking) -> None:
    """What staff chose for a row outweighs our guess."""
    names, said = matcher.names, asking.said.get(line.name, "")
    line.guess = line.target.title if line.target else _("Left out")
    grid = names.all_places.get(re.split("[:/]", said)[0])
    if said == LEAVE_OUT:
        line.leave_out(_("You chose to leave it out."))
    elif said in names.all_places:
        place = names.all_places[said]
        matcher.place_line(line, Offer(place, ignores_size=names.size_column(place.grid) is None))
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
    facts = {"cell": cell_name(line.entry.number, column.index), "shown": shown(cell), "held": cell}
    options = {"shown": _("The figures as they are shown"), "held": _("The figures with all their decimals")}
    if asking.ask("rounding", text % facts, options) != "held":
        for line, column, cell in rounded:
            is_percent = line.figures[column].endswith("%")
            line.figures[column] = figure_in(shown(cell)).removesuffix("%") + ("%" if is_percent else "")


def _undecided_cells(lines: Sequence[Line]) -> list[str]:
    cells = []
    for line in lines:
        for column in line.columns:
            cell = line.entry.cell(column.index)
            if line.target and is_undecided(cell):
                cells.append(
                    f"{cell_name(line.entry.number, column.index)} ({quoted(cell)}, {line.target.title})"
                )
    if not cells:
        return []
    message = _("These cells have no figure yet, so they replace nothing that is saved: %s.")
    return [message % first_few(cells)]


def _spot_under(column: Column, spot: Spot) -> Spot:
    if not column.tier:
        return spot
    return spot.limit(column.tier) if column.role == LIMITS else spot.price(column.tier)


def _check_figures(line: Line, table: ReadTable, names: Names) -> None:
    """A row with a slip in it is left out whole."""
    if line.target is None:
        return
    if _has_a_split_figure(line, table.found):
        line.leave_out(_("It has more cells than there are headings. Is there a comma in a figure?"))
        return
    for column in line.figures:
        try:
            _check_cell(line, column, names)
        except Unreadable as error:
            line.leave_out(_("Column %(column)s: %(fault)s") % {"column": column.title, "fault": error})
            return
    if not line.steps and line.spots[0].tier == 1:
        line.leave_out(_("It has no new figure."))


def _has_a_split_figure(line: Line, table: FoundTable) -> bool:
    """In a CSV file, an unquoted 1,234.50 falls into two cells."""
    if not table.page.has_commas or not table.heading_rows:
        return False
    return line.entry.cell(max(map(len, table.heading_rows)))[:1].isdecimal()


def _check_cell(line: Line, column: Column, names: Names) -> None:
    cell, figure = line.entry.cell(column.index), line.figures[column]
    if fault := error_in(cell):
        raise Unreadable(fault)
    if not figure or figure.casefold() == NONE:
        return
    grid = line.target.grid if line.target else None
    if line.is_rise:
        _check_rise(figure, cell, names)
    elif grid:
        spot = _spot_under(column, line.spots[0])
        if not grid.charge.pricing.has_tiers and (spot.kind == LIMIT or spot.tier > 1):
            raise Unreadable(_("This charge has no tiers."))
        check_figure(figure, spot, grid.charge, grid.book)
    if grid and line.is_percentages and not line.correction:
        _check_kind_of_percentage(line, grid)


def _check_kind_of_percentage(line: Line, grid: Grid) -> None:
    """For a tax or a discount, 15% could be the new figure or a rise in the old one."""
    own, heading, *titles = line.wordings
    is_a_change = any(each.speaks_of_a_change and each.is_percent for each in titles)
    is_a_change = is_a_change or own.speaks_of_a_change or heading.speaks_of_a_change
    if grid.charge.per == PERCENT and is_a_change:
        raise Unreadable(
            _("This charge is a percentage itself. Give the new percentage, and not its change.")
        )
    if line.is_rise and grid.is_discount and not is_a_change:
        raise Unreadable(_("This is a percentage, and the discount is in dollars."))


def _check_rise(figure: str, cell: str, names: Names) -> None:
    percent = value_of(figure)
    if names.edits.before is None:
        raise Unreadable(_("There are no earlier rates to raise by a percentage."))
    if percent is None or not LOWEST_RISE <= percent <= HIGHEST_RISE:
        message = _("%(figure)s is not a percentage from %(low)d to %(high)d.")
        raise Unreadable(message % {"figure": quoted(figure), "low": LOWEST_RISE, "high": HIGHEST_RISE})
    if "%" not in cell and 0 < 5 * magnitude(percent) < 1:
        raise Unreadable(
            _("%s could be a fraction or a percentage. Write it with a percent sign.") % quoted(cell)
        )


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
                (step, spot, line.is_rise), (line, column, figure)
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
        if line.is_rise:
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
        if line.target is None or not line.is_rise:
            continue
        if priced & set(line.target.spots) and not line.correction:
            line.leave_out(
                _(
                    "It shows the change in prices that the table gives. "
                    "To raise the other prices by it too, choose that in its menu."
                )
            )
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
