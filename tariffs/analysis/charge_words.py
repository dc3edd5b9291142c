"""A charge in a resident's words: its price, who pays it, and how it is applied."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from tariffs.engine.bill import PERCENT, band, measured, price_basis
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import Number, digits
from tariffs.engine.questions import DAYS, Question
from tariffs.engine.tariff import WORKING, Charge, Tier
from tariffs.engine.words import gettext as _
from tariffs.engine.words import listed

from .formula_trees import ALWAYS, MONEY, NEVER, ONE, USAGE, quantity_kind, tree_of
from .formula_words import FormulaWords, either
from .part_year_words import part_year_rules
from .schedule_words import choice_name


def constant(cell: str) -> Number | None:
    """The figure in a cell; None if it holds a formula."""
    node = tree_of(cell)
    return Fraction(node.text) if node.kind == "number" else None


def _only_for(question: Question, values: Sequence[str]) -> str:
    if question.posted:
        answers = either([f"“{question.short(value)}”" for value in values])
        return _("Only while “%(label)s” is posted as %(answers)s.") % {
            "label": question.label,
            "answers": answers,
        }
    label = question.label if question.label.endswith("?") else f"{question.label}:"
    return f"{label} {either([choice_name(question, value) for value in values])}."


def _price_cells(charge: Charge) -> list[str]:
    """Each different text that stands as a price in the charge's table."""
    cells: list[str] = []
    for row in charge.rows:
        cells += [tier.price for tier in row.tiers]
    return list(dict.fromkeys(cells))


class Price(NamedTuple):
    text: str
    has_basis: bool = False  # whether "per 1,000 gallons" can follow it
    how: str = ""  # a sentence, for a price that is no plain figure


