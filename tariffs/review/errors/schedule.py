"""Errors that keep a schedule from being loaded or published."""

import re
from collections import Counter
from collections.abc import Iterator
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

from .charges import charge_errors
from .formulas import NUMBER, TRUTH, check_formula
from .names import check_name

MOST_QUESTIONS, MOST_CHOICES, MOST_CHARGES = 50, 200, 400
MOST_ACCOUNTS_PER_RULE = 20_000
LONGEST_CHAIN = 8
MOST_ERRORS = 30


def _finding(book: RateBook, rule: Charge | Notice, message: str, part: str = "") -> Finding:
    place = place_of(rule, book) + (f" ({part})" if part else "")
    return Finding(place, message, rule.key if isinstance(rule, Charge) else "")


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
        yield Finding(_("Source"), _("Name the ordinance or document that these rates come from."))
    if schedule.effective_to and schedule.effective_to < schedule.effective_from:
        yield Finding(_("Dates"), _("The last day is before the first day."))


def _one_of(value: str, known: list[str]) -> None:
    if value not in known:
        raise Unreadable(
            _("%(value)s must be one of: %(known)s.") % {"value": quoted(value), "known": listed(known)}
        )


def check_question(question: Question, unit: str) -> None:
    check_name(question.key)
    _one_of(question.kind, list(KINDS))
    values = [choice.value for choice in question.choices]
    if len(values) > MOST_CHOICES:
        raise Unreadable(_("A question can have at most %d choices.") % MOST_CHOICES)
    if len(set(map(fold, values))) < len(values) or not all(
        re.fullmatch(r"[^|,\n]{1,100}", v) for v in values
    ):
        raise Unreadable(_("Each choice needs its own short value, without commas or bars."))
    if question.key == "usage" and question.kind != "volume":
        raise Unreadable(_("The question named “usage” must be an amount of water."))
    if question.is_choice:
        if not values:
            raise Unreadable(_("List at least one choice."))
        if question.default not in ("", BILL_MONTH):
            _one_of(question.default, values)
        if question.follows_calendar and (len(question.seasons) < max(2, len(values)) or question.posted):
            raise Unreadable(
                _("A season needs two or more choices, each with its own first day, and is never posted.")
            )
        return
    if any(choice.starts for choice in question.choices):
        raise Unreadable(_("Only a list of choices can be a season."))
    for figure in (question.minimum, question.maximum, question.step):
        read_number(figure or "0")
    for choice in question.choices:
        read_number(choice.each)
    for answer in filter(None, (question.default, question.example)):
        question.read_number(answer, unit, unit)
    if question.months and question.kind != "volume":
        raise Unreadable(_("Only an amount of water can be an average of months."))
    if not question.months and (
        question.average_drop_highest or question.average_drop_lowest or question.average_applies_from
    ):
        raise Unreadable(_("Say which months are averaged."))
    question.average([1] * max(1, len(question.months)))
    read_month(question.average_applies_from or "1")


def _question_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    try:
        _one_of(schedule.period, list(PERIODS))
        _one_of(schedule.unit, list(BILL_UNITS))
        _one_of(schedule.crossing, list(CROSSINGS))
        _one_of(schedule.rounding, list(ROUNDINGS))
        if schedule.reading_unit and not read_measure(schedule.reading_unit):
            message = _("%s is not an amount of water. Write what one count is like 10 cf or 100 gallons.")
            raise Unreadable(message % quoted(schedule.reading_unit))
        if len(book.questions) > MOST_QUESTIONS or len(book.charges) + len(book.notices) > MOST_CHARGES:
            message = _(
                "A schedule can have at most %(questions)d questions, and %(charges)d charges and notices."
            )
            raise Unreadable(message % {"questions": MOST_QUESTIONS, "charges": MOST_CHARGES})
        if BILL not in book.occasions:
            raise Unreadable(_("Add at least one charge that is on every bill."))
    except Unreadable as error:
        yield Finding(_("Schedule"), str(error))
        if schedule.unit not in BILL_UNITS:
            return
    names = Counter([question.key for question in book.questions] + [charge.key for charge in book.charges])
    for name, count in names.items():
        if count > 1:
            yield Finding(name, _("Two questions or charges have this name."))
    for question in book.questions:
        try:
            check_question(question, schedule.unit)
        except Unreadable as error:
            yield Finding(place_of(question, book), str(error))


