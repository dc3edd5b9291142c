"""One suite of editing behaviours, run on a schedule and on a proposal, so that neither can lack one."""

import html
import io
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile

from tariffs.engine.questions import Choice, Question
from tariffs.engine.tariff import Charge, Row, Tier
from tariffs.models import Proposal, Schedule
from tariffs.models.books import rewrite_book
from tests.admin.conftest import form_in, latest, price, staff, step
from tests.admin.rates.test_proposals import start
from tests.helpers import words

FILES = Path(__file__).parents[2] / "formats" / "rates" / "files"
BASE, NEXT_SIZE = "water_base.0.1", "water_base.1.1"  # Harford's 5/8" is 23.57, and its 3/4" is 29.36


class Desk:
    """A clerk, a colleague, and a draft that starts on 7/1/2027 as a copy of the latest rates."""

    def __init__(self, kind, slug="harford-md", steps=1):
        self.clerk, self.colleague = staff("clerk", "editor", slug), staff("colleague", "publisher", slug)
        if kind == "proposal":
            self.draft = start(self.clerk, slug, first_day="7/1/2027", count=str(steps))
        else:
            self.clerk.submit(
                step(latest(slug), "next"), effective_from="7/1/2027", source="Bill 27", follow=False
            )
            self.draft = Schedule.objects.get(status="draft")
        self.kind, self.rates = kind, self.draft.address("rates")
        self.remove = "none" if kind == "proposal" else ""

    def save(self, boxes, page=None, client=None):
        return (client or self.clerk).submit(page or self.rates, boxes, do="save")

    def paste(self, table, page=None, **boxes):
        return self.clerk.submit(page or self.rates, boxes, pasted=table.replace("|", "\t"), do="read")

    def upload(self, content, name="rates.csv"):
        return self.clerk.submit(
            self.draft.address("upload"), file=SimpleUploadedFile(name, content), do="read"
        )

    def answer(self, page, option):
        radios = re.findall(
            r'type="radio"\s+name="(.*?)"\s+value="(.*?)"[^>]*>(.*?)<', page.content.decode(), re.S
        )
        name, value = next((name, value) for name, value, label in radios if option in html.unescape(label))
        return self.clerk.submit(page, {name: value}, do="read")

    def confirm(self, page):
        return self.clerk.submit(page, do="confirm")

    def price(self, key="water_base", row=0, tier=0):
        return price(self.draft.in_order()[0], key, row, tier)

    def prices(self, key="water_base", row=0, tier=0):
        return [price(each, key, row, tier) for each in self.draft.in_order()]

    def charge(self, key):
        return self.draft.in_order()[0].to_engine().book.charge[key]

    def change_book(self, change):
        row = self.draft.in_order()[0]
        book = row.to_engine().book
        rewrite_book(row, book, change(book))


@pytest.fixture(params=["schedule", "proposal"])
def kind(request, db):
    return request.param


@pytest.fixture
def desk(kind):
    return Desk(kind)


# Typing


def test_saving_untouched_changes_nothing(desk):
    events = desk.draft.events.count()
    assert "The rates are saved" in words(desk.save({}))
    assert desk.draft.events.count() == events


def test_a_typed_price_is_saved_and_counts_as_an_edit(desk):
    desk.save({BASE: " $24.5 "}, client=desk.colleague)
    assert desk.price() == "24.50"
    assert desk.draft.last_edit.detail == 'Water: Base charge, 5/8", price: 23.57 → 24.50'
    assert desk.draft.was_edited_by(User.objects.get(username="colleague"))


@pytest.mark.parametrize(
    ("typed", "message"),
    [("24.5l", "“24.5l” is not a number"), ("4%", "“4%” is a percentage"), ("24,5", "more than one number")],
)
def test_a_slip_is_marked_and_nothing_is_lost(desk, typed, message):
    page = desk.save({BASE: typed, NEXT_SIZE: "30.24"})
    assert message in words(page)
    assert (form_in(page).values[BASE], desk.price(row=1)) == ([typed], "29.36")
    desk.save({BASE: "24.28"}, page)
    assert (desk.price(), desk.price(row=1)) == ("24.28", "30.24")


def test_a_tier_is_added_and_removed(desk):
    desk.save({"water_volume.0.4": "50,000", "water_volume.0.5": "9"})
    assert desk.charge("water_volume").rows[0].tiers == (("32000", "5.93"), ("50000", "7.38"), ("", "9.00"))
    desk.save({"water_volume.0.3": desk.remove, "water_volume.0.5": ""})
    assert desk.charge("water_volume").rows[0].tiers == (("", "5.93"),)