class ChargeWords(FormulaWords):
    """`ChargeWords(schedule).price(charge)`. It bears with a draft's unfinished charges."""

    def price(self, charge: Charge) -> str:
        """In short: "$4.92 to $7.10 per 1,000 gallons, in 3 tiers"."""
        cells = [cell for cell in _price_cells(charge) if cell]
        if not cells:
            return _("No price yet")
        figures = sorted({value for value in map(constant, cells) if value is not None})
        if not figures:
            text = self.formula(cells[0], self.kinds[charge.key]) if len(cells) == 1 else _("varies")
            return text[0].upper() + text[1:]

        if any(figures):  # a free allowance is not the low end of the prices
            figures = [value for value in figures if value]
        text = self.price_figure(charge, figures[0])
        if len(figures) > 1:
            text = _("%(low)s to %(high)s") % {"low": text, "high": self.price_figure(charge, figures[-1])}
        parts = [f"{text} {price_basis(charge)}".strip()]
        tier_count = max(len(row.tiers) for row in charge.rows)
        if tier_count > 1:
            parts.append(_("in %(count)d tiers") % {"count": tier_count})
        if charge.by:
            parts.append(_("by %(questions)s") % {"questions": listed(map(self.name, charge.by))})
        return listed(parts)

    def who_pays(self, charge: Charge) -> str:
        if charge.occasion == WORKING:
            return _("Nobody: other charges use this figure.")
        return " ".join(filter(None, (self.choices_it_is_for(charge), self.condition(charge)))) or _(
            "Everyone."
        )

    def how_applied(self, charge: Charge) -> list[str]:
        """Sentences; none for a charge that is simply its price."""
        return list(self._rules(charge))

    def choices_it_is_for(self, charge: Charge) -> str:
        """Such as "Class: Home or Shop." It leaves out what the account's own choices have settled."""
        sentences = []
        for key, values in charge.applies.items():
            question = self.book.question.get(key)
            if question and key not in self.chosen and len(values) < len(question.choices):
                sentences.append(_only_for(question, values))
        return " ".join(sentences)

    def condition(self, charge: Charge) -> str:
        test = self.tree(charge.condition) if charge.condition else ALWAYS
        if test in (ALWAYS, NEVER):
            return ""
        if test.is_call("given"):
            prices = {tree_of(cell) for cell in _price_cells(charge)}
            if prices == {test.args[0]}:
                return _("Only when there is a price for it.")
        return _("Only when %(test)s.") % {"test": self.say(test)}

    def price_figure(self, charge: Charge, price: Number) -> str:
        if charge.per == PERCENT and not charge.pricing.is_lump_sum:
            return f"{digits(price)}%".replace("-", "−")
        return self.figure(price, self.kinds[charge.key])

    def is_allowance(self, charge: Charge, tiers: Sequence[Tier], index: int) -> bool:
        """Whether this tier is an amount that comes with another charge, and so has no price to print."""
        is_first = charge.pricing.is_graduated and index == 0 and len(tiers) > 1
        return is_first and constant(tiers[0].price) == 0 and self.kinds[charge.key] == MONEY

    def tier_price(self, charge: Charge, tiers: Sequence[Tier], index: int) -> Price:
        if self.is_allowance(charge, tiers, index):
            return Price(_("Included"))
        cell = tiers[index].price
        value = constant(cell)
        if value == 0:
            return Price(self._nothing(charge))
        if value is not None:
            return Price(self.price_figure(charge, value), has_basis=True)

        node = self.tree(cell)
        question = self.book.question.get(node.text) if node.kind == "name" else None
        if question and question.posted:
            how = _("The utility posts this price from time to time.")
        else:
            how = _("Worked out as: %(formula)s.") % {"formula": self.say(node, self.kinds[charge.key])}
        return Price(_("Varies"), has_basis=True, how=how)

    def _nothing(self, charge: Charge) -> str:
        return _("No charge") if self.kinds[charge.key] == MONEY else self.price_figure(charge, 0)

    def tier(self, charge: Charge, tiers: Sequence[Tier], index: int) -> str:
        """Which amounts a tier takes: "first 19 cubic feet a day". Blank if the charge has no limits."""
        lower_cell = tiers[index - 1].up_to if index else ""
        upper_cell = tiers[index].up_to
        above = constant(lower_cell) if lower_cell else 0
        up_to = constant(upper_cell) if upper_cell else None

        if above is not None and (up_to is not None or not upper_cell):  # neither limit is a formula
            text = band(charge, self.schedule.unit, above, up_to)
        elif not upper_cell:
            text = _("above that")
        elif index == 0 or charge.is_one_tier:
            text = _("up to %(limit)s") % {"limit": self.limit(charge, upper_cell)}
        else:
            text = _("then up to %(limit)s") % {"limit": self.limit(charge, upper_cell)}

        if text and charge.limits_times:
            return self._multiplied(text, charge)
        return text

    def limit(self, charge: Charge, cell: str) -> str:
        value = constant(cell)
        if value is None:
            return self.formula(cell, quantity_kind(charge))
        return measured(value, charge, self.schedule.unit)

    def _multiplied(self, limits: str, charge: Charge) -> str:
        factor = self.tree(charge.limits_times)
        if factor.kind != "name":
            return limits  # `tier_rules` has the room to say it
        if self.kinds.get(factor.text) == DAYS:
            return _("%(limits)s a day") % {"limits": limits}
        parts = {"limits": limits, "factor": self.say(factor)}
        if factor.text in self.book.question:
            return _("%(limits)s for each of your %(factor)s") % parts
        return _("%(limits)s, times %(factor)s") % parts

    def tier_rules(self, charge: Charge) -> Iterator[str]:
        """What one must know to read the tiers rightly, beyond what people expect of tiers."""
        if charge.is_one_tier and any(len(row.tiers) > 1 for row in charge.rows):
            if charge.pricing.is_lump_sum:
                yield _("You pay one amount: that of the range that your total falls in.")
            else:
                yield _("The tier that your total falls in sets one price for all of it.")
        factor = self.tree(charge.limits_times or "1")
        if factor.is_call("if") and factor.args[2] == ONE:
            parts = {"test": self.say(factor.args[0]), "factor": self.say(factor.args[1])}
            yield _("If %(test)s, each limit is multiplied by %(factor)s.") % parts
        elif factor.kind != "name" and factor != ONE:
            yield _("Each limit is multiplied by: %(factor)s.") % {"factor": self.say(factor)}

    def _percentage_rules(self, quantity: Node) -> Iterator[str]:
        # That nobody pays a percentage of less than nothing goes without saying.
        if quantity.is_call("max") and quantity.args[1:] == (Node("number", "0"),):
            quantity = quantity.args[0]
        left_out: list[str] = []
        while quantity.is_operator("-") and self._is_left_out(quantity):
            left_out.insert(0, self.say(quantity.args[1]))
            quantity = quantity.args[0]
        yield _("The percentage is taken on: %(quantity)s.") % {"quantity": self.say(quantity, MONEY)}
        if left_out:
            yield _("That leaves out %(charges)s.") % {"charges": listed(left_out)}

    def _is_left_out(self, difference: Node) -> bool:
        """Whether it takes a charge back out of a total."""
        total, part = difference.args
        has_total = any(node.is_call("subtotal") for node in total.walk())
        charge = self.book.charge.get(part.text) if part.kind == "name" else None
        return has_total and charge is not None and charge.occasion != WORKING

    def _rules(self, charge: Charge) -> Iterator[str]:
        quantity = self.tree(charge.quantity or "1")
        is_billed_water = charge.measure and charge.occasion != WORKING
        by_time_of_year = part_year_rules(self, quantity) if is_billed_water else []
        if by_time_of_year:
            yield from by_time_of_year
        elif quantity not in (ONE, USAGE):
            parts = {"quantity": self.say(quantity, quantity_kind(charge))}
            if charge.pricing.is_lump_sum:
                yield _("The amount goes by %(quantity)s.") % parts
            elif charge.per == PERCENT:
                yield from self._percentage_rules(quantity)
            elif charge.occasion == WORKING:
                yield _("Multiplied by: %(quantity)s.") % parts
            else:
                yield _("Charged on: %(quantity)s.") % parts
        yield from self.tier_rules(charge)
        if charge.stops_at_zero:
            yield _("It never takes the bill below zero.")
        elif charge.minimum:
            yield _("At least: %(least)s.") % {"least": self.formula(charge.minimum, self.kinds[charge.key])}
