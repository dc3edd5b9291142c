"""What `tariffs.formats.rate_sheets` offered still works."""

import io
from dataclasses import replace

import openpyxl
import pytest
from tariffs.formats.rate_sheets import read_cells, read_sheet, sheet_rows

from tariffs.engine.errors import Unreadable
from tariffs.formats.exports import csv_text, workbook_bytes
from tests.helpers import SLUGS, county

BOOK = county("harford-md").schedules[-1].book


@pytest.mark.parametrize("slug", SLUGS)
def test_a_download_reads_back_unchanged(slug):
    book = county(slug).schedules[-1].book
    for content in (csv_text(sheet_rows(book)).encode(), workbook_bytes(sheet_rows(book), "Rates")):
        assert tuple(read_sheet(io.BytesIO(content), book)) == book.charges


@pytest.mark.parametrize(
    "content",
    [
        b'charge,meter,price 1\nwarc,5/8,"$1,234.50"\n',
        "2025 – final\r\n\r\nCharge;Meter;Price\r\n\r\nWARC;⅝;1234.5\r\nChecked\r\n".encode("utf-16"),
        "charge\tmeter\tprice 1\tnote\nwarc\t8-May\t1 234.50\tcafé\n".encode("cp1252"),
        b"charge,meter,price 1\nwarc,5/8,1.2345E+03\n",
        b"charge,meter,price 1\nwarc,5/8,1234.4999999999998\n",
        b"charge;meter;price 1\nwarc;5/8;1.234,5\n",
        "charge;meter;price 1\nwarc;5/8;1\xa0234,50\n".encode(),
        b"charge,meter,price 1\n,inches,$ a quarter\nwarc,5/8,1234.50\n",
        b"\xef\xbb\xbfcharge,meter,price 1\nwarc,5/8/2026,1234.50\n",
    ],
)
def test_files_as_people_save_them(content):
    (charge,) = read_sheet(io.BytesIO(content), BOOK)
    assert charge.table["5/8",][0].price == "1234.50"


def test_every_error_names_its_row_and_column():
    content = b"charge,meter,price 1\nwarc,5/8,3;89\nwarc,7,1\nworc,1,2\nwarc,2,1,234.50\nwarc,3,\n"
    with pytest.raises(Unreadable) as refusal:
        read_sheet(io.BytesIO(content), BOOK)
    faults = [
        "C (price 1): “3;89”",
        "no rate for the size “7”",
        "worc",
        "a comma in a figure",
        "no new figure",
    ]
    for row, (line, fault) in enumerate(zip(str(refusal.value).splitlines(), faults, strict=True), 2):
        assert line.startswith(f"Row {row}: ")
        assert fault in line


@pytest.mark.parametrize("typo", ["3O.53", "soon"])
def test_a_typo_is_called_that(typo):
    with pytest.raises(Unreadable, match=f"“{typo}” is not a number"):
        read_sheet(io.BytesIO(f"charge,price 1\nspring_meadows,{typo}\n".encode()), BOOK)


def workbook(**sheets):
    """Each sheet has one price for a charge: its key, its value and its format."""
    book = openpyxl.Workbook()
    for name, (charge, value, number_format) in sheets.items():
        sheet = book.create_sheet(name)
        sheet.append(["charge", "meter", "price 1"])
        sheet.append([charge, "5/8" if charge == "warc" else None, value])
        sheet["C2"].number_format = number_format
    book.save(file := io.BytesIO())
    file.seek(0)
    return file


def test_a_cell_that_shows_12_percent_is_12():
    book = replace(BOOK, charges=(replace(BOOK.charge["spring_meadows"], per="%"),))
    [charge] = read_sheet(workbook(Rates=("spring_meadows", 0.12, "0%")), book)
    assert charge.rows[0].tiers[0].price == "12.00"


def test_a_cell_that_holds_more_than_it_shows_is_asked_about():
    with pytest.raises(Unreadable, match=r"C2 shows 1\.57 but holds 1\.5732"):
        read_sheet(workbook(Rates=("warc", 1.5732, "0.00")), BOOK)


def test_a_formula_with_no_saved_value_is_an_error():
    with pytest.raises(Unreadable, match=r"Row 2: Column C .* no saved value"):
        read_sheet(workbook(Rates=("warc", "=1+1", "0.00")), BOOK)


@pytest.mark.parametrize("headings", ["price 1 ($),up to 1,price 2 ($)", "price 1,up to 1,price 2\n,,$,,$"])
def test_a_dollar_sign_with_a_heading_changes_nothing(headings):
    content = f"charge,meter,{headings}\nwater_volume,5/8,5.93,32000,7.38"
    [charge] = read_sheet(io.BytesIO(content.encode()), BOOK)
    assert [(tier.price, tier.up_to) for tier in charge.rows[0].tiers] == [("5.93", "32000"), ("7.38", "")]


def test_cells_are_read_as_a_spreadsheet_leaves_them():
    charge = read_cells(BOOK.charge["warc"], BOOK, [["8-May", "'$4.1"]])
    assert charge.table == {("5/8",): (("", "4.10"),)}
