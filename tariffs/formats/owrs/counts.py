"""Inputs, such as `hhsize`, that key a map in one place and are multiplied by in another.

A question is a list or a number, never both. Such an input stays a number, and its maps become formulas.
"""

import math
import re
from collections.abc import Iterator, Sequence

from tariffs.engine.formula_syntax import Node, parse

from .algebra import chained, choosing
from .classes import CustomerClass
from .tables import Cells, FieldTable, Key

MOST_KEYS = 12  # so that the formulas stay within their length
_SPAN = re.compile(r"(\d{1,9})(?:\.0)?(?: ?(?:-|to) ?(\d{1,9})|( ?\+|[ _]or[ _]more))?")


def _span(key: str) -> tuple[int, float] | None:
    """The least and the most that 3, 1-2 or 5+ covers."""
    found = _SPAN.fullmatch(key.lower())
    if not found:
        return None
    least, most, or_more = found.groups()
    if or_more:
        return int(least), math.inf
    return int(least), int(most or least)


def _covers(key: str, number: int) -> bool:
    span = _span(key)
    return span is not None and span[0] <= number <= span[1]


def _test(name: str, key: str) -> Node:
    """A formula that holds when the input is within this key's span."""
    least, most = _span(key) or (0, 0)
    if least == most:
        return parse(f"{name} = {least}")
    if most == math.inf:
        return parse(f"{name} >= {least}")
    return parse(f"{name} >= {least} and {name} <= {most}")


def _any_covers(keys: list[str], number: int) -> bool:
    return any(_covers(key, number) for key in keys)


def _grouped(table: FieldTable, name: str) -> dict[Key, dict[str, Cells]]:
    """For each choice of the table's other inputs, its rows by this one."""
    place = table.by.index(name)
    groups: dict[Key, dict[str, Cells]] = {}
    for key, cells in table.rows.items():
        groups.setdefault((*key[:place], *key[place + 1 :]), {})[key[place]] = cells
    return groups


def _keys(table: FieldTable, name: str) -> list[str]:
    return list(dict.fromkeys(key[table.by.index(name)] for key in table.rows))


def _is_numeric(table: FieldTable, name: str) -> bool:
    """Whether the table's keys for this input can be turned into formulas."""
    keys = _keys(table, name)
    if len(keys) > MOST_KEYS:
        return False
    # Every key must be a number or a span, and overlap no other.
    for key in keys:
        span = _span(key)
        if span is None:
            return False
        covering = [other for other in keys if _covers(other, span[0])]
        if len(covering) != 1:
            return False
    # Whatever the other inputs are, every key must have a row, and those rows must be equally long.
    for rows in _grouped(table, name).values():
        lengths = {len(cells) for cells in rows.values()}
        if len(rows) != len(keys) or len(lengths) != 1:
            return False
    return True


def _as_formulas(table: FieldTable, name: str) -> FieldTable:
    """Makes the rows for 1, 2 and 3+ into one: `if(name = 1, first, if(name = 2, second, last))`."""
    rows = {}
    for others, group in _grouped(table, name).items():
        *earlier_keys, last_key = group
        cells = group[last_key]
        for key in reversed(earlier_keys):
            cells = choosing(_test(name, key), group[key], cells)
        rows[others] = cells
    return FieldTable(tuple(key for key in table.by if key != name), rows)


class Counts:
    def __init__(self, customers: Sequence[CustomerClass]) -> None:
        multiplied: set[str] = set()
        for customer in customers:
            multiplied |= customer.reached - customer.fields.keys()
        multiplied -= {"usage", "meter", "class"}

        # The maps that each such input keys.
        self.maps: dict[str, list[FieldTable]] = {}
        for customer in customers:
            for table in customer.tables.values():
                for name in table.by:
                    if name in multiplied:
                        self.maps.setdefault(name, []).append(table)

        # The inputs whose maps can all become formulas.
        self.numbers: list[str] = []
        for name, tables in self.maps.items():
            if all(_is_numeric(table, name) for table in tables):
                self.numbers.append(name)

    def applied(self, table: FieldTable) -> FieldTable:
        """The table without these keys. Keys that are no numbers get a question of their own."""
        for name in table.by:
            if name in self.numbers:
                table = _as_formulas(table, name)
        return table._replace(by=tuple(f"{name}_group" if name in self.maps else name for name in table.by))

    def gaps(self, customer: CustomerClass) -> Iterator[tuple[str, Node, list[str]]]:
        """For each such map on the class's bill: the input, the test that it has no row, and its keys."""
        for field, table in customer.tables.items():
            for name in table.by:
                if name in self.numbers and field in customer.reached:
                    keys = _keys(table, name)
                    has_a_row = chained("or", [_test(name, key) for key in keys])
                    yield name, Node("call", "not", (has_a_row,)), keys

    def rated_example(self, name: str, usual: str) -> str:
        """A typical answer that every map has a row for, if there is one."""
        keys_of_maps = [_keys(table, name) for table in self.maps[name]]
        candidates = [int(usual)]
        for key in keys_of_maps[0]:
            if span := _span(key):
                candidates.append(span[0])
        for number in candidates:
            if all(_any_covers(keys, number) for keys in keys_of_maps):
                return str(number)
        return usual
