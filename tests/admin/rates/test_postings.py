from datetime import date, timedelta

import pytest

from tariffs import catalog
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import short_date
from tariffs.models import PostedRate, Schedule, Submission, Utility
from tests.admin.conftest import form_in, latest, public_total, staff, step
from tests.helpers import words
from tests.proposals import load_text

RATES = """\
name: Dry Creek
slug: dry-creek
period: month
unit: gal
questions:
  - {key: usage, label: Water used, kind: volume, example: 5000}
  - key: drought
    label: Drought stage
    posted: yes
    default: calm
    choices: [calm, {value: stage-1, label: Stage 1}%(stage)s]
charges:
  - {key: base, label: Base charge, service: water}
  - {key: surcharge, label: Drought surcharge, service: water}
schedules:
  - effective_from: 2024-01-01
    source: Order 1
    rates:
      base: 20
      surcharge: |
        drought | price
        calm    | 0
        stage-1 | 5
%(row)s"""
ONE_STAGE = RATES % {"stage": "", "row": ""}
TWO_STAGES = RATES % {"stage": ", {value: stage-2, label: Stage 2}", "row": "        stage-2 | 9\n"}
POSTED = """\
posted:
  - {question: drought, value: stage-2, first_day: 2025-06-01, last_day: 2025-08-31, source: The board}
"""


def total(day):
    return public_total(f"date={day}&usage=5000", "dry-creek")


def confirm(client, page, **typed):
    page = client.get(page) if isinstance(page, str) else page
    return client.submit(page, dict.fromkeys(form_in(page).unticked, "on"), why="Decided", **typed)


@pytest.fixture
def chief(db):
    """Stage 2 came with a correction, and is posted for the summer of 2025."""
    load_text(ONE_STAGE)
    load_text(TWO_STAGES + POSTED)
    return staff("chief", "publisher", "dry-creek")


def posting():
    return PostedRate.objects.get(utility__slug="dry-creek")


def page_of(name):
    return f"/admin/tariffs/postedrate/{posting().pk}/{name}/"


def test_undoing_the_correction_that_priced_a_posted_stage_is_refused(chief):
    original = latest("dry-creek").replaces
    text = words(confirm(chief, step(original, "reinstate")))
    assert "“Drought stage: Stage 2, June 1, 2025 – August 31, 2025” is posted" in text
    with pytest.raises(Unreadable, match="no price for it"):
        original.reinstate("chief", "Anyway")
    assert total("2025-07-01") == "29.00"
    confirm(chief, page_of("undo"))
    confirm(chief, step(original, "reinstate"))
    assert total("2025-07-01") == "20.00"
    assert "cannot price this" in words(confirm(chief, page_of("undo")))


def test_nor_can_new_rates_or_a_file_take_the_price_away(chief):
    without = Schedule.objects.get(utility__slug="dry-creek", status="replaced")
    chief.submit(step(without, "next"), effective_from="7/1/2025", source="Order 2")
    draft = Schedule.objects.get(status="draft")
    assert "would have no price for it" in words(chief.publish(draft))
    with pytest.raises(Unreadable, match="no price for it"):
        load_text(ONE_STAGE)
    assert total("2025-07-15") == "29.00"


def test_a_file_can_take_away_the_price_and_the_posting_together(chief):
    load_text(ONE_STAGE + POSTED.replace("stage-2", "stage-1"))
    assert total("2025-07-15") == "25.00"


def test_withdrawing_the_only_rates_warns_of_the_posting(chief):
    assert "Bills would leave it out" in words(chief.get(step(latest("dry-creek"), "withdraw")))


@pytest.mark.parametrize(
    ("last_day", "july", "october"), [("6/30/2025", "20.00", "20.00"), ("10/31/2025", "29.00", "29.00")]
)
def test_a_posting_is_ended_early_or_extended(chief, last_day, july, october):
    checked = chief.submit(page_of("last-day"), last_day=last_day)
    assert (total("2025-07-15"), total("2025-10-15")) == ("29.00", "20.00")
    confirm(chief, checked)
    assert [total(day) for day in ("2025-06-15", "2025-07-15", "2025-10-15")] == ["29.00", july, october]
    assert "Left alone" in " ".join(load_text(TWO_STAGES + POSTED))


def test_a_new_last_day_needs_two_people_too(chief):
    Utility.objects.filter(slug="dry-creek").update(needs_two_people=True)
    confirm(chief, chief.submit(page_of("last-day"), last_day="6/30/2025"), submit="")
    assert total("2025-07-15") == "29.00"
    confirm(staff("deputy", "publisher", "dry-creek"), Submission.objects.get().address)
    assert total("2025-07-15") == "20.00"


def test_a_last_day_before_the_first_is_refused(chief):
    assert "before the first day" in words(chief.submit(page_of("last-day"), last_day="5/1/2025"))


def test_when_two_withdraw_it_the_second_does_not_bring_it_back(chief):
    deputy = staff("deputy", "publisher", "dry-creek")
    page = deputy.get(page_of("undo"))
    confirm(chief, page_of("undo"))
    assert "nothing was done" in words(confirm(deputy, page))
    assert not posting().is_live


def test_the_form_opens_today_and_shows_no_key(chief):
    utility = posting().utility
    address = f"/admin/tariffs/postedrate/add/?utility={utility.pk}"
    today = catalog.today(utility)
    assert form_in(chief.get(address)).values["first_day"] == [short_date(today)]
    clash = chief.submit(address, first_day="8/1/2025", last_day="9/30/2025", source="Memo")
    checked = chief.submit(address, question="drought=stage-1", source="Memo")
    assert "A typical bill goes from $20.00 to $25.00" in words(checked)
    chief.submit(checked, submit="")
    pages = [clash, checked, chief.get("/admin/"), chief.get("/admin/tariffs/postedrate/")]
    pages += [chief.get(page_of("undo")), chief.get(page_of("last-day"))]
    said = " ".join(words(page) for page in pages) + str(
        list(utility.events.values_list("what", "detail")[:1])
    )
    assert "Drought stage: Stage 1" in said
    assert "stage-" not in said


def test_a_pass_through_rate_follows_on_from_the_one_posted_now(publisher):
    utility = Utility.objects.get(slug="harford-md")
    last_day = catalog.today(utility) + timedelta(10)
    days = {"first_day": date(2025, 1, 1), "last_day": last_day}
    PostedRate(utility=utility, question="water_adjustment", value="1", source="A", **days).set_live(
        True, "", ""
    )
    page = publisher.get(f"/admin/tariffs/postedrate/add/?utility={utility.pk}")
    assert form_in(page).values["first_day"] == [short_date(last_day + timedelta(1))]
