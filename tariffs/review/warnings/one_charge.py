"""What looks mistyped in one charge by itself, with no last year to compare it with."""

import re
from collections.abc import Iterable, Iterator

from tariffs.analysis.charge_words import ChargeWords
from tariffs.analysis.formula_trees import quantity_kind
from tariffs.engine.bill import PERCENT, general_label, measured
from tariffs.engine.formula import formula
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import Number, digits, divide, magnitude
from tariffs.engine.questions import DAYS
from tariffs.engine.tariff import BILL, SERVICES, WORKING, Charge, Notice, RateBook, Schedule
from tariffs.engine.units import PERIODS, UNITS, volume_text
from tariffs.engine.words import gettext as _
from tariffs.review.changed_settings import formula_in_words
from tariffs.review.conditions import can_be, can_meet, condition_of, constant, names_in
from tariffs.review.errors.charges import is_water, water_factor
from tariffs.review.findings import Finding
from tariffs.review.schedule_diff import RateCell
from tariffs.review.typical_bills import usual_estimate

from .figures import Cells, each_named, table_warning

LOWEST_PER_KGAL, HIGHEST_PER_KGAL = divide(3, 100), 100  # dollars: a small state fee, and a drought penalty
SMALLEST_PERCENT = divide(1, 5)
# Times a usual home's water. A first tier outside these has its limit in the wrong unit.
LOWEST_FIRST_LIMIT, HIGHEST_FIRST_LIMIT = divide(1, 50), 300
HIGHEST_DAILY_LIMIT = 4  # times a usual home's water for a day
_IN_ANY_LABEL = {"a", "and", "the", "of", "for", "per", "on", "fee", "charge", "rate", "base", "usage"}
_IN_ANY_LABEL |= {"water", "sewer", "service", "meter", "bill"}


def _named(cells: Iterable[RateCell]) -> str:
    return each_named(f"{cell.text} ({cell.name})" for cell in cells)


def _tier_prices(table: Cells) -> dict[RateCell, Number]:
    """Without their signs. The minimum, formulas and prices of nothing are left out."""
    found = {}
    for (_account, tier, is_price), cell in table.items():
        if is_price and tier > 0 and cell.value:
            found[cell] = magnitude(cell.value)
    return found


def _unlikely_prices(charge: Charge, schedule: Schedule, table: Cells) -> Iterator[Finding]:
    if charge.pricing.is_lump_sum:
        return
    prices, measure = _tier_prices(table), charge.measure
    if charge.per == PERCENT:
        small = [cell for cell, price in prices.items() if price < SMALLEST_PERCENT]
        if small:
            message = _("%s is a very small percentage. For 5%%, enter 5 and not 0.05.")
            yield table_warning("percent-too-small", message % _named(small), small)
    elif measure and charge.occasion == BILL and is_water(charge, schedule.book):
        per = measure.name if measure.unit == "kgal" else volume_text(measure.times, measure.unit)
        low = [cell for cell, price in prices.items() if price < LOWEST_PER_KGAL * measure.size("kgal")]
        if low:
            message = _(
                "%(prices)s is very low for %(per)s. Is it the price of a smaller amount, such as one gallon?"
            )
            yield table_warning("price-too-low", message % {"prices": _named(low), "per": per}, low)
        high = [cell for cell, price in prices.items() if price > HIGHEST_PER_KGAL * measure.size("kgal")]
        if high:
            message = _(
                "%(prices)s is very high for %(per)s. Is it the price of more water, or is its point lost?"
            )
            yield table_warning("price-too-high", message % {"prices": _named(high), "per": per}, high)


def lacks_its_days(charge: Charge) -> bool:
    is_by_the_day = re.fullmatch(r"(per |a )?days?", charge.per, re.I) is not None
    return is_by_the_day and formula(charge.quantity).constant == 1