def test_a_row_is_removed_and_added(desk):
    desk.save({NEXT_SIZE: desk.remove})
    assert ("3/4",) not in desk.charge("water_base").table
    desk.save({"sewer_meter_base.3.1": desk.remove})
    spare = max(
        name for name in form_in(desk.clerk.get(desk.rates)).values if name.startswith("sewer_meter_base")
    )
    desk.save({spare[:-1] + "0": "12 inch", spare: "400"})
    assert desk.charge("sewer_meter_base").table["12",] == (("", "400.00"),)


@pytest.mark.parametrize(
    ("name", "message"), [("7", "no rate for the size “7”"), ("⅝", "already covers"), ("", "Say which")]
)
def test_a_new_row_needs_a_name_of_its_own(desk, name, message):
    page = desk.save({"water_base.12.0": name, "water_base.12.1": "99"})
    assert message in words(page)
    assert form_in(page).values["water_base.12.1"] == ["99.00"]
    assert message in words(desk.save({}, page))


def test_percentages_are_shown_before_they_are_saved(desk):
    page = desk.save({"0.rise-water": "4"})
    assert "Not saved yet" in words(page)
    assert desk.price() == "23.57"
    desk.save({}, page)
    assert (desk.price(), desk.price("sewer_base"), desk.price("warc")) == ("24.51", "15.76", "3.89")


def test_second_thoughts_on_one_percentage(db):
    desk = Desk("proposal", steps=3)
    page = desk.clerk.submit(desk.rates, {f"{step}.rise-all": "4" for step in range(3)}, do="fill")
    page = desk.clerk.submit(page, {"0.rise-all": "5"}, do="fill")
    desk.save({}, page)
    assert desk.prices() == ["24.75", "25.74", "26.77"]  # 23.57 x 1.05, then x 1.04 twice
    assert "A later step kept its saved prices" in words(desk.save({"0.rise-all": "6"}))


def test_filling_keeps_what_was_typed_and_takes_back_a_percentage_that_is_emptied(desk):
    page = desk.clerk.submit(desk.rates, {BASE: "25", "0.rise-all": "4"}, do="fill")
    assert re.search(r'typed were kept.*Base charge, 5/8".{0,9} 25.00', words(page))
    page = desk.clerk.submit(page, {NEXT_SIZE: "31", "0.rise-all": "", "0.rise-water": "10"}, do="fill")
    desk.save({}, page)
    assert (desk.price(), desk.price(row=1), desk.price("sewer_base")) == ("25.00", "31.00", "15.76")
    assert desk.price(tier=0, key="water_volume") == "6.52"  # 5.93 x 1.1


def add_charge(desk, charge):
    desk.change_book(lambda book: replace(book, charges=(*book.charges, charge)))


def test_a_discount_is_so_much_off_however_it_is_entered(desk):
    rows = (Row((), (Tier("", "-10.00"),)),)
    add_charge(desk, Charge("senior", "Senior discount", "other", quantity="water_base", per="%", rows=rows))
    assert "Typing 10 or -10 takes 10 off" in words(desk.clerk.get(desk.rates))
    desk.save({"senior.0.0": "12"})
    assert desk.price("senior") == "-12.00"
    desk.confirm(desk.paste("Charge|New\nSenior discount|15%"))
    assert desk.price("senior") == "-15.00"


def test_an_adjustment_below_zero_can_change_its_sign(desk):
    add_charge(desk, Charge("power", "Power adjustment", rows=(Row((), (Tier("", "-2.00"),)),)))
    desk.confirm(desk.answer(desk.paste("Charge|New\nPower adjustment|3.00"), "amounts off"))
    assert desk.price("power") == "-3.00"
    desk.save({"power.0.0": "1"})
    assert desk.price("power") == "1.00"


def test_one_charge_is_opened_by_itself(desk):
    page = desk.clerk.get(desk.rates + "?charge=warc")
    assert BASE not in form_in(page).values
    desk.save({BASE: "25"}, client=desk.colleague)
    desk.save({"warc.0.1": "4"}, page)
    assert (desk.price(), desk.price("warc")) == ("25.00", "4.00")


