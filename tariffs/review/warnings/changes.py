"""What has changed since the last schedule, other than a table's figures."""

from collections.abc import Iterator

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.numbers import magnitude, percent_change
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_measure, read_month, read_signed
from tariffs.engine.tariff import (
    CROSSINGS,
    METHODS,
    REFUSAL,
    ROUNDINGS,
    Charge,
    Fee,
    Notice,
    RateBook,
    Schedule,
)
from tariffs.engine.units import PERIODS
from tariffs.engine.words import MONTHS, listed, quoted
from tariffs.engine.words import gettext as _
from tariffs.review.findings import Finding
from tariffs.review.places import place_of

from .figures import LARGE_CHANGE
from .first_entry import left_out_beside


def _from_to(what: str, was: str, now: str) -> str:
    message = _("%(what)s changes from “%(was)s” to “%(now)s”.")
    return message % {"what": what, "was": was or "—", "now": now or "—"}


def _rules(charge: Charge) -> dict[str, str]:
    """Each in one spelling, so that spelling it another way is no change."""

    def written(source: str) -> str:
        return source and formula(source).tree.write()

    return {
        _("The quantity"): written(charge.quantity),
        _("What the price is per"): charge.measure.name if charge.measure else charge.per,
        _("The method"): _(METHODS[charge.method]),
        _("The condition"): written(charge.condition),
        _("Who pays"): "; ".join(
            f"{key}: {listed(sorted(each))}" for key, each in sorted(charge.applies.items())
        ),
        _("What multiplies the limits"): written(charge.limits_times),
        _("The occasion"): charge.occasion,
        _("The service"): charge.service,
    }


def charge_change(before: Charge | None, charge: Charge, book: RateBook) -> str:
    if before is None:
        notices = "; ".join(quoted(notice.text) for notice in left_out_beside(charge, book))
        question = _("Are bills still right to say that these are not included: %s?") % notices
        return _("This charge is new.") + f" {question}" * bool(notices)
    was, now = _rules(before), _rules(charge)
    changes = [_from_to(what, was[what], now[what]) for what in now if was[what] != now[what]]
    return " ".join([_("How this charge is worked out, or who pays it, has changed."), *changes]) * bool(
        changes
    )


def _is_large(was: str, now: str) -> bool:
    try:
        change = percent_change(read_signed(was), read_signed(now))
    except Unreadable:
        return was != now
    return was != now and (change is None or magnitude(change) > LARGE_CHANGE)


def _fees(last: RateBook, book: RateBook) -> Iterator[tuple[str, str, str]]:
    for label in dict.fromkeys(fee.label for fee in (*book.fees, *last.fees)):
        was, now = (
            " / ".join(fee.amount or "—" for fee in each.fees if fee.label == label) for each in (last, book)
        )
        yield place_of(Fee(label), book), was, now


def fee_jumps(last: RateBook, book: RateBook) -> Iterator[Finding]:
    for place, was, now in _fees(last, book):
        if was and now and _is_large(was, now):
            yield Finding(place, _("It goes from %(was)s to %(now)s.") % {"was": was, "now": now})


def _notices(last: RateBook, book: RateBook) -> Iterator[Finding]:
    def reach(notice: Notice) -> tuple[object, ...]:
        return notice.code, notice.applies, notice.condition

    for notice in last.notices:
        if notice.code in (REFUSAL, "not-included") and reach(notice) not in map(reach, book.notices):
            yield Finding(place_of(notice, last), _("This has been removed, or applies to other accounts."))
    amounts = {notice.text: notice.amount for notice in last.notices}
    for notice in book.notices:
        if notice.code == REFUSAL and reach(notice) not in map(reach, last.notices):
            yield Finding(place_of(notice, book), _("This is new: these accounts will get no bill."))
        elif amounts.get(notice.text) and _is_large(amounts[notice.text], notice.amount):
            yield Finding(
                place_of(notice, book), _from_to(_("What it adds"), amounts[notice.text], notice.amount)
            )


def _settings(question: Question) -> dict[str, str]:
    takes_over = question.average_applies_from and _(MONTHS[read_month(question.average_applies_from) - 1])
    starts = (f"{value} {_(MONTHS[month - 1])} {day}" for (month, day), value in question.seasons.items())
    lowest, highest = question.dropped
    return {
        _("Its default"): question.default,
        _("Its kind"): question.kind,
        _("Whether staff post it"): _("yes") if question.posted else _("no"),
        _("When each season starts"): listed(starts),
        _("Which months are averaged"): listed(_(MONTHS[month - 1]) for month in question.months),
        _("How many of the lowest months are left out"): str(lowest),
        _("How many of the highest months are left out"): str(highest),
        _("The month in which a new average takes over"): takes_over,
    }


def _question(before: Question, question: Question) -> Iterator[str]:
    amounts = {choice.value: choice.each for choice in before.choices}
    for choice in question.choices:
        if amounts.get(choice.value, choice.each) != choice.each:
            what = _("The amount for “%s”") % question.labels[choice.value]
            yield _from_to(what, amounts[choice.value], choice.each)
    was, now = _settings(before), _settings(question)
    yield from (_from_to(what, was[what], now[what]) for what in now if was[what] != now[what])


def _heading(schedule: Schedule) -> dict[str, str]:
    count = read_measure(schedule.reading_unit)
    return {
        _("The rule for a period that crosses a change"): _(CROSSINGS[schedule.crossing]),
        _("Rounding to the cent"): _(ROUNDINGS[schedule.rounding]),
        _("One count of a meter reading"): count.name if count else "",
    }


def other_changes(before: Schedule, after: Schedule) -> Iterator[Finding]:
    last, book = before.book, after.book
    if (before.period, before.unit) != (after.period, after.unit):
        message = _(
            "Billing changes to: %(period)s, in %(unit)s. Fixed charges and limits are not converted."
        )
        yield Finding(_("Schedule"), message % {"period": _(PERIODS[after.period].name), "unit": after.unit})
    old, new = _heading(before), _heading(after)
    yield from (
        Finding(_("Schedule"), _from_to(what, old[what], new[what])) for what in new if old[what] != new[what]
    )
    for charge in last.charges:
        if charge.key not in book.charge:
            yield Finding(place_of(charge, last), _("This charge has been removed."))
    for question in book.questions:
        if said := " ".join(_question(last.question.get(question.key, question), question)):
            yield Finding(place_of(question, book), said)
    yield from _notices(last, book)
    for place, was, now in _fees(last, book):
        if not (was and now):
            yield Finding(
                place, _("This is new: %s.") % now if now else _("This has been removed or renamed.")
            )
