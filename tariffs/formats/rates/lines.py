"""A line is one price through the years, with all the words that say which price it is."""

from dataclasses import dataclass, field

from tariffs.drafting.spots import Grid, Spot
from tariffs.engine.bill import PERCENT
from tariffs.engine.numbers import Number

from .columns import RateColumn
from .layout import BodyEntry
from .names import Target
from .wording import Band, Wording


@dataclass(eq=False)
class RateRow:
    name: str  # of its menu
    entry: BodyEntry
    labels: list[str]
    side: str  # the heading that sets it apart from its row's other lines
    columns: list[RateColumn]  # of its new figures
    current: str
    wordings: list[Wording]  # its own words, then its columns', then its titles', the nearest first
    remarks: list[Wording]
    answers: dict[str, str]  # its cells under the name of a question, as in a schedule's download
    grid: Grid | None  # the charge that it names exactly
    tier: int = 0
    band: Band | None = None
    own_periods: list[str] = field(default_factory=list)  # its cells may disagree
    limit: Number | None = None  # where its tier ends, in its band's unit

    target: Target | None = None
    reason: str = ""  # why it is left out
    guess: str = ""  # what we took it for, in words
    correction: str = ""
    options: dict[str, str] = field(default_factory=dict)
    figures: dict[RateColumn, str] = field(default_factory=dict)  # blank where the table gives none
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
    def period(self) -> str:
        return next((each.period for each in [*self.wordings, *self.remarks] if each.period), "")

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
    def names_a_tier(self) -> bool:
        return self.tier > 0 or self.band is not None

    @property
    def names_a_size_or_tier(self) -> bool:
        return self.sized is not None or self.names_a_tier

    @property
    def terms(self) -> frozenset[str]:
        """Those of its own words and of all the words around it."""
        return frozenset[str]().union(*(wording.terms for wording in self.wordings))

    @property
    def services(self) -> frozenset[str]:
        """Those that the nearest words name."""
        return next((wording.services for wording in self.wordings if wording.services), frozenset())

    def leave_out(self, reason: str) -> None:
        self.target, self.reason = None, reason

    def bar(self, reason: str) -> None:
        self.leave_out(reason)
        self.is_barred = True
