"""What the questions about one charge have in common. `bases` and `limits` ask them."""

from collections.abc import Sequence

from tariffs.drafting.edits import StepSpot
from tariffs.drafting.spots import Grid, Spot

from .asking import OpenPoints
from .lines import RateRow
from .names import Names

Changes = dict[StepSpot, str]


class Disagreements:
    """For the lines that were taken for one charge."""

    def __init__(self, grid: Grid, lines: Sequence[RateRow], names: Names, asking: OpenPoints) -> None:
        self.grid, self.all_lines, self.names, self.asking = grid, lines, names, asking
        self.schedule = names.edits.base(0)

    @property
    def lines(self) -> list[RateRow]:
        return [line for line in self.all_lines if line.target]

    def _draft(self, step: int) -> dict[Spot, str]:
        return self.names.draft[min(step, len(self.names.draft) - 1)]

    def _ask(self, about: str, text: str, options: dict[str, str]) -> str:
        return self.asking.ask(f"{about}-{self.grid.name}", f"{self.grid.title}. {text}", options)
