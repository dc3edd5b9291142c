import pytest

from tariffs.models import Proposal, Rate, Utility
from tests.admin.conftest import form_in, latest, public_total, staff
from tests.helpers import words
from tests.proposals import ACCOUNT, PRINTED, public_proposal


@pytest.fixture
def proposal(db):
    return public_proposal()


@pytest.fixture
def chief(proposal):
    return staff("chief", "publisher", "indio")


def confirm(client, address, **typed):
    """Twice, since what is typed can draw a warning of its own."""
    page = client.get(address)
    for _press in range(2):
        if "stamp" in form_in(page).values:
            page = client.submit(page, dict.fromkeys(form_in(page).unticked, "on"), why="Voted", **typed)
    return page


def correct_the_first_step(proposal):
    correction = proposal.draft_correction("editor", "A misprint")
    first = correction.in_order().first()
    with first.editing():
        Rate.objects.filter(charge__schedule=first, price="37.08").update(price="37.18")
    return correction


def test_adopting_names_a_waiting_correction_and_leads_to_it(chief, proposal):
    correction = correct_the_first_step(proposal)
    page = confirm(chief, proposal.address("adopt"), source="R-12")
    assert "A correction of this proposal is in draft" in words(page)
    assert correction.address("adopt") in page.content.decode()
    assert public_total(f"{ACCOUNT}&date=2025-08-01", "indio") == PRINTED
    assert "37.08 37.18" in words(chief.get(correction.address("adopt")))
    confirm(chief, correction.address("adopt"), source="R-12")
    # By hand: 37.18 + 7.07 + 27.80 + 48.93 + 9.60, and 6% of that in tax.
    assert public_total(f"{ACCOUNT}&date=2025-08-01", "indio") == "138.41"
    assert [each.status for each in Proposal.objects.all()] == ["adopted", "replaced"]


def test_correcting_one_figure_asks_about_no_other(chief, proposal):
    assert len(form_in(chief.get(proposal.address("adopt"))).unticked) > 1
    page = chief.get(correct_the_first_step(proposal).address("review"))
    assert len(form_in(page).unticked) <= 1


def test_what_was_accepted_to_make_it_public_is_not_asked_again(chief, proposal):
    draft = correct_the_first_step(proposal)
    confirm(chief, proposal.address("drop"))
    Proposal.objects.filter(pk=draft.pk).update(replaces=None)
    assert form_in(chief.get(draft.address("review"))).unticked
    confirm(chief, draft.address("review"))
    assert form_in(chief.get(draft.address("adopt"))).unticked == []


def test_whoever_typed_a_public_proposal_cannot_approve_its_adoption(chief, proposal):
    draft = proposal.draft_correction("chief", "A misprint")
    deputy = staff("deputy", "publisher", "indio")
    confirm(deputy, draft.address("review"))
    Utility.objects.filter(slug="indio").update(needs_two_people=True)
    staff("clerk", "editor", "indio").submit(draft.address("adopt"), source="R-12", why="Voted", submit="")
    assert "You edited this" in words(confirm(chief, draft.address("adopt")))
    assert "Every step is published" in words(confirm(deputy, draft.address("adopt")))


def test_a_moved_date_shows_on_its_page(chief, proposal):
    page = confirm(chief, proposal.address("adopt"), source="R-12", day_1="9/1/2025")
    figures = words(page).partition("Record of changes")[0].partition("Rates at each step")[2]
    assert "September 1, 2025" in figures
    assert "July 1, 2025" not in figures


def test_a_hearing_after_the_first_step_gets_a_warning(chief, proposal):
    draft = proposal.draft_correction("chief", "A later hearing")
    chief.submit(draft.address("words"), hearing="7/15/2025", url="www.example.gov/x")
    text = words(chief.get(draft.address("review")))
    assert "The hearing is on July 15, 2025, after the first step starts on July 1, 2025" in text
    assert Proposal.objects.get(pk=draft.pk).url == "https://www.example.gov/x"


def test_two_people_change_its_words(chief, proposal):
    draft = proposal.draft_correction("chief", "Plainer words")
    page = chief.get(draft.address("words"))
    staff("clerk", "editor", "indio").submit(draft.address("words"), summary="Theirs", hearing="6/4/2025")
    merged = chief.submit(page, summary="Mine")
    assert "They entered “Theirs”" in words(merged)
    chief.submit(merged)
    draft.refresh_from_db()
    assert (draft.summary, str(draft.hearing)) == ("Mine", "2025-06-04")


def test_a_change_to_the_rates_under_a_public_proposal_is_flagged(chief, proposal):
    correction = latest("indio").draft_correction("chief", "A misprint")
    assert "“Five years of rates” is public, and its steps" in words(chief.get(correction.address("review")))
    assert "have changed" not in words(chief.get("/admin/"))
    chief.publish(correction)
    assert "The rates before it have changed" in words(chief.get("/admin/"))
    assert "corrected after this draft was made" in words(chief.get(proposal.address()))


def test_the_adoption_page_shows_a_moved_date_and_what_a_colleague_submitted(chief, proposal):
    page = chief.get(proposal.address("adopt"))
    clerk = staff("clerk", "editor", "indio")
    clerk.submit(proposal.address("adopt"), source="R-12", day_1="10/1/2025", why="Voted", submit="")
    text = words(chief.submit(page, source="R-13", day_1="9/1/2025", why="Voted"))
    assert "Step 1 starts on October 1, 2025" in text
    figures = text.partition("Typical bills")[2]
    assert figures.count("September 1, 2025") >= 2
    assert "July 1, 2025" not in figures
