"""Finds the tables on a page: their headings, their rows, and the titles that stand over each row."""

import re
from dataclasses import dataclass, field
from datetime import timedelta
from enum import Enum, auto
from itertools import pairwise, zip_longest
from typing import NamedTuple

from tariffs.formats.sheets.cells import EPOCH
from tariffs.formats.tables import Row, error_in

from .cells import is_figure, is_nothing, looks_like_formula
from .headings import read_heading, read_when
from .names import Names
from .sources import Page
from .wording import read_wording

_FOOTNOTE = re.compile(r"[*†‡¹²³]|\(?\d\) |\[\d\]|(notes?|source|all (rates|prices|charges))\b", re.I)
MOST_TITLES = 8
_LONGEST_TITLE = 16  # words; a longer row is a sentence


class BodyEntry(NamedTuple):
    """A row of a table's body."""

    number: int  # as a spreadsheet shows it
    cells: Row
    titles: tuple[str, ...]  # the nearest first

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class FoundTable:
    page: Page
    heading_rows: list[Row] = field(default_factory=list)
    entries: list[BodyEntry] = field(default_factory=list)
    subtitles: set[str] = field(default_factory=set)  # the titles that stand below its headings
    # The page's first titles and its footnotes, which may give a date, a unit or a billing period.
    remarks: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(len(row) for row in [*self.heading_rows, *(entry.cells for entry in self.entries)])

    def add_title(self, title: str, *, is_at_an_end: bool) -> None:
        """One at the top or the foot of the page bears on every row."""
        if self.heading_rows:
            self.subtitles.add(title)
        if is_at_an_end:
            self.remarks.append(title)

    def cells_in(self, column: int) -> list[str]:
        return [entry.cell(column) for entry in self.entries if not is_nothing(entry.cell(column))]

    def headings(self) -> list[list[str]]:
        """Each column's, from the top down. One that spans columns is written only over the first of them."""
        rows = [row + [""] * (self.width - len(row)) for row in self.heading_rows]
        for above, below in reversed(list(pairwise(rows))):
            for column in range(1, self.width):
                is_under_a_span = not above[column] and below[column] and below[column - 1]
                if read_heading(above[column - 1]).is_now and read_when(below[column]):
                    continue
                if is_under_a_span and all(map(is_figure, self.cells_in(column)[:1])):
                    above[column] = above[column - 1]
        return [[row[column] for row in rows if row[column]] for column in range(self.width)]


def _first_column(rows: list[Row]) -> int:
    return min((next(at for at, cell in enumerate(row) if cell) for row in rows if any(row)), default=0)


def _is_sentence(text: str) -> bool:
    return len(text.split()) > _LONGEST_TITLE or bool(re.search(r"\b(is|are|apply|applies)\b", text))


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"20\d\d", cell))


def _has_figures(row: Row, first: int) -> bool:
    figures = [cell for cell in row[first + 1 :] if is_figure(cell) or error_in(cell)]
    if not figures:
        # A column of figures with no labels.
        return len(row) == first + 1 and is_figure(row[first]) and not _is_year(row[first])
    if not all(map(_is_year, figures)):
        return True
    # Years that follow one another are headings, and not a connection fee in whole dollars.
    years = sorted({int(cell) for cell in figures})
    return years != list(range(years[0], years[0] + len(years))) or read_wording(row[first]).names_a_line


def _with_dates(row: Row) -> Row:
    """Headings that have lost their format are counts of days, such as 46569 for July 1, 2027."""
    figures = [cell for cell in row if is_figure(cell)]
    if not figures or not all(re.fullmatch(r"4[5-9]\d{3}|5[0-4]\d{3}", cell) for cell in figures):
        return row
    days = {cell: (EPOCH + timedelta(days=int(cell))).date() for cell in figures}
    if any(day.day != 1 for day in days.values()):
        return row
    return [str(days[cell]) if cell in days else cell for cell in row]


def _years_down(rows: list[Row], first: int) -> bool:
    """Whether each row is a year and each column a charge."""
    labels = [row[first] for row in rows if len(row) > first + 1 and any(map(is_figure, row[first + 1 :]))]
    whens = [read_when(label) for label in labels]
    # A spreadsheet turns the size 5/8 into a date, too.
    years = {when.day.year if when.day else when.year or when.number for when in whens if when}
    dated = [label for label, when in zip(labels, whens, strict=True) if when or read_heading(label).is_now]
    is_sizes = any(year in (2002, 2004) for year in years)
    return len(years) > 1 and len(dated) == len(labels) and not is_sizes


def _turned(rows: list[Row], first: int) -> list[Row]:
    titles = [row for row in rows if len(row) == first + 1]
    body = [row[first:] for row in rows if len(row) > first + 1]
    return [[row[first]] for row in titles] + [list(cells) for cells in zip_longest(*body, fillvalue="")]


