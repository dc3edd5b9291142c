import io
from datetime import datetime

import openpyxl

from tests.admin.conftest import form_in, price, step
from tests.helpers import words


def upload(client, draft, content, **more):
    return client.post(step(draft, "upload"), {"file": io.BytesIO(content), **more})


def test_a_workbook_is_reviewed_before_it_counts(editor, draft):
    workbook = openpyxl.load_workbook(io.BytesIO(editor.get(step(draft, "download")).content))
    sheet = workbook.active
    header = [cell.value for cell in sheet[1]]
    sheet.cell(2, header.index("price 1") + 1, 25.5)
    sheet.cell(2, header.index("meter") + 1, datetime(2026, 5, 8))
    workbook.save(saved := io.BytesIO())
    review = upload(editor, draft, saved.getvalue())
    assert (
        'change 1 figure Where What Before After Change Water: Base charge 5/8", price 24.51 25.50'
        in words(review)
    )
    assert price(draft, "water_base") == "24.51"
    editor.submit(review)
    assert price(draft, "water_base") == "25.50"


def test_renamed_headings_are_asked_about_and_the_answers_are_kept(editor, draft):
    content = b'Item,"<i>New"" rate",Old\nspring_meadows,200,180\n'
    question = upload(editor, draft, content)
    assert "No column is read as “Price 1”" in words(question)
    assert "2 spring_meadows 200 180" in words(question)
    assert b"<i>" not in question.content
    told = {"column": form_in(question).values["column"], "role": ["*", "price 1", "*"]}
    review = upload(editor, draft, content, **told)
    assert "Column C (Old) is not used, though it has figures" in words(review)
    assert form_in(review).values["role"] == told["role"]
    editor.submit(review)
    assert price(draft, "spring_meadows") == "200.00"


def test_a_wrong_correction_meets_the_checks_before_publishing(editor, publisher, draft):
    content = b"charge,Rate,Accounts\nspring_meadows,200,4100\n"
    editor.submit(upload(editor, draft, content, column="Accounts", role="price 1"))
    review = publisher.get(step(draft, "review"))
    assert "to 4100.00" in words(review)
    publisher.submit(review, why="Adopted")
    draft.refresh_from_db()
    assert draft.is_draft


def test_a_column_on_two_sheets_has_one_menu(editor, draft):
    workbook = openpyxl.Workbook()
    for rows in (
        [["charge", "Rate"], ["spring_meadows", 200]],
        [["charge", "Size", "Rate"], ["warc", "5/8", 4.1]],
    ):
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append(row)
    workbook.save(saved := io.BytesIO())
    names = form_in(upload(editor, draft, saved.getvalue())).values["column"]
    assert names == ["charge", "Rate", "Size"]
    editor.submit(upload(editor, draft, saved.getvalue(), column=names, role=["*", "price 1", "meter"]))
    assert (price(draft, "spring_meadows"), price(draft, "warc")) == ("200.00", "4.10")


def test_a_review_that_the_draft_has_outrun_is_shown_again(editor, publisher, draft):
    review = upload(editor, draft, b"charge,price 1\nspring_meadows,200\n")
    publisher.submit(step(draft, "rates"), {"spring_meadows.0.0": "190"})
    again = editor.submit(review)
    assert "Someone changed the draft" in words(again)
    assert price(draft, "spring_meadows") == "190.00"


def test_a_file_with_one_bad_row_applies_nothing(editor, draft):
    before = price(draft, "spring_meadows")
    assert "Row 3" in words(
        upload(editor, draft, b"charge,price 1\nspring_meadows,200\nwhiteford_cardiff,1;5\n")
    )
    assert price(draft, "spring_meadows") == before


def test_an_older_download_warns_of_the_edits_that_it_would_undo(editor, publisher, draft):
    download = editor.get(step(draft, "download"))
    publisher.submit(step(draft, "rates"), {"water_base.0.1": "24.55"})
    file = io.BytesIO(download.content)
    file.name = download["Content-Disposition"].split('"')[1]
    assert "changed after this file was downloaded" in words(
        editor.post(step(draft, "upload"), {"file": file})
    )


def test_a_figure_that_shows_less_than_it_holds_is_asked_about(editor, draft):
    workbook = openpyxl.Workbook()
    workbook.active.append(["charge", "price 1"])
    workbook.active.append(["spring_meadows", 1.5732])
    workbook.active["B2"].number_format = "0.00"
    workbook.save(saved := io.BytesIO())
    question = upload(editor, draft, saved.getvalue())
    assert "shows 1.57 but holds 1.5732" in words(question)
    assert "Row charge price 1 Read as" in words(question)
    (_label, as_shown), _held = question.context["readings"]
    review = editor.post(step(draft, "upload"), {"reviewed": as_shown})
    assert "Someone changed" not in words(review)
    editor.submit(review)
    assert price(draft, "spring_meadows") == "1.57"
