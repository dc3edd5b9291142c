"""Times of year, and posted choices, at which the usual bill has a hole in it or a charge twice."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from tariffs.engine.tariff import SERVICES, Charge, RateBook, Schedule
from tariffs.engine.words import MONTHS, listed
from tariffs.engine.words import gettext as _
from tariffs.review.findings import Finding
from tariffs.review.places import place_of
from tariffs.review.typical_bills import Case, first_year, posted_choices


class _Time(NamedTuple):
    """The usual bill in one season or month, or under one posted choice."""

    name: str
    problem: str
    usage_charges: set[str]  # the keys of its charges that are priced by the water


def _time(name: str, case: Case, schedule: Schedule) -> _Time:
    result = case.under(schedule)
    problem = result.problems[0].message if result.problems else ""
    return _Time(name, problem, {line.charge.key for line in result.run.lines if line.charge.measure})


def _season_or_month(case: Case, book: RateBook) -> str:
    seasons = [each.labels[each.season_on(case.day)] for each in book.calendar_questions if each.seasons]
    if seasons and "month" not in book.calendar_names:
        return " / ".join(seasons)
    return _(MONTHS[case.day.month - 1])


def _when(times: list[_Time]) -> str:
    return listed(dict.fromkeys(time.name for time in times))


def _usage_not_charged(charges: list[Charge], times: list[_Time], book: RateBook) -> Iterator[Finding]:
    """`charges` are one service's charges for usage."""
    keys = {charge.key for charge in charges}
    free = [time for time in times if time.usage_charges.isdisjoint(keys)]
    if charges and free:
        message = _("The usual account pays nothing for its usage in: %s. Is a month or a choice left out?")
        first = charges[0]
        yield Finding(place_of(first, book), message % _when(free), first.key, code="usage-not-charged")


def _charged_twice(charges: list[Charge], times: list[_Time], book: RateBook) -> Iterator[Finding]:
    """Two charges that each have months to themselves are seasons, and should not overlap."""
    by_month = [charge for charge in charges if "month" in book.reach(charge)]
    for one, other in combinations(by_month, 2):
        with_one = [time for time in times if one.key in time.usage_charges]
        with_other = [time for time in times if other.key in time.usage_charges]
        with_both = [time for time in with_one if other.key in time.usage_charges]
        if with_both and with_one != with_both and with_other != with_both:
            message = _("This and “%(other)s” are both charged in: %(when)s.")
            message %= {"other": place_of(other, book), "when": _when(with_both)}
            yield Finding(place_of(one, book), message, one.key, code="charged-twice")


def year_round_warnings(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    times = [_time(_season_or_month(case, book), case, schedule) for case in first_year(schedule)]
    times += [_time(case.name, case, schedule) for case in posted_choices(schedule)]
    priced = [time for time in times if not time.problem]
    refused = [time for time in times if time.problem]
    if priced and refused:
        message = _("It gets no bill in: %s.") % _when(refused)
        yield Finding(_("Usual account"), f"{message} {refused[0].problem}", code="no-bill-part-year")

    ever_paid = {key for time in priced for key in time.usage_charges}
    for service in SERVICES:
        if service == "other":  # which holds surcharges that come and go
            continue
        charges = [each for each in book.charges if each.service == service and each.key in ever_paid]
        yield from _usage_not_charged(charges, priced, book)
        yield from _charged_twice(charges, priced, book)
