"""Which column holds the water, by its heading and by how its figures bear on the other columns'."""

from collections.abc import Collection, Iterable
from itertools import permutations
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from ..labels import find_unit, read_label
from ..tables.evidence import agree, factor, follows_on, less, nearly_all, steps_of
from ..vocabulary import Idea
from .amounts import not_water, numbers_in
from .columns import Column, unit_column
from .decisions import Decisions
from .series import READINGS, USAGE

_MOST_COMPARED = 12  # columns


class Figures(NamedTuple):
    column: Column
    says: str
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
        or column.names_meters
        or any("$" in cell for cell in column.sample)
    )


class _Evidence:
    def __init__(self, columns: list[Column]) -> None:
        compared = sorted(columns, key=lambda column: not column.says)[:_MOST_COMPARED]
        self.numbers = {column.place: numbers_in(column.sample) for column in columns}
        pairs = list(permutations(compared, 2))
        self.before = {new.place: old for old, new in pairs if self._is_before(old, new)}
        self.factors = {
            used.place: found for used, register in pairs if (found := self._factor(used, register))
        }

    def _is_before(self, old: Column, new: Column) -> bool:
        """Whether they are a previous reading and a current one."""
        olds, news = self.numbers[old.place], self.numbers[new.place]
        is_named = old.label.has(Idea.START) and (new.label.has(Idea.END) or new.says == READINGS)
        return (
            not any(each.label.has(Idea.USAGE) or _is_aside(each) for each in (old, new))
            and nearly_all(step > 0 for step in less(news, olds) if step)
            and (is_named or follows_on(olds, news))
        )

    def _factor(self, used: Column, register: Column) -> float | None:
        if _is_aside(register) or used.says == READINGS:
            return None
        reads, old = self.numbers[register.place], self.before.get(register.place)
        ways = [less(reads, self.numbers[old.place])] if old else steps_of(reads)
        return next(filter(None, (factor(self.numbers[used.place], steps) for steps in ways)), None)

    def gallons(self, column: Column) -> list[float]:
        size = float(column.label.unit.gallons) if column.label.unit else 1
        return [(each or 0) * size for each in self.numbers[column.place]]

    def whole(self, rivals: list[Column]) -> list[Column]:
        """The one that equals the others together: a total of tiers, or the same water in another unit."""
        rows = list(zip(*map(self.gallons, rivals), strict=False))
        wholes = [c for at, c in enumerate(rivals) if all(agree(sum(row) - row[at], row[at]) for row in rows)]
        # Two columns in one unit may be two meters that happen to agree.
        units = {column.label.unit: column for column in wholes}
        return [units.get(find_unit("gal"), wholes[0])] if len(units) == len(wholes) > 0 else rivals

    def belies(self, register: Column, used: Column) -> bool:
        """Whether the register rose by quite another amount, or its whole first reading was taken as used."""
        if (most := max(filter(None, self.numbers[used.place]), default=0)) and most in self.numbers[
            register.place
        ]:
            return True
        reads, own = list(filter(None, self.gallons(register))), self.gallons(used)
        if not (register.label.unit and used.label.unit and reads in (sorted(reads), sorted(reads)[::-1])):
            return False
        # The first or last row's usage lies outside the readings, and a dial shows only whole counts.
        slack = max(own) + float(register.label.unit.gallons) + sum(own) / 10
        return bool(reads) and abs(abs(reads[-1] - reads[0]) - sum(own)) > slack


def energy_in(texts: Iterable[str]) -> str:
    """The kind of energy that these name, if none says water. Fuel comes in gallons too."""
    labels = list(map(read_label, texts))
    is_fuel = any(label.has(Idea.FUEL) for label in labels)
    if any(label.is_water and (label.has(Idea.WATER) or not is_fuel) for label in labels):
        return ""
    return next((label.energy for label in labels if label.energy), "")


def figure_columns(
    columns: list[Column], dated: Collection[int], context: Collection[str] = ()
) -> list[Column]:
    """Those that could hold water. `dated` are the places that date the rows."""
    found = [
        column
        for column in columns
        if column.place not in dated and not column.holds_units and (column.has_figures or column.says)
    ]
    if not found:
        raise Unreadable(_("No column of meter readings or of water used was found."))
    headings = [column.words for column in found]
    firsts = [cell for column in columns for cell in column.filled[:1] if read_label(cell).is_water]
    # Gas is metered by volume, so beside it a volume that nothing calls water is more of the same.
    by_volume = [heading for heading in headings if read_label(heading).has(Idea.GAS, Idea.FUEL)]
    service = energy_in([*context, *headings, *firsts]) and energy_in([*context, *by_volume])
    if not any(column.has_figures and not _is_aside(column) for column in found):
        service = service or next((column.label.energy for column in found if column.label.energy), "")
    if service:
        raise not_water(service)
    return found


def _choose(
    found: list[Column], units: list[Column], evidence: _Evidence, decisions: Decisions
) -> Column | None:
    """Usage is preferred to a register beside it, which often counts in another unit."""
    is_mixed = any(column.label.energy for column in found) and not any(
        read_label(cell).is_water for column in units for cell in column.filled
    )
    # A flow may be a rate, unless it has a unit of its own and equals a register's steps.
    has_flow_unit = any(column.label.has(Idea.FLOW) for column in units)
    earlier = [column.place for column in evidence.before.values()]

    def could_be(column: Column) -> bool:
        return (
            not _is_aside(column) and column.place not in earlier and (column.label.is_water or not is_mixed)
        )

    def rank(column: Column) -> tuple[bool, ...]:
        return (
            column.has_figures,
            could_be(column),
            not column.label.has(Idea.START),  # which may be the last bill's
            not column.label.has(Idea.FLOW) or (has_flow_unit and column.place in evidence.factors),
            column.place in evidence.factors,
            bool(column.says) or column.place in evidence.before,
            column.says == USAGE,
            column.label.is_measured,
            bool(column.says) or len({*column.filled}) > 1,
        )

    best = max(map(rank, found))
    guess, *rivals = evidence.whole([column for column in found if rank(column) == best])
    registers = [column for column in found if column.says == READINGS and could_be(column)]
    is_belied = guess.says == USAGE and any(evidence.belies(register, guess) for register in registers)
    is_sure = could_be(guess) and not rivals and not is_belied
    question = _("Which column holds your meter's readings, or the water used?")
    choices = [(column.name, column.name) for column in found if not column.label.energy]
    name = decisions.settle("value_column", choices, guess.name if is_sure else "", question)
    return next((column for column in found if column.name == name), None)


def choose_values(columns: list[Column], dates: Column, decisions: Decisions) -> Column | None:
    figures = choose_figures(columns, [dates.place], [], decisions)
    return figures.column if figures else None


def choose_figures(
    columns: list[Column], dated: Collection[int], context: Collection[str], decisions: Decisions
) -> Figures | None:
    found = figure_columns(columns, dated, context)
    evidence = _Evidence(found)
    values = _choose(found, [column for column in columns if column.holds_units], evidence, decisions)
    if values is None:
        return None
    before, times = evidence.before.get(values.place), evidence.factors.get(values.place)
    says = READINGS if before else USAGE if times else values.says
    multiplier = next((c for c in found if c.label.subject is Idea.MULTIPLIER and not c.label.energy), None)
    return Figures(values, says, unit_column(columns, values), before, multiplier, times)
