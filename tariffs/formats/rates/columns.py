"""A column of a table, and its role: labels, current prices, one step's prices, limits, or none."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tariffs.drafting.spots import Spot

from .cells import letters
from .headings import RateHeading

LABELS, CURRENT, PRICES, LIMITS, STARTS, UNUSED = "labels", "current", "prices", "limits", "starts", "unused"
DATES = "dates"  # when each row's prices start


class Anchor(NamedTuple):
    """The box that a block was pasted into."""

    step: int
    spot: Spot


@dataclass(eq=False)
class RateColumn:
    name: str  # of its menu
    index: int
    heading: RateHeading
    cells: list[str]  # those that are not blank
    role: str = UNUSED
    step: int | None = None
    tier: int = 0  # where tiers run across
    reason: str = ""  # why it is not used
    guess: str = ""  # what we took it for, in words
    correction: str = ""
    options: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        letter = letters(self.index)
        return f"{letter} ({self.heading.text})" if self.heading.text else letter

    @property
    def meaning(self) -> str:
        return self.options.get(self.correction, self.guess)

    @property
    def holds_figures(self) -> bool:
        """Prices, or the limits that go with the prices of tiers that run across."""
        return self.role == PRICES or (self.role == LIMITS and self.tier > 0)

    def spot_in(self, spot: Spot) -> Spot:
        """Which figure it holds, for a line that was taken for this spot."""
        if not self.tier:
            return spot
        return spot.limit(self.tier) if self.role == LIMITS else spot.price(self.tier)

    def leave_out(self, reason: str) -> None:
        self.role, self.reason = UNUSED, reason