def _wrong_quantity(charge: Charge, schedule: Schedule) -> Iterator[Finding]:
    if charge.pricing.is_lump_sum:
        return
    book, quantity = schedule.book, formula(charge.quantity)
    factor = water_factor(quantity.tree, book)
    if not charge.per and charge.occasion != WORKING and is_water(charge, book):
        message = _("It is charged on every one of the %s used. Say how much water the price is for.")
        yield table_warning("unit-missing", message % _(UNITS[schedule.unit].plural))
    elif charge.measure and factor and factor <= divide(1, 100):
        message = _("The water is divided twice: once in the quantity, and again for a price per %s.")
        yield table_warning("divided-twice", message % charge.measure.name)
    elif lacks_its_days(charge):
        message = _("The price is by the day, but the quantity is 1, so every bill pays for one day.")
        yield table_warning("days-missing", message)
    elif quantity.constant == 1 and any(len(row.tiers) > 1 for row in charge.rows):
        message = _("It has tiers, but its quantity is 1, so every bill pays the first price once.")
        yield table_warning("tiers-unused", message)


def _can_be_passed(limit: RateCell, charge: Charge, book: RateBook) -> bool:
    """Whether an account that pays this charge can have a quantity above the limit."""
    if charge.limits_times or limit.value is None:
        return True
    quantity = formula(charge.quantity).tree
    # The least of several amounts is above the limit only if each of them is.
    amounts = quantity.args if quantity[:2] == ("call", "min") else [quantity]
    test = condition_of(charge)
    for amount in amounts:
        is_above = Node("operator", ">", (amount, Node("number", digits(limit.value))))
        test = Node("operator", "and", (test, is_above))
    return can_be(True, test, book, charge.applies)


def _daily_limits(charge: Charge, schedule: Schedule, limits: dict[RateCell, Number]) -> Iterator[Finding]:
    questions = schedule.book.question
    names = formula(charge.limits_times).names
    if not any(name in questions and questions[name].kind == DAYS for name in names):
        return
    lowest = min(limits.values())
    usual = divide(schedule.typical_usage, PERIODS[schedule.period].days)
    if lowest <= usual * HIGHEST_DAILY_LIMIT:
        return
    # Only for a charge that the usual account pays: a factory's limits may be of any size.
    if any(line.charge.key == charge.key for line in usual_estimate(schedule).run.lines):
        message = _(
            "The first tier ends at %(limit)s for each day, but a usual home uses %(usual)s a day. "
            "Are these limits for the whole bill?"
        )
        volumes = {"limit": volume_text(lowest, schedule.unit), "usual": volume_text(usual, schedule.unit)}
        yield table_warning("daily-limit-too-high", message % volumes, limits)


def _bill_limits(charge: Charge, schedule: Schedule, limits: dict[RateCell, Number]) -> Iterator[Finding]:
    lowest = min(limits.values())
    volume = measured(lowest, charge, schedule.unit)
    if lowest < schedule.typical_usage * LOWEST_FIRST_LIMIT:
        message = _(
            "A tier ends at only %s. Limits are in the schedule's unit, "
            "and for the whole bill unless they are set to be for each day."
        )
        cells = [cell for cell, limit in limits.items() if limit == lowest]
        yield table_warning("limit-too-low", message % volume, cells)
    elif lowest > schedule.typical_usage * HIGHEST_FIRST_LIMIT and not charge.applies:
        message = _("No tier ends below %s. Limits are in the schedule's unit.")
        yield table_warning("limit-too-high", message % volume, limits)


