"""Formulas, compiled to functions of the bill being priced."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from .errors import Unreadable
from .formula_syntax import Node, parse
from .numbers import Number, divide, exact, round_half_up
from .reading import read_inches, read_signed
from .words import gettext as _
from .words import listed, quoted

# Charges can multiply one another, so without a bound a few lines could ask for millions of digits.
MOST_BITS = 1024


class Scope(Protocol):
    def value(self, name: str) -> Number | str: ...
    def given(self, name: str) -> bool: ...
    def rate(self, name: str, instead: Mapping[str, str]) -> Number: ...
    def subtotal(self, service: str | None) -> Number: ...


# A number, a choice or a yes/no. `review.errors.formulas` proves which before a formula is ever run.
Evaluator = Callable[[Scope], Any]


def _bounded(value: Number) -> Number:
    top, bottom = value.as_integer_ratio()
    if top.bit_length() > MOST_BITS or bottom.bit_length() > MOST_BITS:
        raise Unreadable(_("A number in the formula grows too large."))
    return top if bottom == 1 else value


def _divide(top: Number, bottom: Number) -> Number:
    if not bottom:
        raise Unreadable(_("The formula divides by zero."))
    return _bounded(divide(top, bottom))


def _round(value: Number, places: Number = 0) -> Number:
    if places not in range(-9, 10):
        raise Unreadable(_("round() keeps a whole number of places, from -9 to 9."))
    return round_half_up(value, int(places))


def _date(year: Number, month: Number, day: Number) -> int:
    try:
        return date(int(year), int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        raise Unreadable(_("date() needs a real year, month and day.")) from None


def _inches(size: str) -> Number:
    return read_inches(size) or 0


class Function(NamedTuple):
    fewest: int
    most: int
    apply: Callable[..., Any] | None = None  # None where the function must see its arguments unevaluated


FUNCTIONS = {
    "min": Function(2, 9, min),
    "max": Function(2, 9, max),
    "ceil": Function(1, 1, math.ceil),
    "floor": Function(1, 1, math.floor),
    "round": Function(1, 2, _round),
    "round_even": Function(1, 1, round),
    "mod": Function(2, 2, lambda top, bottom: top - bottom * math.floor(_divide(top, bottom))),
    "date": Function(3, 3, _date),
    "inches": Function(1, 1, _inches),
    "not": Function(1, 1, operator.not_),
    "if": Function(3, 3),
    "given": Function(1, 1),
    "rate": Function(1, 5),
    "subtotal": Function(0, 1),
}
_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": lambda left, right: _bounded(left + right),
    "-": lambda left, right: _bounded(left - right),
    "*": lambda left, right: _bounded(left * right),
    "/": _divide,
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _compile(node: Node) -> Evaluator:
    kind, text, args = node
    if kind in ("number", "text"):
        constant = exact(text) if kind == "number" else text
        return lambda scope: constant
    if kind == "name":
        return lambda scope: scope.value(text)
    if kind == "call":
        return _compile_call(text, args)
    left = _compile(args[0])
    if kind == "negative":
        return lambda scope: -left(scope)
    right = _compile(args[1])
    # Stopping early matters: an answer that is never read is never asked for.
    if text == "and":
        return lambda scope: left(scope) and right(scope)
    if text == "or":
        return lambda scope: left(scope) or right(scope)
    combine = _OPERATORS[text]
    if args[0].kind == "name" and args[1].kind in ("number", "text"):  # the usual test, in one step
        name = args[0].text
        fixed = exact(args[1].text) if args[1].kind == "number" else args[1].text
        return lambda scope: combine(scope.value(name), fixed)
    return lambda scope: combine(left(scope), right(scope))


def _compile_call(name: str, args: tuple[Node, ...]) -> Evaluator:
    if name not in FUNCTIONS:
        raise Unreadable(
            _("There is no function %(name)s. The functions are: %(known)s.")
            % {"name": quoted(name), "known": listed(FUNCTIONS)}
        )
    fewest, most, apply = FUNCTIONS[name]
    if not fewest <= len(args) <= most:
        raise Unreadable(_("%(name)s() cannot take %(count)d values.") % {"name": name, "count": len(args)})
    if apply is not None:
        arguments = [_compile(arg) for arg in args]
        return lambda scope: apply(*[argument(scope) for argument in arguments])
    if name == "if":
        # Only one branch is worked out, so the other's questions are not asked.
        test, then, otherwise = [_compile(arg) for arg in args]
        return lambda scope: then(scope) if test(scope) else otherwise(scope)
    if name == "subtotal":
        return _compile_subtotal(args)

    # That leaves given() and rate(), which take a name itself and not its value.
    if args[0].kind != "name":
        raise Unreadable(_("%s() starts with a name.") % name)
    key = args[0].text
    if name == "given":
        return lambda scope: scope.given(key)
    return _compile_rate(key, args[1:])


def _compile_subtotal(args: tuple[Node, ...]) -> Evaluator:
    if not args:
        return lambda scope: scope.subtotal(None)
    if args[0].kind != "text":
        raise Unreadable(_('Write subtotal() or, for one service, subtotal("water").'))
    service = args[0].text
    return lambda scope: scope.subtotal(service)


def _compile_rate(charge: str, settings: tuple[Node, ...]) -> Evaluator:
    """`settings` are the likes of `meter = "5/8"`: answers to use in place of the account's own."""
    for setting in settings:
        if not setting.is_operator("=") or setting.args[0].kind != "name":
            raise Unreadable(_('Write rate(charge) or rate(charge, meter = "5/8").'))
    instead = {}
    for setting in settings:
        question, answer = setting.args
        instead[question.text] = _compile(answer)
    return lambda scope: scope.rate(charge, {key: answer(scope) for key, answer in instead.items()})


@dataclass(frozen=True, slots=True)
class Formula:
    tree: Node
    evaluate: Evaluator
    names: frozenset[str]
    constant: Number | None

    def sees(self, name: str, value: int) -> tuple[object, ...]:
        """All that the formula can tell of a name's value. To `month >= 4`, May and June are alike."""
        uses = [node for node in self.tree.walk() if node[:2] == ("name", name)]
        tests = [
            _OPERATORS[text](value, exact(args[1].text))
            for kind, text, args in self.tree.walk()
            if kind == "operator" and text in _COMPARISONS and args[0] in uses and args[1].kind == "number"
        ]
        return tuple(tests) if len(tests) == len(uses) else (value,)

    def calls(self, function: str) -> bool:
        return any(node.is_call(function) for node in self.tree.walk())


@lru_cache(maxsize=32768)
def formula(source: str) -> Formula:
    tree = parse(source)
    names = frozenset(node.text for node in tree.walk() if node.kind == "name")
    try:
        constant = read_signed(source) if "/" not in source else None
    except Unreadable:
        constant = None
    return Formula(tree, _compile(tree), names, constant)
