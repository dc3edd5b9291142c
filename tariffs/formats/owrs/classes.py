"""One customer class: its fields, and which field each name in a formula means."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula_syntax import Node
from tariffs.engine.reading import fold
from tariffs.engine.words import quoted

from ..documents import Fields, Located, Scalar, Value, expect
from .algebra import factors, figure, names, renamed, rounded_terms, terms
from .tables import Cells, FieldTable, Key, check_rows, depends_on, is_blank, read_table

BILL = "bill"
TIERED, BUDGET = "Tiered", "Budget"
MOST_FIELDS = 200
DEEPEST = 20
_COMMODITY = "commodity"
# A family is the word that ties a charge to its helper fields. For example, variable_drought_surcharge
# takes its tiers from tier_starts_drought. A file can add families of its own to these.
_FAMILIES = ("drought", "wastewater", "sewer")
_OUR_NAMES = {"usage_ccf": "usage", "meter_size": "meter", "cust_class": "class"}


def _spliced(key: Key, place: int, parts: Key) -> Key:
    """The key with these parts instead of the one at this place."""
    return (*key[:place], *parts, *key[place + 1 :])


def _rekeyed_rows(table: FieldTable, place: int, values: dict[Key, str]) -> dict[Key, Cells]:
    """Repeats each row for every key of `values` that leads to the row's choice at this place."""
    leading_to = defaultdict(list)
    for choices, value in values.items():
        leading_to[fold(value)].append(choices)
    check_rows(sum(len(leading_to[fold(key[place])]) for key in table.rows))
    rows = {}
    for key, cells in table.rows.items():
        for choices in leading_to[fold(key[place])]:
            rows[_spliced(key, place, choices)] = cells
    return rows


class FieldError(Located):
    """Already names its field."""


