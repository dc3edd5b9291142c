"""A proposal's saved figures, for pages that only show them."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from tariffs.drafting.rises import has_figures
from tariffs.drafting.spots import Spot, value_of
from tariffs.engine.numbers import Number, percent_change
from tariffs.models import Proposal

from .price_boxes import with_commas
from .price_form import edits_of


class Figure(NamedTuple):
    value: str
    percent: Number | None  # against the step before
    is_repeat: bool


class SavedLine(NamedTuple):
    part: str
    now: str
    figures: list[Figure]


class StepGrid:
    def __init__(self, proposal: Proposal, days: Sequence[date] = ()) -> None:
        """`days` are the steps' first days, if a vote is moving them."""
        self._edits = edits_of(proposal)
        assert self._edits.before is not None
        self.before = self._edits.before
        self.rows = list(proposal.in_order())
        for row, day in zip(self.rows, days, strict=False):
            row.effective_from = day

    def _figures(self, spot: Spot) -> Iterator[Figure]:
        previous = self._edits.now.get(spot, "")
        for saved in self._edits.saved:
            text = saved.get(spot, "")
            old, new = value_of(previous), value_of(text)
            percent = percent_change(old, new) if old and new is not None else None
            yield Figure(with_commas(text), percent or None, text == previous)
            previous = text

    def sections(self) -> Iterator[tuple[str, str, list[SavedLine]]]:
        """Each charge's name, what its prices are for, and its lines."""
        for grid in self._edits.grids:
            lines = []
            for spot in grid.spots() if has_figures(grid.charge) else ():
                now, figures = self._edits.now.get(spot, ""), list(self._figures(spot))
                if now or any(figure.value for figure in figures):
                    lines.append(SavedLine(grid.part(spot), with_commas(now), figures))
            if lines:
                yield grid.title, grid.basis(self.before.unit), lines
