"""Files write "does not apply" as a price of zero. A bill should not list what is not charged."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product

from tariffs.engine.formula import formula
from tariffs.engine.formula_syntax import LONGEST_FORMULA
from tariffs.engine.questions import Question
from tariffs.engine.tariff import Charge, Row

from .tables import Key

MOST_EXCEPTIONS = 10


def without_zeros(lines: list[Charge], questions: Iterable[Question]) -> list[Charge]:
    """The same charges, each applying only to the accounts that pay something for it."""
    by_key = {question.key: question for question in questions}
    narrowed = [_narrowed(line, by_key) for line in lines]
    # Some line must stay on every bill, or an account that pays nothing would be refused one.
    if all(new != old for new, old in zip(narrowed, lines, strict=True)):
        return lines
    return narrowed


def _is_free(row: Row) -> bool:
    return all(formula(tier.price).constant == 0 for tier in row.tiers)


def _narrowed(line: Charge, questions: Mapping[str, Question]) -> Charge:
    prices = {tier.price for row in line.rows for tier in row.tiers}
    if len(prices) == 1 and not line.by:
        (price,) = prices
        if price in questions:  # the resident gives the amount
            return replace(line, condition=f"{price} <> 0")
    return _without_free_rows(line, questions)


def _without_free_rows(line: Charge, questions: Mapping[str, Question]) -> Charge:
    paid_rows = []
    free_keys: list[Key] = []
    for row in line.rows:
        if _is_free(row):
            free_keys.extend(product(*row.choices))
        else:
            paid_rows.append(row)
    if not free_keys or not paid_rows:
        return line

    # A choice that is free in every row is taken out of those that the charge applies to.
    applies = dict(line.applies)
    for place, name in enumerate(line.by):
        charged = {value for row in paid_rows for value in row.choices[place]}
        exempt = {key[place] for key in free_keys} - charged
        if exempt:
            applies[name] = tuple(value for value in questions[name].labels if value not in exempt)
            free_keys = [key for key in free_keys if key[place] not in exempt]

    # What is left is free only in certain combinations, and a condition must name each of them.
    condition = _condition_excluding(line.by, free_keys)
    if condition is None:
        return line
    has_gaps = line.has_gaps or bool(free_keys)
    return replace(line, rows=tuple(paid_rows), applies=applies, condition=condition, has_gaps=has_gaps)


def _condition_excluding(names: Key, keys: list[Key]) -> str | None:
    """A formula such as `(meter <> "1" or zone <> "a")`, or None if no formula can hold these keys."""
    if len(keys) > MOST_EXCEPTIONS:
        return None
    clauses = []
    for key in keys:
        if any('"' in value for value in key):
            return None
        tests = [f'{name} <> "{value}"' for name, value in zip(names, key, strict=True)]
        clauses.append("(" + " or ".join(tests) + ")")
    condition = " and ".join(clauses)
    if len(condition) > LONGEST_FORMULA:
        return None
    return condition