def _check_settings(rule: Charge | Notice, book: RateBook) -> None:
    choice_keys = [question.key for question in book.choice_questions]
    if isinstance(rule, Notice):
        _one_of(rule.code, [*NOTICE_CODES, REFUSAL])
        _one_of(rule.occasion or BILL, list(OCCASIONS))
        if rule.question:
            _one_of(rule.question, list(book.question))
        if rule.amount and rule.code != "not-included":
            raise Unreadable(_("Only a notice of something not included can have an amount."))
        words, used = rule.text, list(rule.applies.items())
    else:
        check_name(rule.key)
        _one_of(rule.service, list(SERVICES))
        _one_of(rule.occasion, [*OCCASIONS, WORKING])
        _one_of(rule.method, list(METHODS))
        if not rule.rows or any(len(row.choices) != len(rule.by) for row in rule.rows):
            raise Unreadable(_("Fill in this charge's table of rates."))
        if not rule.pricing.has_tiers and any(row.tiers[0].up_to for row in rule.rows):
            raise Unreadable(_("The table has tiers, but the charge is set to one price."))
        words = rule.label + rule.explanation + rule.citation
        used = [
            *rule.applies.items(),
            *(pair for row in rule.rows for pair in zip(rule.by, row.choices, strict=True)),
        ]
    for key, values in used:
        _one_of(key, choice_keys)
        for value in values:
            _one_of(value, list(book.question[key].labels))
    for name in PLACEHOLDER.findall(words):
        _one_of(name, [*choice_keys, EFFECTIVE])


def _rule_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    for rule in book.rules:
        try:
            _check_settings(rule, book)
        except Unreadable as error:
            yield _finding(book, rule, str(error))
            continue
        formulas = [(_("only when"), rule.condition, TRUTH)]
        if isinstance(rule, Notice):
            formulas.append((_("what it adds"), rule.amount, NUMBER))
        else:
            formulas += [(_("quantity"), rule.quantity or " ", NUMBER), (_("minimum"), rule.minimum, NUMBER)]
            formulas.append((_("multiply limits by"), rule.limits_times, NUMBER))
            for row in rule.rows:
                name = row_name(rule, book.question, row) or _("rates")
                formulas += [
                    (name, cell, NUMBER) for tier in row.tiers for cell in (tier.up_to, tier.price or " ")
                ]
        for part, source, kind in formulas:
            try:
                if source:
                    check_formula(source, book, kind)
            except Unreadable as error:
                yield _finding(book, rule, str(error), part)


def _order_errors(charge: Charge, book: RateBook) -> Iterator[Finding]:
    for row in charge.rows:
        limits = [formula(tier.up_to).constant for tier in row.tiers if tier.up_to]
        known = [0, *(limit for limit in limits if limit is not None)]
        for lower, upper in pairwise(known):
            if upper <= lower:
                message = _("The tiers are out of order: a limit of %(upper)s follows %(lower)s.")
                message %= {"upper": grouped(upper), "lower": grouped(lower)}
                yield _finding(book, charge, message, row_name(charge, book.question, row))


