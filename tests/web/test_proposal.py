"""A made-up town: $10 a month and $2 for 1,000 gallons. Its first step adds a charge by the bedroom."""

import re
from dataclasses import replace
from datetime import date

import pytest

from tariffs import catalog
from tariffs.analysis.proposed_bills import outlook
from tariffs.engine.utility import Proposal
from tests.engine.towns import town
from tests.helpers import TODAY, county, words

pytestmark = pytest.mark.django_db
USE = "key: use, label: Use, quantity: usage, per: kgal, rates: %s"
NOW = town("key: base, label: Base, rates: 10", USE % 2)
BY_BEDROOM = town(
    "key: rooms, label: Rooms, quantity: bedrooms, per: bedroom, rates: 4",
    USE % 2.5,
    questions=["key: bedrooms, label: Bedrooms, kind: number, example: 3"],
    schedules=["effective_from: 2021-07-01"],
)
QUARTERLY = town(
    "key: base, label: Base, rates: 45", USE % 3, schedules=["effective_from: 2022-07-01, period: quarter"]
)


@pytest.fixture(autouse=True)
def proposing(monkeypatch):
    steps = BY_BEDROOM.schedules + QUARTERLY.schedules
    proposal = Proposal(
        "New plant", "The plant is old.", steps, TODAY.replace(year=2100), "https://example.gov/n"
    )
    utilities = {**catalog.current().utilities, "town": replace(NOW, proposal=proposal)}
    monkeypatch.setattr(catalog, "current", lambda: catalog.Catalog("x", utilities))


def test_each_step_against_the_bill_now(client):
    text = words(client.get("/proposal/town/?usage=5000"))
    assert "$4.50 more a month" in text  # 12 + 12.50 - 20
    assert "July 1, 2021 Proposed, not adopted $24.50 +$4.50 $24.50 +$4.50 +22.5%" in text
    assert "July 1, 2022 Proposed, not adopted. Quarterly $90.00 +$10.00 $30.00 +$10.00 +50.0%" in text
    assert "The plant is old." in text
    assert "The public hearing is on December 1, 2100" in text


def test_a_question_that_a_step_adds_is_asked_up_front_and_kept(client):
    page = client.get("/proposal/town/?usage=5000&bedrooms=1")
    assert "$3.50 less a month" in words(page)
    assert 'id="id_bedrooms"' in page.content.decode().partition("<details")[0]
    assert (
        "bedrooms=1"
        in re.search(r'href="(/proposal/[^"]*)"', client.get("/estimate/town/?bedrooms=1").text)[1]
    )


def test_the_estimator_links_to_it_and_is_not_priced_by_it(client):
    text = words(client.get("/estimate/town/?usage=5000&date=2030-01-01"))
    assert "$20.00 a month" in text
    assert "New rates are proposed, not adopted." in text
    assert "proposed" not in words(client.get("/estimate/harford-md/"))


def test_the_api(client):
    reply = client.get("/api/v1/utilities/town/proposal?usage=5000&bedrooms=3").json()
    assert reply["current"]["total"] == "20.00"
    steps = [(step["effective_from"], step["total"], step["change"]) for step in reply["steps"]]
    assert steps == [("2021-07-01", "24.50", "4.50"), ("2022-07-01", "90.00", "10.00")]
    assert client.get("/api/v1/utilities/town/proposal?usage=5000").json()["errors"][0]["field"] == "bedrooms"
    assert client.get("/api/v1/utilities/town/bill?usage=5000&bedrooms=3").status_code == 400


def test_the_widget_can_open_on_it(client):
    assert "$4.50 more a month" in words(client.get("/embed/town/proposal/?usage=5000"))
    assert 'data-view="proposal"' in words(client.get("/widget/town/?view=proposal"))


@pytest.mark.parametrize(
    "path", ["/proposal/harford-md/", "/embed/harford-md/proposal/", "/api/v1/utilities/harford-md/proposal"]
)
def test_without_a_proposal_there_is_none(client, path):
    assert client.get(path).status_code == 404


def test_now_means_todays_rates_whatever_the_dates_of_the_bill():
    harford = replace(county("harford-md"), proposal=Proposal("", "", county("harford-md").schedules[-1:]))
    found = outlook(harford, {"usage": "12000", "date": "2016-02-01"}, TODAY)
    assert (found.current.bill.cents, found.steps[0].change) == (22603, 0)


def flat(day, price):
    return town(f"key: base, label: Base, rates: {price}", schedules=[f"effective_from: {day}"]).schedules[0]


def propose(monkeypatch, adopted=(), steps=(("2091-07-01", 102),), **wording):
    """A town whose whole bill is $100 a month now."""
    schedules = (flat("2020-01-15", 100), *(flat(*each) for each in adopted))
    wording = {"title": "New plant", "summary": ""} | wording
    proposal = Proposal(steps=tuple(flat(*each) for each in steps), **wording)
    utility = replace(NOW, schedules=schedules, proposal=proposal)
    monkeypatch.setattr(catalog, "current", lambda: catalog.Catalog("x", {"town": utility}))


