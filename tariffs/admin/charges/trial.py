"""The typical bill beside a charge's form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.analysis.usual_account import usual_answers
from tariffs.engine.bill import Bill
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.numbers import grouped
from tariffs.engine.questions import Question
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.tariff import Charge, RateBook, Schedule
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


def _typed_answers(book: RateBook, data: Mapping[str, object]) -> dict[str, str]:
    """What staff typed to try another bill. A choice that the question no longer has counts as blank."""
    typed = {}
    for key, question in book.question.items():
        answer = str(data.get(PREFIX + key, "")).strip()[: LONGEST_VALUE + 1]
        if question.is_choice and answer not in question.labels:
            answer = ""
        typed[key] = answer
    return typed


def _asked(question: Question, typed: str, result: Estimate, unit: str) -> Asked:
    """A box that is left blank shows the answer that the bill took."""
    name, label = PREFIX + question.key, question.label
    if question.is_choice:
        usual = "" if typed else question.labels[result.account.chosen[question.key]]
        return Asked(name, label, typed, usual, list(question.labels.items()))
    if question.kind == "volume":
        label = f"{label} ({_(UNITS[unit].plural)})"
    usual = ""
    if question.key in result.numbers and not typed:
        usual = grouped(result.numbers[question.key])
    return Asked(name, label, typed, usual, [])


def try_bill(schedule: Schedule, charge: Charge | None, data: Mapping[str, object]) -> Trial:
    """For the usual account among those that pay the charge."""
    book = schedule.book
    if charge is None:
        return Trial()
    if not is_priceable(schedule):
        message = _("There is no bill yet. “Check and publish” lists what the draft still needs.")
        return Trial(problems=[message])
    usual = usual_answers(schedule, paying=charge, without_postings=True)
    typed = _typed_answers(book, data)
    answers = {key: typed[key] or usual.get(key, "") for key in book.question}
    utility = Utility("", "", (schedule,))
    result = estimate(utility, answers, schedule.effective_from, charge.occasion, under=schedule)
    asked = []
    for key, question in book.question.items():
        if key in result.asked or key in charge.applies:
            asked.append(_asked(question, typed[key], result, schedule.unit))
    return Trial(result.bill, [problem.message for problem in result.problems], asked, charge.key)