class CustomerClass:
    """Reads a field only when it is wanted, so that a fault in one that is off the bill does no harm."""

    def __init__(self, name: str, value: Value) -> None:
        given = expect(value, Fields, name)
        self.name, self.line = name, given.line
        self.fields = {key.strip().lower(): field for key, field in given.items()}
        self.spelled = {key.strip().lower(): key.strip() for key in given}
        self._tables: dict[str, FieldTable] = {}
        self._family_of: dict[str, str] = {}
        self._zeros: dict[str, bool] = {}
        self._within: list[str] = []  # the fields that are being read, the outermost first
        if len(self.fields) < len(given):
            raise Located(given.line, _("Two fields have names that differ only in their capitals."))
        if len(given) > MOST_FIELDS:
            raise Located(given.line, _("A class can have at most %d fields.") % MOST_FIELDS)
        if BILL not in self.fields:
            raise Located(given.line, _("%s is missing.") % quoted(BILL))

    @contextmanager
    def inside(self, name: str) -> Iterator[None]:
        """Gives any fault this field's name and line."""
        self._within.append(name)
        try:
            if len(self._within) > DEEPEST:
                raise Unreadable(_("Too many fields build on each other."))
            yield
        except FieldError:
            raise
        except Unreadable as error:
            if isinstance(error, Located):
                line, cause = error.line, error.cause
            else:
                line, cause = self.fields[name].line, str(error)
            raise FieldError(line, f"{quoted(self.spelled[name])}: {cause}") from None
        finally:
            self._within.pop()

    def tier_kind(self, name: str) -> str:
        """TIERED or BUDGET if the field's value is that word, and otherwise blank."""
        value = self.fields[name]
        if not isinstance(value, Scalar):
            return ""
        word = value.strip()
        if word in (TIERED, BUDGET):
            return word
        if word.lower() in self.fields:
            return ""  # in small letters, `budget` is more likely the field of that name
        if word.title() in (TIERED, BUDGET):
            return word.title()
        return ""

    @cached_property
    def _families(self) -> list[str]:
        """The class's own families, the longest first, and then the usual ones."""
        own = []
        for name in self.fields:
            match = re.fullmatch(r"(\w+)_tier_starts|tier_starts_(\w+)", name)
            if match:
                own.append(match[1] or match[2])
        own.sort(key=len)
        return [*reversed(own), *_FAMILIES]

    def _family(self, name: str) -> str:
        if name not in self._family_of:
            self._family_of[name] = _COMMODITY
            for family in self._families:
                if f"_{family}_" in f"_{name}_":
                    self._family_of[name] = family
                    break
        return self._family_of[name]

    def own(self, part: str, charge: str) -> str | None:
        """The field that holds this charge's tier_starts, tier_prices or budget."""
        family = self._family(charge)
        spellings = [f"{part}_{family}", f"{family}_{part}"]
        if family == _COMMODITY:
            spellings.append(part)
        for spelling in spellings:
            if spelling in self.fields:
                return spelling
        return None

    def resolve(self, name: str, within: str) -> str:
        """The field that a name means, with or without its suffix; otherwise the input."""
        bare = name.removesuffix(f"_{_COMMODITY}")
        for spelling in (name, f"{name}_{self._family(within)}", f"{name}_{_COMMODITY}", bare):
            if spelling in self.fields:
                return spelling
        return _OUR_NAMES.get(name, name)

    def tier_fields(self, charge: str) -> tuple[str, str]:
        starts, prices = self.own("tier_starts", charge), self.own("tier_prices", charge)
        if starts is None or prices is None:
            missing = "tier_prices" if starts else "tier_starts"
            raise Unreadable(_("It has tiers, but no %s of its own.") % quoted(missing))
        return starts, prices

    def budget(self, charge: str) -> str:
        return self.own("budget", charge) or self.resolve("budget", charge)

    def table(self, name: str) -> FieldTable:
        """The field, keyed only by inputs, with every name resolved."""
        if name not in self._tables:
            with self.inside(name):
                table = read_table(self.fields[name])
                for key in table.by:
                    table = self._keyed_by_input(table, key, name)
                if len(set(table.by)) < len(table.by):
                    raise Unreadable(_("The map names something twice."))
                rows = {key: self._resolved(cells, name) for key, cells in table.rows.items()}
                self._tables[name] = FieldTable(table.by, rows)
        return self._tables[name]

    def _resolved(self, cells: Cells, field: str) -> Cells:
        nodes = [renamed(cell, lambda name: self.resolve(name, field)) for cell in cells]
        if any("tiered" in names(node) for node in nodes):
            raise Unreadable(_("“Tiered” cannot be priced inside a map, a list or a formula."))
        is_water_budget = "budget" in field and "tier_" not in field
        if is_water_budget:  # the format rounds each part of a budget to a whole unit
            return tuple(rounded_terms(node) for node in nodes)
        return tuple(nodes)

    def _keyed_by_input(self, table: FieldTable, key: str, field: str) -> FieldTable:
        """The table, with one name of its `depends_on` replaced by the inputs that decide it."""
        place = table.by.index(key)
        meant = self.resolve(key, field)
        by: Key
        values: dict[Key, str]  # what the name comes to, for each choice of the inputs in `by`
        if meant == "class":
            # Only this class's rows are kept, and nothing is left to ask.
            by, values = (), {(): self.name}
        elif meant in self.fields:
            # The map depends on another field, such as a season that is itself a map of months.
            with self.inside(meant):
                by, rows = read_table(self.fields[meant])
                if any(name in self.fields or name in table.by for name in by):
                    raise Unreadable(_("A map that other maps depend on needs keys of its own."))
            by = tuple(_OUR_NAMES.get(name, name) for name in by)
            values = {choices: cells[0].write() for choices, cells in rows.items()}
        else:
            # It is an input already.
            return FieldTable(_spliced(table.by, place, (meant,)), table.rows)

        rows = _rekeyed_rows(table, place, values)
        if not rows:
            raise Unreadable(_("It has no value for this class's %s.") % quoted(key))
        return FieldTable(_spliced(table.by, place, by), rows)

    @cached_property
    def tables(self) -> dict[str, FieldTable]:
        """The table of each field that has one and can be read."""
        for name in self.fields:
            with suppress(Unreadable):
                if not self.tier_kind(name):
                    self.table(name)
        return {name: self._tables[name] for name in self.fields if name in self._tables}

    @cached_property
    def uses(self) -> dict[str, list[str]]:
        """The fields and inputs that each field names."""
        found: dict[str, list[str]] = {}
        for name, value in self.fields.items():
            if self.tier_kind(name):
                found[name] = self._tier_helpers(name)
            elif name in self.tables:
                found[name] = []
                for node in self.tables[name].nodes():
                    found[name] += names(node)
                if isinstance(value, Fields):
                    found[name] += [key for key in depends_on(value) if key in self.fields]
        return found

    def _tier_helpers(self, charge: str) -> list[str]:
        helpers = [self.own("tier_starts", charge), self.own("tier_prices", charge)]
        if self.tier_kind(charge) == BUDGET:
            helpers.append(self.own("budget", charge))
        return [field for field in helpers if field]

    @cached_property
    def reached(self) -> set[str]:
        """Every field and input that the bill depends on."""
        found, waiting = {BILL}, [BILL]
        while waiting:
            new = set(self.uses.get(waiting.pop(), ())) - found
            found |= new
            waiting += new
        return found

    def require_no_circle(self) -> None:
        graph = {name: uses for name, uses in self.uses.items() if name in self.reached}
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as cycle:
            circle = cycle.args[1]
            message = _("These depend on each other: %s.") % " → ".join(circle)
            raise Located(self.fields[circle[0]].line, message) from None

    def off_the_bill(self) -> list[str]:
        """Fields that hold something which the bill does not reach, without the helpers of those fields."""
        used = {BILL}
        for name, uses in self.uses.items():
            used |= set(uses) - {name}
        return [name for name in self.fields if name not in used and not self.is_zero(name)]

    def is_zero(self, name: str) -> bool:
        """Whether the field comes to nothing for every account."""
        if name in self._zeros:
            return self._zeros[name]
        # Noting an answer first ends the search where fields name each other in a circle.
        self._zeros[name] = False
        prices = self.own("tier_prices", name) if self.tier_kind(name) else name
        with suppress(Unreadable), self.inside(name):
            if prices in self.tables:
                self._zeros[name] = all(self._comes_to_zero(node) for node in self.tables[prices].nodes())
            else:
                self._zeros[name] = is_blank(self.fields[name]) and name not in self.reached
        return self._zeros[name]

    def _comes_to_zero(self, node: Node) -> bool:
        """A sum does if each of its terms is multiplied by zero."""
        for term in terms(node):
            if not any(self._is_zero_factor(factor) for factor in factors(term)):
                return False
        return True

    def _is_zero_factor(self, factor: Node) -> bool:
        if factor.kind == "name" and factor.text in self.fields:
            return self.is_zero(factor.text)
        return figure(factor) == 0
