"""What has changed since the last schedule, other than a table's figures."""

from collections.abc import Iterator, Sequence

from tariffs.analysis.charge_words import ChargeWords
from tariffs.analysis.formula_trees import MONEY
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import magnitude, percent_change
from tariffs.engine.reading import read_signed
from tariffs.engine.tariff import REFUSAL, Charge, Fee, RateBook, Schedule
from tariffs.engine.units import PERIODS, UNITS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted
from tariffs.review.changed_settings import (
    ChangedSetting,
    changed_settings,
    formula_in_words,
    warned_settings,
)
from tariffs.review.findings import Finding
from tariffs.review.places import place_of

from .figures import LARGE_CHANGE, MOST_SEPARATE
from .one_charge import left_out_beside


def _in_quotes(words: str) -> str:
    """Unless they have quotation marks of their own."""
    return words if "“" in words else f"“{words or '—'}”"


def _from_to(name: str, was: str, now: str) -> str:
    message = _("%(what)s changes from %(was)s to %(now)s.")
    return message % {"what": name[:1].upper() + name[1:], "was": _in_quotes(was), "now": _in_quotes(now)}


def _sentences(settings: Sequence[ChangedSetting]) -> list[str]:
    return [_from_to(each.name, each.before, each.after) for each in settings if each.needs_warning]


def charge_changes(charge: Charge, before: Schedule, after: Schedule) -> Iterator[Finding]:
    place = place_of(charge, after.book)
    earlier = before.book.charge.get(charge.key)
    if earlier is None:
        message = _("This charge is new.")
        if notices := left_out_beside(charge, after.book):
            texts = "; ".join(quoted(notice.text) for notice in notices)
            message += " " + _("Are bills still right to say that these are not included: %s?") % texts
        yield Finding(place, message, charge.key, code="charge-added")
    elif changes := _sentences(changed_settings(earlier, charge, before, after)):
        message = " ".join([_("How this charge is worked out, or who pays it, has changed."), *changes])
        yield Finding(place, message, charge.key, code="charge-changed")


def _is_large(was: str, now: str) -> bool:
    if was == now:
        return False
    try:
        change = percent_change(read_signed(was), read_signed(now))
    except Unreadable:
        return True  # one of them is no plain figure
    return change is None or magnitude(change) > LARGE_CHANGE


def _amounts(label: str, book: RateBook) -> str:
    """Several fees may share a label. Blank if none has it."""
    return " / ".join(fee.amount or "—" for fee in book.fees if fee.label == label)


def _fee_changes(last: RateBook, book: RateBook) -> Iterator[Finding]:
    jumps = []
    for label in dict.fromkeys(fee.label for fee in (*book.fees, *last.fees)):
        place = place_of(Fee(label), book)
        was, now = _amounts(label, last), _amounts(label, book)
        if not was:
            yield Finding(place, _("This is new: %s.") % now, code="fees-changed")
        elif not now:
            yield Finding(place, _("This has been removed or renamed."), code="fees-changed")
        elif _is_large(was, now):
            message = _("It goes from %(was)s to %(now)s.") % {"was": was, "now": now}
            jumps.append(Finding(place, message, code="fee-jumps"))
    if len(jumps) > MOST_SEPARATE:  # so many are a new list of fees, and no mistake
        jumps = [jump._replace(code="fees-changed") for jump in jumps]
    yield from jumps


def _notice_changes(before: Schedule, after: Schedule) -> Iterator[Finding]:
    """A notice has no key. It is the same notice, however it is worded, while its settings are the same."""
    last, book = before.book, after.book
    old_settings = {warned_settings(notice) for notice in last.notices}
    new_settings = {warned_settings(notice) for notice in book.notices}
    for notice in last.notices:
        if notice.code in (REFUSAL, "not-included") and warned_settings(notice) not in new_settings:
            message = _("This has been removed, or applies to other accounts.")
            yield Finding(place_of(notice, last), message, code="notice-changed")

    old_amounts = {notice.text: notice.amount for notice in last.notices}
    for notice in book.notices:
        old_amount = old_amounts.get(notice.text, "")
        if notice.code == REFUSAL and warned_settings(notice) not in old_settings:
            message = _("This is new: these accounts will get no bill.")
            yield Finding(place_of(notice, book), message, code="notice-changed")
        elif old_amount and _is_large(old_amount, notice.amount):
            was = formula_in_words(old_amount, ChargeWords(before), MONEY)
            now = formula_in_words(notice.amount, ChargeWords(after), MONEY)
            message = _from_to(_("what it adds"), was, now)
            yield Finding(place_of(notice, book), message, code="notice-changed")


def _schedule_changes(before: Schedule, after: Schedule) -> Iterator[Finding]:
    settings = changed_settings(before, after, before, after)
    billing = [setting for setting in settings if setting.field in ("period", "unit")]
    if billing:
        message = _(
            "Billing changes to: %(period)s, in %(unit)s. Fixed charges and limits are not converted."
        )
        names = {"period": _(PERIODS[after.period].name), "unit": _(UNITS[after.unit].plural)}
        yield Finding(_("Schedule"), message % names, code="setting-changed")
    for sentence in _sentences([setting for setting in settings if setting not in billing]):
        yield Finding(_("Schedule"), sentence, code="setting-changed")


def other_changes(before: Schedule, after: Schedule) -> Iterator[Finding]:
    """All but those to the charges that `after` has."""
    last, book = before.book, after.book
    yield from _schedule_changes(before, after)
    for charge in last.charges:
        if charge.key not in book.charge:
            place, message = place_of(charge, last), _("This charge has been removed.")
            yield Finding(place, message, code="charge-removed", involves=frozenset([charge.key]))
    for question in book.questions:
        earlier = last.question.get(question.key)
        if earlier and (changes := _sentences(changed_settings(earlier, question, before, after))):
            yield Finding(place_of(question, book), " ".join(changes), code="question-changed")
    yield from _notice_changes(before, after)
    yield from _fee_changes(last, book)
