"""Errors that keep a schedule from being loaded or published."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import islice, pairwise, product
from math import prod

from tariffs.engine.accounts import Chooser, account_for
from tariffs.engine.bill import EFFECTIVE, PLACEHOLDER
from tariffs.engine.calendar import Calendar
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.numbers import grouped
from tariffs.engine.questions import BILL_MONTH, KINDS, Question
from tariffs.engine.reading import fold, read_measure, read_month, read_number
from tariffs.engine.tariff import (
    BILL,
    CROSSINGS,
    METHODS,
    NOTICE_CODES,
    OCCASIONS,
    REFUSAL,
    ROUNDINGS,
    SERVICES,
    WORKING,
    Charge,
    Notice,
    RateBook,
    Schedule,
)
from tariffs.engine.units import BILL_UNITS, PERIODS
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed, quoted
from tariffs.review.findings import Finding
from tariffs.review.places import place_of, row_name
from tariffs.review.remembering import remembered

from .charges import setting_errors, unpaid_prices
from .formulas import NUMBER, TRUTH, check_formula
from .names import check_name

MOST_QUESTIONS, MOST_CHOICES, MOST_CHARGES = 50, 200, 400
MOST_ACCOUNTS_PER_RULE = 20_000
LONGEST_CHAIN = 8
MOST_ERRORS = 30
MOST_GAPS = 3  # that are reported for one charge


def _error(code: str, book: RateBook, rule: Charge | Notice, message: str, part: str = "") -> Finding:
    place = place_of(rule, book) + (f" ({part})" if part else "")
    return Finding(place, message, rule.key if isinstance(rule, Charge) else "", code=code)


@remembered
def errors(schedule: Schedule) -> list[Finding]:
    """Each stage relies on the one before: nothing is priced until every formula is sound."""
    found = list(_heading_errors(schedule))
    for stage in (_question_errors, _rule_errors, _chain_errors, _account_errors):
        if more := list(islice(stage(schedule), MOST_ERRORS)):
            return found + list(dict.fromkeys(more))
    return found


def is_priceable(schedule: Schedule) -> bool:
    """Whether trying a bill is safe, though it may still be refused."""
    return not any(any(stage(schedule)) for stage in (_question_errors, _rule_errors, _chain_errors))


def _heading_errors(schedule: Schedule) -> Iterator[Finding]:
    if not schedule.source.strip():
        message = _("Name the ordinance or document that these rates come from.")
        yield Finding(_("Source"), message, code="source-missing")
    if schedule.effective_to and schedule.effective_to < schedule.effective_from:
        yield Finding(_("Dates"), _("The last day is before the first day."), code="ends-before-start")


def _one_of(value: str, known: list[str]) -> None:
    if value not in known:
        raise Unreadable(
            _("%(value)s must be one of: %(known)s.") % {"value": quoted(value), "known": listed(known)}
        )


def _check_list(question: Question) -> None:
    values = [choice.value for choice in question.choices]
    if not values:
        raise Unreadable(_("List at least one choice."))
    if question.default not in ("", BILL_MONTH):
        _one_of(question.default, values)
    if question.follows_calendar and (len(question.seasons) < max(2, len(values)) or question.posted):
        raise Unreadable(
            _("A season needs two or more choices, each with its own first day, and is never posted.")
        )


def _check_number(question: Question, unit: str) -> None:
    if any(choice.starts for choice in question.choices):
        raise Unreadable(_("Only a list of choices can be a season."))
    for figure in (question.minimum, question.maximum, question.step):
        read_number(figure or "0")
    for choice in question.choices:
        read_number(choice.each)
    for answer in filter(None, (question.default, question.example)):
        question.read_number(answer, unit, unit)

    if question.months:
        if question.kind != "volume":
            raise Unreadable(_("Only an amount of water can be an average of months."))
        question.average([1] * len(question.months))
        read_month(question.average_applies_from or "1")
    elif question.average_drop_highest or question.average_drop_lowest or question.average_applies_from:
        raise Unreadable(_("Say which months are averaged."))


def check_question(question: Question, unit: str) -> None:
    check_name(question.key)
    _one_of(question.kind, list(KINDS))
    values = [choice.value for choice in question.choices]
    if len(values) > MOST_CHOICES:
        raise Unreadable(_("A question can have at most %d choices.") % MOST_CHOICES)
    are_distinct = len(set(map(fold, values))) == len(values)
    if not are_distinct or not all(re.fullmatch(r"[^|,\n]{1,100}", value) for value in values):
        raise Unreadable(_("Each choice needs its own short value, without commas or bars."))
    if question.key == "usage" and question.kind != "volume":
        raise Unreadable(_("The question named “usage” must be an amount of water."))
    if question.is_choice:
        _check_list(question)
    else:
        _check_number(question, unit)


def _schedule_error(schedule: Schedule) -> Finding | None:
    book, place = schedule.book, _("Schedule")
    try:
        _one_of(schedule.period, list(PERIODS))
        _one_of(schedule.unit, list(BILL_UNITS))
        _one_of(schedule.crossing, list(CROSSINGS))
        _one_of(schedule.rounding, list(ROUNDINGS))
        if schedule.reading_unit and not read_measure(schedule.reading_unit):
            message = _("%s is not an amount of water. Write what one count is like 10 cf or 100 gallons.")
            raise Unreadable(message % quoted(schedule.reading_unit))
    except Unreadable as error:
        return Finding(place, str(error), code="schedule-invalid")
    if len(book.questions) > MOST_QUESTIONS or len(book.rules) > MOST_CHARGES:
        message = _(
            "A schedule can have at most %(questions)d questions, and %(charges)d charges and notices."
        )
        message %= {"questions": MOST_QUESTIONS, "charges": MOST_CHARGES}
        return Finding(place, message, code="schedule-too-large")
    if BILL not in book.occasions:
        return Finding(place, _("Add at least one charge that is on every bill."), code="no-charges")
    return None


def _question_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    if schedule_error := _schedule_error(schedule):
        yield schedule_error
    if schedule.unit not in BILL_UNITS:
        return  # no amount of water can be read
    names = Counter([question.key for question in book.questions] + [charge.key for charge in book.charges])
    for name, count in names.items():
        if count > 1:
            yield Finding(name, _("Two questions or charges have this name."), code="name-repeated")
    for question in book.questions:
        try:
            check_question(question, schedule.unit)
        except Unreadable as error:
            yield Finding(place_of(question, book), str(error), code="question-invalid")


def _check_choices(key: str, values: Sequence[str], book: RateBook) -> None:
    _one_of(key, [question.key for question in book.choice_questions])
    question = book.question[key]
    for value in values:
        if value not in question.labels:
            message = _("%(value)s must be one of the choices of %(question)s: %(known)s.")
            names = {"value": quoted(value), "question": quoted(question.label)}
            raise Unreadable(message % (names | {"known": listed(map(question.short, question.labels))}))


def _check_placeholders(text: str, book: RateBook) -> None:
    for name in PLACEHOLDER.findall(text):
        _one_of(name, [*(question.key for question in book.choice_questions), EFFECTIVE])


def _check_notice(notice: Notice, book: RateBook) -> None:
    _one_of(notice.code, [*NOTICE_CODES, REFUSAL])
    _one_of(notice.occasion or BILL, list(OCCASIONS))
    if notice.question:
        _one_of(notice.question, list(book.question))
    if notice.amount and notice.code != "not-included":
        raise Unreadable(_("Only a notice of something not included can have an amount."))
    for key, values in notice.applies.items():
        _check_choices(key, values, book)
    _check_placeholders(notice.text, book)


def _check_charge(charge: Charge, book: RateBook) -> None:
    check_name(charge.key)
    _one_of(charge.service, list(SERVICES))
    _one_of(charge.occasion, [*OCCASIONS, WORKING])
    _one_of(charge.method, list(METHODS))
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


def _rule_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    for rule in book.rules:
        try:
            if isinstance(rule, Notice):
                _check_notice(rule, book)
            else:
                _check_charge(rule, book)
        except Unreadable as error:
            code = "notice-invalid" if isinstance(rule, Notice) else "charge-invalid"
            yield _error(code, book, rule, str(error))
            continue
        for part, source, kind in _formulas(rule, book):
            try:
                if source:
                    check_formula(source, book, kind)
            except Unreadable as error:
                yield _error("formula-invalid", book, rule, str(error), part)


def _order_errors(charge: Charge, book: RateBook) -> Iterator[Finding]:
    for row in charge.rows:
        limits = [formula(tier.up_to).constant for tier in row.tiers if tier.up_to]
        known = [0, *(limit for limit in limits if limit is not None)]
        for lower, upper in pairwise(known):
            if upper <= lower:
                message = _("The tiers are out of order: a limit of %(upper)s follows %(lower)s.")
                message %= {"upper": grouped(upper), "lower": grouped(lower)}
                yield _error(
                    "tiers-out-of-order", book, charge, message, row_name(charge, book.question, row)
                )


def _chain_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    uses = {}
    for charge in book.charges:
        names = {name for source in charge.formulas() for name in formula(source).names}
        uses[charge.key] = names & book.charge.keys()
    depth: dict[str, int] = {}
    try:
        for key in TopologicalSorter(uses).static_order():
            depth[key] = 1 + max((depth[name] for name in uses[key]), default=0)
            if depth[key] == LONGEST_CHAIN + 1:
                message = _("Charges can build on each other %d deep.") % LONGEST_CHAIN
                yield _error("chain-too-deep", book, book.charge[key], message)
    except CycleError as cycle:
        circle = [book.charge[key] for key in cycle.args[1]]
        message = _("These depend on each other: %s.") % " → ".join(place_of(each, book) for each in circle)
        yield _error("charges-in-circle", book, circle[0], message)
    for rule in book.rules:
        if prod(map(len, _options(rule, book).values())) > MOST_ACCOUNTS_PER_RULE:
            message = _("This depends on over %s combinations of choices.") % grouped(MOST_ACCOUNTS_PER_RULE)
            yield _error("too-many-combinations", book, rule, message)


def _account_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    for charge in book.charges:
        in_settings = list(setting_errors(charge, schedule))
        yield from in_settings
        if not in_settings:
            yield from unpaid_prices(charge, book)
        yield from _order_errors(charge, book)
        if charge.occasion != WORKING:
            yield from islice(_gaps_in_any_month(schedule, charge), MOST_GAPS)
    for question, value in unbilled_choices(schedule):
        # Another answer, such as a fire line's size, may yet bring a charge.
        if not any(value in each.applies.get(question.key, [value]) for each in _on_bills(book)):
            message = _("No charge applies to the choice %s.") % quoted(question.labels[value])
            yield Finding(place_of(question, book), message, code="choice-unbilled")


def _on_bills(book: RateBook) -> list[Charge]:
    return [charge for charge in book.charges if charge.occasion == BILL]


def _surely_billed(question: Question, charges: Sequence[Charge], book: RateBook) -> set[str]:
    """The choices that bring one of these charges when every other question has its default."""
    values: set[str] = set()
    for charge in charges:
        others = [key for key in charge.applies if key != question.key]
        if all(book.question[key].default in charge.applies[key] for key in others):
            values.update(charge.applies.get(question.key, question.labels))
    return values


def unbilled_choices(schedule: Schedule) -> Iterator[tuple[Question, str]]:
    """Choices that are offered, but with the usual other answers bring no charge except a tax on nothing."""
    book, opening = schedule.book, Calendar.on(schedule.effective_from, schedule)
    charges = [charge for charge in _on_bills(book) if "subtotal" not in charge.quantity.lower()]
    keys = {charge.key for charge in charges}
    for question in book.choice_questions:
        # Trying a choice prices a whole bill, so only those in doubt are tried.
        billed = _surely_billed(question, charges, book)
        for value in question.labels:
            if value == "none" or value in billed:
                continue
            account = account_for(schedule, BILL, opening, {question.key: value})
            is_billed = any(isinstance(rule, Charge) and rule.key in keys for rule in account.rules)
            if question.key in account.asked and not account.refused and not is_billed:
                yield question, value


def _options(rule: Charge | Notice, book: RateBook) -> dict[str, tuple[str, ...]]:
    reach = book.reach(rule)
    return {
        question.key: rule.applies.get(question.key, tuple(question.labels))
        for question in book.choice_questions
        if question.key in reach
    }


def _gaps_in_any_month(schedule: Schedule, charge: Charge) -> Iterator[Finding]:
    opening = Calendar.on(schedule.effective_from, schedule)
    goes_by_month = "month" in schedule.book.reach(charge) and "month" not in schedule.book.question
    for month in range(1, 13) if goes_by_month else [opening.month]:
        yield from _gaps(schedule, charge, opening._replace(month=month))


def _gaps(schedule: Schedule, charge: Charge, calendar: Calendar) -> Iterator[Finding]:
    """Prices one charge for every combination of the choices that it depends on."""
    book = schedule.book
    chooser = Chooser(schedule, charge.occasion, calendar, refusals_only=True)
    options = _options(charge, book)
    # A run that priced proves every account that agrees with it on the answers that it read.
    proven: dict[tuple[str, ...], set[tuple[str, ...]]] = {}
    for values in product(*options.values()):
        fixed = dict(zip(options, values, strict=True))
        if any(tuple(fixed[key] for key in keys) in answers for keys, answers in proven.items()):
            continue
        run = chooser.trial(chooser.starting_choices | fixed).apply([charge])
        if not run.rule_problems:
            read = tuple(key for key in options if key in run.asked)
            proven.setdefault(read, set()).add(tuple(fixed[key] for key in read))
        for failure in run.rule_problems:
            if failure.gap_in and failure.gap_in.has_gaps:
                continue  # left out on purpose
            if chooser.obstacle(fixed):
                continue  # a notice refuses these accounts anyway
            if failure.gap_in:
                advice = _("Add the row, or tick “some choices have no rate” on the charge.")
                yield _error("rate-missing", book, failure.gap_in, f"{failure.problem.message} {advice}")
            else:
                yield _error("charge-fails", book, charge, failure.problem.message)
