"""Functions of the usage reader that the first release offered, and that nothing here calls now."""

from typing import IO

from tariffs.analysis.usage_bills import Interval
from tariffs.formats.labels import read_label
from tariffs.formats.tables import Column
from tariffs.formats.usage.amounts import not_water
from tariffs.formats.usage.dating import TimeColumns, with_clock
from tariffs.formats.usage.decisions import Decisions
from tariffs.formats.usage.figures import choose_figures
from tariffs.formats.usage.green_button import read_feeds
from tariffs.formats.vocabulary import Idea


def refuse_energy(text: str) -> None:
    energy = read_label(text).energy
    if energy:
        raise not_water(energy)


def clock_column(columns: list[Column], dates: Column) -> Column | None:
    """The times of day, where they stand apart from the dates."""
    return with_clock(TimeColumns(dates, {Idea.DATE: dates}), columns).parts.get(Idea.HOUR)


def choose_values(columns: list[Column], dates: Column, decisions: Decisions) -> Column | None:
    figures = choose_figures(columns, [dates.place], [], decisions)
    return figures.column if figures else None


def read_green_button(file: IO[bytes], decisions: Decisions) -> list[Interval]:
    return read_feeds([file], decisions)
