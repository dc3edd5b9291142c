"""What holds for a schedule holds for a proposal. Every test here runs on both."""

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tariffs.models import Event, Proposal, Rate, Role, Submission, Utility
from tests.admin.conftest import draft_next_year, form_in, latest, staff, step
from tests.helpers import words


def start_proposal(editor):
    address = f"/admin/tariffs/proposal/start/{latest('harford-md').utility_id}/"
    editor.submit(address, title="Two years", first_day="7/1/2027", count="2", follow=False)
    return Proposal.objects.get()


@pytest.fixture(params=[draft_next_year, start_proposal], ids=["schedule", "proposal"])
def draft(request, editor):
    return request.param(editor)


@pytest.fixture
def two_people(db):
    Utility.objects.filter(slug="harford-md").update(needs_two_people=True)


def edit(client, draft, **typed):
    """Changes the first step's notes, unless told otherwise."""
    return client.submit(step(draft.in_order().first(), "change"), typed or {"notes": "Edited"})


def set_base_charge(draft, price):
    first = draft.in_order().first()
    with first.editing():
        cell = Rate.objects.filter(charge__schedule=first, charge__key="water_base").first()
        Rate.objects.filter(pk=cell.pk).update(price=price)
        first.record("editor", "Changed a price")


def ask(client, draft):
    return client.submit(draft.address("review"), why="Ready", submit="")


def approve(client, page, **typed):
    page = client.get(page) if isinstance(page, str) else page
    return client.submit(page, dict.fromkeys(form_in(page).unticked, "on"), why="Agreed", **typed)


def is_public(draft):
    draft.refresh_from_db()
    return draft.is_public


def test_nobody_who_edited_it_can_approve_it(two_people, editor, publisher, draft):
    colleague = staff("colleague", "publisher")
    assert "If you start or edit a draft, another publisher must" in words(publisher.get(draft.address()))
    edit(publisher, draft)
    edit(editor, draft, source="Bill 27-002")
    ask(editor, draft)
    refusal = words(approve(publisher, draft.address("review")))
    assert "You edited this, so another must approve it. It can be approved by: colleague." in refusal
    assert not is_public(draft)
    approve(colleague, draft.address("review"))
    assert is_public(draft)


@pytest.mark.parametrize("part", [edit, ask])
def test_a_new_name_is_the_same_person(part, two_people, editor, publisher, draft):
    part(publisher, draft)
    ask(editor, draft)
    User.objects.filter(username="publisher").update(username="someone-else")
    assert "so another must approve it" in words(approve(publisher, draft.address("review")))
    assert not is_public(draft)


def test_whoever_takes_an_old_name_is_another_person(two_people, publisher, draft):
    ask(publisher, draft)
    User.objects.filter(username="publisher").update(username="retired")
    approve(staff("publisher", "publisher"), draft.address("review"))
    assert is_public(draft)


def send_back_address(draft):
    return f"/admin/tariffs/utility/{draft.utility_id}/submitted/{Submission.objects.get().pk}/send-back/"


def test_sending_back_beats_a_later_approval(editor, publisher, draft):
    ask(editor, draft)
    review = publisher.get(draft.address("review"))
    staff("colleague", "publisher").submit(send_back_address(draft), why="Wrong bill")
    reply = approve(publisher, review)
    assert "colleague sent this back while you were reading" in words(reply)
    assert form_in(reply).values["why"] == ["Agreed"]
    assert not is_public(draft)


def test_approving_beats_a_later_sending_back(editor, publisher, draft):
    ask(editor, draft)
    colleague = staff("colleague", "publisher")
    page = colleague.get(send_back_address(draft))
    approve(publisher, draft.address("review"))
    text = words(colleague.submit(page, why="Wrong bill"))
    assert "you have changed nothing. The latest decision was by publisher: Approved" in text
    assert "Your note was “Wrong bill”" in text
    assert is_public(draft)


def test_of_two_who_submit_one_is_told(editor, publisher, draft):
    page = publisher.get(draft.address("review"))
    ask(editor, draft)
    assert "editor submitted this while you were reading" in words(
        publisher.submit(page, why="Me", submit="")
    )
    assert Submission.objects.get().who == "editor"


