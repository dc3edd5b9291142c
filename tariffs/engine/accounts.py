"""Which choices have a rate, found by trial pricing, and the account that a set of choices describes.

Earlier questions narrow later ones: a choice is offered if some answers to the later questions complete it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from .calendar import Calendar
from .errors import Problem, Unreadable
from .questions import BILL_MONTH, Question
from .run import RuleProblem, Run, applies_to
from .tariff import REFUSAL, Charge, Notice, Schedule
from .words import gettext as _
from .words import listed

Chosen = dict[str, str]


@dataclass(frozen=True)
class Chooser:
    schedule: Schedule
    occasion: str
    calendar: Calendar
    refusals_only: bool = False

    def default(self, question: Question) -> str:
        if question.default == BILL_MONTH and BILL_MONTH not in question.labels:
            return question.find(str(self.calendar.month)) or ""
        return question.default

    @cached_property
    def starting_choices(self) -> Chosen:
        questions = self.schedule.book.choice_questions
        return {question.key: self.default(question) or question.choices[0].value for question in questions}

    def rules(self, chosen: Chosen, asked: set[str]) -> list[Charge | Notice]:
        """Refusals come first because their wording is better than that of a missing rate."""
        book = self.schedule.book
        refusals = [notice for notice in book.notices if notice.code == REFUSAL]
        others = [notice for notice in book.notices if notice.code != REFUSAL]
        rules: list[Charge | Notice] = [*refusals]
        if not self.refusals_only:
            rules += [*book.charges, *others]
        return [
            rule
            for rule in rules
            if rule.occasion in (self.occasion, "") and applies_to(rule, book, chosen, asked)
        ]

    def trial(self, chosen: Chosen) -> Run:
        return Run(self.schedule, chosen, self.schedule.book.examples, self.schedule.unit, self.calendar)

    def obstacle(self, fixed: Chosen) -> RuleProblem | None:
        """Why no account with these choices has a rate; None if one has."""
        book = self.schedule.book
        chosen = self.starting_choices | fixed
        found = self.trial(chosen).apply(self.rules(chosen, set())).rule_problems
        obstacle = next(filter(self._is_about_choices, found), None)
        if obstacle is None:
            return None
        involved = book.reach(obstacle.rule) - fixed.keys()
        free = next((question for question in book.choice_questions if question.key in involved), None)
        if free and any(self.obstacle(fixed | {free.key: value}) is None for value in free.labels):
            return None
        return obstacle

    def _is_about_choices(self, obstacle: RuleProblem) -> bool:
        book = self.schedule.book
        if isinstance(obstacle.rule, Charge):
            return obstacle.gap_in is not None
        return all(book.question[name].is_choice for name in book.reach(obstacle.rule) & book.question.keys())

    def offered(self, question: Question, earlier: Chosen) -> tuple[str, ...]:
        return tuple(
            value for value in question.labels if self.obstacle(earlier | {question.key: value}) is None
        )


@dataclass(frozen=True, eq=False)
class Account:
    chooser: Chooser
    chosen: Chosen  # every choice question's value, with stand-ins where there is a problem
    rules: list[Charge | Notice]
    asked: frozenset[str]
    refused: tuple[Problem, ...]
    misspelled: tuple[Problem, ...]  # these count only if the question turns out to be asked
    _offers: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def offered(self, question: Question) -> tuple[str, ...]:
        if question.key not in self._offers:
            keys = list(self.chosen)
            earlier = {key: self.chosen[key] for key in keys[: keys.index(question.key)]}
            self._offers[question.key] = self.chooser.offered(question, earlier)
        return self._offers[question.key]


def account_for(schedule: Schedule, occasion: str, calendar: Calendar, answers: Mapping[str, str]) -> Account:
    book = schedule.book
    typed = tuple([answers.get(question.key, "") for question in book.choice_questions])
    # Blanking what no formula reads lets bills of different days share one account.
    used = book.calendar_names
    bill_date = calendar.bill_date if "bill_date" in used else 0
    months_in_force = calendar.months_in_force if "months_in_force" in used else 0
    return _account(schedule, occasion, calendar.month, bill_date, months_in_force, typed)


# Its messages can be kept, because each language has its own copy of a schedule.
@lru_cache(maxsize=4096)
def _account(
    schedule: Schedule,
    occasion: str,
    month: int,
    bill_date: int,
    months_in_force: int,
    typed: tuple[str, ...],
) -> Account:
    """`typed` has the answer to each choice question in order, or a blank."""
    chooser = Chooser(schedule, occasion, Calendar(month, bill_date, months_in_force))
    answered = list(zip(schedule.book.choice_questions, typed, strict=True))
    given: Chosen = {}
    for question, text in answered:
        if value := _find(question, text):
            given[question.key] = value
    wanted = chooser.starting_choices | given
    has_rate = chooser.obstacle(wanted) is None

    # Without a rate, go through the questions in order to learn which answer is the first to rule one out.
    chosen: Chosen = {}
    refused, misspelled = [], []
    for question, text in answered:
        key = question.key
        if text and key not in given:
            misspelled.append(Problem(key, question.unknown(text, chooser.offered(question, chosen))))
        obstacle = None if has_rate else chooser.obstacle(chosen | {key: wanted[key]})
        if obstacle is None:
            chosen[key] = wanted[key]
            continue

        offered = chooser.offered(question, chosen)
        default = chooser.default(question)
        # A question with no answer and no default quietly takes its first choice that has a rate.
        if key in given or default or not offered:
            refused.append(_refusal(question, obstacle, offered))
        # A stand-in lets the later questions be settled, so that the form can still ask them.
        if default in offered:
            chosen[key] = default
        elif offered:
            chosen[key] = offered[0]
        else:
            chosen[key] = wanted[key]

    asked = {problem.field for problem in refused}
    rules = chooser.rules(chosen, asked)
    return Account(chooser, chosen, rules, frozenset(asked), tuple(refused), tuple(misspelled))


def _refusal(question: Question, obstacle: RuleProblem, offered: tuple[str, ...]) -> Problem:
    message = obstacle.problem.message
    # A notice that refuses a bill says what to do, so it needs a list of the choices only for a size.
    if offered and (obstacle.gap_in or question.kind == "size"):
        message += " " + _("The choices here are: %s.") % listed(map(question.short, offered))
    return Problem(question.key, message)


def _find(question: Question, text: str) -> str | None:
    try:
        return question.find(text) if text else None
    except Unreadable:
        return None