def _chain_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    uses = {
        charge.key: {name for source in charge.formulas() for name in formula(source).names}
        & book.charge.keys()
        for charge in book.charges
    }
    depth: dict[str, int] = {}
    try:
        for key in TopologicalSorter(uses).static_order():
            depth[key] = 1 + max((depth[name] for name in uses[key]), default=0)
            if depth[key] == LONGEST_CHAIN + 1:
                yield _finding(
                    book, book.charge[key], _("Charges can build on each other %d deep.") % LONGEST_CHAIN
                )
    except CycleError as cycle:
        circle = cycle.args[1]
        yield _finding(
            book, book.charge[circle[0]], _("These depend on each other: %s.") % " → ".join(circle)
        )
    for rule in book.rules:
        if prod(map(len, _options(rule, book).values())) > MOST_ACCOUNTS_PER_RULE:
            yield _finding(
                book,
                rule,
                _("This depends on over %s combinations of choices.") % grouped(MOST_ACCOUNTS_PER_RULE),
            )


def _account_errors(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    opening = Calendar.on(schedule.effective_from, schedule)
    for charge in book.charges:
        yield from (_finding(book, charge, message) for message in charge_errors(charge, schedule))
        yield from _order_errors(charge, book)
        if charge.occasion != WORKING:
            months = range(1, 13) if "month" in book.reach(charge) - book.question.keys() else [opening.month]
            gaps = (gap for month in months for gap in _gaps(schedule, charge, opening._replace(month=month)))
            yield from islice(gaps, 3)
    for question, value in unbilled_choices(schedule):
        # Another answer, such as a fire line's size, may yet bring a charge.
        if not any(value in each.applies.get(question.key, [value]) for each in _on_bills(book)):
            message = _("No charge applies to the choice %s.") % quoted(question.labels[value])
            yield Finding(place_of(question, book), message)


def _on_bills(book: RateBook) -> list[Charge]:
    return [charge for charge in book.charges if charge.occasion == BILL]


def unbilled_choices(schedule: Schedule) -> Iterator[tuple[Question, str]]:
    """Choices that are offered, but with the usual other answers bring no charge except a tax on nothing."""
    opening = Calendar.on(schedule.effective_from, schedule)
    own = {charge.key for charge in _on_bills(schedule.book) if "subtotal" not in charge.quantity.lower()}
    for question in schedule.book.choice_questions:
        for value in (each for each in question.labels if each != "none"):
            account = account_for(schedule, BILL, opening, {question.key: value})
            is_billed = any(isinstance(rule, Charge) and rule.key in own for rule in account.rules)
            if question.key in account.asked and not account.refused and not is_billed:
                yield question, value


def _options(rule: Charge | Notice, book: RateBook) -> dict[str, tuple[str, ...]]:
    reach = book.reach(rule)
    return {
        question.key: rule.applies.get(question.key, tuple(question.labels))
        for question in book.choice_questions
        if question.key in reach
    }


def _gaps(schedule: Schedule, charge: Charge, calendar: Calendar) -> Iterator[Finding]:
    """Prices one charge for every combination of the choices that it depends on."""
    book = schedule.book
    chooser = Chooser(schedule, charge.occasion, calendar, refusals_only=True)
    options = _options(charge, book)
    # A run that priced proves every account that agrees with it on the answers that it read.
    proven: dict[tuple[str, ...], set[tuple[str, ...]]] = {}
    for values in product(*options.values()):
        fixed = dict(zip(options, values, strict=True))
        if any(tuple(map(fixed.__getitem__, keys)) in seen for keys, seen in proven.items()):
            continue
        run = chooser.trial(chooser.starting_choices | fixed).apply([charge])
        if not run.failures:
            read = tuple(key for key in options if key in run.asked)
            proven.setdefault(read, set()).add(tuple(fixed[key] for key in read))
        for failure in run.failures:
            intended = failure.gap_in is not None and failure.gap_in.has_gaps
            if not intended and chooser.obstacle(fixed) is None:
                advice = " " + _("Add the row, or tick “some choices have no rate” on the charge.")
                yield _finding(
                    book,
                    failure.gap_in or charge,
                    failure.problem.message + (advice if failure.gap_in else ""),
                )
