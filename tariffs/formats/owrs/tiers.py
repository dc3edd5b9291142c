"""The format gives where each tier starts; our tables give where each one ends."""

from collections import defaultdict
from itertools import pairwise

from django.utils.translation import gettext as _

from tariffs.drafting import grid
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula_syntax import Node
from tariffs.engine.numbers import Number, digits
from tariffs.engine.words import quoted

from .algebra import figure, is_operator, name_node, names, rounded
from .tables import Cells, FieldTable, Key, check_rows


def joined(starts: FieldTable, prices: FieldTable) -> tuple[Key, dict[Key, tuple[Cells, Cells]]]:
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
    """Whether the tiers start from nothing and rise. Starts that are formulas are not judged."""
    if figure(starts[0]) not in (0, 1):
        return False
    known = [value for value in map(figure, starts) if value is not None]
    return all(lower < upper for lower, upper in pairwise(known))


def _node(limit: Node | Number) -> Node:
    return limit if isinstance(limit, Node) else Node("number", digits(limit, 10))


def _limit(start: Node, budget: str | None) -> Node | Number:
    """Where the tier before this start ends. `budget` is the field with a “Budget” charge's water budget."""
    value = figure(start)
    if value is not None:
        is_whole = value % 1 == 0
        if is_whole and not budget:
            return value - 1  # a start of 15 means the 15th unit, so the tier before ends at 14
        return value

    if start.kind == "call" and start.text == "if":  # made from a map that is keyed by a number
        test, then, otherwise = start.args
        return start._replace(args=(test, _node(_limit(then, budget)), _node(_limit(otherwise, budget))))

    if budget is None:
        message = _("A “Tiered” charge's tiers start at numbers. %s is for a “Budget” charge.")
        raise Unreadable(message % quoted(start.write().replace(" / 100", "%")))

    # The parser gives 125% as 125 / 100. It means that share of the budget.
    is_percentage = is_operator(start, "/") and not names(start) and figure(start.args[1]) == 100
    if not is_percentage:
        return rounded(start)
    if figure(start.args[0]) == 100:
        return rounded(name_node(budget))
    return rounded(Node("operator", "*", (name_node(budget), start)))


def priced_limits(starts: Cells, prices: Cells, budget: str | None) -> Cells:
    """Price, limit, price, ... as in our grids. A tier that ends no later than an earlier one is empty."""
    if len(starts) > grid.MOST_TIERS:
        raise Unreadable(_("A charge can have at most %d tiers.") % grid.MOST_TIERS)
    cells: list[Node] = []
    highest: Number = 0
    for price, following in zip(prices, starts[1:], strict=False):
        limit = _limit(following, budget)
        if isinstance(limit, Node):
            cells += [price, limit]
        elif limit > highest:
            cells += [price, _node(limit)]
            highest = limit
    return (*cells, prices[-1])
