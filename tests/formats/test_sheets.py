"""Every kind of workbook gives the same cells."""

import io
import pickle
import zipfile
from datetime import date

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles.numbers import BUILTIN_FORMATS

from tariffs.engine.errors import Unreadable
from tariffs.formats.sheets.number_formats import BUILT_IN_FORMATS, number_cell
from tariffs.formats.tables import ACROSS, DOWN, copied, error_in, open_sheets, read_table, shown
from tests.site import ROOT

FILES = ROOT / "tests/files"


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Rates"
    for row in (["name", "usage"], ["merged", 0.12], [None, 1.5732], [123, "=1+1"], [date(2024, 7, 1), 4200]):
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    sheet["B2"].number_format, sheet["B3"].number_format, sheet["A4"].number_format = "0%", "0.00", "00000"
    book.create_sheet("Notes")["B2"] = "note"
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(tables):
    return zipped({"content.xml": f"<document>{tables}</document>"})


ODS = """<table name="Rates">
<table-row><table-cell><p>name</p></table-cell><table-cell><p>usage</p></table-cell></table-row>
<table-row><table-cell number-rows-spanned="2"><p>merged</p></table-cell>
  <table-cell value-type="percentage" value="0.12"><p>12%</p></table-cell></table-row>
<table-row><covered-table-cell/><table-cell value="1.5732"><p>$1.57</p></table-cell></table-row>
<table-row><table-cell value="123"><p>00123</p></table-cell><table-cell formula="of:=1+1"/></table-row>
<table-row><table-cell date-value="2024-07-01"><p>7/1/24</p></table-cell>
  <table-cell value="4200"><p>4,200</p></table-cell><table-cell number-columns-repeated="16000"/></table-row>
<table-row number-rows-repeated="1048000"><table-cell/></table-row></table>
<table name="Notes"><table-row/><table-row><table-cell/><table-cell><p>note</p></table-cell></table-row>
</table>
"""
EXCEL_XML = b"""<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Styles>
<Style ID="p"><NumberFormat Format="Percent"/></Style><Style ID="f"><NumberFormat Format="Fixed"/></Style>
<Style ID="z"><NumberFormat Format="00000"/></Style></Styles><Worksheet Name="Rates"><Table>
<Row><Cell><Data Type="String">name</Data></Cell><Cell><Data Type="String">usage</Data></Cell></Row>
<Row><Cell MergeDown="1"><Data>merged</Data></Cell>
  <Cell StyleID="p"><Data Type="Number">0.12</Data></Cell></Row>
<Row><Cell Index="2" StyleID="f"><Data Type="Number">1.5732</Data></Cell></Row>
<Row><Cell StyleID="z"><Data Type="Number">123</Data></Cell><Cell Formula="=1+1"/></Row>
<Row><Cell><Data Type="DateTime">2024-07-01T00:00:00.000</Data></Cell><Cell><Data>4200</Data></Cell></Row>
</Table></Worksheet><Worksheet Name="Notes"><Table>
<Row Index="2"><Cell Index="2"><Data>note</Data></Cell></Row>
</Table></Worksheet></Workbook>"""
WORKBOOKS = {
    "xlsx": xlsx(),
    "xls": (FILES / "cells.xls").read_bytes(),
    "ods": ods(ODS),
    "xml": EXCEL_XML,
}


def sheets(content):
    return {sheet.name: list(sheet.rows) for sheet in open_sheets(io.BytesIO(content), megabytes=1)}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_cells_are_read_as_they_are_shown(kind):
    found = pickle.loads(pickle.dumps(sheets(WORKBOOKS[kind])))
    rows = found["Rates"]
    if kind != "xls":  # xlrd cannot tell a formula with no saved value from one that gives empty text
        assert "no saved value" in error_in(rows[3].pop())
    assert rows == [
        ["name", "usage"],
        ["merged", "12%"],
        ["merged", "1.5732"],
        ["00123"],
        ["2024-07-01", "4200"],
    ]
    assert (copied(rows[1][0]), copied(rows[2][0])) == ("", DOWN)
    assert [shown(row[-1]) for row in rows[1:]] == ["12%", "1.57", "00123", "4200"]
    assert found["Notes"] == [[], ["", "note"]]


def test_a_web_pages_tables():
    page = b"""<html><style>td {}</style><table><tr><td><table><tr><th rowspan=2>Date<th colspan=2>Water<br>
    (gal)
    <tr><th>Reading<th>Usage<tr><td>1&nbsp;May<td><b>1</b>0<td>5</table></td></tr></table>"""
    rows = sheets(page)["Table 1"]
    assert rows == [
        ["Date", "Water (gal)", "Water (gal)"],
        ["Date", "Reading", "Usage"],
        ["1 May", "10", "5"],
    ]
    assert copied(rows[0][2]) == ACROSS


