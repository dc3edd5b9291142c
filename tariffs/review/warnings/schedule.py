"""What can be priced but looks like a slip. A publisher must tick each one.

A likely slip has a tick of its own, on the figure that is to blame, and what merely follows from it is not
said. Changes that are likely to be meant share one tick, which lists them all.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple

from tariffs.engine.bill import follows_its_service
from tariffs.engine.numbers import Number, dollars, magnitude, signed_percent
from tariffs.engine.tariff import BILL, NOT_WATER, SERVICES, Charge, RateBook, Schedule
from tariffs.engine.units import PERIODS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date
from tariffs.review.findings import Finding
from tariffs.review.places import place_of
from tariffs.review.schedule_diff import Cell, CellKey, cells
from tariffs.review.typical_bills import typical_bills, usual_estimate

from .between_charges import as_meant, misfiled, out_of_scale
from .calendar import calendar_findings
from .changes import charge_change, fee_jumps, other_changes
from .figures import (
    LARGE_CHANGE,
    MOST_TICKS,
    Cells,
    Doubt,
    has_pace,
    is_reshaped,
    neighbour_doubts,
    pairs,
    price_doubts,
    shape_doubts,
    usual_change,
)
from .first_entry import charge_doubts, contradictions, schedule_doubts
from .year_round import year_round_findings

SERVICES_APART = 3  # percentage points
PLAUSIBLE_CENTS_A_MONTH = range(500, 30_000)
SHORTEST_LIFE, LONGEST_LIFE = timedelta(days=180), timedelta(days=3653)
_MINIMUM: CellKey = (frozenset(), 0, True)


class _Pace(NamedTuple):
    """How one service's prices change."""

    percent: Number
    is_firm: bool  # most of them do, and the service is built as it was


def _cells(charge: Charge | None, book: RateBook) -> Cells:
    minimum = {_MINIMUM: Cell(_("the minimum"), charge.minimum, True)} if charge and charge.minimum else {}
    return cells(charge, book) | minimum if charge else {}


def _paces(last: RateBook, book: RateBook) -> dict[str, _Pace]:
    found = {}
    for service in SERVICES:
        tables = [
            (_cells(charge, last), _cells(book.charge.get(charge.key), book))
            for charge in map(as_meant, last.charges)
            if charge.service == service and follows_its_service(charge)
        ]
        alike = [(old, new) for old, new in tables if new and not is_reshaped(old, new)]
        prices = [pair for old, new in alike for pair in pairs(old, new)]
        if (percent := usual_change(prices)) is not None:
            each = [pairs(old, new) for old, new in alike]
            is_even = all(has_pace(some) for some in (prices, *each) if usual_change(some) is not None)
            found[service] = _Pace(percent, is_even and len(alike) == len(tables))
    return found


def _pace_changes(paces: Mapping[str, _Pace]) -> Iterator[Finding]:
    percents = {service: signed_percent(pace.percent) for service, pace in paces.items()}
    large = [service for service, pace in paces.items() if magnitude(pace.percent) > LARGE_CHANGE]
    if large:
        changes = "; ".join(f"{_(SERVICES[service])} {percents[service]}" for service in large)
        yield Finding(_("Schedule"), _("Most prices change by a great deal: %s.") % changes)
    elif {"water", "sewer"} <= paces.keys() and (
        magnitude(paces["water"].percent - paces["sewer"].percent) > SERVICES_APART
    ):
        yield Finding(
            _("Schedule"), _("Water changes by about %(water)s, but sewer by about %(sewer)s.") % percents
        )


def _charge_doubts(
    charge: Charge, before: Schedule | None, after: Schedule, paces: Mapping[str, _Pace]
) -> list[Doubt]:
    last = before.book if before else RateBook()
    earlier = last.charge.get(charge.key)
    old, new = _cells(earlier, last), _cells(charge, after.book)
    # What the last schedule also had was accepted then.
    accepted = list(charge_doubts(earlier, before, old)) if earlier and before else []
    found = [doubt for doubt in charge_doubts(charge, after, new) if not any(map(doubt.repeats, accepted))]
    # A slip in how it is worked out needs no second tick for being a change.
    is_explained = (
        any(not doubt.cells for doubt in found) if earlier else any(contradictions(charge, after.book))
    )

    meant = as_meant(charge)
    pace = paces.get(meant.service) if follows_its_service(meant) else None
    is_still = charge.occasion == BILL and not follows_its_service(meant)
    expected = pace.percent if pace else 0 if is_still or not charge.rises else None
    said = {cell for doubt in found for cell in doubt.cells}
    for doubt in price_doubts(old, new, expected, is_firm=bool(pace and pace.is_firm)):
        if not said.issuperset(doubt.cells or [cell for cell in new.values() if cell.is_price]):
            found.append(doubt)
    said = {cell for doubt in found for cell in doubt.cells}
    for doubt in neighbour_doubts(charge, after.book, old, new, said):
        same = next((each for each in found if set(each.cells) & set(doubt.cells)), None)
        if same is None:
            found.append(doubt)
        elif earlier:
            found[found.index(same)] = same._replace(text=f"{same.text} {doubt.text}")
    found += shape_doubts(old, new, {cell for doubt in found for cell in doubt.cells})
    if before and not is_explained and (change := charge_change(earlier, charge, after.book)):
        found.insert(0, Doubt(change, is_slip=False))
    return found


