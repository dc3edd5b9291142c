"""Times of year, and posted choices, at which the usual bill has a hole in it or a charge twice."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from tariffs.engine.tariff import SERVICES, Charge, Schedule
from tariffs.engine.words import MONTHS, listed
from tariffs.engine.words import gettext as _
from tariffs.review.findings import Finding
from tariffs.review.places import place_of
from tariffs.review.typical_bills import Case, first_year, posted_choices


class _Time(NamedTuple):
    name: str
    problem: str
    usage: set[str]  # the keys of the charges that are priced by the water


def _time(name: str, case: Case, schedule: Schedule) -> _Time:
    result = case.under(schedule)
    problem = result.problems[0].message if result.problems else ""
    return _Time(name, problem, {line.charge.key for line in result.run.lines if line.charge.measure})


def _name(case: Case, schedule: Schedule) -> str:
    book = schedule.book
    seasons = [each.labels[each.season_on(case.day)] for each in book.calendar_questions if each.seasons]
    return (
        " / ".join(seasons)
        if seasons and "month" not in book.calendar_names
        else _(MONTHS[case.day.month - 1])
    )


def _when(times: list[_Time]) -> str:
    return listed(dict.fromkeys(time.name for time in times))


def _usage_findings(charges: list[Charge], times: list[_Time], schedule: Schedule) -> Iterator[Finding]:
    keys = {charge.key for charge in charges}
    if charges and (bare := [time for time in times if not time.usage & keys]):
        message = _("The usual account pays nothing for its usage in: %s. Is a month or a choice left out?")
        yield Finding(place_of(charges[0], schedule.book), message % _when(bare), charges[0].key)
    for one, other in combinations(charges, 2):
        paid = [time.usage & {one.key, other.key} for time in times]
        both = [time for time, each in zip(times, paid, strict=True) if len(each) == 2]
        is_by_month = all("month" in schedule.book.reach(each) for each in (one, other))
        if both and is_by_month and {one.key} in paid and {other.key} in paid:
            message = _("This and “%(other)s” are both charged in: %(when)s.")
            values = {"other": place_of(other, schedule.book), "when": _when(both)}
            yield Finding(place_of(one, schedule.book), message % values, one.key)


def year_round_findings(schedule: Schedule) -> Iterator[Finding]:
    times = [_time(_name(case, schedule), case, schedule) for case in first_year(schedule)]
    times += [_time(case.name, case, schedule) for case in posted_choices(schedule)]
    priced = [time for time in times if not time.problem]
    if priced and (refused := [time for time in times if time.problem]):
        message = _("It gets no bill in: %s.") % _when(refused)
        yield Finding(_("Usual account"), f"{message} {refused[0].problem}")
    paid = {key for time in priced for key in time.usage}
    for service in SERVICES:
        charges = [each for each in schedule.book.charges if each.service == service and each.key in paid]
        if service != "other":  # which holds surcharges that come and go
            yield from _usage_findings(charges, priced, schedule)
