"""One account under every schedule."""

from datetime import date
from typing import NamedTuple

from tariffs.engine.answers import Answers
from tariffs.engine.bill import Bill
from tariffs.engine.errors import Problem
from tariffs.engine.estimate import estimate
from tariffs.engine.numbers import Number, percent_change
from tariffs.engine.tariff import Schedule
from tariffs.engine.utility import Utility


class HistoryBill(NamedTuple):
    schedule: Schedule
    bill: Bill
    change: int | None  # cents, from the entry before
    percent: Number | None


class History(NamedTuple):
    entries: list[HistoryBill]  # oldest first
    unpriced: list[tuple[Schedule, list[Problem]]]


def history(utility: Utility, answers: Answers, today: date) -> History:
    found = History([], [])
    for schedule in utility.schedules:
        result = estimate(utility, answers, today, under=schedule)
        bill = result.bill
        before = found.entries[-1].bill if found.entries else None
        if bill is None:
            found.unpriced.append((schedule, result.problems))
        elif before and before.period == bill.period:
            percent = percent_change(before.cents, bill.cents)
            found.entries.append(HistoryBill(schedule, bill, bill.cents - before.cents, percent))
        else:
            # A monthly bill after a quarterly one is no fall in price.
            found.entries.append(HistoryBill(schedule, bill, None, None))
    return found
