"""The rates that one account pays, all year round, without those of other meters, classes and areas."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from tariffs.engine.accounts import Account
from tariffs.engine.bill import band, fill, price_basis
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.numbers import Number
from tariffs.engine.questions import BILL_MONTH
from tariffs.engine.run import NoRate, Run
from tariffs.engine.tariff import BILL, SERVICES, WORKING, Charge, Notice, Row
from tariffs.engine.units import PERIODS
from tariffs.engine.words import gettext as _

from .charge_words import ChargeWords, Price, constant
from .formula_trees import NEVER, ONE
from .schedule_words import choice_name

Ladder = tuple[tuple[Number | None, Number], ...]
# By a charge's key: its limits and prices as one bill worked them out.
Ladders = tuple[tuple[str, Ladder], ...]


class OwnTier(NamedTuple):
    amounts: str  # blank where a charge has one price
    price: str
    basis: str
    note: str


class Prices(NamedTuple):
    """A charge's tiers, for the whole year or for one season or posted choice."""

    when: str
    is_current: bool
    tiers: list[OwnTier]


class OwnCharge(NamedTuple):
    label: str
    prices: list[Prices]
    notes: list[str]


class OwnService(NamedTuple):
    key: str
    name: str
    charges: list[OwnCharge]


class OwnRates:
    def __init__(self, account: Account) -> None:
        self.account, self.schedule = account, account.chooser.schedule
        self.book = book = self.schedule.book
        # Seasons and posted choices change while the account stays the same, so each of theirs is shown.
        self.changing = {each.key for each in book.choice_questions if each.seasons or each.posted}
        self.fixed = {key: value for key, value in account.chosen.items() if key not in self.changing}
        self.words = ChargeWords(self.schedule, self.fixed)
        billed = [each for each in book.charges if each.occasion == BILL and self._can_apply(each)]
        self.reach = book.reach(*billed)
        working = (each for each in book.charges if each.occasion == WORKING and each.key in self.reach)
        self.charges = [*billed, *filter(self._can_apply, working)]

    def _can_apply(self, charge: Charge) -> bool:
        for key, values in charge.applies.items():
            if key in self.fixed and self.fixed[key] not in values:
                return False
        if not self._rows(charge):
            return False
        return not charge.condition or self.words.tree(charge.condition) != NEVER

    @property
    def notices(self) -> list[Notice]:
        rules = (rule for rule in self.account.rules if isinstance(rule, Notice))
        return [rule for rule in rules if self.words.tree(rule.condition or "1") != NEVER]

    def _rows(self, charge: Charge, chosen: Mapping[str, str] | None = None) -> list[Row]:
        """The rows of a charge's table that these choices, or else the account's fixed ones, leave open."""
        chosen = chosen or self.fixed
        rows = []
        for row in charge.rows:
            row_choices = zip(charge.by, row.choices, strict=True)
            if all(key not in chosen or chosen[key] in values for key, values in row_choices):
                rows.append(row)
        return rows

    def _ladder_formulas(self, charge: Charge) -> list[str]:
        """The formulas among the limits and prices that this account can meet."""
        cells = [charge.limits_times]
        for row in self._rows(charge):
            for tier in row.tiers:
                cells += tier
        return [cell for cell in cells if cell and self.words.tree(cell) != ONE and constant(cell) is None]

    @cached_property
    def _worked_out(self) -> list[Charge]:
        """The charges whose limits or prices are formulas, and are shown as this account's figures.

        One that rests on the rest of the bill is left out, since a bill has no place among rates.
        """
        charges = []
        for charge in self.charges:
            cells = self._ladder_formulas(charge)
            if cells and not any(formula(cell).calls("subtotal") for cell in cells):
                charges.append(charge)
        return charges

    @cached_property
    def needless(self) -> frozenset[str]:
        """The questions whose answers change a bill, but none of the prices and limits shown."""
        names: set[str] = set()
        for charge in self._worked_out:
            for cell in self._ladder_formulas(charge):
                names |= formula(cell).names
        names |= self.book.reach(*(self.book.charge[name] for name in names if name in self.book.charge))
        numbers = {each.key for each in self.book.questions if not each.is_choice and each.key not in names}
        return frozenset(numbers | self.changing)

    def days(self, run: Run) -> Number | None:
        """The length of the bill, where a limit or a price shown depends on it."""
        keys = (each.key for each in self.book.calendar_questions if each.key not in self.needless)
        return next((run.numbers[key] for key in keys if key in run.numbers), None)

    def ladders(self, run: Run) -> Ladders:
        """Only of what the bill has priced, and only where no missing answer had a stand-in."""
        found = []
        for charge in self._worked_out:
            if charge.occasion == BILL and any(line.charge is charge for line in run.lines):
                with suppress(Unreadable, NoRate):
                    found.append((charge.key, tuple(run.ladder(charge))))
        if any(problem.field not in self.needless for problem in run.problems):
            return ()
        return tuple(found)

    def services(self, ladders: Ladders) -> list[OwnService]:
        ladder_of = dict(ladders)
        groups: dict[str, list[OwnCharge]] = {key: [] for key in (*SERVICES, WORKING)}
        for charge in self.charges:
            key = WORKING if charge.occasion == WORKING else charge.service
            groups[key].append(self._charge(charge, ladder_of.get(charge.key, ())))

        services = []
        for key, charges in groups.items():
            if charges:
                name = _("Figures that these charges use") if key == WORKING else _(SERVICES[key])
                services.append(OwnService(key, name, charges))
        return services

    def _charge(self, charge: Charge, ladder: Ladder) -> OwnCharge:
        current_rows = self._rows(charge, self.account.chosen)
        prices = []
        for row in self._rows(charge):
            is_current = row in current_rows
            # The ladder was worked out for today's season, so it says nothing about another row.
            tiers = self._tiers(charge, row, ladder if is_current else ())
            prices.append(Prices(self._when(charge, row), is_current, list(tiers)))
        notes = [
            self.words.choices_it_is_for(charge),
            self.words.condition(charge),
            *self.words.how_applied(charge),
        ]
        label = fill(charge.label, self.schedule, self.account.chosen)
        return OwnCharge(label, prices, [note for note in notes if note])

    def _when(self, charge: Charge, row: Row) -> str:
        names = []
        for key, values in zip(charge.by, row.choices, strict=True):
            question = self.book.question[key]
            # A list with no default starts at its first choice, which need not be this resident's.
            is_guess = not (question.primary or question.default or f"{{{key}}}" in charge.label)
            if key in self.changing or is_guess or question.default == BILL_MONTH:
                text = ", ".join(choice_name(question, value) for value in values)
                names.append(text if question.seasons else f"{question.label}: {text}")
        return " · ".join(names)

    def _basis(self, charge: Charge) -> str:
        is_flat = charge.pricing.is_lump_sum or (not charge.per and self.words.tree(charge.quantity) == ONE)
        # A charge with a condition, such as one for October, may not come on every bill.
        is_regular = charge.occasion == BILL and not self.words.condition(charge)
        return _(PERIODS[self.schedule.period].each) if is_flat and is_regular else price_basis(charge)

    def _tiers(self, charge: Charge, row: Row, ladder: Ladder) -> Iterator[OwnTier]:
        """With a ladder, the account's own figures stand in place of formulas."""
        has_formula_limit = any(tier.up_to and constant(tier.up_to) is None for tier in row.tiers)
        above: Number = 0
        for index, tier in enumerate(row.tiers):
            amounts = self.words.tier(charge, row.tiers, index)
            price = self.words.tier_price(charge, row.tiers, index)
            about_limit = ""
            if ladder:
                limit, own_price = ladder[index]
                if constant(tier.price) is None:
                    price = Price(self.words.price_figure(charge, own_price), has_basis=True, how=price.how)
                if limit is None or limit > above:  # otherwise the tier is empty for this account
                    own_amounts = band(charge, self.schedule.unit, above, limit)
                    if has_formula_limit:
                        amounts = own_amounts
                        about_limit = self._limit_rule(charge, tier.up_to)
                    elif not amounts.startswith(own_amounts):  # the printed limits are multiplied
                        about_limit = _("For you: %(amounts)s.") % {"amounts": own_amounts}
                    above = limit or above
            basis = self._basis(charge) if price.has_basis else ""
            note = " ".join(filter(None, (about_limit, price.how)))
            yield OwnTier(amounts, price.text, basis, note)

    def _limit_rule(self, charge: Charge, cell: str) -> str:
        if not cell or constant(cell) is not None:
            return ""
        return _("The limit is %(limit)s.") % {"limit": self.words.limit(charge, cell)}
