"""Excel's XML of 2003, which holds a whole workbook in one text file."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import IO
from xml.etree.ElementTree import Element

from .cells import EPOCH, NumberedRow, Row, error_cell, put
from .markup import text_chunks
from .merges import Merges
from .number_formats import DURATION, moment_text, number_cell, read_format
from .sheet import Allowance, Sheet
from .xml_stream import attributes, by_sheet, elements, local

_NAMED_FORMATS = {"Percent": "0.00%", "Fixed": "0.00", "Standard": "0.00", "Currency": "0.00"}
_NUMBER = re.compile(r"-?\d*\.?\d+(?:[eE][-+]?\d+)?")
# A time is saved as a moment on this day, and a duration as the moment that long after its start.
_DAY_ZERO = datetime(1899, 12, 31)
_AFTER_FALSE_LEAP_DAY = datetime(1900, 3, 1)  # Excel counts a February 29 in 1900


def excel_xml_sheets(file: IO[bytes], allowance: Allowance) -> Iterator[Sheet]:
    formats: dict[str, str] = {}  # by style; the styles come before the first sheet

    def sheets_and_rows() -> Iterator[tuple[str, Element]]:
        for name, element in elements(text_chunks(file), {"Row", "Style"}, {"Worksheet"}):
            if name == "Style":
                formats[attributes(element).get("ID", "")] = _format_code(element)
            else:
                yield name, element

    for sheet, rows in by_sheet(sheets_and_rows(), "Worksheet"):
        merges = Merges(allowance)
        saved_rows = _saved_rows(rows, formats, merges, allowance)
        yield Sheet(sheet.get("Name", ""), merges.filled(saved_rows), allowance)


def _format_code(style: Element) -> str:
    number_format = style.find("{*}NumberFormat")
    if number_format is None:
        return ""
    code = attributes(number_format).get("Format", "")
    if code in _NAMED_FORMATS:
        return _NAMED_FORMATS[code]
    # Any other name, such as "General Number", would be taken for a code of letters.
    if "0" in code or '"' in code or read_format(code).kind == DURATION:
        return code
    return ""


def _saved_rows(
    rows: Iterable[Element], formats: dict[str, str], merges: Merges, allowance: Allowance
) -> Iterator[NumberedRow]:
    number = 0
    for element in rows:
        # A row or a cell has an Index, counted from one, only where it does not follow the one before.
        number = int(attributes(element).get("Index", number + 1))
        row: Row = []
        place = 0
        for cell in element:
            facts = attributes(cell)
            if "Index" in facts:
                place = int(facts["Index"]) - 1
            code = formats.get(facts.get("StyleID", ""), "")
            put(row, place, _cell_text(cell, code, is_formula="Formula" in facts))
            height = int(facts.get("MergeDown", 0)) + 1
            width = int(facts.get("MergeAcross", 0)) + 1
            merges.add(number, place, height, width)
            place += width
        allowance.earn_for(row)
        yield number, row


def _cell_text(cell: Element, code: str, *, is_formula: bool) -> str:
    text = ""
    kind = ""
    for child in cell:
        if local(child.tag) == "Data":
            text = "".join(child.itertext()).strip()
            kind = attributes(child).get("Type", "")
            break

    if kind == "Error":
        return error_cell(text)
    if is_formula and not text and kind != "String":
        return error_cell()
    if kind == "Number" and _NUMBER.fullmatch(text):
        return number_cell(float(text), code)
    if kind == "DateTime" and text:
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
        if read_format(code).kind == DURATION:
            start = _DAY_ZERO if moment < _AFTER_FALSE_LEAP_DAY else EPOCH
            return number_cell((moment - start) / timedelta(days=1), code)
        return moment_text(moment).removeprefix(f"{_DAY_ZERO.date()} ")
    return text
