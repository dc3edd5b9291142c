import io
from datetime import date

import pytest
from django.core.management import call_command

from tariffs import backups, catalog
from tariffs.engine.errors import Unreadable
from tariffs.formats.fixture_writer import write_fixture
from tariffs.models import Frozen, Proposal, Rate
from tariffs.models.proposal import draft_proposal
from tariffs.models.schedule import create_draft
from tariffs.web.pages import EVERY_PAGE
from tests.helpers import from_yaml
from tests.proposals import (
    ACCOUNT,
    CURRENT,
    DAYS,
    FIRST_STEP,
    LAST_STEP,
    PRINTED,
    PROPOSED,
    load_text,
    public_proposal,
)

pytestmark = pytest.mark.django_db


def indio():
    return catalog.current().utilities["indio"]


def total(client, day):
    return client.get(f"/api/v1/utilities/indio/bill?{ACCOUNT}&date={day}").json()["total"]


def test_a_proposal_prices_no_bill_whatever_the_date(client, tmp_path):
    public_proposal()
    assert [str(step.effective_from) for step in indio().proposal.steps] == DAYS
    assert len(indio().schedules) == 1
    assert {total(client, day) for day in (*DAYS, "2031-01-01")} == {PRINTED}
    for name in EVERY_PAGE.keys() - {"proposal"}:
        text = client.get(f"/{name}/indio/?{ACCOUNT}&date=2029-06-01").content.decode()
        assert LAST_STEP not in text
        assert "45.09" not in text
    accounts, bills = tmp_path / "accounts.csv", tmp_path / "bills.csv"
    accounts.write_text("meter,usage,people,budget,days\n1,48,4,27,28\n")
    call_command("reprice", "indio", accounts, date="2029-06-01", output=bills, stdout=io.StringIO())
    assert PRINTED in bills.read_text()


def test_a_public_proposal_cannot_change():
    proposal = public_proposal()
    step = proposal.steps.first()
    rates = Rate.objects.filter(charge__schedule=step)
    for write in (proposal.save, proposal.delete, Proposal.objects.all().delete, step.save, rates.delete):
        with pytest.raises(Frozen):
            write()
    for move in (step.publish, step.reinstate, step.withdraw):
        with pytest.raises(Unreadable):
            move("clerk", "By mistake")


def test_a_drafted_step_is_not_published_alone():
    proposal = public_proposal()
    draft = draft_proposal(proposal.utility, proposal.to_engine())
    with pytest.raises(Unreadable, match="published together"):
        draft.steps.first().publish("clerk", "By mistake")
    with pytest.raises(Unreadable, match="one proposal at a time"):
        draft.make_public("clerk", "A second one")


def test_adopting_publishes_every_step_on_the_days_voted(client):
    proposal = public_proposal()
    days = [date(2025, 9, 1), *map(date.fromisoformat, DAYS[1:])]
    proposal.adopt("clerk", "Voted", days, source="Resolution 12")
    assert [total(client, day) for day in ("2025-08-31", "2025-09-01", "2029-01-01")] == [
        PRINTED,
        FIRST_STEP,
        LAST_STEP,
    ]
    assert indio().proposal is None
    assert indio().schedules[-1].source == "Resolution 12"
    assert [step.effective_from for step in proposal.in_order()] == days
    assert "proposed for July 1, 2025, and adopted for September 1, 2025" in proposal.last_edit.detail
    with pytest.raises(Unreadable, match="already been decided"):
        proposal.adopt("clerk", "Twice")


def test_one_step_in_the_way_stops_them_all():
    proposal = public_proposal()
    create_draft(proposal.utility, proposal.to_engine().steps[-1]).publish("clerk", "Early")
    with pytest.raises(Unreadable, match="Step 5 clashes"):
        proposal.adopt("clerk", "Voted")
    assert len(indio().schedules) == 2
    assert indio().proposal


@pytest.mark.parametrize("act", ["drop", "adopt"])
def test_a_file_never_brings_back_what_staff_decided(act):
    proposal = public_proposal()
    getattr(proposal, act)("clerk", "Voted")
    assert load_text() == ["Left alone the proposal “Five years of rates”: staff changed or withdrew it."]
    assert indio().proposal is None
    assert (proposal.steps.count(), proposal.events.first().who) == (5, "clerk")


def test_a_file_corrects_and_adopts_its_own_proposal(client):
    public_proposal()
    assert load_text() == []
    assert load_text(PROPOSED.replace("16.14", "16.15")) == ["Corrected the proposal “Five years of rates”."]
    assert "it is not in the file" in load_text(CURRENT)[0]
    load_text(PROPOSED.replace("proposed: yes", "proposed: no").partition("proposal: {")[0])
    assert [each.status for each in Proposal.objects.all()] == ["adopted", "replaced"]
    assert total(client, DAYS[0]) == FIRST_STEP


def test_dumps_and_backups_carry_it(tmp_path):
    proposal = public_proposal()
    assert load_text(write_fixture(indio())) == []
    backups.write(backups.snapshot(), tmp_path / "backup.json")
    proposal.drop("clerk", "Voted down")
    with (tmp_path / "backup.json").open("rb") as file:
        backups.restore(backups.read(file), tmp_path / "safety.json")
    assert (indio().proposal.hearing, len(indio().proposal.steps)) == (date(2025, 5, 21), 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROPOSED.partition("proposal: {")[0], "needs a “proposal”"),
        (CURRENT + "proposal: {title: Rates}", "has no steps"),
        (PROPOSED.replace("  - effective_from: 2023-07-01\n", ""), "Give the current rates too"),
        (PROPOSED.replace("proposed: yes", "proposed: maybe"), "must be yes or no"),
    ],
    ids=["no proposal", "no steps", "no current rates", "maybe"],
)
def test_half_a_proposal_is_refused(text, message):
    with pytest.raises(Unreadable, match=message):
        from_yaml(text)
