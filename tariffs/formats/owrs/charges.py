"""A class's `bill` formula as charges: a line for each term, and a working figure for each helper field."""

from dataclasses import replace
from functools import cached_property
from math import prod

from django.utils.translation import gettext as _

from tariffs.drafting import grid
from tariffs.engine.bill import PERCENT
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import Number, digits
from tariffs.engine.tariff import WORKING, Charge, RateBook
from tariffs.engine.words import listed, quoted

from . import tiers
from .algebra import (
    ONE,
    arithmetic,
    constant,
    factors,
    figure,
    is_operator,
    name_node,
    names,
    renamed,
    swapped,
    terms,
)
from .classes import BILL, BUDGET, CustomerClass
from .inputs import Inputs, answer_key, choice_value
from .tables import Cells, FieldTable, Key, identifier
from .wording import is_money, label, service
from .zeros import without_zeros

MOST_CHARGES, MOST_FIGURES = 300, 20_000
_USAGE = name_node("usage")


def _single(node: Node) -> FieldTable:
    return FieldTable((), {(): (node,)})


class Room:
    """What a file's classes share: the schedule's names, and the limits on its size."""

    def __init__(self, inputs: Inputs) -> None:
        self.taken = set(map(answer_key, (*inputs.choices, *inputs.numbers)))
        self.charges = self.figures = 0

    def claim(self, name: str, table: FieldTable) -> str:
        """A key for a charge with this table."""
        self.charges += 1
        self.figures += sum(map(len, table.rows.values()))
        if self.charges > MOST_CHARGES or self.figures > MOST_FIGURES:
            message = _("A file can have at most %(charges)d charges, with %(figures)d figures in all.")
            raise Unreadable(message % {"charges": MOST_CHARGES, "figures": MOST_FIGURES})
        if name[:1].isdecimal():
            name = f"class_{name}"  # a name in a formula cannot start with a digit
        stem = identifier(name)[:150]
        key, number = stem, 1
        while key in self.taken:
            number += 1
            key = f"{stem}_{number}"
        self.taken.add(key)
        return key


