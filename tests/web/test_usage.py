import html
import io
import re

import pytest
from django.core.management import call_command

from tests.formats.test_sheets import zipped
from tests.helpers import fixture_text, words

pytestmark = pytest.mark.django_db

TWO_COLUMNS = b"Date,Usage (gal),Other\n2019-01-01,4000,3\n2019-02-01,3000,1\n"
TWO_SHEETS = zipped({"a.csv": "Date,Gallons\n2019-01-01,5000\n", "b.csv": "Date,Gallons\n2019-01-01,4000\n"})


def send(client, content, earlier=None, path="/usage/caroline-va/", **answers):
    if earlier:
        record = re.search(r'name="read-as" value="([^"]*)"', earlier.content.decode())[1]
        answers["read-as"] = html.unescape(record)
    return client.post(path, {"file": io.BytesIO(content), **answers})


def test_the_first_rows_are_shown_as_text(client):
    page = send(client, b"Date,Gallons,<b>Note\n2019-01-01,4000,<i>dry\n")
    assert "Row Date Gallons <b>Note Read as Dates Water Not used 2 2019-01-01 4000 <i>dry" in words(page)
    assert b"<i>dry" not in page.content


def test_a_guessed_unit_does_not_follow_a_corrected_column(client):
    first = send(client, TWO_COLUMNS)
    second = send(client, TWO_COLUMNS, first, value_column="Other", file_unit="gal", values="usage")
    assert "Which unit is it in?" in words(second)
    third = send(client, TWO_COLUMNS, second, value_column="Other", file_unit="kgal", values="usage")
    assert "3,000 gallons $75.28" in words(third)


def test_corrections_do_not_follow_to_another_file(client):
    first = send(client, TWO_COLUMNS, file_unit="l")
    assert "4,200 gallons $88.69" in words(
        send(client, b"Date,Gallons\n2019-01-01,4200\n", first, file_unit="l")
    )


def test_a_correction_is_asked_about_on_the_page_and_in_the_api(client):
    content = b"Date,Gallons\n2019-01-01,9000\n2019-02-01,-5000\n2019-03-01,3000\n"
    first = send(client, content)
    assert "row 3 (February 1, 2019), -5,000 gallons" in words(first)
    assert b'<option value="subtract"' in first.content
    assert "4,000 gallons $86.35" in words(send(client, content, first, negative_rows="subtract"))

    api = "/api/v1/utilities/caroline-va/usage-bills"
    [error] = send(client, content, path=api).json()["errors"]
    assert error["field"] == "negative_rows"
    assert "(“subtract”): 7,000 gallons" in error["message"]
    reply = send(client, content, path=api, negative_rows="subtract").json()
    assert (reply["read_as"]["negative_rows"], reply["periods"][0]["total"]) == ("subtract", "86.35")


def test_an_answer_about_rows_does_not_follow_to_another_meter(client):
    rows = [f"2019-01-0{day},{name},{used}" for name in "AB" for day, used in enumerate([90, -50, 30], 1)]
    content = "\n".join(["Date,Meter ID,Gallons", *rows]).encode()
    first = send(client, content, meter_id="A", negative_rows="skip")
    assert "120 gallons" in words(first)
    assert "How should such rows count?" in words(
        send(client, content, first, meter_id="B", negative_rows="skip")
    )


def load(tmp_path, text):
    (path := tmp_path / "rates.yaml").write_text(text.replace("slug: caroline-va", "slug: town"))
    call_command("load_rates", str(path), verbosity=0)


def test_a_question_named_sheet_keeps_its_name(client, tmp_path):
    api = "/api/v1/utilities/%s/usage-bills"
    assert (
        send(client, TWO_SHEETS, path=api % "caroline-va", sheet="b.csv").json()["periods"][0]["total"]
        == "86.35"
    )
    load(tmp_path, fixture_text("caroline-va").replace("winter_average", "sheet"))
    assert send(client, TWO_SHEETS, path=api % "town", sheet="5").json()["errors"][0]["field"] == "file-sheet"
    reply = send(client, TWO_SHEETS, path=api % "town", **{"sheet": "5", "file-sheet": "b.csv"}).json()
    assert (reply["read_as"]["file-sheet"], reply["periods"][0]["total"]) == ("b.csv", "86.35")


def test_times_in_utc_are_placed_in_the_utilitys_own_zone(client, tmp_path):
    text = re.sub(r"(?m)^(format|time_zone):.*\n", "", fixture_text("caroline-va"))
    load(tmp_path, f"format: 2\ntime_zone: America/Los_Angeles\n{text}")
    content = b"Time,Gallons\n2019-02-01T06:00Z,40\n"
    reply = send(client, content, path="/api/v1/utilities/town/usage-bills").json()
    assert reply["periods"][0]["start"] == "2019-01-01"
    assert "January 1, 2019 – January 31, 2019" in words(send(client, content, path="/usage/town/"))
