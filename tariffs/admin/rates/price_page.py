"""The editor's page, as its templates need it. A schedule has its tiers across, and a proposal its steps."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.admin.merging import Opened
from tariffs.drafting.edits import DAY
from tariffs.drafting.grid import MOST_ROWS, MOST_TIERS
from tariffs.drafting.spots import LIMIT, Grid, Spot, has_room, value_of
from tariffs.engine.numbers import Number, percent_change

from .price_boxes import box_values, day_box, figure_box, name_box, rise_box, row_names, with_commas
from .price_form import PriceForm

MOST_BOXES = 12_000  # under the most fields that a request may have


class Box(NamedTuple):
    name: str  # blank where the step has no such charge
    value: str = ""
    label: str = ""
    error: str = ""
    is_edited: bool = False
    kept: str = ""  # the step before's figure, which stands while the box is empty
    was: str = ""
    percent: Number | None = None  # against the step before
    options: str = ""  # the question whose answer it takes, for a box that names a row


class FigureLine(NamedTuple):
    """One figure through the steps."""

    part: str
    now: str
    boxes: list[Box]
    names: list[Box]  # for the first line of a row that is not saved yet
    is_spare: bool


class PriceSection(NamedTuple):
    grid: Grid
    basis: str
    headings: list[str]
    rows: list[list[Box]]  # with tiers across
    lines: list[FigureLine]  # with steps across
    minimum: Box | None = None

    @property
    def has_spare_lines(self) -> bool:
        return any(line.is_spare for line in self.lines)


def count_boxes(grids: list[Grid], steps: int) -> int:
    count = 0
    for grid in grids:
        tiers = max(grid.tiers.values(), default=0) + 1
        width = 2 * tiers if grid.charge.pricing.has_tiers else 1
        count += (len(grid.tiers) + 1) * (width * steps + len(grid.charge.by))
    return count


class PricePage:
    def __init__(self, form: PriceForm, grids: list[Grid]) -> None:
        form.make_room()
        self.form, self.edits, self.grids = form, form.edits, grids
        self.steps = range(self.edits.count)
        self.figures = self.edits.figures()
        self.labels: dict[str, str] = {}
        self.days = [self._day(step) for step in self.steps] if self.edits.is_proposal else []
        self.rises = [(name, self._percents(key, name)) for key, name in form.fill.services.items()]
        self.sections = [self._section(grid) for grid in grids]

    @property
    def opened(self) -> Opened:
        opened = Opened.now(box_values(self.grids, self.edits.stored))
        opened.labels = self.labels | {"pasted": _("Pasted table")}
        return opened

    @property
    def filled(self) -> str:
        return self.form.fill.carried(self.grids)

    @property
    def choices(self) -> dict[str, list[str]]:
        """The answers to offer in the boxes that name a row."""
        questions = {key: grid.book.question[key] for grid in self.grids for key in grid.charge.by}
        return {key: list(map(question.short, question.labels)) for key, question in questions.items()}

    def _labeled(self, box: Box, step: int | None = None) -> Box:
        if step is not None and self.edits.is_proposal:
            box = box._replace(label=_("%(label)s, step %(step)d") % {"label": box.label, "step": step + 1})
        self.labels[box.name] = box.label
        return box

    def _typed(self, name: str, label: str, step: int, spot: Spot) -> Box:
        edits, key = self.edits, (step, spot)
        text = edits.typed.get(key, "")
        error = " ".join(filter(None, (edits.errors.get(key), self.form.marks.get(key))))
        return self._labeled(
            Box(name, with_commas(text), label, error, text != edits.stored.get(key, "")), step
        )

    def _day(self, step: int) -> Box:
        return self._typed(day_box(step), _("First day"), step, DAY)

    def _percents(self, service: str, name: str) -> list[Box]:
        boxes = []
        for step in self.steps:
            key, label = rise_box(step, service), _("%s, percent") % name
            box = Box(key, self.form.fill.percents.get(key, ""), label, self.form.fill.errors.get(key, ""))
            boxes.append(self._labeled(box, step))
        return boxes

    def _figure(self, grid: Grid, row: int, spot: Spot, step: int) -> Box:
        edits = self.edits
        if not has_room(edits.base(step).book, spot):
            return Box("")
        box = self._typed(figure_box(grid, row, spot, step), self._label(grid, spot), step, spot)
        before = (self.figures[step - 1] if step else edits.now).get(spot, "")
        if not edits.is_proposal:
            return box._replace(was=with_commas(before))
        old, new = value_of(before), value_of(self.figures[step].get(spot, ""))
        percent = percent_change(old, new) if old and new is not None else None
        return box._replace(kept=with_commas(before), percent=percent or None)

    @staticmethod
    def _label(grid: Grid, spot: Spot) -> str:
        if spot.row in grid.tiers or not spot.choices:
            return grid.label(spot)
        return _("%(charge)s, new row, %(part)s") % {
            "charge": grid.title,
            "part": grid.part(spot).strip(" ·,"),
        }

    def _names(self, grid: Grid, number: int, row: Spot) -> list[Box]:
        boxes = []
        for column, (key, name) in enumerate(zip(row.by, row_names(grid, row), strict=True)):
            facts = {"charge": grid.title, "row": number + 1, "question": grid.book.question[key].label}
            label = _("%(charge)s, row %(row)d, %(question)s") % facts
            boxes.append(self._labeled(Box(name_box(grid, number, column), name, label, options=key)))
        return boxes

    @staticmethod
    def _rows(grid: Grid) -> list[Spot]:
        """Those that it has, and an empty one to add to."""
        rows, spare = list(grid.tiers), grid.row((("",),) * len(grid.charge.by))
        return rows if spare in rows or len(rows) >= MOST_ROWS else [*rows, spare]

    def _section(self, grid: Grid) -> PriceSection:
        basis = grid.basis(self.edits.base(0).unit)
        if self.edits.is_proposal:
            return PriceSection(grid, basis, [], [], list(self._lines(grid)))
        headings = [grid.book.question[key].label for key in grid.charge.by]
        tiers = range(1, min(max([1, *grid.tiers.values()]) + 1, MOST_TIERS) + 1)
        if grid.charge.pricing.has_tiers:
            for tier in tiers:
                headings += [_("Price %d") % tier, _("Up to")]
        else:
            headings.append(_("Price"))
        rows = []
        for number, row in enumerate(self._rows(grid)):
            spots = [row]
            if grid.charge.pricing.has_tiers:
                spots = [spot for tier in tiers for spot in (row.price(tier), row.limit(tier))]
            rows.append(
                self._names(grid, number, row) + [self._figure(grid, number, spot, 0) for spot in spots]
            )
        minimum = self._figure(grid, 0, grid.minimum, 0) if grid.has_minimum else None
        return PriceSection(grid, basis, headings, rows, [], minimum)

    def _lines(self, grid: Grid) -> Iterator[FigureLine]:
        for number, row in enumerate(self._rows(grid)):
            is_saved = any(row in figures for figures in self.edits.saved)
            tiers = min(grid.tiers.get(row, 0) + 1, MOST_TIERS)
            for spot in grid.spots_of(row, tiers):
                names = self._names(grid, number, row) if spot == row and not is_saved else []
                yield self._line(grid, number, spot, names)
        if grid.has_minimum:
            yield self._line(grid, 0, grid.minimum, [])

    def _line(self, grid: Grid, row: int, spot: Spot, names: list[Box]) -> FigureLine:
        boxes = [self._figure(grid, row, spot, step) for step in self.steps]
        is_needed = spot == spot.row and spot in grid.tiers
        is_used = any(box.value or box.kept or box.error for box in boxes)
        # A tier that follows another needs that one's limit.
        is_needed = is_needed or (spot.kind == LIMIT and spot.tier < grid.tiers.get(spot.row, 0))
        part = grid.part(spot).strip(" ·,")
        return FigureLine(
            part, with_commas(self.edits.now.get(spot, "")), boxes, names, not (is_used or is_needed)
        )
