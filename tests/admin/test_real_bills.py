import pytest
from django.urls import reverse

from tariffs.engine.errors import Unreadable
from tariffs.models import Schedule
from tests.admin.conftest import form_in, latest, staff, step
from tests.helpers import words


def address(schedule):
    return reverse("admin:real_bills", args=[schedule.pk])


def add(client, schedule, total, query="", **answers):
    typed = {"usage": "12,000", "printed-total": total, "which-bill": "March", **answers}
    return client.submit(address(schedule) + query, {f"bill-{name}": text for name, text in typed.items()})


def test_a_bill_is_shown_beside_ours_and_goes_on_record(editor, draft):
    page = words(add(editor, draft, "$234.80"))
    assert "give the printed total, to the cent" in page
    assert "$24.51" in page
    assert "Our total $234.80 Printed total $234.80" in page
    assert "12,000 gallons; total 234.80; March" in draft.events.first().detail
    assert "already in the list" in words(add(editor, draft, "234.80"))
    assert "Real bill “March”" in words(editor.get(step(draft, "review")))


def test_two_cents_need_a_tick(publisher, draft):
    add(publisher, draft, "234.82")
    assert "$0.02 less" in words(publisher.submit(step(draft, "review"), why="Adopted"))
    assert Schedule.objects.get(pk=draft.pk).is_draft
    publisher.publish(draft)
    assert "Accepted: Real bill “March”" in draft.events.first().detail


def test_three_cents_stop_the_publishing_until_the_bill_is_changed(publisher, draft):
    add(publisher, draft, "234.77")
    with pytest.raises(Unreadable, match=r"prints \$234.77, but these rates give \$234.80"):
        draft.publish("clerk", "Adopted")
    add(publisher, draft, "234.80", f"?bill={draft.real_bills.get().pk}")
    assert "234.77; March → " in draft.events.first().detail
    draft.publish("clerk", "Adopted")


@pytest.mark.parametrize(
    ("total", "answers", "message"),
    [
        ("234.805", {}, "not in dollars and cents"),
        ("1", {"usage": "lots"}, "is not a number"),
        ("1", {"start": "8/1/2025"}, "both meter-reading dates"),
        ("1", {"start": "8/1/2024", "end": "11/1/2024"}, "belong to the rates of July 1, 2024"),
        ("1", {"start": "8/1/2025", "end": "11/1/2025", "date": "9/1/2025"}, "not both"),
    ],
)
def test_a_bill_that_cannot_be_priced_comes_back_as_typed(editor, draft, total, answers, message):
    page = add(editor, draft, total, **answers)
    assert message in words(page)
    assert form_in(page).values["bill-printed-total"] == [total]
    assert not draft.real_bills.exists()


def test_a_removal_is_on_record(editor, draft):
    add(editor, draft, "234.80")
    editor.post(address(draft), {"remove": draft.real_bills.get().pk})
    assert not draft.real_bills.exists()
    assert "total 234.80; March → —" in draft.events.first().detail


def test_published_bills_are_fixed_and_go_only_to_a_correction(publisher, draft):
    add(publisher, draft, "234.80")
    publisher.publish(draft)
    page = words(publisher.get(address(draft)))
    assert "Our total $234.80" in page
    assert "Save and compare" not in page
    assert publisher.post(address(draft), {"remove": draft.real_bills.get().pk}).status_code == 403
    publisher.submit(step(draft, "correct"), why="A misprint")
    publisher.submit(step(draft, "next"))
    drafts = Schedule.objects.filter(status="draft")
    counts = {bool(each.replaces): each.real_bills.count() for each in drafts}
    assert counts == {True: 1, False: 0}


def test_staff_see_only_their_own_utility(db):
    assert staff("other", "publisher", "volusia-fl").get(address(latest("harford-md"))).status_code == 404


def test_the_prices_that_no_bill_pays_are_listed(editor, draft):
    assert "no real bill checks" not in words(editor.get(address(draft)))
    unpaid = words(add(editor, draft, "234.80")).partition("no real bill checks")[2]
    assert "tier 2)" in unpaid
    assert "$24.51" not in unpaid


def test_two_people_change_one_bill(editor, publisher, draft):
    add(editor, draft, "234.70")
    query = f"?bill={draft.real_bills.get().pk}"
    page = editor.get(address(draft) + query)
    add(publisher, draft, "234.80", query)
    merged = editor.submit(page, {"bill-printed-total": "234.81"})
    assert "They entered “234.80”" in words(merged)
    assert draft.real_bills.get().total == "234.80"
    editor.submit(merged)
    assert draft.real_bills.get().total == "234.81"


def test_a_bill_that_a_colleague_removed_is_handed_back(editor, publisher, draft):
    add(editor, draft, "234.70")
    number = draft.real_bills.get().pk
    page = editor.get(f"{address(draft)}?bill={number}")
    publisher.post(address(draft), {"remove": number})
    text = words(editor.submit(page, {"bill-printed-total": "234.81"}))
    assert "This was deleted while you were editing" in text
    assert "Printed total 234.81" in text
