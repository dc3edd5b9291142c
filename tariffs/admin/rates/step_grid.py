"""The grid of all the steps, as text in boxes, until it is saved."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.admin.fields import read_percent
from tariffs.drafting import step_grid
from tariffs.drafting.grid import BadCells, read_cell
from tariffs.drafting.rises import raised_figure
from tariffs.drafting.step_grid import LIMIT, MINIMUM, PRICE, Line, Spot, has_room, value_of
from tariffs.engine import tariff
from tariffs.engine.bill import PERCENT, follows_its_service, price_basis
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number, percent_change
from tariffs.engine.reading import read_date
from tariffs.engine.units import UNITS
from tariffs.engine.words import short_date
from tariffs.formats.rate_sheets import read_cells
from tariffs.formats.step_sheets import EITHER, StepReader
from tariffs.models import Proposal
from tariffs.review.steps import MOST_STEPS

from .proposal_base import rates_before

EVERY_SERVICE = "all"


class Box(NamedTuple):
    name: str  # blank where the step has no such charge
    value: str
    error: str = ""
    is_edited: bool = False
    percent: Number | None = None  # against the column before
    is_repeat: bool = False


class Shown(NamedTuple):
    line: Line
    now: str
    boxes: list[Box]

    @property
    def is_spare(self) -> bool:
        return not self.now and not any(box.value or box.error for box in self.boxes)


class StepGrid:
    def __init__(self, proposal: Proposal) -> None:
        self.rows = list(proposal.in_order())
        self.steps = tuple(row.to_engine() for row in self.rows)
        self.before = rates_before(proposal, self.steps)
        self.now = step_grid.figures(self.before.book)
        self.lines = step_grid.lines([self.before.book, *(step.book for step in self.steps)])
        self.ids = {line.spot: line.spot.id for line in self.lines}
        self.figures = [step_grid.figures(step.book) for step in self.steps]
        self.stored: dict[str, str] = {}
        for column, step in enumerate(self.steps):
            self.stored[f"{column}.day"] = short_date(step.effective_from)
            self.stored |= {name: self.figures[column].get(spot, "") for spot, name in self._names(column)}
        self.typed = dict(self.stored)
        self.errors: dict[str, str] = {}

    def _base(self, column: int) -> tariff.Schedule:
        """A step that is not saved yet starts as a copy of the last that is."""
        if column < len(self.steps):
            return self.steps[column]
        last = self.steps[-1] if self.steps else self.before
        book = replace(last.book, real_bills=())
        return replace(last, effective_to=None, load=lambda: book)

    def _names(self, column: int) -> list[tuple[Spot, str]]:
        book = self._base(column).book
        return [(spot, f"{column}.{key}") for spot, key in self.ids.items() if has_room(book, spot)]

    @property
    def columns(self) -> range:
        return range(next((at for at in range(MOST_STEPS) if f"{at}.day" not in self.typed), MOST_STEPS))

    def _column(self, column: int) -> dict[Spot, str]:
        return {spot: self.typed.get(name, "") for spot, name in self._names(column)}

    def days(self) -> list[date]:
        days: list[date] = []
        for name in (f"{column}.day" for column in self.columns):
            try:
                days.append(read_date(self.typed[name]))
                if days[1:] and days[-1] <= days[-2]:
                    self.errors[name] = _("This must be later than the step before.")
            except Unreadable as error:
                self.errors[name] = str(error)
        if len(days) < len(self.columns) or not days:
            raise Unreadable(_("Give every step a first day."))
        return days

    def add_step(self) -> None:
        column = len(self.columns)
        if column == MOST_STEPS:
            raise Unreadable(_("There can be at most %d steps.") % MOST_STEPS)
        day, last = (
            (self.days()[-1], self._column(column - 1)) if column else (self.before.effective_from, self.now)
        )
        self.typed[f"{column}.day"] = short_date(step_grid.a_year_after(day))
        self.typed |= {name: last.get(spot, "") for spot, name in self._names(column)}

    def remove_step(self) -> None:
        if last := len(self.columns) - 1:
            self.typed = {name: text for name, text in self.typed.items() if not name.startswith(f"{last}.")}

    @property
    def services(self) -> dict[str, str]:
        rising = {line.charge.service for line in self.lines if follows_its_service(line.charge)}
        named = {key: _(name) for key, name in tariff.SERVICES.items() if key in rising}
        return {EVERY_SERVICE: _("Every service")} | named if len(named) > 1 else named

    def fill(self) -> bool:
        """Raises each step from the one before, by the typed percentages. False if there are none."""
        percents = {}
        for name in (f"{column}.rise-{service}" for column in self.columns for service in self.services):
            try:
                if text := self.typed.get(name):
                    percents[name] = read_percent(text)
            except Unreadable as error:
                self.errors[name] = str(error)
        if self.errors:
            raise Unreadable(_("Nothing was filled in. See the marked percentages."))
        for column in self.columns:
            last, names = self._column(column - 1) if column else self.now, dict(self._names(column))
            for spot, charge in ((line.spot, line.charge) for line in self.lines if line.spot in names):
                percent = percents.get(f"{column}.rise-{charge.service}", percents.get(f"{column}.rise-all"))
                if percent is not None and follows_its_service(charge) and (spot in last or spot in self.now):
                    text = last.get(spot, "")
                    if spot.kind != LIMIT and value_of(text) is not None:
                        text = raised_figure(read_cell(text, is_price=True), percent)
                    self.typed[names[spot]] = text
        self.typed = {name: text for name, text in self.typed.items() if name not in percents}
        return bool(percents)

    def reader(self, anchor: str) -> StepReader:
        boxes = {name: (column, spot) for column in self.columns for spot, name in self._names(column)}
        return StepReader(self.lines, self.now, self.before.effective_from, self.days(), boxes.get(anchor))

    def take(self, reader: StepReader) -> None:
        while len(self.columns) > len(reader.days):
            self.remove_step()
        for column, day in enumerate(reader.days):
            if column not in self.columns:
                self.add_step()
            self.typed[f"{column}.day"] = short_date(day)
            for spot, name in self._names(column):
                text, old = reader.cells.get((column, spot)), self.typed.get(name, "")
                if text is not None and (value_of(text) is None or value_of(text) != value_of(old)):
                    self.typed[name] = text

    @property
    def rounded(self) -> list[tuple[str, ...]]:
        """The uploaded cells that show one figure and hold another."""
        return [found.groups() for found in map(EITHER.fullmatch, self.typed.values()) if found]

    def settle(self, *, as_shown: bool) -> None:
        for name, text in self.typed.items():
            if found := EITHER.fullmatch(text):
                self.typed[name] = found[1 if as_shown else 2]

    def _charge(
        self, charge: tariff.Charge, book: tariff.RateBook, column: int, typed: Mapping[Spot, str]
    ) -> tariff.Charge:
        def blame(spot: Spot, message: str) -> None:
            self.errors[f"{column}.{spot.id}"] = message

        starts, cells = step_grid.table_of(charge, typed)
        first = next((spot for spot in typed if spot.charge == charge.key), None)
        if first and charge.rows and not cells:
            blame(first, _("This needs a figure. To end a charge, type 0, or delete it from the step."))
        try:
            charge = read_cells(charge, book, cells)
        except BadCells as bad:
            for (row, place), message in bad.messages.items():
                tier, is_limit = divmod(max(place - len(charge.by), 0), 2)
                blame(starts[row]._replace(kind=LIMIT if is_limit else PRICE, tier=tier + 1), message)
        if (minimum := Spot(charge.key, MINIMUM)) in typed and typed[minimum] != charge.minimum:
            try:
                charge = replace(charge, minimum=read_cell(typed[minimum], is_price=True))
            except Unreadable as error:
                blame(minimum, str(error))
        return charge

    def _step(self, column: int, day: date) -> tariff.Schedule:
        base, typed = self._base(column), self._column(column)
        had = step_grid.figures(base.book)
        edited = {spot.charge for spot, text in typed.items() if text != had.get(spot, "")}
        charges = {key: self._charge(base.book.charge[key], base.book, column, typed) for key in edited}
        if base.effective_to and base.effective_to < day:
            self.errors[f"{column}.day"] = _("This is after the step's last day.")
        book = step_grid.with_charges(base.book, charges)
        return replace(base, effective_from=day, load=lambda: book)

    def read(self) -> list[tariff.Schedule]:
        if self.rounded:
            raise Unreadable(_("Nothing is saved yet. First say which figures are the rates."))
        steps = [self._step(column, day) for column, day in enumerate(self.days())]
        if self.errors:
            raise Unreadable(_("Nothing is saved yet. See the marked boxes."))
        return steps

    def _box(self, name: str, last: str = "") -> Box:
        text = self.typed.get(name, "")
        was, now = value_of(last), value_of(text)
        percent = percent_change(was, now) if was and now is not None else None
        return Box(
            name,
            text,
            self.errors.get(name, ""),
            text != self.stored.get(name, ""),
            percent or None,
            text == last,
        )

    def day_boxes(self) -> list[Box]:
        return [self._box(f"{column}.day") for column in self.columns]

    def rises(self) -> list[tuple[str, list[Box]]]:
        return [
            (name, [self._box(f"{column}.rise-{key}") for column in self.columns])
            for key, name in self.services.items()
        ]

    def _basis(self, charge: tariff.Charge) -> str:
        if charge.occasion == tariff.WORKING:
            return _("Used in working out other charges")
        basis = _("Percent") if charge.per == PERCENT else (_("Dollars %s") % price_basis(charge)).strip()
        if charge.pricing.has_tiers and charge.measure and not charge.limits_times:
            return _("%(basis)s; limits in %(unit)s") % {
                "basis": basis,
                "unit": _(UNITS[self.before.unit].plural),
            }
        return basis

    def sections(self) -> Iterator[tuple[str, str, list[Shown]]]:
        """Each charge's name, what its prices are for, and its lines."""
        names = [dict(self._names(column)) for column in self.columns]
        for _key, group in groupby(self.lines, lambda line: line.spot.charge):
            shown = []
            for line in group:
                boxes = [Box("", self.now.get(line.spot, ""))]
                for column in names:
                    boxes.append(self._box(column.get(line.spot, ""), boxes[-1].value))
                shown.append(Shown(line, boxes[0].value, boxes[1:]))
            yield line.place, self._basis(line.charge), shown


def typed_in(data: Mapping[str, object]) -> dict[str, str]:
    return {name: str(data[name]).strip() for name in data if re.fullmatch(r"\d\d?\.[\w-]+", name)}
