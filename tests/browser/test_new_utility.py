"""A new clerk enters a utility's rates with no formula, publishes them, and gets its bills."""

import pytest
from playwright.sync_api import expect

from tests.browser.clerk import add, check_and_publish, fill, save, start, tiers
from tests.browser.conftest import picture, sign_in

pytestmark = pytest.mark.browser
ANOTHER = "Save and add another"
BOSTON = {
    "Name": "Boston",
    "First day": "1/1/2017",
    "Billed": "Monthly",
    "Unit": "cubic feet",
    "A typical home's usage": "746",
}


@pytest.fixture
def page(open_page, own_site):
    return sign_in(open_page(own_site, viewport={"width": 1280, "height": 860}))


def test_boston_with_limits_for_each_day(page, own_site):
    start(page, BOSTON | {"We bill both": True})
    picture(page, "kinds")
    daily = {"Prices are per": "1,000 cubic feet", "Tiers: only": True, "The limits are": "For each day"}
    add(page, "Water used", daily | tiers("49.36 19 51.67 39 53.81 89 57.21 349 59.69 1,299 61.78"))
    fill(page, {"Days on the bill": "31"})
    save(page, "$37.18", ANOTHER)  # 29.07 for 589 cf, and 8.11 for 157
    sewer = tiers("69.43 19 71.57 39 73.02 89 77.03 349 81.29 1,299 84.09")
    add(page, "Water used", {"Service": "Sewer"} | daily | sewer | {"Days on the bill": "31"})
    expect(page.locator(".trial-total")).to_have_text("$89.31")
    picture(page, "charge")
    save(page, "$89.31")
    expect(page.locator(".charge-list")).to_contain_text("$69.43 to $84.09 per 1,000 cubic feet")
    page.get_by_role("link", name="Edit dates and rules").click()
    fill(page, {"Once for each charge": True})
    page.get_by_role("button", name="Save").click()
    check_and_publish(page)
    totals = [own_site.total("boston", f"usage={usage}&days=31") for usage in (746, 2487, 16578)]
    assert totals == ["89.32", "308.47", "2236.84"]


def test_seattle_with_seasons_and_a_sewer_cap(page, own_site):
    usual = {
        "Billed": "Every two months",
        "Unit": "CCF",
        "A typical home's usage": "10",
        "We bill both": True,
    }
    start(page, {"Name": "Seattle", "First day": "1/1/2024", **usual})
    add(page, "A fixed amount", {"Label": "Base charge", "Price": "$39.20"})
    save(page, "$39.20", ANOTHER)
    seasons = {
        "Name of season 2": "Off-peak",
        "First day of season 1": "May 16",
        "First day of season 2": "9/16",
    }
    prices = tiers("5.92 10 7.32 36 11.80", "Summer, ") | tiers("5.76", "Off-peak, ")
    add(page, "Water used, by season", {"Tiers: only": True} | seasons | prices)
    save(page, "$96.80", ANOTHER)
    cap = {
        "no more than the average": True,
        "First month averaged": "November",
        "Last month averaged": "April",
        "The average counts from": "May 1",
        "The average counts through": "October 31",
        "With no average given": "Bill the water used",
    }
    add(page, "Sewer on a winter average", cap | {"Price": "18.03"})
    save(page, "$277.10")

    page.get_by_role("link", name="Sewer: Usage", exact=True).click()
    expect(page.get_by_label("The average counts through")).to_have_value("October 31")
    fill(page, {"Price": "18.30"})
    save(page, "$279.80")
    check_and_publish(page)
    for query, total in {
        "service=water&start=2024-04-15&end=2024-06-14": "301.65",
        "service=water&start=2024-04-16&end=2024-06-15": "302.76",
        "winter_average=8&date=2024-07-15": "482.32",  # 39.20 + 296.72 + 8 x 18.30
        "winter_average=8&date=2024-02-15": "1001.60",  # 39.20 + 40 x 5.76 + 40 x 18.30
    }.items():
        assert own_site.total("seattle", f"usage=40&{query}") == total


