"""Which finding hides which, so that one mistake is reported once, where it was made.

Errors need no rules among themselves. They are found in stages, and a stage runs only if the one before it
found nothing.
"""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from .checks import BILLS, MEANT, ONE_CHARGE, WHOLE_SCHEDULE
from .findings import Finding

# Warnings that point at something typed wrongly in the charges or the questions.
MISTAKES = {*ONE_CHARGE, *WHOLE_SCHEDULE, "price-out-of-step", "extra-decimals", "limit-jumps"}
WRONG_QUANTITY = {"unit-missing", "divided-twice", "days-missing", "tiers-unused"}
WRONG_RULE = {"credit-adds", "true-all-year", "allowance-charged", "notice-contradicts"}
UNLIKELY_PRICE = {"price-too-low", "price-too-high", "percent-too-small"}
PRICE_CHANGE = {"price-out-of-step", "extra-decimals", "table-differs", "prices-changed"}
# Their words change from year to year though the matter is the same, as when they quote a price that rises.
REWORDED_YEARLY = {*UNLIKELY_PRICE, "last-tier-limited", "daily-limit-too-high", "total-skips-charge"}


def _always(warning: Finding, causes: list[Finding]) -> bool:
    return True


def _on_its_charge(warning: Finding, causes: list[Finding]) -> bool:
    return any(cause.charge == warning.charge for cause in causes)


def _on_all_its_figures(warning: Finding, causes: list[Finding]) -> bool:
    named: set[str] = set()
    for cause in causes:
        if cause.charge == warning.charge:
            named |= cause.figures
    return bool(named) and warning.figures <= named


def _on_a_charge_involved(warning: Finding, causes: list[Finding]) -> bool:
    return any(cause.charge in warning.involves for cause in causes)


def _on_every_charge_involved(warning: Finding, causes: list[Finding]) -> bool:
    return bool(warning.involves) and warning.involves <= {cause.charge for cause in causes}


def _involving_the_same(warning: Finding, causes: list[Finding]) -> bool:
    return any(cause.involves & warning.involves for cause in causes)


def _just_one(warning: Finding, causes: list[Finding]) -> bool:
    """All the changes to one charge count as one."""
    return len({cause.charge or cause for cause in causes}) == 1


class Rule(NamedTuple):
    hides: Collection[str]
    by: Collection[str]
    when: Callable[[Finding, list[Finding]], bool]


# In order. A warning that one rule hides can hide nothing under a later rule.
RULES = (
    # A price cannot be judged while it is multiplied by the wrong thing.
    Rule(UNLIKELY_PRICE, by=WRONG_QUANTITY, when=_on_its_charge),
    # A mistake is not reported again for being a change.
    Rule({"charge-changed"}, by=WRONG_QUANTITY | WRONG_RULE, when=_on_its_charge),
    Rule({"charge-added"}, by={"notice-contradicts"}, when=_on_its_charge),
    Rule(PRICE_CHANGE, by=UNLIKELY_PRICE, when=_on_all_its_figures),
    # Nor for what it does to other charges, and to bills.
    Rule({"question-unused"}, by={"days-missing"}, when=_on_a_charge_involved),
    Rule({"price-out-of-scale"}, by=MISTAKES - {"price-out-of-scale"}, when=_on_a_charge_involved),
    Rule({"unusual-bill"}, by=MISTAKES | {"bill-below-zero"}, when=_on_a_charge_involved),
    Rule({"bills-fall"}, by=MISTAKES | {"bill-below-zero"}, when=_on_every_charge_involved),
    Rule({"services-differ"}, by={"bills-fall"}, when=_involving_the_same),
    # A jump in a bill is the last resort, for when nothing else says where it comes from.
    Rule({"bills-jump"}, by=MISTAKES | {"no-usual-bill"}, when=_always),
    Rule({"bills-jump"}, by=MEANT, when=_just_one),
    Rule({"bills-jump"}, by={"bills-fall"}, when=_on_all_its_figures),
)


def _follows_from(warning: Finding, error: Finding) -> bool:
    if error.charge and warning.charge == error.charge:
        return True
    if warning.code in WHOLE_SCHEDULE or warning.code in BILLS:
        # These price whole bills, which say little while any charge is wrong.
        return bool(error.charge) or warning.place == error.place
    return False


def shown(warnings: Sequence[Finding], errors: Sequence[Finding] = ()) -> list[Finding]:
    """The warnings that no error and no other warning hides."""
    kept = [each for each in warnings if not any(_follows_from(each, error) for error in errors)]
    for rule in RULES:
        causes = [each for each in kept if each.code in rule.by]
        if causes:
            kept = [each for each in kept if not (each.code in rule.hides and rule.when(each, causes))]
    return kept


def _repeats(warning: Finding, earlier: Finding) -> bool:
    if (warning.code, warning.charge) != (earlier.code, earlier.charge):
        return False
    if not warning.charge and warning.place != earlier.place:
        return False
    if warning.code not in REWORDED_YEARLY and warning.message != earlier.message:
        return False
    return warning.figures <= earlier.figures and warning.involves <= earlier.involves


def not_yet_accepted(warnings: Sequence[Finding], earlier: Sequence[Finding]) -> list[Finding]:
    """`earlier` are the same checks' warnings about the rates before, which were accepted then."""
    return [warning for warning in warnings if not any(_repeats(warning, each) for each in earlier)]


def one_for_each_figure(warnings: Sequence[Finding], more: Sequence[Finding]) -> list[Finding]:
    """For one charge. Where one of `more` is about a figure that has a warning, it joins that warning."""
    found = list(warnings)
    for extra in more:
        for index, warning in enumerate(found):
            if warning.code in MISTAKES and warning.figures & extra.figures:
                message = f"{warning.message} {extra.message}"
                found[index] = warning._replace(message=message, figures=warning.figures | extra.figures)
                break
        else:
            found.append(extra)
    return found
