"""The typical bill beside a charge's form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.analysis.usual_account import usual_answers
from tariffs.engine.bill import Bill
from tariffs.engine.estimate import estimate
from tariffs.engine.numbers import grouped
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.tariff import Charge, Schedule
from tariffs.engine.units import UNITS
from tariffs.engine.utility import Utility
from tariffs.review.errors.schedule import is_priceable

PREFIX = "try-"


class Asked(NamedTuple):
    """An answer that staff can change, to try another bill."""

    name: str
    label: str
    typed: str
    usual: str
    choices: list[tuple[str, str]]


@dataclass
class Trial:
    bill: Bill | None = None
    problems: list[str] = field(default_factory=list)
    asked: list[Asked] = field(default_factory=list)
    key: str = ""

    @property
    def has_the_charge(self) -> bool:
        return bool(self.bill and any(line.charge.key == self.key for line in self.bill.lines))


def try_bill(schedule: Schedule, charge: Charge | None, data: Mapping[str, object]) -> Trial:
    """For the usual account among those that pay the charge."""
    book = schedule.book
    if charge is None:
        return Trial()
    if not is_priceable(schedule):
        return Trial(
            problems=[_("There is no bill yet. “Check and publish” lists what the draft still needs.")]
        )
    usual = usual_answers(schedule, paying=charge, without_postings=True)
    typed = {key: str(data.get(PREFIX + key, "")).strip()[: LONGEST_VALUE + 1] for key in book.question}
    for question in book.choice_questions:
        if typed[question.key] not in question.labels:
            typed[question.key] = ""
    answers = {key: typed[key] or usual.get(key, "") for key in book.question}
    utility = Utility("", "", (schedule,))
    result = estimate(utility, answers, schedule.effective_from, charge.occasion, under=schedule)
    asked = []
    for key, question in book.question.items():
        if key in result.asked or key in charge.applies:
            label, shown = question.label, ""
            if question.kind == "volume":
                label = f"{label} ({_(UNITS[schedule.unit].plural)})"
            if question.is_choice:
                shown = "" if typed[key] else question.labels[result.account.chosen[key]]
            elif key in result.numbers and not typed[key]:
                shown = grouped(result.numbers[key])
            choices = list(question.labels.items()) if question.is_choice else []
            asked.append(Asked(PREFIX + key, label, typed[key], shown, choices))
    return Trial(result.bill, [problem.message for problem in result.problems], asked, charge.key)
