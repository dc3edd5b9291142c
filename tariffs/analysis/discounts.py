"""Discounts that an account does not have, and what each would save."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from tariffs.engine.bill import Line, general_label
from tariffs.engine.formula import formula
from tariffs.engine.questions import Question
from tariffs.engine.tariff import BILL, Charge, Schedule

from .what_ifs import WhatIf

# These say what the account is. No one can apply for another answer to them.
FACTS = ("class", "service")


class Discount(NamedTuple):
    label: str
    terms: str
    question: str
    answer: str
    cents: int


def _takes_off(charge: Charge) -> bool:
    """Whether its quantity or any of its prices is written as less than nothing."""
    sources = [charge.quantity]
    for row in charge.rows:
        sources += [tier.price for tier in row.tiers]
    return any(source.lstrip().startswith("-") or (formula(source).constant or 0) < 0 for source in sources)


@lru_cache(maxsize=1024)
def _questions(schedule: Schedule) -> list[Question]:
    """Those that a discount turns on."""
    names: set[str] = set()
    for charge in schedule.book.charges:
        if charge.occasion == BILL and _takes_off(charge):
            names.update(charge.applies, charge.by)
            if charge.condition:
                names.update(formula(charge.condition).names)
    names.difference_update(FACTS)
    return [
        question
        for question in schedule.book.choice_questions
        if question.key in names and question.kind == "choice" and not question.is_dated
    ]


def _credits(lines: list[Line]) -> dict[str, Line]:
    return {line.charge.key: line for line in lines if line.cents < 0}


def _discount(what_if: WhatIf, question: Question, answer: str) -> Discount | None:
    """None unless this answer brings a new credit, and a lower bill with it."""
    other = what_if.but({question.key: answer})
    if other is None or other.cents >= what_if.cents:
        return None
    had = _credits(what_if.bill.lines)
    for key, line in _credits(other.bill.lines).items():
        if key not in had:
            label = general_label(line.charge.label)
            terms = question.help or line.explanation
            return Discount(label, terms, question.key, answer, what_if.cents - other.cents)
    return None


def offers(what_if: WhatIf) -> Iterator[Discount]:
    result = what_if.result
    for question in _questions(result.schedule):
        if question.key not in result.asked:
            continue
        found = []
        for answer in question.labels:
            if answer == result.account.chosen[question.key]:
                continue
            if discount := _discount(what_if, question, answer):
                found.append(discount)
        yield from sorted(found, key=lambda discount: discount.cents)
