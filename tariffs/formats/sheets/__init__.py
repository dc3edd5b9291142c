"""A reader for each kind of file that holds tables. Its first bytes tell its kind, and never its name."""

import re
from collections.abc import Callable, Iterator
from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from .archive import ZIP, is_workbook, members, open_archive
from .cells import Row
from .compound_file import OLE
from .delimited import delimited_sheet
from .excel_xml import excel_xml_sheets
from .markup import head_of, is_html
from .ods import ods_sheets
from .problems import damaged
from .sheet import Allowance, Sheet
from .web_page import html_sheets
from .xlsx import xlsx_sheets

MOST_SHEETS = 200
_LONGEST_NAME = 100
_EXCEL_XML = re.compile(r"<(?:\w+:)?workbook\b[^>]*office:spreadsheet")


def _signature(file: IO[bytes]) -> bytes:
    signature = file.read(4)
    file.seek(0)
    return signature


def files_in(file: IO[bytes], megabytes: int) -> Iterator[tuple[str, IO[bytes]]]:
    """The files in a zip, each with its name. Any other file comes back alone, with none."""
    if _signature(file) == ZIP:
        archive = open_archive(file, megabytes)
        if not is_workbook(archive):
            yield from members(archive, megabytes)
            return
    file.seek(0)
    yield "", file


def sheets_in(file: IO[bytes], megabytes: int, is_header: Callable[[Row], bool] | None) -> Iterator[Sheet]:
    """Every sheet of a file, or of each file in a zip."""
    allowance = Allowance()
    count = 0
    for file_name, member in files_in(file, megabytes):
        for sheet in _sheets_of_one_file(member, megabytes, is_header, allowance):
            count += 1
            if count > MOST_SHEETS:
                raise Unreadable(_("The file has too many sheets. The limit is %d.") % MOST_SHEETS)
            names = [name for name in (file_name, sheet.name[:_LONGEST_NAME]) if name]
            yield sheet._replace(name=": ".join(names))


def _sheets_of_one_file(
    file: IO[bytes], megabytes: int, is_header: Callable[[Row], bool] | None, allowance: Allowance
) -> Iterator[Sheet]:
    signature = _signature(file)
    if signature == OLE:
        from .xls import xls_sheets  # few files need xlrd, and importing it costs every worker memory

        return xls_sheets(file, allowance)

    if signature == ZIP:
        archive = open_archive(file, megabytes)
        if not is_workbook(archive):
            raise Unreadable(_("This zip holds another zip. Unpack it, and send the file that is inside."))
        if "content.xml" in archive.namelist():
            return ods_sheets(archive, allowance)
        return xlsx_sheets(archive, megabytes, allowance)

    head = head_of(file)
    if head.startswith("<") and _EXCEL_XML.search(head):
        return excel_xml_sheets(file, allowance)
    if is_html(head):
        return html_sheets(file, allowance)
    if head.startswith("<?xml"):
        raise damaged()
    return iter([delimited_sheet(file, is_header, allowance)])
