"""Whether a test can ever hold. In doubt it can, so a test is only ever called impossible with proof."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.formula_syntax import COMPARISONS, Node
from tariffs.engine.numbers import Number, divide
from tariffs.engine.reading import read_number
from tariffs.engine.tariff import Charge, Notice, RateBook, Ticks

MOST_CASES = 200
YEAR = [date(2001, 1, 1) + timedelta(day) for day in range(365)]
Value = Number | str
Case = Mapping[str, frozenset[Value]]  # for each name that is narrowed, the values that are left


class _Only(NamedTuple):
    """A formula's scope in which every name has one value, and nothing else is known."""

    only: Value

    def value(self, name: str) -> Value:
        return self.only

    def given(self, name: str) -> bool:
        raise Unreadable

    def rate(self, name: str, instead: Mapping[str, str]) -> Number:
        raise Unreadable

    def subtotal(self, service: str | None) -> Number:
        raise Unreadable


def names_in(node: Node) -> set[str]:
    return {each.text for each in node.walk() if each.kind == "name"}


def constant(node: Node) -> Number | None:
    """The number that a part of a formula always comes to, if it has one."""
    if not names_in(node):
        with suppress(Unreadable):
            value = formula(node.write()).evaluate(_Only(0))
            return None if isinstance(value, str) else value
    return None


def _threshold(node: Node) -> Number | None:
    """The figure in a test such as `usage > 3000`."""
    if node.kind != "operator" or node.text not in COMPARISONS:
        return None
    left, right = node.args
    return constant(right) if left.kind == "name" else constant(left) if right.kind == "name" else None


class _Search:
    def __init__(self, test: Node, book: RateBook) -> None:
        self.book = book
        self.thresholds = {figure for node in test.walk() if (figure := _threshold(node)) is not None}

    def is_listed(self, name: str) -> bool:
        return self.book.question[name].is_choice if name in self.book.question else name == "month"

    def values(self, name: str) -> frozenset[Value]:
        """Every value of a list. For a number: each threshold, and one value from each stretch between."""
        question = self.book.question.get(name)
        if self.is_listed(name):
            return frozenset(question.labels if question else range(1, 13))
        least = read_number(question.minimum or "0") if question else min(self.thresholds) - 1
        most = read_number(question.maximum) if question and question.maximum else None
        most = max(least, *self.thresholds) + 1 if most is None else most
        marks = sorted({least, most, *(each for each in self.thresholds if least < each < most)})
        return frozenset([*marks, *(divide(low + high, 2) for low, high in pairwise(marks))])

    def narrowed(self, node: Node, wanted: bool, case: Case) -> Iterator[Case]:
        if node[:2] == ("call", "given"):
            key = node.write()
            if wanted in case.get(key, [wanted]):
                yield {**case, key: frozenset([wanted])}
            return
        names = names_in(node)
        name = min(names, default="")
        if len(names) > 1 or (name and not self.is_listed(name) and _threshold(node) is None):
            yield case
            return
        try:
            test = formula(node.write()).evaluate
            values = case[name] if name in case else self.values(name) if name else frozenset([0])
            if left := frozenset(value for value in values if test(_Only(value)) == wanted):
                yield {**case, name: left}
        except Unreadable:
            yield case

    def cases(self, node: Node, wanted: bool, case: Case) -> list[Case]:
        """The ways, within this case, in which the test comes out as wanted."""
        if node[:2] == ("call", "not"):
            return self.cases(node.args[0], not wanted, case)
        if node.kind != "operator" or node.text not in ("and", "or"):
            return list(self.narrowed(node, wanted, case))
        left, right = node.args
        found = self.cases(left, wanted, case)
        if (node.text == "and") == wanted:
            found = [both for first in found for both in self.cases(right, wanted, first)]
        else:
            found += self.cases(right, wanted, case)
        return found if len(found) <= MOST_CASES else [case]

    def has_a_day(self, case: Case) -> bool:
        """Seasons and the month all follow from one day of the year."""
        seasons = [each for each in self.book.calendar_questions if each.key in case and each.seasons]
        months = None if "month" in self.book.question else case.get("month")
        return any(
            (months is None or day.month in months)
            and all(season.season_on(day) in case[season.key] for season in seasons)
            for day in YEAR
        )


def can_be(wanted: bool, test: Node, book: RateBook, ticks: Ticks | None = None) -> bool:
    """For a test that `check_formula` accepts, among the accounts that are ticked."""
    search = _Search(test, book)
    ticked: Case = {key: frozenset(values) for key, values in (ticks or {}).items()}
    return all(ticked.values()) and any(map(search.has_a_day, search.cases(test, wanted, ticked)))


def condition_of(rule: Charge | Notice) -> Node:
    """Its condition, or a test that always holds if it has none."""
    return formula(rule.condition or "1 = 1").tree


def both_ticked(one: Ticks, other: Ticks) -> Ticks:
    """The accounts that are among both."""
    ticks = dict(one)
    for key, values in other.items():
        ticks[key] = tuple(value for value in values if value in one.get(key, values))
    return ticks


def can_meet(one: Charge | Notice, other: Charge | Notice, book: RateBook) -> bool:
    """Whether one account can come under both."""
    test = Node("operator", "and", (condition_of(one), condition_of(other)))
    return can_be(True, test, book, both_ticked(one.applies, other.applies))
