"""How each kind of workbook saves text, dates and durations, and the kinds that cannot be read."""

import io
import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from tariffs.engine.errors import Unreadable
from tariffs.formats.exports import workbook_bytes
from tariffs.formats.sheets.number_formats import number_cell
from tariffs.formats.tables import error_in, open_sheets
from tariffs.repricing import Rates
from tests.formats.test_sheets import ods, sheets, zipped
from tests.helpers import county
from tests.repricing.test_batch import run

FILES = Path(__file__).with_name("files")


def xlsx_parts():
    openpyxl.Workbook().save(file := io.BytesIO())
    archive = zipfile.ZipFile(file)
    return {name: archive.read(name) for name in archive.namelist()}


def xlsx_with(rows, merged="", format_number=0):
    styles = f'<styleSheet><cellXfs><xf numFmtId="{format_number}"/></cellXfs></styleSheet>'
    sheet = f"<worksheet><sheetData>{rows}</sheetData>{merged}</worksheet>"
    return zipped(xlsx_parts() | {"xl/worksheets/sheet1.xml": sheet, "xl/styles.xml": styles})


def only_cell(content):
    [[[cell]]] = sheets(content).values()
    return cell


@pytest.mark.parametrize(
    ("saved", "text"),
    [
        ("Meter_x0020_size", "Meter size"),
        ("a_x000D_\nb_x000a_c_x0009_d", "a\nb\nc\td"),
        ("_x005F_x0041_", "_x0041_"),
        ("_xD83D__xDCA7_", "\N{DROPLET}"),
        ("a_xD83D_", "a\N{REPLACEMENT CHARACTER}"),
        ("a_x0000_b", "ab"),
        ("max_x12_", "max_x12_"),
    ],
)
@pytest.mark.parametrize("cell", ['<c t="inlineStr"><is><t>{}</t></is></c>', '<c t="str"><f/><v>{}</v></c>'])
def test_xlsx_escapes(cell, saved, text):
    assert only_cell(xlsx_with(f"<row>{cell.format(saved)}</row>")) == text


def test_text_that_looks_like_an_escape_survives_a_download():
    assert only_cell(workbook_bytes([["a_x0041_b"]], "Rates")) == "a_x0041_b"


@pytest.mark.parametrize("number", [*range(27, 37), *range(50, 59)])
def test_east_asian_date_formats(number):
    assert only_cell(xlsx_with("<row><c><v>45474</v></c></row>", format_number=number)) == "2024-07-01"
    assert only_cell(xlsx_with("<row><c><v>0.25</v></c></row>", format_number=number)) == "06:00:00"


def test_a_duration_is_never_a_date():
    assert only_cell(xlsx_with("<row><c><v>2.5</v></c></row>", format_number=46)) == "60:00:00"
    for code in ("[h]:mm", "[HH]:MM:SS", "[mm]:ss", "[m]", "[Red][h]:mm;@"):
        assert number_cell(31, code) == "744:00:00"
    assert number_cell(-0.25, "[h]:mm") == "-06:00:00"
    excel_xml = b"""<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">
    <Style ID="d"><NumberFormat Format="[h]:mm"/></Style><Worksheet><Row>
    <Cell StyleID="d"><Data Type="DateTime">1900-01-02T12:00:00.000</Data></Cell>
    </Row></Worksheet></Workbook>"""
    assert only_cell(excel_xml) == "60:00:00"


@pytest.mark.parametrize(
    ("code", "text"),
    [(r"0\ \c\u\ \f\t", "420 cu ft"), ('#,##0" gal"_);(#,##0" gal")', "420 gal"), ('0.0," kgal"', "420")],
)
def test_a_formats_unit_however_it_is_written(code, text):
    assert number_cell(420, code) == text


@pytest.mark.parametrize(
    ("facts", "paragraph", "text"),
    [
        ("", "Meter<line-break/>size<tab/>(in)<s/>x", "Meter\nsize\t(in) x"),
        ("", "<span>a<line-break/></span>b", "a\nb"),
        ('value-type="string" string-value="5/8"', "", "5/8"),
        ('value-type="string" string-value="5/8"', "Size 5/8", "5/8"),
        ('value-type="boolean" boolean-value="true"', "WAHR", "True"),
        ('value-type="boolean" boolean-value="false"', "", "False"),
        ('time-value="PT60H00M00S"', "60:00", "60:00:00"),
        ('time-value="P1DT30M"', "", "24:30:00"),
        ('time-value="PT1091382H00M00S"', "06:00", "2024-07-01 06:00:00"),  # 45,474 days and 6 hours
        ('value="1600"', "1,600 cu ft", "1600 cu ft"),
        ('value="12.34"', "12,3 m3", "12.34 m3"),
        ('value="4200"', "4.2 kgal", "4200"),
        ('value="30"', "30 days", "30"),
    ],
)
def test_ods_cells(facts, paragraph, text):
    cell = f"<table-cell {facts}><p>{paragraph}</p></table-cell>"
    assert only_cell(ods(f"<table><table-row>{cell}</table-row></table>")) == text


def test_a_unit_in_the_format_of_a_file_from_libreoffice():
    content = (FILES / "accounts-unit-in-format.ods").read_bytes()
    rows, _report = run(content, Rates(county("harford-md"), date(2024, 8, 1)))
    assert [row[2] for row in rows] == ["Usage", "1600 cu ft", "1200 cu ft", "2100 cu ft"]
    assert sum(Decimal(row[-2]) for row in rows[1:]) == Decimal("687.85")


def test_xls_cells():
    found = open_sheets(io.BytesIO((FILES / "kinds.xls").read_bytes()), megabytes=1)
    rows = dict(next(found).numbered)
    assert "#REF!" in error_in(rows[1].pop())
    assert rows == {
        1: ["60:00:00", "06:00:00", "2024-07-01 12:00:00", "1600 cu ft", "True"],
        3: ["merged", "merged"],
        4: ["merged", "merged"],
        65_536: [""] * 249 + ["far"],
    }
    assert next(found).is_hidden


@pytest.mark.parametrize("part", ["content.xml", "encrypted-package"])
def test_a_locked_ods_file_is_called_locked(part):
    manifest = f'<manifest><file-entry full-path="{part}"><encryption-data/></file-entry></manifest>'
    with pytest.raises(Unreadable, match="password-protected"):
        sheets(zipped({part: b"\x93\x01\xfe", "META-INF/manifest.xml": manifest}))


def test_a_locked_xls_file_is_called_locked():
    code_page_record, password_record = b"\x42\x00\x02\x00", b"\x2f\x00\x02\x00"
    with pytest.raises(Unreadable, match="password-protected"):
        sheets((FILES / "kinds.xls").read_bytes().replace(code_page_record, password_record, 1))


def test_an_xlsb_file_is_named():
    links = '<R><Relationship Id="a" Type="x/officeDocument" Target="xl/workbook.bin"/></R>'
    xlsb = zipped({"[Content_Types].xml": "<Types/>", "_rels/.rels": links, "xl/workbook.bin": b"\x83\x01"})
    for content in (xlsb, zipped({"usage.xlsb": xlsb})):
        with pytest.raises(Unreadable, match=r"binary workbook \(.xlsb\)"):
            sheets(content)
