"""What a bill's dates and choices settle before any number is read. Many bills can share one plan."""

from collections.abc import Collection, Hashable, Iterable
from datetime import date
from typing import NamedTuple

from .accounts import Account, account_for
from .answers import Answers
from .calendar import Calendar, When, read_when
from .errors import Problem, Unreadable
from .formula import formula
from .parts import Part, deciding_day, parts_of, within
from .reading import read_unit
from .run import Run
from .tariff import BILL, BY_SERVICE, Charge, Notice, Schedule
from .utility import Utility

Rule = Charge | Notice


class PlannedPart(NamedTuple):
    """A part of the billing period, ready to be priced."""

    part: Part
    calendar: Calendar
    dated: Answers  # what the calendar answers
    account: Account

    def run(self, answers: Answers, unit: str, rules: Iterable[Rule], without: Collection[str] = ()) -> Run:
        typed = _over(self.dated, answers) if self.dated else answers
        run = Run(self.part.schedule, self.account.chosen, typed, unit, self.calendar)
        run.without = without
        return run.apply(rules)

    def separable(self) -> list[list[Rule]]:
        """The account's rules, in sets that come to the same cents alone as they do on the whole bill."""
        schedule, rules = self.part.schedule, self.account.rules
        book = schedule.book
        named = [book.charge[name] for name in book.reach(*rules) & book.charge.keys()]
        for rule in (*rules, *named):
            if any(formula(source).calls("subtotal") for source in rule.formulas()):
                return [rules]
        sets: dict[Hashable, list[Rule]] = {}
        for place, rule in enumerate(rules):
            if schedule.rounding == BY_SERVICE and isinstance(rule, Charge):
                # A service's charges are rounded together, so they must be priced together.
                sets.setdefault(rule.service, []).append(rule)
            else:
                sets[place] = [rule]
        return list(sets.values())


class Plan(NamedTuple):
    occasion: str
    when: When
    unit: str
    parts: list[PlannedPart]
    problems: list[Problem]


def plan_for(
    utility: Utility,
    answers: Answers,
    today: date,
    occasion: str = BILL,
    under: Schedule | None = None,
    as_of: date | None = None,
) -> Plan:
    """With `as_of`, rates that move within a schedule stay as on that day, whatever the bill's dates."""
    problems: list[Problem] = []
    when = read_when(answers, today, occasion, problems)
    if when.days and (only_day := deciding_day(utility, when, under)):
        when = when._replace(day=only_day)
    period_parts = parts_of(utility, when, problems, under, as_of)
    unit = _typed_unit(answers, problems) or utility.nearest(when.day).unit
    planned = []
    for part in period_parts:
        if as_of:
            day = as_of
        elif under:
            day = within(utility, under, when.day)
        else:
            day = when.day
        calendar = Calendar.on(day, part.schedule)._replace(month=when.day.month)
        dated = part.answers(when)
        account = account_for(part.schedule, occasion, calendar, _over(dated, answers))
        planned.append(PlannedPart(part, calendar, dated, account))
    return Plan(occasion, when, unit, planned, problems)


def _over(dated: Answers, answers: Answers) -> Answers:
    """The resident's answers, with the calendar's wherever they gave none."""
    return {**answers, **{key: text for key, text in dated.items() if not answers.get(key)}}


def _typed_unit(answers: Answers, problems: list[Problem]) -> str:
    try:
        return read_unit(answers["unit"]) if answers.get("unit") else ""
    except Unreadable as error:
        problems.append(Problem("unit", str(error)))
        return ""
