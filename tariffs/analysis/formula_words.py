"""Any formula as words, with the labels of its questions and charges in place of their names."""

from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction
from functools import cached_property
from types import SimpleNamespace
from typing import cast

from tariffs.engine.bill import general_label
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import Scope, formula
from tariffs.engine.formula_syntax import COMPARISONS, Node
from tariffs.engine.numbers import Number, digits, grouped, unit_price
from tariffs.engine.questions import DAYS
from tariffs.engine.tariff import SERVICES, WORKING, Charge, Schedule
from tariffs.engine.units import volume_text
from tariffs.engine.words import MONTHS, gettext_noop, listed, long_date
from tariffs.engine.words import gettext as _

from .formula_trees import (
    ALWAYS,
    MONEY,
    ONE,
    PLAIN,
    VOLUME,
    charge_kinds,
    joined_by,
    same_kind_parts,
    settled,
    terms_of,
    tree_of,
)

PHRASES = {
    "+": gettext_noop("%(a)s plus %(b)s"),
    "-": gettext_noop("%(a)s minus %(b)s"),
    "*": gettext_noop("%(a)s times %(b)s"),
    "/": gettext_noop("%(a)s divided by %(b)s"),
    "=": gettext_noop("%(a)s is %(b)s"),
    "<>": gettext_noop("%(a)s is not %(b)s"),
    "<": gettext_noop("%(a)s is less than %(b)s"),
    "<=": gettext_noop("%(a)s is %(b)s or less"),
    ">": gettext_noop("%(a)s is more than %(b)s"),
    ">=": gettext_noop("%(a)s is %(b)s or more"),
    "and": gettext_noop("%(a)s and %(b)s"),
    "or": gettext_noop("%(a)s or %(b)s"),
    "min": gettext_noop("%(a)s or %(b)s, whichever is less"),
    "max": gettext_noop("%(a)s or %(b)s, whichever is more"),
    "mod": gettext_noop("what is left over when %(a)s is divided by %(b)s"),
    "ceil": gettext_noop("%(a)s, rounded up to a whole number"),
    "floor": gettext_noop("%(a)s, rounded down to a whole number"),
    "round": gettext_noop("%(a)s, rounded to a whole number"),
    "round_even": gettext_noop("%(a)s, rounded to a whole number"),
    "date": gettext_noop("day %(c)s of month %(b)s of %(a)s"),
    "inches": gettext_noop("%(a)s in inches"),
    "not": gettext_noop("it is not so that %(a)s"),
    "given": gettext_noop("there is a figure for %(a)s"),
}
ROUNDED_TO = {
    "ceil": gettext_noop("%(a)s, rounded up to the next %(b)s"),
    "floor": gettext_noop("%(a)s, rounded down to a multiple of %(b)s"),
    "round": gettext_noop("%(a)s, rounded to the nearest %(b)s"),
    "round_even": gettext_noop("%(a)s, rounded to the nearest %(b)s"),
}
DATED = {
    "<": gettext_noop("%(a)s is before %(b)s"),
    "<=": gettext_noop("%(a)s is %(b)s or earlier"),
    ">": gettext_noop("%(a)s is after %(b)s"),
    ">=": gettext_noop("%(a)s is %(b)s or later"),
}
CALENDAR = {
    "month": gettext_noop("the number of the month"),
    "bill_date": gettext_noop("the bill's date"),
    "months_in_force": gettext_noop("the months since these rates began"),
}
HUNDRED = Node("number", "100")
ARITHMETIC = ("+", "-", "*", "/")
# Their words read as one thing, so they need no brackets.
UNBRACKETED = ("subtotal", "rate", "given", "date", "inches")


def either(items: Sequence[str]) -> str:
    """Such as "May, June or July"."""
    if len(items) < 2:
        return "".join(items)
    return _phrase("or", listed(items[:-1]), items[-1])


def _phrase(name: str, *arguments: str) -> str:
    """The words for an operator or a function, around the words for its arguments."""
    return _(PHRASES[name]) % dict(zip("abc", arguments, strict=False))


def by_month(node: Node) -> list[Number]:
    """A formula's value in each of the twelve months. It is empty if anything else bears on the value."""
    parts = list(node.walk())
    if {part.text for part in parts if part.kind == "name"} != {"month"}:
        return []
    if any(part.text in ("subtotal", "given", "rate") for part in parts):
        return []
    values = []
    try:
        evaluate = formula(node.write()).evaluate
        for month in range(1, 13):
            only_the_month = SimpleNamespace(value={"month": month}.get)
            values.append(evaluate(cast(Scope, only_the_month)))
    except (Unreadable, TypeError):
        return []
    return values


