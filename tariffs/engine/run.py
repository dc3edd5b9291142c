"""One pass over one schedule's charges."""

from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from .answers import Answers, Reading
from .bill import Line, Remark, fill, general_label, price_scale
from .calendar import Calendar
from .errors import Problem, Unreadable
from .formula import formula
from .methods import Slice
from .numbers import Number, divide, to_cents
from .rounding import settle, total_cents
from .tariff import REFUSAL, WORKING, Charge, Notice, RateBook, Schedule, Tier
from .words import gettext as _
from .words import listed


class NoRate(Exception):
    """A table has no row for these choices."""

    def __init__(self, charge: Charge, message: str) -> None:
        super().__init__(message)
        self.charge = charge


class RuleProblem(NamedTuple):
    """A charge that could not be priced, or a notice that refuses the bill."""

    rule: Charge | Notice
    problem: Problem
    gap_in: Charge | None = None  # the charge whose table has no row for the account, if that is the cause


def applies_to(rule: Charge | Notice, book: RateBook, chosen: Mapping[str, str], asked: set[str]) -> bool:
    """Whether a charge or notice is for an account with these choices. It adds to `asked` what it looks at.

    It goes in the questions' order, so that an earlier answer can make a later question needless.
    """
    for question in book.choice_questions:
        if question.key in rule.applies:
            asked.add(question.key)
            if chosen[question.key] not in rule.applies[question.key]:
                return False
    return True


@lru_cache(maxsize=4096)
def _printed_limits(tiers: tuple[Tier, ...]) -> tuple[Number | None, ...] | None:
    """The tiers' limits, unless one is a formula."""
    limits: list[Number | None] = []
    for tier in tiers:
        if not tier.up_to:
            limits.append(None)
        elif formula(tier.up_to).constant is None:
            return None
        else:
            limits.append(formula(tier.up_to).constant)
    return tuple(limits)


