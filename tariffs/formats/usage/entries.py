"""The rows of a sheet, each kept as text or named as left out."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from ..labels import read_label, stated_unit
from ..tables import Column, Row, Table, error_in
from ..vocabulary import Idea
from .amounts import split_figure
from .columns import has_dates, has_figures, heading_says, names_meters
from .dating import Dates, year_of
from .decisions import MOST_METERS, MOST_ROWS, Decisions, too_many_rows
from .figures import Figures
from .layout import is_headings
from .series import Tags
from .stamps import is_meant_as_date, is_month
from .undated import MOST_UNDATED, UndatedRow, is_mistyped_date, is_named_as_other, unreadable_date

_MOST_LABELS = 12  # columns
_LONGEST_LABEL = 90


class UsageEntry(NamedTuple):
    """The cells of a row that matter."""

    row: int
    time: str
    value: str
    unit: str
    end: str = ""
    before: str = ""
    tags: Tags = Tags()
    # The end of a long `time`. A day and an hour each recur, so kept apart they take far less memory.
    rest: str = ""

    @property
    def stamp(self) -> str:
        return self.time + self.rest


def at_row(number: int, sheet: str, error: object) -> Unreadable:
    place = {"row": number, "sheet": sheet, "error": error}
    if sheet:
        return Unreadable(_("Sheet “%(sheet)s”, row %(row)d: %(error)s") % place)
    return Unreadable(_("Row %(row)d: %(error)s") % place)


def note_entries(text: str, entries: Iterable[UsageEntry], decisions: Decisions) -> None:
    sheets = defaultdict(list)
    for entry in entries:
        sheets[entry.tags.sheet].append(entry.row)
    for sheet, rows in sheets.items():
        decisions.note_rows(text, rows, sheet)


def _label_columns(columns: list[Column], dates: Dates, figures: Figures) -> list[Column]:
    """Those whose words, or few numbers, could tell one meter or service from another."""
    taken = {figures.column.place, dates.column.place, *dates.roles}
    found = []
    for column in columns:
        if column.place in taken or has_dates(column):
            continue
        holds_words = not has_figures(column)
        holds_codes = column.repeats and not heading_says(column) and all(map(str.isdecimal, column.filled))
        scales_figures = column in (figures.units, figures.multiplier)
        if holds_words or holds_codes or scales_figures or names_meters(column):
            found.append(column)
    found.sort(key=lambda column: not names_meters(column))
    return found[:_MOST_LABELS]


class Collector:
    """Gathers the entries of sheets that have the same columns."""

    def __init__(self, columns: list[Column], dates: Dates, figures: Figures, decisions: Decisions) -> None:
        self.dates = dates
        self.figures = figures
        self.decisions = decisions
        self.has_days = dates.has_days
        self.label_columns = _label_columns(columns, dates, figures)
        # The different texts in each label column, and last the different titles.
        self.seen: list[set[str]] = [set() for _column in range(len(self.label_columns) + 1)]
        self.entries: list[UsageEntry] = []
        self.undated: list[UndatedRow] = []
        self.rows = 0
        self._shared = lru_cache(maxsize=4096)(str)  # one copy of a text that many rows repeat
        self._shared_tags = lru_cache(maxsize=4096)(self._tags)

    def add(self, table: Table, name: str) -> None:
        """`name` is blank if the file has only this sheet to read."""
        read_dates = self.dates.reader(year_of(table))
        title = table.titles[-1][1] if table.titles else ""  # of the part of the sheet that a row is in
        unit = stated_unit(table.context)
        first_entry = len(self.entries)
        undated_rows, note_rows, other_table = [], [], []

        for number, row in table.numbered():
            self.rows += 1
            if self.rows > MOST_ROWS:
                raise too_many_rows()
            try:
                self._check_cells(row, table)
                time, end = read_dates(row)
            except Unreadable as error:
                raise at_row(number, name, error) from None
            value = row[self.figures.column.place]
            if self._is_dated(time):
                self.entries.append(self._entry(number, row, time, end, name, title))
            elif self._starts_another_table(row):
                other_table.append(number)
                break
            elif split_figure(value):
                self._add_undated(number, row, name)
                undated_rows.append(number)
            else:
                note_rows.append(number)
                if not value:
                    title = " ".join(filter(None, row))
                    unit = unit or stated_unit([title])

        if unit:  # This is done last, because a footnote that names the unit comes after its rows.
            for at in range(first_entry, len(self.entries)):
                if not self.entries[at].unit:
                    self.entries[at] = self.entries[at]._replace(unit=unit)
        title_rows = [number for number, _text in table.titles]
        note = self.decisions.note_rows
        note(_("Rows above the headings were taken as titles: %s."), title_rows, name)
        note(_("Rows with a figure but no date, such as totals, were left out: %s."), undated_rows, name)
        note(_("Rows with no date or figure, such as notes, were left out: %s."), note_rows, name)
        note(_("Another table begins at row %s. It was left out, with all below it."), other_table, name)

    def _entry(self, number: int, row: Row, time: str, end: str, sheet: str, title: str) -> UsageEntry:
        figures, shared = self.figures, self._shared
        value = shared(row[figures.column.place])
        unit = shared(row[figures.units.place]) if figures.units else ""
        before = shared(row[figures.before.place]) if figures.before else ""
        multiplier = row[figures.multiplier.place] if figures.multiplier else ""
        labels = [row[column.place] for column in self.label_columns]
        tags = self._shared_tags(sheet, multiplier, *labels, title)
        return UsageEntry(number, shared(time[:10]), value, unit, end, before, tags, shared(time[10:]))

    def _tags(self, sheet: str, multiplier: str, *labels: str) -> Tags:
        kept = []
        for seen, label in zip(self.seen, labels, strict=True):
            if len(seen) <= MOST_METERS:
                seen.add(label)
            # A column with more different texts than that holds remarks, and not names.
            kept.append(label[:_LONGEST_LABEL] if label in seen else "")
        return Tags(sheet, multiplier, tuple(kept))

    def _add_undated(self, number: int, row: Row, sheet: str) -> None:
        date_cell = row[self.dates.column.place]
        if is_named_as_other(date_cell, row):
            return
        if is_mistyped_date(date_cell) or len(self.undated) >= MOST_UNDATED:
            raise at_row(number, sheet, unreadable_date(date_cell))
        self.undated.append(UndatedRow(sheet, number, row[self.figures.column.place]))

    def _check_cells(self, row: Row, table: Table) -> None:
        place = self.figures.column.place
        error = error_in(row[place]) or error_in(row[self.dates.column.place])
        if error:
            raise Unreadable(error)
        has_extra_cells = any(row[len(table.columns) :])
        if has_extra_cells and table.delimiter == "," and re.fullmatch(r"\d{3}(\.\d+)?", row[place + 1]):
            raise Unreadable(_("A comma has split a number in two. Write 12,000 as 12000."))

    def _is_dated(self, time: str) -> bool:
        last_word = time.rpartition(" ")[2]
        if last_word.isalpha() and read_label(last_word).has(Idea.TOTAL):
            return False
        if self.has_days and is_month(time):
            return False  # Among rows for days, one for a whole month is likely to be their total.
        return is_meant_as_date(time)

    def _starts_another_table(self, row: Row) -> bool:
        """Headings that are only repeated, on each page, do not."""
        if not self.entries or not read_label(row[self.dates.column.place]).has(Idea.DATE, Idea.MONTH):
            return False
        heading = self.figures.column.label
        cell = read_label(row[self.figures.column.place])
        is_repeated = set(cell.words) <= set(heading.words) and cell.unit in (None, heading.unit)
        return not is_repeated and is_headings(row)
