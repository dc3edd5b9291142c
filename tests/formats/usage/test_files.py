"""Files in the layouts of real exports, each with a trap in it."""

from datetime import date

import pytest

from tariffs.engine.errors import Unreadable
from tests.site import ROOT

from .files import asked, bills, noted, read

FILES = ROOT / "tests/files"
WINTER = {"2024-01-01": 4200, "2024-02-01": 3900, "2024-03-01": 4950}
QUARTER = {"2024-01-01": 4000, "2024-02-01": 3000, "2024-03-01": 5000}
GALLONS = {
    "register-summed.csv": {"2024-03-01": 52.8},
    "long-dropout.csv": {"2024-03-01": 150},
    "daily-reset.csv": {"2024-01-01": 320},
    "wrong-date-column.csv": QUARTER,
    "start-date-end-reading.csv": {"2024-01-01": 3000, "2024-02-01": 9000, "2024-03-01": 4000},
    "hour-column.csv": {"2024-06-01": 336},
    "month-forms.csv": QUARTER,
    "dates-across.csv": {"2024-03-01": 355},
    "blank-top-rows.csv": {"2024-01-01": 4000, "2024-02-01": 3000},
    "unit-spelling.csv": {"2024-03-01": 350},
    "unknown-date-heading.csv": {"2024-03-01": 317},
    "multiplier.csv": {"2024-01-01": 4200, "2024-02-01": 3900},
    "electric-and-water.csv": WINTER,
    "electric-sheet-first.xlsx": WINTER,
    "cover-sheet.xlsx": WINTER,
    "two-row-heading.xlsx": WINTER,
    "html.xls": WINTER,
    "xml2003.xls": WINTER,
    "sheet-per-year.xlsx": {"2023-01-01": 4200, "2023-02-01": 3900, "2023-03-01": 4950}
    | {"2024-01-01": 8400, "2024-02-01": 7800, "2024-03-01": 9900},
    "merged-dates.xlsx": {"2024-01-01": 200},
    "zip.zip": {"2024-03-01": 150},
    "green-button-register.xml": {"2024-06-01": 5800},
    "green-button-no-period.xml": {"2024-06-01": 6000},
    "green-button-tiers.xml": {"2024-06-01": 6000},
}
NEED_A_UNIT = ("long-dropout.csv", "daily-reset.csv")
# What is asked, the answers, and the gallons then.
QUESTIONS = {
    "two-meters-by-type.csv": ({"meter_id": "Domestic"}, 13050),
    "other-utility-column.csv": ({"file_unit": "kgal", "values": "readings"}, 22000),
    "day-first-monthly.csv": ({"time_column": "Date:day-first"}, 8100),
    "estimates-too-high.csv": ({"stray_readings": "skip-high"}, 24000),
    "long-dip.csv": ({"stray_readings": "skip-low"}, 80),
    "spike-taken-back.csv": ({"negative_rows": "subtract"}, 4030),
    "day-turns-late.csv": ({"values": "readings"}, 355),
    "thousands-points.csv": ({"decimal_mark": "comma"}, 4200),
}
# The options, and then each bill in cents.
CENTS = {
    "daily-average.csv": ({"value_column": "Gallons per day"}, [8634, 7514, 9792]),
    "month-space-year.csv": ({}, [8635, 7528, 9803, 8869]),
    "drifting-read-dates.csv": ({}, [8635] * 12),
}
NOT_WATER = {"not-water.csv": "gas", "not-water-power.csv": "electricity"}


def content(name):
    return (FILES / f"usage-{name}").read_bytes()


def gallons_by_period(data, **options):
    periods = bills("caroline-va", data, **options).periods
    return {str(period.start): round(float(period.usage), 1) for period in periods if period.covered_days}


def test_every_file_is_tried():
    tried = {*GALLONS, *QUESTIONS, *CENTS, *NOT_WATER, "month-misspelled.csv", "end-date-ignored.csv"}
    assert {path.name.removeprefix("usage-") for path in FILES.glob("usage-*")} == tried


