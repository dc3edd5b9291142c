import csv
import io
import os
import stat

import openpyxl
import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from tariffs.engine.errors import Unreadable
from tariffs.formats.exports import csv_text, guard, unguard, whole_file, workbook_bytes
from tests.helpers import OTHERS

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@A1", "\tx", "\rx", "\r\nx", " =1", " \t=1", "\n=1", "-", '="a,b"']
HARMLESS = ["", "-3.20", "+5", "1-1/2", "a=b", "me@example.gov", "12 - A St", '5/8"', "Smith, Jo", "é\nü"]


def cells_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def sheet_of(rows, title="Rates"):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(rows, title))).worksheets[0]


@pytest.mark.parametrize("cell", FORMULAS)
def test_a_formula_is_written_as_text_wherever_it_stands(cell):
    assert cells_of(csv_text([[cell, "a"]])) == [["'" + cell, "a"]]
    assert cells_of(csv_text([["a", "b"], ["c", cell]])) == [["a", "b"], ["c", "'" + cell]]
    assert unguard(guard(cell)) == cell


@pytest.mark.parametrize("cell", HARMLESS)
def test_other_cells_are_untouched(cell):
    assert cells_of(csv_text([[cell, cell], ["=", cell]])) == [[cell, cell], ["'=", cell]]


@settings(max_examples=600)
@given(st.lists(st.lists(st.text('-+=@\t\r\n ",1.a\xa0', max_size=4), max_size=3), max_size=2))
def test_the_short_cuts_write_what_guarding_each_cell_would(rows):
    expected = io.StringIO()
    csv.writer(expected).writerows([guard(cell) for cell in row] for row in rows)
    assert csv_text(rows) == expected.getvalue()


def test_a_workbook_holds_figures_as_numbers_with_their_decimals():
    sheet = sheet_of([["meter", "price", "up to"], ["5/8", "5.930", "32000"], ["1-1/2", "-0.50", ""]])
    assert list(sheet.values) == [("meter", "price", "up to"), ("5/8", 5.93, 32000), ("1-1/2", -0.5, None)]
    assert [cell.number_format for cell in sheet[2]] == ["@", "#,##0.000", "#,##0"]


@pytest.mark.parametrize("cell", ["=1+1", "@A1", "#N/A", "007", "+5", "1234567890123456789", "١٢"])
def test_a_workbook_keeps_as_text_what_a_spreadsheet_would_run_or_alter(cell):
    written = sheet_of([["heading"], [cell]])["A2"]
    assert (written.value, written.data_type) == (cell, "s")


def test_a_workbook_takes_any_title_any_characters_and_uneven_rows():
    sheet = sheet_of([["a\x00b\uffff", "c"], ["d"], []], "Water/sewer: [2025] rates of a long-named county")
    assert list(sheet.values) == [("ab", "c"), ("d", None)]
    assert sheet.title == "Water sewer   2025  rates of a"


def test_a_file_appears_only_when_it_is_whole(tmp_path):
    path = tmp_path / "out.csv"
    with whole_file(path) as file:
        file.write("é\r\n")
        assert not path.exists()
    assert path.read_bytes() == "é\r\n".encode()


def test_an_interrupted_file_leaves_the_old_one_and_nothing_else(tmp_path):
    def interrupted():
        with whole_file(path) as file:
            file.write("new")
            raise KeyboardInterrupt

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX file modes")
@pytest.mark.parametrize(("private", "mode"), [(False, 0o640), (True, 0o600)])
def test_a_replaced_file_keeps_its_mode_unless_private(tmp_path, private, mode):
    path = tmp_path / "out"
    path.touch()
    path.chmod(0o640)
    with whole_file(path, private=private) as file:
        file.write("new")
    assert stat.S_IMODE(path.stat().st_mode) == mode


def test_only_a_file_is_replaced(tmp_path):
    with pytest.raises(Unreadable, match="folder or a device"), whole_file(tmp_path):
        pass


def test_the_marks_around_untranslated_text_hide_no_formula():
    assert csv_text([["\u2066=1+1\u2069", "\u2066Water\u2069"]]) == "'=1+1,Water\r\n"
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes([["\u2066Water\u2069"]], "Rates"))).active
    assert sheet["A1"].value == "Water"


@pytest.mark.django_db
@pytest.mark.parametrize(("source", "written"), [("=1+1", "'=1+1"), (r"\u2066=1+1", r"\u2066=1+1")])
def test_a_source_is_no_formula_in_the_spanish_history(client, tmp_path, source, written):
    fixture = (OTHERS / "seattle.yaml").read_text(encoding="utf-8")
    path = tmp_path / "seattle.yaml"
    path.write_text(
        fixture.replace("Seattle Public Utilities, rates of 2024", f"'{source}'"), encoding="utf-8"
    )
    call_command("load_rates", path, verbosity=0)
    text = client.get("/es/history/seattle/?format=csv").content.decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text)))[-1][-1] == written
