"""Excel workbooks. No library streams a sheet with its merged ranges, formats and unsaved formulas."""

import posixpath
import re
from array import array
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from .archive import MOST_PARTS, chunks_of, part_named
from .cells import EPOCH, NumberedRow, Row, error_cell, put
from .merges import Merges
from .number_formats import BUILT_IN_FORMATS, EPOCH_1904, NumberFormat, formatted, moment_text, read_format
from .problems import binary_workbook, damaged, too_many_cells
from .sheet import Allowance, Sheet
from .xml_stream import attributes, elements, local

_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']""")
_LONGEST_MERGE = 60  # bytes
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TEXTS_IN_A_MEGABYTE = 40_000
_MOST_STYLES = 70_000
_GENERAL = NumberFormat()
_TRUE = ("1", "true")


class _SharedTexts:
    """A workbook's shared texts, end to end. As a list of strings they take four times the memory."""

    def __init__(self) -> None:
        self._bytes = bytearray()
        self._ends = array("I", [0])

    def append(self, text: str) -> None:
        self._bytes += text.encode()
        self._ends.append(len(self._bytes))

    def __getitem__(self, index: int) -> str:
        return self._bytes[self._ends[index] : self._ends[index + 1]].decode()


class _Book(NamedTuple):
    """What all of a workbook's sheets share."""

    archive: ZipFile
    texts: _SharedTexts
    formats: dict[str, NumberFormat]  # by style
    epoch: datetime
    is_uncalculated: bool
    allowance: Allowance


def xlsx_sheets(archive: ZipFile, megabytes: int, allowance: Allowance) -> Iterator[Sheet]:
    main_part = _links(archive, "").get("officeDocument", "")
    if main_part.lower().endswith(".bin"):
        raise binary_workbook()
    links = _links(archive, main_part)

    sheets = []
    settings: dict[str, str] = {}
    found = elements(chunks_of(archive, main_part), {"sheet", "workbookPr", "calcPr"})
    for name, element in islice(found, MOST_PARTS):
        if name == "sheet":
            sheets.append(attributes(element))
        else:
            settings.update(attributes(element))
    if not sheets:
        raise damaged()

    book = _Book(
        archive=archive,
        texts=_shared_texts(archive, links.get("sharedStrings", ""), megabytes * _TEXTS_IN_A_MEGABYTE),
        formats=_formats(archive, links["styles"]) if "styles" in links else {},
        epoch=EPOCH_1904 if settings.get("date1904") in _TRUE else EPOCH,
        is_uncalculated=settings.get("fullCalcOnLoad") in _TRUE,
        allowance=allowance,
    )
    parts_used = set()
    for sheet in sheets:
        part = links.get(sheet.get("id", ""), "")
        if part and part.lower() in parts_used:  # one large part would be read over and over
            raise damaged()
        parts_used.add(part.lower())
        is_hidden = sheet.get("state", "visible") != "visible"
        yield Sheet(_unescaped(sheet.get("name", "")), _rows(book, part), allowance, is_hidden=is_hidden)


def _links(archive: ZipFile, part: str) -> dict[str, str]:
    """The parts that `part` refers to, by their ids and by their kinds."""
    folder, name = posixpath.split(part)
    found = elements(chunks_of(archive, posixpath.join(folder, "_rels", f"{name}.rels")), {"Relationship"})
    links = {}
    for _name, link in islice(found, MOST_PARTS):
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        kind = posixpath.basename(link.get("Type", ""))
        links[link.get("Id", "")] = target
        links[kind] = target
    return links


def _shared_texts(archive: ZipFile, part: str, most: int) -> _SharedTexts:
    texts = _SharedTexts()
    if not part_named(archive, part):
        return texts
    for count, (_name, element) in enumerate(elements(chunks_of(archive, part), {"si"}), 1):
        if count > most:
            raise too_many_cells()
        texts.append(_rich_text(element))
    return texts


