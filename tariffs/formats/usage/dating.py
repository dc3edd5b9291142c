"""Which columns say when. Every way to date the rows is tried on the first of them, and the best is taken."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY
from tariffs.engine.errors import Unreadable

from ..labels import read_label
from ..tables import Row
from ..tables.evidence import mostly, nearly_all
from ..vocabulary import Idea
from .columns import Column, Sheet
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


class When(NamedTuple):
    """A time, in one column or in several."""

    column: Column
    parts: dict[Idea, Column]  # largest first, with `column` among them
    year: str = ""  # where only the sheet's name or title gives it

    def reader(self) -> Callable[[Row], str]:
        """A year or a day is often written once, over its months or hours, so rows must be read in order."""
        places, last = {idea: column.place for idea, column in self.parts.items()}, {Idea.YEAR: self.year}

        def read(row: Row) -> str:
            cells = {idea: row[place] for idea, place in places.items()}
            months = month_in(cells.get(Idea.MONTH, "")), month_in(last.get(Idea.MONTH, ""))
            if all(months) and abs(months[0] - months[1]) > 6 and not cells.get(Idea.YEAR):
                raise Unreadable(_("“%s” needs its year.") % cells[Idea.MONTH])
            while cells and not cells[largest := next(iter(cells))]:
                del cells[largest]
            last.update(cells)
            return _joined(last) if cells else ""

        return read if len(places) > 1 or self.year else lambda row: row[self.column.place]


def _joined(parts: dict[Idea, str]) -> str:
    date, clock = parts.get(Idea.DATE, ""), parts.get(Idea.HOUR, "")
    if month := month_in(parts.get(Idea.MONTH, "")):
        year, day = parts[Idea.YEAR], parts.get(Idea.DAY)
        date = f"{'20' * (len(year) == 2)}{year}-{month}" + (f"-{day}" if day else "")
    if clock.isdecimal():
        clock += f":{parts.get(Idea.MINUTE, '').zfill(2)}"
    return f"{date} {clock}".strip()


class Dates(NamedTuple):
    start: When
    end: When | None = None  # for rows that have their own
    sign: str = ""  # where `end` counts days: after the date (+) or before it (-)
    order: str = ""  # of day and month, if the resident gave it

    @property
    def column(self) -> Column:
        return self.start.column

    @property
    def roles(self) -> dict[int, str]:
        """What the other columns that it reads are taken for, by their places."""
        names = {Idea.YEAR: _("Year"), Idea.DAY: _("Day")}
        whens = filter(None, (self.start, self.end))
        roles = {c.place: names.get(idea, _("Time of day")) for w in whens for idea, c in w.parts.items()}
        if self.end:
            roles[self.end.column.place] = _("Days in the bill") if self.sign else _("End date")
        return {place: role for place, role in roles.items() if place != self.column.place}

    @property
    def has_days(self) -> bool:
        """And not only months."""
        parts = self.start.parts
        return Idea.DAY in parts or (Idea.DATE in parts and not mostly(map(is_month, self.column.filled)))

    @property
    def marks_ends(self) -> bool:
        """Whether a row's one time is its end, as it is where the hours count up to 24."""
        parts = self.start.parts.values()
        hours = self.start.parts.get(Idea.HOUR)
        is_late = hours is not None and any(cell.startswith("24") for cell in hours.sample)
        return is_late or any(column.label.has(Idea.END) for column in parts)

    def reader(self, year: str = "") -> Callable[[Row], tuple[str, str]]:
        """Gives a row's time and its end, as `read_span` takes them."""
        start = self.start._replace(year=year if self.start.year else "").reader()
        if self.end:
            end = self.end.reader()
            return lambda row: (start(row), self.sign + end(row))
        if any(map(end_of_range, self.column.sample)):
            return lambda row: (text := start(row), end_of_range(text))
        return lambda row: (start(row), "")


def year_of(sheet: Sheet) -> str:
    years = {year for text in sheet.context for year in re.findall(rf"\b{YEAR.pattern}\b", text)}
    return years.pop() if len(years) == 1 else ""


def _parts(columns: list[Column], idea: Idea) -> list[Column]:
    """Its heading must name the part, unless its cells do: a month's name, 2024, 13:00, or every hour."""

    def is_told(column: Column) -> bool:
        cells = set(filter(_FITS[idea], column.filled))
        is_free = not column.says or column.label.is_about_time
        is_evident = any(len(cell) > 2 for cell in cells) or (idea is Idea.HOUR and len(cells) > 22)
        return is_free and (column.label.has(idea) or (is_evident and idea is not Idea.DAY))

    fitting = (c for c in columns if mostly(map(_FITS[idea], c.filled)) and not c.label.has(Idea.ASIDE))
    return list(filter(is_told, fitting))


def _with_clock(when: When, columns: list[Column]) -> When:
    def distance(column: Column) -> tuple[int, bool]:
        return abs(column.place - when.column.place), column.place < when.column.place

    if any(":" in cell for cell in when.column.sample):
        return when
    parts = dict(when.parts)
    for idea in (Idea.HOUR, Idea.MINUTE):
        if not (found := [column for column in _parts(columns, idea) if column not in parts.values()]):
            break
        parts[idea] = min(found, key=distance)
    return when._replace(parts=parts)


