"""Why one charge is wrong, though it can be priced."""

from collections.abc import Iterator
from contextlib import suppress

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import Number, divide, magnitude
from tariffs.engine.tariff import Charge, RateBook, Schedule
from tariffs.engine.units import UNITS, volume_text
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted
from tariffs.review.conditions import can_be, constant, names_in

from .formulas import NUMBER, TRUTH, check_formula

_KEEPS_ITS_UNIT = ("+", "-", "min", "max", "round", "round_even", "ceil", "floor")
SHARES = divide(1, 10), 10  # water times a figure in this range is still water, in the same unit


def water_factor(node: Node, book: RateBook) -> Number | None:
    """What a quantity multiplies an amount of water by: 9/10 in `usage * 90%`. None if it is not water."""
    kind, text, args = node
    if kind == "name":
        return 1 if text in book.question and book.question[text].kind == "volume" else None
    if kind == "operator" and text in ("*", "/"):
        for water, other in (args, args[::-1]) if text == "*" else (args,):
            if (figure := constant(other)) and (factor := water_factor(water, book)):
                return factor * magnitude(figure if text == "*" else divide(1, figure))
        return None
    parts = args[1:] if text == "if" else args if text in _KEEPS_ITS_UNIT else ()
    return next(filter(None, (water_factor(part, book) for part in parts)), None)


def is_water(charge: Charge, book: RateBook) -> bool:
    factor = water_factor(formula(charge.quantity).tree, book)
    return factor is not None and SHARES[0] < factor < SHARES[1]


def _month_advice(test: Node) -> str:
    advice = _("For months that run over the new year, use “or”: month >= 10 or month <= 4.")
    return f" {advice}" if "month" in names_in(test) and " and " in test.write() else ""


def _never_applies(charge: Charge, schedule: Schedule) -> Iterator[str]:
    book, condition = schedule.book, charge.condition or "1 = 1"
    check_formula(condition, book, TRUTH)
    test = formula(condition).tree
    if not can_be(True, test, book):
        message = _("This charge can never apply: “%s” is never true.")
        yield message % condition + _month_advice(test)
    elif not can_be(True, test, book, charge.applies):
        yield _("This charge can never apply: no account fits everything that is said about who pays it.")
    else:
        for source in dict.fromkeys(charge.formulas()):
            check_formula(source, book, TRUTH if source == condition else NUMBER)
            for node in formula(source).tree.walk():
                if node[:2] == ("operator", "and") and not can_be(True, node, book):
                    message = _("Part of this charge can never apply: “%s” is never true.")
                    yield message % node.write() + _month_advice(node)
                    return


def _unit_errors(charge: Charge, schedule: Schedule) -> Iterator[str]:
    check_formula(charge.quantity, schedule.book)
    is_per_something_else = charge.per and not charge.measure and not charge.pricing.is_lump_sum
    if charge.measure and formula(charge.quantity).constant == 1:
        message = _(
            "The price is per %(per)s, but the quantity is 1, so every bill would pay for just %(one)s. "
            "Make the quantity the water used (usage), or clear what the price is per."
        )
        yield message % {"per": charge.measure.name, "one": volume_text(1, schedule.unit)}
    elif is_per_something_else and is_water(charge, schedule.book):
        message = _(
            "The quantity is an amount of water, but %(per)s is not, so the price would be paid for each "
            "%(one)s. Say how much water the price is for, such as 1,000 gallons or CCF."
        )
        yield message % {"per": quoted(charge.per), "one": _(UNITS[schedule.unit].one)}


def charge_errors(charge: Charge, schedule: Schedule) -> list[str]:
    """The charge need not be in the schedule yet, or have rates. `check_formula` reports a bad formula."""
    found: list[str] = []
    for check in (_never_applies, _unit_errors):
        with suppress(Unreadable):
            found += check(charge, schedule)
    return found
