import pytest

from tariffs.models import Choice, Frozen, Rate, Schedule
from tests.admin.conftest import latest, public_total, step
from tests.helpers import words


def test_a_draft_is_private_until_it_is_published(client, publisher, draft):
    preview = publisher.get(step(draft, "preview"))
    assert "$234.80" in words(preview)
    assert "no-store" in preview["Cache-Control"]
    assert "July 1, 2025" in words(publisher.get(step(draft, "preview/history/harford-md")))
    assert "Harford County, MD $" in words(publisher.get(step(draft, "preview/compare")))
    assert public_total() == "226.03"
    assert (
        "2025"
        not in words(client.get("/history/harford-md/"))
        + client.get("/api/v1/utilities/harford-md").content.decode()
    )
    publisher.publish(draft)
    assert public_total() == "234.80"
    event = draft.events.first()
    assert (event.who, event.why) == ("publisher", "Adopted")
    assert "23.57 → 24.51" in event.detail


def test_future_rates_show_as_upcoming(client, publisher, draft):
    publisher.submit(step(draft, "change"), effective_from="July 1, 2099")
    publisher.publish(draft)
    assert public_total("usage=12000") == "226.03"
    assert "July 1, 2099 Upcoming" in words(client.get("/history/harford-md/"))


@pytest.mark.parametrize(
    ("name", "changes", "error"),
    [
        ("change", {"source": ""}, "Name the ordinance"),
        ("change", {"effective_from": "7/1/2024"}, "clash"),
        ("rates", {"water_base.3.1": ""}, "No rate is published"),
        ("rates", {"water_volume.0.4": "100", "water_volume.0.5": "9"}, "out of order"),
        ("rates", {"water_base.0.1": "1 / 0 + 1"}, "divides by zero"),
    ],
)
def test_errors_block(publisher, draft, name, changes, error):
    publisher.submit(step(draft, name), changes)
    assert error in words(publisher.publish(draft))
    assert Schedule.objects.get(pk=draft.pk).is_draft


def test_each_warning_needs_its_tick(publisher, draft):
    publisher.submit(step(draft, "rates"), {"water_base.0.1": "245.10"})
    assert "tick it if it is right" in words(publisher.submit(step(draft, "review"), why="Adopted"))
    assert public_total() == "226.03"
    publisher.publish(draft)
    assert "Accepted: Water: Base charge" in draft.events.first().detail


def test_an_edit_after_the_review_stops_the_publish(editor, publisher, draft):
    review = publisher.get(step(draft, "review"))
    editor.submit(step(draft, "rates"), {"water_base.0.1": "24.52"})
    assert "changed after you reviewed it" in words(publisher.submit(review, why="Adopted"))
    assert public_total() == "226.03"


def test_a_correction_and_a_withdrawal_can_both_be_undone(publisher):
    original = latest("harford-md")
    publisher.submit(step(original, "correct"), why="A misprint")
    correction = Schedule.objects.get(status="draft")
    publisher.submit(step(correction, "rates"), {"water_base.0.1": "23.58"})
    publisher.publish(correction)
    assert public_total() == "226.04"
    publisher.submit(step(original, "reinstate"), why="It was right")
    assert public_total() == "226.03"
    publisher.submit(step(original, "withdraw"), why="Repealed")
    assert public_total() == public_total("date=2023-08-01&usage=12000") != "226.03"
    publisher.submit(step(original, "reinstate"), why="Upheld")
    assert public_total() == "226.03"


def test_no_admin_route_changes_a_published_schedule(admin_client):
    published = latest("caroline-va")
    before = published.to_engine()
    parts = [
        published,
        published.utility,
        published.questions.first(),
        published.charges.first(),
        published.notices.first(),
        published.fees.first(),
    ]
    parts += [
        Rate.objects.filter(charge__schedule=published).first(),
        Choice.objects.filter(question__schedule=published).first(),
        published.events.first(),
    ]
    for part in parts:
        listing = f"/admin/tariffs/{part._meta.model_name}/"
        assert (
            admin_client.get(listing).status_code
            == admin_client.get(f"{listing}{part.pk}/change/").status_code
            == 200
        )
        assert admin_client.post(f"{listing}{part.pk}/delete/", {"post": "yes"}).status_code == 403
        admin_client.post(listing, {"action": "delete_selected", "_selected_action": part.pk, "post": "yes"})
        if part is not published.utility:
            assert admin_client.post(f"{listing}{part.pk}/change/", {"label": "x"}).status_code == 403
            assert (
                admin_client.post(f"{listing}add/?schedule={published.pk}", {"label": "x"}).status_code == 403
            )
    key = published.charges.first().key
    assert admin_client.post(step(published, "rates"), {f"{key}.0.0": "1"}).status_code == 403
    assert admin_client.post(step(published, "upload")).status_code == 403
    assert latest("caroline-va").to_engine().same_as(before)


