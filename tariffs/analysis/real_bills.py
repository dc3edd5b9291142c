"""Bills that the utility printed, beside what its rates give for the same answers."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from tariffs.engine.answers import Answers
from tariffs.engine.bill import Bill
from tariffs.engine.errors import Problem, Unreadable
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.reading import read_signed
from tariffs.engine.tariff import COMMON_ANSWERS, RealBill, Schedule
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, long_date, quoted

NEAR_CENTS = 2
TOTAL = "printed-total"  # where a problem with the total is; no question can have this name


@dataclass(frozen=True)
class Proof:
    """There is either a bill or a problem."""

    real: RealBill
    printed: int | None
    bill: Bill | None
    problems: list[Problem]
    account: Hashable = None  # the same for one bill entered twice, however it was spelled

    @property
    def counts_extras(self) -> bool:
        """Whether the printed total seems to include what our bill says it leaves out."""
        if self.bill is None or self.printed is None:
            return False
        return abs(self.bill.cents_with_extras - self.printed) < abs(self.bill.cents - self.printed)

    @property
    def ours(self) -> int | None:
        if self.bill is None:
            return None
        return self.bill.cents_with_extras if self.counts_extras else self.bill.cents

    @property
    def gap(self) -> int | None:
        return None if self.ours is None or self.printed is None else self.ours - self.printed

    @property
    def matches(self) -> bool:
        return self.gap == 0

    @property
    def is_near(self) -> bool:
        return self.gap is not None and 0 < abs(self.gap) <= NEAR_CENTS


def read_total(text: str) -> int:
    cents = read_signed(text) * 100
    if cents % 1:
        raise Unreadable(_("%s is not in dollars and cents.") % quoted(text))
    return int(cents)


def placed(utility: Utility, schedule: Schedule) -> Utility:
    """The utility with this schedule in force from its first day."""
    others = (other for other in utility.schedules if other.effective_from != schedule.effective_from)
    in_order = sorted([*others, schedule], key=lambda each: each.effective_from)
    return replace(utility, schedules=tuple(in_order))


def neighbours(utility: Utility, schedule: Schedule) -> tuple[Schedule, ...]:
    """The schedules just before and after, which a bill can cross into."""
    index = utility.schedules.index(schedule)
    return utility.schedules[:index][-1:] + utility.schedules[index + 1 : index + 2]


def _unknown(answers: Answers, schedules: list[Schedule], unit: str) -> Iterator[Problem]:
    """Pricing passes over an answer that it does not need. Proof must not rest on one that is misspelled."""
    questions = {}
    for schedule in schedules:
        for key, question in schedule.book.question.items():
            questions[key] = schedule, question
    for key, text in answers.items():
        if key in COMMON_ANSWERS or not text:
            continue
        if key not in questions:
            message = _("%(key)s is not something these rates ask. They take: %(known)s.")
            known = listed([*questions, *COMMON_ANSWERS])
            yield Problem(key, message % {"key": quoted(key), "known": known})
            continue
        schedule, question = questions[key]
        try:
            if question.is_choice:
                question.read_choice(text)
            else:
                question.read_number(text, unit, schedule.unit)
        except Unreadable as error:
            yield Problem(key, str(error))


def _elsewhere(result: Estimate, schedule: Schedule) -> Iterator[Problem]:
    when = result.when
    field = "start" if when.days else "date"
    if result.bill and schedule not in result.bill.schedules:
        message = _("Its dates belong to the rates of %s, so it proves nothing about these.")
        yield Problem(field, message % long_date(result.bill.schedules[-1].effective_from))
    elif schedule.effective_to and (when.start or when.day) > schedule.effective_to:
        yield Problem(field, _("It is from after these rates end, on %s.") % long_date(schedule.effective_to))


def prove(utility: Utility, schedule: Schedule, real: RealBill) -> Proof:
    """The utility supplies neighbouring schedules and posted rates. The schedule must be priceable."""
    result = estimate(placed(utility, schedule), real.answers, schedule.effective_from)
    crossed = result.bill.schedules if result.bill else [result.schedule]
    problems = (
        list(_unknown(real.answers, [*crossed, schedule], result.unit))
        or result.problems
        or list(_elsewhere(result, schedule))
    )
    try:
        printed = read_total(real.total)
    except Unreadable as error:
        return Proof(real, None, None, [*problems, Problem(TOTAL, str(error))])
    if problems:
        return Proof(real, printed, None, problems)
    chosen = {key: value for key, value in result.account.chosen.items() if key in result.asked}
    account = result.when, frozenset(chosen.items()), frozenset(result.numbers.items())
    return Proof(real, printed, result.bill, [], account)


def proofs(utility: Utility, schedule: Schedule) -> list[Proof]:
    return [prove(utility, schedule, real) for real in schedule.book.real_bills]


@lru_cache(maxsize=1024)
def matching_count(utility: Utility, schedule: Schedule) -> int:
    """How many different real bills the rates reproduce to the cent, as the rates stand today."""
    return len({proof.account for proof in proofs(utility, schedule) if proof.matches})
