"""Water that is counted another way for part of the year, as under a winter cap: a sentence for each way."""

from tariffs.engine.formula_syntax import Node
from tariffs.engine.words import gettext as _

from .formula_trees import USAGE, VOLUME, joined_by, terms_of
from .formula_words import FormulaWords, by_month, months_named
from .schedule_words import season_days


def _replaced(node: Node, old: Node, new: Node) -> Node:
    if node == old:
        return new
    return node._replace(args=tuple(_replaced(arg, old, new) for arg in node.args))


def _season_days(words: FormulaWords, test: Node) -> str:
    """The days of the season that a test such as `season = "dry"` names; blank for any other test."""
    if not test.is_operator("="):
        return ""
    name, choice = test.args
    if name.text not in words.book.question:
        return ""
    return season_days(words.book.question[name.text], choice.text)


def _time_of_year(words: FormulaWords, tests: list[Node]) -> tuple[list[Node], str]:
    """Those of the tests that pick a time of year, and that time in words. Both may be empty."""
    month_tests = [test for test in tests if by_month(test)]
    if month_tests:
        return month_tests, months_named(by_month(joined_by(month_tests, "and")))
    for test in tests:
        if days := _season_days(words, test):
            return [test], days
    return [], ""


def _water(words: FormulaWords, node: Node) -> str:
    if node == USAGE:
        return _("all the water you use")
    if node.is_call("min") and len(node.args) == 2 and USAGE in node.args:
        first, second = node.args
        cap = second if first == USAGE else first
        return _("the water you use, up to %(cap)s") % {"cap": words.say(cap, VOLUME)}
    return words.say(node, VOLUME)


def part_year_rules(words: FormulaWords, quantity: Node) -> list[str]:
    """Two sentences for a quantity such as `if(month >= 5 and given(winter), min(usage, winter), usage)`.

    There are none unless it has one `if`, which turns on the time of year or on whether a figure is given.
    """
    forks = [node for node in quantity.walk() if node.is_call("if")]
    if len(forks) != 1:
        return []
    fork = forks[0]
    condition, then, otherwise = fork.args

    tests = terms_of(condition, "and")
    date_tests, when = _time_of_year(words, tests)
    # A test that the first branch's own figure is given goes unsaid until the second sentence.
    figure_tests = [test for test in tests if test.is_call("given") and test.args[0] in then.walk()]
    other_tests = [test for test in tests if test not in date_tests and test not in figure_tests]
    if other_tests and not date_tests:
        return []

    values = {"when": when, "water": _water(words, _replaced(quantity, fork, then))}
    if other_tests:
        values["test"] = words.say(joined_by(other_tests, "and"))
        first = _("%(when)s, if %(test)s: you pay for %(water)s.") % values
    elif date_tests:
        first = _("%(when)s: you pay for %(water)s.") % values
    else:
        first = _("You pay for %(water)s.") % values

    values = {"water": _water(words, _replaced(quantity, fork, otherwise))}
    if not date_tests:
        second = _("Without that figure, you pay for %(water)s.") % values
    elif figure_tests:
        second = _("Otherwise, or without that figure, you pay for %(water)s.") % values
    else:
        second = _("Otherwise, you pay for %(water)s.") % values
    return [first[0].upper() + first[1:], second]
