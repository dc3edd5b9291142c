"""Which column holds the water, by its heading and by how its figures bear on the other columns'."""

from collections.abc import Collection, Iterable
from itertools import pairwise, permutations
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from ..labels import find_unit, read_label
from ..tables import Column
from ..tables.evidence import agree, factor, follows_on, less, nearly_all, steps_of
from ..vocabulary import Idea
from .amounts import not_water, numbers_in
from .columns import has_figures, heading_says, holds_units, names_meters, unit_column
from .decisions import Decisions
from .series import READINGS, USAGE

_MOST_COMPARED = 12  # columns


class Figures(NamedTuple):
    column: Column
    says: str  # READINGS or USAGE, by the heading and the other columns; blank if they do not tell
    units: Column | None
    before: Column | None  # each row's previous reading, where its usage is the difference of two
    multiplier: Column | None
    factor: float | None  # by which a register's steps give these figures, if they do


def _is_aside(column: Column) -> bool:
    """Whether its heading or its cells show it to hold something other than an amount of water."""
    label = column.label
    return (
        label.has(Idea.ASIDE, Idea.AVERAGE)
        or label.is_other_service
        or label.subject in (Idea.ID, Idea.MULTIPLIER)
        or label.is_about_time
        or names_meters(column)
        or any("$" in cell for cell in column.sample)
    )


class _Comparison:
    """How the columns' figures bear on one another, in the first rows. Keys are the columns' places."""

    def __init__(self, columns: list[Column]) -> None:
        self.numbers = {column.place: numbers_in(column.sample) for column in columns}
        self.previous: dict[int, Column] = {}  # for a column of current readings, that of previous ones
        self.factors: dict[int, float] = {}  # for a column of usage, its ratio to a register's steps

        compared = sorted(columns, key=lambda column: not heading_says(column))[:_MOST_COMPARED]
        for old, new in permutations(compared, 2):
            if self._are_previous_and_current(old, new):
                self.previous[new.place] = old
        for used, register in permutations(compared, 2):
            found = self._factor(used, register)
            if found:
                self.factors[used.place] = found

    def _are_previous_and_current(self, old: Column, new: Column) -> bool:
        for column in (old, new):
            if column.label.has(Idea.USAGE) or _is_aside(column):
                return False
        old_numbers, new_numbers = self.numbers[old.place], self.numbers[new.place]
        if not nearly_all(step > 0 for step in less(new_numbers, old_numbers) if step):
            return False
        are_headed_so = old.label.has(Idea.START) and (
            new.label.has(Idea.END) or heading_says(new) == READINGS
        )
        return are_headed_so or follows_on(old_numbers, new_numbers)

    def _factor(self, used: Column, register: Column) -> float | None:
        if _is_aside(register) or heading_says(used) == READINGS:
            return None
        readings = self.numbers[register.place]
        previous = self.previous.get(register.place)
        possible_steps = [less(readings, self.numbers[previous.place])] if previous else steps_of(readings)
        for steps in possible_steps:
            found = factor(self.numbers[used.place], steps)
            if found:
                return found
        return None

    def _gallons(self, column: Column) -> list[float]:
        size = float(column.label.unit.gallons) if column.label.unit else 1
        return [(number or 0) * size for number in self.numbers[column.place]]

    def total_among(self, columns: list[Column]) -> Column | None:
        """The one that equals the others together: a total of tiers, or the same water in another unit."""
        rows = list(zip(*map(self._gallons, columns), strict=False))
        totals = []
        for at, column in enumerate(columns):
            if all(agree(sum(row) - row[at], row[at]) for row in rows):
                totals.append(column)
        by_unit = {column.label.unit: column for column in totals}
        # Two columns in one unit may be two meters that happen to agree.
        if not totals or len(by_unit) < len(totals):
            return None
        return by_unit.get(find_unit("gal"), totals[0])

    def contradicts(self, register: Column, used: Column) -> bool:
        """Whether the readings show that the usage beside them cannot be right."""
        largest_usage = max(filter(None, self.numbers[used.place]), default=0)
        if largest_usage and largest_usage in self.numbers[register.place]:
            return True  # A whole first reading was taken as water used.
        if self._hides_a_fall(register, used):
            return True

        readings = [reading for reading in self._gallons(register) if reading]
        go_one_way = readings in (sorted(readings), sorted(readings, reverse=True))
        if not (readings and go_one_way and register.label.unit and used.label.unit):
            return False
        usage = self._gallons(used)
        rise = abs(readings[-1] - readings[0])
        # The first or last row's usage lies outside the readings, and a dial shows only whole counts.
        leeway = max(usage) + float(register.label.unit.gallons) + sum(usage) / 10
        return abs(rise - sum(usage)) > leeway

    def _hides_a_fall(self, register: Column, used: Column) -> bool:
        """After estimates that were too high, a portal shows the lower, true reading beside no usage."""
        rows = list(zip(self._gallons(register), self._gallons(used), strict=False))
        readings = [reading for reading, _usage in rows if reading]
        rises = [after > before for before, after in pairwise(readings) if after != before]
        if not nearly_all(rises):
            if not nearly_all(not rise for rise in rises):
                return False
            rows.reverse()  # The newest row was first.
        for (before, _usage_before), (after, usage) in pairwise(rows):
            if before / 2 < after < before and not usage:  # A deeper fall is a new meter.
                return True
        return False


