"""YAML as plain text, lists and maps that remember their lines.

Reading the parser's events, not its objects, keeps every figure as the digits that were written, and lets
a file that nests or repeats itself without end be refused before it is built.
"""

import re
from collections.abc import Iterator
from typing import IO, Any, TypeVar

import yaml
from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.words import quoted

from .text import read_text

DEEPEST = 20
MOST_VALUES = 200_000
_BREAK = re.compile("\r\n|[\r\n\x85\u2028\u2029]")
_COMMENT = re.compile(r"[ \t]+#.*")
_NO_BREAK_SPACE = re.compile(r"[ -]*(?:[^\s:]+:)?\xa0")
_HASH_INSIDE_BRACKETS = re.compile(r"^[^#{\[]*[{\[][^#]* #.*[}\]]")
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Scalar(str):
    """A single value, kept as it was written."""

    line = 0
    comment = ""  # what follows it on its line, from the space before the #, if it has no quotation marks


class Items(list["Value"]):
    line = 0


class Fields(dict[str, "Value"]):
    line = 0


Value = Scalar | Items | Fields
V = TypeVar("V", Scalar, Items, Fields)


class Located(Unreadable):
    def __init__(self, line: int, message: object) -> None:
        super().__init__(_("Line %(line)d: %(message)s") % {"line": line, "message": message})
        self.line, self.cause = line, str(message)


def expect(value: Value, kind: type[V], name: str) -> V:
    if isinstance(value, kind):
        return value
    wanted = {Scalar: _("a single value"), Items: _("a list"), Fields: _("a set of named fields")}[kind]
    raise Located(value.line, _("%(name)s must be %(wanted)s.") % {"name": quoted(name), "wanted": wanted})


def require(fields: Fields, name: str, kind: type[V]) -> V:
    if fields.get(name, "") == "":
        raise Located(fields.line, _("%s is missing.") % quoted(name))
    return expect(fields[name], kind, name)


def _no_break_space(line: int) -> Located:
    """Text copied from a web page has them, and they look like any other space."""
    return Located(line, _("This line has a non-breaking space. Type its spaces again."))


class _Builder:
    """Builds values from the parser's events, counting them as it goes."""

    def __init__(self, text: str, most_values: int) -> None:
        self.events: Iterator[Any] = yaml.parse(text, _Loader)
        self.most_values = most_values
        lines = enumerate(_BREAK.split(text))
        self.commented = {number: line for number, line in lines if "#" in line}
        self.anchors: dict[str, tuple[Value, int]] = {}  # each value that has a name, with its size
        self.count = 0

    def build(self, event: Any, depth: int) -> Value:
        line, before = event.start_mark.line + 1, self.count
        self.count += 1
        if depth > DEEPEST:
            raise Located(line, _("The file is nested more than %d deep.") % DEEPEST)
        value: Value
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise Located(line, _("Nothing above is named %s.") % quoted(str(event.anchor)))
            value, size = self.anchors[event.anchor]
            self.count += size
        else:
            value = self.value(event, depth)
            value.line = line
            if getattr(event, "style", "") == "|":
                value.line += 1  # a block of text starts on the line after its bar
            if event.anchor:
                self.anchors[event.anchor] = value, self.count - before
        if self.count > self.most_values:
            raise Located(line, _("The file expands to more than %d values.") % self.most_values)
        return value

    def value(self, event: Any, depth: int) -> Value:
        if event.tag and "python" in event.tag:
            raise Located(event.start_mark.line + 1, _("The tag %s is not allowed.") % quoted(event.tag))
        if isinstance(event, yaml.ScalarEvent):
            return self.scalar(event)
        children = []
        for child in self.events:
            if isinstance(child, yaml.CollectionEndEvent):
                break
            children.append(self.build(child, depth + 1))
        if isinstance(event, yaml.SequenceStartEvent):
            return Items(children)
        return _fields(children)

    def scalar(self, event: Any) -> Scalar:
        if "\0" in event.value:
            raise Located(event.start_mark.line + 1, _("The text holds a null character."))
        self.count += len(event.value) // 100  # a long text counts as several values
        if event.style:  # in quotation marks, or a block
            return Scalar(event.value)
        text = Scalar("" if event.value in ("~", "null") else event.value)
        end = event.end_mark
        comment = _COMMENT.match(self.commented.get(end.line, ""), end.column)
        if comment:
            text.comment = comment[0]
        return text


def _fields(children: list[Value]) -> Fields:
    """A map, from its names and values by turns."""
    fields = Fields()
    for key, value in zip(children[::2], children[1::2], strict=True):
        name = expect(key, Scalar, _("A field's name"))
        if name.startswith("\xa0"):
            raise _no_break_space(name.line)
        if name in fields:
            raise Located(name.line, _("%s is given twice (a duplicate key).") % quoted(name))
        fields[name] = value

    # YAML's `<<` takes in the fields of one or more other maps. The map's own fields win.
    merged = fields.pop("<<", Items())
    others = merged if isinstance(merged, Items) else [merged]
    for other in others:
        for other_name, value in expect(other, Fields, "<<").items():
            fields.setdefault(other_name, value)
    return fields


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> Located:
    """The parser's own words are a last resort, since the three usual causes are hard to tell from them."""
    lines = [*_BREAK.split(text), ""]
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    for number, each in enumerate(lines[:line], 1):
        if _NO_BREAK_SPACE.match(each):
            return _no_break_space(number)

    # A bracket that is never closed is noticed some lines after the one that opened it.
    opening_line = error.context_mark.line + 1 if error.context_mark else line
    if _HASH_INSIDE_BRACKETS.search(lines[opening_line - 1]):
        line = opening_line
        cause = _("a # starts a comment, so put a text that has one in quotation marks")
    elif lines[line - 1].lstrip(" ").startswith("\t"):
        cause = _("indent with spaces, not tabs")
    else:
        cause = str(error.problem)
    return Located(line, _("This is not valid YAML: %s.") % cause)


def read_document(file: IO[bytes], megabytes: int, most_values: int = MOST_VALUES) -> Fields:
    # YAML forbids a tab on an otherwise empty line, where no one can see it.
    text = re.sub(r"(?m)^ *\t[ \t]*(?=\r?$)", "", read_text(file, megabytes))
    try:
        builder = _Builder(text, most_values)
        events = builder.events
        documents = [builder.build(event, 0) for event in events if isinstance(event, yaml.NodeEvent)]
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except yaml.reader.ReaderError as error:
        line = text.encode()[: error.position].count(b"\n") + 1
        raise Located(line, _("This is not valid YAML: it holds a control character.")) from None
    documents = [document for document in documents if document != ""]
    if len(documents) != 1:
        raise Located(documents[1].line if documents else 1, _("The file must hold exactly one document."))
    return expect(documents[0], Fields, _("The file"))
