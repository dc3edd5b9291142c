"""Cells that cannot be taken as they stand: rounded, undecided, mistyped or out of range."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from tariffs.drafting.edits import NONE, check_figure
from tariffs.drafting.spots import LIMIT, Grid, value_of
from tariffs.engine.bill import PERCENT
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import magnitude
from tariffs.engine.words import quoted
from tariffs.formats.tables import error_in, shown

from .asking import OpenPoints, first_few
from .cells import cell_name, figure_in, is_undecided
from .columns import RateColumn
from .layout import FoundTable
from .lines import RateRow
from .names import Names

LOWEST_RISE, HIGHEST_RISE = -90, 500


def settle_rounding(lines: Sequence[RateRow], asking: OpenPoints) -> None:
    """A workbook's cell can show 1.57 and hold 1.5732."""
    rounded = []
    for line in lines:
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
            # The figure may have gained a percent sign or a minus from the words around it.
            held, seen = figure_in(cell).strip("+%"), figure_in(shown(cell)).strip("+%")
            line.figures[column] = line.figures[column].replace(held, seen)


def undecided_cells(lines: Sequence[RateRow]) -> list[str]:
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


def check_figures(line: RateRow, table: FoundTable, names: Names) -> None:
    """A row with a slip in it is left out whole."""
    if line.target is None:
        return
    if _has_a_split_figure(line, table):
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


def _has_a_split_figure(line: RateRow, table: FoundTable) -> bool:
    """In a CSV file, an unquoted 1,234.50 falls into two cells."""
    if not table.page.has_commas or not table.heading_rows:
        return False
    return line.entry.cell(max(map(len, table.heading_rows)))[:1].isdecimal()


def _check_cell(line: RateRow, column: RateColumn, names: Names) -> None:
    cell, figure = line.entry.cell(column.index), line.figures[column]
    if fault := error_in(cell):
        raise Unreadable(fault)
    if not figure or figure.casefold() == NONE:
        return
    grid = line.target.grid if line.target else None
    if line.is_rise:
        _check_rise(figure, cell, names)
    elif figure.startswith("+"):
        raise Unreadable(_("%s looks like a change. Give the new price.") % quoted(cell))
    elif grid:
        spot = column.spot_in(line.spots[0])
        if not grid.charge.pricing.has_tiers and (spot.kind == LIMIT or spot.tier > 1):
            raise Unreadable(_("This charge has no tiers."))
        check_figure(figure, spot, grid.charge, grid.book)
    if grid and line.is_percentages and not line.correction:
        _check_kind_of_percentage(line, grid)


def _check_kind_of_percentage(line: RateRow, grid: Grid) -> None:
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