def test_a_zips_files_are_sheets():
    content = zipped({"a.csv": "x;y\n1,5;2\n", "b.xlsx": xlsx(), "logo.png": "x", "__MACOSX/._a.csv": "\0"})
    found = sheets(content)
    assert list(found) == ["a.csv", "b.xlsx: Rates", "b.xlsx: Notes"]
    assert found["a.csv"] == [["x", "y"], ["1,5", "2"]]


@pytest.mark.parametrize(
    ("content", "header", "first_row"),
    [
        ((FILES / "accounts-unit-under-heading.xlsx").read_bytes(), "Account|Meter size|Usage CCF", 3),
        (
            (FILES / "usage-two-row-heading.xlsx").read_bytes(),
            "Date|Water (gal) Reading|Water (gal) Usage",
            3,
        ),
        (b"Date,Water,\n,Reading,Usage\n2024-01-01,1,2\n", "Date|Water Reading|Water Usage", 3),
        (b"Account,Usage\n,(100 gal)\nA,1\n", "Account|Usage (100 gal)", 3),
        (b"Account,Class,Usage\nA,residential,\n", "Account|Class|Usage", 2),
        (b"Account,Usage\nResidential,\nA,1\n", "Account|Usage", 2),
        (b"Title,,\n,Account,Usage\n,A,1\n", "|Account|Usage", 3),
    ],
    ids=range(7),
)
def test_two_rows_of_headings(content, header, first_row):
    table = read_table(io.BytesIO(content), lambda row: "Usage" in "".join(row), megabytes=1, wanted="")
    assert ("|".join(table.header), table.first_row) == (header, first_row)


FULL_ROW = '<table-cell number-columns-repeated="200"><p>x</p></table-cell>'
REFUSALS = {
    "another zip": lambda: zipped({"a.zip": zipped({"a.csv": "x"})}),
    "holds no spreadsheet": lambda: zipped({"a.pdf": "x"}),
    "more than 1 MB": lambda: zipped({"a.csv": "x" * 600_000, "b.csv": "x" * 600_000}),
    "too many parts": lambda: zipped({f"{number}.csv": "x" for number in range(2001)}),
    "too many sheets": lambda: b"<table><tr><td>x</table>" * 201,
    "too many cells": lambda: ods(
        f'<table><table-row number-rows-repeated="99999">{FULL_ROW}</table-row></table>'
    ),
    "has too many cells": lambda: b"<table><tr><td rowspan=999999 colspan=200>x",
    "damaged": lambda: b"<table>" * 50,
    "is damaged": lambda: ods("<a>" * 50 + "</a>" * 50),
    "it is damaged": lambda: EXCEL_XML.replace(b"?>", b'?><!DOCTYPE a [<!ENTITY e "x">]>'),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_limits_cover_each_container(cause):
    with pytest.raises(Unreadable, match=cause):
        sheets(REFUSALS[cause]())


@given(st.sampled_from(list(WORKBOOKS)), st.floats(0, 1, exclude_max=True), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook_gives_text_or_a_refusal(kind, share, noise):
    content = bytearray(WORKBOOKS[kind])
    at = int(share * len(content))
    content[at : at + len(noise)] = noise
    try:
        found = sheets(bytes(content))
    except Unreadable:
        return
    assert all(isinstance(cell, str) for rows in found.values() for row in rows for cell in row)


def test_a_workbook_whose_parts_are_named_loosely():
    source = zipfile.ZipFile(io.BytesIO(xlsx()))
    loose = {name.lower().replace("/", "\\"): source.read(name) for name in source.namelist()}
    assert sheets(zipped(loose))["Notes"] == [[], ["", "note"]]


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ('#,##0 "cu ft"', "420 cu ft"),
        ('General" CCF"', "420 CCF"),
        ('"$"0.00"/kgal"', "420"),
        ('0" days"', "420"),
    ],
)
def test_a_unit_that_a_format_shows_is_kept(code, text):
    assert number_cell(420, code) == text


def test_excels_numbered_formats_read_as_their_full_codes_do():
    for number, code in (BUILTIN_FORMATS | {44: "0.00"}).items():  # its 44 has lost its semicolons
        for value in (0.5, 1.5732, 45300.25):
            ours, theirs = (number_cell(value, each) for each in (BUILT_IN_FORMATS.get(number, ""), code))
            assert (ours, shown(ours)) == (theirs, shown(theirs)), number
