"""Everything that differs between two schedules, in words for staff."""

from collections.abc import Collection, Iterator
from itertools import product, zip_longest
from typing import NamedTuple

from tariffs.analysis.charge_words import ChargeWords
from tariffs.analysis.formula_trees import quantity_kind
from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number, percent_change
from tariffs.engine.questions import Question
from tariffs.engine.tariff import Charge, Fee, Notice, RateBook, RealBill, Schedule
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed

from .changed_settings import Part, changed_settings, formula_in_words
from .places import place_of, row_name
from .real_bills import described

BookPart = Charge | Question | Notice | Fee


class Difference(NamedTuple):
    place: str
    part: str
    before: str
    after: str
    percent: Number | None = None

    def __str__(self) -> str:
        where = listed(name for name in (self.place, self.part) if name)
        return f"{where}: {self.before or '—'} → {self.after or '—'}"


class RateCell(NamedTuple):
    """One price or one limit in a charge's table."""

    name: str
    text: str
    is_price: bool

    @property
    def value(self) -> Number | None:
        return formula(self.text).constant if self.text else None


# The account's choices, the tier's number from 1, and whether it is the tier's price or its limit.
CellKey = tuple[frozenset[tuple[str, str]], int, bool]


def cells(charge: Charge, book: RateBook) -> dict[CellKey, RateCell]:
    """By account, so that splitting, merging or reordering rows is no difference."""
    found = {}
    for row in charge.rows:
        name = row_name(charge, book.question, row)
        prefix = f"{name}, " if name else ""
        for values in product(*row.choices):
            account = frozenset(zip(charge.by, values, strict=True))
            for number, tier in enumerate(row.tiers, 1):
                price = _("price") if len(row.tiers) == 1 else _("price %d") % number
                found[account, number, True] = RateCell(prefix + price, tier.price, True)
                if tier.up_to:
                    found[account, number, False] = RateCell(
                        prefix + _("limit %d") % number, tier.up_to, False
                    )
    return found


def cell_in_words(cell: RateCell, charge: Charge, words: ChargeWords) -> str:
    if cell.value is not None:
        return cell.text
    kind = words.kinds[charge.key] if cell.is_price else quantity_kind(charge)
    return formula_in_words(cell.text, words, kind)


def _table(old: Charge | None, new: Charge, before: Schedule, after: Schedule) -> Iterator[Difference]:
    place = place_of(new, after.book)
    old_words, new_words = ChargeWords(before), ChargeWords(after)
    old_cells = cells(old, before.book) if old else {}
    new_cells = cells(new, after.book)
    blank = RateCell("", "", True)
    for key in new_cells | old_cells:
        was, now = old_cells.get(key, blank), new_cells.get(key, blank)
        if was.text == now.text:
            continue
        if was.value is not None and now.value is not None:
            if was.value != now.value:
                yield Difference(place, now.name, was.text, now.text, percent_change(was.value, now.value))
            continue
        was_said = cell_in_words(was, old, old_words) if old else ""
        now_said = cell_in_words(now, new, new_words)
        if was_said == now_said:  # what differs is too fine for the words to show
            was_said, now_said = was.text, now.text
        yield Difference(place, now.name or was.name, was_said, now_said)


def _settings(place: str, old: Part, new: Part, before: Schedule, after: Schedule) -> Iterator[Difference]:
    for setting in changed_settings(old, new, before, after):
        yield Difference(place, setting.name, setting.before, setting.after)


def _parts(book: RateBook) -> dict[tuple[type, str], BookPart]:
    """Each by what it is known by from one schedule to the next."""
    named: list[tuple[str, BookPart]] = [(each.key, each) for each in book.charges]
    named += [(each.key, each) for each in book.questions]
    named += [(each.text, each) for each in book.notices]
    named += [(each.label, each) for each in book.fees]
    parts: dict[tuple[type, str], BookPart] = {}
    for name, part in named:
        while (type(part), name) in parts:  # notices and fees have no key, and two may share their words
            name += "+"
        parts[type(part), name] = part
    return parts


def _reordered(place: str, old_keys: Collection[str], names: dict[str, str]) -> Iterator[Difference]:
    """`names` is by key, in the new order. What is added or removed is no change of order."""
    was = [key for key in old_keys if key in names]
    now = [key for key in names if key in old_keys]
    if was != now:
        old = "; ".join(names[key] for key in was)
        new = "; ".join(names[key] for key in now)
        yield Difference(place, _("order"), old, new)


def _order(before: RateBook, after: RateBook) -> Iterator[Difference]:
    """Order matters: a subtotal takes in the charges above it, and earlier questions narrow later ones."""
    charges = {key: place_of(charge, after) for key, charge in after.charge.items()}
    yield from _reordered(_("Charges"), before.charge, charges)
    questions = {key: question.label for key, question in after.question.items()}
    yield from _reordered(_("Questions"), before.question, questions)


def _real_bill(real: RealBill | None, schedule: Schedule) -> str:
    if real is None:
        return ""
    return "; ".join([*described(real, schedule), _("total %s") % real.total, real.source]).strip("; ")


def _real_bills(before: Schedule, after: Schedule) -> Iterator[Difference]:
    """Each schedule has its own, so those of another year are not missing."""
    old = before.book.real_bills if before.effective_from == after.effective_from else ()
    new = after.book.real_bills
    gone = [real for real in old if real not in new]
    added = [real for real in new if real not in old]
    for was, now in zip_longest(gone, added):
        place = place_of(now, after.book) if now else place_of(was, before.book)
        yield Difference(place, "", _real_bill(was, before), _real_bill(now, after))


def differences(before: Schedule, after: Schedule) -> list[Difference]:
    found = list(_settings(_("Schedule"), before, after, before, after))
    old_parts, new_parts = _parts(before.book), _parts(after.book)
    for key, new in new_parts.items():
        old, place = old_parts.get(key), place_of(new, after.book)
        if old is None:
            found.append(Difference(place, "", "", _("added")))
        else:
            found += _settings(place, old, new, before, after)
        if isinstance(new, Charge):
            found += _table(before.book.charge.get(new.key), new, before, after)
    for key, old in old_parts.items():
        if key not in new_parts:
            found.append(Difference(place_of(old, before.book), "", _("present"), _("removed")))
    found += _order(before.book, after.book)
    found += _real_bills(before, after)
    # The accounts that share a row would each repeat its change.
    return list(dict.fromkeys(found))