def test_no_key_is_shown(desk):
    stages = (
        Choice("stage-1", "Warning, voluntary"),
        Choice("stage-2", "Emergency"),
        Choice("stage-3", "Dry"),
    )
    rows = (Row((("stage-1", "stage-2"),), (Tier("", "1.00"),)), Row((("stage-3",),), (Tier("", "2.00"),)))
    question, charge = (
        Question("dry_spell", "Drought stage", choices=stages),
        Charge("dry_fee", "Drought", by=("dry_spell",), rows=rows),
    )
    desk.change_book(
        lambda book: replace(book, questions=(*book.questions, question), charges=(*book.charges, charge))
    )
    page, download = (
        desk.clerk.get(desk.rates),
        desk.clerk.get(desk.draft.address("download") + "?format=csv"),
    )
    boxes = [values[0] for name, values in form_in(page).values.items() if name != "opened"]
    for text in (words(page), " ".join(boxes), download.content.decode()):
        assert not re.search(r"stage-\d|dry_|water_base|rate\(", text)
    assert "Warning, voluntary" in download.content.decode()
    assert "changes no figure" in words(desk.upload(download.content))
    desk.save({"dry_fee.0.1": "1.50"})
    assert desk.charge("dry_fee").table["stage-2",][0].price == "1.50"


# Two people


def test_both_peoples_changes_are_kept_and_a_clash_is_shown(desk):
    page = desk.clerk.get(desk.rates)
    desk.save({BASE: "25", NEXT_SIZE: "31"}, client=desk.colleague)
    told = desk.save({BASE: "26", "warc.0.1": "4"}, page)
    for sentence in ("colleague saved this", "They entered “25.00”", "They changed this to “31.00”"):
        assert sentence in words(told)
    assert desk.price() == "25.00"
    desk.save({}, told)
    assert (desk.price(), desk.price(row=1), desk.price("warc")) == ("26.00", "31.00", "4.00")


def test_a_pasted_table_keeps_a_colleagues_price(desk):
    page = desk.clerk.get(desk.rates)
    desk.save({BASE: "25"}, client=desk.colleague)
    told = desk.confirm(desk.paste('5/8"|23.57\n3/4"|30.24', page, anchor="water_base.0.1"))
    assert "They changed this to “25.00”" in words(told)
    desk.save({}, told)
    assert (desk.price(), desk.price(row=1)) == ("25.00", "30.24")


def test_a_price_saved_while_a_table_is_looked_at_is_a_clash(desk):
    preview = desk.upload(b"Water base charge,New\n5/8,24.28")
    desk.save({BASE: "25"}, client=desk.colleague)
    assert "They entered “25.00”" in words(desk.confirm(preview))
    assert desk.price() == "25.00"


@pytest.mark.parametrize("query", ["", "?format=csv"])
def test_an_older_download_warns_whatever_its_name(desk, query):
    download = desk.clerk.get(desk.draft.address("download") + query).content
    desk.save({BASE: "25"}, client=desk.colleague)
    assert "changed after this file was downloaded" in words(desk.upload(download, "final (2)"))
    fresh = desk.clerk.get(desk.draft.address("download") + "?format=csv").content
    assert "changed after" not in words(desk.upload(fresh.replace(b"25.00", b"26.00")))


def test_an_older_download_keeps_a_colleagues_cell(desk):
    download = desk.clerk.get(desk.draft.address("download") + "?format=csv").content
    desk.save({BASE: "25"}, client=desk.colleague)
    page = desk.upload(b"30.24".join(download.rsplit(b"29.36", 1)))
    assert "in the draft of July 1, 2027" in words(page)
    desk.confirm(page)
    assert (desk.price(), desk.price(row=1)) == ("25.00", "30.24")
    desk.confirm(desk.answer(desk.upload(download), "Go back to the file's"))
    assert (desk.price(), desk.price(row=1)) == ("23.57", "29.36")


def test_a_cell_that_both_changed_since_the_download_is_asked_about(desk):
    download = desk.clerk.get(desk.draft.address("download") + "?format=csv").content
    desk.save({BASE: "25"}, client=desk.colleague)
    page = desk.upload(b"24.28".join(download.rsplit(b"23.57", 1)))
    assert "Keep theirs: 25.00" in words(desk.confirm(page))
    desk.confirm(desk.answer(page, "Use the file's: 24.28"))
    assert desk.price() == "24.28"


def test_an_earlier_releases_download_has_its_version_in_its_name(desk):
    version = desk.draft.last_edit.pk
    desk.save({BASE: "25"}, client=desk.colleague)
    page = desk.upload(b"charge,meter,price 1\nwater_base,5/8,23.57", f"harford-md-2027-07-01-v{version}.csv")
    assert "changed after this file was downloaded" in words(page)