def _whens(columns: list[Column], year: str) -> list[When]:
    found = [When(column, {Idea.DATE: column}) for column in columns if column.has_dates]
    parts = {idea: each[0] for idea in (Idea.YEAR, Idea.MONTH, Idea.DAY) if (each := _parts(columns, idea))}
    if Idea.DAY in parts and all(int(day) > 24 for day in parts[Idea.DAY].filled if day.isdecimal()):
        del parts[Idea.DAY]  # it counts each bill's days
    if Idea.MONTH in parts and (Idea.YEAR in parts or year):
        found.append(When(parts[Idea.MONTH], parts, "" if Idea.YEAR in parts else year))
    return [_with_clock(when, columns) for when in found[:_MOST_DATED]]


def _spans(dates: Dates, rows: list[Row]) -> list[Span]:
    read, texts, spans = dates.reader(dates.start.year), [], set()
    for row in rows:
        with suppress(Unreadable):
            texts.append(read(row))
    day_first = date_order(text for pair in texts for text in pair)[0] == DAY_FIRST
    for text, other in texts:
        with suppress(Unreadable):
            start, end = read_span(text, other, day_first)
            spans.add((start.replace(tzinfo=None), end and end.replace(tzinfo=None)))
    return sorted(spans, key=lambda span: span[0])


def _is_period(dates: Dates, spans: list[Span]) -> bool:
    """Whether the headings call them a start and an end, or each row starts where the one before ends."""
    whole = [(start, end) for start, end in spans if end]
    if not dates.end or not nearly_all(start <= end for start, end in whole):
        return False
    if dates.column.label.has(Idea.START) and (dates.sign == "+" or dates.end.column.label.has(Idea.END)):
        return True
    return not dates.end.column.label.has(Idea.ASIDE) and nearly_all(
        end - start > DAY and timedelta() <= following - end <= DAY
        for (start, end), (following, _end) in pairwise(whole)
    )


def _ways(columns: list[Column], year: str) -> Iterator[tuple[Dates, list[Span]]]:
    rows = list(map(list, zip(*(column.sample for column in columns), strict=False)))
    whens = _whens(columns, year)
    counts = [When(column, {}) for column in _parts(columns, Idea.DAY)]
    for start in whens:
        yield Dates(start), _spans(Dates(start), rows)
        periods = [Dates(start, end) for end in whens if end is not start]
        for dates in periods + [Dates(start, count, sign) for count in counts for sign in "-+"]:
            if _is_period(dates, spans := _spans(dates, rows)):
                yield dates, spans


def _fitness(way: tuple[Dates, list[Span]]) -> tuple[bool, ...]:
    """The dates of use advance, where the day of an installation or an export stands still."""
    (dates, spans), label = way, way[0].column.label
    return (
        len({start for start, _end in spans}) > 1,
        not label.has(Idea.ASIDE),
        any(end for _start, end in spans),
        not dates.sign,
        not label.has(Idea.BILL),
        label.is_about_time,
        not label.has(Idea.UTC),
    )


def ways_to_date(columns: list[Column], year: str = "") -> list[tuple[Dates, list[Span]]]:
    """Likeliest first, each with what it makes of the first rows."""
    if ways := sorted(_ways(columns, year), key=lambda way: (_fitness(way), way[0].has_days), reverse=True):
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


def dated_places(sheet: Sheet) -> list[int]:
    return [column.place for column in time_columns(sheet.columns, year_of(sheet))]


def clock_column(columns: list[Column], dates: Column) -> Column | None:
    """The times of day, where they stand apart from the dates."""
    return _with_clock(When(dates, {Idea.DATE: dates}), columns).parts.get(Idea.HOUR)


def is_in_utc(columns: list[Column], dates: Column) -> bool:
    """By its heading, or by a column of time zones."""
    firsts = (cell for column in columns if not column.has_dates for cell in column.filled[:1])
    return any(read_label(text).has(Idea.UTC) for text in (dates.words, *firsts))


def choose_dates(sheet: Sheet, decisions: Decisions) -> Dates | None:
    ways = ways_to_date(sheet.columns, year_of(sheet))
    best = [way for way in ways if _fitness(way) == _fitness(ways[0])]
    grain = "%Y%m%d" if all(dates.has_days for dates, _spans in best) else "%Y%m"
    is_tied = len({frozenset(start.strftime(grain) for start, _end in spans) for _dates, spans in best}) > 1
    by_name = {dates.column.name: dates for dates, _spans in reversed(ways)}
    # The order of day and month is part of the choice of column: "Date:day-first".
    name, _colon, order = decisions.given("time_column").rpartition(":")
    if order not in (MONTH_FIRST, DAY_FIRST):
        name, order = decisions.given("time_column"), ""
    question = _("Which column holds the dates on which the water was used, or the meter read?")
    choices = [(column.name, column.name) for column in sheet.columns if column.name in by_name]
    name = decisions.settle("time_column", choices, "" if is_tied else ways[0][0].column.name, question, name)
    return by_name[name]._replace(order=order) if name else None
