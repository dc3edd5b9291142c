"""Whether a test can ever hold. A test is called impossible only with proof."""

from collections.abc import Mapping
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
    if left.kind == "name":
        return constant(right)
    if right.kind == "name":
        return constant(left)
    return None


class _Search:
    """Goes through a test part by part, and keeps for each name the values that could still pass."""

    def __init__(self, test: Node, book: RateBook) -> None:
        self.book = book
        thresholds = (_threshold(node) for node in test.walk())
        self.thresholds = {figure for figure in thresholds if figure is not None}

    def listed_values(self, name: str) -> frozenset[Value] | None:
        """Every value that it can have; None for a number."""
        question = self.book.question.get(name)
        if question is None:
            return frozenset(range(1, 13)) if name == "month" else None
        return frozenset(question.labels) if question.is_choice else None

    def telling_numbers(self, name: str) -> frozenset[Value]:
        """Its least and its most, each threshold, and one value from each stretch between those."""
        question = self.book.question.get(name)
        least = read_number(question.minimum or "0") if question else min(self.thresholds) - 1
        if question and question.maximum:
            most = read_number(question.maximum)
        else:
            most = max(least, *self.thresholds) + 1
        marks = sorted({least, most, *(each for each in self.thresholds if least < each < most)})
        between = [divide(low + high, 2) for low, high in pairwise(marks)]
        return frozenset([*marks, *between])

    def values_to_try(self, name: str, node: Node, case: Case) -> frozenset[Value] | None:
        """For a test of this one name. None if no few values can settle it."""
        listed = self.listed_values(name)
        if listed is None and _threshold(node) is None:
            return None
        if name in case:
            return case[name]
        return self.telling_numbers(name) if listed is None else listed

    def narrowed(self, node: Node, wanted: bool, case: Case) -> Case | None:
        """What one comparison leaves of the case: None if nothing, and all of it if that cannot be told."""
        if node[:2] == ("call", "given"):
            key = node.write()
            if key in case and wanted not in case[key]:
                return None
            return {**case, key: frozenset([wanted])}

        names = names_in(node)
        if len(names) > 1:
            return case
        try:
            evaluate = formula(node.write()).evaluate
            if not names:
                return case if evaluate(_Only(0)) == wanted else None
            (name,) = names
            values = self.values_to_try(name, node, case)
            if values is None:
                return case
            passing = frozenset(value for value in values if evaluate(_Only(value)) == wanted)
        except Unreadable:
            return case
        return {**case, name: passing} if passing else None

    def cases(self, node: Node, wanted: bool, case: Case) -> list[Case]:
        """The ways, within this case, in which the test comes out as wanted."""
        if node[:2] == ("call", "not"):
            return self.cases(node.args[0], not wanted, case)
        if node.kind != "operator" or node.text not in ("and", "or"):
            left_over = self.narrowed(node, wanted, case)
            return [] if left_over is None else [left_over]

        left, right = node.args
        # "and" is true only if both sides are true, and "or" is false only if both are false.
        needs_both = wanted if node.text == "and" else not wanted
        if needs_both:
            found = []
            for first in self.cases(left, wanted, case):
                found += self.cases(right, wanted, first)
        else:
            found = self.cases(left, wanted, case) + self.cases(right, wanted, case)
        return found if len(found) <= MOST_CASES else [case]

    def has_a_day(self, case: Case) -> bool:
        """Seasons and the month all follow from one day of the year."""
        seasons = [each for each in self.book.calendar_questions if each.key in case and each.seasons]
        months = None if "month" in self.book.question else case.get("month")
        for day in YEAR:
            if months is not None and day.month not in months:
                continue
            if all(season.season_on(day) in case[season.key] for season in seasons):
                return True
        return False


def can_be(wanted: bool, test: Node, book: RateBook, ticks: Ticks | None = None) -> bool:
    """For a test that `check_formula` accepts, among the accounts that are ticked."""
    ticked: Case = {key: frozenset(values) for key, values in (ticks or {}).items()}
    if not all(ticked.values()):
        return False
    search = _Search(test, book)
    return any(search.has_a_day(case) for case in search.cases(test, wanted, ticked))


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
