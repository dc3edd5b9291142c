"""The grammar of formulas: a small part of what a spreadsheet accepts. Nothing is ever run as code."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from .errors import Unreadable
from .words import gettext as _
from .words import quoted

LONGEST_FORMULA = 500
DEEPEST_FORMULA = 40

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>[0-9]+\.?[0-9]*|\.[0-9]+)|(?P<name>[A-Za-z_][A-Za-z0-9_]*)"""
    r"""|(?P<text>"[^"]*")|(?P<sign><=|>=|<>|[-+*/%(),<>=])|(?P<other>\S))"""
)
COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
STRENGTH = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
_TIGHTEST = 7
# What people bring from spreadsheets, paper and other languages.
_NEAR_MISSES = {
    **{"==": "=", "!=": "<>", "≠": "<>", "=>": ">=", "≥": ">=", "=<": "<=", "≤": "<="},
    **{"&&": "and", "&": "and", "||": "or", "|": "or", "!": "not", ";": ",", "'": '"'},
    **{"x": "*", "×": "*", "times": "*", "of": "*", "÷": "/", "−": "-", "–": "-", "[": "(", "]": ")"},
}


class SpacedName(Unreadable):
    """Words side by side. Whoever knows the names can suggest a better one than their joining."""

    def __init__(self, words: str, name: str = "") -> None:
        message = _("%(words)s cannot be a name, since a name has no spaces. Did you mean %(name)s?")
        super().__init__(message % {"words": quoted(words), "name": name or words.replace(" ", "_")})
        self.words = words


class Node(NamedTuple):
    kind: str  # number, text, name, call, operator or negative
    text: str
    args: tuple["Node", ...] = ()

    def is_call(self, function: str) -> bool:
        return self.kind == "call" and self.text == function

    def is_operator(self, sign: str) -> bool:
        return self.kind == "operator" and self.text == sign

    def walk(self) -> Iterator["Node"]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def write(self, within: int = 0) -> str:
        """The formula's text, with only the brackets that it needs."""
        if self.kind == "call" and self.text != "not":
            return f"{self.text}({', '.join(arg.write() for arg in self.args)})"
        if self.kind == "negative":
            return "-" + self.args[0].write(_TIGHTEST)
        if not self.args:
            return f'"{self.text}"' if self.kind == "text" else self.text
        strength = STRENGTH[self.text]
        left = self.args[0].write(strength) + " " if len(self.args) == 2 else ""
        text = f"{left}{self.text} {self.args[-1].write(strength + 1)}"
        return f"({text})" if strength < within else text


class _Token(NamedTuple):
    kind: str
    text: str
    place: int


def _is_word(token: _Token) -> bool:
    return token.kind == "name" and token.text not in STRENGTH


class _Parser:
    def __init__(self, source: str) -> None:
        found = [(match, str(match.lastgroup)) for match in _TOKEN.finditer(source)]
        tokens = [
            _Token(kind, match[kind].lower() if kind == "name" else match[kind], match.start(kind) + 1)
            for match, kind in found
        ]
        self.written = tokens
        self.tokens = [_Token("end", "", len(source) + 1), *reversed(tokens)]

    def take(self, text: str) -> bool:
        if self.tokens[-1].text != text:
            return False
        self.tokens.pop()
        return True

    def expect(self, text: str) -> None:
        if not self.take(text):
            raise self.unexpected()

    def unexpected(self) -> Unreadable:
        token = self.tokens[-1]
        if token.kind == "end":
            return Unreadable(_("The formula ends too soon. Is a bracket or a number missing?"))
        index = self.written.index(token)
        before, after = self.written[:index][-1:], self.written[index + 1 : index + 2]
        message = _("The formula cannot have %(text)s at character %(place)d.")
        message %= {"text": quoted(token.text), "place": token.place}
        spellings = (
            *(each.text + token.text for each in before),
            *(token.text + each.text for each in after),
        )
        if miss := next((each for each in (*spellings, token.text) if each in _NEAR_MISSES), None):
            advice = _("Write %(right)s in place of %(wrong)s.") % {
                "right": _NEAR_MISSES[miss],
                "wrong": miss,
            }
            return Unreadable(f"{message} {advice}")
        if before and _is_word(before[0]) and _is_word(token):
            words = takewhile(_is_word, self.written[index - 1 :])
            return SpacedName(" ".join(word.text for word in words))
        if token.text == "$" or (before and before[0].kind == "number" and _is_word(token)):
            advice = _("Write a number with no unit or dollar sign, and * to multiply.")
            return Unreadable(f"{message} {advice}")
        return Unreadable(message)

    def expression(self, weakest: int, depth: int) -> Node:
        node = self.operand(depth)
        while (sign := self.tokens[-1].text) != "not" and STRENGTH.get(sign, 0) > weakest:
            self.tokens.pop()
            depth += 1
            node = Node("operator", sign, (node, self.expression(STRENGTH[sign], depth)))
        return node

    def operand(self, depth: int) -> Node:
        if depth > DEEPEST_FORMULA:
            raise Unreadable(_("The formula is nested too deeply. The limit is %d steps.") % DEEPEST_FORMULA)
        if self.take("-"):
            return Node("negative", "-", (self.operand(depth + 1),))
        if self.take("not"):
            return Node("call", "not", (self.expression(STRENGTH["not"], depth + 1),))
        if self.take("("):
            node = self.expression(0, depth + 1)
            self.expect(")")
            return node
        kind, text, _place = self.tokens[-1]
        if kind not in ("number", "text", "name"):
            raise self.unexpected()
        self.tokens.pop()
        if kind == "number" and self.take("%"):
            return Node("operator", "/", (Node(kind, text), Node(kind, "100")))
        if kind == "name" and self.take("("):
            args = self.arguments(depth + 1)
            if text in ("and", "or") and args:
                message = _("Put “%(word)s” between the tests. Did you mean %(formula)s?")
                joined = f" {text} ".join(arg.write(STRENGTH[text]) for arg in args)
                raise Unreadable(message % {"word": text, "formula": joined})
            return Node("call", text, args)
        return Node(kind, text.strip('"'))

    def arguments(self, depth: int) -> tuple[Node, ...]:
        args: list[Node] = []
        while not self.take(")"):
            if args:
                self.expect(",")
            args.append(self.expression(0, depth))
        return tuple(args)


def parse(source: str) -> Node:
    if len(source) > LONGEST_FORMULA:
        raise Unreadable(_("The formula is too long. The limit is %d characters.") % LONGEST_FORMULA)
    # In min(usage, 14,000) the comma would quietly make a third argument of zero.
    if re.search(r"(?<![\w.])\d{1,3},\d{3}(?!\d)", source):
        raise Unreadable(_("Write numbers in a formula without commas: 14000, not 14,000."))
    parser = _Parser(source.replace("“", '"').replace("”", '"'))
    parser.take("=")
    node = parser.expression(0, 0)
    parser.expect("")
    return node
