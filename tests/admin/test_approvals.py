from datetime import date

import pytest
from django.contrib.auth.models import User
from django.core import mail

from tariffs.engine.errors import Unreadable
from tariffs.models import Act, Event, PostedRate, Proposal, Schedule, Submission, Utility
from tests.admin.conftest import Staff, form_in, latest, public_total, staff, step
from tests.helpers import words

BEFORE, AFTER = "226.03", "234.80"


@pytest.fixture(autouse=True)
def addresses(settings, editor, publisher):
    settings.EMAIL_HOST = "127.0.0.1"
    for name in ("editor", "publisher"):
        User.objects.filter(username=name).update(email=f"{name}@example.gov")


@pytest.fixture
def boss(admin_user):
    client = Staff()
    client.force_login(admin_user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def rule_page():
    return f"/admin/tariffs/utility/{latest('harford-md').utility_id}/two-people/"


@pytest.fixture
def rule(publisher):
    publisher.submit(rule_page(), why="The auditor asked")
    mail.outbox.clear()


def ask(client, page, **typed):
    return client.submit(page, typed, why="Ready", submit="")


def approve(client, **typed):
    page = client.get(Submission.objects.get().address)
    return client.submit(page, dict.fromkeys(form_in(page).unticked, "on"), **typed)


def test_a_draft_is_submitted_sent_back_and_approved(editor, publisher, draft):
    assert "front page of publisher" in words(ask(editor, step(draft, "review")))
    assert mail.outbox[0].to == ["publisher@example.gov"]
    assert step(draft, "review") in mail.outbox[0].body
    assert "Waiting for you Harford County, MD: Publish the rates of July 1" in words(
        publisher.get("/admin/")
    )
    back = f"/admin/tariffs/utility/{draft.utility_id}/submitted/{Submission.objects.get().pk}/send-back/"
    publisher.submit(back, why="Which bill?")
    assert "publisher sent it back: “Which bill?”" in words(editor.get("/admin/"))
    assert "Which bill?" in mail.outbox[1].body
    assert public_total() == BEFORE
    ask(editor, step(draft, "review"))
    approve(publisher)
    assert public_total() == AFTER
    assert mail.outbox[-1].to == ["editor@example.gov"]
    assert not Submission.objects.exists()
    assert draft.events.filter(who="publisher", what__startswith="Approved what editor submitted").exists()


def test_an_edit_after_submitting_needs_submitting_again(rule, editor, publisher, draft):
    ask(editor, step(draft, "review"))
    editor.submit(f"/admin/tariffs/schedule/{draft.pk}/change/", source="Bill 25-002")
    assert "Changed since: submit it again" in words(editor.get("/admin/"))
    approve(publisher, why="Fine")
    assert public_total() == BEFORE
    ask(editor, step(draft, "review"))
    approve(publisher)
    assert public_total() == AFTER


@pytest.mark.parametrize("name", ["publisher", "admin"])
def test_nobody_approves_their_own_edit_or_request(name, rule, editor, publisher, boss, draft):
    client = boss if name == "admin" else publisher
    ask(client, step(draft, "review"))
    with pytest.raises(Unreadable, match="You submitted this"):
        draft.publish(name, "Mine")
    client.submit(f"/admin/tariffs/schedule/{draft.pk}/change/", source="Bill 25-002")
    ask(editor, step(draft, "review"))
    assert "You edited this" in words(approve(client))
    assert public_total() == BEFORE


def test_withdrawing_and_bringing_back_need_two(rule, editor, publisher, draft):
    draft.publish("load_rates", "A command is not bound")
    for name, total in (("withdraw", BEFORE), ("reinstate", AFTER)):
        with pytest.raises(Unreadable, match="two people"):
            getattr(draft, name)("publisher", "Alone")
        ask(editor, step(draft, name))
        approve(publisher)
        assert public_total() == total


def test_a_proposal_needs_two_at_every_turn(rule, editor, publisher):
    start = f"/admin/tariffs/proposal/start/{latest('harford-md').utility_id}/"
    editor.submit(start, title="Two years", first_day="7/1/2025", count="2", follow=False)
    proposal = Proposal.objects.get()
    at = f"/admin/tariffs/proposal/{proposal.pk}/"
    with pytest.raises(Unreadable, match="two people"):
        proposal.make_public("publisher", "Alone")
    ask(editor, at + "review/")
    approve(publisher)
    for act in (proposal.drop, proposal.adopt):
        with pytest.raises(Unreadable, match="two people"):
            act("publisher", "Alone")
    ask(editor, at + "adopt/", source="Ordinance 9", day_1="8/1/2025")
    approve(publisher, day_1="9/1/2025")
    assert Proposal.objects.get().is_public
    approve(publisher)
    adopted = Schedule.objects.filter(status="published", source="Ordinance 9")
    assert [each.effective_from for each in adopted] == [date(2026, 7, 1), date(2025, 8, 1)]


def test_a_posted_rate_is_approved_only_as_it_was_submitted(rule, editor, publisher):
    address = f"/admin/tariffs/postedrate/add/?utility={latest('harford-md').utility_id}"
    typed = {"value": "0.50", "source": "Memo", "first_day": "7/1/2025", "last_day": "9/30/2025"}
    ask(editor, editor.submit(address, typed))
    publisher.submit(approve(publisher, value="0.60"))
    assert not PostedRate.objects.exists()
    approve(publisher)
    assert public_total() == "232.03"  # and 12 thousand gallons at 50 cents
    ask(editor, f"/admin/tariffs/postedrate/{PostedRate.objects.get().pk}/undo/")
    assert public_total() == "232.03"
    approve(publisher)
    assert public_total() == BEFORE


def test_only_what_can_be_done_can_be_submitted(draft):
    with pytest.raises(Unreadable, match="nothing was submitted"):
        draft.submission(Act.WITHDRAW).submit("editor", "Not public yet")


def test_only_a_superuser_turns_the_rule_off_and_never_quietly(rule, publisher, boss):
    assert publisher.post(rule_page(), {"why": "In my way", "off": ""}).status_code == 403
    boss.submit(rule_page(), why="One publisher left", off="")
    assert not Utility.objects.get(slug="harford-md").needs_two_people
    assert (mail.outbox[0].to, Event.objects.first().why) == (["publisher@example.gov"], "One publisher left")


@pytest.mark.parametrize("maker", ["publisher", "admin"])
def test_a_new_utility_waits_for_a_superuser_unless_one_made_it(maker, publisher, boss):
    typed = {"name": "Lakeview", "effective_from": "1/1/2022", "source": "Order 1", "typical": "7000"}
    (boss if maker == "admin" else publisher).submit("/admin/tariffs/utility/add/", typed)
    draft = Schedule.objects.get(utility__slug="lakeview")
    assert draft.utility.awaits_superuser == (maker == "publisher")
    if maker == "publisher":
        with pytest.raises(Unreadable, match="This utility is new"):
            draft.publish("publisher", "Mine")
        assert [str(each) for each in draft.submission(Act.PUBLISH).approvers()] == ["admin"]


def test_an_auditor_sees_what_waits_and_is_offered_nothing(editor, draft):
    ask(editor, step(draft, "review"))
    text = words(staff("auditor", "auditor").get("/admin/"))
    assert "Waiting for approval" in text
    assert not any(
        offer in text for offer in ("Check and approve", "Send it back", "Draft the next", "Import")
    )


def test_checking_a_posted_rate_always_says_what_it_does_to_a_bill(publisher):
    address = f"/admin/tariffs/postedrate/add/?utility={latest('harford-md').utility_id}"
    assert "neither a typical bill nor a high user's" in words(
        publisher.submit(address, value="0", source="A")
    )
    # Nothing on 12,000 gallons, and a cent on 120,000.
    text = words(publisher.submit(address, value="0.0001", source="A"))
    assert "A typical bill does not change. A bill for" in text
