"""What would explain the gap between a paper bill and ours."""

from typing import NamedTuple

from tariffs.engine.numbers import Number, divide
from tariffs.engine.units import BILL_UNITS, convert

from .what_ifs import WhatIf

CLOSE = 2  # percent of the paper bill
ROUNDING = 2  # cents
MOST_GALLONS = 2**30


class Gap(NamedTuple):
    cents: int  # the paper bill, less ours
    known: int  # of that, the left-out items whose cost we know
    unit: str = ""  # the same number in this unit gives about the paper bill
    unit_cents: int = 0
    usage: Number | None = None  # or this usage does, in the schedule's unit

    @property
    def rest(self) -> int:
        return self.cents - self.known


def _is_close(cents: int, wanted: int) -> bool:
    return abs(cents - wanted) * 100 <= abs(wanted) * CLOSE


def _usage_for(what_if: WhatIf, wanted: int) -> Number | None:
    """The least usage, to the gallon, whose bill reaches `wanted`, by halving the range."""
    unit = what_if.result.schedule.unit
    low, high = 0, MOST_GALLONS
    while low < high:
        middle = (low + high) // 2
        cents = what_if.total_at(convert(middle, "gal", unit))
        if cents is not None and cents < wanted:
            low = middle + 1
        else:
            high = middle
    usage = convert(low, "gal", unit)
    cents = what_if.total_at(usage)
    # A block or a minimum can jump past the paper's total, and then no usage explains it.
    if cents is None or abs(cents - wanted) > max(5, divide(wanted, 500)):
        return None
    return usage


def explain_gap(what_if: WhatIf, paper_cents: int) -> Gap:
    result, bill = what_if.result, what_if.result.require()
    cents = paper_cents - bill.cents
    gap = Gap(cents, bill.cents_with_extras - bill.cents if abs(cents) > ROUNDING else 0)
    if abs(gap.rest) <= ROUNDING or "usage" not in result.numbers:
        return gap
    wanted, own = paper_cents - gap.known, result.schedule.unit
    typed = convert(what_if.usage, own, result.unit)
    if not _is_close(bill.cents, wanted):
        for unit in BILL_UNITS:
            total = what_if.total_at(convert(typed, unit, own))
            if total is not None and _is_close(total, wanted):
                return gap._replace(unit=unit, unit_cents=total + gap.known)
    return gap._replace(usage=_usage_for(what_if, wanted))
