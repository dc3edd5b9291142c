"""The difference between two bills, by cause and by line.

Other bills stand between the two, each differing from the last in one way. All are whole cents, so the
causes add up exactly.
"""

from collections import Counter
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
    earlier_usage = convert(before.usage, before.result.schedule.unit, schedule.unit)
    earlier_days = period_days(before.result)
    later_days = period_days(after.result)
    # The same amount on both bills is one that was left unsaid, so it does not grow with the days.
    stretched_usage = earlier_usage
    if earlier_usage != after.usage:
        stretched_usage = earlier_usage * divide(later_days, earlier_days)

    # Walk back from the later bill: to the earlier answers, then its daily usage, then its length.
    with_earlier_answers = after.but(earlier_answers) if earlier_answers else after
    if with_earlier_answers is None:
        return None
    with_earlier_usage = with_earlier_answers.over(later_days, stretched_usage)
    between = with_earlier_answers.over(earlier_days, earlier_usage)
    if with_earlier_usage is None or between is None:
        return None

    # What is left is the dates. Under the later rates alone, they can differ only by the time of year.
    on_earlier_dates = before.over(earlier_days, before.usage, schedule)
    on_later_dates = with_earlier_answers.over(earlier_days, earlier_usage, schedule)
    season = 0
    if on_earlier_dates and on_later_dates:
        season = on_later_dates.cents - on_earlier_dates.cents

    return Causes(
        rates=between.cents - before.cents - season,
        season=season,
        period=with_earlier_usage.cents - between.cents,
        usage=with_earlier_answers.cents - with_earlier_usage.cents,
        account=after.cents - with_earlier_answers.cents,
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


class _LineKey(NamedTuple):
    """What makes lines of different bills the same line."""

    service: str
    charge: str
    tier: int


def _key(line: Line) -> _LineKey:
    # Moving to another block is a change in one line, where reaching another tier adds a line.
    tier = line.tier if line.charge.pricing.is_graduated else 0
    return _LineKey(line.charge.service, line.charge.key, tier)


def _label(line: Line) -> str:
    if line.charge.pricing.is_graduated:
        return line.label
    return fill(line.charge.label, line.schedule, line.chosen)


def _cents_by_line(bill: Bill) -> Counter[_LineKey]:
    cents = Counter[_LineKey]()
    for line in bill.lines:
        cents[_key(line)] += line.cents
    return cents


def line_changes(before: Bill, between: Bill, after: Bill) -> list[LineChange]:
    """Every line that is on any of the three bills. The latest bill's labels and order come first."""
    labels: dict[_LineKey, str] = {}
    for line in (*after.lines, *between.lines, *before.lines):
        labels.setdefault(_key(line), _label(line))
    services = list(SERVICES)
    charges = [key.charge for key in labels]
    keys = sorted(labels, key=lambda key: (services.index(key.service), charges.index(key.charge), key.tier))

    earlier, middle, later = _cents_by_line(before), _cents_by_line(between), _cents_by_line(after)
    return [LineChange(key.service, labels[key], earlier[key], middle[key], later[key]) for key in keys]


def summed(lines: Sequence[LineChange]) -> LineChange:
    return LineChange(
        service="",
        label="",
        before=sum(line.before for line in lines),
        between=sum(line.between for line in lines),
        after=sum(line.after for line in lines),
    )
