"""Whether each charge and notice is well formed, and names only what the schedule has. Nothing is priced."""

from collections.abc import Iterator, Sequence

from tariffs.engine.bill import EFFECTIVE, PLACEHOLDER
from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import (
    BILL,
    METHODS,
    NOTICE_CODES,
    OCCASIONS,
    REFUSAL,
    SERVICES,
    WORKING,
    Charge,
    Notice,
    RateBook,
    Schedule,
)
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, quoted
from tariffs.review.findings import Finding
from tariffs.review.places import place_of, row_name

from .formulas import NUMBER, TRUTH, check_formula
from .names import check_name, require_one_of


def error_about(code: str, book: RateBook, rule: Charge | Notice, message: str, part: str = "") -> Finding:
    place = place_of(rule, book) + (f" ({part})" if part else "")
    return Finding(place, message, rule.key if isinstance(rule, Charge) else "", code=code)


def _check_choices(key: str, values: Sequence[str], book: RateBook) -> None:
    require_one_of(key, [question.key for question in book.choice_questions])
    question = book.question[key]
    for value in values:
        if value not in question.labels:
            message = _("%(value)s must be one of the choices of %(question)s: %(known)s.")
            names = {"value": quoted(value), "question": quoted(question.label)}
            raise Unreadable(message % (names | {"known": listed(map(question.short, question.labels))}))


def _check_placeholders(text: str, book: RateBook) -> None:
    for name in PLACEHOLDER.findall(text):
        require_one_of(name, [*(question.key for question in book.choice_questions), EFFECTIVE])


def _check_notice(notice: Notice, book: RateBook) -> None:
    require_one_of(notice.code, [*NOTICE_CODES, REFUSAL])
    require_one_of(notice.occasion or BILL, list(OCCASIONS))
    if notice.question:
        require_one_of(notice.question, list(book.question))
    if notice.amount and notice.code != "not-included":
        raise Unreadable(_("Only a notice of something not included can have an amount."))
    for key, values in notice.applies.items():
        _check_choices(key, values, book)
    _check_placeholders(notice.text, book)


def _check_charge(charge: Charge, book: RateBook) -> None:
    check_name(charge.key)
    require_one_of(charge.service, list(SERVICES))
    require_one_of(charge.occasion, [*OCCASIONS, WORKING])
    require_one_of(charge.method, list(METHODS))
    if not charge.rows or any(len(row.choices) != len(charge.by) for row in charge.rows):
        raise Unreadable(_("Fill in this charge's table of rates."))
    if not charge.pricing.has_tiers and any(row.tiers[0].up_to for row in charge.rows):
        raise Unreadable(_("The table has tiers, but the charge is set to one price."))
    for key, values in charge.applies.items():
        _check_choices(key, values, book)
    for row in charge.rows:
        for key, values in zip(charge.by, row.choices, strict=True):
            _check_choices(key, values, book)
    _check_placeholders(charge.label + charge.explanation + charge.citation, book)


def _formulas(rule: Charge | Notice, book: RateBook) -> Iterator[tuple[str, str, str]]:
    """Where each is, its text, and what it must come to. One that is required and missing is a space."""
    yield _("only when"), rule.condition, TRUTH
    if isinstance(rule, Notice):
        yield _("what it adds"), rule.amount, NUMBER
        return
    yield _("quantity"), rule.quantity or " ", NUMBER
    yield _("minimum"), rule.minimum, NUMBER
    yield _("multiply limits by"), rule.limits_times, NUMBER
    for row in rule.rows:
        name = row_name(rule, book.question, row) or _("rates")
        for tier in row.tiers:
            yield name, tier.up_to, NUMBER
            yield name, tier.price or " ", NUMBER


def rule_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    for rule in book.rules:
        try:
            if isinstance(rule, Notice):
                _check_notice(rule, book)
            else:
                _check_charge(rule, book)
        except Unreadable as error:
            code = "notice-invalid" if isinstance(rule, Notice) else "charge-invalid"
            yield error_about(code, book, rule, str(error))
            continue
        for part, source, kind in _formulas(rule, book):
            try:
                if source:
                    check_formula(source, book, kind)
            except Unreadable as error:
                yield error_about("formula-invalid", book, rule, str(error), part)
