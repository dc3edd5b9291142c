"""A table as lines: each is one price through the years, with all the words that say which price it is.

Most rows are one line. A row with water and sewer side by side is two.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tariffs.drafting.spots import Grid, Spot
from tariffs.engine.bill import PERCENT
from tariffs.engine.numbers import Number
from tariffs.engine.questions import Question
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.formats.tables import restore_size, shown

from .cells import figure_in, is_bare_number, is_nothing, is_undecided, words_after
from .columns import CURRENT, LABELS, LIMITS, PRICES, STARTS, Column
from .layout import Entry, FoundTable
from .names import Names, Target
from .wording import Band, Wording, unit_named

MOST_REMARKS = 20


@dataclass(eq=False)
class Line:
    name: str  # of its menu
    entry: Entry
    labels: list[str]
    side: str  # the heading that sets it apart from its row's other lines
    columns: list[Column]  # of its new figures
    current: str
    wordings: list[Wording]  # its own words, then its columns', then its titles', the nearest first
    remarks: list[Wording]
    answers: dict[str, str]  # its cells under the name of a question, as in a schedule's download
    grid: Grid | None  # the charge that it names exactly
    tier: int = 0
    band: Band | None = None
    limit: Number | None = None  # where its tier ends, in its band's unit

    target: Target | None = None
    reason: str = ""  # why it is left out
    guess: str = ""  # what we took it for, in words
    correction: str = ""
    options: dict[str, str] = field(default_factory=dict)
    figures: dict[Column, str] = field(default_factory=dict)  # blank where the table gives none
    is_barred: bool = False  # by an answer about its figures, whichever charge it is for

    @property
    def label(self) -> str:
        return ", ".join(self.labels)

    @property
    def has_tiers_across(self) -> bool:
        return any(column.tier for column in self.columns)

    @property
    def is_percentages(self) -> bool:
        figures = [figure for figure in self.figures.values() if figure]
        return bool(figures) and all(figure.endswith("%") for figure in figures)

    @property
    def is_cents(self) -> bool:
        if any("$" in figure for figure in self.figures.values()):
            return False
        return any(wording.is_cents for wording in [*self.wordings, *self.remarks])

    @property
    def is_rise(self) -> bool:
        """A tax's percentages are its prices."""
        grid = self.target.grid if self.target else None
        return self.is_percentages and (grid is None or grid.charge.per != PERCENT)

    @property
    def spots(self) -> tuple[Spot, ...]:
        return self.target.spots if self.target else ()

    @property
    def steps(self) -> list[int]:
        """Those that it has figures for."""
        return [column.step or 0 for column, figure in self.figures.items() if figure]

    @property
    def sized(self) -> Wording | None:
        return next((wording for wording in self.wordings if wording.sizes), None)

    @property
    def names_a_size_or_tier(self) -> bool:
        return self.sized is not None or self.tier > 0 or self.band is not None

    def leave_out(self, reason: str) -> None:
        self.target, self.reason = None, reason

    def bar(self, reason: str) -> None:
        self.leave_out(reason)
        self.is_barred = True


class _Panel(NamedTuple):
    columns: list[Column]
    sides: list[list[Column]]
    labels_above: dict[Column, str]


def _panels(columns: Sequence[Column]) -> list[list[Column]]:
    """Two tables side by side each start with labels of their own."""
    panels: list[list[Column]] = [[]]
    for column in columns:
        has_prices = any(each.role == PRICES for each in panels[-1])
        more_follow = any(each.role == PRICES and each.index > column.index for each in columns)
        if column.role == LABELS and has_prices and more_follow:
            panels.append([])
        panels[-1].append(column)
    return panels


def _sides(panel: Sequence[Column], names: Names) -> list[list[Column]]:
    """The columns of figures, grouped by what their headings say besides the year."""
    sides: dict[object, list[Column]] = {}
    for column in panel:
        if column.holds_figures or column.role == CURRENT:
            wording = names.wording(column.heading.text)
            said = (names.known_words(wording), wording.sizes, wording.tier, wording.band)
            if column.role == PRICES and not column.heading.when:
                said = (said[0] | wording.terms, *said[1:])
            sides.setdefault(None if column.tier else said, []).append(column)
    priced = [side for side in sides.values() if any(column.holds_figures for column in side)]
    if len(priced) == 1:
        return [[column for side in sides.values() for column in side]]
    return priced


