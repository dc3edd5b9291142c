import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from openpyxl import load_workbook

from tariffs.models import Proposal, Utility
from tests.admin.conftest import form_in, price, public_total, staff, step
from tests.helpers import words
from tests.proposals import ACCOUNT, FIRST_STEP, LAST_STEP, PRINTED, public_proposal

PAGES = "words correct discard rates download upload review adopt drop hearing impact preview".split()  # noqa: SIM905
BASE = "water_base.0.1"


def at(proposal, name=""):
    return f"/admin/tariffs/proposal/{proposal.pk}/{name}{'/' * bool(name)}"


def start(client, slug="harford-md", **typed):
    address = f"/admin/tariffs/proposal/start/{Utility.objects.get(slug=slug).pk}/"
    client.submit(
        address, {"title": "Two years", "first_day": "7/1/2025", "count": "2"} | typed, follow=False
    )
    return Proposal.objects.first()


def confirm(client, address, **typed):
    page = client.get(address)
    return client.submit(page, dict.fromkeys(form_in(page).unticked, "on"), why="Voted", **typed)


def prices(proposal, key="water_base"):
    return [price(each, key) for each in proposal.in_order()]


@pytest.fixture
def years(editor):
    return start(editor)


@pytest.fixture
def indio(db):
    return public_proposal(), staff("chief", "publisher", "indio")


def test_adopted_years_are_filled_from_percentages_and_published_together(editor, publisher, years):
    rises = {"0.rise-water": "4", "0.rise-sewer": "4%", "1.rise-all": "10"}
    filled = editor.submit(at(years, "rates"), rises, do="save")
    assert "Not saved yet" in words(filled)
    editor.submit(filled, do="save")
    assert prices(years) == ["24.51", "26.96"]  # 23.57 x 1.04, and that x 1.1
    assert years.last_edit.who == "editor"
    assert public_total() == "226.03"
    assert "Every step is published" in words(confirm(publisher, at(years, "adopt"), source="Bill 25-001"))
    assert public_total() == "234.80"


def test_two_editors_changes_are_merged(editor, publisher, years):
    opened = editor.get(at(years, "rates"))
    publisher.submit(at(years, "rates"), {BASE: "24.51"}, do="save")
    merged = editor.submit(opened, {f"{BASE}.1": "25.49"}, do="save")
    assert "publisher saved this" in words(merged)
    editor.submit(merged, do="save")
    assert prices(years) == ["24.51", "25.49"]


def test_steps_are_added_and_removed(editor, years):
    editor.submit(editor.submit(at(years, "rates"), {f"{BASE}.1": "25.49"}, do="add"), do="save")
    assert prices(years) == ["23.57", "25.49", "25.49"]
    editor.submit(editor.submit(at(years, "rates"), do="remove"), do="save")
    assert years.steps.count() == 2


def test_a_tier_is_added(indio):
    _proposal, chief = indio
    draft = start(chief, "indio", count="1")
    typed = {
        "water.0.9": "4 * budget",
        "water.0.10": "5",
    }
    chief.submit(at(draft, "rates"), typed, do="save")
    tiers = draft.to_engine().steps[0].book.charge["water"].rows[0].tiers
    assert tiers[-2:] == (("4 * budget", "4.20"), ("", "5.00"))


def test_nothing_goes_out_unticked_or_unseen(editor, publisher, years):
    editor.submit(at(years, "rates"), {f"{BASE}.1": "235.70"}, do="save")
    review = publisher.get(at(years, "review"))
    assert "Step 2, Water: Base charge" in words(review)
    assert "Not published yet" in words(publisher.submit(review, why="Set"))
    editor.submit(at(years, "words"), summary="Something else")
    ticks = dict.fromkeys(form_in(review).unticked, "on")
    assert "changed after you reviewed" in words(publisher.submit(review, ticks, why="Set"))
    assert Client().get("/proposal/harford-md/").status_code == 404
    assert "Private preview" in words(editor.get(at(years, "preview")))
    assert editor.get(step(years.steps.first(), "review")).url == at(years, "review")


