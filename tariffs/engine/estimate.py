"""From typed answers to a bill: picks the schedules, prices each, and says what the bill does not know."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

from .accounts import Account
from .answers import Answers
from .bill import Bill, Remark
from .calendar import When
from .errors import Problem, Refusal
from .numbers import Number
from .parts import Part, joined_extras, joined_lines
from .plan import Plan, Rule, plan_for
from .remarks import NOTICE_RANK, calendar_remarks, date_remarks
from .run import Run
from .tariff import BILL, OCCASIONS, Notice, Schedule
from .utility import Utility
from .words import gettext as _


@dataclass(slots=True)
class Estimate:
    """A bill or the reasons for none, with what a form needs in either case."""

    bill: Bill | None
    problems: list[Problem]
    when: When
    schedule: Schedule
    account: Account
    unit: str
    asked: set[str]
    run: Run

    @property
    def numbers(self) -> Mapping[str, Number]:
        """The numeric answers that the bill used. Volumes are in the schedule's unit."""
        return self.run.numbers

    def require(self) -> Bill:
        if self.bill is None:
            raise Refusal(*self.problems)
        return self.bill


def estimate(
    utility: Utility,
    answers: Answers,
    today: date,
    occasion: str = BILL,
    under: Schedule | None = None,
    without: Collection[str] = (),
) -> Estimate:
    """`under` prices the same account, at the same time of year, by a schedule of another time.

    `without` names services to leave off the bill.
    """
    plan = plan_for(utility, answers, today, occasion, under)
    priced, problems = price_plan(plan, answers, without)
    bill = None if problems else _bill(utility, priced, answers, plan.when, occasion, is_dated=not under)
    asked: set[str] = set()
    for _part, each in priced:
        asked |= each.asked
    run = priced[-1][1]
    return Estimate(bill, problems, plan.when, run.schedule, plan.parts[-1].account, plan.unit, asked, run)


def price_plan(
    plan: Plan, answers: Answers, without: Collection[str] = ()
) -> tuple[list[tuple[Part, Run]], list[Problem]]:
    """Each part's run, and the reasons for giving no bill."""
    priced, problems = [], [*plan.problems]
    for planned in plan.parts:
        run = planned.run(answers, plan.unit, _rules(planned.account, without), without)
        run.asked |= planned.account.asked
        problems += run_problems(run, planned.account, plan.occasion)
        priced.append((planned.part, run))
    return priced, list(dict.fromkeys(problems))


def _rules(account: Account, without: Collection[str]) -> list[Rule]:
    if not without:
        return account.rules
    return [rule for rule in account.rules if isinstance(rule, Notice) or rule.service not in without]


def _bill(
    utility: Utility,
    priced: list[tuple[Part, Run]],
    answers: Answers,
    when: When,
    occasion: str,
    *,
    is_dated: bool,
) -> Bill:
    run = priced[-1][1]
    lines = joined_lines(priced)
    extras = joined_extras(priced) if len(priced) > 1 else run.extras
    schedules = list(dict.fromkeys([part.schedule for part, _run in priced]))
    counted = round(max((run.numbers.get(each.key, 0) for each in run.book.calendar_questions), default=0))
    cents = sum([line.cents for line in lines])
    bill = Bill(occasion, when.day, schedules, lines, [], cents, extras, counted or when.days)
    remarks: list[Remark] = []
    if is_dated:
        remarks += date_remarks(utility, bill, when, run)
    remarks += calendar_remarks(priced, answers, when)
    for _part, each in priced:
        remarks += each.remarks
    bill.remarks = sorted(dict.fromkeys(remarks), key=lambda remark: NOTICE_RANK[remark.code])
    return bill


def run_problems(run: Run, account: Account, occasion: str) -> list[Problem]:
    if occasion not in run.book.occasions:
        message = _("The rates of this date print no charge for: %s.") % _(OCCASIONS[occasion]).lower()
        return [Problem("date", message)]
    misspelled = [
        problem
        for problem in account.misspelled
        if problem.field in run.asked or problem.field in account.asked
    ]
    # A rule's problem that follows from a stand-in would only mislead.
    problems = [*misspelled, *account.refused, *run.problems] or [each.problem for each in run.rule_problems]
    if problems or run.lines:
        return problems
    field = next(
        (key for key, value in account.chosen.items() if value == "none" and key in account.asked), "date"
    )
    return [
        Problem(field, _("Nothing is billed with these answers. Choose a service, or another kind of meter."))
    ]
