"""OpenDocument spreadsheets, which save each cell's value beside the text that it shows."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from .archive import chunks_of
from .cells import MOST_COLUMNS, NumberedRow, Row, error_cell, put
from .merges import Merges
from .number_formats import (
    DURATION,
    FIGURE,
    PERCENTAGE,
    SECONDS_IN_A_DAY,
    TIME,
    NumberFormat,
    formatted,
    moment_text,
    unit_in,
)
from .sheet import Allowance, Sheet
from .xml_stream import attributes, by_sheet, elements, local

_WHITE_SPACE = {"s": " ", "tab": "\t", "line-break": "\n"}  # each is saved as an element
_TIME_VALUE = re.compile(
    r"(?P<minus>-)?P(?:(?P<days>\d+)D)?T?(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:(?P<seconds>[\d.]+)S)?"
)
_SECONDS_IN = {"days": SECONDS_IN_A_DAY, "hours": 3600, "minutes": 60, "seconds": 1}
_LONGEST_DURATION = 3650  # days; anything longer is a date whose format shows only its time
_ALL_PLACES = 15
_LONGEST_FIGURE = 100  # characters, with its unit
_SHOWN_FIGURE = re.compile(r"[^\d/]*[\d, ]+(?:\.(?P<decimals>\d+))?[^\d/]*")
_DECIMAL_COMMA = re.compile(r"[^.]*,(?!\d{3}\b)")
_FIGURE_AND_WORDS = re.compile(r"[-−]?(?P<figure>[\d.,\s]*\d)\.?\s*(?P<words>[^\W\d].*)")


def ods_sheets(archive: ZipFile, allowance: Allowance) -> Iterator[Sheet]:
    hidden_styles: set[str] = set()  # the styles come before the first sheet

    def tables_and_rows() -> Iterator[tuple[str, Element]]:
        for name, element in elements(chunks_of(archive, "content.xml"), {"table-row", "style"}, {"table"}):
            if name != "style":
                yield name, element
            elif any(attributes(child).get("display") == "false" for child in element):
                hidden_styles.add(attributes(element).get("name", ""))

    for table, rows in by_sheet(tables_and_rows(), "table"):
        merges = Merges(allowance)
        numbered = merges.filled(_saved_rows(rows, merges, allowance))
        is_hidden = table.get("style-name") in hidden_styles
        yield Sheet(table.get("name", ""), numbered, allowance, is_hidden=is_hidden)


def _count(facts: dict[str, str], name: str) -> int:
    return max(int(facts.get(name, 1)), 1)


def _saved_rows(rows: Iterable[Element], merges: Merges, allowance: Allowance) -> Iterator[NumberedRow]:
    """Like cells that stand side by side are saved once, with a count. So are like rows."""
    number = 1
    for element in rows:
        row: Row = []
        place = 0
        for cell in element:
            facts = attributes(cell)
            repeats = _count(facts, "number-columns-repeated")
            is_covered = local(cell.tag) != "table-cell"  # by a merged range
            text = "" if is_covered else _cell_text(cell, facts)
            if text:
                allowance.earn(1)
                for column in range(place, min(place + repeats, MOST_COLUMNS + 1)):
                    put(row, column, text)
                height = _count(facts, "number-rows-spanned")
                width = _count(facts, "number-columns-spanned")
                merges.add(number, place, height, width)
            place += repeats

        repeats = _count(attributes(element), "number-rows-repeated")
        if row:  # a sheet ends with one empty row, repeated a million times
            for repeated_number in range(number, number + repeats):
                yield repeated_number, row.copy()
        number += repeats


def _cell_text(cell: Element, facts: dict[str, str]) -> str:
    paragraphs = [_paragraph_text(child) for child in cell if local(child.tag) in ("p", "h")]
    text = "\n".join(paragraphs).strip()

    if facts.get("value-type") == "error":
        return error_cell(text)
    if "date-value" in facts:
        return moment_text(datetime.fromisoformat(facts["date-value"]))
    if facts.get("time-value"):
        return _time_text(facts["time-value"]) or text
    if "boolean-value" in facts:
        return "True" if facts["boolean-value"].lower() in ("true", "1") else "False"
    if facts.get("value"):
        value = float(facts["value"])
        kind = PERCENTAGE if facts.get("value-type") == "percentage" else FIGURE
        return formatted(value, _format_that_shows(text[:_LONGEST_FIGURE], value, kind))
    if "string-value" in facts:
        return facts["string-value"].strip() or text
    if "formula" in facts and not paragraphs:
        return error_cell()
    return text


def _paragraph_text(paragraph: Element) -> str:
    for element in paragraph.iter():
        name = local(element.tag)
        if name in _WHITE_SPACE:
            element.text = _WHITE_SPACE[name]
    return "".join(paragraph.itertext())


def _time_text(time_value: str) -> str:
    """For a value such as PT36H30M00S. Blank if it is not of that form."""
    parts = _TIME_VALUE.fullmatch(time_value)
    if parts is None:
        return ""
    seconds = sum(float(parts[name] or 0) * length for name, length in _SECONDS_IN.items())
    days = seconds / SECONDS_IN_A_DAY
    if parts["minus"]:
        days = -days
    kind = TIME if days > _LONGEST_DURATION else DURATION
    return formatted(days, NumberFormat(kind))


def _format_that_shows(text: str, value: float, kind: str) -> NumberFormat:
    """A cell's format is worked out from its text, which is simpler than following its styles."""
    if re.fullmatch(r"0\d+", text):
        return NumberFormat(digits=len(text), places=0)
    places = _ALL_PLACES
    figure = _SHOWN_FIGURE.fullmatch(text)
    if figure and not _DECIMAL_COMMA.match(text):
        places = len(figure["decimals"] or "")
    return NumberFormat(kind, places=places, unit=_shown_unit(text, value))


def _shown_unit(text: str, value: float) -> str:
    """The "cu ft" of "1,600 cu ft". Blank for a format that scales, and shows 4200 as "4.2 kgal"."""
    parts = _FIGURE_AND_WORDS.fullmatch(text)
    if parts is None:
        return ""
    figure = "".join(parts["figure"].split())
    with_decimal_point = figure.replace(",", "")
    with_decimal_comma = figure.replace(".", "").replace(",", ".")
    for spelling in (with_decimal_point, with_decimal_comma):
        if spelling.count(".") <= 1 and abs(float(spelling) - abs(value)) < 1:
            return unit_in(parts["words"])
    return ""