def _dates(before: Schedule | None, after: Schedule) -> Iterator[str]:
    if before:
        was, now = before.effective_from, after.effective_from
        if before.effective_to and was < now <= before.effective_to:
            yield _("These cut short the rates that run to %s.") % long_date(before.effective_to)
        if was != now and (was.year + 1, was.month, was.day) != (now.year, now.month, now.day):
            message = _("These rates start on %(now)s, which is not a year after the last ones (%(was)s).")
            yield message % {"now": long_date(now), "was": long_date(was)}
    if after.effective_to and after.effective_to - after.effective_from < SHORTEST_LIFE:
        yield _("These rates end on %s, in under six months.") % long_date(after.effective_to)
    if after.effective_to and after.effective_to - after.effective_from > LONGEST_LIFE:
        yield _("These rates end on %s, in over ten years.") % long_date(after.effective_to)


def _own_findings(schedule: Schedule) -> list[Finding]:
    checks = (schedule_doubts, calendar_findings, year_round_findings)
    return [*misfiled(schedule.book), *(finding for check in checks for finding in check(schedule))]


def _by_itself(before: Schedule | None, after: Schedule, errors: Sequence[Finding]) -> list[Finding]:
    places = {error.place for error in errors}
    found = [each for each in _own_findings(after) if each.place not in places]
    accepted = _own_findings(before) if before and found else []
    return [finding for finding in found if finding not in accepted]


def _out_of_scale(before: Schedule | None, after: Schedule, blamed: set[str]) -> Iterator[Finding]:
    """A charge that the last schedule had is judged against that."""
    known = before.book.charge if before else {}
    return (finding for finding in out_of_scale(after.book, blamed) if finding.charge not in known)


def _opening_bill(before: Schedule | None, after: Schedule, blamed: set[str]) -> Iterator[Finding]:
    result, place = usual_estimate(after), _("Usual account")
    if result.bill is None:
        yield Finding(place, _("The estimator would open with no bill.") + " " + result.problems[0].message)
        return
    cents = sum(line.cents for line in result.bill.lines if line.charge.service not in NOT_WATER)
    monthly = cents // PERIODS[after.period].months
    largest = max(result.bill.lines, key=lambda line: abs(line.cents))
    is_explained = bool(blamed) if monthly < PLAUSIBLE_CENTS_A_MONTH.start else largest.charge.key in blamed
    if not before and not is_explained and monthly not in PLAUSIBLE_CENTS_A_MONTH:
        message = _("The bill comes to %(total)s, which is unusual for a home. Its largest line is %(line)s.")
        line = f"“{place_of(largest.charge, after.book)}”, {dollars(largest.cents)}"
        yield Finding(place, message % {"total": dollars(cents), "line": line})


def _moved_bills(before: Schedule, after: Schedule) -> list[Finding]:
    message = _("The bill goes from %(was)s to %(now)s.")
    return [
        Finding(
            bill.name,
            message
            % {
                "was": dollars(bill.before),
                "now": _("no bill") if bill.after is None else dollars(bill.after),
            },
        )
        for bill in typical_bills(before, after)
        if bill.before is not None and (bill.after is None or magnitude(bill.percent or 0) > LARGE_CHANGE)
    ][:3]


def _confirmed_once(changes: list[Finding], before: Schedule) -> list[Finding]:
    if len(changes) < 2:
        return changes
    message = _("This is more than a plain rise on the rates of %s. Read each change, then confirm them all.")
    details = tuple(map(str, changes))
    return [Finding(_("Changes"), message % long_date(before.effective_from), details=details)]


def warnings(before: Schedule | None, after: Schedule, errors: Sequence[Finding] = ()) -> list[Finding]:
    """For a schedule that `is_priceable` accepts. `before` is the one that it follows or corrects.

    Nothing more is said of a charge or a question that one of `errors` is about.
    """
    book, faulty = after.book, {error.charge for error in errors if error.charge}
    paces = _paces(before.book, book) if before else {}
    slips: list[Finding] = []
    changes = list(_pace_changes(paces))
    for charge in (each for each in book.charges if each.key not in faulty):
        doubts, place = _charge_doubts(charge, before, after, paces), place_of(charge, book)
        slips += [Finding(place, doubt.text, charge.key) for doubt in doubts if doubt.is_slip]
        if said := " ".join(doubt.text for doubt in doubts if not doubt.is_slip):
            changes.append(Finding(place, said, charge.key))
    if not faulty:
        slips += _by_itself(before, after, errors)
        slips += _out_of_scale(before, after, {slip.charge for slip in slips})
        slips += _opening_bill(before, after, {slip.charge for slip in slips if slip.charge})
    if before:
        changes += other_changes(before, after)
        if not (faulty or slips) and len(changes) != 1:
            changes += _moved_bills(before, after)
        jumps = list(fee_jumps(before.book, book))
        # Many fees that jump together are a new list of fees.
        (slips if len(jumps) <= MOST_TICKS else changes).extend(jumps)
        slips += _confirmed_once(changes, before)
    dates = " ".join(_dates(before, after))
    return list(dict.fromkeys([Finding(_("Dates"), dates)] * bool(dates) + slips))
