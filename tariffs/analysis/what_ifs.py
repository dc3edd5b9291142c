"""What one account would pay for more or less water. Every figure is a second bill, never a slope."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from tariffs.engine.answers import Answers
from tariffs.engine.bill import Bill, Line
from tariffs.engine.errors import Unreadable
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.numbers import Number, divide
from tariffs.engine.questions import DAYS
from tariffs.engine.tariff import Schedule
from tariffs.engine.units import PERIODS, convert
from tariffs.engine.utility import Utility

# EPA WaterSense's figures.
GALLONS_PER_PERSON_A_DAY = 82  # outdoors too; the pages go by `usual_home`'s indoor figure
LEAKING_TOILET_GALLONS_A_DAY = 200
CURVE_POINTS = 40


def exactly(volume: Number, unit: str) -> str:
    """A volume as an answer that reads back to the same number, whatever `unit` answer goes with it."""
    return f"{volume} {unit}"


def period_days(result: Estimate) -> int:
    """The days that the bill is for: as it was priced, else by its dates, else the usual number."""
    if result.bill and result.bill.days:
        return result.bill.days
    return PERIODS[result.schedule.period].whole_days


class Rung(NamedTuple):
    above: Number
    up_to: Number | None
    price: Number


class Ladder(NamedTuple):
    """A charge's tiers or blocks, and the account's place on them."""

    line: Line  # the highest one reached
    rungs: list[Rung]

    @property
    def quantity(self) -> Number:
        if self.line.charge.is_one_tier:
            return self.line.volume
        return self.line.above + self.line.volume

    @property
    def next_rung(self) -> Rung | None:
        return next((rung for rung in self.rungs if rung.above == self.line.up_to), None)


def ladders(result: Estimate) -> Iterator[Ladder]:
    highest = {line.charge.key: line for line in result.run.lines if not line.is_minimum}
    for line in highest.values():
        try:
            tiers = result.run.ladder(line.charge)
        except Unreadable:
            continue  # a tier out of this account's reach has a price that cannot be worked out
        rungs: list[Rung] = []
        above: Number = 0
        for limit, price in tiers:
            if limit is None or limit > above:  # otherwise the tier is empty for this account
                rungs.append(Rung(above, limit, price))
                above = limit or 0
        if len(rungs) > 1:
            yield Ladder(line, rungs)


@dataclass(frozen=True)
class WhatIf:
    """A priced account, and the bills that it would get with other answers."""

    utility: Utility
    answers: Answers
    today: date
    result: Estimate

    @property
    def usage(self) -> Number:
        return self.result.numbers.get("usage", 0)

    @property
    def cents(self) -> int:
        return self.bill.cents

    @property
    def bill(self) -> Bill:
        return self.result.require()

    def but(self, answers: Answers, under: Schedule | None = None) -> "WhatIf | None":
        """The same account with some other answers; None if that has no bill."""
        changed = {**self.answers, **answers}
        result = estimate(self.utility, changed, self.today, under=under)
        return WhatIf(self.utility, changed, self.today, result) if result.bill else None

    def over(self, days: int, usage: Number, under: Schedule | None = None) -> "WhatIf | None":
        """This usage over so many days. The dates stay, so the rates and the season do too."""
        schedule = self.result.schedule
        counted = {each.key: str(days) for each in schedule.book.questions if each.kind == DAYS}
        return self.but({"usage": exactly(usage, schedule.unit), **counted}, under)

    def total_at(self, usage: Number) -> int | None:
        return _totals(self.utility, self._account, self.today, (usage,), self.result.schedule.unit)[0]

    @property
    def _account(self) -> frozenset[tuple[str, str]]:
        return frozenset(answer for answer in self.answers.items() if answer[0] != "usage")

    def _change_at(self, usage: Number) -> int | None:
        total = self.total_at(usage)
        return None if total is None else total - self.cents

    def cost_of(self, gallons: Number) -> int | None:
        return self._change_at(self.usage + convert(gallons, "gal", self.result.schedule.unit))

    def saving(self, percent: int) -> int | None:
        change = self._change_at(divide(self.usage * (100 - percent), 100))
        return None if change is None else -change

    def curve(self, top: Number) -> list[tuple[Number, int]]:
        """Even steps, and both sides of each limit, so that a block shows as the step that it is."""
        usages = {divide(top * step, CURVE_POINTS) for step in range(CURVE_POINTS + 1)}
        for ladder in ladders(self.result):
            if ladder.line.charge.measure:
                limits = [rung.above for rung in ladder.rungs if 0 < rung.above < top]
                usages.update(limits, (limit + divide(top, 10_000) for limit in limits))
        steps = tuple(sorted(usages))
        totals = _remembered(self.utility, self._account, self.today, steps, self.result.schedule.unit)
        points = {usage: total for usage, total in zip(steps, totals, strict=True) if total is not None}
        return sorted((points | {self.usage: self.cents}).items())


def _totals(
    utility: Utility, account: frozenset[tuple[str, str]], today: date, usages: tuple[Number, ...], unit: str
) -> list[int | None]:
    results = (estimate(utility, dict(account, usage=exactly(usage, unit)), today) for usage in usages)
    return [result.bill.cents if result.bill else None for result in results]


_remembered = lru_cache(maxsize=256)(_totals)  # a curve stays the same while a resident tries other usages
