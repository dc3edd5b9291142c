"""The difference between two bills, by cause and by line.

Other bills stand between the two, each differing from the last in one way. All are whole cents, so the
causes add up exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

from tariffs.engine.answers import Answers
from tariffs.engine.bill import Bill, Line, fill
from tariffs.engine.numbers import divide
from tariffs.engine.tariff import SERVICES
from tariffs.engine.units import convert

from .what_ifs import WhatIf, period_days


class Causes(NamedTuple):
    rates: int
    season: int  # whatever goes by the date under one set of rates
    period: int
    usage: int
    account: int  # other answers that were different then, such as a winter average
    between: Bill  # the earlier bill's answers and length, on the later dates


def causes(before: WhatIf, after: WhatIf, earlier_answers: Answers) -> Causes | None:
    """None if the later rates cannot price the earlier usage."""
    schedule = after.result.schedule
    usage = convert(before.usage, before.result.schedule.unit, schedule.unit)
    earlier_days, days = period_days(before.result), period_days(after.result)
    # The same amount on both bills is one that was left unsaid, so it does not grow with the days.
    stretched = usage if usage == after.usage else usage * divide(days, earlier_days)
    as_then = after.but(earlier_answers) if earlier_answers else after
    if not (
        as_then
        and (between := as_then.over(earlier_days, usage))
        and (longer := as_then.over(days, stretched))
    ):
        return None
    then, now = before.over(earlier_days, before.usage, schedule), as_then.over(earlier_days, usage, schedule)
    season = now.cents - then.cents if now and then else 0
    return Causes(
        rates=between.cents - before.cents - season,
        season=season,
        period=longer.cents - between.cents,
        usage=as_then.cents - longer.cents,
        account=after.cents - as_then.cents,
        between=between.bill,
    )


def has_jumped(between: Bill, after: Bill) -> bool:
    """Whether the usage moved to a tier or block whose price covers all of it."""
    tiers = {line.charge.key: line.tier for line in between.lines if line.charge.is_one_tier}
    return any(tiers.get(line.charge.key, line.tier) != line.tier for line in after.lines)


class LineChange(NamedTuple):
    service: str
    label: str
    before: int
    between: int
    after: int

    @property
    def from_rates(self) -> int:
        return self.between - self.before

    @property
    def from_usage(self) -> int:
        return self.after - self.between

    @property
    def change(self) -> int:
        return self.after - self.before


def _identity(line: Line) -> tuple[str, str, int]:
    # Moving to another block is a change in one line, where reaching another tier adds a line.
    return line.charge.service, line.charge.key, line.tier if line.charge.pricing.is_graduated else 0


def line_changes(before: Bill, between: Bill, after: Bill) -> list[LineChange]:
    labels: dict[tuple[str, str, int], str] = {}
    cents: dict[tuple[str, str, int], list[int]] = {}
    for index, bill in ((2, after), (1, between), (0, before)):
        for line in bill.lines:
            is_tier = line.charge.pricing.is_graduated
            key = _identity(line)
            labels.setdefault(
                key, line.label if is_tier else fill(line.charge.label, line.schedule, line.chosen)
            )
            cents.setdefault(key, [0, 0, 0])[index] += line.cents
    services, charges = list(SERVICES), [key for _service, key, _tier in labels]
    ordered = sorted(labels, key=lambda key: (services.index(key[0]), charges.index(key[1]), key[2]))
    return [LineChange(key[0], labels[key], *cents[key]) for key in ordered]


def summed(lines: Sequence[LineChange]) -> LineChange:
    return LineChange(
        "", "", *(sum(getattr(line, side) for line in lines) for side in ("before", "between", "after"))
    )
