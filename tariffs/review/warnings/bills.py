"""Ordinary accounts' bills that look wrong: missing, odd, below zero, or lower or far higher than before."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import median_low
from typing import NamedTuple

from tariffs.analysis.usual_account import usual_answers
from tariffs.engine.bill import Bill
from tariffs.engine.numbers import dollars, magnitude, percent_change, signed_percent
from tariffs.engine.tariff import BILL, NOT_WATER, SERVICES, Schedule
from tariffs.engine.units import PERIODS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed
from tariffs.review.findings import Finding
from tariffs.review.places import place_of
from tariffs.review.typical_bills import (
    HALF,
    MOST_ACCOUNTS,
    Case,
    ordinary_cases,
    usual_case,
    usual_estimate,
    with_water,
)

from .figures import LARGE_CHANGE
from .services import ServiceChange

PLAUSIBLE_CENTS_A_MONTH = range(500, 30_000)
MOST_EXAMPLES = 3


class _Account(NamedTuple):
    """One ordinary account's bill under each schedule, where it has one."""

    case: Case
    before: Bill | None
    after: Bill | None


def _opening_bill(schedule: Schedule, *, is_first: bool) -> Iterator[Finding]:
    result, place = usual_estimate(schedule), _("Usual account")
    if result.bill is None:
        message = _("The estimator would open with no bill.") + " " + result.problems[0].message
        yield Finding(place, message, code="no-usual-bill")
        return
    lines = result.bill.lines
    cents = sum(line.cents for line in lines if line.charge.service not in NOT_WATER)
    monthly = cents // PERIODS[schedule.period].months
    if not is_first or monthly in PLAUSIBLE_CENTS_A_MONTH:
        return
    largest = max(lines, key=lambda line: abs(line.cents))
    # A bill that is too large comes from its largest line. One that is too small could come from any charge.
    causes = schedule.book.charge if monthly < PLAUSIBLE_CENTS_A_MONTH.start else [largest.charge.key]
    message = _("The bill comes to %(total)s, which is unusual for a home. Its largest line is %(line)s.")
    line = f"“{place_of(largest.charge, schedule.book)}”, {dollars(largest.cents)}"
    message %= {"total": dollars(cents), "line": line}
    yield Finding(place, message, code="unusual-bill", involves=frozenset(causes))


def _cases_with_a_credit(schedule: Schedule) -> list[Case]:
    """For each charge that may take something off, the usual account among those that it applies to."""
    book, usual = schedule.book, usual_case(schedule)
    cases = []
    for charge in book.charges:
        may_take_off = any("-" in source for source in charge.formulas())
        if charge.occasion == BILL and charge.applies and may_take_off:
            answers = usual_answers(schedule, paying=charge)
            chosen = {key: answers[key] for key in charge.applies if key in answers}
            name = listed(
                f"{book.question[key].label}: {book.question[key].labels[value]}"
                for key, value in chosen.items()
            )
            cases.append(usual.answering(chosen)._replace(name=name))
    return cases[:MOST_ACCOUNTS]


def _below_zero(accounts: Sequence[_Account], schedule: Schedule) -> Iterator[Finding]:
    """One warning for each charge that takes a bill below zero."""
    usual = usual_case(schedule)
    bills = [(account.case, account.after) for account in accounts]
    bills += [(case, case.under(schedule).bill) for case in _cases_with_a_credit(schedule)]
    # A discount that the usual bill can bear may still be more than a small user's.
    for case, bill in list(bills):
        has_credit = bill is not None and any(line.cents < 0 for line in bill.lines)
        if has_credit and case.answers.keys() != usual.answers.keys():
            small = with_water(case, schedule, HALF)
            bills.append((small, small.under(schedule).bill))

    blamed = set()
    for case, bill in bills:
        if bill is None or bill.cents >= 0:
            continue
        credit = min(bill.lines, key=lambda line: line.cents)
        if credit.charge.key not in blamed:
            blamed.add(credit.charge.key)
            message = _(
                "It takes %(credit)s off, which leaves a bill of %(total)s (%(account)s). "
                "Unless the utility pays that out, the bill should stop at zero."
            )
            message %= {"credit": dollars(-credit.cents), "total": dollars(bill.cents), "account": case.name}
            place = place_of(credit.charge, schedule.book)
            yield Finding(place, message, credit.charge.key, code="bill-below-zero")


def _charged_by_service(bill: Bill) -> Counter[str]:
    """Credits are left out, since a percentage off grows with every rise."""
    cents: Counter[str] = Counter()
    for line in bill.lines:
        if line.cents > 0:
            cents[line.charge.service] += line.cents
    return cents


