"""Tables as clerks and consultants make them. The figures are made up."""

import io

import pytest
from openpyxl import Workbook

from tests.formats.rates.tables import Read, draft_of

HARFORD, FREDERICK, VOLUSIA = "harford-md", "frederick-md", "volusia-fl"
CAROLINE, BALTIMORE = "caroline-va", "baltimore-md"


def tiers(charge, *prices):
    return {f"{charge}, Tier {number}": price for number, price in enumerate(prices, 1)}


def test_a_clerks_two_columns_are_asked_about_once():
    table = b'Meter size,New rate\n"5/8""",$24.28\n3/4 inch,$30.24\n'
    assert Read(draft_of(HARFORD, 0), table).changed == {}
    read = Read(draft_of(HARFORD, 0), table, "Water: Base charge (now 23.57")
    assert read.asked == ['Which charge are rows 2 to 3 for, starting with “5/8"”?']
    assert read.whole() == {'Water: Base charge, 5/8"': "24.28", 'Water: Base charge, 3/4"': "30.24"}


def test_the_current_prices_tell_which_charge():
    read = Read(
        draft_of(HARFORD, 0),
        "Meter size|Old rate|New rate|Change\n5/8|3.89|4.10|5.4%\n3/4|5.84|6.15|5.3%",
        "Sewer: Renewing",
    )
    assert read.whole()['Sewer: Renewing sewers and plants, 5/8"'] == "4.10"
    read = Read(draft_of(HARFORD, 0), "Size|Existing|Proposed|$ change\n5/8|23.57|24.28|0.71")
    assert read.whole() == {'Water: Base charge, 5/8"': "24.28"}


def test_rows_named_as_on_the_bill():
    table = """Water|
Base charge, 5/8" meter|24.28
Renewing mains and plants, 5/8" meter|4.01
Sewer|
Base charge, 5/8" meter|16.23
Spring Meadows flat rate|190.16
Flat rate, residential|145.67"""
    assert Read(draft_of(HARFORD, 0), table).whole() == {
        'Water: Base charge, 5/8"': "24.28",
        'Water: Renewing mains and plants, 5/8"': "4.01",
        'Sewer: Base charge, 5/8"': "16.23",
        "Sewer: Flat rate, Home": "145.67",
        "Sewer: Spring Meadows flat rate, Price": "190.16",
    }


def test_water_and_sewer_side_by_side_under_two_rows_of_headings():
    table = """Harford County Division of Water and Sewer
Table 4-2. Proposed quarterly base charges

|Water||||Sewer||
Meter size|Current|FY 2028|FY 2029||Current|FY 2028|FY 2029
5/8"|$23.57|$24.28|$25.01||$15.76|$16.23|$16.72
3/4"|$29.36|$30.24*|$31.15||$17.31|$17.83|$18.36

* Rounded to the nearest cent."""
    assert Read(draft_of(HARFORD), table).whole() == {
        'Water: Base charge, 5/8"': "24.28 25.01",
        'Water: Base charge, 3/4"': "30.24 31.15",
        'Sewer: Base charge, 5/8"': "16.23 16.72",
        'Sewer: Base charge, 3/4"': "17.83 18.36",
    }


def test_each_year_has_a_water_and_a_sewer_column():
    table = "|FY 2028||FY 2029|\nMeter|Water|Sewer|Water|Sewer\n5/8|24.28|16.23|25.01|16.72"
    assert Read(draft_of(HARFORD), table).whole() == {
        'Water: Base charge, 5/8"': "24.28 25.01",
        'Sewer: Base charge, 5/8"': "16.23 16.72",
    }


def test_two_tables_side_by_side():
    table = (
        "Water usage|||Sewer base charge|\nTier|Year 1||Meter|Year 1\nTier 1|6.11||5/8|16.23\nTier 2|7.60|||"
    )
    changed = Read(draft_of(HARFORD, 1), table).whole()
    assert changed['Sewer: Base charge, 5/8"'] == "16.23"
    assert (changed['Water: Usage, 5/8", Tier 1'], changed['Water: Usage, 12", Tier 2']) == ("6.11", "7.60")
    assert len(changed) == 1 + 2 * 12


