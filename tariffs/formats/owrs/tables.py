"""Every field as a table. A number, a formula or a list is a table with one row and no keys."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting import grid
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import digits
from tariffs.engine.reading import read_signed, tidy
from tariffs.engine.words import listed, quoted

from ..documents import Fields, Items, Located, Scalar, Value, expect
from .algebra import arithmetic, choosing, name_node, names

Key = tuple[str, ...]
Cells = tuple[Node, ...]

MOST_KEYS = 6
_NO_VALUE = ("", "na", "n/a", "null", "none", "-")
_FIGURE = re.compile(r"[-+]?\$? ?[\d.,]+(?:e[-+]?\d+)?", re.I)
_RUN_OF_FIGURES = re.compile(r"(?:[\d.]+%?|indoor|outdoor)(?:\s+(?:[\d.]+%?|indoor|outdoor)){1,20}")


class FieldTable(NamedTuple):
    """One field's value. A row's key has a choice for each input in `by`, and a list has several cells."""

    by: Key
    rows: dict[Key, Cells]

    def nodes(self) -> Iterator[Node]:
        for cells in self.rows.values():
            yield from cells


def identifier(text: str) -> str:
    """A name as formulas spell it."""
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_") or "unnamed"


def is_blank(value: Value) -> bool:
    return isinstance(value, Scalar) and value.strip().lower() in _NO_VALUE


def check_rows(count: int) -> None:
    if count > grid.MOST_ROWS:
        raise Unreadable(_("A table can have at most %d rows.") % grid.MOST_ROWS)


def read_table(value: Value) -> FieldTable:
    table = _read_map(value) if isinstance(value, Fields) else FieldTable((), {(): _cells(value)})
    rows = {key: cells for key, cells in table.rows.items() if cells}
    if not rows:
        raise Located(value.line, _("It has no value."))
    return FieldTable(table.by, rows)


def _cell(text: Scalar) -> Node:
    source = text.strip()
    try:
        if _FIGURE.fullmatch(source):
            source = _printed(source)
        return arithmetic(source)
    except Unreadable as error:
        raise Located(text.line, error) from None


def _printed(source: str) -> str:
    """Keeps the decimals that the figure was written with."""
    return digits(read_signed(source), 10, min(len(source.partition(".")[2]), 10))


def _texts(value: Value, name: str) -> list[Scalar]:
    """The items of a list, or a single value as a list of one."""
    if isinstance(value, Items):
        return [expect(item, Scalar, name) for item in value]
    return [expect(value, Scalar, name)]


def _cells(value: Value) -> Cells:
    if isinstance(value, Fields):
        raise Located(value.line, _("A map inside a map cannot be priced."))
    texts = _texts(value, _("Each item"))
    if len(texts) == 1 and _RUN_OF_FIGURES.fullmatch(texts[0]):
        # A list that was written without its dashes, such as `0 15 41`.
        return tuple(arithmetic(word) for word in texts[0].split())
    # A form with room for more tiers than the utility has leaves blanks at the end.
    while texts and is_blank(texts[-1]):
        texts.pop()
    if any(is_blank(text) for text in texts):
        raise Located(value.line, _("An item of the list is blank."))
    return tuple(_cell(text) for text in texts)


def depends_on(given: Fields) -> Key:
    """The names that key a map."""
    value = given["depends_on"]
    by = []
    for text in _texts(value, "depends_on"):
        by += [identifier(name) for name in re.split("[|,]", text)]
    if len(by) > MOST_KEYS:
        raise Located(value.line, _("A map can depend on at most %d things.") % MOST_KEYS)
    return tuple(by)


def _read_map(given: Fields) -> FieldTable:
    if not given.get("depends_on") or "values" not in given:
        raise Located(given.line, _("A map needs both “depends_on” and “values”."))
    by = depends_on(given)
    values = given["values"]
    if isinstance(values, Items) and not all(isinstance(item, Fields) for item in values):
        return _read_ranges(given, by, values)

    entries = _entries(values)
    check_rows(len(entries))
    rows = dict(entries)
    if len(rows) < len(entries) or len(set(by)) < len(by):
        raise Located(given.line, _("The map names something twice."))
    by = _without_multipliers(by, rows)
    return FieldTable(by, {_split(key, by, values.line): cells for key, cells in rows.items()})


def _entries(values: Value) -> list[tuple[str, Cells]]:
    """Each key with its cells. Files write `values` as one map, or as a list of small maps."""
    maps: list[Value]
    if isinstance(values, Items):
        maps = values
    elif values:
        maps = [values]
    else:
        maps = []
    entries = []
    for each in maps:
        for key, value in expect(each, Fields, "values").items():
            entries.append((key, _cells(value)))
    return entries


def _without_multipliers(by: Key, rows: dict[str, Cells]) -> Key:
    """Some files also list in `depends_on` the numbers that the values multiply by. Keys leave those out."""
    if any(len(key.split("|")) >= len(by) for key in rows):
        return by
    multipliers = set()
    for cells in rows.values():
        for cell in cells:
            multipliers.update(names(cell))
    return tuple(name for name in by if name not in multipliers) or by


def _split(key: str, by: Key, line: int) -> Key:
    if len(by) == 1:
        return (tidy(key),)
    parts = tidy(key).split("|")
    if len(parts) > len(by):
        # The bar in the meter size 1|1/2" separates nothing.
        parts = re.sub(r"(?<![^|])(\d+)\|(?=1/[24])", r"\1 ", tidy(key)).split("|")
    if len(parts) != len(by):
        message = _("The key %(key)s needs one part for each of: %(names)s.")
        raise Located(line, message % {"key": quoted(key), "names": listed(by)})
    return tuple(part.strip() for part in parts)


def _read_ranges(given: Fields, by: Key, values: Items) -> FieldTable:
    """A map that lists where each range of a number starts, beside a value for each range."""
    lists = [value for name, value in given.items() if name not in ("depends_on", "values")]
    starts = _cells(lists[0]) if len(lists) == 1 else ()
    rows = [_cells(value) for value in values]
    edges = [read_signed(start.write()) for start in starts]
    starts_rise = edges == sorted(set(edges))
    rows_are_alike = len({len(row) for row in rows}) <= 1
    if len(by) > 1 or len(starts) != len(rows) or not rows_are_alike or not starts_rise:
        raise Located(
            given.line,
            _("A map keyed by range needs one input, rising starts, and a like value for each start."),
        )
    if len(rows) > grid.MOST_TIERS:
        raise Located(given.line, _("A map can have at most %d ranges.") % grid.MOST_TIERS)
    # Working down from the last range builds `if(x < 10, first, if(x < 20, second, last))`.
    cells = rows[-1]
    for index in reversed(range(1, len(rows))):
        is_below = Node("operator", "<", (name_node(by[0]), starts[index]))
        cells = choosing(is_below, rows[index - 1], cells)
    return FieldTable((), {(): cells})
