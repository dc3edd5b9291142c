"""Which columns say when. Every way to date the rows is tried on the first of them, and the best is taken."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import chain, pairwise
from operator import itemgetter
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY
from tariffs.engine.errors import Unreadable

from ..labels import read_label
from ..tables import Column, Row, Table
from ..tables.evidence import mostly, nearly_all
from ..vocabulary import Idea
from .columns import has_dates, heading_says
from .decisions import Decisions
from .stamps import (
    CLOCK,
    DAY_FIRST,
    MONTH_FIRST,
    YEAR,
    date_order,
    end_of_range,
    is_month,
    month_in,
    read_span,
)

_MOST_DATED = 6  # columns
_FITS: dict[Idea, Callable[[str], object]] = {
    Idea.YEAR: re.compile(rf"{YEAR.pattern}|[0-9][0-9]").fullmatch,
    Idea.MONTH: month_in,
    Idea.DAY: re.compile(r"[0-9]{1,3}").fullmatch,
    Idea.HOUR: re.compile(rf"[01]?[0-9]|2[0-4]|{CLOCK.pattern}(?: ?-.*)?", re.I).fullmatch,
    Idea.MINUTE: re.compile(r"[0-5]?[0-9]").fullmatch,
}

Span = tuple[datetime, datetime | None]


class TimeColumns(NamedTuple):
    """Where a row gives one time: in one column, or in several."""

    column: Column
    parts: dict[Idea, Column]  # largest first, with `column` among them
    year: str = ""  # where only the sheet's name or title gives it

    def reader(self) -> Callable[[Row], str]:
        """A year or a day is often written once, over its months or hours, so rows must be read in order."""
        if len(self.parts) <= 1 and not self.year:
            return itemgetter(self.column.place)
        places = {idea: column.place for idea, column in self.parts.items()}
        latest = {Idea.YEAR: self.year}

        def read(row: Row) -> str:
            cells = {idea: row[place] for idea, place in places.items()}
            month = month_in(cells.get(Idea.MONTH, ""))
            month_before = month_in(latest.get(Idea.MONTH, ""))
            turns_the_year = month and month_before and abs(month - month_before) > 6
            if turns_the_year and not cells.get(Idea.YEAR):
                raise Unreadable(_("“%s” needs its year.") % cells[Idea.MONTH])
            # The larger parts that a row leaves blank carry on from the rows above.
            for idea in places:
                if cells[idea]:
                    break
                del cells[idea]
            if not cells:
                return ""
            latest.update(cells)
            return _joined(latest)

        return read


def _joined(parts: dict[Idea, str]) -> str:
    date = parts.get(Idea.DATE, "")
    month = month_in(parts.get(Idea.MONTH, ""))
    if month:
        year = parts[Idea.YEAR]
        if len(year) == 2:
            year = f"20{year}"
        date = f"{year}-{month}"
        if parts.get(Idea.DAY):
            date += f"-{parts[Idea.DAY]}"
    clock = parts.get(Idea.HOUR, "")
    if clock.isdecimal():
        clock += ":" + parts.get(Idea.MINUTE, "").zfill(2)
    return f"{date} {clock}".strip()


class Dates(NamedTuple):
    """One way to date a sheet's rows."""

    start: TimeColumns
    end: TimeColumns | None = None  # for rows that have their own
    sign: str = ""  # where `end` counts days: after the date (+) or before it (-)
    order: str = ""  # of day and month, if the resident gave it

    @property
    def column(self) -> Column:
        return self.start.column

    @property
    def roles(self) -> dict[int, str]:
        """What the other columns that it reads are taken for, by their places."""
        names = {Idea.YEAR: _("Year"), Idea.DAY: _("Day")}
        parts = list(self.start.parts.items())
        if self.end:
            parts += self.end.parts.items()
        roles = {column.place: names.get(idea, _("Time of day")) for idea, column in parts}
        if self.end:
            roles[self.end.column.place] = _("Days in the bill") if self.sign else _("End date")
        roles.pop(self.column.place, None)
        return roles

    @property
    def has_days(self) -> bool:
        """Whether the rows are dated by day, and not only by month."""
        if Idea.DAY in self.start.parts:
            return True
        return Idea.DATE in self.start.parts and not mostly(map(is_month, self.column.filled))

    @property
    def marks_ends(self) -> bool:
        """Whether a row's one time is its end, as it is where the hours count up to 24."""
        hours = self.start.parts.get(Idea.HOUR)
        if hours and any(cell.startswith("24") for cell in hours.sample):
            return True
        return any(column.label.has(Idea.END) for column in self.start.parts.values())

    def reader(self, year: str = "") -> Callable[[Row], tuple[str, str]]:
        """Gives a row's time and its end, as `read_span` takes them. `year` is that of the row's sheet."""
        start = self.start._replace(year=year) if self.start.year else self.start
        read_start = start.reader()
        if self.end:
            read_end = self.end.reader()
            return lambda row: (read_start(row), self.sign + read_end(row))
        if any(map(end_of_range, self.column.sample)):

            def read_range(row: Row) -> tuple[str, str]:
                text = read_start(row)
                return text, end_of_range(text)

            return read_range
        return lambda row: (read_start(row), "")