def test_shreveport_with_an_average_that_drops_months(page):
    start(page, {"Name": "Shreveport", "First day": "1/1/2020", "A typical home's usage": "7,000"})
    add(page, "Water used", {"Price": "1"})
    save(page, "$7.00", ANOTHER)
    average = {
        "First month averaged": "November",
        "Last month averaged": "February",
        "Highest months left out": "1",
        "Lowest months left out": "1",
        "A new average takes over in": "May",
        "A typical home's average": "5,000",
    }
    add(page, "Sewer on a winter average", average | {"Price": "10"})
    save(page, "$57.00")
    check_and_publish(page)
    page.goto("/estimate/shreveport/")
    page.get_by_label("Winter average").fill("12,000; 18,000; 11,000; 14,000")
    expect(page.locator(".total strong")).to_have_text("$137.00")  # sewer on 13,000 gallons


def test_without_scripts(open_page, own_site):
    page = sign_in(open_page(own_site, java_script_enabled=False))
    start(page, BOSTON)
    add(page, "Water used", {"Tiers: only": True, "Price": "2"})
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".errornote")).to_contain_text("more boxes")
    fill(page, tiers("2 500 3"))
    page.get_by_role("button", name="Update the boxes and the bill").click()
    save(page, "$17.38")  # 5 x 2 + 2.46 x 3


def test_a_charge_by_keyboard_alone(page):
    start(page, BOSTON | {"Meter sizes": "5/8\n1", "We bill both": True})
    page.get_by_role("link", name="A fixed amount").press("Enter")
    page.get_by_label("Label").press_sequentially("Base charge")
    page.get_by_label("Meter size").first.press("Space")
    page.get_by_label('1", Price').wait_for()
    for price in ("12", "30"):
        while "Price" not in page.evaluate("document.activeElement.ariaLabel ?? ''") or page.evaluate(
            "document.activeElement.value"
        ):
            page.keyboard.press("Tab")
        page.keyboard.type(price, delay=150)
    expect(page.locator(".trial-total")).to_have_text("$12.00")
    expect(page.get_by_label('1", Price')).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="Water: Base charge", exact=True)).to_be_visible()


def test_a_drought_charge_and_a_discount_reopen_as_they_were_entered(page):
    start(page, BOSTON)
    add(page, "A tax or percentage", {"Water: every charge": True, "Price": "2.5"})
    save(page, "$0.00", ANOTHER)
    add(page, "A fixed amount", {"Label": "Base charge", "Price": "80"})
    save(page, "$82.00", ANOTHER)
    add(page, "A drought surcharge", {"Stages": "Mild\nmild"})
    expect(page.locator("#id_stages_entry")).to_contain_text("“mild” is listed twice.")
    fill(page, {"Stages": "None\nMild", "Prices are per": "1 cubic foot", "Mild, Price": "0.10"})
    save(page, "$158.47", ANOTHER)  # 80 + 74.60, and 3.87 of tax
    senior = {"Label": "Senior", "Service": "Water", "Only those who answer yes to": "Are you 65?"}
    add(page, "A discount", senior | {"Dollars off each bill": True})
    expect(page.get_by_text("A percentage of")).to_be_hidden()
    fill(page, {"Price": "150"})
    save(page, "$0.00")

    page.get_by_role("link", name="Water: Senior", exact=True).click()
    expect(page.get_by_label("Only those who answer yes to")).to_have_value("Are you 65?")
    fill(page, {"Only those who answer yes to": "Are you 62?"})
    save(page, "$0.00")
    expect(page.locator(".messagelist")).to_contain_text("“Are you 65?” now reads “Are you 62?”")
    page.get_by_role("link", name="Water: Drought surcharge", exact=True).click()
    expect(page.get_by_label("Stages")).to_have_value("None\nMild")