@pytest.mark.parametrize("button", [{}, {"submit": ""}], ids=["approving", "submitting"])
def test_nothing_goes_on_unseen(button, editor, publisher, draft):
    review = publisher.get(draft.address("review"))
    edit(editor, draft)
    assert "changed after you reviewed it" in words(approve(publisher, review, **button))
    assert not is_public(draft)
    assert not Submission.objects.exists()


def test_each_warning_is_accepted_on_record(publisher, draft):
    set_base_charge(draft, "245.10")
    assert "tick it if it is right" in words(publisher.submit(draft.address("review"), why="Agreed"))
    assert not is_public(draft)
    review = publisher.get(draft.address("review"))
    approve(publisher, review)
    assert [f"warning_{key}" for key in draft.last_edit.accepted] == form_in(review).unticked != []
    assert any(
        line.startswith("Accepted: ") and "245.10" in line for line in draft.last_edit.detail.splitlines()
    )


def test_a_double_click_acts_once(publisher, draft):
    review = publisher.get(draft.address("review"))
    approve(publisher, review)
    events = Event.objects.count()
    assert "no longer a draft" not in words(approve(publisher, review))
    assert Event.objects.count() == events


def test_typing_is_handed_back_when_a_colleague_publishes(editor, publisher, draft):
    page = editor.get(step(draft.in_order().first(), "change"))
    approve(publisher, draft.address("review"))
    text = words(editor.submit(page, notes="Ten minutes of work"))
    assert "stopped being a draft while you were editing" in text
    assert "Ten minutes of work" in text


def test_a_correction_asks_only_about_what_it_changes(editor, publisher, draft):
    set_base_charge(draft, "245.10")
    approve(publisher, draft.address("review"))
    for client in (editor, publisher):
        client.submit(draft.address("correct"), why="A misprint")
    assert type(draft).objects.filter(replaces=draft).count() == 1
    correction = draft.correction
    assert "A correction of this is in draft" in words(editor.get(draft.address()))
    edit(editor, correction)
    assert form_in(publisher.get(correction.address("review"))).unticked == []
    approve(publisher, correction.address("review"))
    assert (is_public(draft), is_public(correction)) == (False, True)


def test_it_is_warned_when_the_rates_that_it_copied_are_corrected(publisher, draft):
    approve(publisher, latest("harford-md").draft_correction("editor", "A misprint").address("review"))
    assert "corrected after this draft was made" in words(publisher.get(draft.address("review")))


def test_its_preview_takes_a_usage_file(draft):
    auditor = Client(enforce_csrf_checks=True)
    auditor.cookies = staff("auditor", "auditor").cookies
    file = SimpleUploadedFile("usage.csv", b"Date,Gallons\n2027-08-01,100\n2027-08-02,120\n")
    reply = auditor.post(draft.address("preview") + "usage/harford-md/", {"file": file})
    assert reply.status_code == 200
    assert "Private preview" in words(reply)


def test_a_link_needs_no_https(editor, draft):
    edit(editor, draft, source_url="www.example.gov/x")
    assert draft.in_order().first().source_url == "https://www.example.gov/x"


def test_a_draft_is_not_copied_without_its_editors(editor, draft):
    assert "Publish this draft first" in words(
        editor.get(step(draft.in_order().first(), "next"), follow=True)
    )


def test_typing_is_handed_back_to_an_editor_who_is_now_an_auditor(editor, draft):
    page = editor.get(step(draft.in_order().first(), "change"))
    Role.objects.filter(user__username="editor").update(level="auditor")
    text = words(editor.submit(page, notes="Ten minutes of work"))
    assert "Your role does not allow this change" in text
    assert "Ten minutes of work" in text


def test_typing_is_handed_back_when_a_colleague_deletes_it(editor, draft):
    page = editor.get(step(draft.in_order().first(), "change"))
    draft.delete()
    text = words(editor.submit(page, notes="Ten minutes of work"))
    assert "This was deleted while you were editing" in text
    assert "Ten minutes of work" in text