def _cheaper_charges(old: Bill, new: Bill) -> set[str]:
    change: Counter[str] = Counter()
    for line in new.lines:
        change[line.charge.key] += line.cents
    for line in old.lines:
        change[line.charge.key] -= line.cents
    return {key for key, cents in change.items() if cents < 0}


def _edited_among(keys: set[str], before: Schedule, after: Schedule) -> set[str]:
    """Those that were edited. For one that was not, such as a tax, the edited ones that it builds on."""
    old, new = before.book.charge, after.book.charge
    edited = {key for key in old | new if old.get(key) != new.get(key)}
    found = keys & edited
    for key in keys - edited:
        found |= after.book.reach(new[key]) & edited
    return found


class _Fall(NamedTuple):
    sentence: str
    charges: set[str]  # the keys of those that come to less


def _from_to(case: Case, what: str, was: int, now: int) -> str:
    message = _("%(account)s: %(what)s goes from %(was)s to %(now)s.")
    return message % {"account": case.name, "what": what, "was": dollars(was), "now": dollars(now)}


def _falling_services(case: Case, old: Bill, new: Bill) -> dict[str, _Fall]:
    was, now = _charged_by_service(old), _charged_by_service(new)
    found = {}
    for service, name in SERVICES.items():
        if now[service] < was[service]:
            of_service = {line.charge.key for line in old.lines if line.charge.service == service}
            sentence = _from_to(case, _(name), was[service], now[service])
            found[service] = _Fall(sentence, _cheaper_charges(old, new) & of_service)
    return found


def _falling_prices(service: str, change: ServiceChange) -> _Fall | None:
    """If at least half of the service's prices fall."""
    percents, cheaper = [], set()
    for key, prices in change.prices.items():
        for pair in prices:
            if pair.was > 0:
                percents.append(pair.change or 0)
                if pair.now < pair.was:
                    cheaper.add(key)
    if not percents or median_low(percents) >= 0:
        return None
    values = {"service": _(SERVICES[service]), "percent": signed_percent(median_low(percents))}
    return _Fall(_("%(service)s: prices change by about %(percent)s.") % values, cheaper)


def _falling_bills(
    accounts: Sequence[_Account], changes: Mapping[str, ServiceChange], before: Schedule, after: Schedule
) -> Iterator[Finding]:
    if before.period != after.period:
        return  # a month's bill is rightly less than a quarter's, and the change has its own warning
    totals: dict[str, str] = {}  # a sentence for each account whose bill falls
    services: dict[str, str] = {}  # and for each service that falls
    cheaper: set[str] = set()

    for case, old, new in accounts:
        # An answer to a new question, such as for a new discount, has no earlier bill of its own.
        is_new_account = any(key not in before.book.question for key in case.answers.keys() - {"usage"})
        if old is None or new is None or is_new_account:
            continue
        if old.cents > 0 and new.cents < old.cents:
            totals[case.name] = _from_to(case, _("the bill"), old.cents, new.cents)
            cheaper |= _cheaper_charges(old, new)
        for service, fall in _falling_services(case, old, new).items():
            services.setdefault(service, fall.sentence)
            cheaper |= fall.charges

    # The ordinary accounts do not have every service, so prices are looked at too.
    for service, change in changes.items():
        if service not in services and (in_prices := _falling_prices(service, change)):
            services[service] = in_prices.sentence
            cheaper |= in_prices.charges

    if totals or services:
        yield Finding(
            _("Bills"),
            _("Some fall, compared with the rates before. Is that meant, or is an old price back?"),
            details=(*list(totals.values())[:MOST_EXAMPLES], *services.values()),
            code="bills-fall",
            figures=frozenset(totals),
            involves=frozenset(_edited_among(cheaper, before, after)),
        )


def _jumping_bills(accounts: Sequence[_Account]) -> list[Finding]:
    found = []
    for case, old, new in accounts:
        if old is None:
            continue
        if new is None:
            now = _("no bill")
        elif magnitude(percent_change(old.cents, new.cents) or 0) > LARGE_CHANGE:
            now = dollars(new.cents)
        else:
            continue
        message = _("The bill goes from %(was)s to %(now)s.") % {"was": dollars(old.cents), "now": now}
        found.append(Finding(case.name, message, code="bills-jump", figures=frozenset([case.name])))
    return found[:MOST_EXAMPLES]


def bill_warnings(
    before: Schedule | None, after: Schedule, changes: Mapping[str, ServiceChange]
) -> Iterator[Finding]:
    accounts = []
    for case in ordinary_cases(after):
        old = case.under(before).bill if before else None
        accounts.append(_Account(case, old, case.under(after).bill))
    yield from _opening_bill(after, is_first=before is None)
    yield from _below_zero(accounts, after)
    if before:
        yield from _falling_bills(accounts, changes, before, after)
        yield from _jumping_bills(accounts)
