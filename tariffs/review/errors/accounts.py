"""Whether every account gets a bill. These checks price charges, so every formula must be sound by now."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product

from tariffs.engine.accounts import Chooser, account_for
from tariffs.engine.calendar import Calendar
from tariffs.engine.formula import formula
from tariffs.engine.numbers import grouped
from tariffs.engine.questions import Question
from tariffs.engine.tariff import (
    BILL,
    WORKING,
    Charge,
    RateBook,
    Schedule,
)
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted
from tariffs.review.findings import Finding
from tariffs.review.places import place_of, row_name

from .chains import choices_in_reach
from .charges import setting_errors, unpaid_prices
from .rules import error_about

MOST_GAPS = 3  # that are reported for one charge


def account_errors(schedule: Schedule) -> Iterator[Finding]:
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


def _order_errors(charge: Charge, book: RateBook) -> Iterator[Finding]:
    for row in charge.rows:
        limits = [formula(tier.up_to).constant for tier in row.tiers if tier.up_to]
        known = [0, *(limit for limit in limits if limit is not None)]
        for lower, upper in pairwise(known):
            if upper <= lower:
                message = _("The tiers are out of order: a limit of %(upper)s follows %(lower)s.")
                message %= {"upper": grouped(upper), "lower": grouped(lower)}
                yield error_about(
                    "tiers-out-of-order", book, charge, message, row_name(charge, book.question, row)
                )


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
        # Trying a choice prices a whole bill, so those that are sure to be billed are not tried.
        billed = _surely_billed(question, charges, book)
        for value in question.labels:
            if value == "none" or value in billed:
                continue
            account = account_for(schedule, BILL, opening, {question.key: value})
            is_billed = any(isinstance(rule, Charge) and rule.key in keys for rule in account.rules)
            if question.key in account.asked and not account.refused and not is_billed:
                yield question, value


def _gaps_in_any_month(schedule: Schedule, charge: Charge) -> Iterator[Finding]:
    opening = Calendar.on(schedule.effective_from, schedule)
    goes_by_month = "month" in schedule.book.reach(charge) and "month" not in schedule.book.question
    months = range(1, 13) if goes_by_month else [opening.month]
    for month in months:
        yield from _gaps(schedule, charge, opening._replace(month=month))


def _gaps(schedule: Schedule, charge: Charge, calendar: Calendar) -> Iterator[Finding]:
    """Prices one charge for every combination of the choices that it depends on."""
    book = schedule.book
    chooser = Chooser(schedule, charge.occasion, calendar, refusals_only=True)
    options = choices_in_reach(charge, book)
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
        for found in run.rule_problems:
            if found.gap_in and found.gap_in.has_gaps:
                continue  # left out on purpose
            if chooser.obstacle(fixed):
                continue  # a notice refuses these accounts anyway
            if found.gap_in:
                advice = _("Add the row, or tick “some choices have no rate” on the charge.")
                yield error_about("rate-missing", book, found.gap_in, f"{found.problem.message} {advice}")
            else:
                yield error_about("charge-fails", book, charge, found.problem.message)
