"""Charges that build on each other in a circle or too deeply, or that depend on too many choices."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from math import prod

from tariffs.engine.formula import formula
from tariffs.engine.numbers import grouped
from tariffs.engine.tariff import (
    Charge,
    Notice,
    RateBook,
    Schedule,
)
from tariffs.engine.words import gettext as _
from tariffs.review.findings import Finding
from tariffs.review.places import place_of

from .rules import error_about

MOST_ACCOUNTS_PER_RULE = 20_000
LONGEST_CHAIN = 8


def choices_in_reach(rule: Charge | Notice, book: RateBook) -> dict[str, tuple[str, ...]]:
    """For each question with choices that the rule depends on, the choices that it applies to."""
    reach = book.reach(rule)
    return {
        question.key: rule.applies.get(question.key, tuple(question.labels))
        for question in book.choice_questions
        if question.key in reach
    }


def chain_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    uses = {}
    for charge in book.charges:
        names = {name for source in charge.formulas() for name in formula(source).names}
        uses[charge.key] = names & book.charge.keys()
    depth: dict[str, int] = {}
    try:
        for key in TopologicalSorter(uses).static_order():
            depth[key] = 1 + max((depth[name] for name in uses[key]), default=0)
            if depth[key] == LONGEST_CHAIN + 1:
                message = _("Charges can build on each other %d deep.") % LONGEST_CHAIN
                yield error_about("chain-too-deep", book, book.charge[key], message)
    except CycleError as cycle:
        circle = [book.charge[key] for key in cycle.args[1]]
        message = _("These depend on each other: %s.") % " → ".join(place_of(each, book) for each in circle)
        yield error_about("charges-in-circle", book, circle[0], message)
    for rule in book.rules:
        if prod(map(len, choices_in_reach(rule, book).values())) > MOST_ACCOUNTS_PER_RULE:
            message = _("This depends on over %s combinations of choices.") % grouped(MOST_ACCOUNTS_PER_RULE)
            yield error_about("too-many-combinations", book, rule, message)
