"""Usage from a CSV file or a workbook: which sheets, then which columns, rows and meter."""

from typing import IO

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY, Interval
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import quoted

from ..tables.first_rows import Heading, Offer, first_rows
from .amounts import NotWater
from .columns import Sheet
from .dating import Dates, choose_dates, is_in_utc, time_columns, year_of
from .decisions import Decisions
from .entries import Collector
from .figures import Figures, choose_figures, figure_columns
from .history import read_history
from .layout import lay_out, sheets_of
from .meters import grouped, in_turn, settle_meter, split_meters
from .points import figure_reader, read_points, time_reader
from .stamps import DAY_FIRST, MONTH_FIRST, date_order, refuse_days_without_a_year

ALL_SHEETS = "all"
# Gallons. Days of more may well be months, and months of less may well be days.
_BUSY_DAY, _QUIET_DAY = 1000, 15


def read_sheet(file: IO[bytes], decisions: Decisions) -> list[Interval]:
    sheets = _choose_sheets(file, decisions)
    if not sheets:
        return []
    first = next(iter(sheets.values()))
    dates = choose_dates(first, decisions)
    dated = _dated(first) + list(dates.roles if dates else ())
    figures = choose_figures(first.columns, dated, first.context, decisions)
    intervals = []
    if dates and figures:
        collector = Collector(first.columns, dates, figures, decisions)
        for place, sheet in enumerate(sheets_of(file)):
            if place in sheets:
                collector.add(lay_out(sheet), sheet.name if len(sheets) > 1 else "")
        intervals = _intervals(first, collector, decisions)
        if not intervals and not decisions.problems:
            raise Unreadable(_("The column %s has no figures beside a date.") % quoted(figures.column.name))
    headings = _headings(first, dates, figures, decisions)
    decisions.first_rows = first_rows(first.name, headings, first.top)
    return intervals


def _dated(sheet: Sheet) -> list[int]:
    return [column.place for column in time_columns(sheet.columns, year_of(sheet))]


def _choose_sheets(file: IO[bytes], decisions: Decisions) -> dict[int, Sheet]:
    """By their places in the file. Sheets with the same headings are read as one."""
    usable: dict[int, Sheet] = {}
    hidden, refusals = [], []
    for place, found in enumerate(sheets_of(file)):
        try:
            sheet = lay_out(found)
            figure_columns(sheet.columns, _dated(sheet), sheet.context)
        except Unreadable as error:
            refusals.append((found.name, error))
            continue
        # Only the first rows are kept, so that many sheets take little memory.
        columns = [column._replace(sample=column.sample[:5]) for column in sheet.columns]
        usable[place] = sheet._replace(rows=iter(()), columns=columns, top=())
        hidden += [place] * found.is_hidden
    if not usable:
        errors = [error for _name, error in refusals] or [Unreadable(_("The file has no table in it."))]
        raise next((error for error in errors if isinstance(error, NotWater)), errors[-1])
    for name, reason in refusals[:10]:
        text = _("The sheet “%(sheet)s” was left out. %(reason)s")
        decisions.notes.append(
            text % {"sheet": name, "reason": str(reason).partition(". ")[0].rstrip(".") + "."}
        )
    chosen = [place for place in usable if place not in hidden] or list(usable)
    if len(usable) > 1 or decisions.given("sheet"):
        names = {place: sheet.name or "1" for place, sheet in usable.items()}
        are_alike = len({tuple(column.words for column in usable[place].columns) for place in chosen}) == 1
        choices = [(name, name) for name in names.values()]
        choices += [(ALL_SHEETS, _("Each in turn"))] * (are_alike and len(chosen) > 1)
        guess = "" if not are_alike else ALL_SHEETS if len(chosen) > 1 else names[chosen[0]]
        name = decisions.settle("sheet", choices, guess, _which_sheet())
        if name != ALL_SHEETS or name in names.values():
            chosen = [place for place in usable if names[place] == name][:1]
        for place in usable.keys() - chosen if chosen else ():
            decisions.notes.append(_("The sheet “%s” was not chosen, and was left out.") % names[place])
    for place, found in enumerate(sheets_of(file)) if chosen else ():
        if place == chosen[0]:
            usable[place] = lay_out(found)._replace(rows=iter(()))  # which would keep the workbook open
            break
    return {place: usable[place] for place in chosen}


def _which_sheet() -> str:
    return _("More than one sheet holds dates and figures. Which one is this bill for?")


def _intervals(sheet: Sheet, collector: Collector, decisions: Decisions) -> list[Interval]:
    dates, figures, entries = collector.dates, collector.figures, collector.water()
    if not collector.has_days:
        refuse_days_without_a_year(entry.stamp for entry in entries)
    example = entries[-1].stamp if entries else ""
    guess, is_open = date_order(text for entry in entries for text in (entry.stamp, entry.end) if text)
    order = _settle_order(dates, dates.order or guess, example, decisions) if is_open else guess
    is_foreign = sheet.delimiter == ";" or (bool(sheet.delimiter) and order == DAY_FIRST)
    figure_in = figure_reader(entries, is_foreign, decisions)
    if decisions.problems:
        return []
    times_of = time_reader(order == DAY_FIRST, is_in_utc(sheet.columns, dates.column), decisions)
    if not (points := read_points(entries, times_of, figure_in, bool(figures.before), decisions)):
        return []
    if not in_turn(grouped(points, lambda tags: tags.sheet)):
        decisions.settle("sheet", decisions.settings["sheet"].choices[:-1], "", _which_sheet())
        return []
    meters, are_added = settle_meter(split_meters(points, collector), decisions)
    del points
    intervals = read_history(meters, are_added, figures, dates.marks_ends, decisions) if meters else []
    if intervals and is_open and not dates.order:
        days = (intervals[-1].end - intervals[0].start) / DAY
        used = sum(interval.gallons for interval in intervals)
        if (used > _BUSY_DAY * days and 1 < days <= 12) or (used < _QUIET_DAY * days and days > 31):
            _settle_order(dates, "", example, decisions)
    return intervals


def _settle_order(dates: Dates, order: str, example: str, decisions: Decisions) -> str:
    name = dates.column.name
    labels = {MONTH_FIRST: _("%s, month first"), DAY_FIRST: _("%s, day first")}
    choices = {f"{name}:{each}": label % name for each, label in labels.items()}
    choices |= {value: label for value, label in decisions.settings["time_column"].choices if value != name}
    question = _("Does the month or the day come first in dates such as %s?") % quoted(example)
    decisions.settle("time_column", list(choices.items()), order and f"{name}:{order}", question, "")
    return order


def _headings(
    sheet: Sheet, dates: Dates | None, figures: Figures | None, decisions: Decisions
) -> list[Heading]:
    roles = dates.roles if dates else {}
    if figures:
        others = (
            (_("Unit"), figures.units),
            (_("Previous reading"), figures.before),
            (_("Multiplier"), figures.multiplier),
        )
        roles |= {column.place: role for role, column in others if column}
    labels = {
        ("time_column", ""): _("Dates"),
        ("time_column", f":{MONTH_FIRST}"): _("Dates, month first"),
        ("time_column", f":{DAY_FIRST}"): _("Dates, day first"),
        ("value_column", ""): _("Water"),
    }
    headings = []
    for column in sheet.columns:
        offers = [
            Offer(key, value, label, value == decisions.settings[key].value)
            for (key, suffix), label in labels.items()
            if (value := column.name + suffix) in dict(decisions.settings[key].choices)
        ]
        headings.append(Heading(column.name, roles.get(column.place, ""), tuple(offers)))
    return headings
