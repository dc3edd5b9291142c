"""One home across utilities, per month."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from tariffs.engine.answers import Answers
from tariffs.engine.calendar import read_when
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.numbers import Number
from tariffs.engine.tariff import BILL, NOT_WATER, SERVICES
from tariffs.engine.units import PERIODS, convert
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _

from .usual_account import usual_answers
from .what_ifs import exactly

# What describes a home anywhere. Other answers mean something only to the utility that asks them.
SHARED_ANSWERS = ("date", "meter", "service", "unit")
MAIN_SERVICES = ("water", "sewer")


class ComparedBill(NamedTuple):
    utility: Utility
    usage: Number  # for one of its bills, in its unit
    result: Estimate

    @property
    def account(self) -> list[str]:
        """The choices behind the figure that a reader could not take for granted."""
        account = self.result.account
        sentences = []
        for question in self.result.schedule.book.choice_questions:
            value = account.chosen[question.key]
            if question.key not in self.result.asked or not value:
                continue
            default = account.chooser.default(question)
            is_unusual = default and value != default
            if question.primary or question.seasons or is_unusual:
                sentences.append(f"{question.label}: {question.labels[value]}.")
        return sentences


def compared_bill(utility: Utility, answers: Answers, gallons_a_month: Number, today: date) -> ComparedBill:
    schedule = utility.nearest(read_when(answers, today, BILL, []).day)
    usage = convert(gallons_a_month * PERIODS[schedule.period].months, "gal", schedule.unit)
    home = {**usual_answers(schedule), **answers, "usage": exactly(usage, schedule.unit)}
    return ComparedBill(utility, usage, estimate(utility, home, today, without=NOT_WATER))


def gaps(one: ComparedBill, priced: Sequence[ComparedBill]) -> list[str]:
    """What keeps a figure from being like for like with the others."""
    bill = one.result.require()
    found = [remark.text for remark in bill.remarked("not-included") if remark.prominent]
    for service in MAIN_SERVICES:
        others_have_it = any(service in each.result.require().by_service for each in priced)
        if others_have_it and service not in bill.by_service:
            found.append(_("%s, which others here include.") % _(SERVICES[service]))
    return found