@pytest.mark.parametrize("name", GALLONS)
def test_the_water_in_each_period(name):
    options = {"unit": "gal"} if name in NEED_A_UNIT else {}
    assert gallons_by_period(content(name), **options) == GALLONS[name]


@pytest.mark.parametrize("name", QUESTIONS)
def test_what_a_file_leaves_open_is_asked(name):
    answers, total = QUESTIONS[name]
    assert asked(content(name)) == list(answers)
    assert sum(gallons_by_period(content(name), **answers).values()) == total


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("estimates-too-high.csv", ["rows 5, 6", "24,000 gallons", "35,000 gallons"]),
        ("long-dip.csv", ["row 7", " 80 gallons", "5,078 gallons"]),
        ("spike-taken-back.csv", ["row 13", "4,030 gallons", "12,900 gallons"]),
        ("day-turns-late.csv", ["on March 2, 2024", "355 gallons", "4,500 gallons"]),
    ],
)
def test_a_question_shows_the_rows_and_what_each_answer_gives(name, shown):
    [problem] = read(content(name)).problems
    assert [text for text in shown if text not in problem.message] == []


@pytest.mark.parametrize("name", CENTS)
def test_the_bill_for_each_row(name):
    options, cents = CENTS[name]
    assert [period.bill.cents for period in bills("caroline-va", content(name), **options).periods] == cents


def test_a_misspelled_month_is_no_total():
    with pytest.raises(Unreadable, match="Row 3: “Febuary 2024”"):
        read(content("month-misspelled.csv"))


@pytest.mark.parametrize(
    "months",
    ["Janury 2024,Feb 2024,Mar 2024", "Jan 2024,Febuary 2024,Mar 2024", "Jan 2024,Feb 2024,Marh 2024"],
)
def test_nor_is_a_misspelled_month_dropped_where_months_run_across(months):
    with pytest.raises(Unreadable, match=r"Row 1: “\w+ 2024” is not a date"):
        read(f"Gallons,{months},Total\nHouse,4000,4100,3900,12000\n".encode())


@pytest.mark.parametrize("name", NOT_WATER)
@pytest.mark.parametrize("options", [{}, {"file_unit": "gal", "values": "usage", "unit": "gal"}])
def test_other_services_are_refused_whatever_is_answered(name, options):
    with pytest.raises(Unreadable, match=f"for {NOT_WATER[name]}"):
        read(content(name), **options)


def test_the_months_cost_what_the_county_charges():
    periods = bills("caroline-va", content("month-forms.csv")).periods
    assert [period.bill.cents for period in periods] == [8635, 7528, 9803]


def test_each_row_is_priced_for_its_own_dates():
    periods = bills("harford-md", content("end-date-ignored.csv")).periods
    assert [(period.start, period.end, period.bill.cents) for period in periods] == [
        (date(2024, 3, 28), date(2024, 6, 27), 21665),
        (date(2024, 6, 27), date(2024, 9, 26), 22561),
    ]


def test_hours_as_plain_numbers_show_a_leak():
    assert bills("caroline-va", content("hour-column.csv")).leak.gallons_a_day == 7 * 24


@pytest.mark.parametrize("code", ["14", "0", ""])
def test_a_green_button_register_under_any_code_that_allows_one(code):
    data = content("green-button-register.xml").replace(b"Behaviour>13<", f"Behaviour>{code}<".encode())
    assert gallons_by_period(data) == {"2024-06-01": 5800}


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("electric-and-water.csv", "Rows for electricity were left out: 2, 4, 6."),
        ("electric-sheet-first.xlsx", "“Electric” was left out. This file is for electricity"),
        ("cover-sheet.xlsx", "“Summary” was left out"),
        ("blank-top-rows.csv", "2, 3, 4, 5, 6 and 196 more"),
        ("zip.zip", "usage.html"),
    ],
)
def test_what_is_left_out_is_named(name, note):
    assert note in noted(content(name))
