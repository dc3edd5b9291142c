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
    prices = (tier.price for row in charge.rows for tier in row.tiers)
    return any(
        source.lstrip().startswith("-") or (formula(source).constant or 0) < 0
        for source in (charge.quantity, *prices)
    )


@lru_cache(maxsize=1024)
def _questions(schedule: Schedule) -> list[Question]:
    """Those that a discount turns on."""
    discounts = [each for each in schedule.book.charges if each.occasion == BILL and _takes_off(each)]
    names = {name for each in discounts for name in (*each.applies, *each.by)}
    names.update(*(formula(each.condition).names for each in discounts if each.condition))
    return [
        question
        for question in schedule.book.choice_questions
        if question.key in names - set(FACTS) and question.kind == "choice" and not question.is_dated
    ]


def _credits(lines: list[Line]) -> dict[str, Line]:
    return {line.charge.key: line for line in lines if line.cents < 0}


def offers(what_if: WhatIf) -> Iterator[Discount]:
    result = what_if.result
    for question in _questions(result.schedule):
        if question.key not in result.asked:
            continue
        had, found = _credits(result.require().lines), []
        for value in question.labels.keys() - {result.account.chosen[question.key]}:
            other = what_if.but({question.key: value})
            bill = other.bill if other else None
            gained = [line for key, line in _credits(bill.lines).items() if key not in had] if bill else []
            if bill and gained and bill.cents < what_if.cents:
                label, terms = general_label(gained[0].charge.label), question.help or gained[0].explanation
                found.append(Discount(label, terms, question.key, value, what_if.cents - bill.cents))
        yield from sorted(found, key=lambda offer: offer.cents)