class ClassCharges:
    """One class's charges. `lines` are on its bill, and `working` are the figures that they build on."""

    def __init__(self, customer: CustomerClass, inputs: Inputs, room: Room) -> None:
        self.customer, self.inputs, self.room = customer, inputs, room
        self.lines: list[Charge] = []
        self.working: dict[str, Charge] = {}
        self.left_out: list[str] = []
        self._billed: dict[str, list[Charge]] = {}  # the lines that each field has put on the bill
        customer.require_no_circle()
        with customer.inside(BILL):
            if not self._add_field(BILL):  # a class that pays nothing still needs a line to have a bill
                self._add_product(BILL, _single(Node("number", "0")))
        self.lines = without_zeros(self.lines, inputs.questions())
        for name in sorted(filter(is_money, customer.reached - customer.fields.keys())):
            self.left_out.append(
                _("The bill uses %s, which no field gives. Residents are asked.") % quoted(name)
            )

    @property
    def charges(self) -> list[Charge]:
        return [*self.lines, *self.working.values()]

    @cached_property
    def reach(self) -> set[str]:
        """The keys of the questions and charges that this class's bill depends on."""
        return RateBook(charges=tuple(self.charges)).reach(*self.lines)

    # Lines. Each of these returns the lines that it added.

    def _add_field(self, name: str) -> list[Charge]:
        if self.customer.is_zero(name):
            return []
        if self.customer.tier_kind(name):
            return self._add(self._tiered(name))
        table = self._figures(name)
        if table.by:
            return self._add_product(name, table)
        (node,) = table.nodes()
        if name == BILL or all(map(self._is_field, terms(node))):
            return self._add_sum(node, name)
        return self._add_share(node, name) or self._add_product(name, table)

    def _add_sum(self, node: Node, owner: str) -> list[Charge]:
        """`owner` is the field that holds the formula. It names any line that has no better name."""
        lines = []
        for term in terms(node):
            lines += self._add_term(term, owner)
        return lines

    def _add_term(self, term: Node, owner: str) -> list[Charge]:
        # A field by itself, such as `service_charge`.
        if self._is_field(term) and term.text not in self._billed:
            with self.customer.inside(term.text):
                self._billed[term.text] = self._add_field(term.text)
            return self._billed[term.text]
        if figure(term) == 0:
            return []

        # A share of earlier lines, such as `0.05 * service_charge`.
        lines = self._add_share(term, "")
        if lines:
            return lines

        # A sum in brackets, times something.
        for factor in factors(term):
            parts = terms(factor)
            if len(parts) == 1 or not names(factor):
                continue
            scale = constant(swapped(term, factor, ONE))
            if scale is not None and 0 < scale < 2:
                # `1.05 * (a + b)` becomes a, b and a surcharge of 5%.
                lines = self._add_sum(factor, owner)
                return lines + self._add_percent("", lines, scale - 1)
            if all(self._is_field(part) for part in parts):
                # `(a + b) * usage` becomes `a * usage` and `b * usage`.
                for part in parts:
                    lines += self._add_term(swapped(term, factor, part), owner)
                return lines

        # Any other product, such as `flat_rate * usage`.
        return self._add_product(self._name_of_product(term, owner), _single(term))

    def _name_of_product(self, term: Node, owner: str) -> str:
        for factor in factors(term):
            if self._is_field(factor) or is_money(factor.text):
                return factor.text
        return owner

    def _add_share(self, node: Node, name: str) -> list[Charge]:
        """A tax or discount on lines that are already on the bill. Adds nothing if the formula is not one."""
        for factor in factors(node):
            parts = terms(factor)
            if not all(part.kind == "name" and part.text in self._billed for part in parts):
                continue
            share = constant(swapped(node, factor, ONE))
            if share is not None and -1 < share < 1:
                base = []
                for part in parts:
                    base += self._billed[part.text]
                return self._add_percent(name, base, share)
        return []

    def _add_percent(self, name: str, base: list[Charge], share: Number) -> list[Charge]:
        if not base or not share:
            return []
        charge = self._charge(name or "percentage", _single(arithmetic(digits(share * 100, 10))))
        if not name:
            title = _("Percentage surcharge") if share > 0 else _("Percentage discount")
            charge = replace(charge, label=title)
        quantity = "subtotal()" if base == self.lines else " + ".join(line.key for line in base)
        explanation = _("A percentage of other charges on this bill.")
        return self._add(
            replace(charge, quantity=quantity, per=PERCENT, rises=False, explanation=explanation)
        )

    def _add_product(self, name: str, table: FieldTable) -> list[Charge]:
        """One line that is a price times a quantity."""
        quantity = self._quantity(table)
        prices = self._prices(table, quantity)
        charge = replace(self._charge(name, prices), quantity=self._written(quantity))

        if quantity == _USAGE:
            explanation = _("Charged on all the water that you used.")
            title = _("Charge on usage") if name == BILL else charge.label
            return self._add(replace(charge, label=title, per=self.inputs.unit, explanation=explanation))

        if quantity != ONE:
            explanation = _("A price, times your answer to “%s”.") % label(quantity.text)
        elif any(names(price) for price in prices.nodes()):
            explanation = _("Worked out from other figures. The rates page says how.")
        else:
            explanation = _("A fixed charge on every bill, however much water you use.")
        title = _("%s, {meter} meter") % charge.label if "meter" in charge.by else charge.label
        return self._add(replace(charge, label=title, explanation=explanation))

    def _quantity(self, table: FieldTable) -> Node:
        """What every row is multiplied by: usage, or else a number that the resident gives, or else 1."""
        first_row, *other_rows = [factors(node) for node in table.nodes()]
        shared = []
        for factor in first_row:
            if self._is_input(factor) and all(factor in row for row in other_rows):
                shared.append(factor)
        if _USAGE in shared:
            return _USAGE
        for factor in shared:
            if not is_money(factor.text):
                return factor
        return ONE

    def _prices(self, table: FieldTable, quantity: Node) -> FieldTable:
        """What is left of each row without the quantity. If that is just a field, it is the field's table."""
        if quantity != ONE:
            rows: dict[Key, Cells] = {}
            for key, cells in table.rows.items():
                rows[key] = (swapped(cells[0], quantity, ONE),)
            table = FieldTable(table.by, rows)
        price = next(table.nodes())
        if not table.by and self._is_field(price) and not self.customer.tier_kind(price.text):
            with self.customer.inside(price.text):
                return self._figures(price.text)
        return table

    def _add(self, line: Charge) -> list[Charge]:
        self.lines.append(line)
        return [line]

    # Charges, whether lines or working figures.

    def _tiered(self, name: str) -> Charge:
        customer = self.customer
        budget = customer.budget(name) if customer.tier_kind(name) == BUDGET else None
        starts_field, prices_field = customer.tier_fields(name)
        by, pairs = tiers.joined(self._table(starts_field), self._table(prices_field))
        matched, unmatched = {}, []
        for key, (starts, prices) in pairs.items():
            if len(starts) == len(prices):
                matched[key] = (starts, prices)
            else:
                unmatched.append("|".join(key))
        if not matched:
            raise Unreadable(_("Its tier starts and tier prices do not pair up, one price for each start."))
        if unmatched:
            message = _("%(field)s has no rate for %(keys)s: the tier starts and prices do not pair up.")
            self.left_out.append(message % {"field": quoted(name), "keys": listed(unmatched[:10])})

        rows = {key: tiers.priced_limits(starts, prices, budget) for key, (starts, prices) in matched.items()}
        explanation = _("Only the water inside a tier pays that tier's price.")
        if budget:
            explanation += " " + _("The tiers are set by your water budget.")
        charge = self._charge(name, FieldTable(by, rows), "graduated")
        if not all(tiers.is_orderly(starts) for starts, _prices in matched.values()):
            assumption = _(
                "The published tiers for “%s” do not rise from zero in order. The first tier is taken to "
                "start at zero, and a tier that ends before it starts is skipped. Check with the utility."
            )
            charge = replace(charge, assumption=assumption % charge.label)
        return replace(charge, quantity="usage", per=self.inputs.unit, explanation=explanation)

    def _charge(self, name: str, table: FieldTable, method: str = "fixed") -> Charge:
        questions = [self.inputs.choices[key] for key in table.by]
        charge = Charge(
            key=self.room.claim(f"{identifier(self.customer.name)}_{name}", table),
            label=label(self.customer.spelled.get(name, name)),
            service=service(name.replace("irrigation", ""), self.customer.name),
            applies={"class": (choice_value(self.customer.name),)},
            method=method,
            has_gaps=len(table.rows) < prod(len(question.choices) for question in questions),
            citation=_("Rates of {effective_from} for “%s”") % label(self.customer.name),
            by=tuple(question.key for question in questions),
        )
        cells = [[*key, *map(self._written, row)] for key, row in table.rows.items()]
        return grid.from_cells(charge, {question.key: question for question in questions}, cells)

    def _written(self, node: Node) -> str:
        """The formula as a cell of one of our tables."""
        if is_operator(node, "-"):
            value = constant(node)
            if value is not None:
                return digits(value, 10)  # a grid would take 20 - 5 for a mistyped number
        return renamed(node, self._name).write()

    def _name(self, name: str) -> str:
        """A field in a formula is a working figure, which unlike a line is not rounded to cents."""
        if name not in self.customer.fields:
            return self.inputs.number(name)
        if name not in self.working:
            with self.customer.inside(name):
                is_tiered = bool(self.customer.tier_kind(name))
                charge = self._tiered(name) if is_tiered else self._charge(name, self._figures(name))
            self.working[name] = replace(charge, occasion=WORKING, rises=is_tiered or is_money(name))
        return self.working[name].key

    def _table(self, name: str) -> FieldTable:
        return self.inputs.keyed(self.customer.table(name))

    def _figures(self, name: str) -> FieldTable:
        table = self._table(name)
        if any(len(cells) > 1 for cells in table.rows.values()):
            raise Unreadable(_("It is a list, where one number is needed."))
        return table

    def _is_field(self, node: Node) -> bool:
        return node.kind == "name" and node.text in self.customer.fields

    def _is_input(self, node: Node) -> bool:
        return node.kind == "name" and node.text not in self.customer.fields