BEFORE = [("2089-07-01", 110), ("2090-07-01", 120)]
TWO_PERCENT_MORE = [("2091-07-01", 122.40)]


@pytest.mark.parametrize("path", ["/proposal/town/", "/embed/town/proposal/"])
def test_rises_that_are_adopted_are_not_laid_to_the_proposal(client, monkeypatch, path):
    propose(monkeypatch, BEFORE, TWO_PERCENT_MORE)
    text = words(client.get(path))
    assert "$2.40 more a month compared with the rates already adopted" in text
    assert "you would pay $122.40 a month. Under the rates already adopted, it would be $120.00" in text
    assert "July 1, 2089 Already adopted $110.00 +$10.00 — —" in text
    assert "July 1, 2091 Proposed, not adopted $122.40 +$22.40 +$2.40 +2.0%" in text
    assert "22.4%" not in text
    assert "July 1, 2090 Already adopted" not in words(client.get("/es" + path))
    assert "Ya aprobadas $120.00" in words(client.get("/es" + path))


def test_adopted_rates_between_on_and_after_the_steps(client, monkeypatch):
    adopted = [("2092-01-01", 110), ("2093-07-01", 120), ("2094-07-01", 130)]
    propose(monkeypatch, adopted, [("2091-07-01", 102), ("2092-07-01", 115.50), ("2093-07-01", 114)])
    text = words(client.get("/proposal/town/"))
    rows = [
        "July 1, 2091 Proposed, not adopted $102.00 +$2.00 +$2.00 +2.0%",
        "January 1, 2092 Already adopted $110.00 +$10.00 — —",
        "July 1, 2092 Proposed, not adopted $115.50 +$15.50 +$5.50 +5.0%",
        "July 1, 2093 Already adopted $120.00 +$20.00 — —",
        "July 1, 2093 Proposed, not adopted $114.00 +$14.00 −$6.00 −5.0%",
        "July 1, 2094 Already adopted $130.00 +$30.00 — —",
    ]
    assert " ".join(rows) in text
    assert "$114.00 a month (−5.0% against the rates already adopted)" in text
    assert "From July 1, 2094, rates that are already adopted make it $130.00 a month." in text


def test_the_api_says_what_a_step_adds_to_adopted_rates(client, monkeypatch):
    propose(monkeypatch, BEFORE, TWO_PERCENT_MORE)
    reply = client.get("/api/v1/utilities/town/proposal").json()
    (step,) = reply["steps"]
    assert (step["change"], step["change_percent"]) == ("22.40", "22.4")
    assert step["adds"] == {
        "to_rates_of": "2090-07-01",
        "change": "2.40",
        "monthly_change": "2.40",
        "change_percent": "2.0",
    }
    assert [(each["total"], each["adopted"]) for each in reply["adopted_steps"]] == [
        ("110.00", True),
        ("120.00", True),
    ]


def test_adopted_rates_that_cannot_price_the_account_are_still_named(client, monkeypatch):
    refusing = town(
        "key: base, label: Base, rates: 120",
        schedules=["effective_from: 2090-07-01"],
        notices=["code: refusal, text: Ask for a contract."],
    )
    proposal = Proposal("New plant", "", (flat("2091-07-01", 122.40),))
    utility = replace(NOW, schedules=(flat("2020-01-15", 100), *refusing.schedules), proposal=proposal)
    monkeypatch.setattr(catalog, "current", lambda: catalog.Catalog("x", {"town": utility}))
    text = words(client.get("/proposal/town/"))
    assert "$22.40 more a month" in text
    assert "That includes changes that are already adopted." in text
    reply = client.get("/api/v1/utilities/town/proposal").json()
    assert (reply["steps"][0]["adds"], reply["adopted_steps"]) == (None, [])


@pytest.mark.parametrize("summary", ["", " \n", "The plant is old."])
@pytest.mark.parametrize("url", ["", "https://example.gov/n"])
@pytest.mark.parametrize("hearing", [None, date(2020, 1, 1), date(2090, 1, 1)])
def test_the_page_mentions_only_what_staff_gave(client, monkeypatch, summary, url, hearing):
    propose(monkeypatch, summary=summary, url=url, hearing=hearing)
    text = words(client.get("/proposal/town/"))
    is_to_come = hearing == date(2090, 1, 1)
    assert ("Why it is proposed" in text) == ("plant" in summary)
    assert ("notice" in text) == bool(url)
    assert ("The notice says where" in text) == (is_to_come and bool(url))
    assert ("Ask the billing office where" in text) == (is_to_come and not url)
    assert ("We have no date for a hearing" in text) == (hearing is None)
