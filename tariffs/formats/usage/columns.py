"""A sheet's columns: what each one's heading says, and what kind of cells it has."""

from collections.abc import Iterator
from typing import NamedTuple

from ..labels import Label, read_label
from ..tables import Row
from ..tables.evidence import mostly
from ..vocabulary import Idea
from .amounts import split_figure
from .series import READINGS, USAGE
from .stamps import is_stamp, is_written_date


class Column(NamedTuple):
    place: int
    name: str
    words: str
    sample: list[str]  # its cells in the first rows of data, blank ones too

    @property
    def label(self) -> Label:
        return read_label(self.words)

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.sample if cell]

    @property
    def repeats(self) -> bool:
        """As names and codes do, and readings do not."""
        return 2 * len({*self.filled}) <= len(self.filled)

    @property
    def says(self) -> str:
        """Whether the heading calls the figures readings or usage; blank if it does not tell."""
        label = self.label
        if label.has(Idea.READING):
            return READINGS
        if label.has(Idea.USAGE, Idea.FLOW) or label.is_measured:
            return USAGE
        return READINGS if label.subject is Idea.METER else ""

    @property
    def has_dates(self) -> bool:
        # A bare number can be a date, but only a heading makes it one.
        is_named = self.label.is_about_time or (self.label.has(Idea.START, Idea.END) and not self.says)
        return mostly(map(is_stamp if is_named else is_written_date, self.filled[:20]))

    @property
    def has_figures(self) -> bool:
        return any(map(split_figure, self.sample))

    @property
    def holds_units(self) -> bool:
        labels = [read_label(cell) for cell in {*self.filled} if len(cell) > 1]  # a "G" could be gas
        is_headed = self.label.has(Idea.UNIT) and self.label.subject is not Idea.ID and not self.has_figures
        # "100 GAL" is a unit only under such a heading. Elsewhere it is an amount.
        is_worded = self.label.has(Idea.UNIT) or not self.has_figures
        return is_headed or (is_worded and any(label.unit and label.is_plain for label in labels))

    @property
    def names_meters(self) -> bool:
        """One headed only "Meter" may hold readings, and not names."""
        label, owners = self.label, (Idea.METER, Idea.ACCOUNT)
        if label.is_measured or not label.has(*owners) or label.subject not in (*owners, Idea.ID):
            return False
        return not label.has(Idea.ASIDE, Idea.REMARK) and (
            label.subject is not Idea.METER or self.repeats or not all(map(split_figure, self.filled))
        )


class Sheet(NamedTuple):
    columns: list[Column]
    rows: Iterator[tuple[int, Row]]  # numbered, and no narrower than the columns
    delimiter: str
    name: str = ""
    titles: tuple[tuple[int, str], ...] = ()  # the rows above the headings
    top: tuple[tuple[int, Row], ...] = ()  # the rows that the columns' samples come from

    @property
    def context(self) -> list[str]:
        """What is said of all its rows."""
        return [self.name, *(text for _number, text in self.titles)]


def unit_column(columns: list[Column], values: Column) -> Column | None:
    """Of "Read Unit" and "Flow Unit", the one that belongs to the chosen figures."""

    def nearness(column: Column) -> tuple[int, bool, bool]:
        shared = {*column.label.words} & {*values.label.words}
        return len(shared), column.label.has(Idea.UNIT), column.place == values.place + 1

    return max((c for c in columns if c is not values and c.holds_units), key=nearness, default=None)


def meter_columns(columns: list[Column], values: Column) -> list[Column]:
    return [column for column in columns if column is not values and column.names_meters]
