"""Slips that can be seen in a schedule by itself, with no last year to compare it with."""

import re
from collections.abc import Iterator

from tariffs.engine.bill import PERCENT, PLACEHOLDER, general_label, measured
from tariffs.engine.formula import formula
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import Number, digits, divide, magnitude
from tariffs.engine.questions import DAYS
from tariffs.engine.tariff import BILL, SERVICES, WORKING, Charge, Notice, RateBook, Schedule
from tariffs.engine.units import PERIODS, UNITS, volume_text
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted
from tariffs.review.conditions import can_be, constant, names_in
from tariffs.review.errors.charges import is_water, water_factor
from tariffs.review.errors.schedule import unbilled_choices
from tariffs.review.findings import Finding
from tariffs.review.places import place_of
from tariffs.review.schedule_diff import Cell
from tariffs.review.typical_bills import usual_estimate

from .figures import Cells, Doubt

PLAUSIBLE_PER_KGAL = divide(3, 100), 100  # dollars: from a small state fee to a drought penalty
SMALLEST_PERCENT = divide(1, 5)
# Times a usual home's water. A first tier outside this has its limit in the wrong unit.
PLAUSIBLE_FIRST_LIMIT = divide(1, 50), 300
HIGHEST_DAILY_LIMIT = 4  # times a usual home's water for a day
_IN_ANY_LABEL = {"a", "and", "the", "of", "for", "per", "on", "fee", "charge", "rate", "base", "usage"}
_IN_ANY_LABEL |= {"water", "sewer", "service", "meter", "bill"}


def _named(cells: list[Cell]) -> str:
    return "; ".join(dict.fromkeys(f"{cell.text} ({cell.name})" for cell in cells))


def _prices(table: Cells) -> dict[Cell, Number]:
    return {cell: magnitude(cell.value) for key, cell in table.items() if key[1] and key[2] and cell.value}


def _price_doubts(charge: Charge, schedule: Schedule, table: Cells) -> Iterator[Doubt]:
    if charge.pricing.is_lump_sum:
        return
    if charge.measure and charge.occasion == BILL and is_water(charge, schedule.book):
        least, most = (price * charge.measure.size("kgal") for price in PLAUSIBLE_PER_KGAL)
        low = _(
            "%(prices)s is very low for %(per)s. Is it the price of a smaller amount, such as one gallon?"
        )
        high = _("%(prices)s is very high for %(per)s. Is it the price of more water, or is its point lost?")
        for message, cells in (
            (low, [cell for cell, price in _prices(table).items() if price < least]),
            (high, [cell for cell, price in _prices(table).items() if price > most]),
        ):
            if cells:
                per = volume_text(charge.measure.times, charge.measure.unit)
                per = charge.measure.name if charge.measure.unit == "kgal" else per
                yield Doubt(message % {"prices": _named(cells), "per": per}, cells, kind=message)
    if charge.per == PERCENT and (
        cells := [cell for cell, price in _prices(table).items() if price < SMALLEST_PERCENT]
    ):
        message = _("%s is a very small percentage. For 5%%, enter 5 and not 0.05.")
        yield Doubt(message % _named(cells), cells, kind=message)


def _lacks_its_days(charge: Charge) -> bool:
    return formula(charge.quantity).constant == 1 and bool(re.fullmatch(r"(per |a )?days?", charge.per, re.I))


def _quantity_doubts(charge: Charge, schedule: Schedule) -> Iterator[str]:
    book, quantity = schedule.book, formula(charge.quantity)
    if charge.pricing.is_lump_sum:
        return
    if not charge.per and charge.occasion != WORKING and is_water(charge, book):
        message = _("It is charged on every one of the %s used. Say how much water the price is for.")
        yield message % _(UNITS[schedule.unit].plural)
    elif charge.measure and 0 < (water_factor(quantity.tree, book) or 1) <= divide(1, 100):
        message = _("The water is divided twice: once in the quantity, and again for a price per %s.")
        yield message % charge.measure.name
    elif _lacks_its_days(charge):
        yield _("The price is by the day, but the quantity is 1, so every bill pays for one day.")
    elif quantity.constant == 1 and any(row.tiers[1:] for row in charge.rows):
        yield _("It has tiers, but its quantity is 1, so every bill pays the first price once.")


