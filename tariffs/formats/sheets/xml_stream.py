"""XML read a piece at a time, so that a large workbook takes little memory."""

from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from xml.parsers import expat

from tariffs.engine.errors import Unreadable

from ..text import MEGABYTE
from .problems import damaged, row_too_long

DEEPEST = 40
_LONGEST_ELEMENT = 2 * MEGABYTE


@lru_cache(maxsize=512)
def local(name: str) -> str:
    """A tag or an attribute's name without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


def _without_doctype(chunks: Iterable[bytes] | Iterable[str]) -> Iterator[bytes | str]:
    """Refuses a document type, whose entities could expand without end.

    One can only be declared before the first element, so that is as far as this looks.
    """
    has_begun = False

    def refuse(*_declaration: object) -> None:
        raise damaged()

    def begin(*_element: object) -> None:
        nonlocal has_begun
        has_begun = True

    guard = expat.ParserCreate()
    guard.StartDoctypeDeclHandler = refuse
    guard.StartElementHandler = begin
    for chunk in chunks:
        if not has_begun:
            guard.Parse(chunk)
        yield chunk


def elements(
    chunks: Iterable[bytes] | Iterable[str], whole: Collection[str], opening: Collection[str] = ()
) -> Iterator[tuple[str, Element]]:
    """The wanted elements, each with its name. No tree is left behind.

    Those named in `whole` come as they end, with their children. Those named in `opening` come as they
    start, so only their attributes can be used.
    """
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    ancestors: list[Element] = []
    collecting: Element | None = None  # the element of `whole` that has started and not yet ended
    size_held = 0
    try:
        for chunk in _without_doctype(chunks):
            size_held += len(chunk)
            parser.feed(chunk)
            for event, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
                if event == "start":
                    ancestors.append(element)
                    if len(ancestors) > DEEPEST:
                        raise damaged()
                    if collecting is None:
                        name = local(element.tag)
                        if name in whole:
                            collecting = element
                        elif name in opening:
                            yield name, element
                else:
                    ancestors.pop()
                    if element is collecting:
                        yield local(element.tag), element
                        collecting = None
                    if collecting is None and ancestors:
                        del ancestors[-1][:]  # the parent lets go of its finished children
                        size_held = 0
            if size_held > _LONGEST_ELEMENT:
                raise row_too_long()
        parser.close()
    except Unreadable:
        raise
    except (ParseError, expat.ExpatError, LookupError, ValueError) as error:
        raise damaged() from error


def by_sheet(
    found: Iterable[tuple[str, Element]], opener: str
) -> Iterator[tuple[dict[str, str], Iterator[Element]]]:
    """Cuts one stream of rows at each `opener`, and gives that element's attributes with its rows."""
    sheet_number = 0
    sheet_attributes: dict[str, str] = {}

    def sheet_of(item: tuple[str, Element]) -> int:
        nonlocal sheet_number, sheet_attributes
        name, element = item
        if name == opener:
            sheet_number += 1
            sheet_attributes = attributes(element)
        return sheet_number

    for _number, items in groupby(found, sheet_of):
        yield sheet_attributes, (element for name, element in items if name != opener)