class _Titles:
    """A title holds for the rows below it, until another takes its place."""

    def __init__(self, names: Names, page_name: str) -> None:
        self.names = names
        self.lasting = (
            [re.sub(r"\.[a-z]{3,4}\b", "", page_name)] if page_name else []
        )  # a zip names its files
        self.titles: list[str] = []
        self.have_rows = False

    def add(self, title: str) -> None:
        wording = read_wording(title)
        if self.have_rows and wording.services:
            self.titles = []
        elif self.have_rows and not (wording.sizes or self.names.names_only_answers(wording)):
            self.end_of_table()
        self.titles.append(title)
        self.have_rows = False

    def end_of_table(self) -> None:
        """ "Sewer rates" holds for the next table, but "Sewer base charges" does not."""
        if not self.have_rows:
            return
        for place, title in enumerate(self.titles):
            if self.names.names_a_charge(read_wording(title)):
                del self.titles[place:]
                return
        while (
            self.titles and read_wording(self.titles[-1]).terms and not read_wording(self.titles[-1]).services
        ):
            self.titles.pop()

    def over_a_row(self) -> tuple[str, ...]:
        self.have_rows = True
        return tuple(reversed(self.lasting + self.titles[-MOST_TITLES:]))


def _is_headings(row: Row, first: int, names: Names, *, is_first: bool) -> bool:
    """For a row with no figures. Before any rates, whatever stands over the columns is their heading."""
    if names.line_named(row[first : first + 2]):
        return False  # a line of our download, with formulas for its figures
    label = row[first]
    cells = [cell for cell in row[first + 1 :] if not is_nothing(cell)]
    headings = [read_heading(cell) for cell in cells if not looks_like_formula(cell)]
    if not headings:
        return False
    if any(heading.names_a_time_or_tier for heading in headings):
        return True
    if read_wording(label).names_a_line or names.grid_named([label]):
        return False  # a row of prices that has words in place of its figures
    if is_first:
        return True
    if len(cells) == 1 and not label:
        return False  # a title, indented or centered
    return any(heading.is_known for heading in headings) or _name_sides(cells, names)


def _name_sides(cells: Row, names: Names) -> bool:
    """As "Water" and "Sewer" do, or a row of sizes or classes."""
    wordings = map(read_wording, cells)
    return all(each.services or each.names_a_line or names.names_only_answers(each) for each in wordings)


class _Kind(Enum):
    ENTRY = auto()
    REMARK = auto()
    LONE_HEADING = auto()  # of a column of figures with no labels
    HEADINGS = auto()
    TITLE = auto()


def _kind_of(row: Row, next_row: Row, first: int, names: Names, *, is_above_all_rates: bool) -> _Kind:
    words = " ".join(filter(None, row))
    is_lone = len(row) == first + 1
    if _has_figures(row, first):
        return _Kind.ENTRY
    if _FOOTNOTE.match(words) or (is_lone and _is_sentence(words)):
        return _Kind.REMARK
    if is_lone and len(next_row) == first + 1 and is_figure(next_row[first]):
        return _Kind.LONE_HEADING
    if _is_headings(row, first, names, is_first=is_above_all_rates):
        return _Kind.HEADINGS
    return _Kind.ENTRY if _is_entry(row, first, next_row, names) else _Kind.TITLE


def _straightened(rows: list[Row]) -> tuple[list[Row], int]:
    """The rows with their years across and their dates as dates, and the first column that is used."""
    top = next((at for at, row in enumerate(rows) if any(map(is_figure, row))), None)
    if top is not None and any(rows[top + 1 :]):
        rows = [*rows[:top], _with_dates(rows[top]), *rows[top + 1 :]]
    first = _first_column(rows)
    if _years_down(rows, first):
        return _turned(rows, first), 0
    return rows, first


def find_tables(page: Page, names: Names) -> list[FoundTable]:
    rows, first = _straightened(page.rows)
    numbered = [(number, row) for number, row in enumerate(rows, 1) if any(row)]
    next_rows = [row for _number, row in numbered[1:]] + [[]]
    remarks: list[str] = []
    tables = [FoundTable(page, remarks=remarks)]
    titles = _Titles(names, page.name)
    for (number, row), next_row in zip(numbered, next_rows, strict=False):
        words = " ".join(filter(None, row))
        is_above_all_rates = not any(table.entries for table in tables[-2:])
        kind = _kind_of(row, next_row, first, names, is_above_all_rates=is_above_all_rates)
        if kind is _Kind.ENTRY:
            tables[-1].entries.append(BodyEntry(number, row, titles.over_a_row()))
        elif kind is _Kind.REMARK:
            remarks.append(words)
        elif kind is _Kind.LONE_HEADING:
            titles.add(row[first])
            tables.append(FoundTable(page, [row], remarks=remarks))
        elif kind is _Kind.HEADINGS:
            if tables[-1].entries:
                titles.end_of_table()
                titles.have_rows = False
                tables.append(FoundTable(page, remarks=remarks))
            tables[-1].heading_rows = [*tables[-1].heading_rows[-2:], row]
        else:
            titles.add(words)
            tables[-1].add_title(words, is_at_an_end=is_above_all_rates or not next_row)
    return [table for table in tables if table.entries]


def _is_entry(row: Row, first: int, next_row: Row, names: Names) -> bool:
    """Whether a row with no figures is still a row of the table, and no title."""
    if row[first] and any(row[first + 1 :]):
        return True
    wording = read_wording(" ".join(filter(None, row)))
    if wording.sizes and not (wording.terms or wording.services) and len(next_row) > first:
        below = read_wording(" ".join(cell for cell in next_row if cell and not is_figure(cell)))
        return not (below.tier or below.band) or bool(below.sizes)
    return wording.names_a_line and not (wording.terms or wording.services or wording.period or wording.per)
