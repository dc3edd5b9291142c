"""Takes a file's formulas apart and puts them together again. They are only ever parsed."""

from collections.abc import Callable
from typing import cast

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import Scope, formula
from tariffs.engine.formula_syntax import Node, parse
from tariffs.engine.numbers import Number, exact
from tariffs.engine.words import quoted

ONE = Node("number", "1")


def arithmetic(source: str) -> Node:
    """The format has numbers, names, brackets and four operators, and nothing else."""
    tree = parse(source)
    for node in tree.walk():
        if node.kind in ("call", "text") or (node.kind == "operator" and node.text not in "+-*/"):
            construct = f"{node.text}()" if node.kind == "call" else node.text
            raise Unreadable(
                _("%s cannot be priced. A formula can hold numbers, names, brackets and + - * /.")
                % quoted(construct)
            )
    return tree


def is_operator(node: Node, symbol: str) -> bool:
    return node.kind == "operator" and node.text == symbol


def chained(symbol: str, nodes: list[Node]) -> Node:
    """The nodes with one operator between each and the next, as in `a + b + c`."""
    result = nodes[0]
    for node in nodes[1:]:
        result = Node("operator", symbol, (result, node))
    return result


def choosing(test: Node, if_true: tuple[Node, ...], if_false: tuple[Node, ...]) -> tuple[Node, ...]:
    """One row of formulas from two. Each cell in which they differ becomes `if(test, one, other)`."""
    cells = []
    for one, other in zip(if_true, if_false, strict=True):
        if one == other:
            cells.append(one)
        else:
            cells.append(Node("call", "if", (test, one, other)))
    return tuple(cells)


def name_node(name: str) -> Node:
    return Node("name", name)


def names(node: Node) -> list[str]:
    return [part.text for part in node.walk() if part.kind == "name"]


def renamed(node: Node, rename: Callable[[str], str]) -> Node:
    if node.kind == "name":
        return name_node(rename(node.text))
    return node._replace(args=tuple(renamed(arg, rename) for arg in node.args))


def figure(node: Node) -> Number | None:
    """The value of a plain number."""
    return exact(node.text) if node.kind == "number" else None


def constant(node: Node) -> Number | None:
    """The value of a formula that names nothing."""
    return None if names(node) else cast(Number, formula(node.write()).evaluate(cast(Scope, None)))


def terms(node: Node) -> list[Node]:
    """What is added up: `a + b - c` gives `a`, `b` and `-c`."""
    if is_operator(node, "+"):
        left, right = node.args
        return terms(left) + terms(right)
    if is_operator(node, "-"):
        left, right = node.args
        return terms(left) + [Node("negative", "-", (term,)) for term in terms(right)]
    return [node]


def _multiplied(node: Node) -> tuple[Node, ...]:
    if node.kind == "negative" or is_operator(node, "*"):
        return node.args
    if is_operator(node, "/"):
        return node.args[:1]
    return ()


def factors(node: Node) -> list[Node]:
    """The parts that the value is proportional to: `a * b / c` gives `a` and `b`."""
    parts = _multiplied(node)
    if not parts:
        return [node]
    found = []
    for part in parts:
        found += factors(part)
    return found


def swapped(node: Node, factor: Node, new: Node) -> Node:
    """The product with one of its factors replaced."""
    if node == factor:
        return new
    place = next(place for place, part in enumerate(_multiplied(node)) if factor in factors(part))
    args = list(node.args)
    args[place] = swapped(args[place], factor, new)
    if node.text == "*" and args[place] == ONE:
        del args[place]  # `a * 1` is written `a`
        return args[0]
    return node._replace(args=tuple(args))


def rounded(node: Node) -> Node:
    """To a whole unit, with halves going to the even one."""
    value = figure(node)
    return Node("call", "round_even", (node,)) if value is None else Node("number", str(round(value)))


def rounded_terms(node: Node) -> Node:
    return chained("+", [rounded(term) for term in terms(node)])
