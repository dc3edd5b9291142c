"""The order of a book's charges, and what each percentage is taken on.

The engine's subtotal() counts the lines before it. So that the order of entry never changes a bill, charges
are kept in groups: ordinary charges, then minimums, then discounts, then taxes. A percentage of a total
counts the earlier groups. Its formula subtracts any line before it that it is not meant to count.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from tariffs.engine.bill import PERCENT
from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import Charge, RateBook
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed
from tariffs.review.places import place_of

from .kinds import FORMULA
from .recipes import WHOLE_BILL, Percent, is_total, recipe_of, total_of

LAST = "+last"  # in place of the key of the charge to go ahead of


class ChargeGroup(IntEnum):
    ORDINARY = 0
    MINIMUM = 1  # any other formula that rests on the bill so far, such as a minimum bill
    DISCOUNT = 2
    TAX = 3


class Basis(NamedTuple):
    """What a percentage is set to count, wherever it stands."""

    terms: tuple[str, ...]  # totals, and the keys of single charges
    left_out: tuple[str, ...] = ()  # charges that the totals would otherwise count

    def means(self, other: "Basis") -> bool:
        return set(self.terms) == set(other.terms) and set(self.left_out) == set(other.left_out)


def _named_charges(charge: Charge, book: RateBook) -> set[str]:
    try:
        return book.reach(charge) & book.charge.keys()
    except Unreadable:  # the checks report that formula
        return set()


def _rests_on_a_total(charge: Charge, book: RateBook) -> bool:
    charges = [charge, *(book.charge[key] for key in _named_charges(charge, book))]
    return any("subtotal" in source.lower() for each in charges for source in each.formulas())


def takes_off(charge: Charge) -> bool:
    prices = [tier.price for row in charge.rows for tier in row.tiers]
    return charge.stops_at_zero or any(price.startswith("-") for price in prices)


def group_of(charge: Charge, book: RateBook) -> ChargeGroup:
    if takes_off(charge):
        return ChargeGroup.DISCOUNT
    rests_on_a_total = _rests_on_a_total(charge, book)
    if charge.per == PERCENT and (rests_on_a_total or _named_charges(charge, book)):
        return ChargeGroup.TAX
    return ChargeGroup.MINIMUM if rests_on_a_total else ChargeGroup.ORDINARY


def is_within(terms: Sequence[str], charge: Charge, other: Charge) -> bool:
    """Whether one of the totals among a charge's terms has the other's lines, if those come first."""
    if other.key == charge.key or other.occasion != charge.occasion:
        return False
    return WHOLE_BILL in terms or total_of(other.service) in terms


def _percent_of(charge: Charge) -> Percent | None:
    if charge.per != PERCENT or charge.entered_as == FORMULA:
        return None
    recipe = recipe_of(charge)
    return recipe.quantity if recipe and isinstance(recipe.quantity, Percent) else None


def _fits_a_basis(percent: Percent, book: RateBook, earlier: list[str], within: list[str]) -> bool:
    """It may add only charges that its totals lack, and subtract only charges that they count."""
    for term in percent.terms:
        if not is_total(term) and (term not in book.charge or term in within):
            return False
    return all(key in earlier and key in within for key in percent.less)


def basis_of(charge: Charge, book: RateBook) -> Basis | None:
    """What a stored percentage counts where it stands. None if only its own formula can say."""
    percent = _percent_of(charge)
    if percent is None:
        return None
    keys = list(book.charge)
    earlier = keys[: keys.index(charge.key)]
    within = [other.key for other in book.charges if is_within(percent.terms, charge, other)]
    if not _fits_a_basis(percent, book, earlier, within):
        return None

    terms, left_out = list(percent.terms), []
    group = group_of(charge, book)
    for key in within:
        is_counted = key in earlier and key not in percent.less
        is_of_earlier_group = group_of(book.charge[key], book) < group
        if is_of_earlier_group and not is_counted:
            left_out.append(key)
        elif is_counted and not is_of_earlier_group:
            terms.append(key)
    return Basis(tuple(terms), tuple(left_out))


def _counted(charge: Charge, basis: Basis, book: RateBook) -> set[str]:
    counted = {term for term in basis.terms if term in book.charge}
    group = group_of(charge, book)
    for other in book.charges:
        is_wanted = is_within(basis.terms, charge, other) and other.key not in basis.left_out
        if is_wanted and group_of(other, book) < group:
            counted.add(other.key)
    return counted


def _percent_for(charge: Charge, basis: Basis, book: RateBook) -> Percent:
    """What counts just the basis, from where the charge stands in this book."""
    counted = _counted(charge, basis, book)
    terms = []
    for term in basis.terms:
        if is_total(term) or (term in counted and not is_within(basis.terms, charge, book.charge[term])):
            terms.append(term)
    less = []
    for other in book.charges:
        if other.key == charge.key:
            break
        if is_within(basis.terms, charge, other) and other.key not in counted:
            less.append(other.key)

    # A discount that stops at zero keeps the whole bill from going below it, but not one service's part.
    discounts = [book.charge[key] for key in counted if takes_off(book.charge[key])]
    is_whole_bill = terms == [WHOLE_BILL] and not basis.left_out
    can_be_negative = any(not (is_whole_bill and discount.stops_at_zero) for discount in discounts)
    is_tax = group_of(charge, book) == ChargeGroup.TAX
    return Percent(tuple(terms), tuple(less), is_never_negative=is_tax and can_be_negative)


def _is_written_by_hand(charge: Charge, book: RateBook) -> bool:
    """Such a formula counts whatever stands before it, and is never rewritten."""
    return _rests_on_a_total(charge, book) and (charge.entered_as == FORMULA or recipe_of(charge) is None)


def _rank(charge: Charge, book: RateBook) -> tuple[object, ...]:
    group = group_of(charge, book)
    if group < ChargeGroup.DISCOUNT or _is_written_by_hand(charge, book):
        return (group,)
    # Order settles which of two discounts is cut short at zero, so it rests on what each one is.
    is_amount = charge.per != PERCENT
    is_credit = is_amount and not charge.stops_at_zero
    return group, is_amount, is_credit, charge.service, charge.label, charge.key


def _must_follow(book: RateBook, saved: Charge, bases: Mapping[str, Basis]) -> dict[str, set[str]]:
    """For each charge of the saved one's occasion, the charges that have to come before it."""
    charges = [each for each in book.charges if each.occasion == saved.occasion]
    keys = {each.key for each in charges}
    follows: dict[str, set[str]] = {}
    for charge in charges:
        if charge.key in bases:
            follows[charge.key] = _counted(charge, bases[charge.key], book) & keys
        else:
            named = _named_charges(charge, book) & keys
            follows[charge.key] = {key for key in named if _rests_on_a_total(book.charge[key], book)}

    others = [each for each in charges if each.key != saved.key]
    for index, charge in enumerate(others):
        if charge.key not in bases and _is_written_by_hand(charge, book):
            follows[charge.key].update(each.key for each in others[:index])
            for later in others[index + 1 :]:
                follows[later.key].add(charge.key)
    return follows