@pytest.mark.parametrize(
    "labels",
    [
        ["First 8,000 gallons", "Next 8,000", "Next 8,000", "Next 8,000", "Next 68,000", "All additional"],
        ["Up to 8,000", "Up to 16,000", "Up to 24,000", "Up to 32,000", "Up to 100,000", "100,001+"],
        ["0-8 kgal", "9-16", "17-24", "25-32", "33-100", "> 100"],
        ["0 – 8k", "8k – 16k", "16k – 24k", "24k – 32k", "32k – 100k", "100k and above"],
        ["Block One", "Block Two", "3rd block", "Tier IV", "Tier #5", "tier6"],
    ],
)
def test_tiers_however_they_are_named(labels):
    prices = ["5.07", "6.48", "7.69", "8.70", "10.12", "11.13"]
    rows = "\n".join(f"{label}|{price}" for label, price in zip(labels, prices, strict=True))
    table = f"Water rates (per 1,000 gallons)|Proposed effective 7/1/2027\n{rows}"
    assert Read(draft_of(FREDERICK, 0), table).whole() == tiers("Water: Usage", *prices)


def test_limits_in_columns_of_their_own_and_fewer_tiers():
    table = "Water\nTier|From|To|Rate\n1|0|5,000|5.07\n2|5,001|20,000|6.48\n3|20,001||9.00"
    read = Read(draft_of(FREDERICK, 0), table, "the table's limits", "Remove them")
    assert "end at 5,000; 20,000 gallons. The draft's end at 8,000; 16,000;" in read.asked[0]
    assert "no price for these tiers: 4, 5, 6" in read.asked[1]
    [step] = read.reading.names.edits.read()
    assert step.book.charge["water_volume"].rows[0].tiers == (
        ("5000", "5.07"),
        ("20000", "6.48"),
        ("", "9.00"),
    )


def test_a_range_by_itself_is_found_by_its_limits_or_left_out():
    read = Read(draft_of(FREDERICK, 0), "Water usage|Rate\n16,001 - 24,000|7.69\n50,000 to 60,000|9.99")
    assert read.changed == {"Water: Usage, Tier 3": "7.69"}
    assert "No tier has this range" in read.left_out["50,000 to 60,000"]


def test_one_list_of_tiers_gives_the_usual_sizes_limits():
    table = "Water usage|New\n0-{}|6.11\nOver {}|7.60"
    assert len(Read(draft_of(HARFORD, 0), table.format("32,000", "32,000")).whole()) == 2 * 12
    changed = Read(draft_of(HARFORD, 0), table.format("30,000", "30,000"), "keep the other rows").whole()
    assert {name: limit for name, limit in changed.items() if "limit" in name} == {
        'Water: Usage, 5/8", Tier 1 limit': "30000"
    }


def test_a_whole_rate_sheet_with_sections():
    table = """FREDERICK COUNTY WATER AND SEWER RATES
Effective July 1, 2027

Description|Current|Proposed|% change
WATER
Ready-to-serve, residential|$27.00|$27.81|3.0%
Ready-to-serve, non-residential
5/8" meter|$27.00|$27.81|3.0%
3/4" meter|$29.70|$30.59|3.0%
Usage per 1,000 gallons
0 - 8,000|$4.92|$5.07|3.0%
SEWER
Ready-to-serve, residential|$30.00|$30.90|3.0%
Wastewater disposal, residential
0 - 1,000 gallons|$24.00|$25|4.2%
1,001 - 8,000 gallons|$49.00|$50|2.0%
Wastewater disposal, commercial|$7.16|$7.37 per 1,000 gal|3.0%
Bay restoration fee|$15.00|$15.00|0%"""
    read = Read(draft_of(FREDERICK, 0), table)
    business = "(Business or other non-residential)"
    assert read.questions == []
    assert read.changed == {
        "Water: Ready-to-serve charge (Home), Price": "27.81",
        f'Water: Ready-to-serve charge {business}, 5/8"': "27.81",
        f'Water: Ready-to-serve charge {business}, 3/4"': "30.59",
        "Water: Usage, Tier 1": "5.07",
        "Sewer: Ready-to-serve charge (Home), Price": "30.90",
        **tiers("Sewer: Wastewater disposal (Home)", "25.00", "50.00"),
        f"Sewer: Wastewater disposal {business}, Price": "7.37",
    }
    assert list(read.left_out) == ["Bay restoration fee"]


