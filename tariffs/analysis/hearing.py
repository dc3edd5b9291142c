"""The table for a hearing notice: a few homes' bills now, and at each step."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from tariffs.engine.estimate import Estimate
from tariffs.engine.numbers import Number, digits, divide
from tariffs.engine.units import PERIODS, volume_text
from tariffs.engine.utility import Utility

from .proposed_bills import FutureBill, coming_rates, outlook
from .what_ifs import exactly


class HearingBill(NamedTuple):
    step: FutureBill
    share: str  # of a year's income; blank without one

    @property
    def cents(self) -> int | None:
        return self.step.result.bill.cents if self.step.result.bill else None


def _share(result: Estimate, income: Number | None) -> str:
    if not income or result.bill is None:
        return ""
    return digits(divide(result.bill.cents * 12, PERIODS[result.bill.period].months * income), 2, 2) + "%"


def bills_for(utility: Utility, today: date, usage: Number, income: Number | None) -> list[HearingBill]:
    """The usual account with this much water, in the current rates' unit. The current bill comes first."""
    current = utility.nearest(today)
    answers = {}
    for schedule in (*coming_rates(utility, today), current):
        for question in schedule.book.questions:
            if question.example and not question.is_dated:
                answers[question.key] = question.example
                if question.kind == "volume":
                    volume = question.read_number(question.example, schedule.unit, schedule.unit)
                    answers[question.key] = exactly(volume, schedule.unit)
    found = outlook(utility, answers | {"usage": exactly(usage, current.unit)}, today)
    return [
        HearingBill(step, _share(step.result, income))
        for step in (FutureBill(found.current), *found.in_order)
    ]


def account_of(result: Estimate) -> Iterator[str]:
    """What was assumed, apart from the water used."""
    for key, question in result.schedule.book.question.items():
        if key in result.asked and key != "usage":
            if question.is_choice and key in result.account.chosen:
                yield f"{question.label}: {question.labels[result.account.chosen[key]]}"
            elif key in result.numbers and question.kind == "volume":
                yield f"{question.label}: {volume_text(result.numbers[key], result.schedule.unit)}"
            elif key in result.numbers:
                yield f"{question.label}: {digits(result.numbers[key], 4, commas=True)}"