def test_typing_is_handed_back_when_the_draft_is_gone(desk):
    page = desk.clerk.get(desk.rates)
    preview = desk.paste("Sewer base charge|New\n5/8|16.23", page, **{BASE: "24.28"})
    desk.draft._set(status="public" if desk.kind == "proposal" else "published")
    assert re.search(
        r'stopped being a draft.*Base charge, 5/8".{0,9} 24.28', words(desk.save({BASE: "24.28"}, page))
    )
    assert re.search(r"24\.28.*16\.23", words(desk.confirm(preview)))


def test_typing_is_handed_back_when_its_charge_is_gone(desk):
    page = desk.clerk.get(desk.rates)
    desk.change_book(
        lambda book: replace(
            book, charges=tuple(each for each in book.charges if each.key != "spring_meadows")
        )
    )
    told = desk.save({"spring_meadows.0.0": "190.16", BASE: "24.28"}, page)
    assert re.search(r"Spring Meadows flat rate, Price.{0,9}: 190.16", words(told))
    desk.save({}, told)
    assert desk.price() == "24.28"


# Tables


def test_a_table_is_shown_and_corrected_before_it_is_used(desk):
    preview = desk.paste("Water base charge|New|Other\n5/8|24.28|25\n7 inch|9|9", **{"warc.0.1": "4"})
    assert "Columns B (New) and C (Other) give different figures" in words(preview)
    assert 'has no size 7"' in words(preview)
    corrected = desk.clerk.submit(preview, {"column-0-2": "unused"}, do="confirm")
    assert 'Water: Base charge, 5/8" 23.57 → 24.28 +3.0%' in words(corrected)
    assert desk.price() == "23.57"
    assert "The rates are saved" in words(desk.confirm(corrected))
    assert (desk.price(), desk.price("warc")) == ("24.28", "4.00")


def test_canceling_a_table_keeps_what_was_typed(desk):
    page = desk.clerk.submit(desk.paste("Water base charge|New\n5/8|24.28", **{"warc.0.1": "4"}), do="cancel")
    desk.save({}, page)
    assert (desk.price(), desk.price("warc")) == ("23.57", "4.00")


def test_what_is_no_table_is_refused_and_kept(desk):
    for address in (desk.rates, desk.draft.address("upload")):
        page = desk.paste("Dear <i>customer", address)
        assert "No rates were found" in words(page)
        assert form_in(page).values["pasted"] == ["Dear <i>customer"]
    assert b"<i>" not in desk.paste("<i>Title\n<i>Size|<i>New\n<i>Row|24.28").content


@pytest.mark.parametrize(
    ("answer", "saved"), [("as they are shown", "24.51"), ("all their decimals", "24.5128")]
)
def test_the_download_comes_back_and_a_rounded_cell_is_asked_about(desk, answer, saved):
    book = openpyxl.load_workbook(io.BytesIO(desk.clerk.get(desk.draft.address("download")).content))
    [cell for cell in book.active[2] if cell.value == 23.57][-1].value = 24.5128
    book.save(file := io.BytesIO())
    page = desk.upload(file.getvalue())
    assert "shows 24.51 but holds 24.5128" in words(page)
    assert "Rows left out: 0" in words(desk.confirm(page))
    desk.confirm(desk.answer(page, answer))
    assert desk.price() == saved


def test_a_block_of_tiers_and_limits_lines_up_with_a_schedules_boxes(db):
    desk = Desk("schedule")
    block = "$6.20|30,000|7.70|50,000|9\r\n6.20|380,000|7.70||\r\n"
    desk.confirm(desk.paste(block, anchor="water_volume.0.1"))
    first, second = desk.charge("water_volume").rows[:2]
    assert first.tiers == (("30000", "6.20"), ("50000", "7.70"), ("", "9.00"))
    assert second.tiers == (("380000", "6.20"), ("", "7.70"))


def test_a_table_fills_a_charge_that_has_no_prices_yet(desk):
    charge = Charge("hydrant", "Hydrant rental", by=("sewer_meter",))
    desk.change_book(lambda book: replace(book, charges=(*book.charges, charge)))
    desk.confirm(desk.paste("Hydrant rental|Rate\n6|60\n8|80"))
    assert desk.charge("hydrant").table == {("6",): (("", "60.00"),), ("8",): (("", "80.00"),)}


def sample(desk, name):
    return desk.upload((FILES / f"steps-{name}.csv").read_bytes())


def water_tiers(desk):
    return desk.charge("water_volume").rows[0].tiers


FREDERICK_2027 = ["5.07", "6.48", "7.69", "8.70", "10.12", "11.13"]


