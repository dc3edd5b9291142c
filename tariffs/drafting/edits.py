"""The prices of a draft while they are being edited, as text, until they are saved.

A proposal's step holds only the figures that differ from the step before's, and keeps the rest. So a change
to one step reaches each later step that has no figure of its own. A schedule is one step that holds them all.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from tariffs.engine.bill import PERCENT, follows_its_service
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number
from tariffs.engine.reading import read_date
from tariffs.engine.tariff import SERVICES, Charge, RateBook, Schedule
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted, short_date
from tariffs.review.errors.formulas import check_formula
from tariffs.review.steps import MOST_STEPS

from .grid import BadCells, from_cells, read_cell
from .rises import a_year_after, raised_figure
from .spots import (
    LIMIT,
    MINIMUM,
    PRICE,
    Figures,
    Grid,
    Spot,
    are_equal,
    figures_in,
    grids_of,
    has_room,
    value_of,
)

NONE = "none"  # typed for a figure that the step before has, and this step does not
DAY = Spot("", kind="day")  # a step's first day is edited and merged like its figures

# A step's number, from 0, and a spot in it.
StepSpot = tuple[int, Spot]


def check_figure(text: str, spot: Spot, charge: Charge, book: RateBook) -> None:
    """A cell with letters is more often a typo than a formula, and its message should say so."""
    if re.search(r"[^\W\d]", text):
        try:
            check_formula(read_cell(text, is_price=True), book)
        except Unreadable:
            if re.search(r"[*(+=_]", text):
                raise
            raise Unreadable(_("%s is not a number.") % quoted(text)) from None
    elif text.endswith("%") and value_of(text) is not None:
        if spot.kind != PRICE or charge.per != PERCENT:
            raise Unreadable(_("%s is a percentage, and this cell takes a figure.") % quoted(text))
    else:
        read_cell(text, is_price=True)


class PriceEdits:
    def __init__(self, steps: Sequence[Schedule], before: Schedule | None, *, is_proposal: bool) -> None:
        """`before` is the rates that the first step would follow."""
        self.steps, self.before, self.is_proposal = tuple(steps), before, is_proposal
        self.now = figures_in(before.book) if before else {}
        self.saved = [figures_in(step.book) for step in steps]
        books = [step.book for step in steps] or [self.base(0).book]
        self.grids = grids_of(books, before.book if before else None)
        self._grids = {(grid.charge.key, grid.charge.by): grid for grid in self.grids}
        self.errors: dict[StepSpot, str] = {}

        self.stored: dict[StepSpot, str] = {}
        previous = self.now if is_proposal else {}
        for number, step in enumerate(steps):
            self.stored[number, DAY] = short_date(step.effective_from)
            for spot, text in self._own(number, self.saved[number], previous).items():
                self.stored[number, spot] = text
            previous = self.saved[number]
        self.typed = dict(self.stored)

    def base(self, step: int) -> Schedule:
        """The step as it is saved. One that is not saved yet starts as a copy of the last that is."""
        if step < len(self.steps):
            return self.steps[step]
        last = self.steps[-1] if self.steps else self.before
        assert last is not None
        book = replace(last.book, real_bills=())
        return replace(last, effective_to=None, load=lambda: book)

    def _saved(self, step: int) -> Figures:
        return self.saved[min(step, len(self.saved) - 1)] if self.saved else self.now

    def _own(self, step: int, figures: Figures, previous: Figures) -> Figures:
        """What a step must hold in order to have these figures."""
        book = self.base(step).book
        own = {spot: text for spot, text in figures.items() if text != previous.get(spot)}
        for spot in previous:
            if spot not in figures and has_room(book, spot):
                own[spot] = NONE
        return own

    def grid_of(self, spot: Spot) -> Grid | None:
        return self._grids.get((spot.charge, spot.by))

    def label(self, grid: Grid, step: int, spot: Spot) -> str:
        if not self.is_proposal:
            return grid.label(spot)
        return _("%(label)s, step %(step)d") % {"label": grid.label(spot), "step": step + 1}

    # Steps

    @property
    def count(self) -> int:
        count = 0
        while (count, DAY) in self.typed:
            count += 1
        return count

    def days(self) -> list[date]:
        days: list[date] = []
        for step in range(self.count):
            try:
                days.append(read_date(self.typed[step, DAY]))
            except Unreadable as error:
                self.errors[step, DAY] = str(error)
        if len(days) < self.count or not days:
            raise Unreadable(_("Give every step a first day."))
        return days

    def add_step(self) -> None:
        if self.count == MOST_STEPS:
            raise Unreadable(_("There can be at most %d steps.") % MOST_STEPS)
        last_day = self.days()[-1] if self.count else self.base(0).effective_from
        self.set_day(self.count, a_year_after(last_day))

    def set_day(self, step: int, day: date) -> None:
        self.typed[step, DAY] = short_date(day)

    def remove_step(self) -> None:
        last = self.count - 1
        if last > 0:
            self.typed = {(step, spot): text for (step, spot), text in self.typed.items() if step < last}

    # Figures

    def figures(self) -> list[Figures]:
        """All of each step's figures, whether its own or kept from the step before."""
        own: list[Figures] = [{} for _step in range(self.count)]
        for (step, spot), text in self.typed.items():
            if step < len(own) and spot != DAY:
                own[step][spot] = text
        steps = []
        previous = self.now if self.is_proposal else {}
        for step, typed in enumerate(own):
            book = self.base(step).book
            figures = {}
            for spot, text in (previous | typed).items():
                if text.casefold() != NONE and has_room(book, spot):
                    figures[spot] = text
            self._drop_loose_limits(figures, previous, self._saved(step))
            steps.append(figures)
            previous = figures
        return steps

    @staticmethod
    def _drop_loose_limits(figures: Figures, previous: Figures, saved: Figures) -> None:
        """When tiers are taken away their limits go too, and the tier that is now last has no end."""
        for spot in [spot for spot in figures if spot.kind == LIMIT]:
            own_price, next_price = spot.price(spot.tier), spot.price(spot.tier + 1)
            if next_price in figures:
                continue
            lost_its_price = own_price not in figures and (own_price in saved or own_price in previous)
            ends_as_saved = spot in saved and next_price not in saved
            is_newly_last = (next_price in saved or next_price in previous) and not ends_as_saved
            if lost_its_price or is_newly_last:
                del figures[spot]

    def figures_before(self, step: int) -> Figures:
        return self.figures()[step - 1] if step else self.now

    def put(self, step: int, changes: Figures) -> None:
        """Sets some of a step's figures. A blank one keeps the step before's, and NONE takes it away."""
        current = self.figures()[step]
        kept = self.figures_before(step) if self.is_proposal else {}
        for spot, text in changes.items():
            if not text and not self.is_proposal:
                continue
            if are_equal(text, current.get(spot, "")) and len(text) < len(current.get(spot, "")):
                text = current[spot]  # next year's rounding goes by the decimals that were printed
            if not text or text == kept.get(spot, NONE):
                self.typed.pop((step, spot), None)
            else:
                self.typed[step, spot] = text

    def replace_step(self, step: int, book: RateBook) -> None:
        """Gives a step exactly the figures of this book."""
        self.put(step, dict.fromkeys(self.figures()[step], NONE) | figures_in(book))

    # Percentages

    @property
    def services(self) -> dict[str, str]:
        """The name of each service that has prices to raise."""
        rising = {grid.charge.service for grid in self.grids if follows_its_service(grid.charge)}
        return {key: _(name) for key, name in SERVICES.items() if key in rising}

    def raised(self, step: int, percents: Mapping[str, Number]) -> Figures:
        """The step before's prices, each raised by its charge's percentage. Limits and formulas stay."""
        current, book = self.figures()[step], self.base(step).book
        raised = {}
        for spot, text in self.figures_before(step).items():
            is_still_there = spot in current and has_room(book, spot)
            if (
                spot.charge in percents
                and spot.kind != LIMIT
                and is_still_there
                and value_of(text) is not None
            ):
                raised[spot] = raised_figure(read_cell(text, is_price=True), percents[spot.charge])
        return raised

    def charges_of(self, service: str) -> list[str]:
        """Those that rise with it."""
        charges = (grid.charge for grid in self.grids)
        return [charge.key for charge in charges if charge.service == service and follows_its_service(charge)]

    # Reading it all

    def read(self) -> list[Schedule]:
        """The steps as they would be saved. Every slip is put in `errors` at once."""
        days, steps = self.days(), []
        for step, figures in enumerate(self.figures()):
            if step and days[step] <= days[step - 1]:
                self.errors[step, DAY] = _("This must be later than the step before.")
            steps.append(self._read_step(step, days[step], figures))
        if self.errors:
            raise Unreadable(_("Nothing is saved yet. See the marked boxes."))
        return steps

    def _read_step(self, step: int, day: date, figures: Figures) -> Schedule:
        base = self.base(step)
        if base.effective_to and base.effective_to < day:
            self.errors[step, DAY] = _("This is after the step's last day.")
        edited = {spot.charge for spot, _text in figures.items() ^ self._saved(step).items()}
        charges = []
        for charge in base.book.charges:
            if charge.key in edited:
                own = {spot: text for spot, text in figures.items() if spot.charge == charge.key}
                charge = self._read_charge(step, charge, own)
            charges.append(charge)
        book = replace(base.book, charges=tuple(charges))
        return replace(base, effective_from=day, load=lambda: book)

    def _blame(self, step: int, spot: Spot, message: str) -> None:
        """A slip that later steps keep is marked only where it was typed."""
        if all(self.errors.get((earlier, spot)) != message for earlier in range(step)):
            self.errors.setdefault((step, spot), message)

    def _read_charge(self, step: int, charge: Charge, figures: Figures) -> Charge:
        book = self.base(step).book
        tiers: dict[Spot, int] = {}
        minimum = "" if value_of(charge.minimum) is not None else charge.minimum
        for spot, text in figures.items():
            try:
                check_figure(text, spot, charge, book)
                if spot.kind == MINIMUM:
                    minimum = text
            except Unreadable as error:
                self._blame(step, spot, str(error))
            if spot.kind != MINIMUM:
                tiers[spot.row] = max(tiers.get(spot.row, 0), spot.tier)
        if charge.rows and not tiers:
            message = _("This needs a figure. To end a charge, type 0, or delete the charge.")
            self._blame(step, Spot(charge.key, charge.by, charge.rows[0].choices), message)

        rows, cells = list(tiers), []
        for row in rows:
            line = [", ".join(values) for values in row.choices]
            for tier in range(1, tiers[row] + 1):
                line += [figures.get(row.price(tier), ""), figures.get(row.limit(tier), "")]
            cells.append(line)
        try:
            return replace(from_cells(charge, book.question, cells), minimum=minimum)
        except BadCells as bad:
            for (index, column), message in bad.messages.items():
                # A slip in a row's name is marked on its first price.
                tier, is_limit = divmod(max(column - len(charge.by), 0), 2)
                spot = rows[index].limit(tier + 1) if is_limit else rows[index].price(tier + 1)
                self._blame(step, spot, message)
            return charge
