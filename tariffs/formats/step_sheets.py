"""Several years of rates from a notice or a rate study: years across, tiers and meter sizes down.

Nothing read here is saved. It fills the grid, with notes that say what went where and what was left out.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.step_grid import PRICE, Figures, Line, Spot, value_of
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import listed, long_date, quoted

from .decimal_commas import has_decimal_commas, with_decimal_point
from .exports import unguard
from .step_headings import Heading, place_headings, read_heading, settle_dates
from .step_labels import Matcher, services_in
from .tables import ACROSS, MOST_COLUMNS, Row, copied, error_in, open_sheets, shown

MEGABYTES = 2
MOST_ROWS = 3000
LONGEST_PASTE = 200_000
# What a box holds until staff say whether the rate is as the cell shows it, or as the cell holds it.
EITHER = re.compile(r"(\S+) \| (\S+)")
_PLAIN_FIGURE = re.compile(r"-?\d+(?:[.,\s]\d{3})*(?:[.,]\d+)?")
_FIGURE = re.compile(r"[-(]?\$?\s?-?(?:[\d,]*|\d{1,3}(?:\s\d{3})+)\.?\d+\s?[%)]?")
_NOTHING = re.compile(r"\$? ?[-–—]*|n/?a", re.I)


class _Entry(NamedTuple):
    labels: list[str]
    titles: list[str]
    row: Row


def _is_figure(cell: str) -> bool:
    return len(cell) < 40 and bool(_FIGURE.fullmatch(cell.strip()))


def _cell(row: Row, column: int | None) -> str:
    return row[column] if column is not None and column < len(row) else ""


def _text(cell: str) -> str:
    text = unguard(cell.strip())
    if fault := error_in(cell):
        raise Unreadable(fault)
    if shown(cell) != cell:
        return f"{shown(cell)} | {text}"
    return "" if _NOTHING.fullmatch(text) else text


def _labels(cells: Row) -> list[str]:
    """The first may be a size such as 2. Any later figure is a count of accounts."""
    texts = [unguard(" ".join(cell.split())) for cell in cells if cell.strip() and copied(cell) != ACROSS]
    return [text for place, text in enumerate(texts) if not place or not _is_figure(text)]


def _with_decimal_points(rows: list[Row]) -> list[Row]:
    figures = [cell for row in rows for cell in row if _PLAIN_FIGURE.fullmatch(cell.strip("$% "))]
    if not has_decimal_commas((cell.strip("$% ") for cell in figures), ";"):
        return rows
    mended = {cell: with_decimal_point(cell) for cell in figures}
    return [[mended.get(cell, cell) for cell in row] for row in rows]


def _headings(row: Row) -> dict[int, Heading]:
    found = {
        at: each for at, cell in enumerate(row) if copied(cell) != ACROSS and (each := read_heading(cell))
    }
    years = [each.year for at, each in found.items() if _is_figure(row[at])]
    has_figures = any(_is_figure(cell) for at, cell in enumerate(row) if at not in found)
    is_run = not years or years == list(range(years[0], years[0] + len(years)))
    is_title = found.keys() == {0} and not any(cell.strip() and not copied(cell) for cell in row[1:])
    is_heading = (
        is_run and not has_figures and not is_title and any(not each.is_now for each in found.values())
    )
    return found if is_heading else {}


@dataclass
class StepReader:
    lines: Sequence[Line]
    now: Figures
    began: date  # the current rates' first day
    days: list[date]
    anchor: tuple[int, Spot] | None = None  # the step and the line that were pasted into
    cells: dict[tuple[int, Spot], str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.matcher = Matcher(self.lines, self.now)

    def paste(self, text: str) -> None:
        if len(text) > LONGEST_PASTE:
            raise Unreadable(_("That is too much to paste. The limit is %d characters.") % LONGEST_PASTE)
        try:
            rows = list(csv.reader(io.StringIO(text.strip("\r\n"), newline=""), delimiter="\t"))
        except csv.Error:
            raise Unreadable(_("That is not a block of cells. Copy it from a spreadsheet.")) from None
        self._check_size(rows)
        if not self._read_headed(rows, ""):
            self._read_bare(rows)
        self._finish()

    def upload(self, file: IO[bytes]) -> None:
        room = MOST_ROWS
        for sheet in open_sheets(file, megabytes=MEGABYTES, is_header=lambda row: bool(_headings(row))):
            rows = [] if sheet.is_hidden else list(islice(filter(any, sheet.rows), room + 1))
            self._check_size(rows, room)
            room -= len(rows)
            if sheet.delimiter == ";":
                rows = _with_decimal_points(rows)
            if sheet.is_hidden:
                self.notes.append(_("The sheet “%s” is hidden, and was left out.") % sheet.name)
            elif not self._read_headed(rows, sheet.name) and sheet.name:
                self.notes.append(_("The sheet “%s” has no rates by year, and was left out.") % sheet.name)
        self._finish()

    @staticmethod
    def _check_size(rows: list[Row], room: int = MOST_ROWS) -> None:
        if len(rows) > room or any(any(row[MOST_COLUMNS:]) for row in rows):
            limits = {"rows": MOST_ROWS, "columns": MOST_COLUMNS}
            raise Unreadable(
                _("That is too large. The limit is %(rows)d rows of %(columns)d columns.") % limits
            )

    def _entries(self, rows: list[Row], left: int, titles: list[str]) -> Iterator[_Entry]:
        """A row with no figures is a title for those below. A title that names a service starts afresh."""
        for row in rows:
            labels = _labels(row[:left])
            has_figures = any(_is_figure(cell) or error_in(cell) for cell in row[left:])
            if has_figures or self.matcher.is_a_row(labels):
                yield _Entry(labels, list(titles), row)
            elif title := " ".join(_labels(row)):
                if labels and (words := _labels(row[left:])):
                    facts = {"row": quoted(listed(labels)), "cell": quoted(words[0])}
                    self.notes.append(_("Left out %(row)s, as %(cell)s is not a figure.") % facts)
                kept = [] if services_in(title) else [each for each in titles if services_in(each)]
                titles[:] = [*kept, title]

    def _read_headed(self, rows: list[Row], name: str) -> bool:
        """Each row of headings starts a table, so that services can be stacked."""
        tops = [(at, found) for at, row in enumerate(rows) if (found := _headings(row))]
        if not tops:
            return False
        titles = [name]
        list(self._entries(rows[: tops[0][0]], MOST_COLUMNS, titles))
        self.notes += [
            _("Left out %s, which is above the years.") % quoted(listed(filter(None, row)))
            for row in rows[: tops[0][0]]
            if any(map(_is_figure, row[1:]))
        ]
        has_rates = False
        for (top, headings), end in zip(tops, [*(at for at, _found in tops[1:]), len(rows)], strict=True):
            left = min(headings)
            titles += _labels(rows[top][:left])
            if entries := list(self._entries(rows[top + 1 : end], left, titles)):
                has_rates = True
                self._read_table(entries, settle_dates(headings, [self.began, *self.days]))
                self._name_unread(rows[top], entries, headings)
        return has_rates or not name

    def _name_unread(self, top: Row, entries: list[_Entry], headings: dict[int, Heading]) -> None:
        """The columns of figures that are for no step. The first is of labels, though a size is a figure."""
        for at in range(1, max(len(entry.row) for entry in entries)):
            figure = next(filter(_is_figure, (_cell(entry.row, at) for entry in entries)), "")
            is_size = at < min(headings) and any(self.matcher.is_a_row([_cell(e.row, at)]) for e in entries)
            if at not in headings and figure and not is_size:
                self.notes.append(
                    _("Left out the column headed %s.") % quoted(heading)
                    if (heading := _cell(top, at).strip())
                    else _("Left out a column with no heading, which starts with %s.") % quoted(figure)
                )

    def _is_past(self, heading: Heading) -> bool:
        is_old = heading.day <= self.began if heading.day else 0 < heading.year < self.days[0].year
        return heading.is_now or is_old

    def _read_table(self, entries: list[_Entry], headings: dict[int, Heading]) -> None:
        past = [at for at, each in headings.items() if self._is_past(each)]
        future = [at for at in headings if at not in past]
        could_be_now = future and headings[future[0]].year == self.days[0].year
        if could_be_now and not past and self._is_now(entries, future[0]):
            past.append(future.pop(0))
        for each in (headings[at] for at in past if not headings[at].is_now):
            heading = quoted(each.text) + (f" ({long_date(each.day)})" if each.day else "")
            self.notes.append(_("The column %s was taken for current or past rates, and left out.") % heading)
        if not future:
            return
        steps, days = place_headings([headings[at] for at in future], self.days)
        if any(days[step : step + 1] != [self.days[step]] for step, _spot in self.cells):
            raise Unreadable(
                _("The tables start on different days. Add a step for each day, then try again.")
            )
        self.days = days
        placed = dict(zip(future, steps, strict=True))
        taken = (f"{quoted(headings[at].text)} = {long_date(days[step])}" for at, step in placed.items())
        self.notes.append(_("The columns were taken for these steps: %s.") % "; ".join(taken))
        self._place(entries, placed, past[-1] if past else None)

    def _is_now(self, entries: list[_Entry], column: int) -> bool:
        """Whether a column only repeats the current rates."""
        typed = {value_of(shown(_cell(entry.row, column))) for entry in entries} - {None}
        return bool(typed) and 4 * len(typed & set(map(value_of, self.now.values()))) > 3 * len(typed)

    def _read_bare(self, rows: list[Row]) -> None:
        columns = [[_cell(row, at).strip() for row in rows] for at in range(max(map(len, rows), default=0))]
        left = next((at for at, cells in enumerate(columns) if self._is_figures(cells)), len(columns))
        entries = list(self._entries(rows, left, [])) if left else [_Entry([], [], row) for row in rows]
        wanted = [at for at in range(left, len(columns)) if any(columns[at])]
        first, now = self.anchor[0] if self.anchor else 0, None
        has_cents = [any("." in _cell(entry.row, at) for entry in entries) for at in wanted]
        if left and any(has_cents) and not has_cents[0]:
            wanted.pop(0)
            self.notes.append(
                _("The column of whole numbers was taken for counts of accounts, and left out.")
            )
        if len(wanted) > len(self.days) - first and self._is_now(entries, wanted[0]):
            now = wanted.pop(0)
            self.notes.append(_("The column that repeats the current rates was left out."))
        if len(wanted) > len(self.days) - first:
            raise Unreadable(_("The block has more columns than there are steps. Copy it with its headings."))
        self._place(entries, {at: step for step, at in enumerate(wanted, first)}, now)

    @staticmethod
    def _is_figures(cells: list[str]) -> bool:
        return any(map(_is_figure, cells)) and all(
            _is_figure(each) or _NOTHING.fullmatch(each) for each in cells
        )

    def _downwards(self, count: int) -> list[Line]:
        """For figures with no labels: the lines in use from the one pasted into, prices or limits alike."""
        if self.anchor is None:
            raise Unreadable(_("These figures have no labels. Paste them into the box where they start."))
        start = self.anchor[1]
        below = self.lines[[line.spot for line in self.lines].index(start) :]
        alike = [line for line in below if line.spot.kind == start.kind]
        found = [line for line in alike if line.spot in self.now or line.spot == start]
        if count > len(found):
            raise Unreadable(_("The block has more rows than the grid has from that box down."))
        return found[:count]

    def _place(self, entries: list[_Entry], steps: dict[int, int], now: int | None) -> None:
        in_order = None if any(entry.labels for entry in entries) else self._downwards(len(entries))
        near = self.anchor[1].charge if self.anchor else ""
        for index, (labels, titles, row) in enumerate(entries):
            was, name = shown(_cell(row, now)), quoted(listed(labels))
            fits = [in_order[index]] if in_order else self.matcher.find(labels, titles, was, near)
            if len(fits) == 1 or self.matcher.are_one(fits):
                for line in fits:
                    self._put(line, {step: _cell(row, at) for at, step in steps.items()})
            elif fits:
                message = _("Left out %(row)s, which could be %(lines)s. Paste it into its own line.")
                self.notes.append(
                    message % {"row": name, "lines": " / ".join(each.name for each in fits[:3])}
                )
            else:
                self.notes.append(_("Left out %s, which matches no line of the grid.") % name)

    def _put(self, line: Line, cells: dict[int, str]) -> None:
        for step, cell in cells.items():
            try:
                text = _text(cell)
            except Unreadable as error:
                raise Unreadable(f"{line.name}: {error}") from None
            if self.cells.setdefault((step, line.spot), text) != text:
                raise Unreadable(
                    _("Two rows give different figures for “%s”. Take one at a time.") % line.name
                )

    def _finish(self) -> None:
        if not self.cells:
            message = _(
                "No rates were found. The table needs years or dates across, and tiers or sizes down."
            )
            raise Unreadable(" ".join([message, *self.notes[:3]]))
        given = {spot for _step, spot in self.cells}
        charges = {spot.charge for spot in given if spot.kind == PRICE}
        missed = [
            line.name
            for line in self.lines
            if line.spot.charge in charges
            and line.spot.kind == PRICE
            and line.spot in self.now.keys() - given
        ]
        if missed:
            self.notes.append(_("These were not in it, and are unchanged: %s.") % "; ".join(missed[:12]))
        last = max(step for step, _spot in self.cells)
        if later := self.days[last + 1 :]:
            self.notes.append(_("It has no figures for the steps from %s on.") % long_date(later[0]))
        self.notes = list(dict.fromkeys(self.notes))


def step_rows(
    lines: Sequence[Line], now: Figures, days: Sequence[date], steps: Sequence[Figures]
) -> list[Row]:
    columns = [now, *steps]
    used = (line for line in lines if any(line.spot in column for column in columns))
    body = ([line.place, line.part, *(column.get(line.spot, "") for column in columns)] for line in used)
    return [["Charge", "Line", "Now", *map(str, days)], *body]