def _in_order(book: RateBook, saved: Charge, bases: Mapping[str, Basis]) -> RateBook:
    """Charges of other occasions keep their places, since no total counts across occasions."""
    follows = _must_follow(book, saved, bases)
    waiting = sorted(follows, key=lambda key: _rank(book.charge[key], book))
    placed: list[str] = []
    while waiting:
        ready = next((key for key in waiting if follows[key].isdisjoint(waiting)), None)
        if ready is None:
            names = listed(f"“{place_of(book.charge[key], book)}”" for key in waiting)
            raise Unreadable(_("Two charges cannot each count the other. Check these: %s.") % names)
        waiting.remove(ready)
        placed.append(ready)
    charges = [book.charge[placed.pop(0)] if each.key in follows else each for each in book.charges]
    return replace(book, charges=tuple(charges))


def _bases(book: RateBook) -> dict[str, Basis]:
    found = {}
    for charge in book.charges:
        if basis := basis_of(charge, book):
            found[charge.key] = basis
    return found


def _recounted(before: RateBook, after: RateBook, bases: Mapping[str, Basis]) -> RateBook:
    """Rewrites a percentage's formula only where the change calls for another."""
    earlier_bases = _bases(before)
    charges = []
    for charge in after.charges:
        quantity = charge.quantity
        if charge.key in bases:
            percent = _percent_for(charge, bases[charge.key], after)
            quantity = percent.formula
            if charge.key in earlier_bases:
                stored = before.charge[charge.key]
                if percent.means(_percent_for(stored, earlier_bases[charge.key], before)):
                    quantity = stored.quantity
        charges.append(replace(charge, quantity=quantity))
    return replace(after, charges=tuple(charges))


def _keeps_its_place(charge: Charge, basis: Basis | None, before: RateBook, after: RateBook) -> bool:
    stored = before.charge.get(charge.key)
    if stored is None or (stored.service, stored.occasion) != (charge.service, charge.occasion):
        return False
    if _rank(stored, before) != _rank(charge, after):
        return False
    if basis is None:
        return group_of(charge, after) == ChargeGroup.ORDINARY or stored.quantity == charge.quantity
    stored_basis = basis_of(stored, before)
    return stored_basis is not None and stored_basis.means(basis)


def _inserted(book: RateBook, charge: Charge, ahead_of: str) -> RateBook:
    if charge.key in book.charge and not ahead_of:
        charges = [charge if each.key == charge.key else each for each in book.charges]
        return replace(book, charges=tuple(charges))
    charges = [each for each in book.charges if each.key != charge.key]
    keys = [each.key for each in charges]
    if ahead_of in keys:
        index = keys.index(ahead_of)
    else:
        alike = [index for index, each in enumerate(charges) if each.occasion == charge.occasion]
        index = alike[-1] + 1 if alike else len(charges)
    charges.insert(index, charge)
    return replace(book, charges=tuple(charges))


def with_charge(book: RateBook, charge: Charge, basis: Basis | None = None, ahead_of: str = "") -> RateBook:
    """The book with this charge added or changed. Every other percentage still counts what it was set to.

    `basis` is what the charge counts, if it is a percentage. `ahead_of` moves it within its group.
    """
    bases = _bases(book)
    bases.pop(charge.key, None)
    if basis:
        bases[charge.key] = basis
    after = _inserted(book, charge, ahead_of)
    if ahead_of or not _keeps_its_place(charge, basis, book, after):
        after = _in_order(after, charge, bases)
    return _recounted(book, after, bases)


def with_formulas(book: RateBook, charge: Charge) -> RateBook:
    """For a charge from the form with formulas. A formula that staff changed stays as they wrote it."""
    stored = book.charge.get(charge.key)
    is_untouched = stored and (stored.quantity, stored.per) == (charge.quantity, charge.per)
    basis = basis_of(stored, book) if stored and is_untouched else None
    return with_charge(book, charge, basis)


def without_charge(book: RateBook, key: str) -> RateBook:
    """A percentage that only subtracted the charge no longer names it."""
    bases = _bases(book)
    for other, basis in list(bases.items()):
        if basis.terms == (key,):
            del bases[other]  # it would be left with nothing to count
    after = replace(book, charges=tuple(each for each in book.charges if each.key != key))
    return _recounted(book, after, bases)