def energy_in(texts: Iterable[str]) -> str:
    """The kind of energy that these name, or blank if any of them says water."""
    labels = [read_label(text) for text in texts]
    names_fuel = any(label.has(Idea.FUEL) for label in labels)
    for label in labels:
        # Fuel comes in gallons too, so beside it only the word "water" counts.
        if label.is_water and (label.has(Idea.WATER) or not names_fuel):
            return ""
    return next((label.energy for label in labels if label.energy), "")


def figure_columns(
    columns: list[Column], dated: Collection[int], context: Collection[str] = ()
) -> list[Column]:
    """Those that could hold water. `dated` are the places that date the rows, and `context` the titles."""
    found = []
    for column in columns:
        if (
            column.place not in dated
            and not holds_units(column)
            and (has_figures(column) or heading_says(column))
        ):
            found.append(column)
    if not found:
        raise Unreadable(_("No column of meter readings or of water used was found."))

    headings = [column.words for column in found]
    first_cells = [column.filled[0] for column in columns if column.filled]
    water_cells = [cell for cell in first_cells if read_label(cell).is_water]
    if energy_in([*context, *headings, *water_cells]):
        # Gas is metered by volume, so beside it a volume that nothing calls water is more of the same.
        by_volume = [heading for heading in headings if read_label(heading).has(Idea.GAS, Idea.FUEL)]
        energy = energy_in([*context, *by_volume])
        if energy:
            raise not_water(energy)
    if not any(has_figures(column) and not _is_aside(column) for column in found):
        for column in found:
            if column.label.energy:
                raise not_water(column.label.energy)
    return found


class _ColumnRank(NamedTuple):
    """How likely a column is to hold the water. Each point outweighs all those below it."""

    has_figures: bool
    could_be_water: bool
    is_current: bool  # A column headed "previous" may be the last bill's.
    is_an_amount: bool  # A flow may be a rate.
    matches_a_register: bool
    is_readings_or_usage: bool
    is_usage: bool  # This is preferred to a register beside it, which often counts in another unit.
    has_a_unit: bool
    is_headed_or_varies: bool


def _ranks(
    found: list[Column], unit_columns: list[Column], comparison: _Comparison
) -> dict[int, _ColumnRank]:
    """By each column's place."""
    is_beside_energy = any(column.label.energy for column in found)
    for column in unit_columns:
        if any(read_label(cell).is_water for cell in column.filled):
            is_beside_energy = False
    has_flow_unit = any(column.label.has(Idea.FLOW) for column in unit_columns)
    previous_places = {column.place for column in comparison.previous.values()}

    ranks = {}
    for column in found:
        label = column.label
        matches_a_register = column.place in comparison.factors
        may_be_energy = is_beside_energy and not label.is_water
        ranks[column.place] = _ColumnRank(
            has_figures=has_figures(column),
            could_be_water=not (_is_aside(column) or column.place in previous_places or may_be_energy),
            is_current=not label.has(Idea.START),
            is_an_amount=not label.has(Idea.FLOW) or (has_flow_unit and matches_a_register),
            matches_a_register=matches_a_register,
            is_readings_or_usage=bool(heading_says(column)) or column.place in comparison.previous,
            is_usage=heading_says(column) == USAGE,
            has_a_unit=label.is_measured,
            is_headed_or_varies=bool(heading_says(column)) or len(set(column.filled)) > 1,
        )
    return ranks


def _guess(found: list[Column], unit_columns: list[Column], comparison: _Comparison) -> str:
    """The name of the column that holds the water, or blank if that must be asked."""
    ranks = _ranks(found, unit_columns, comparison)
    best_rank = max(ranks.values())
    if not best_rank.could_be_water:
        return ""
    best = [column for column in found if ranks[column.place] == best_rank]
    guess = best[0] if len(best) == 1 else comparison.total_among(best)
    if guess is None:
        return ""
    if heading_says(guess) == USAGE:
        for column in found:
            is_register = heading_says(column) == READINGS and ranks[column.place].could_be_water
            if is_register and comparison.contradicts(column, guess):
                return ""
    return guess.name


def choose_figures(
    columns: list[Column], dated: Collection[int], context: Collection[str], decisions: Decisions
) -> Figures | None:
    """None while the resident has yet to choose a column."""
    found = figure_columns(columns, dated, context)
    comparison = _Comparison(found)
    guess = _guess(found, [column for column in columns if holds_units(column)], comparison)
    question = _("Which column holds your meter's readings, or the water used?")
    choices = [(column.name, column.name) for column in found if not column.label.energy]
    name = decisions.settle("value_column", choices, guess, question)
    if not name:
        return None

    values = next(column for column in found if column.name == name)
    previous = comparison.previous.get(values.place)
    ratio = comparison.factors.get(values.place)
    if previous:
        says = READINGS
    elif ratio:
        says = USAGE
    else:
        says = heading_says(values)
    multipliers = [each for each in found if each.label.subject is Idea.MULTIPLIER and not each.label.energy]
    multiplier = multipliers[0] if multipliers else None
    return Figures(values, says, unit_column(columns, values), previous, multiplier, ratio)
