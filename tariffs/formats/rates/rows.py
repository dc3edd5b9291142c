"""Turns a table's rows into lines. Most rows are one line, but water and sewer side by side are two."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tariffs.engine.questions import Question
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.formats.tables import restore_size, shown

from .cells import figure_in, is_bare_number, is_nothing, is_undecided, words_after
from .columns import CURRENT, LABELS, LIMITS, PRICES, STARTS, RateColumn
from .layout import BodyEntry, FoundTable
from .lines import RateRow
from .names import Names
from .wording import Band, Wording, unit_named, with_per

MOST_REMARKS = 20


class _Panel(NamedTuple):
    columns: list[RateColumn]
    sides: list[list[RateColumn]]
    labels_above: dict[RateColumn, str]


def _panels(columns: Sequence[RateColumn]) -> list[list[RateColumn]]:
    """Two tables side by side each start with labels of their own."""
    panels: list[list[RateColumn]] = [[]]
    for column in columns:
        has_prices = any(each.role == PRICES for each in panels[-1])
        more_follow = any(each.role == PRICES and each.index > column.index for each in columns)
        if column.role == LABELS and has_prices and more_follow:
            panels.append([])
        panels[-1].append(column)
    return panels


def _sides(panel: Sequence[RateColumn], names: Names) -> list[list[RateColumn]]:
    """The columns of figures, grouped by what their headings say besides the year."""
    sides: dict[object, list[RateColumn]] = {}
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


def _label(cell: str, column: RateColumn, sizes: Sequence[Question]) -> str:
    heading = column.heading.text.casefold()
    if cell.isdecimal() and (word := re.search(r"\b(tier|block|zone|stage)\b", heading)):
        return f"{word[1].capitalize()} {cell}"
    for question in sizes:
        cell = restore_size(question, cell) if len(cell) < LONGEST_VALUE else cell
    return with_per(cell, heading)


def _cells_of_labels(entry: BodyEntry, panel: _Panel) -> dict[RateColumn, str]:
    """A label that is written once, to the left of several rows, holds for them all."""
    cells = {}
    for column in panel.columns:
        if column.role == LABELS:
            cell = entry.cell(column.index)
            cells[column] = "" if is_nothing(cell) else cell
    has_tiers_across = any(column.tier for column in panel.columns)
    if any(cells.values()) and not has_tiers_across:
        for column, cell in cells.items():
            if cell:
                break
            cells[column] = panel.labels_above.get(column, "")
    panel.labels_above.update(cells)
    return cells


def _labels(entry: BodyEntry, panel: _Panel, names: Names) -> list[str]:
    sizes = [question for question in names.questions.values() if question.kind == "size"]
    cells = _cells_of_labels(entry, panel)
    labels = [_label(cell, column, sizes) for column, cell in cells.items() if cell]
    labels += _range(entry, panel, names.wording(" ".join(labels)))
    # Beside a range, a bare number counts the tiers, unless its heading makes it a size.
    has_range = any(names.wording(label).band is not None for label in labels)
    has_sizes = any(re.search("meter|size", column.heading.text, re.I) for column in cells)
    if has_range and not has_sizes:
        return [f"Tier {label}" if label.isdecimal() else label for label in labels]
    return labels


def _range(entry: BodyEntry, panel: _Panel, labeled: Wording) -> list[str]:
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
    merged = Wording(())
    for each in wordings:
        sized = merged if merged.sizes or not each.sizes else each
        merged = Wording(
            words=merged.words + each.words,
            sizes=sized.sizes,
            size_span=sized.size_span,
            tier=merged.tier or each.tier,
            band=merged.band or each.band,
            per=merged.per or each.per,
            period=merged.period or each.period,
            unit=merged.unit or each.unit,
            is_cents=merged.is_cents or each.is_cents,
            is_percent=merged.is_percent or each.is_percent,
        )
    return merged


def _figures(
    entry: BodyEntry, columns: Sequence[RateColumn], own: Wording, names: Names
) -> dict[RateColumn, str]:
    """A cell that says "TBD" has no entry, since even a blank would replace what is saved."""
    figures = {}
    for column in columns:
        if is_undecided(entry.cell(column.index)):
            continue
        figure = figure_in(entry.cell(column.index))
        is_percent = own.is_percent or names.wording(column.heading.text).is_percent
        figures[column] = f"{figure}%" if is_percent and is_bare_number(figure) else figure
    return figures


def _words_around(
    entry: BodyEntry, headings: Sequence[str], table: FoundTable, names: Names
) -> list[Wording]:
    """The nearest first. A title inside the table that names a charge takes over from the heading's."""
    inside = [names.wording(title) for title in entry.titles if title in table.subtitles]
    above = [names.wording(title) for title in entry.titles if title not in table.subtitles]
    over_labels = [names.wording(heading) for heading in headings]
    if any(map(names.names_a_charge, inside)):
        over_labels = [each._replace(words=tuple(each.services)) for each in over_labels]
    return [*inside, *over_labels, *above]


