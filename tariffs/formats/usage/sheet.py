"""Usage from a CSV file or a workbook: which sheets, then which columns, rows and meter."""

from collections.abc import Iterator
from typing import IO

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY, Interval
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import quoted

from ..tables import Table
from ..tables.first_rows import Heading, Offer, first_rows
from .dating import Dates, choose_dates, dated_places, is_in_utc
from .decisions import Decisions
from .entries import Collector, UsageEntry
from .figures import Figures, choose_figures
from .history import read_history
from .layout import sheets_of, usage_table
from .meters import grouped, in_turn, settle_meter, split_meters
from .points import figure_reader, read_points, time_reader
from .series import READINGS
from .services import take_water_entries
from .sheet_choice import ask_for_one_sheet, choose_sheets, top_of_sheet
from .short_dates import settle_short_dates
from .stamps import DAY_FIRST, MONTH_FIRST, date_order
from .undated import above_every_reading, ask_about_undated, without_sums

# Gallons. Days of more may well be months, and months of less may well be days.
_BUSY_DAY, _QUIET_DAY = 1000, 15


def read_sheet(file: IO[bytes], decisions: Decisions) -> list[Interval]:
    places = choose_sheets(file, decisions)
    if not places:
        return []
    first = top_of_sheet(file, places[0])
    dates = choose_dates(first, decisions)
    dated = dated_places(first)
    if dates:
        dated += dates.roles
    figures = choose_figures(first.columns, dated, first.context, decisions)

    intervals = []
    if dates and figures:
        collector = Collector(first.columns, dates, figures, decisions)
        for place, sheet in enumerate(sheets_of(file)):
            if place in places:
                collector.add(usage_table(sheet), sheet.name if len(places) > 1 else "")
        intervals = _intervals(first, collector, decisions)
        if not intervals and not decisions.problems:
            raise Unreadable(_("The column %s has no figures beside a date.") % quoted(figures.column.name))
    headings = _headings(first, dates, figures, decisions)
    decisions.first_rows = first_rows(first.name, headings, first.sample)
    return intervals


def _intervals(table: Table, collector: Collector, decisions: Decisions) -> list[Interval]:
    dates, figures = collector.dates, collector.figures
    entries = take_water_entries(collector)

    # How the dates and the figures are written.
    if not collector.has_days:
        settle_short_dates((entry.stamp for entry in entries), decisions)
    example = entries[-1].stamp if entries else ""
    order, fits_either_order = date_order(_date_texts(entries))
    if fits_either_order:
        order = dates.order or order
        _settle_order(dates, order, example, decisions)
    looks_european = table.delimiter == ";" or (bool(table.delimiter) and order == DAY_FIRST)
    figure_in = figure_reader(entries, looks_european, decisions)
    if decisions.problems:
        return []

    # From text to times and numbers.
    times_of = time_reader(order == DAY_FIRST, is_in_utc(table.columns, dates.column), decisions)
    points = read_points(entries, times_of, figure_in, bool(figures.before), decisions)
    if not points:
        return []
    if not in_turn(grouped(points, lambda tags: tags.sheet)):
        ask_for_one_sheet(decisions)
        return []
    undated = without_sums(collector.undated, points, figure_in)
    highest = max(point.value for point in points)

    # One meter's water.
    meters, are_added = settle_meter(split_meters(points, collector), decisions)
    del points  # This frees the other meters' rows.
    if not meters:
        return []
    intervals = read_history(meters, are_added, figures, dates.marks_ends, decisions)
    if not intervals or decisions.problems:
        return []

    if decisions.answer("values") == READINGS:
        undated = above_every_reading(undated, highest, figure_in)
    if undated:
        ask_about_undated(undated, intervals, decisions)
    if fits_either_order and not dates.order and _suggests_other_order(intervals):
        _settle_order(dates, "", example, decisions)
    return intervals


def _date_texts(entries: list[UsageEntry]) -> Iterator[str]:
    for entry in entries:
        yield entry.stamp
        if entry.end:
            yield entry.end


def _suggests_other_order(intervals: list[Interval]) -> bool:
    """Whether the amounts would suit a home better with day and month swapped."""
    days = (intervals[-1].end - intervals[0].start) / DAY
    used = sum(interval.gallons for interval in intervals)
    if 1 < days <= 12:
        return used > _BUSY_DAY * days
    return days > 31 and used < _QUIET_DAY * days


def _settle_order(dates: Dates, order: str, example: str, decisions: Decisions) -> None:
    """Splits the choice of the dates' column into one for each order. A blank `order` asks."""
    name = dates.column.name
    choices = {
        f"{name}:{MONTH_FIRST}": _("%s, month first") % name,
        f"{name}:{DAY_FIRST}": _("%s, day first") % name,
    }
    for value, label in decisions.settings["time_column"].choices:
        if value != name:
            choices[value] = label
    guess = f"{name}:{order}" if order else ""
    question = _("Does the month or the day come first in dates such as %s?") % quoted(example)
    decisions.settle("time_column", list(choices.items()), guess, question, given="")


def _headings(
    table: Table, dates: Dates | None, figures: Figures | None, decisions: Decisions
) -> list[Heading]:
    """For the page: what each column was taken for, and what else it could be."""
    roles = dates.roles if dates else {}
    if figures and figures.units:
        roles[figures.units.place] = _("Unit")
    if figures and figures.before:
        roles[figures.before.place] = _("Previous reading")
    if figures and figures.multiplier:
        roles[figures.multiplier.place] = _("Multiplier")

    headings = []
    for column in table.columns:
        possible = [
            ("time_column", column.name, _("Dates")),
            ("time_column", f"{column.name}:{MONTH_FIRST}", _("Dates, month first")),
            ("time_column", f"{column.name}:{DAY_FIRST}", _("Dates, day first")),
            ("value_column", column.name, _("Water")),
        ]
        offers = []
        for key, value, label in possible:
            setting = decisions.settings[key]
            if value in dict(setting.choices):
                offers.append(Offer(key, value, label, value == setting.value))
        headings.append(Heading(column.name, roles.get(column.place, ""), tuple(offers)))
    return headings