def _can_pass(limit: Number, charge: Charge, book: RateBook) -> bool:
    """Whether an account that pays this charge can have a quantity above the limit."""
    quantity = formula(charge.quantity).tree
    test = formula(charge.condition or "1 = 1").tree
    for part in quantity.args if quantity[:2] == ("call", "min") else [quantity]:
        test = Node("operator", "and", (test, Node("operator", ">", (part, Node("number", digits(limit))))))
    return can_be(True, test, book, charge.applies)


def _daily_limit_doubts(charge: Charge, schedule: Schedule, limits: dict[Cell, Number]) -> Iterator[Doubt]:
    """Only for a charge that the usual account pays: a factory's limits may be of any size."""
    asked = (schedule.book.question.get(name) for name in formula(charge.limits_times).names)
    least, usual = min(limits.values()), divide(schedule.typical_usage, PERIODS[schedule.period].days)
    is_high = any(each and each.kind == DAYS for each in asked) and least > usual * HIGHEST_DAILY_LIMIT
    if is_high and any(line.charge.key == charge.key for line in usual_estimate(schedule).run.lines):
        message = _(
            "The first tier ends at %(limit)s for each day, but a usual home uses %(usual)s a day. "
            "Are these limits for the whole bill?"
        )
        volumes = {"limit": volume_text(least, schedule.unit), "usual": volume_text(usual, schedule.unit)}
        yield Doubt(message % volumes, list(limits), kind=message)


def _limit_doubts(charge: Charge, schedule: Schedule, table: Cells) -> Iterator[Doubt]:
    limits = {key: cell for key, cell in table.items() if not cell.is_price}
    ends = [cell for (row, tier, _kind), cell in limits.items() if (row, tier + 1, True) not in table]
    ends = [
        cell
        for cell in dict.fromkeys(ends)
        if charge.limits_times or cell.value is None or _can_pass(cell.value, charge, schedule.book)
    ]
    if ends:
        message = _(
            "The last tier has a limit, %s, so anyone above it gets no bill. "
            "Clear it if the last price goes on without end."
        )
        yield Doubt(message % _named(ends), ends, kind=message)
    known = {cell: cell.value for cell in limits.values() if cell.value and cell not in ends}
    usual = schedule.typical_usage
    if not (known and usual and is_water(charge, schedule.book)):
        return
    if charge.limits_times:
        yield from _daily_limit_doubts(charge, schedule, known)
    else:
        least, lowest = min(known.values()), measured(min(known.values()), charge, schedule.unit)
        if least < usual * PLAUSIBLE_FIRST_LIMIT[0]:
            message = _(
                "A tier ends at only %s. Limits are in the schedule's unit, "
                "and for the whole bill unless they are set to be for each day."
            )
            yield Doubt(message % lowest, [cell for cell in known if known[cell] == least])
        elif least > usual * PLAUSIBLE_FIRST_LIMIT[1] and not charge.applies:
            yield Doubt(_("No tier ends below %s. Limits are in the schedule's unit.") % lowest, list(known))


def _words(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"\w+", text.casefold())}


def _meet(charge: Charge, notice: Notice, book: RateBook) -> bool:
    both = tuple(formula(rule.condition or "1 = 1").tree for rule in (charge, notice))
    ticks = {**charge.applies, **notice.applies} | {
        key: tuple(set(values) & set(notice.applies[key]))
        for key, values in charge.applies.items()
        if key in notice.applies
    }
    return can_be(True, Node("operator", "and", both), book, ticks)


def left_out_beside(charge: Charge, book: RateBook) -> list[Notice]:
    """What a bill that carries this charge can say it leaves out."""
    return [
        notice
        for notice in book.notices
        if notice.code == "not-included"
        and notice.occasion in ("", charge.occasion)
        and _meet(charge, notice, book)
    ]