def _label(cell: str, column: Column, sizes: Sequence[Question]) -> str:
    heading = column.heading.text.casefold()
    if cell.isdecimal() and (word := re.search(r"\b(tier|block|zone|stage)\b", heading)):
        return f"{word[1].capitalize()} {cell}"
    for question in sizes:
        cell = restore_size(question, cell) if len(cell) < LONGEST_VALUE else cell
    return cell


def _labels(entry: Entry, panel: _Panel, names: Names) -> list[str]:
    sizes = [question for question in names.questions.values() if question.kind == "size"]
    cells = {}
    for column in panel.columns:
        if column.role == LABELS:
            cells[column] = "" if is_nothing(entry.cell(column.index)) else entry.cell(column.index)
    # A label that is written once, to the left of several rows, holds for them all.
    if any(cells.values()) and not any(column.tier for column in panel.columns):
        for column, cell in cells.items():
            if cell:
                break
            cells[column] = panel.labels_above.get(column, "")
    panel.labels_above.update(cells)
    labels = [_label(cell, column, sizes) for column, cell in cells.items() if cell]
    labels += _range(entry, panel, names.wording(" ".join(labels)))
    # Beside a range, a bare number counts the tiers, unless its heading makes it a size.
    has_range = any(names.wording(label).band is not None for label in labels)
    has_sizes = any(re.search("meter|size", column.heading.text, re.I) for column in cells)
    if has_range and not has_sizes:
        return [f"Tier {label}" if label.isdecimal() else label for label in labels]
    return labels


def _range(entry: Entry, panel: _Panel, labeled: Wording) -> list[str]:
    """Limits that have columns of their own, as if they were written in the label."""
    ends = {each.role: entry.cell(each.index) for each in panel.columns if each.cells and not each.tier}
    start, limit = ends.get(STARTS, ""), ends.get(LIMITS, "")
    if start[:1].isdecimal() and limit[:1].isdecimal():
        return [f"{start} to {limit}"]
    if start:
        return [f"from {start}" if start[:1].isdecimal() else start]
    if limit[:1].isdecimal():
        return [f"up to {limit}"]
    is_a_tier = limit or labeled.tier or not labeled.words
    return ["remainder"] if LIMITS in ends and is_a_tier and not labeled.sizes else []


def _merged(wordings: Sequence[Wording]) -> Wording:
    """Each cell is read by itself, so that a 2 in one is a size whatever stands in the next."""
    sized = next((each for each in wordings if each.sizes), Wording(()))
    return Wording(
        tuple(word for each in wordings for word in each.words),
        sized.sizes,
        sized.size_span,
        next((each.tier for each in wordings if each.tier), 0),
        next((each.band for each in wordings if each.band is not None), None),
        next((each.per for each in wordings if each.per), None),
        next((each.period for each in wordings if each.period), ""),
        next((each.unit for each in wordings if each.unit), ""),
        any(each.is_cents for each in wordings),
        any(each.is_percent for each in wordings),
    )


def _figures(entry: Entry, columns: Sequence[Column], own: Wording, names: Names) -> dict[Column, str]:
    """A cell that says "TBD" has no entry, since even a blank would replace what is saved."""
    figures = {}
    for column in columns:
        if is_undecided(entry.cell(column.index)):
            continue
        figure = figure_in(entry.cell(column.index))
        is_percent = own.is_percent or names.wording(column.heading.text).is_percent
        figures[column] = f"{figure}%" if is_percent and is_bare_number(figure) else figure
    return figures


def _words_around(entry: Entry, headings: Sequence[str], table: FoundTable, names: Names) -> list[Wording]:
    """The nearest first. A title inside the table that names a charge takes over from the heading's."""
    inside = [names.wording(title) for title in entry.titles if title in table.subtitles]
    above = [names.wording(title) for title in entry.titles if title not in table.subtitles]
    over_labels = [names.wording(heading) for heading in headings]
    if any(map(names.names_a_charge, inside)):
        over_labels = [each._replace(words=tuple(each.services)) for each in over_labels]
    return [*inside, *over_labels, *above]