def test_areas_across():
    table = "Residential water usage|West|East\n0-5,000|2.09|3.95\n5,001-10,000|2.61|4.86"
    changed = Read(draft_of(VOLUSIA, 0), table).whole()
    assert [(name[14:18], name[-6:], price) for name, price in changed.items()] == [
        ("West", "Tier 1", "2.09"),
        ("West", "Tier 2", "2.61"),
        ("East", "Tier 1", "3.95"),
        ("East", "Tier 2", "4.86"),
    ]


def test_an_area_that_is_not_said_is_asked_about():
    read = Read(draft_of(VOLUSIA, 0), "Water usage|Rate\nTier 1|2.09\nTier 2|2.61")
    assert (len(read.questions), read.changed) == (1, {})


def test_a_label_written_once_for_several_rows():
    table = """Service|Charge|Size|2027|2028
Water|Availability|5/8|13.95|14.65
||3/4|20.37|21.39
|Deposit|5/8|50|55
Sewer|Availability|5/8|21.45|22.52
|Usage||4.55|4.77"""
    assert Read(draft_of(VOLUSIA), table).whole() == {
        'Water: Availability charge, 5/8"': "13.95 14.65",
        'Water: Availability charge, 3/4"': "20.37 21.39",
        'Sewer: Availability charge, 5/8"': "21.45 22.52",
        "Sewer: Usage, Price": "4.55 4.77",
        'Water: Deposit, 5/8"': "50.00 55.00",
    }


def test_rows_of_percentages():
    table = "Rate increases|FY 2028|FY 2029|FY 2030\nWater|5%||5%\nWastewater|10%|0%|"
    changed = Read(draft_of(VOLUSIA, 3), table).whole()
    assert changed['Water: Availability charge, 5/8"'] == "13.95 13.95 14.65"  # 13.29 x 1.05, twice
    assert changed["Sewer: Usage, Price"] == "4.76 4.76 4.76"  # 4.33 x 1.1
    assert not [name for name in changed if "Deposit" in name or "limit" in name or "Irrigation" in name]


def test_a_row_of_percentages_under_the_prices_is_only_a_remark():
    read = Read(draft_of(VOLUSIA), "|Year 1|Year 2\nSewer usage|4.55|4.77\n% increase|5.0%|5.0%")
    assert read.changed == {"Sewer: Usage, Price": "4.55 4.77"}
    assert list(read.left_out) == ["% increase"]


def test_a_percentage_for_one_charge_and_a_charge_that_is_a_percentage():
    read = Read(draft_of(CAROLINE, 0), "Fee|New\nWater administrative fee|100%\nLate penalty|12%")
    assert read.whole() == {"Water: Administrative fee, Price": "1.06", "Other: Late penalty, Price": "12.00"}


def test_classes_as_titles_and_sizes_that_share_a_row():
    table = """Monthly water base fee (capacity charge)|7/1/2027
Residential
5/8" & 3/4"|17.53
Commercial I (under 500,000 gal a month)
5/8 x 3/4|29.81
Sewer usage, residential
First 4,000 gallons|9.84"""
    changed = Read(draft_of(CAROLINE, 0), table).whole()
    assert [(name, price) for name, price in changed.items() if name.startswith("Water")] == [
        ('Water: Base fee (capacity charge), Home · 5/8", 3/4"', "17.53"),
        ('Water: Base fee (capacity charge), Commercial I (under 500,000 gal a month) · 5/8", 3/4"', "29.81"),
    ]
    assert changed['Sewer: Usage, Home · 5/8", 3/4", Tier 1'] == "9.84"


def test_two_prices_for_sizes_that_share_a_row_are_both_left_out():
    read = Read(draft_of(CAROLINE, 0), "Residential water base fee|New\n5/8|17.53\n3/4|19.00")
    assert read.changed == {}
    assert "Rows 2 and 3 give different figures" in read.left_out["3/4"]