class Run(Reading):
    def __init__(
        self, schedule: Schedule, chosen: Answers, typed: Answers, unit: str, calendar: Calendar
    ) -> None:
        super().__init__(schedule, chosen, typed, unit)
        self.calendar = calendar
        self.without: Collection[str] = ()  # services that are left off the bill
        self.rule_problems: list[RuleProblem] = []
        self.lines: list[Line] = []
        self.remarks: list[Remark] = []
        self.extras: dict[Remark, int] = {}
        self._priced: dict[str, list[Line]] = {}
        self._rates: dict[tuple[str, ...], Number] = {}

    def apply(self, rules: Iterable[Charge | Notice]) -> "Run":
        """Takes the rules that apply. Carries on past a problem, to learn every question to ask."""
        for rule in rules:
            try:
                if isinstance(rule, Notice):
                    self._notify(rule)
                elif lines := self._lines(rule):
                    self.lines += lines
                    if rule.assumption:
                        self.remarks.append(Remark("assumption", rule.assumption))
            except NoRate as gap:
                field = gap.charge.by[-1] if gap.charge.by else self._blame(rule)
                self.rule_problems.append(RuleProblem(rule, Problem(field, str(gap)), gap.charge))
            except Unreadable as error:
                self.rule_problems.append(RuleProblem(rule, Problem(self._blame(rule), str(error))))
        settle(self.lines, self.schedule.rounding)
        return self

    def _blame(self, rule: Charge | Notice) -> str:
        involved = self.book.reach(rule) & self.asked
        return next((key for key in reversed(self.book.question) if key in involved), "date")

    def _notify(self, notice: Notice) -> None:
        if notice.condition and not formula(notice.condition).evaluate(self):
            return
        text = fill(notice.text, self.schedule, self.chosen)
        if notice.code == REFUSAL:
            self.rule_problems.append(
                RuleProblem(notice, Problem(notice.question or self._blame(notice), text))
            )
        else:
            self.remarks.append(Remark(notice.code, text, notice.prominent))
            if notice.amount:
                self.extras[self.remarks[-1]] = to_cents(self._number(notice.amount))

    def _number(self, source: str) -> Number:
        compiled = formula(source)
        value: Number = compiled.evaluate(self) if compiled.constant is None else compiled.constant
        return value

    def _cents(self, lines: Iterable[Line]) -> int:
        return total_cents(lines, self.schedule.rounding)

    def _lines(self, charge: Charge) -> list[Line]:
        if charge.key not in self._priced:
            applies = not charge.condition or formula(charge.condition).evaluate(self)
            self._priced[charge.key] = self._price(charge) if applies else []
        return self._priced[charge.key]

    def _price(self, charge: Charge) -> list[Line]:
        quantity, tiers = self._number(charge.quantity), self._tiers(charge, {})
        scale = None if charge.pricing.is_lump_sum else price_scale(charge, self.schedule.unit)
        lines = []
        for index, above, limit, inside in self._slices(charge, tiers, quantity):
            price = self._number(tiers[index].price)
            cents = to_cents(price) if scale is None else to_cents(inside, scale, price)
            lines.append(
                Line(self.schedule, self.chosen, charge, inside, price, scale, cents, index, above, limit)
            )
        if charge.minimum:
            least = self._number(charge.minimum)
            if self._cents(lines) < (cents := to_cents(least)):
                return [
                    Line(self.schedule, self.chosen, charge, quantity, least, None, cents, is_minimum=True)
                ]
        return lines

    def _tiers(self, charge: Charge, instead: Mapping[str, str]) -> tuple[Tier, ...]:
        key = tuple([instead.get(name) or str(self.value(name)) for name in charge.by])
        if key in charge.table:
            return charge.table[key]
        account = listed(
            self.book.question[name].short(value) for name, value in zip(charge.by, key, strict=True)
        )
        raise NoRate(
            charge,
            _("No rate is published for “%(charge)s” with %(account)s.")
            % {"charge": general_label(charge.label), "account": account or _("any account")},
        )

    def _limit(self, charge: Charge, tier: Tier) -> Number | None:
        if not tier.up_to:
            return None
        limit = self._number(tier.up_to)
        return limit * self._number(charge.limits_times) if charge.limits_times else limit

    def ladder(self, charge: Charge) -> list[tuple[Number | None, Number]]:
        """Each tier's limit and price for this account, those not reached too."""
        return [(self._limit(charge, tier), self._number(tier.price)) for tier in self._tiers(charge, {})]

    def _slices(self, charge: Charge, tiers: tuple[Tier, ...], quantity: Number) -> list[Slice]:
        printed = None if charge.limits_times else _printed_limits(tiers)
        # Formulas are worked out one at a time, so a tier that is not reached asks no questions.
        limits = printed or (self._limit(charge, tier) for tier in tiers)
        if slices := charge.pricing.slices(limits, quantity):
            return slices
        raise Unreadable(_("No rate is published for “%s” at this amount.") % general_label(charge.label))

    # What formulas can ask for.

    def value(self, name: str) -> Number | str:
        if name in self.numbers:
            return self.numbers[name]
        if name in self.book.question:
            return self.answer(name)
        if name not in self.book.charge:
            return int(getattr(self.calendar, name))
        charge = self.book.charge[name]
        if charge.service in self.without and charge.occasion != WORKING:
            return 0  # as in subtotal(), so that a tax neither adds nor subtracts it
        lines = self._lines(charge) if applies_to(charge, self.book, self.chosen, self.asked) else []
        if charge.occasion == WORKING:
            return sum(line.exact for line in lines)
        return divide(self._cents(lines), 100)

    def rate(self, name: str, instead: Mapping[str, str]) -> Number:
        key = (name, *instead, *instead.values())
        if key not in self._rates:
            charge = self.book.charge[name]
            tiers = self._tiers(charge, instead)
            index = 0
            if charge.is_one_tier:
                index = self._slices(charge, tiers, self._number(charge.quantity))[0][0]
            self._rates[key] = self._number(tiers[index].price)
        return self._rates[key]

    def subtotal(self, service: str | None) -> Number:
        return divide(self._cents(line for line in self.lines if service in (None, line.charge.service)), 100)