Way = tuple[Dates, list[Span]]  # a way to date the rows, and what it makes of the first of them


def year_of(table: Table) -> str:
    """The one year in the sheet's name and titles, or blank."""
    years = set(re.findall(rf"\b{YEAR.pattern}\b", " ".join(table.context)))
    return years.pop() if len(years) == 1 else ""


def _parts(columns: list[Column], idea: Idea) -> list[Column]:
    """The columns that hold one part of a time, such as its month or its hour."""
    fits = _FITS[idea]
    found = []
    for column in columns:
        label = column.label
        if not mostly(map(fits, column.filled)) or label.has(Idea.ASIDE):
            continue
        if heading_says(column) and not label.is_about_time:
            continue  # It is headed as water.
        # Without a heading, the cells must show the part: a month's name, 2024, 13:00, or every hour.
        cells = set(filter(fits, column.filled))
        has_every_hour = idea is Idea.HOUR and len(cells) > 22
        has_telling_cells = idea is not Idea.DAY and any(len(cell) > 2 for cell in cells)
        if label.has(idea) or has_telling_cells or has_every_hour:
            found.append(column)
    return found


def with_clock(dates: TimeColumns, columns: list[Column]) -> TimeColumns:
    """Adds the nearest columns of hours and minutes, unless the dates have their own."""

    def distance(column: Column) -> tuple[int, bool]:
        is_to_the_left = column.place < dates.column.place
        return abs(column.place - dates.column.place), is_to_the_left

    if any(":" in cell for cell in dates.column.sample):
        return dates
    parts = dict(dates.parts)
    for idea in (Idea.HOUR, Idea.MINUTE):
        unused = [column for column in _parts(columns, idea) if column not in parts.values()]
        if not unused:
            break
        parts[idea] = min(unused, key=distance)
    return dates._replace(parts=parts)


def _times(columns: list[Column], year: str) -> list[TimeColumns]:
    """Each column of dates, and then any date that is split into a year, a month and a day."""
    found = [TimeColumns(column, {Idea.DATE: column}) for column in columns if has_dates(column)]
    parts = {}
    for idea in (Idea.YEAR, Idea.MONTH, Idea.DAY):
        holders = _parts(columns, idea)
        if holders:
            parts[idea] = holders[0]
    if Idea.DAY in parts and all(int(day) > 24 for day in parts[Idea.DAY].filled if day.isdecimal()):
        del parts[Idea.DAY]  # It counts each bill's days.
    if Idea.MONTH in parts and Idea.YEAR in parts:
        found.append(TimeColumns(parts[Idea.MONTH], parts))
    elif Idea.MONTH in parts and year:
        found.append(TimeColumns(parts[Idea.MONTH], parts, year))
    return [with_clock(dates, columns) for dates in found[:_MOST_DATED]]


def _spans(dates: Dates, rows: list[Row]) -> list[Span]:
    """The different starts and ends of the rows that can be read, oldest first."""
    read = dates.reader(dates.start.year)
    texts = []
    for row in rows:
        with suppress(Unreadable):
            texts.append(read(row))
    order, _fits_either = date_order(chain(*texts))
    spans = set()
    for start_text, end_text in texts:
        with suppress(Unreadable):
            start, end = read_span(start_text, end_text, order == DAY_FIRST)
            spans.add((start.replace(tzinfo=None), end.replace(tzinfo=None) if end else None))
    return sorted(spans, key=itemgetter(0))