def test_classes_across_in_a_yearly_table():
    table = """Annual water distribution charge
Meter size|Residential|Commercial
5/8" or 3/4"|240.40|250.00
Sewer service charge per 1,000 cubic feet|70.10|72.55"""
    assert Read(draft_of(BALTIMORE, 0), table).whole() == {
        'Water: Distribution charge, Residential · 5/8", 3/4"': "240.40",
        'Water: Distribution charge, Commercial · 5/8", 3/4"': "250.00",
        "Sewer: Sewer service charge, Residential": "70.10",
        "Sewer: Sewer service charge, Commercial": "72.55",
    }


def test_years_down_and_charges_across():
    table = (
        "Water\nEffective|Tier 1|Tier 2\nCurrent|4.92|6.29\nJuly 1, 2027|5.07|6.48\nJuly 1, 2028|5.22|6.67"
    )
    assert Read(draft_of(FREDERICK), table).whole() == tiers("Water: Usage", "5.07 5.22", "6.48 6.67")


def test_text_copied_from_a_pdf():
    table = """Water base charge
Meter size Current FY 2028 FY 2029
5/8" $23.57 $24.28 $25.01
3/4" $29.36 $30.24 $31.15"""
    assert Read(draft_of(HARFORD), table).whole() == {
        'Water: Base charge, 5/8"': "24.28 25.01",
        'Water: Base charge, 3/4"': "30.24 31.15",
    }


@pytest.mark.parametrize("headings", ["", "Water base|Year 1|Year 2\n"])
def test_a_first_year_in_whole_dollars(headings):
    read = Read(draft_of(HARFORD), f"{headings}5/8|25|25.75\n3/4|31|31.93", into='Water: Base charge, 5/8"')
    assert list(read.whole().values()) == ["25.00 25.75", "31.00 31.93"]


@pytest.mark.parametrize("steps", [0, 1])
def test_tiers_pasted_down_a_column(steps):
    read = Read(draft_of(FREDERICK, steps), "5.07\n6.48\n7.69\n", into="Water: Usage, Tier 1")
    assert read.whole() == tiers("Water: Usage", "5.07", "6.48", "7.69")


@pytest.mark.parametrize(
    ("table", "answer", "price"),
    [
        ("Monthly water base charge|7/1/2027\n5/8|8.10", "Convert", "24.30"),
        ("Water base charge|7/1/2027\n5/8|$8.10/mo", "Convert", "24.30"),
        ("Water base charge|7/1/2027\n5/8|24.28\nAll charges are per month.", "mislabeled", "24.28"),
    ],
)
def test_a_monthly_price_in_quarterly_rates_is_asked_about(table, answer, price):
    read = Read(draft_of(HARFORD), table, answer)
    assert read.asked == [
        "Water: Base charge. The table's prices are monthly, and the draft's are quarterly."
    ]
    assert read.whole() == {'Water: Base charge, 5/8"': f"{price} {price}"}


@pytest.mark.parametrize(
    "table",
    [
        "Water usage|7/1/2027\n|$/CCF\nTier 1|3.79",
        "Water usage|7/1/2027|Unit\nTier 1|3.79|per CCF",
        "Water usage|Unit|7/1/2027\nTier 1|HCF|3.79",
        "Water usage (CCF)|7/1/2027\nTier 1|3.79",
        "Water usage|7/1/2027\nTier 1|3.79\nRates shown are per hundred cubic feet.\nSewer",
        "Water usage|7/1/2027\nTier 1|0.00507/gal",
    ],
)
def test_another_unit_is_asked_about_wherever_it_is_said(table):
    assert Read(draft_of(FREDERICK, 0), table, "Convert").whole() == {"Water: Usage, Tier 1": "5.07"}


@pytest.mark.parametrize(
    "table",
    [
        "Water usage|Gallons|7/1/2027\nTier 1|6,000|5.07",
        "Water usage|Range|Cost\n1|0-6,000|5.07",
        "Water usage|7/1/2027|Usage range\nTier 1|5.07|0-6,000",
    ],
)
def test_another_limit_is_asked_about_wherever_it_is_said(table):
    changed = Read(draft_of(FREDERICK, 0), table, "table's limits").whole()
    assert changed == {"Water: Usage, Tier 1": "5.07", "Water: Usage, Tier 1 limit": "6000"}


