"""One account's bill now, under rates that are adopted for later, and at each step of a proposal."""

from datetime import date
from typing import NamedTuple

from tariffs.engine.answers import Answers
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.numbers import Number, divide, percent_change, to_cents
from tariffs.engine.tariff import Schedule
from tariffs.engine.units import PERIODS
from tariffs.engine.utility import Utility

from .what_ifs import exactly


class BillDifference(NamedTuple):
    cents: int  # over the current bill's period
    monthly_cents: int
    percent: Number | None


class FutureBill(NamedTuple):
    result: Estimate
    # Against the current bill, and over its period; None without both bills.
    change: int | None = None
    monthly_change: int | None = None
    percent: Number | None = None
    is_adopted: bool = False
    # For a proposed step: the adopted rates that will by then have replaced the current ones, if any,
    adopted: Estimate | None = None
    # and what it adds to the bill that would be paid without it. None without both bills.
    adds: BillDifference | None = None

    @property
    def day(self) -> date:
        return self.result.schedule.effective_from


class Outlook(NamedTuple):
    current: Estimate
    steps: list[FutureBill]  # the proposed ones
    adopted: list[FutureBill]

    @property
    def in_order(self) -> list[FutureBill]:
        """On one day, what is adopted comes before what is proposed in its place."""
        return sorted([*self.adopted, *self.steps], key=lambda step: step.day)


def adopted_for_later(utility: Utility, today: date) -> list[Schedule]:
    began = utility.nearest(today).effective_from
    return [schedule for schedule in utility.schedules if schedule.effective_from > began]


def coming_rates(utility: Utility, today: date) -> list[Schedule]:
    """Every schedule that an outlook prices, apart from the current one."""
    proposed = utility.proposal.steps if utility.proposal else ()
    return [*proposed, *adopted_for_later(utility, today)]


def _answers_for(step: Schedule, answers: Answers, current: Estimate) -> dict[str, str]:
    """The same water each month, even if the step bills by another unit or period."""
    months = divide(PERIODS[step.period].months, PERIODS[current.schedule.period].months)
    found = {**{key: text for key, text in answers.items() if text}, "unit": current.unit}
    for key, question in current.schedule.book.question.items():
        if question.kind == "volume" and months != 1 and key in found and key in current.numbers:
            found[key] = exactly(current.numbers[key] * months, current.schedule.unit)
    if months != 1:  # this bill's days are not those of the step's
        found |= {"date": str(current.when.day), "start": "", "end": ""}
        found |= {each.key: "" for each in step.book.calendar_questions if not each.seasons}
    return found


def _change(before: Estimate, after: Estimate, current: Estimate) -> BillDifference | None:
    if before.bill is None or after.bill is None or current.bill is None:
        return None
    monthly_before = divide(before.bill.cents, PERIODS[before.bill.period].months)
    monthly_after = divide(after.bill.cents, PERIODS[after.bill.period].months)
    dollars_a_month = divide(monthly_after - monthly_before, 100)
    return BillDifference(
        to_cents(dollars_a_month * PERIODS[current.bill.period].months),
        to_cents(dollars_a_month),
        percent_change(monthly_before, monthly_after),
    )


def _against(current: Estimate, result: Estimate) -> FutureBill:
    change = _change(current, result, current)
    if change is None:
        return FutureBill(result)
    return FutureBill(result, change.cents, change.monthly_cents, change.percent)


def outlook(utility: Utility, answers: Answers, today: date) -> Outlook:
    """Every step is priced at the current bill's time of year, so that a season never looks like a rise."""
    current, in_force = estimate(utility, answers, today), utility.nearest(today)
    if current.bill and current.bill.schedules != [in_force]:  # the dates are those of an older bill
        current = estimate(utility, {**answers, "unit": current.unit}, today, under=in_force)

    def priced(schedule: Schedule) -> FutureBill:
        result = estimate(utility, _answers_for(schedule, answers, current), today, under=schedule)
        return _against(current, result)

    adopted = [priced(schedule)._replace(is_adopted=True) for schedule in adopted_for_later(utility, today)]
    steps = []
    for schedule in utility.proposal.steps if utility.proposal else ():
        step = priced(schedule)
        begun = [each.result for each in adopted if each.day <= step.day]
        by_then = begun[-1] if begun else None
        adds = _change(by_then or current, step.result, current)
        steps.append(step._replace(adopted=by_then, adds=adds))
    return Outlook(current, steps, adopted)


def is_proposed(utility: Utility, key: str) -> bool:
    """Whether a step of its proposal asks this."""
    return bool(utility.proposal and any(key in step.book.question for step in utility.proposal.steps))
