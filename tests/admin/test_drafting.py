import io
from datetime import date

import pytest

from tariffs.models import Charge, PostedRate, Question, Schedule, Utility
from tariffs.review.schedule_diff import differences
from tests.admin.conftest import form_in, latest, price, public_total, staff, step
from tests.helpers import SLUGS, words


def test_a_rise_leaves_the_reinvestment_charges_alone(draft):
    assert (str(draft.effective_from), price(draft, "water_base"), price(draft, "warc")) == (
        "2025-07-01",
        "24.51",
        "3.89",
    )


def test_an_index_plus_one_with_more_on_sewer_and_one_charge_apart(db):
    last = latest("volusia-fl")
    staff("clerk", "editor", "volusia-fl").submit(
        step(last, "next"),
        service_water="9% + 1%",
        service_sewer="9+1+10",
        charge_reclaimed_availability="50",
    )
    draft = Schedule.objects.get(status="draft")
    rises = {
        (each.place.partition(":")[0], round(each.percent))
        for each in differences(last.to_engine(), draft.to_engine())
        if each.percent
    }
    assert rises == {("Water", 10), ("Sewer", 20), ("Reclaimed water", 50)}
    assert price(draft, "reclaimed_availability", row=1) == "24.96"


@pytest.mark.parametrize("slug", SLUGS)
def test_saving_every_form_untouched_changes_nothing(db, slug):
    clerk, last = staff("clerk", "editor", slug), latest(slug)
    clerk.submit(step(last, "correct"), why="A test")
    draft = Schedule.objects.get(status="draft")
    assert "The rates are saved" in words(clerk.submit(step(draft, "rates")))
    for part in (
        *draft.charges.all()[::7],
        *draft.questions.all()[::4],
        *draft.notices.all()[::5],
        *draft.fees.all()[:1],
        draft,
    ):
        address = f"/admin/tariffs/{part._meta.model_name}/{part.pk}/change/"
        assert clerk.post(address, form_in(clerk.get(address)).values).status_code == 302, part
    assert differences(last.to_engine(), draft.to_engine()) == []


def test_a_bad_cell_saves_nothing_and_keeps_what_was_typed(editor, draft):
    page = editor.submit(step(draft, "rates"), {"water_base.0.1": "25", "sewer_base.1.1": "1,5"})
    assert 'id="error-sewer_base.1.1"' in page.content.decode()
    assert form_in(page).values["water_base.0.1"] == ["25.00"]
    assert price(draft, "water_base") == "24.51"


def test_two_people_in_one_table_are_told_and_lose_nothing(editor, publisher, draft):
    first, second = editor.get(step(draft, "rates")), publisher.get(step(draft, "rates"))
    editor.submit(first, {"water_base.0.1": "25.00", "water_base.1.1": "31.00", "sewer_base.0.1": "17.00"})
    told = publisher.submit(second, {"water_base.1.1": "32.00", "water_base.2.1": "42.00"})
    assert "editor saved this" in words(told)
    assert "They entered “31.00”" in words(told)
    assert price(draft, "water_base", 2) == "41.11"
    publisher.submit(told)
    assert [price(draft, "water_base", row) for row in range(3)] == ["25.00", "32.00", "42.00"]
    assert price(draft, "sewer_base") == "17.00"


def test_two_people_in_one_form_are_told_and_lose_nothing(editor, publisher, draft):
    charge = draft.charges.get(key="water_base")
    first, second = (each.get(f"/admin/tariffs/charge/{charge.pk}/change/") for each in (editor, publisher))
    editor.submit(first, label="Ready to serve")
    told = publisher.submit(second, citation="Table 1")
    assert "saved this while you were editing" in words(told)
    publisher.submit(told)
    saved = Charge.objects.get(pk=charge.pk)
    assert (saved.label, saved.citation, saved.applies) == ("Ready to serve", "Table 1", charge.applies)


def test_edits_are_on_record_with_their_figures(editor, draft):
    editor.submit(step(draft, "rates"), {"water_base.0.1": "25"})
    event = draft.events.first()
    assert (event.who, event.detail) == ("editor", 'Water: Base charge, 5/8", price: 24.51 → 25.00')


def test_a_wrong_formula_lists_the_names_it_may_use(editor, draft):
    page = editor.submit(
        f"/admin/tariffs/charge/add/?schedule={draft.pk}&kind=formula", label="Drought", quantity="usge * 2"
    )
    assert "“usge” is not known here. You can use: class, service" in words(page)


def test_what_a_charge_uses_cannot_be_taken_from_under_it(editor, draft):
    area = draft.questions.get(key="area")
    assert "Untick that before" in words(
        editor.submit(f"/admin/tariffs/question/{area.pk}/change/", options="main")
    )
    editor.post(f"/admin/tariffs/question/{area.pk}/delete/", {"post": "yes"})
    assert Question.objects.filter(pk=area.pk).exists()


def test_a_discount_for_a_new_question(editor, publisher, draft):
    editor.submit(
        f"/admin/tariffs/question/add/?schedule={draft.pk}",
        label="Senior",
        options="no | No\r\nyes | Yes",
        default="No",
    )
    grid = editor.submit(
        f"/admin/tariffs/charge/add/?schedule={draft.pk}&kind=formula",
        label="Discount",
        service="other",
        quantity="subtotal()",
        per="%",
        ticks="senior=yes",
    )
    editor.submit(grid, {"other_discount.0.0": "-25%"})
    publisher.publish(draft)
    assert public_total("date=2025-08-01&usage=12000&senior=yes") == "176.10"


