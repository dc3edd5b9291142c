from dataclasses import replace
from datetime import date

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile

from tariffs.admin.rates.impact import accounts_page
from tariffs.repricing import Rates, background
from tariffs.web import limits
from tests.admin.conftest import form_in, step
from tests.helpers import county, words

ROWS = "Account,Usage\n" + "A,12000\n" * 3


def upload(text):
    return SimpleUploadedFile("accounts.csv", text.encode())


def streamed(response):
    assert response.streaming
    return [piece.decode() for piece in response.streaming_content]


@pytest.fixture
def all_files_are_large(monkeypatch):
    monkeypatch.setattr(background, "SMALL_BYTES", 0)


def test_a_column_is_corrected_in_place_and_stays_corrected(editor, draft):
    text = "Account,Flow\nA,12\n"
    refused = editor.post(step(draft, "impact"), {"file": upload(text)})
    assert "No column was found for the water used" in words(refused)
    assert "Row Account Flow Read as Not used" in words(refused)
    told = {"column": ["Account", "Flow"], "role": ["*", "usage"], "unit": "kgal"}
    report = editor.post(step(draft, "impact"), {"file": upload(text), **told})
    assert "All bills $226.03 $234.80" in words(report)
    assert form_in(report).values["role"] == told["role"]
    rows = editor.post(step(draft, "impact"), {"file": upload(text), **told, "download": ""})
    assert "A,12,226.03,234.80,8.77," in rows.content.decode()


def test_a_files_text_stays_text(editor, draft):
    page = editor.post(step(draft, "impact"), {"file": upload('<i>,Usage\n"><b>x,12000\n')}).content.decode()
    assert "&lt;i&gt;" in page
    assert "<i>" not in page
    assert "<b>x" not in page


@pytest.mark.process
def test_a_large_file_shows_progress_unbuffered_and_then_the_report(editor, draft, all_files_are_large):
    response = editor.post(step(draft, "impact"), {"file": upload(ROWS)}, headers={"Accept-Encoding": "gzip"})
    assert (response["Content-Encoding"], response["X-Accel-Buffering"]) == ("identity", "no")
    first, *_waiting, progress, report, last = streamed(response)
    assert "Reading the file" in first
    assert "Rows priced so far: 3" in progress
    assert "$704.40" in report
    assert last.strip().endswith("</html>")


@pytest.mark.process
def test_a_large_download_is_whole_or_says_that_it_is_not(editor, draft, all_files_are_large):
    def download(text):
        return editor.post(step(draft, "impact"), {"file": upload(text), "download": ""})

    assert "".join(streamed(download(ROWS))).count("A,12000,226.03,234.80,8.77,") == 3
    assert (
        "NOT COMPLETE. A line is too long" in streamed(download(ROWS + "A,1\n" * 30_000 + "9" * 300_000))[-1]
    )
    assert "How the file was read" in words(download("Account,Flow\nA,12\n"))


def test_only_the_accounts_page_takes_a_file_above_the_usual_limit(
    editor, draft, client, settings, monkeypatch
):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 10
    assert "Rows read: 3" in words(editor.post(step(draft, "impact"), {"file": upload(ROWS)}))
    assert editor.post(step(draft, "upload"), {"file": upload(ROWS)}).status_code == 413
    assert client.post(step(draft, "impact"), {"file": upload(ROWS)}).status_code == 302
    monkeypatch.setattr(limits, "ACCOUNTS_MEGABYTES", 1)
    refused = editor.post(step(draft, "impact"), {"file": upload(ROWS * 60_000)})
    assert "The limit is 1 MB" in words(refused)


def test_the_page_takes_any_list_of_sides(db, rf):
    request = rf.post("/", {"file": upload(ROWS)})
    request.user = User.objects.create_superuser("boss")
    now = Rates(county("harford-md"), date(2023, 8, 1))
    sides = [now, replace(now, name="Year 1"), Rates(now.utility, date(2024, 8, 1), "Year 2")]
    page = words(accounts_page(request, lambda: sides, "Three years."))
    assert "Year 1 $649.95 $649.95" in page
    assert "Year 2 $649.95 $678.09 +$28.14" in page
    assert page.count("How bills change") == 2


@pytest.mark.parametrize("small_bytes", [1000, pytest.param(0, marks=pytest.mark.process)])
def test_a_download_ends_with_a_warning_that_its_bills_may_be_wrong(editor, draft, monkeypatch, small_bytes):
    monkeypatch.setattr(background, "SMALL_BYTES", small_bytes)
    file = upload("Account,Days,Usage\nA,30,12000\n")
    *_rows, priced, last = (
        editor.post(step(draft, "impact"), {"file": file, "download": ""}).getvalue().splitlines()
    )
    assert priced == b"A,30,12000,226.03,234.80,8.77,"
    assert b"WARNING: These rows cover about 30 days each" in last