class _Row:
    """What the lines of one row of a panel have in common."""

    def __init__(self, entry: BodyEntry, panel: _Panel, table: FoundTable, names: Names) -> None:
        self.entry, self.names = entry, names
        self.labels = _labels(entry, panel, names)
        self.answers: dict[str, str] = {}
        self.headings: list[str] = []  # over its labels
        for column in panel.columns:
            if column.role not in (LABELS, LIMITS, STARTS) or column.tier:
                continue
            question, cell = names.question_headed(column.heading.text), entry.cell(column.index)
            if question:
                self.answers[question.key] = cell
            if question is None or (question.kind == "size" and cell):
                self.headings.append(column.heading.text)
        self.around = _words_around(entry, self.headings, table, names)
        self.remarks = [names.wording(remark) for remark in table.remarks[:MOST_REMARKS]]

    def is_blank_under(self, side: Sequence[RateColumn]) -> bool:
        return all(is_nothing(self.entry.cell(column.index)) for column in side)

    def _with_unit(self, band: Band | None) -> Band | None:
        """Limits that name no unit are in that of a heading or a title."""
        if band is None or band.unit:
            return band
        for text in [*self.headings, *self.entry.titles]:
            measure = unit_named(text)
            if measure and measure.times == 1:
                return band._replace(unit=measure.unit)
        return band

    def line_under(self, side: Sequence[RateColumn], key: str, *, is_divided: bool) -> RateRow:
        entry, names = self.entry, self.names
        priced = [column for column in side if column.holds_figures]
        heading = priced[0].heading.text
        after_figures = [words_after(entry.cell(column.index)) for column in side]
        in_its_cells = [names.wording(text) for text in self.labels + after_figures]
        own = _merged(in_its_cells)
        over = _merged([names.wording(column.heading.text) for column in priced if not column.tier])
        current = ""
        for column in side:
            if column.role == CURRENT:
                current = figure_in(shown(entry.cell(column.index)))
        return RateRow(
            name=f"row-{key}-{entry.number}-{priced[0].index}",
            entry=entry,
            labels=self.labels,
            side=(heading or " ".join(self.headings)) if is_divided else "",
            columns=priced,
            current=current,
            wordings=[own, over, *self.around],
            remarks=self.remarks,
            answers=self.answers,
            grid=names.grid_named([*self.labels, heading]),
            tier=own.tier or over.tier,
            band=self._with_unit(own.band or over.band),
            own_periods=[wording.period for wording in in_its_cells],
            figures=_figures(entry, priced, own, names),
        )


def lines_of(key: str, table: FoundTable, columns: Sequence[RateColumn], names: Names) -> list[RateRow]:
    panels = [_Panel(each, _sides(each, names), {}) for each in _panels(columns)]
    is_divided = sum(len(panel.sides) for panel in panels) > 1
    lines: list[RateRow] = []
    for entry in table.entries:
        for panel in panels:
            row = _Row(entry, panel, table, names)
            for side in panel.sides:
                belongs_elsewhere = row.is_blank_under(side) and (len(panel.sides) > 1 or not row.labels)
                if not belongs_elsewhere:
                    lines.append(row.line_under(side, key, is_divided=is_divided))
    return lines