def test_a_correction_replaces_it_and_the_vote_moves_a_date(indio):
    proposal, chief = indio
    chief.submit(at(proposal, "correct"), why="Wrong hearing")
    correction = Proposal.objects.get(status="draft")
    chief.submit(at(correction, "words"), hearing="6/4/2025")
    confirm(chief, at(correction, "review"))
    assert "June 4, 2025" in words(Client().get("/proposal/indio/"))
    assert "must start after" in words(
        confirm(chief, at(correction, "adopt"), source="R-12", day_1="1/1/2030")
    )
    moved = confirm(chief, at(correction, "adopt"), source="R-12", day_1="9/1/2025")
    chief.submit(moved, dict.fromkeys(form_in(moved).unticked, "on"))
    totals = [public_total(f"{ACCOUNT}&date={day}", "indio") for day in ("2025-08-31", "2025-09-01")]
    assert totals == [PRINTED, FIRST_STEP]
    assert [each.status for each in Proposal.objects.all()] == ["adopted", "replaced"]


def test_a_dropped_proposal_stays_on_record(indio):
    proposal, chief = indio
    assert "Dropped the proposal" in words(chief.submit(at(proposal, "drop"), why="Voted down"))
    assert Client().get("/proposal/indio/").status_code == 404
    for name in PAGES:
        assert chief.get(at(proposal, name), follow=True).status_code in (200, 403), name
    assert chief.post(at(proposal, "discard")).status_code == 403


def test_a_draft_is_deleted_with_its_steps(editor, years):
    editor.submit(at(years, "discard"))
    assert not years.utility.schedules.filter(status="draft").exists()


def test_roles(editor, years):
    for name in ("review", "adopt", "drop"):
        assert editor.post(at(years, name), {"why": "Because", "stamp": years.stamp}).status_code == 403
    outsider = staff("outsider", "publisher", "volusia-fl")
    starting = f"/admin/tariffs/proposal/start/{years.utility_id}/"
    for address in (starting, *(at(years, name) for name in ("", "preview/rates", *PAGES))):
        assert outsider.get(address).status_code == outsider.post(address).status_code == 404
        assert Client().get(address).url.startswith("/admin/login/")
    for address in ("/admin/", "/admin/tariffs/proposal/"):
        assert "Two years" in words(editor.get(address))
        assert "Two years" not in words(outsider.get(address))


def test_the_table_for_the_notice(indio):
    proposal, chief = indio
    address = at(proposal, "hearing") + "?low=0&income=60,000"
    # With no water: 21.16 and 16.14, each with 6% of tax. Twelve of 22.43 are 0.45% of the income.
    assert "$22.43 0.45% of income $17.11 −$5.32 (−23.7%) 0.34% of income" in words(chief.get(address))
    rows = list(load_workbook(io.BytesIO(chief.get(address + "&download").content)).active.values)
    assert (rows[0][0], rows[1][3:5]) == ("Proposed, not adopted", (22.43, 17.11))
    assert "whole year" in words(chief.get(at(proposal, "hearing") + "?income=68"))


def test_users_text_stays_text(editor):
    proposal = start(editor, title="=1+1<i>", summary="<i>")
    for name in ("", "rates", "review", "hearing", "preview"):
        assert b"<i>" not in editor.get(at(proposal, name)).content
    sheet = load_workbook(io.BytesIO(editor.get(at(proposal, "hearing") + "?download").content)).active
    assert all(cell.data_type != "f" for row in sheet for cell in row)


def test_an_accounts_file_is_priced_at_every_step(indio):
    proposal, chief = indio
    file = SimpleUploadedFile("accounts.csv", b"meter,usage,people,budget,days\n1,48,4,27,28\n")
    report = words(chief.post(at(proposal, "impact"), {"file": file}))
    assert f"Proposed for July 1, 2025 ${PRINTED} ${FIRST_STEP}" in report
    assert f"Proposed for January 1, 2029 ${PRINTED} ${LAST_STEP}" in report
