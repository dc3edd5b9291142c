"""A real hearing notice, from the current rates to a public proposal."""

import pytest
from playwright.sync_api import expect

from tests.browser.axe import violations
from tests.browser.conftest import picture, sign_in
from tests.browser.test_staff import PASTE
from tests.helpers import OTHERS
from tests.proposals import ACCOUNT, DAYS, FIRST_STEP, LAST_STEP, NOTICE, PRINTED

pytestmark = pytest.mark.browser
MOST_ACTIONS = 30


def test_indios_five_years_take_few_actions(open_page, own_site):
    own_site.run("load_rates", str(OTHERS / "indio.yaml"))
    page = sign_in(open_page(own_site, viewport={"width": 1280, "height": 900}))
    actions = []

    def do(action, *arguments):
        """One click, tick, paste or filled box."""
        actions.append(action(*arguments))

    def check(name):
        """Warnings and a public proposal, which test_every_admin_page.py does not have."""
        page.wait_for_load_state()
        assert violations(page) == [], name

    do(page.locator(".utility", has_text="Indio").get_by_role("link", name="Propose").click)
    do(page.get_by_label("Title").fill, "Water rates for 2025 to 2029")
    do(page.get_by_label("Why it is proposed").fill, "To replace old mains.")
    do(page.get_by_label("Day of the hearing").fill, "5/21/2025")
    do(page.get_by_label("Link to the notice").fill, "https://example.gov/notice")
    do(page.get_by_role("button", name="Go on to the rates").click)
    page.wait_for_url("**/rates/")
    do(page.get_by_label("Water: Service charge, 5/8").first.evaluate, PASTE, NOTICE)
    expect(page.get_by_role("status")).to_contain_text("Rows used: 10.")
    check("table")
    do(page.get_by_label("Move the steps").check)
    do(page.get_by_label("Remove them").check)
    do(page.get_by_role("button", name="Go on with these answers").click)
    do(page.get_by_role("button", name="Confirm and save").click)
    do(page.get_by_role("link", name="Edit the rates").click)
    check("steps")
    picture(page, "steps")
    gallons = page.get_by_label("Indoor gallons")
    do(gallons.first.fill, "47")
    do(page.keyboard.press, "Enter")
    expect(gallons.last).to_have_attribute("placeholder", "47")
    do(page.get_by_role("button", name="Save and check").click)
    expect(page.locator(".caution")).to_contain_text("62.50")
    check("proposal-review")
    ticks = page.get_by_role("checkbox").all()
    for tick in ticks:
        do(tick.check)
    do(page.get_by_label("Why").fill, "The board set the hearing")
    do(page.get_by_role("button", name="Make the proposal public").click)
    expect(page.locator("h1 .badge")).to_have_text("Proposed, not adopted")
    assert len(actions) <= MOST_ACTIONS
    assert len(ticks) <= 3
    check("proposal")
    picture(page, "proposal")

    reply = page.request.get(f"/api/v1/utilities/indio/proposal?{ACCOUNT}").json()
    assert [step["effective_from"] for step in reply["steps"]] == DAYS
    totals = [bill["total"] for bill in (reply["current"], reply["steps"][0], reply["steps"][-1])]
    assert totals == [PRINTED, FIRST_STEP, LAST_STEP]

    page.get_by_role("link", name="Bills for the notice").click()
    page.get_by_label("Median household income").fill("$68,000")
    page.keyboard.press("Enter")
    expect(page.locator(".bills")).to_contain_text("of income")
    page.emulate_media(media="print")
    expect(page.get_by_text("Proposed, not adopted.")).to_be_visible()
    expect(page.get_by_label("Median household income")).to_be_hidden()
