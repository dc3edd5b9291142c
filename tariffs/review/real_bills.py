"""What real bills say about a schedule: a cent or two off is a warning, and more is an error."""

from collections.abc import Iterator
from dataclasses import replace

from tariffs.analysis.real_bills import Proof, neighbours, placed, proofs, prove
from tariffs.engine.numbers import dollars
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.tariff import CROSSINGS, ROUNDINGS, RealBill, Schedule
from tariffs.engine.units import UNITS
from tariffs.engine.utility import Utility
from tariffs.engine.words import gettext as _
from tariffs.engine.words import long_date

from .findings import REAL_BILLS, Finding
from .places import place_of
from .unproved import unproved_prices

MOST_REAL_BILLS = 100


def _labels(schedule: Schedule) -> dict[str, str]:
    dates = {"start": _("Previous reading"), "end": _("Latest reading"), "date": _("Date"), "unit": _("Unit")}
    return {key: question.label for key, question in schedule.book.question.items()} | dates


def described(real: RealBill, schedule: Schedule) -> list[str]:
    """Its answers in the words of the form, and in its order."""
    labels, found = _labels(schedule), []
    for key in dict.fromkeys([*labels, *sorted(real.answers)]):
        text = real.answers.get(key)
        if not text:
            continue
        question = schedule.book.question.get(key)
        if question and question.is_choice:
            value = question.find(text[:LONGEST_VALUE])
            text = question.labels[value] if value else text
        elif question and question.kind == "volume" and text[-1].isdigit() and "unit" not in real.answers:
            text += f" {_(UNITS[schedule.unit].plural)}"
        found.append(f"{labels.get(key, key)}: {text}")
    return found


def _remedy(proof: Proof, utility: Utility, schedule: Schedule) -> str:
    """Staff seldom know how their billing system rounds or splits a period. Their bills do."""
    others = [(replace(schedule, rounding=option), words) for option, words in ROUNDINGS.items()]
    others += [(replace(schedule, crossing=option), words) for option, words in CROSSINGS.items()]
    for other, words in others:
        if not other.same_as(schedule) and prove(utility, other, proof.real).matches:
            return _("It would match with this setting of the schedule: “%s”.") % _(words)
    return ""


def verdict(proof: Proof, utility: Utility, schedule: Schedule) -> str:
    if proof.ours is None or proof.printed is None:
        labels = _labels(schedule)
        return " ".join(
            f"{labels[field]}: {text}" if field in labels and labels[field] not in text else text
            for field, text in proof.problems
        )
    if proof.matches:
        return _("These rates give the printed total, to the cent.")
    message = (
        _("It prints %(printed)s, but these rates give %(ours)s, which is %(gap)s more.")
        if proof.ours > proof.printed
        else _("It prints %(printed)s, but these rates give %(ours)s, which is %(gap)s less.")
    )
    figures = {"printed": proof.printed, "ours": proof.ours, "gap": abs(proof.ours - proof.printed)}
    said = message % {name: dollars(cents) for name, cents in figures.items()}
    return f"{said} {_remedy(proof, utility, schedule)}".strip()


def _finding(code: str, proof: Proof, utility: Utility, schedule: Schedule) -> Finding:
    place = place_of(proof.real, schedule.book)
    return Finding(place, verdict(proof, utility, schedule), page=REAL_BILLS, code=code)


def real_bill_errors(utility: Utility, schedule: Schedule) -> list[Finding]:
    """For a priceable schedule. The utility supplies its neighbours and the posted rates."""
    if len(schedule.book.real_bills) > MOST_REAL_BILLS:
        message = _("A schedule can have at most %d real bills.") % MOST_REAL_BILLS
        return [Finding(_("Real bills"), message, page=REAL_BILLS, code="too-many-real-bills")]
    wrong = [proof for proof in proofs(utility, schedule) if not proof.matches and not proof.is_near]
    return [_finding("real-bill-differs", proof, utility, schedule) for proof in wrong]


def real_bill_warnings(utility: Utility, before: Schedule | None, after: Schedule) -> Iterator[Finding]:
    found, place = proofs(utility, after), _("Real bills")
    for proof in found:
        if proof.is_near:
            yield _finding("real-bill-near", proof, utility, after)

    # What a bill leaves unproved is known only once it matches: it may be for another account than was typed.
    all_match = all(proof.matches for proof in found)
    if all_match and (prices := unproved_prices(after, found, before)):
        message = _(
            "No real bill pays these prices, so a mistake in one would not show. "
            "Add a bill that does, or read each against the document."
        )
        yield Finding(place, message, page=REAL_BILLS, details=tuple(prices), code="prices-unproved")

    if before is None and not after.book.real_bills:
        message = _(
            "No real bill has been entered, and there are no earlier rates to compare with. "
            "Two or three real bills are the surest check that these rates are right."
        )
        yield Finding(place, message, page=REAL_BILLS, code="no-real-bill")

    if before and before.effective_from == after.effective_from:
        kept = [real.answers for real in after.book.real_bills]
        for real in before.book.real_bills:
            if real.answers not in kept:
                message = _("This has been removed, or its answers have changed.")
                yield Finding(place_of(real, before.book), message, page=REAL_BILLS, code="real-bill-removed")
    yield from _spoiled(placed(utility, after), before, after)


def _spoiled(utility: Utility, before: Schedule | None, after: Schedule) -> Iterator[Finding]:
    """The neighbours' real bills that match today, and would not with `after` in place."""
    today = replace(utility, schedules=tuple(each for each in utility.schedules if each is not after))
    today = placed(today, before) if before else today
    for other in neighbours(utility, after):
        for real in other.book.real_bills:
            if not prove(utility, other, real).matches and prove(today, other, real).matches:
                message = _("This bill, entered with the rates of %s, would no longer match.")
                message %= long_date(other.effective_from)
                yield Finding(place_of(real, other.book), message, code="real-bill-spoiled")
