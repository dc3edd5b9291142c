"""A clerk's work from start to finish."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.clerk import check_and_publish, fill, publish, save
from tests.browser.conftest import picture, sign_in
from tests.helpers import OTHERS

pytestmark = pytest.mark.browser
PASTE = """(box, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    box.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


@pytest.fixture
def page(open_page, own_site):
    return sign_in(open_page(own_site, viewport={"width": 1140, "height": 760}))


def draft_harford(page):
    page.locator(".utility", has_text="Harford").get_by_role("link", name="Draft the next schedule").click()
    expect(page.get_by_label("First day")).to_have_value("7/1/2025")
    page.get_by_label("Source").fill("Council Bill 25-001")
    page.get_by_label("Water, percent").fill("4")
    page.get_by_label("Sewer, percent").fill("4%")
    picture(page, "next")
    page.get_by_role("button", name="Create the draft").click()


def test_next_years_rates_from_draft_to_a_residents_bill(page, own_site):
    picture(page, "front")
    draft_harford(page)
    picture(page, "draft")
    page.get_by_role("link", name="Edit the rates").click()
    cell = page.get_by_label('Water: Base charge, 5/8"', exact=True)
    expect(cell).to_have_value("24.51")  # 23.57 x 1.04
    cell.fill("$26.00")
    picture(page, "grid")
    page.get_by_role("button", name="Save and check").click()
    expect(page.locator(".caution")).to_contain_text("goes from 23.57 to 26.00")
    picture(page, "review")
    review = page.url

    # 26.00 + 12 x 6.17 + 3.89 for water, and 16.39 + 12 x 9.34 + 3.89 for sewer
    page.get_by_role("link", name="Preview the residents' pages").click()
    expect(page.locator(".total strong")).to_have_text("$236.29")
    page.get_by_label("Water used").fill("0")
    expect(page.locator(".total strong")).to_have_text("$50.17")
    assert own_site.total("harford-md", "usage=12000&date=2025-08-01") == "226.03"

    page.goto(review)
    page.get_by_role("checkbox").check()
    publish(page)
    expect(page.locator("h1 .badge")).to_have_text("Published")
    picture(page, "published")
    page.goto("/estimate/harford-md/?date=2025-08-01")
    expect(page.locator(".total strong")).to_have_text("$236.29")
    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("row", name="July 1, 2025")).to_contain_text("+$10.26")


def test_a_drought_stage_is_checked_and_posted(page, own_site):
    own_site.run("load_rates", str(OTHERS / "contra-costa.yaml"))
    page.reload()
    page.locator(".utility", has_text="Contra Costa").get_by_role("link", name="Post an adjustment").click()
    fill(page, {"First day": "7/1/2023", "Last day": "9/30/2023", "Source": "Resolution 23-12"})
    page.get_by_role("button", name="Check it").click()
    # 21 x 5.2538 + 21 x 0.1064, and then 21 x 0.79 more
    expect(page.get_by_text("A typical bill goes from $112.56 to $129.15")).to_be_visible()
    picture(page, "posting")
    page.get_by_role("button", name="Post it").click()
    expect(page.locator(".messagelist")).to_contain_text("Posted.")
    assert own_site.total("contra-costa", "usage=21&date=2023-08-01") == "129.15"


def test_wildwood_from_nothing(page):
    page.get_by_role("link", name="Add a utility").click()
    picture(page, "new-utility")
    page.get_by_text("A shortcut for simple rates").click()
    for label, text in {
        "Name": "Wildwood, FL",
        "First day": "October 1, 2020",
        "Source": "How a utility bill is computed",
        "A typical home's usage": "3,000",
        "Water base charge": "$11.08",
        "Water usage price": "1.92",
        "Tax on water, percent": "5%",
        "Sewer base charge": "22.49",
        "Sewer usage price": "6.00",
        "Percent of usage billed for sewer": "90",
    }.items():
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_role("button", name="Create the draft").click()
    page.get_by_role("link", name="Add a charge").click()
    page.get_by_role("link", name="A fixed amount").click()
    fill(page, {"Label": "Garbage", "Service": "Trash and recycling", "Price": "19.98"})
    save(page, "$76.35")
    page.get_by_role("link", name="Real bills").click()
    fill(page, {"Water used": "3,000", "Printed total": "76.35", "Which bill it is": "The sample bill"})
    page.get_by_role("button", name="Save and compare").click()
    expect(page.locator(".real-bill.good")).to_be_visible()
    picture(page, "real-bills")
    check_and_publish(page)
    page.goto("/estimate/wildwood-fl/")
    expect(page.locator(".total strong")).to_have_text("$76.35")


def test_a_block_pasted_from_a_spreadsheet(page):
    draft_harford(page)
    page.get_by_role("link", name="Edit the rates").click()
    page.locator("[name='water_volume.0.1']").evaluate(
        PASTE, "$6.20\t30,000\t7.70\t50,000\t9\r\n6.20\t380,000\t7.70\t\t\r\n"
    )
    expect(page.locator(".differences")).to_contain_text("32,000 → 30,000")
    page.get_by_role("button", name="Confirm and save").click()
    page.get_by_role("link", name="Preview").click()
    page.get_by_label("Water used").fill("60000")
    # 24.51 + 30 x 6.20 + 20 x 7.70 + 10 x 9 + 3.89
    expect(page.locator("#bill-water h3")).to_contain_text("$458.40")


def test_pricing_real_accounts_keeps_the_file_for_the_download(page):
    draft_harford(page)
    page.get_by_role("link", name="Price accounts").click()
    rows = "Account,Meter,Usage\n" + "".join(f"A{number},5/8,{number * 500}\n" for number in range(1, 80))
    page.get_by_label("Accounts file").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": rows.encode()}
    )
    page.get_by_role("button", name="Show the report").click()
    expect(page.locator("#report")).to_contain_text("Rows read: 79")
    picture(page, "impact")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the priced rows").click()
    assert "A24,5/8,12000,226.03,234.80,8.77," in Path(download.value.path()).read_text()


def test_a_grid_grows_as_it_is_filled(page):
    draft_harford(page)
    page.get_by_role("link", name="Edit the rates").click()
    for column, figure in enumerate(["50,000", "9", "70,000", "10"], 4):
        page.locator(f"[name='water_volume.0.{column}']").fill(figure)
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("link", name="Edit the rates").click()
    expect(page.get_by_label('Water: Usage, 5/8", Tier 4', exact=True)).to_have_value("10.00")


def test_a_table_is_corrected_in_place_without_javascript(open_page, own_site, tmp_path):
    page = sign_in(open_page(own_site, java_script_enabled=False))
    draft_harford(page)
    page.get_by_role("link", name="Upload").click()
    file = tmp_path / "rates.csv"
    file.write_text("Item,Rate,Draft\nSubdivision,200,180\n")
    page.get_by_label("Spreadsheet").set_input_files(file)
    page.get_by_role("button", name="Read the table").click()
    page.get_by_label("Column C (Draft)").select_option(label="Leave it out")
    page.get_by_label("Row 2", exact=True).select_option(label="Sewer: Spring Meadows flat rate")
    page.get_by_role("button", name="Show my corrections").click()
    expect(page.locator(".differences")).to_contain_text("→ 200.00")
    picture(page, "pasted")
    page.get_by_role("button", name="Confirm and save").click()
    expect(page.locator(".messagelist")).to_contain_text("saved in the draft")
