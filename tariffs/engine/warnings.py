"""Figures that can be priced but look like slips. A publisher must tick each one."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from .billing import estimate
from .checks import Finding, place_of
from .differences import Cell, CellKey, cells
from .insights import exactly
from .numbers import Number, divide, dollars, magnitude, percent_change, signed_percent
from .reading import read_inches
from .tariff import Charge, RateBook, Schedule, Utility
from .units import PERIODS, volume_text
from .words import gettext as _
from .words import listed

LARGE_CHANGE = 25  # percent, against the last schedule
OUT_OF_STEP = 3  # percentage points from the rest of the table
FAR_APART = 8  # times the next row or tier
MOST_CLASSES = 12
Cells = dict[CellKey, Cell]


class Change(NamedTuple):
    """Cents under two schedules. None where one gives no bill."""

    name: str
    before: int | None
    after: int | None
    problem: str = ""

    @property
    def change(self) -> int | None:
        return None if self.before is None or self.after is None else self.after - self.before

    @property
    def percent(self) -> Number | None:
        return (
            None
            if self.before is None or self.change is None
            else percent_change(self.before, self.change + self.before)
        )


def _typical_accounts(schedule: Schedule) -> Iterator[tuple[str, dict[str, str]]]:
    questions, unit = schedule.book.question, schedule.unit
    usage = questions.get("usage")
    typical = usage.read_number(usage.example or usage.default or "0", unit, unit) if usage else 0
    for volume in (divide(typical, 2), typical, 3 * typical) if typical else ():
        yield _("Usual account, %s") % volume_text(volume, unit), {"usage": exactly(volume, unit)}
    answers = {"usage": exactly(typical, unit)}
    if not typical:
        yield _("Usual account"), answers
    if (kind := questions.get("class")) and kind.is_choice:
        for value in [value for value in kind.labels if value != kind.default][:MOST_CLASSES]:
            yield listed([kind.labels[value], volume_text(typical, unit)]), answers | {"class": value}


def typical_bills(before: Schedule | None, after: Schedule) -> list[Change]:
    def total(schedule: Schedule, answers: dict[str, str], day: date) -> tuple[int | None, str]:
        examples = {question.key: question.example for question in schedule.book.questions}
        result = estimate(Utility("", "", (schedule,)), examples | answers, day, under=schedule)
        return (result.bill.cents, "") if result.bill else (None, result.problems[0].message)

    day = after.effective_from
    return [
        Change(name, total(before, answers, day)[0] if before else None, *total(after, answers, day))
        for name, answers in _typical_accounts(after)
    ]


def _against_last(old: Cells, new: Cells) -> Iterator[str]:
    pairs = [
        (old[key], cell, was, now)
        for key, cell in new.items()
        if key in old and (was := old[key].value) is not None and (now := cell.value) is not None
    ]
    changes = [percent_change(was, now) or 0 for _old, cell, was, now in pairs if cell.is_price and was]
    usual = median_low(changes) if len(changes) > 2 else None
    if usual is not None and magnitude(usual) > LARGE_CHANGE:
        yield _("Most prices in this table change by about %s.") % signed_percent(usual)
    for before, cell, was, now in pairs:
        change = percent_change(was, now)
        values = {"cell": cell.name, "was": before.text, "now": cell.text, "change": signed_percent(change)}
        if change is None:
            if now:
                yield _("%(cell)s was %(was)s and is now %(now)s.") % values
        elif usual is None or not cell.is_price:
            # Limits seldom move at all, so any change to one is worth a second look.
            if magnitude(change) > (LARGE_CHANGE if cell.is_price else 0):
                yield _("%(cell)s goes from %(was)s to %(now)s (%(change)s).") % values
        elif (
            magnitude(change - usual) > OUT_OF_STEP and magnitude((change - usual) * was) > 1
        ):  # more than a cent's rounding
            message = _(
                "%(cell)s goes from %(was)s to %(now)s (%(change)s), while the rest change by about %(usual)s."
            )
            yield message % (values | {"usual": signed_percent(usual)})
    if gone := list(
        dict.fromkeys(cell.name for key, cell in old.items() if key not in new and cell.is_price)
    ):
        yield _("These are no longer in the table: %s.") % "; ".join(gone[:5] + ["…"] * (len(gone) > 5))


def _neighbours(charge: Charge, book: RateBook) -> Iterator[tuple[CellKey, CellKey, bool]]:
    """Pairs of price cells, and whether the second should be at least the first."""
    for values, tiers in charge.table.items():
        account = dict(zip(charge.by, values, strict=True))
        here = frozenset(account.items())
        for lower, upper in pairwise(range(1, len(tiers) + 1)):
            yield (here, lower, True), (here, upper, True), charge.method == "block"
        for key in charge.by:
            inches = read_inches(account[key]) if book.question[key].kind == "size" else None
            sizes = sorted(
                (size, value)
                for value in book.question[key].labels
                if inches and (size := read_inches(value)) and size > inches
            )
            rows = (account | {key: value} for _size, value in sizes)
            if larger := next((row for row in rows if tuple(row.values()) in charge.table), None):
                for number in range(1, len(tiers) + 1):
                    yield (here, number, True), (frozenset(larger.items()), number, True), True


def _is_odd(table: Cells, first: CellKey, second: CellKey, should_rise: bool) -> bool:
    low, high = (table[key].value if key in table else None for key in (first, second))
    if not low or not high:
        return False
    low, high = magnitude(low), magnitude(high)
    return (should_rise and high < low) or max(low, high) > FAR_APART * min(low, high)


def _charge_warnings(charge: Charge, book: RateBook, last: RateBook | None) -> Iterator[str]:
    before = last.charge.get(charge.key) if last else None
    new, old = cells(charge, book), cells(before, last) if before and last else {}
    yield from _against_last(old, new)
    for first, second, should_rise in _neighbours(charge, book):
        # What the last schedule also had was accepted then.
        if _is_odd(new, first, second, should_rise) and not _is_odd(old, first, second, should_rise):
            message = _("%(second)s is %(high)s, which is out of line with %(low)s for %(first)s.")
            yield message % {
                "first": new[first].name,
                "low": new[first].text,
                "second": new[second].name,
                "high": new[second].text,
            }
    for name in (
        ("quantity", "per", "method", "condition", "applies", "limits_times", "occasion") if before else ()
    ):
        if getattr(before, name) != getattr(charge, name):
            yield _("How this charge is worked out, or who pays it, has changed.")
    if before and before.minimum != charge.minimum:
        key: CellKey = (frozenset(), 0, True)
        old, new = ({key: Cell(_("The minimum"), each.minimum or "0", True)} for each in (before, charge))
        yield from _against_last(old, new)


def warnings(before: Schedule | None, after: Schedule) -> list[Finding]:
    """For a schedule that `checks.is_priceable` accepts."""
    book, last = after.book, before.book if before else None
    found = [
        Finding(place_of(charge), message, charge.key)
        for charge in book.charges
        for message in _charge_warnings(charge, book, last)
    ]
    if before and last:
        for charges, others, message in (
            (last.charges, book.charge, _("This charge has been removed.")),
            (book.charges, last.charge, _("This charge is new.")),
        ):
            found += [Finding(place_of(charge), message) for charge in charges if charge.key not in others]
        if (before.period, before.unit) != (after.period, after.unit):
            message = _(
                "Billing changes to: %(period)s, in %(unit)s. Fixed charges and limits are not converted."
            )
            found.append(
                Finding(
                    _("Schedule"), message % {"period": _(PERIODS[after.period].name), "unit": after.unit}
                )
            )
    for bill in typical_bills(before, after):
        if bill.before is not None and bill.after is None:
            found.append(
                Finding(bill.name, _("This account would no longer get a bill.") + " " + bill.problem)
            )
        elif magnitude(bill.percent or 0) > LARGE_CHANGE:
            message = _("The bill goes from %(was)s to %(now)s.") % {
                "was": dollars(bill.before or 0),
                "now": dollars(bill.after or 0),
            }
            found.append(Finding(bill.name, message))
    return list(dict.fromkeys(found))
