"""Every warning about a schedule that can be priced. A publisher must accept each one.

A likely mistake is a warning of its own, on the figure that is to blame. Changes that are likely to be meant
are listed under one warning.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from tariffs.analysis.charge_words import ChargeWords
from tariffs.engine.bill import follows_its_service
from tariffs.engine.numbers import Number
from tariffs.engine.tariff import BILL, Charge, Schedule
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date
from tariffs.review.checks import MEANT
from tariffs.review.findings import Finding, as_one
from tariffs.review.hiding import MISTAKES, not_yet_accepted, one_for_each_figure, shown
from tariffs.review.places import place_of
from tariffs.review.remembering import remembered
from tariffs.review.schedule_diff import RateCell, cell_in_words

from .between_charges import (
    prices_out_of_scale,
    repeated_charges,
    service_meant,
    skipped_charges,
    wrong_services,
)
from .bills import bill_warnings
from .calendar import calendar_warnings
from .changes import charge_changes, other_changes
from .figures import Cells, price_warnings, shape_warnings
from .neighbours import neighbour_warnings
from .one_charge import own_warnings
from .questions import repeated_questions, unused_warnings
from .services import ServiceChange, figures_of, service_changes, service_warnings
from .year_round import year_round_warnings

SHORTEST_LIFE, LONGEST_LIFE = timedelta(days=180), timedelta(days=3653)


def _date_warnings(before: Schedule | None, after: Schedule) -> Iterator[Finding]:
    place, began, ends = _("Dates"), after.effective_from, after.effective_to
    if before and before.effective_from != began:
        last = before.effective_from
        if before.effective_to and last < began <= before.effective_to:
            message = _("These cut short the rates that run to %s.") % long_date(before.effective_to)
            yield Finding(place, message, code="cuts-short")
        if (last.year + 1, last.month, last.day) != (began.year, began.month, began.day):
            message = _("These rates start on %(now)s, which is not a year after the last ones (%(was)s).")
            message %= {"now": long_date(began), "was": long_date(last)}
            yield Finding(place, message, code="not-a-year-apart")
    if ends and ends - began < SHORTEST_LIFE:
        message = _("These rates end on %s, in under six months.") % long_date(ends)
        yield Finding(place, message, code="ends-soon")
    if ends and ends - began > LONGEST_LIFE:
        message = _("These rates end on %s, in over ten years.") % long_date(ends)
        yield Finding(place, message, code="ends-late")


def _expected_change(charge: Charge, changes: Mapping[str, ServiceChange]) -> tuple[Number | None, bool]:
    """The percentage by which its prices should change, and whether the rest of its service agrees on it."""
    if follows_its_service(charge):
        service = changes[service_meant(charge)]
        return service.percent, service.is_across_the_board
    if charge.occasion == BILL or not charge.rises:
        return 0, False  # a tax or a discount, or a charge that is set not to rise
    return None, False  # a one-time charge


def _figures_blamed(found: Sequence[Finding]) -> set[str]:
    return {name for warning in found if warning.code in MISTAKES for name in warning.figures}


def _formulas_in_words(charge: Charge, table: Cells, schedule: Schedule) -> dict[RateCell, str]:
    words = ChargeWords(schedule)
    return {cell: cell_in_words(cell, charge, words) for cell in table.values() if cell.value is None}


def _charge_warnings(
    charge: Charge, before: Schedule | None, after: Schedule, changes: Mapping[str, ServiceChange]
) -> list[Finding]:
    old: Cells = {}
    new = figures_of(charge, after.book)
    in_words = _formulas_in_words(charge, new, after)
    found = shown(own_warnings(charge, after, new))

    earlier = before.book.charge.get(charge.key) if before else None
    if before and earlier:
        old = figures_of(earlier, before.book)
        in_words |= _formulas_in_words(earlier, old, before)
        if found:
            found = not_yet_accepted(found, shown(own_warnings(earlier, before, old)))
        expected, others_agree = _expected_change(charge, changes)
        found = shown([*found, *price_warnings(old, new, expected, others_agree=others_agree)])

    out_of_line = list(neighbour_warnings(charge, after.book, old, new, _figures_blamed(found)))
    found = one_for_each_figure(found, out_of_line)
    found += shape_warnings(old, new, _figures_blamed(found), in_words)
    if before:
        found = [*charge_changes(charge, before, after), *found]
    place = place_of(charge, after.book)
    return [warning._replace(place=place, charge=charge.key) for warning in found]


@remembered
def _whole_schedule_warnings(schedule: Schedule) -> list[Finding]:
    return [
        *wrong_services(schedule.book),
        *skipped_charges(schedule.book),
        *repeated_charges(schedule.book),
        *repeated_questions(schedule.book),
        *unused_warnings(schedule),
        *calendar_warnings(schedule),
        *year_round_warnings(schedule),
    ]


def separate_warnings(
    before: Schedule | None, after: Schedule, errors: Sequence[Finding] = ()
) -> list[Finding]:
    """Each under its own check's code, before any are put together."""
    changes = service_changes(before.book, after.book) if before else {}
    found = [*_date_warnings(before, after), *service_warnings(changes)]
    for charge in after.book.charges:
        found += _charge_warnings(charge, before, after, changes)

    of_the_whole = _whole_schedule_warnings(after)
    if before and of_the_whole:
        of_the_whole = not_yet_accepted(of_the_whole, _whole_schedule_warnings(before))
    found += of_the_whole

    for warning in prices_out_of_scale(after.book):
        # A charge that the last schedule had is judged against that.
        if before is None or warning.charge not in before.book.charge:
            found.append(warning)
    if before:
        found += other_changes(before, after)
    found += bill_warnings(before, after, changes)
    return shown(list(dict.fromkeys(found)), errors)


def _is_likely_meant(warning: Finding, found: Sequence[Finding]) -> bool:
    if warning.code == "bills-fall":
        # It is listed with the changes only if they account for all of it.
        changed: set[str] = set()
        for other in found:
            if other.code in MEANT:
                changed |= {other.charge, *other.involves}
        return bool(warning.involves) and warning.involves <= changed
    return warning.code in MEANT or warning.code == "bills-jump"


def _accepted_together(changes: Sequence[Finding], before: Schedule) -> list[Finding]:
    """One entry for each charge, and then one warning for all the entries."""
    entries: list[Finding] = []
    for change in changes:
        if change.charge and entries and entries[-1].charge == change.charge:
            message = f"{entries[-1].message} {change.message}"
            entries[-1] = Finding(change.place, message, change.charge, code="changes")
        else:
            entries.append(change)
    if len(entries) < 2:
        return entries
    message = _("This is more than a plain rise on the rates of %s. Read each change, then accept them all.")
    message %= long_date(before.effective_from)
    return [Finding(_("Changes"), message, details=tuple(map(str, entries)), code="changes")]


def warnings(before: Schedule | None, after: Schedule, errors: Sequence[Finding] = ()) -> list[Finding]:
    """For a schedule that `is_priceable` accepts. `before` is the one that it follows or corrects.

    Nothing more is said of a charge or a question that one of `errors` is about.
    """
    found = separate_warnings(before, after, errors)
    if before:
        changes = [warning for warning in found if _is_likely_meant(warning, found)]
        found = [warning for warning in found if warning not in changes]
        found += _accepted_together(changes, before)
    return as_one(_("Dates"), found)
