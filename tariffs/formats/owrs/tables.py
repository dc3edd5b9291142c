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

from ..documents import Fields, Items, Located, Text, Value, expect
from .algebra import arithmetic, name_node, names

Key = tuple[str, ...]
Cells = tuple[Node, ...]

MOST_KEYS = 6
_NO_VALUE = ("", "na", "n/a", "null", "none", "-")
_FIGURE = re.compile(r"[-+]?\$? ?[\d.,]+(?:e[-+]?\d+)?", re.I)
_RUN_OF_FIGURES = re.compile(r"(?:[\d.]+%?|indoor|outdoor)(?:\s+(?:[\d.]+%?|indoor|outdoor)){1,20}")


class Table(NamedTuple):
    by: Key
    rows: dict[Key, Cells]

    def nodes(self) -> Iterator[Node]:
        return (cell for cells in self.rows.values() for cell in cells)


def identifier(text: str) -> str:
    """A name as formulas spell it."""
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_") or "unnamed"


def is_blank(value: Value) -> bool:
    return isinstance(value, Text) and value.strip().lower() in _NO_VALUE


def check_rows(count: int) -> None:
    if count > grid.MOST_ROWS:
        raise Unreadable(_("A table can have at most %d rows.") % grid.MOST_ROWS)


def read_table(value: Value) -> Table:
    table = _read_map(value) if isinstance(value, Fields) else Table((), {(): _cells(value)})
    rows = {key: cells for key, cells in table.rows.items() if cells}
    if not rows:
        raise Located(value.line, _("It has no value."))
    return Table(table.by, rows)


def _cell(text: Text) -> Node:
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


def _cells(value: Value) -> Cells:
    if isinstance(value, Fields):
        raise Located(value.line, _("A map inside a map cannot be priced."))
    texts = [expect(item, Text, _("Each item")) for item in value] if isinstance(value, Items) else [value]
    if len(texts) == 1 and _RUN_OF_FIGURES.fullmatch(texts[0]):
        return tuple(map(arithmetic, texts[0].split()))
    # A form with room for more tiers than the utility has leaves blanks at the end.
    while texts and is_blank(texts[-1]):
        texts.pop()
    if any(map(is_blank, texts)):
        raise Located(value.line, _("An item of the list is blank."))
    return tuple(map(_cell, texts))


def depends_on(given: Fields) -> Key:
    value = given["depends_on"]
    texts = [expect(text, Text, "depends_on") for text in (value if isinstance(value, Items) else [value])]
    by = tuple(identifier(name) for text in texts for name in re.split("[|,]", text))
    if len(by) > MOST_KEYS:
        raise Located(value.line, _("A map can depend on at most %d things.") % MOST_KEYS)
    return by


def _read_map(given: Fields) -> Table:
    if not given.get("depends_on") or "values" not in given:
        raise Located(given.line, _("A map needs both “depends_on” and “values”."))
    by, values = depends_on(given), given["values"]
    if isinstance(values, Items) and not all(isinstance(item, Fields) for item in values):
        return _read_ranges(given, by, values)
    maps = values if isinstance(values, Items) else [values or Fields()]
    pairs = [(key, _cells(value)) for part in maps for key, value in expect(part, Fields, "values").items()]
    check_rows(len(pairs))
    if len(dict(pairs)) < len(pairs) or len(set(by)) < len(by):
        raise Located(given.line, _("The map names something twice."))
    # Some files also list the numbers that the values multiply by. Those are no part of the keys.
    numbers = {name for _key, cells in pairs for cell in cells for name in names(cell)}
    if all(key.count("|") < len(by) - 1 for key, _cells in pairs):
        by = tuple(name for name in by if name not in numbers) or by
    return Table(by, {_split(key, by, values.line): cells for key, cells in pairs})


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


def _read_ranges(given: Fields, by: Key, values: Items) -> Table:
    """A map that lists where each range of a number starts, beside a value for each range."""
    lists = [value for name, value in given.items() if name not in ("depends_on", "values")]
    starts = _cells(lists[0]) if len(lists) == 1 else ()
    rows = [_cells(value) for value in values]
    edges = [read_signed(start.write()) for start in starts]
    if len(by) > 1 or len(starts) != len(rows) or len(set(map(len, rows))) > 1 or edges != sorted(set(edges)):
        raise Located(
            given.line,
            _("A map keyed by range needs one input, rising starts, and a like value for each start."),
        )
    if len(rows) > grid.MOST_TIERS:
        raise Located(given.line, _("A map can have at most %d ranges.") % grid.MOST_TIERS)
    cells = rows[-1]
    for start, below in zip(starts[:0:-1], rows[-2::-1], strict=True):
        test = Node("operator", "<", (name_node(by[0]), start))
        cells = tuple(
            low if low == high else Node("call", "if", (test, low, high))
            for low, high in zip(below, cells, strict=True)
        )
    return Table((), {(): cells})
