"""Everything that differs between two schedules, in words for staff."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from itertools import product, zip_longest
from typing import Any, NamedTuple

from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number, percent_change
from tariffs.engine.questions import Choice, choice_named
from tariffs.engine.tariff import Charge, RateBook, Schedule
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed

from .places import place_of, row_name
from .real_bills import described


class Difference(NamedTuple):
    place: str
    part: str
    before: str
    after: str
    percent: Number | None = None

    def __str__(self) -> str:
        return f"{listed(filter(None, self[:2]))}: {self.before or '—'} → {self.after or '—'}"


class Cell(NamedTuple):
    name: str
    text: str
    is_price: bool

    @property
    def value(self) -> Number | None:
        return formula(self.text).constant if self.text else None


CellKey = tuple[frozenset[tuple[str, str]], int, bool]


def cells(charge: Charge, book: RateBook) -> dict[CellKey, Cell]:
    """By account, so that splitting, merging or reordering rows is no difference."""
    found = {}
    names = {
        key: row_name(charge, book.question, row) for row in charge.rows for key in product(*row.choices)
    }
    for values, tiers in charge.table.items():
        account = frozenset(zip(charge.by, values, strict=True))
        row = names[values]
        for number, tier in enumerate(tiers, 1):
            price = _("price") if len(tiers) == 1 else _("price %d") % number
            found[account, number, True] = Cell(listed(filter(None, (row, price))), tier.price, True)
            if tier.up_to:
                limit = listed(filter(None, (row, _("limit %d") % number)))
                found[account, number, False] = Cell(limit, tier.up_to, False)
    return found


def _rates(before: Mapping[CellKey, Cell], after: Mapping[CellKey, Cell], place: str) -> Iterator[Difference]:
    for key in {**after, **before}:
        blank = Cell("", "", True)
        old, new = before.get(key, blank), after.get(key, blank)
        if old.value is None or new.value is None:
            if old.text != new.text:
                yield Difference(place, new.name or old.name, old.text, new.text)
        elif old.value != new.value:
            yield Difference(place, new.name, old.text, new.text, percent_change(old.value, new.value))


def _choice(choice: Choice) -> str:
    """Its value is given only where its label does not tell it."""
    particulars = (
        choice.label and choice.value != choice_named(choice.label).value and choice.value,
        choice.each and _("%s each") % choice.each,
        choice.starts and _("from %s") % choice.starts,
    )
    said = listed(each for each in particulars if each)
    return (choice.label or choice.value) + f" ({said})" * bool(said)


def _written(value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {listed(value[key])}" for key in sorted(value))
    if isinstance(value, tuple):
        return listed(each if isinstance(each, str) else _choice(each) for each in value)
    return str(value or "")


def _settings(before: Any, after: Any, place: str) -> Iterator[Difference]:
    for field in fields(after):
        if field.name not in ("rows", "load", "entered_as"):
            old, new = _written(getattr(before, field.name)), _written(getattr(after, field.name))
            if old != new:
                yield Difference(place, field.name.replace("_", " "), old, new)


def _parts(book: RateBook) -> dict[tuple[type, str], tuple[str, Any]]:
    named: list[tuple[str, Any]] = [(each.key, each) for each in book.charges]
    named += [(each.key, each) for each in book.questions]
    named += [(each.text, each) for each in book.notices]
    named += [(each.label, each) for each in book.fees]
    parts: dict[tuple[type, str], tuple[str, Any]] = {}
    for name, part in named:
        while (type(part), name) in parts:  # notices and fees have no key, and two may share their words
            name += "+"
        parts[type(part), name] = (place_of(part, book), part)
    return parts


def _order(before: RateBook, after: RateBook) -> Iterator[Difference]:
    """Order matters: a subtotal takes in the charges above it."""
    for place, old, new in (
        (_("Charges"), before.charge, after.charge),
        (_("Questions"), before.question, after.question),
    ):
        was, now = [key for key in old if key in new], [key for key in new if key in old]
        if was != now:
            yield Difference(place, _("order"), listed(was), listed(now))


def _real_bills(before: Schedule, after: Schedule) -> Iterator[Difference]:
    """Each schedule has its own, so those of another year are not missing."""
    old = before.book.real_bills if before.effective_from == after.effective_from else ()
    new = after.book.real_bills
    gone, added = [real for real in old if real not in new], [real for real in new if real not in old]
    for was, now in zip_longest(gone, added):
        texts = (
            "; ".join([*described(real, schedule), _("total %s") % real.total, real.source]).strip("; ")
            if real
            else ""
            for real, schedule in ((was, before), (now, after))
        )
        yield Difference(
            place_of(now, after.book) if now else place_of(was, before.book), "", next(texts), next(texts)
        )


def differences(before: Schedule, after: Schedule) -> list[Difference]:
    found = list(_settings(before, after, _("Schedule")))
    old_parts, new_parts = _parts(before.book), _parts(after.book)
    removed = {key: part for key, part in old_parts.items() if key not in new_parts}
    for key, (place, _part) in (new_parts | removed).items():
        old, new = (parts[key][1] if key in parts else None for parts in (old_parts, new_parts))
        if old and new:
            found += _settings(old, new, place)
        else:
            found.append(
                Difference(place, "", _("present") if old else "", _("added") if new else _("removed"))
            )
        if isinstance(new, Charge):
            found += _rates(cells(old, before.book) if old else {}, cells(new, after.book), place)
    return list(dict.fromkeys([*found, *_order(before.book, after.book), *_real_bills(before, after)]))
