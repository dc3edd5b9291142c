"""What can be told about a formula without running it: what it counts, and what known choices leave of it."""

from collections.abc import Iterator, Mapping, Sequence

from tariffs.engine.bill import PERCENT
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.formula_syntax import Node
from tariffs.engine.tariff import WORKING, Charge, RateBook, Tier

# What a figure counts. The first two are also kinds of question.
VOLUME, MONEY, PLAIN = "volume", "money", "number"
ONE, USAGE = Node("number", "1"), Node("name", "usage")
ALWAYS, NEVER = Node("truth", "always"), Node("truth", "never")


def tree_of(source: str) -> Node:
    """A figure is one node, however it is printed. A draft's unreadable formula is a piece of text."""
    try:
        read = formula(source)
    except Unreadable:
        return Node("text", source)
    if read.constant is None:
        return read.tree
    return Node("number", str(read.constant))


def settled(node: Node, chosen: Mapping[str, str]) -> Node:
    """The formula without the branches that these choices rule out.

    For a home, `if(class = "home", usage, 2 * usage)` is just `usage`.
    """
    if not node.args or not chosen:
        return node

    if node.is_call("rate"):
        # In rate(charge, meter = "5/8") the `=` sets an answer. It is no test, so it must stay.
        charge, *settings = node.args
        kept = []
        for setting in settings:
            question, answer = setting.args
            kept.append(setting._replace(args=(question, settled(answer, chosen))))
        return node._replace(args=(charge, *kept))

    node = node._replace(args=tuple(settled(arg, chosen) for arg in node.args))
    if node.text in ("=", "<>"):
        return _settled_comparison(node, chosen)
    if node.text == "*":
        return _without(node, ONE)
    if node.text == "and":
        return NEVER if NEVER in node.args else _without(node, ALWAYS)
    if node.text == "or":
        return ALWAYS if ALWAYS in node.args else _without(node, NEVER)
    if node.text == "if":
        test, then, otherwise = node.args
        if test == ALWAYS:
            return then
        if test == NEVER:
            return otherwise
    if node.text == "not":
        if node.args[0] == ALWAYS:
            return NEVER
        if node.args[0] == NEVER:
            return ALWAYS
    return node


def _settled_comparison(node: Node, chosen: Mapping[str, str]) -> Node:
    """The outcome of `=` or `<>` where both sides are known choices, and otherwise the test itself."""
    sides = []
    for side in node.args:
        if side.kind == "text":
            sides.append(side.text)
        elif side.kind == "name" and side.text in chosen:
            sides.append(chosen[side.text])
        else:
            return node
    left, right = sides
    holds = left == right if node.text == "=" else left != right
    return ALWAYS if holds else NEVER


def _without(node: Node, needless: Node) -> Node:
    """Drops a side that changes nothing, such as the 1 in `usage * 1`."""
    left, right = node.args
    if left == needless:
        return right
    if right == needless:
        return left
    return node


def terms_of(node: Node, sign: str) -> list[Node]:
    """The terms of `a and b and c`."""
    if not node.is_operator(sign):
        return [node]
    left, right = node.args
    return terms_of(left, sign) + terms_of(right, sign)


def joined_by(terms: Sequence[Node], sign: str) -> Node:
    """The reverse of `terms_of`."""
    joined = terms[0]
    for term in terms[1:]:
        joined = Node("operator", sign, (joined, term))
    return joined


def same_kind_parts(node: Node) -> Iterator[Node]:
    """The parts of a formula that count the same thing as the whole of it.

    If `min(usage, 4000)` is an amount of water, so are `usage` and `4000`. A product's factors need not be.
    """
    if node.kind == "negative" or (node.args and node.text in ("+", "-", "min", "max")):
        parts = node.args
    elif node.is_call("if"):
        parts = node.args[1:]
    elif node.kind == "call" and node.text in ("ceil", "floor", "round", "round_even"):
        parts = node.args[:1]
    else:
        yield node
        return
    for part in parts:
        yield from same_kind_parts(part)


def quantity_kind(charge: Charge) -> str:
    """What a charge's quantity and its tiers' limits count."""
    if charge.measure:
        return VOLUME
    if charge.per == PERCENT:
        return MONEY
    return PLAIN


def _formula_kinds(charge: Charge, own_kind: str) -> dict[str, str]:
    """What each of a charge's formulas counts, given what the charge itself comes to."""
    tiers: list[Tier] = []
    for row in charge.rows:
        tiers += row.tiers
    kinds = {}
    for source in (charge.quantity, *(tier.up_to for tier in tiers)):
        kinds[source] = quantity_kind(charge)
    for source in (charge.minimum, *(tier.price for tier in tiers)):
        kinds[source] = own_kind
    kinds.pop("", None)
    return kinds


def charge_kinds(book: RateBook) -> dict[str, str]:
    """What each charge comes to: money, an amount of water or a plain number.

    A billed charge is money. A working figure does not say, so it counts what its users take it for: one
    that is a tier's limit is water. That may in turn settle the working figures that it uses.
    """
    kinds = {charge.key: MONEY for charge in book.charges if charge.occasion != WORKING}
    waiting = list(kinds)
    while waiting:
        user = book.charge[waiting.pop()]
        for source, kind in _formula_kinds(user, kinds[user.key]).items():
            for part in same_kind_parts(tree_of(source)):
                used = part.args[0] if part.is_call("rate") else part
                if used.kind == "name" and used.text in book.charge and used.text not in kinds:
                    kinds[used.text] = kind
                    waiting.append(used.text)

    for charge in book.charges:
        if charge.key not in kinds:
            kinds[charge.key] = MONEY if charge.measure else PLAIN
    return {charge.key: kinds[charge.key] for charge in book.charges}