def _is_period(dates: Dates, spans: list[Span]) -> bool:
    """Whether the headings call them a start and an end, or each row starts where the one before ends."""
    periods = [(start, end) for start, end in spans if end]
    if not dates.end or not nearly_all(start <= end for start, end in periods):
        return False
    end_label = dates.end.column.label
    if dates.column.label.has(Idea.START) and (dates.sign == "+" or end_label.has(Idea.END)):
        return True
    if end_label.has(Idea.ASIDE):
        return False
    follow_on = []
    for (start, end), (next_start, _next_end) in pairwise(periods):
        follow_on.append(end - start > DAY and timedelta() <= next_start - end <= DAY)
    return nearly_all(follow_on)


def _ways(columns: list[Column], year: str) -> Iterator[Way]:
    rows = [list(cells) for cells in zip(*(column.sample for column in columns), strict=False)]
    times = _times(columns, year)
    day_counts = [TimeColumns(column, {}) for column in _parts(columns, Idea.DAY)]
    for start in times:
        yield Dates(start), _spans(Dates(start), rows)
        with_ends = [Dates(start, end) for end in times if end is not start]
        for count in day_counts:
            with_ends += [Dates(start, count, "-"), Dates(start, count, "+")]
        for dates in with_ends:
            spans = _spans(dates, rows)
            if _is_period(dates, spans):
                yield dates, spans


class _DatesRank(NamedTuple):
    """How likely these are the dates of use. Each point outweighs all those below it."""

    advances: bool  # The day of an installation or an export stands still.
    is_not_aside: bool  # as a due date is
    has_ends: bool
    counts_no_days: bool
    is_not_the_bills: bool
    is_headed_as_time: bool
    is_local: bool


def _rank(way: Way) -> _DatesRank:
    dates, spans = way
    label = dates.column.label
    return _DatesRank(
        advances=len({start for start, _end in spans}) > 1,
        is_not_aside=not label.has(Idea.ASIDE),
        has_ends=any(end for _start, end in spans),
        counts_no_days=not dates.sign,
        is_not_the_bills=not label.has(Idea.BILL),
        is_headed_as_time=label.is_about_time,
        is_local=not label.has(Idea.UTC),
    )


def ways_to_date(columns: list[Column], year: str = "") -> list[Way]:
    """Likeliest first."""
    ways = sorted(_ways(columns, year), key=lambda way: (_rank(way), way[0].has_days), reverse=True)
    if ways:
        return ways
    named = next((column for column in columns if column.label.is_about_time and column.filled), None)
    if named is None:
        raise Unreadable(_("No rows with a date were found under the headings. A column of dates is needed."))
    raise Unreadable(
        _("The column “%(name)s” has no dates that we can read. Write “%(cell)s” like 2024-07-01.")
        % {"name": named.name, "cell": named.filled[0][:60]}
    )


def time_columns(columns: list[Column], year: str = "") -> list[Column]:
    """The columns that hold dates, likeliest first. Where the year is known, one of months does."""
    return list({dates.column.place: dates.column for dates, _spans in ways_to_date(columns, year)}.values())


def dated_places(table: Table) -> list[int]:
    return [column.place for column in time_columns(table.columns, year_of(table))]


def is_in_utc(columns: list[Column], dates: Column) -> bool:
    """By its heading, or by a column of time zones."""
    first_cells = [column.filled[0] for column in columns if column.filled and not has_dates(column)]
    return any(read_label(text).has(Idea.UTC) for text in (dates.words, *first_cells))


def _guess(ways: list[Way]) -> str:
    """The name of the likeliest column, or blank if another is as likely and gives other dates."""
    best = [way for way in ways if _rank(way) == _rank(ways[0])]
    precision = "%Y%m%d" if all(dates.has_days for dates, _spans in best) else "%Y%m"
    results = set()
    for _dates, spans in best:
        results.add(frozenset(start.strftime(precision) for start, _end in spans))
    likeliest, _spans = ways[0]
    return likeliest.column.name if len(results) == 1 else ""


def choose_dates(table: Table, decisions: Decisions) -> Dates | None:
    """None while the resident has yet to choose a column."""
    ways = ways_to_date(table.columns, year_of(table))
    by_name: dict[str, Dates] = {}
    for dates, _spans in ways:
        by_name.setdefault(dates.column.name, dates)
    # The order of day and month is part of the choice of column: "Date:day-first".
    given, _colon, order = decisions.given("time_column").rpartition(":")
    if order not in (MONTH_FIRST, DAY_FIRST):
        given, order = decisions.given("time_column"), ""
    question = _("Which column holds the dates on which the water was used, or the meter read?")
    choices = [(column.name, column.name) for column in table.columns if column.name in by_name]
    name = decisions.settle("time_column", choices, _guess(ways), question, given)
    return by_name[name]._replace(order=order) if name else None