def test_monthly_limits_in_quarterly_rates_are_asked_about():
    read = Read(
        draft_of(FREDERICK, 0), "Gallons per month|Water rate\n0-2,000|5.07", "Convert", "table's limits"
    )
    assert read.whole() == {"Water: Usage, Tier 1": "5.07", "Water: Usage, Tier 1 limit": "6000"}


def test_a_title_for_another_year_is_asked_about():
    [question] = Read(draft_of(HARFORD, 0), "Rates for FY 2030\nWater base charge|Rate\n5/8|24").questions
    assert "“Rates for FY 2030”, and the draft starts on July 1, 2027" in question


def test_a_title_inside_the_table_takes_over_from_its_heading():
    table = (
        "Water availability|New\n5/8|13.95\nDeposit\n5/8|50\nSewer deposit\n5/8|65\nFire line\n4 inch|26.25"
    )
    assert Read(draft_of(VOLUSIA, 0), table).whole() == {
        'Water: Availability charge, 5/8"': "13.95",
        'Water: Deposit, 5/8"': "50.00",
        'Sewer: Deposit, 5/8"': "65.00",
        'Fire protection: Fire line, 4"': "26.25",
    }


def test_tiers_across_with_a_row_of_limits():
    read = Read(draft_of(FREDERICK, 0), "Water|Tier 1|Tier 2\nPrice|5.07|6.48\nUp to|6,000|16,000")
    assert read.whole() == {**tiers("Water: Usage", "5.07", "6.48"), "Water: Usage, Tier 1 limit": "6000"}


def test_classes_that_share_the_current_prices_can_move_together():
    read = Read(draft_of(CAROLINE, 0), "Sewer usage|Current|New\nTier 1|9.55|9.84", "Home; Commercial I ")
    assert len(read.whole()) == 8  # one row for homes, and seven sizes of Commercial I


def test_current_prices_that_are_not_ours_are_asked_about():
    read = Read(draft_of(HARFORD, 0), "Sewer base charge|Current|New\n5/8|23.57|24.28", "Leave")
    assert "23.57 for “5/8”, where we have 15.76" in read.asked[0]
    assert read.changed == {}


@pytest.mark.parametrize(
    "table",
    [
        "Hydrant meter rental|New\n5/8|50.00",
        "Water|New\nOutside the county, 5/8 meter|50.00",
        "Water|New\nSenior base charge|12.00",
        "Water|New\nAverage bill|112.00",
        "Water|New\nUsage|6.11",
        "Water base charge|Inside|Outside\n5/8|24.28|36.42",
        "Water base charge|FY 2031\n5/8|24.28",
        "Sewer base charges|New\n5/8|15.76\n\nUsage|New\nTier 1|6.11",
    ],
)
def test_what_is_in_doubt_changes_nothing(table):
    assert Read(draft_of(HARFORD, 0), table).changed == {}


def test_a_studys_workbook_with_stacked_services_and_merged_titles():
    book = Workbook()
    sheet = book.create_sheet("Rates")
    book.active["A1"] = "Rate study"
    for service, base, tier in (("Water", 24.51, 6.1672), ("Wastewater", 16.39, 9.34)):
        for row in ([None, f"{service} rates"], [None, None, "Accounts", "FY 2028", "FY 2029"]):
            sheet.append(row)
        sheet.merge_cells(f"B{sheet.max_row - 1}:E{sheet.max_row - 1}")
        for row in (["Base charge"], ['5/8"', 40100, base, 30.5], ["Usage"], ["Tier 1", None, tier, 10.5]):
            sheet.append([None, *row])
        sheet.cell(sheet.max_row, 4).number_format = "0.00"
    book.save(file := io.BytesIO())
    read = Read(draft_of(HARFORD), file.getvalue(), "as they are shown")
    assert read.asked == ["Cell D6 shows 6.17 but holds 6.1672. Which figures are the rates?"]
    changed = read.whole()
    assert changed['Water: Base charge, 5/8"'] == "24.51 30.50"
    assert changed['Sewer: Base charge, 5/8"'] == "16.39 30.50"
    assert changed['Water: Usage, 2", Tier 1'] == "6.17 10.50"
    assert changed['Sewer: Usage, 5/8", Tier 1'] == "9.34 10.50"
    assert not [name for name in changed if "Swan" in name or "Metered" in name]