def test_limits_in_labels(kind):
    desk = Desk(kind, "frederick-md")
    page = desk.confirm(sample(desk, "limits-in-labels"))
    assert "The table's tiers end at 6,000; 12,000; 20,000; 32,000; 100,000 gallons" in words(page)
    assert desk.price("water_volume") == "4.92"
    desk.confirm(desk.answer(page, "Use the table's limits"))
    limits = ["6000", "12000", "20000", "32000", "100000", ""]
    assert water_tiers(desk) == tuple(zip(limits, FREDERICK_2027, strict=True))


def test_tiers_as_ranges(kind):
    desk = Desk(kind, "frederick-md")
    desk.confirm(sample(desk, "tiers-as-ranges"))
    limits = ["8000", "16000", "24000", "32000", "100000", ""]
    assert water_tiers(desk) == tuple(zip(limits, FREDERICK_2027, strict=True))
    assert (
        desk.charge("water_ready_commercial")
        == latest("frederick-md").to_engine().book.charge["water_ready_commercial"]
    )


def test_a_title_does_not_carry_on(desk):
    desk.confirm(sample(desk, "title-carries-on"))
    assert [tier.price for tier in water_tiers(desk)] == ["6.11", "7.60"]
    assert (desk.price("sewer_base"), desk.price("sewer_volume")) == ("16.23", "8.98")


def test_another_unit(kind):
    desk = Desk(kind, "frederick-md")
    page = desk.confirm(sample(desk, "other-unit"))
    assert "The table's prices are per CCF, and the draft's are per 1,000 gallons" in words(page)
    assert desk.price("water_volume") == "4.92"
    desk.confirm(desk.answer(page, "Convert"))
    assert desk.price("water_volume") == "5.07"  # 3.79 / 0.748052


def test_wordy_headings(desk):
    page = sample(desk, "wordy-headings")
    desk.confirm(page)
    if desk.kind == "proposal":
        assert desk.prices() == ["24.28", "25.01"]
    else:
        assert desk.prices() == ["24.28"]
        assert "for another year than this draft" in words(page)


# A step with no figure keeps the step before's


def test_a_year_with_no_percentage(db):
    desk = Desk("proposal", "volusia-fl", steps=5)
    rises = {f"{step}.rise-all": "5" for step in (0, 1, 3, 4)}
    desk.save({}, desk.save(rises))
    assert desk.prices("water_availability") == ["13.95", "14.65", "14.65", "15.38", "16.15"]


def test_a_service_with_no_percentage(db):
    desk = Desk("proposal", steps=3)
    desk.save({}, desk.save({"0.rise-all": "10", "1.rise-water": "10"}))
    assert desk.prices() == ["25.93", "28.52", "28.52"]
    assert desk.prices("sewer_base") == ["17.34"] * 3


def test_steps_that_a_table_leaves_blank_or_does_not_reach(db):
    desk = Desk("proposal", steps=4)
    desk.confirm(desk.paste("Water base charge|Year 1|Year 2|Year 3\n5/8|24.28||25.01"))
    assert desk.prices() == ["24.28", "24.28", "25.01", "25.01"]


def test_a_later_edit_reaches_the_steps_with_no_figure_of_their_own(db):
    desk = Desk("proposal", steps=4)
    desk.save({BASE: "24", f"{BASE}.2": "26"})
    desk.save({BASE: "25"})
    assert desk.prices() == ["25.00", "25.00", "26.00", "26.00"]
    desk.save({BASE: "25.50"}, desk.clerk.get(desk.draft.in_order()[0].address("rates")))
    assert desk.prices() == ["25.50", "25.50", "26.00", "26.00"]
    desk.save({f"{BASE}.1": "23.57", f"{BASE}.2": ""})
    assert desk.prices() == ["25.50", "23.57", "23.57", "23.57"]


def test_a_step_that_one_person_removes_while_another_edits_it(db):
    desk = Desk("proposal", steps=2)
    page, other = desk.clerk.get(desk.rates), desk.colleague.get(desk.rates)
    shorter = desk.colleague.submit(other, do="remove")
    desk.save({}, shorter, desk.colleague)
    told = desk.save({f"{BASE}.1": "25"}, page)
    assert "They removed a step that you changed" in words(told)
    desk.save({}, told)
    assert desk.prices() == ["23.57", "25.00"]
    assert "They changed a step that you removed" in words(
        desk.save({"warc.0.1": "4"}, shorter, desk.colleague)
    )
    assert Proposal.objects.get().steps.count() == 2