def test_nor_does_any_use_of_the_models(db):
    published = latest("caroline-va")
    charge = published.charges.first()
    for change in (
        published.save,
        published.delete,
        charge.save,
        charge.rates.all().delete,
        lambda: Rate.objects.update(price="1"),
    ):
        with pytest.raises(Frozen):
            change()


def test_a_draft_can_be_deleted_on_record(editor, draft):
    editor.post(step(draft, "delete"), {"post": "yes"})
    assert not Schedule.objects.filter(status="draft").exists()
    assert draft.utility.events.first().what.startswith("Deleted the draft")


def test_a_draft_is_warned_when_its_base_is_corrected(publisher, draft):
    publisher.submit(step(latest("harford-md"), "correct"), why="A misprint")
    publisher.publish(Schedule.objects.get(status="draft", replaces__isnull=False))
    assert "corrected after this draft was made" in words(publisher.get(step(draft, "review")))


def test_a_new_tier_needs_a_tick(publisher, draft):
    publisher.submit(step(draft, "rates"), {"water_volume.0.4": "100,000", "water_volume.0.5": "49"})
    assert "These are new in the table" in words(publisher.get(step(draft, "review")))


def test_there_is_one_correction_at_a_time(editor, publisher):
    for client in (editor, publisher):
        client.post(step(latest("harford-md"), "correct"), {"why": "A misprint"})
    assert Schedule.objects.filter(status="draft").count() == 1


def test_the_notes_carry_over_and_the_review_asks_which_still_hold(editor, draft):
    assert draft.notes == latest("harford-md").notes != ""
    asked = words(editor.get(step(draft, "review"))).partition("Which of these still hold?")[2]
    assert draft.notes in asked
    assert "Bay Restoration Fee" in asked


def test_versions_are_told_apart_and_undoing_one_shows_its_figures(publisher):
    original = latest("harford-md")
    correction = original.draft_correction("publisher", "A misprint")
    Rate.objects.filter(charge__schedule=correction, charge__key="water_base", price="23.57").update(
        price="23.58"
    )
    publisher.publish(correction)
    for address in (step(original), "/admin/tariffs/schedule/"):
        assert "A correction. Begun by publisher on" in words(publisher.get(address))
    undoing = words(publisher.get(step(original, "reinstate")))
    assert "23.58 23.57" in undoing
    assert "$226.04 $226.03" in undoing


def test_a_utility_whose_only_draft_was_deleted_starts_another(publisher):
    typed = {"effective_from": "1/1/2027", "source": "Order 1", "typical": "7000"}
    publisher.submit("/admin/tariffs/utility/add/", typed, name="Lakeview")
    first = Schedule.objects.get(utility__slug="lakeview")
    publisher.post(step(first, "delete"), {"post": "yes"})
    address = f"/admin/tariffs/utility/{first.utility_id}/first-draft/"
    assert address in publisher.get("/admin/").content.decode()
    publisher.submit(address, typed, source="Order 2")
    assert Schedule.objects.get(utility__slug="lakeview").source == "Order 2"


def test_a_double_click_starts_one_draft(editor):
    starting = f"/admin/tariffs/proposal/start/{latest('harford-md').utility_id}/"
    for address, drafts in ((step(latest("harford-md"), "next"), 1), (starting, 2)):
        page = editor.get(address)
        for _click in range(2):
            editor.submit(page, title="One year", count="1", follow=False)
        assert Schedule.objects.filter(status="draft").count() == drafts


def test_a_correction_names_the_later_rates_that_keep_the_old_figure(publisher):
    original = latest("harford-md")
    publisher.submit(step(original, "next"), source="Bill 25-001")
    publisher.publish(Schedule.objects.get(status="draft"))
    correction = original.draft_correction("publisher", "A misprint")
    Rate.objects.filter(charge__schedule=correction, price="23.57").update(price="23.58")
    review = words(publisher.submit(step(correction, "review"), why="Agreed"))
    assert "This does not change the later rates, of July 1, 2025" in review
    assert "July 1, 2025 still has 23.57 for Water: Base charge" in review
    assert Schedule.objects.get(pk=correction.pk).is_draft


def test_a_charge_that_was_entered_twice_gets_a_warning(publisher, draft):
    twin = draft.charges.get(key="water_base")
    cells = list(twin.rates.all())
    twin.pk, twin.key = None, "water_base_2"
    twin.save()
    for cell in cells:
        cell.pk, cell.charge = None, twin
        cell.save()
    assert "They pay both" in words(publisher.get(step(draft, "review")))
