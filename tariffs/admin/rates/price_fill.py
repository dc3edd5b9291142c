"""Raising a page's prices by percentages, as often as staff change their minds about one."""

import json
from collections.abc import Mapping

from django.utils.translation import gettext as _

from tariffs.admin.fields import read_percent
from tariffs.drafting.edits import PriceEdits, StepSpot
from tariffs.drafting.spots import Grid, are_equal
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number

from .price_boxes import box_values, rise_box

EVERY_SERVICE = "all"
FIGURES_NAMED = 8


def _percents_in(boxes: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in boxes.items() if ".rise-" in name and text}


class Fill:
    """The page carries what was last filled in, which tells those figures from the ones that were typed."""

    def __init__(self, edits: PriceEdits) -> None:
        self.edits = edits
        self.percents: dict[str, str] = {}  # as they are in their boxes
        self.errors: dict[str, str] = {}
        self._last_percents: dict[str, str] = {}
        self._filled: dict[StepSpot, str] = {}

    def take(self, boxes: Mapping[str, str], carried: str, spots: Mapping[str, StepSpot]) -> None:
        self.percents = _percents_in(boxes)
        try:
            last = {name: str(text) for name, text in json.loads(carried).items()}
        except (ValueError, AttributeError, RecursionError):
            return
        self._last_percents = _percents_in(last)
        self._filled = {spots[name]: text for name, text in last.items() if name in spots}

    def carried(self, grids: list[Grid]) -> str:
        """For the hidden field of a page with these grids."""
        shown = [rise_box(step, service) for step in range(self.edits.count) for service in self.services]
        percents = {name: self._last_percents[name] for name in shown if name in self._last_percents}
        return json.dumps(box_values(grids, self._filled) | percents) if percents else ""

    @property
    def services(self) -> dict[str, str]:
        """Those that can be raised by a percentage."""
        named = self.edits.services if self.edits.before else {}
        return {EVERY_SERVICE: _("Every service")} | named if len(named) > 1 else named

    @property
    def is_due(self) -> bool:
        return self.percents != self._last_percents

    def run(self) -> list[str]:
        """Raises each step from the one before. Returns what staff should be told of it."""
        edits, percents = self.edits, self._read_percents()
        by_hand = self._typed_by_hand()
        self._take_back(by_hand)
        kept: list[StepSpot] = []
        for step in range(edits.count):
            raised = edits.raised(step, self._by_charge(step, percents))
            kept += [(step, spot) for spot in raised if (step, spot) in by_hand]
            raised = {spot: text for spot, text in raised.items() if (step, spot) not in by_hand}
            edits.put(step, raised)
            for spot in raised:
                self._filled[step, spot] = edits.typed.get((step, spot), "")
        self._last_percents = dict(self.percents)

        notes = []
        if percents and edits.is_proposal:
            notes.append(_("Each step that you gave a percentage was raised from the one before it."))
        if kept:
            notes.append(self._note_on(kept))
        following = {(step + 1, spot) for step, spot in self._filled}
        if (following & edits.stored.keys()) - self._filled.keys() - by_hand:
            message = _(
                "A later step kept its saved prices, so it now rises by another percentage. "
                "To keep its rise instead, type its percentage too."
            )
            notes.append(message)
        return notes

    def _read_percents(self) -> dict[str, Number]:
        percents = {}
        for name, text in self.percents.items():
            try:
                percents[name] = read_percent(text)
            except Unreadable as error:
                self.errors[name] = str(error)
        if self.errors:
            raise Unreadable(_("Nothing was filled in. See the marked percentages."))
        return percents

    def _by_charge(self, step: int, percents: Mapping[str, Number]) -> dict[str, Number]:
        by_charge: dict[str, Number] = {}
        for service in self.edits.services:
            percent = percents.get(rise_box(step, service), percents.get(rise_box(step, EVERY_SERVICE)))
            if percent is not None:
                by_charge |= dict.fromkeys(self.edits.charges_of(service), percent)
        return by_charge

    def _typed_by_hand(self) -> set[StepSpot]:
        untouched = self.edits.stored | self._filled
        return {key for key, text in self.edits.typed.items() if not are_equal(text, untouched.get(key, ""))}

    def _take_back(self, by_hand: set[StepSpot]) -> None:
        """What a percentage filled in goes when the percentage does."""
        for key in self._filled.keys() - by_hand:
            del self._filled[key]
            if key in self.edits.stored:
                self.edits.typed[key] = self.edits.stored[key]
            else:
                self.edits.typed.pop(key, None)

    def _note_on(self, kept: list[StepSpot]) -> str:
        names = []
        for step, spot in kept[:FIGURES_NAMED]:
            if grid := self.edits.grid_of(spot):
                names.append(f"{self.edits.label(grid, step, spot)}: {self.edits.typed[step, spot]}")
        if len(kept) > FIGURES_NAMED:
            names.append(_("and %d more") % (len(kept) - FIGURES_NAMED))
        message = _(
            "The figures that you typed were kept. To raise one too, empty its box and fill in again. %s."
        )
        if not self.edits.is_proposal:
            message = _("The figures that you typed were kept. %s.")
        return message % "; ".join(names)
