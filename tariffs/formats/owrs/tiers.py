"""The format gives where each tier starts; our tables give where each one ends."""

from collections import defaultdict
from itertools import pairwise

from django.utils.translation import gettext as _

from tariffs.drafting import grid
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import Number, digits
from tariffs.engine.words import quoted

from .algebra import figure, name_node, names, rounded
from .tables import Cells, Key, Table, check_rows


def joined(starts: Table, prices: Table) -> tuple[Key, dict[Key, tuple[Cells, Cells]]]:
    """Starts and prices can depend on different things. This pairs them for every account that has both."""
    shared = [name for name in starts.by if name in prices.by]
    matching = defaultdict(list)
    for key, cells in prices.rows.items():
        chosen = dict(zip(prices.by, key, strict=True))
        matching[tuple(chosen[name] for name in shared)].append((chosen, cells))
    rows = {}
    for key, start_cells in starts.rows.items():
        chosen = dict(zip(starts.by, key, strict=True))
        for other, price_cells in matching[tuple(chosen[name] for name in shared)]:
            rows[tuple((chosen | other).values())] = start_cells, price_cells
        check_rows(len(rows))
    return tuple(dict.fromkeys(starts.by + prices.by)), rows


def is_orderly(starts: Cells) -> bool:
    known = [value for value in map(figure, starts) if value is not None]
    return figure(starts[0]) in (0, 1) and all(lower < upper for lower, upper in pairwise(known))


def _node(limit: Node | Number) -> Node:
    return limit if isinstance(limit, Node) else Node("number", digits(limit, 10))


def _limit(start: Node, budget: str | None) -> Node | Number:
    value = figure(start)
    if value is not None:
        return value if budget or value % 1 else value - 1  # a start of 15 means the 15th unit
    if start[:2] == ("call", "if"):
        limits = (_limit(branch, budget) for branch in start.args[1:])
        return start._replace(args=(start.args[0], *map(_node, limits)))
    if budget is None:
        message = _("A “Tiered” charge's tiers start at numbers. %s is for a “Budget” charge.")
        raise Unreadable(message % quoted(start.write().replace(" / 100", "%")))
    if start[:2] == ("operator", "/") and not names(start) and figure(start.args[1]) == 100:
        is_whole = figure(start.args[0]) == 100
        start = name_node(budget) if is_whole else Node("operator", "*", (name_node(budget), start))
    return rounded(start)


def priced_limits(starts: Cells, prices: Cells, budget: str | None) -> Cells:
    """Price, limit, price, ... as in our grids. A tier that ends no later than an earlier one is empty."""
    if len(starts) > grid.MOST_TIERS:
        raise Unreadable(_("A charge can have at most %d tiers.") % grid.MOST_TIERS)
    cells: list[Node] = []
    highest: Number = 0
    for price, following in zip(prices, starts[1:], strict=False):
        limit = _limit(following, budget)
        if isinstance(limit, Node):
            cells += price, limit
        elif limit > highest:
            cells += price, _node(limit)
            highest = limit
    return (*cells, prices[-1])