def _lines_of_row(
    key: str, entry: Entry, panel: _Panel, table: FoundTable, names: Names, *, is_divided: bool
) -> Iterator[Line]:
    labels = _labels(entry, panel, names)
    answers, headings = {}, []
    for column in panel.columns:
        if column.role in (LABELS, LIMITS, STARTS) and not column.tier:
            question, cell = names.question_headed(column.heading.text), entry.cell(column.index)
            if question:
                answers[question.key] = cell
            if question is None or (question.kind == "size" and cell):
                headings.append(column.heading.text)
    around = _words_around(entry, headings, table, names)
    units = (unit_named(text) for text in [*headings, *entry.titles])
    unit = next((each.unit for each in units if each and each.times == 1), "")

    for side in panel.sides:
        priced = [column for column in side if column.holds_figures]
        cells = [entry.cell(column.index) for column in side]
        if all(map(is_nothing, cells)) and (len(panel.sides) > 1 or not labels):
            continue  # the row belongs to the other side
        own = _merged([names.wording(text) for text in [*labels, *map(words_after, cells)]])
        over = _merged([names.wording(column.heading.text) for column in priced if not column.tier])
        band = own.band if own.band is not None else over.band
        current = [shown(entry.cell(column.index)) for column in side if column.role == CURRENT]
        yield Line(
            name=f"row-{key}-{entry.number}-{priced[0].index}",
            entry=entry,
            labels=labels,
            side=(priced[0].heading.text or " ".join(headings)) if is_divided else "",
            columns=priced,
            current=figure_in(current[-1]) if current else "",
            wordings=[own, over, *around],
            remarks=[names.wording(remark) for remark in table.remarks[:MOST_REMARKS]],
            answers=answers,
            grid=names.grid_named([*labels, priced[0].heading.text]),
            tier=own.tier or over.tier,
            band=None if band is None else band._replace(unit=band.unit or unit),
            figures=_figures(entry, priced, own, names),
        )


def lines_of(key: str, table: FoundTable, columns: Sequence[Column], names: Names) -> list[Line]:
    panels = [_Panel(each, _sides(each, names), {}) for each in _panels(columns)]
    is_divided = sum(len(panel.sides) for panel in panels) > 1
    lines: list[Line] = []
    for entry in table.entries:
        for panel in panels:
            lines += _lines_of_row(key, entry, panel, table, names, is_divided=is_divided)
    return lines


def _end_of(low: Number) -> Number:
    """A tier "from 8,001" follows one that ends at 8,000."""
    return low - 1 if low % 10 == 1 else low


def number_tiers(lines: Sequence[Line]) -> None:
    """Counts the tiers that are named only by their ranges, and works out where each one ends."""
    last_of: dict[object, Line] = {}
    for line in lines:
        band, sizes = line.band, line.sized.sizes if line.sized else ()
        previous = last_of.get(sizes)
        last_of[sizes] = line
        if band is None:
            continue
        is_from_zero = (
            band.low is not None and band.low <= 1 and (previous is None or previous.limit != band.low)
        )
        is_only_high = band.low is None and band.high is not None
        has_risen = previous and previous.limit is not None and band.high and band.high > previous.limit
        if is_from_zero or line.tier == 1 or (is_only_high and not has_risen and not line.tier):
            line.tier, previous = line.tier or 1, None
        if previous and band.low is not None:
            if previous.limit is None and previous.tier and line.tier in (0, previous.tier + 1):
                previous.limit = _end_of(band.low)
            if previous.limit is not None and not 0 <= band.low - previous.limit <= 1:
                previous = None  # a tier is skipped, so its place in the table does not tell
        if previous and previous.tier and not line.tier:
            line.tier = previous.tier + 1
        if band.high is not None:
            line.limit = band.high
        elif band.width is not None and previous and previous.limit is not None:
            line.limit = previous.limit + band.width
        if previous and previous.band is not None and not (band.unit and previous.band.unit):
            unit = band.unit or previous.band.unit
            line.band, previous.band = band._replace(unit=unit), previous.band._replace(unit=unit)