def _formats(archive: ZipFile, part: str) -> dict[str, NumberFormat]:
    """Each style's format. A cell names its style by its place among the `xf` elements of `cellXfs`."""
    codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()}
    formats: dict[str, NumberFormat] = {}
    is_in_cell_styles = False
    found = elements(chunks_of(archive, part), {"numFmt", "xf"}, {"cellXfs"})
    for name, element in islice(found, _MOST_STYLES):
        if name == "cellXfs":
            is_in_cell_styles = True
        elif name == "numFmt":
            codes[element.get("numFmtId", "")] = element.get("formatCode", "")
        elif is_in_cell_styles:
            code = codes.get(element.get("numFmtId", ""), "")
            formats[str(len(formats))] = read_format(code)
    return formats


def _rich_text(element: Element) -> str:
    """The text of all its runs, without the guides to pronunciation that Japanese Excel adds."""
    pieces = []
    for child in element:
        name = local(child.tag)
        if name == "t":
            pieces.append(child.text or "")
        elif name == "r":
            pieces += [part.text or "" for part in child if local(part.tag) == "t"]
    return _unescaped("".join(pieces)).strip()


def _unescaped(text: str) -> str:
    """Excel writes a character that XML cannot hold by its number: a tab can be _x0009_."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    # The numbers are UTF-16, which takes two of them for a rare character. Half of a pair is no text.
    text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")


@lru_cache(maxsize=1024)
def _column_place(letters: str) -> int:
    """Column A is 0, and AA is 26."""
    number = 0
    for letter in letters[:3]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _rows(book: _Book, part: str) -> Iterator[NumberedRow]:
    # This is a generator so that a sheet which nobody reads is never unpacked.
    merges = _merges(book, part)
    yield from merges.filled(_saved_rows(book, part))


def _merges(book: _Book, part: str) -> Merges:
    """Merged ranges are listed after the last row, so the part's bytes are first searched for them."""
    merges = Merges(book.allowance)
    overlap = b""  # a range can lie across two chunks
    for chunk in chunks_of(book.archive, part):
        for found in _MERGE.finditer(overlap + chunk):
            if found.end() <= len(overlap):
                continue  # it was found in the chunk before
            left, top = _column_place(found[1].decode()), int(found[2])
            right, bottom = _column_place(found[3].decode()), int(found[4])
            merges.add(top, left, height=bottom - top + 1, width=right - left + 1)
        overlap = chunk[-_LONGEST_MERGE:]
    return merges


def _saved_rows(book: _Book, part: str) -> Iterator[NumberedRow]:
    # A row or a cell with no address follows the one before.
    number = 0
    for _name, element in elements(chunks_of(book.archive, part), {"row"}):
        number = int(element.get("r") or number + 1)
        row: Row = []
        place = -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            place = _column_place(letters) if letters else place + 1
            if len(cell):  # a cell with no children has only a style
                put(row, place, _cell_text(cell, book))
        book.allowance.earn_for(row)
        yield number, row


def _cell_text(cell: Element, book: _Book) -> str:
    value = None
    is_formula = False
    for child in cell:
        name = local(child.tag)
        if name == "v":
            value = child.text or ""
        elif name == "f":
            is_formula = True
        elif name == "is":  # text that is saved in the cell, and not among the shared texts
            return _rich_text(child)

    kind = cell.get("t", "n")
    if is_formula and _was_never_calculated(value, kind, book):
        return error_cell()
    if not value:
        return ""
    if kind == "n":  # a number
        return formatted(float(value), book.formats.get(cell.get("s", "0"), _GENERAL), book.epoch)
    if kind == "s":  # the index of a shared text
        return book.texts[int(value)]
    if kind == "b":  # true or false
        return "False" if value == "0" else "True"
    if kind == "e":  # an error
        return error_cell(value)
    if kind == "d" and "-" in value:  # a date in ISO form
        return moment_text(datetime.fromisoformat(value))
    return _unescaped(value).strip()


def _was_never_calculated(value: str | None, kind: str, book: _Book) -> bool:
    """Programs that cannot calculate leave a formula's value out, or write 0 and ask Excel to work it out."""
    if value is None:
        return True
    if value == "":
        return kind != "str"  # a formula can rightly give empty text
    return value == "0" and book.is_uncalculated