def _is_about(text: str, label: str) -> bool:
    """A notice names what it leaves out first, and then says whom that is for, or how much it is."""
    own, subject = _words(label) - _IN_ANY_LABEL, _words(re.split(r"[,.;]| for ", text)[0])
    if not own or (_words(label) & SERVICES.keys()) - _words(text):
        return False
    return 2 * len(own & subject) > len(own) or (
        len(label.split()) > 1 and label.casefold() in text.casefold()
    )


def contradictions(charge: Charge, book: RateBook) -> Iterator[str]:
    for notice in left_out_beside(charge, book):
        if _is_about(notice.text, general_label(charge.label)):
            message = _("A bill would charge this, and also say that it is not included: “%s”")
            yield message % notice.text + " " + _("Remove that notice if it no longer holds.")


def _rule_doubts(charge: Charge, schedule: Schedule, table: Cells) -> Iterator[str]:
    book = schedule.book
    is_added = any(cell.is_price and (cell.value or 0) > 0 for cell in table.values())
    is_credit = charge.occasion != WORKING and re.search(_("discount|credit|rebate"), charge.label, re.I)
    if is_added and is_credit and "-" not in charge.quantity:
        yield _("This adds to the bill. To take something off, give its price a minus sign.")
    for source in dict.fromkeys(charge.formulas()):
        for node in formula(source).tree.walk():
            if node[:2] == ("operator", "or") and "month" in names_in(node) and not can_be(False, node, book):
                message = _("“%s” is true all year. For months within one year, use “and”.")
                yield message % node.write()
    is_all_units = charge.pricing.is_one_tier and not charge.pricing.is_lump_sum
    if is_all_units and any(
        row.tiers[1:] and constant(formula(row.tiers[0].price).tree) == 0 for row in charge.rows
    ):
        yield _(
            "Above the free first tier, all of the quantity is charged, the free part too. "
            "If the first tier is an allowance, choose tiers in place of all units."
        )
    yield from contradictions(charge, book)


def charge_doubts(charge: Charge, schedule: Schedule, table: Cells) -> Iterator[Doubt]:
    quantity = list(map(Doubt, _quantity_doubts(charge, schedule)))
    yield from quantity or _price_doubts(charge, schedule, table)
    yield from _limit_doubts(charge, schedule, table)
    yield from map(Doubt, _rule_doubts(charge, schedule, table))


def _unused(book: RateBook) -> Iterator[Finding]:
    priced = book.reach(*book.charges)
    texts = (
        *(charge.label + charge.explanation + charge.citation for charge in book.charges),
        *(notice.text for notice in book.notices),
    )
    used = book.reach(*book.rules).union(*map(PLACEHOLDER.findall, texts))
    if any(map(_lacks_its_days, book.charges)):  # which has a finding of its own
        used |= {question.key for question in book.questions if question.kind == DAYS}
    is_on_average = any(question.months and question.key in priced for question in book.questions)
    if is_on_average and all(charge.service != "water" for charge in book.charges):
        used.add("usage")  # every schedule starts with it, and sewer alone can do without
    for question in book.questions:
        if question.months and question.key not in priced:
            message = _("No charge uses this average. For sewer on it, make %s that charge's quantity.")
            yield Finding(place_of(question, book), message % question.key)
        elif question.key not in used:
            message = _("No charge uses it (%s), so it is never asked and changes no bill.")
            yield Finding(place_of(question, book), message % question.key)
    for charge in book.charges:
        if charge.occasion == WORKING and charge.key not in used:
            message = _("This working figure is on no bill, and no other charge uses it.")
            yield Finding(place_of(charge, book), message, charge.key)


def schedule_doubts(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    yield from _unused(book)
    for notice in book.notices:
        if not can_be(True, formula(notice.condition or "1 = 1").tree, book, notice.applies):
            yield Finding(place_of(notice, book), _("No account fits it, so it can never be shown."))
    for question, value in unbilled_choices(schedule):
        charges = (charge for charge in book.charges if charge.occasion == BILL and charge.per != PERCENT)
        if not any(value in charge.applies.get(question.key, ()) for charge in charges):
            message = _("With the usual other answers, nothing is charged for the choice %s.")
            yield Finding(place_of(question, book), message % quoted(question.labels[value]))
