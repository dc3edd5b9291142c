"""Why one charge is wrong, though it can be priced."""

from collections.abc import Iterator
from contextlib import suppress

from tariffs.analysis.formula_words import FormulaWords
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import Number, divide, magnitude
from tariffs.engine.tariff import Charge, RateBook, Row, Schedule, Ticks
from tariffs.engine.units import UNITS, volume_text
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted
from tariffs.review.conditions import both_ticked, can_be, condition_of, constant, names_in
from tariffs.review.findings import Finding
from tariffs.review.places import place_of, row_name

from .formulas import NUMBER, TRUTH, check_formula

_KEEPS_ITS_UNIT = ("+", "-", "min", "max", "round", "round_even", "ceil", "floor")
SHARES = divide(1, 10), 10  # water times a figure in this range is still water, in the same unit


def water_factor(node: Node, book: RateBook) -> Number | None:
    """What a quantity multiplies an amount of water by: 9/10 in `usage * 90%`. None if it is not water."""
    kind, text, args = node
    if kind == "name":
        return 1 if text in book.question and book.question[text].kind == "volume" else None
    if kind == "operator" and text in ("*", "/"):
        left, right = args
        factor, figure = water_factor(left, book), constant(right)
        if text == "*" and not (factor and figure):
            factor, figure = water_factor(right, book), constant(left)
        if not (factor and figure):
            return None
        return factor * magnitude(figure) if text == "*" else divide(factor, magnitude(figure))
    if text == "if":
        args = args[1:]
    elif text not in _KEEPS_ITS_UNIT:
        return None
    for part in args:
        if factor := water_factor(part, book):
            return factor
    return None


def is_water(charge: Charge, book: RateBook) -> bool:
    factor = water_factor(formula(charge.quantity).tree, book)
    return factor is not None and SHARES[0] < factor < SHARES[1]


def _is_never_true(test: Node, schedule: Schedule) -> str:
    if "month" not in names_in(test):
        return _("it is never so that %s.") % FormulaWords(schedule).say(test)
    # Only a formula that someone typed can rule out every month, so it is quoted as typed.
    said = _("“%s” is never true.") % test.write()
    if " and " in test.write():
        said += " " + _("For months that run over the new year, use “or”: month >= 10 or month <= 4.")
    return said


def _why_it_never_applies(charge: Charge, schedule: Schedule) -> str:
    """Blank if it can apply."""
    book = schedule.book
    if charge.condition:
        check_formula(charge.condition, book, TRUTH)
    test = condition_of(charge)
    if not can_be(True, test, book):
        return _("This charge can never apply: %s") % _is_never_true(test, schedule)
    if not can_be(True, test, book, charge.applies):
        return _("This charge can never apply: no account fits everything that is said about who pays it.")
    for source in dict.fromkeys(charge.formulas()):
        check_formula(source, book, TRUTH if source == charge.condition else NUMBER)
        for node in formula(source).tree.walk():
            if node[:2] == ("operator", "and") and not can_be(True, node, book):
                return _("Part of this charge can never apply: %s") % _is_never_true(node, schedule)
    return ""


def _why_its_unit_is_wrong(charge: Charge, schedule: Schedule) -> str:
    """Blank if what its price is per fits its quantity."""
    check_formula(charge.quantity, schedule.book)
    if charge.measure and formula(charge.quantity).constant == 1:
        message = _(
            "The price is per %(per)s, but the quantity is 1, so every bill would pay for just %(one)s. "
            "Make the quantity the water used (usage), or clear what the price is per."
        )
        return message % {"per": charge.measure.name, "one": volume_text(1, schedule.unit)}
    is_per_something_else = charge.per and not charge.measure and not charge.pricing.is_lump_sum
    if is_per_something_else and is_water(charge, schedule.book):
        message = _(
            "The quantity is an amount of water, but %(per)s is not, so the price would be paid for each "
            "%(one)s. Say how much water the price is for, such as 1,000 gallons or CCF."
        )
        return message % {"per": quoted(charge.per), "one": _(UNITS[schedule.unit].one)}
    return ""


def setting_errors(charge: Charge, schedule: Schedule) -> Iterator[Finding]:
    """The charge need not be in the schedule yet, or have rates. `check_formula` reports a bad formula."""
    for code, check in (
        ("charge-never-applies", _why_it_never_applies),
        ("unit-mismatch", _why_its_unit_is_wrong),
    ):
        with suppress(Unreadable):
            if message := check(charge, schedule):
                yield Finding(place_of(charge, schedule.book), message, charge.key, code=code)


def charge_errors(charge: Charge, schedule: Schedule) -> list[str]:
    """For a charge's form."""
    return [error.message for error in setting_errors(charge, schedule)]


def _lends_its_prices(charge: Charge, book: RateBook) -> bool:
    """Whether a formula reads its table with rate(), which takes no notice of who pays it."""
    for rule in book.rules:
        for source in rule.formulas():
            if charge.key in formula(source).names and formula(source).calls("rate"):
                return True
    return False


def _has_a_price(row: Row) -> bool:
    return any(formula(tier.price).constant != 0 for tier in row.tiers)


def _choices_never_charged(charge: Charge, book: RateBook) -> list[str]:
    test = condition_of(charge)
    # Only these of its table's questions can keep an account from paying. A season may go by the month.
    narrowed = {*charge.applies, *names_in(test)}
    keys = [key for key in charge.by if key in narrowed or (narrowed and book.question[key].seasons)]

    def can_pay(ticks: Ticks) -> bool:
        return can_be(True, test, book, both_ticked(charge.applies, ticks))

    found = []
    for row in filter(_has_a_price, charge.rows):
        ticks = {key: values for key, values in zip(charge.by, row.choices, strict=True) if key in keys}
        left_out = []
        for key, values in ticks.items():
            question = book.question[key]
            if len(values) < len(question.choices):  # a row for any answer prices no choice in particular
                unpaid = [value for value in values if not can_pay({key: (value,)})]
                left_out += [f"{question.label}: {question.short(value)}" for value in unpaid]
        if left_out:
            found += left_out
        elif len(ticks) > 1 and not can_pay(ticks):
            found.append(row_name(charge, book.question, row))  # each choice can pay, but not together
    return list(dict.fromkeys(found))


def unpaid_prices(charge: Charge, book: RateBook) -> Iterator[Finding]:
    """For a charge that can be priced, and that some account pays."""
    choices = _choices_never_charged(charge, book)
    if choices and not _lends_its_prices(charge, book):
        message = _(
            "It has a price that nobody can pay, because who pays this charge leaves out: %s. "
            "Open the charge and include that, or take the price out of its table."
        )
        message %= "; ".join(choices)
        yield Finding(place_of(charge, book), message, charge.key, code="price-never-paid")