def months_named(is_in: Sequence[Number]) -> str:
    """Such as "June or November to March", from a yes or no for each of the twelve months."""
    if all(is_in):
        return _("any month")
    if not any(is_in):
        return _("no month")
    runs = []
    for first in range(12):
        # The month before January is December, so a run can cross the new year.
        if not is_in[first] or is_in[first - 1]:
            continue
        last = first
        while is_in[(last + 1) % 12]:
            last = (last + 1) % 12
        if first == last:
            runs.append(_(MONTHS[first]))
        else:
            runs.append(_("%(first)s to %(last)s") % {"first": _(MONTHS[first]), "last": _(MONTHS[last])})
    return either(runs)


class FormulaWords:
    """With `chosen`, one account's choices, the words leave out what cannot bear on that account."""

    def __init__(self, schedule: Schedule, chosen: Mapping[str, str] | None = None) -> None:
        self.schedule = schedule
        self.book = schedule.book
        self.chosen = chosen or {}

    @cached_property
    def kinds(self) -> dict[str, str]:
        return charge_kinds(self.book) | {question.key: question.kind for question in self.book.questions}

    def tree(self, source: str) -> Node:
        return settled(tree_of(source), self.chosen)

    def formula(self, source: str, kind: str = PLAIN) -> str:
        return self.say(self.tree(source), kind)

    def figure(self, value: Number, kind: str) -> str:
        if kind == VOLUME:
            return volume_text(value, self.schedule.unit)
        if kind == MONEY:
            return unit_price(value)
        return grouped(value, 6)

    def say(self, node: Node, kind: str = PLAIN) -> str:
        """`kind` is what the formula counts, which gives its bare figures their unit."""
        if node.kind == "number":
            return self.figure(Fraction(node.text), kind)
        if node.kind == "name":
            return self.name(node.text)
        if node.kind == "truth":
            return _("always") if node == ALWAYS else _("never")
        if node.kind == "text":
            return f"“{node.text}”"
        if node.kind == "negative":
            return _("minus %(a)s") % {"a": self._part(node.args[0], kind)}
        if node.text in (*COMPARISONS, "and", "or", "not"):
            return self._test(node)
        if values := by_month(node):
            return self._monthly_figures(values, kind)
        if node.kind == "call":
            return self._call(node, kind)
        return self._arithmetic(node, kind)

    def _monthly_figures(self, values: list[Number], kind: str) -> str:
        """Such as "$2.00 in October to April, $3.00 in May to September"."""
        figures = []
        for value in dict.fromkeys(values):
            months = months_named([each == value for each in values])
            figures.append(
                _("%(figure)s in %(months)s") % {"figure": self.figure(value, kind), "months": months}
            )
        return listed(figures)

    def _part(self, node: Node, kind: str = PLAIN, bare: Sequence[str] = ()) -> str:
        """Part of a longer formula, in brackets unless it is one thing.

        `bare` are the operators that read rightly from left to right here, and so need no brackets.
        """
        text = self.say(node, kind)
        if not node.args or node.text in UNBRACKETED or node.text in bare:
            return text
        return f"({text})"

    # Names, and what they count.

    def name(self, key: str) -> str:
        if key in self.book.question:
            return f"“{self.book.question[key].label}”"
        if key in self.book.charge:
            return self._charge(self.book.charge[key])
        if key in CALENDAR:
            return _(CALENDAR[key])
        return f"“{key}”"

    def _charge(self, charge: Charge) -> str:
        label = general_label(charge.label)
        if charge.occasion != WORKING:
            # Water and sewer often have a "Base charge" each.
            namesakes = [each for each in self.book.charges if general_label(each.label) == label]
            if any(each.service != charge.service for each in namesakes):
                return f"“{_(SERVICES[charge.service])}: {label}”"
            return f"“{label}”"

        # A working figure that is just one number for this account is shown with that number.
        tiers = charge.table.get(tuple(self.chosen.get(key, "") for key in charge.by), ())
        is_plain = charge.quantity == "1" and not (charge.per or charge.condition or charge.minimum)
        if is_plain and len(tiers) == 1:
            price = tree_of(tiers[0].price)
            if price.kind == "number":
                return f"“{label}” ({self.say(price, self.kinds[charge.key])})"
        return f"“{label}”"

    def kind_of(self, node: Node) -> str:
        """What a formula counts, as far as the names in it tell."""
        for part in same_kind_parts(node):
            if part.is_call("subtotal") or part.is_call("rate"):
                return MONEY
            if part.kind == "name" and self.kinds.get(part.text) in (VOLUME, MONEY):
                return self.kinds[part.text]
            if part.is_operator("*") and any(factor.kind == "number" for factor in part.args):
                return self._kind_of_either_side(part)
        return PLAIN

    def _kind_of_either_side(self, node: Node) -> str:
        for side in node.args:
            kind = self.kind_of(side)
            if kind != PLAIN:
                return kind
        return PLAIN

    def _is_count(self, node: Node) -> bool:
        """Whether it counts people, days or the like. A figure times a count has the product's unit."""
        parts = [part for part in same_kind_parts(node) if part.kind != "number"]
        for part in parts:
            question = self.book.question.get(part.text)
            if question is None or question.kind not in (PLAIN, DAYS) or question.measure:
                return False
        return bool(parts)

    # Arithmetic.

    def _arithmetic(self, node: Node, kind: str) -> str:
        left, right = node.args
        if node.text == "*":
            return self._product(left, right, kind)
        if node.text == "/":
            return self._quotient(left, right, kind)
        return _phrase(node.text, self._part(left, kind, bare=("+", "-")), self._part(right, kind))

    def _quotient(self, top: Node, bottom: Node, kind: str) -> str:
        if bottom == HUNDRED and top.kind == "number":
            return f"{digits(Fraction(top.text))}%"
        if bottom == HUNDRED and top.is_operator("*"):
            # In `subtotal() * tax / 100`, where `tax` is asked in percent, the 100 goes without saying.
            left, right = top.args
            for share, whole in ((left, right), (right, left)):
                question = self.book.question.get(share.text)
                if question and question.measure == "%":
                    return _phrase("*", self._part(whole, kind), self.say(share))
        return _phrase("/", self._part(top, bare=("*", "/")), self._part(bottom))

    def _product(self, left: Node, right: Node, kind: str) -> str:
        for factor, rest in ((left, right), (right, left)):
            if text := self._scaled(factor, rest, kind):
                return text
            if factor.kind == "number" and self._is_count(rest):
                return _phrase("*", self.say(factor, kind), self._part(rest))
        first = self._part(left, bare=("*", "/"))
        if right.is_operator("/") and right.args[0] == ONE:  # `a * (1 / b)` is `a / b`
            return _phrase("/", first, self._part(right.args[1]))
        return _phrase("*", first, self._part(right))

    def _scaled(self, factor: Node, rest: Node, kind: str) -> str:
        """A percentage of something, or something rounded to a multiple; blank for any other product."""
        # 80% * usage
        if factor.is_operator("/") and factor.args[0].kind == "number" and factor.args[1] == HUNDRED:
            return self._percentage(Fraction(factor.args[0].text), rest, kind)
        if factor.kind != "number":
            return ""

        # 1000 * ceil(usage / 1000)
        if rest.kind == "call" and rest.text in ROUNDED_TO and len(rest.args) == 1:
            quotient = rest.args[0]
            if not quotient.is_operator("/") or quotient.args[1] != factor:
                return ""
            values = {"a": self._part(quotient.args[0], kind), "b": self.say(factor, kind)}
            return _(ROUNDED_TO[rest.text]) % values

        # 0.8 * usage, where the product is an amount of the same thing
        is_whole_number = Fraction(factor.text).denominator == 1
        if is_whole_number or kind == PLAIN or self.kind_of(rest) != kind:
            return ""
        return self._percentage(Fraction(factor.text) * 100, rest, kind)

    def _percentage(self, percent: Number, whole: Node, kind: str) -> str:
        values = {"percent": f"{digits(percent)}%", "whole": self._part(whole, kind)}
        return _("%(percent)s of %(whole)s") % values

    # Functions.

    def _call(self, node: Node, kind: str) -> str:
        name, args = node.text, node.args
        if name == "if":
            return self._if(node, kind)
        if name == "subtotal":
            if not args:
                return _("the total of the charges before it")
            service = _(SERVICES.get(args[0].text, args[0].text)).lower()
            return _("the total of the %(service)s charges before it") % {"service": service}
        if name == "rate":
            return self._rate(args[0].text, args[1:])
        if name in ("min", "max"):
            *others, last = [self._part(arg, kind, bare=("*",)) for arg in args]
            return _phrase(name, listed(others), last)
        if name in ROUNDED_TO:
            return self._rounding(node, kind)
        if name == "date":
            try:
                return long_date(date(*(int(arg.text) for arg in args)))
            except (ValueError, OverflowError):
                pass  # its parts are worked out, so they are named one by one
        return _phrase(name, *(self._part(arg) for arg in args))

    def _if(self, node: Node, kind: str) -> str:
        test, then, otherwise = node.args
        values = {
            "test": self.say(test),
            # Without brackets, nobody could tell which `if` an "otherwise" belongs to.
            "then": self._part(then, kind) if then.is_call("if") else self.say(then, kind),
            "otherwise": self.say(otherwise, kind),
        }
        return _("if %(test)s, then %(then)s; otherwise %(otherwise)s") % values

    def _rounding(self, node: Node, kind: str) -> str:
        rounded = self._part(node.args[0], kind, bare=ARITHMETIC)
        if len(node.args) == 1:
            return _phrase(node.text, rounded)
        places = node.args[1]
        if places.kind == "number" and len(places.text) == 1:
            nearest = self.figure(Fraction(1, 10 ** int(places.text)), kind)
            return _(ROUNDED_TO[node.text]) % {"a": rounded, "b": nearest}
        return _("%(a)s, rounded to %(b)s decimal places") % {"a": rounded, "b": self._part(places)}

    def _rate(self, key: str, settings: Sequence[Node]) -> str:
        """`settings` are the likes of `meter = "5/8"` in `rate(charge, meter = "5/8")`."""
        charge = self.name(key)
        if not settings:
            return _("the price of %(charge)s") % {"charge": charge}
        cases = []
        for setting in settings:
            question, answer = setting.args
            values = {"question": self.say(question), "answer": self._answer(question.text, answer)}
            cases.append(_("%(question)s taken as %(answer)s") % values)
        return _("the price of %(charge)s, with %(cases)s") % {"charge": charge, "cases": listed(cases)}

    def _answer(self, key: str, node: Node) -> str:
        """A choice by its label, wherever it stands in the formula."""
        question = self.book.question.get(key)
        if question and node.kind == "text":
            label = question.short(node.text)
            if label.endswith('"'):  # quotation marks would be hard to tell from the sign for inches
                return label
            return f"“{label}”"
        if node.is_call("if"):
            test, then, otherwise = node.args
            values = {
                "test": self.say(test),
                "then": self._answer(key, then),
                "otherwise": self._answer(key, otherwise),
            }
            return "(" + _("if %(test)s, then %(then)s; otherwise %(otherwise)s") % values + ")"
        return self._part(node)

    # Tests, which come to yes or no.

    def _test(self, node: Node) -> str:
        if is_in := by_month(node):
            return _("the bill is for %(months)s") % {"months": months_named(is_in)}
        if node.text in ("and", "or"):
            return self._joined_tests(node)
        if node.text == "not":
            denied = node.args[0]
            if denied.is_call("given"):
                return _("there is no figure for %(a)s") % {"a": self.say(denied.args[0])}
            return _phrase("not", self._part(denied, bare=COMPARISONS))
        return self._comparison(node)

    def _joined_tests(self, node: Node) -> str:
        """Tests of the month are said first and as one: "the bill is for May to September"."""
        sign = node.text
        terms = terms_of(node, sign)
        month_tests = [term for term in terms if by_month(term)]
        said = []
        if month_tests:
            said.append(self.say(joined_by(month_tests, sign)))
        for term in terms:
            if term not in month_tests:
                said.append(self._part(term, bare=COMPARISONS))
        text = said[0]
        for following in said[1:]:
            text = _phrase(sign, text, following)
        return text

    def _comparison(self, node: Node) -> str:
        sign = node.text
        left, right = node.args
        if right.kind == "text":
            return _phrase(sign, self._part(left), self._answer(left.text, right))
        if left.kind == "text":
            return _phrase(sign, self._part(right), self._answer(right.text, left))

        kind = self._kind_of_either_side(node)
        first = self._part(left, kind, bare=ARITHMETIC)
        second = self._part(right, kind, bare=ARITHMETIC)
        if left.text == "bill_date" and sign in DATED:
            return _(DATED[sign]) % {"a": first, "b": second}
        return _phrase(sign, first, second)
