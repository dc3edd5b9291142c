"""The work on a file depends on the cells that hold something, and not on their addresses."""

import io
import re
import sys
from contextlib import suppress

import openpyxl
import pytest

from tariffs.engine.errors import Unreadable
from tariffs.formats.tables import find_table, open_sheets
from tariffs.formats.usage import read_usage
from tariffs.repricing import Rates
from tests.formats.test_cell_values import FILES, xlsx_parts, xlsx_with
from tests.formats.test_sheets import ods, sheets, zipped
from tests.helpers import county
from tests.repricing.test_batch import DAY, run

TEXT = '<c r="{}" t="inlineStr"><is><t>x</t></is></c>'
ODS_CELL = "<table-cell {}><p>x</p></table-cell>"
EXCEL_XML = '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">{}</Workbook>'


def xlsx_of(*addresses, merged=""):
    rows = [f'<row r="{re.sub("[A-Z]", "", address)}">{TEXT.format(address)}</row>' for address in addresses]
    return xlsx_with("".join(rows), f'<mergeCell ref="{merged}"/>')


def ods_of(rows, count=200):
    return ods(f"<table>{rows}</table>" * count)


def excel_xml_of(rows):
    return EXCEL_XML.format(f"<Worksheet>{rows}</Worksheet>" * 200).encode()


def calls_made(work):
    """Counts each call of a Python function, and each step of a generator."""
    count = 0

    def note(_frame, event, _argument):
        nonlocal count
        if event == "call":
            count += 1

    sys.setprofile(note)
    try:
        with suppress(Unreadable):
            work()
    finally:
        sys.setprofile(None)
    return count


def numbered(content):
    return [list(sheet.numbered) for sheet in open_sheets(io.BytesIO(content), megabytes=1)]


ODS_GAP = '<table-row number-rows-repeated="1048575"><table-cell/></table-row>'
FAR_CELLS = {
    "xlsx": lambda: xlsx_of("A1048576"),
    "xlsx under an empty merged range": lambda: xlsx_of("A1048576", merged="B1:XFD1048576"),
    "xlsx in a zip": lambda: zipped({f"{number}.xlsx": xlsx_of("A1048576") for number in range(20)}),
    "ods": lambda: ods_of(f"{ODS_GAP}<table-row>{ODS_CELL.format('')}</table-row>"),
    "xml": lambda: excel_xml_of('<Row Index="1048576"><Cell><Data>x</Data></Cell></Row>'),
}


@pytest.mark.parametrize("kind", FAR_CELLS)
def test_a_far_cell_keeps_its_number_and_costs_little(kind):
    content = FAR_CELLS[kind]()
    found = numbered(content)
    assert found
    assert all(rows == [(1_048_576, ["x"])] for rows in found)
    assert calls_made(lambda: numbered(content)) < 2000 * len(found)


def test_a_far_cell_in_xls_costs_little():
    content = (FILES / "kinds.xls").read_bytes()
    assert numbered(content)[0][-1][0] == 65_536
    assert calls_made(lambda: numbered(content)) < 5000


def test_a_usage_file_with_a_far_cell_on_each_of_twenty_sheets():
    file = io.BytesIO((FILES / "usage-far-cell.xlsx").read_bytes())
    assert calls_made(lambda: read_usage(file, {}, "America/New_York")) < 100_000


def test_a_reader_that_needs_the_blank_rows_is_told_which_row_is_far():
    content = xlsx_of("A1", "A1048576")
    table = find_table(next(open_sheets(io.BytesIO(content), megabytes=1)), any)
    with pytest.raises(Unreadable, match="Row 1,048,576 holds something, far below"):
        list(table.rows)


# No one sheet of these is too large. Together they would come out as millions of cells.
MULTIPLIED = {
    "merged in xlsx": lambda: zipped(
        {f"{number}.xlsx": xlsx_of("A1", "A9000", merged="A1:B9000") for number in range(100)}
    ),
    "far columns in xlsx": lambda: xlsx_of(*(f"IP{number}" for number in range(1, 5000))),
    "repeated in ods": lambda: ods_of(
        f'<table-row number-rows-repeated="20000">{ODS_CELL.format("")}</table-row>'
    ),
    "long text repeated in ods": lambda: ods_of(
        f'<table-row number-rows-repeated="9000"><table-cell><p>{"x" * 500_000}</p></table-cell></table-row>',
        1,
    ),
    "merged in xml": lambda: excel_xml_of(
        '<Row><Cell MergeDown="20000"><Data>x</Data></Cell></Row><Row Index="20000"/>'
    ),
    "merged in html": lambda: (b"<table><tr><td rowspan=99 colspan=250>x" + b"<tr>" * 99 + b"</table>") * 200,
}


@pytest.mark.parametrize("kind", MULTIPLIED)
def test_cells_that_cost_no_bytes_are_limited_over_the_whole_file(kind):
    file = io.BytesIO(MULTIPLIED[kind]())
    cells_given = []

    def read():
        for sheet in open_sheets(file, megabytes=5):
            cells_given.extend(len(row) for _number, row in sheet.numbered)

    with pytest.raises(Unreadable, match="too many cells"):
        read()
    assert sum(cells_given) < 70_000


def test_a_long_merged_range_beside_real_rows_is_read():
    content = xlsx_of("A1", *(f"AN{number}" for number in range(2, 3001)), merged="A1:A3000")
    [rows] = numbered(content)
    assert [row[0] for _number, row in rows] == ["x"] * 3000


def test_one_part_cannot_be_many_sheets():
    parts = xlsx_parts()
    parts["xl/workbook.xml"] = re.sub(rb"<sheet .*?/>", lambda sheet: sheet[0] * 2, parts["xl/workbook.xml"])
    with pytest.raises(Unreadable, match="damaged"):
        sheets(zipped(parts))


def test_a_far_cell_on_a_sheet_that_is_not_priced_does_not_stop_an_accounts_file():
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Old")):
        sheet.append(["Account", "Usage"])
        sheet.append(["A1", 4200])
    book["Old"].sheet_state = "hidden"
    book["Old"]["A1048576"] = "x"
    book.save(file := io.BytesIO())
    rows, _report = run(file.getvalue(), Rates(county("caroline-va"), DAY))
    assert [row[-2] for row in rows[1:]] == ["88.69"]
