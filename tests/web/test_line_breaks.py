"""Whatever staff type on several lines reaches residents on several lines, and as text."""

from dataclasses import replace

import pytest

from tariffs import catalog
from tariffs.engine.utility import HelpTopic, Proposal
from tests.engine.towns import town

pytestmark = pytest.mark.django_db
TOWN = town(
    r'key: base, label: Base, quantity: rooms, per: room, rates: 10, explanation: "Charge\n<i>"',
    questions=[r'key: rooms, label: Rooms, kind: number, default: 1, help: "Question\n<i>"'],
    schedules=[r'effective_from: 2020-01-15, notes: "Source\n<i>"'],
    notices=[r'code: assumption, text: "Notice\n<i>"'],
    fees=[r'label: Deposit, amount: 5, terms: "Fee\n<i>"'],
)


@pytest.fixture(autouse=True)
def published(monkeypatch):
    entry = HelpTopic("assistance", "Plans", "Help\n<i>")
    proposal = Proposal("New plant", "Reason\n<i>", TOWN.schedules)
    utility = replace(TOWN, help=(entry,), proposal=proposal, phone="1-800-GO-WATER")
    monkeypatch.setattr(catalog, "current", lambda: catalog.Catalog("x", {"town": utility}))


@pytest.mark.parametrize(
    ("page", "first_line"),
    [
        ("help", "Help"),
        ("fees", "Help"),
        ("fees", "Fee"),
        ("proposal", "Reason"),
        ("estimate", "Charge"),
        ("estimate", "Question"),
        ("estimate", "Source"),
        ("estimate", "Notice"),
    ],
)
def test_each_text_keeps_its_breaks(client, page, first_line):
    assert f'<span class="paragraphs">{first_line}\n&lt;i&gt;</span>' in client.get(f"/{page}/town/").text
    untranslated = f'<span class="paragraphs"><span lang="en">{first_line}\n&lt;i&gt;</span></span>'
    assert untranslated in client.get(f"/es/{page}/town/").text


def test_a_number_that_cannot_be_dialled_is_shown_without_a_link(client):
    page = client.get("/help/town/").text
    assert "1-800-GO-WATER" in page
    assert "tel:" not in page