def test_keying_a_table_by_another_question_keeps_its_prices(editor, draft):
    charge = draft.charges.get(key="warc")
    address = f"/admin/tariffs/charge/{charge.pk}/change/?kind=formula"
    assert "different prices" in words(editor.submit(address, depends_on=[]))
    editor.submit(address, depends_on=["class", "meter"])
    assert draft.to_engine().book.charge["warc"].table["commercial", "3/4"][0].price == "5.84"


def test_posting_a_quarters_adjustment_and_taking_it_back(publisher):
    harford = Utility.objects.get(slug="harford-md")
    checked = publisher.submit(
        f"/admin/tariffs/postedrate/add/?utility={harford.pk}",
        value="$0.50",
        first_day="7/1/25",
        last_day="9/30/25",
        source="Memo",
    )
    assert "from $226.03 to $232.03" in words(checked)
    assert public_total() == "226.03"
    publisher.submit(checked)
    assert (public_total(), public_total("date=2025-10-01&usage=12000")) == ("232.03", "226.03")
    publisher.submit(f"/admin/tariffs/postedrate/{PostedRate.objects.get().pk}/undo/", why="Wrong quarter")
    assert public_total() == "226.03"


def test_an_open_rate_file_becomes_a_draft_for_a_publisher_only(editor, publisher, admin_user):
    def upload(client):
        text = (
            "metadata: {utility_name: Dry Creek, effective_date: 2020-01-01, bill_frequency: monthly}\n"
            "rate_structure:\n"
            "  RESIDENTIAL_SINGLE: {service_charge: 10, use: 2*usage_ccf, bill: service_charge+use}"
        )
        return client.post("/admin/tariffs/utility/import/", {"file": io.BytesIO(text.encode())}, follow=True)

    assert "where you have no role" in words(upload(editor))
    upload(publisher)
    assert public_total("usage=5", "dry-creek") is None
    assert "This utility is new" in words(publisher.publish(Schedule.objects.get(status="draft")))
    Schedule.objects.get(status="draft").publish(admin_user.username, "Approved")
    assert public_total("usage=5", "dry-creek") == "20.00"


def test_a_misplaced_point_in_an_adjustment_needs_a_tick(publisher):
    address = f"/admin/tariffs/postedrate/add/?utility={latest('harford-md').utility_id}"
    publisher.submit(publisher.submit(address, value="45", source="Memo"))
    assert not PostedRate.objects.exists()


def test_a_spreadsheets_fraction_is_not_taken_for_a_percentage(editor):
    assert "Type 4 for 4%" in words(editor.submit(step(latest("harford-md"), "next"), service_sewer="0.04"))


@pytest.mark.parametrize(
    ("typed", "per"),
    [
        ("1000 cu ft", "kcf"),
        ("per 1,000 gallons", "kgal"),
        ("CCF", "ccf"),
        ("m3", "m3"),
        ("unit", None),
        ("500 gal", "500 gal"),
        ("1000", None),
    ],
)
def test_what_a_price_is_per(editor, draft, typed, per):
    editor.submit(
        f"/admin/tariffs/charge/add/?schedule={draft.pk}&kind=formula",
        label="New",
        quantity="usage",
        per=typed,
    )
    assert draft.charges.filter(key="water_new").values_list("per", flat=True).first() == per


def test_an_edit_to_a_table_that_was_rearranged_meanwhile_is_handed_back(editor, publisher, draft):
    opened = publisher.get(step(draft, "rates"))
    editor.submit(
        f"/admin/tariffs/charge/{draft.charges.get(key='water_base').pk}/change/?kind=formula",
        depends_on=["service", "meter"],
    )
    assert 'has no box now. Water: Base charge, 5/8": 99.99' in words(
        publisher.submit(opened, {"water_base.0.1": "99.99"})
    )


def test_a_stale_form_does_not_lift_a_limit_on_embedding(publisher):
    address = f"/admin/tariffs/utility/{latest('harford-md').utility_id}/change/"
    stale = publisher.get(address)
    publisher.submit(address, embed_origins="WWW.example.gov/water/")
    publisher.submit(stale, name="Harford")
    assert Utility.objects.values_list("name", "embed_origins").get(slug="harford-md") == (
        "Harford",
        "https://www.example.gov",
    )


def test_an_adjustment_for_part_of_a_period_is_an_assumption(client, db):
    days = {"first_day": date(2024, 7, 1), "last_day": date(2024, 9, 30)}
    PostedRate(
        utility=latest("harford-md").utility, question="water_adjustment", value="1", source="Memo", **days
    ).set_live(True, "test", "")
    bill = client.get("/api/v1/utilities/harford-md/bill?usage=12000&start=2024-08-01&end=2024-11-01").json()
    assert bill["total"] == "233.99"  # 226.03, and 12.00 for 61 of 92 days
    assert any(each["code"] == "assumption" and "only part" in each["text"] for each in bill["notices"])