def _unlikely_limits(charge: Charge, schedule: Schedule, table: Cells) -> Iterator[Finding]:
    last_limits = []
    for (account, tier, is_price), cell in table.items():
        if not is_price and (account, tier + 1, True) not in table:
            last_limits.append(cell)
    ends = [cell for cell in dict.fromkeys(last_limits) if _can_be_passed(cell, charge, schedule.book)]
    if ends:
        message = _(
            "The last tier has a limit, %s, so anyone above it gets no bill. "
            "Clear it if the last price goes on without end."
        )
        words, kind = ChargeWords(schedule), quantity_kind(charge)
        said = each_named(f"{formula_in_words(cell.text, words, kind)} ({cell.name})" for cell in ends)
        yield table_warning("last-tier-limited", message % said, ends)

    limits = {}
    for cell in table.values():
        if not cell.is_price and cell.value and cell not in ends:
            limits[cell] = cell.value
    if limits and schedule.typical_usage and is_water(charge, schedule.book):
        if charge.limits_times:
            yield from _daily_limits(charge, schedule, limits)
        else:
            yield from _bill_limits(charge, schedule, limits)


def left_out_beside(charge: Charge, book: RateBook) -> list[Notice]:
    """What a bill that carries this charge can say it leaves out."""
    notices = [notice for notice in book.notices if notice.code == "not-included"]
    return [
        notice
        for notice in notices
        if notice.occasion in ("", charge.occasion) and can_meet(charge, notice, book)
    ]


def _words(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"\w+", text.casefold())}


def _is_about(notice: Notice, label: str) -> bool:
    """Whether the notice names the charge that has this label."""
    telling = _words(label) - _IN_ANY_LABEL
    if not telling:
        return False
    services = _words(label) & SERVICES.keys()
    if not services <= _words(notice.text):
        return False
    if len(label.split()) > 1 and label.casefold() in notice.text.casefold():
        return True
    # A notice names what it leaves out first, and then says whom that is for, or how much it is.
    subject = re.split(r"[,.;]| for ", notice.text)[0]
    return 2 * len(telling & _words(subject)) > len(telling)


def _credit_that_adds(charge: Charge, table: Cells) -> Iterator[Finding]:
    is_called_a_credit = re.search(_("discount|credit|rebate"), charge.label, re.I)
    if not is_called_a_credit or "-" in charge.quantity or charge.occasion == WORKING:
        return
    if any(cell.is_price and (cell.value or 0) > 0 for cell in table.values()):
        message = _("This adds to the bill. To take something off, give its price a minus sign.")
        yield table_warning("credit-adds", message)


def _months_true_all_year(charge: Charge, book: RateBook) -> Iterator[Finding]:
    # Only a formula that someone typed can be wrong in this way, so it is quoted as typed.
    for source in dict.fromkeys(charge.formulas()):
        for node in formula(source).tree.walk():
            is_either = node.kind == "operator" and node.text == "or"
            if is_either and "month" in names_in(node) and not can_be(False, node, book):
                message = _("“%s” is true all year. For months within one year, use “and”.")
                yield table_warning("true-all-year", message % node.write())


def _allowance_that_is_charged(charge: Charge) -> Iterator[Finding]:
    if charge.pricing.is_one_tier and not charge.pricing.is_lump_sum:
        first_prices = [row.tiers[0].price for row in charge.rows if len(row.tiers) > 1]
        if any(constant(formula(price).tree) == 0 for price in first_prices):
            message = _(
                "Above the free first tier, all of the quantity is charged, the free part too. "
                "If the first tier is an allowance, choose tiers in place of all units."
            )
            yield table_warning("allowance-charged", message)


def _contradicting_notices(charge: Charge, book: RateBook) -> Iterator[Finding]:
    for notice in left_out_beside(charge, book):
        if _is_about(notice, general_label(charge.label)):
            message = _("A bill would charge this, and also say that it is not included: “%s”") % notice.text
            advice = _("Remove that notice if it no longer holds.")
            yield table_warning("notice-contradicts", f"{message} {advice}")


def own_warnings(charge: Charge, schedule: Schedule, table: Cells) -> list[Finding]:
    return [
        *_wrong_quantity(charge, schedule),
        *_unlikely_prices(charge, schedule, table),
        *_unlikely_limits(charge, schedule, table),
        *_credit_that_adds(charge, table),
        *_months_true_all_year(charge, schedule.book),
        *_allowance_that_is_charged(charge),
        *_contradicting_notices(charge, schedule.book),
    ]
