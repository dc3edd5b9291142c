import io
from datetime import date, datetime
from fractions import Fraction

import openpyxl
import pytest

from tariffs.formats.usage import ABOUT_ROWS, OPTIONS

from .files import DAY, HOUR, asked, gallons, lines, noted, read, series, settings

CUBIC_FOOT, LITRE = Fraction(1728, 231), 1 / Fraction("3.785411784")
TWO_METERS = lines(
    "entity_id,state,last_changed",
    "sensor.house,100,2024-07-01T04:00:00.000Z",
    "sensor.house,unavailable,2024-07-01T05:00:00.000Z",
    "sensor.house,130.5,2024-07-02T03:00:00.000Z",
    "sensor.garden,7,2024-07-01T04:00:00.000Z",
    "sensor.garden,9,2024-07-01T09:00:00.000Z",
)


@pytest.mark.parametrize(
    ("unit", "each"),
    [
        ("GAL", 1),
        ("100 GAL", 100),
        ("KGAL", 1000),
        ("CF", CUBIC_FOOT),
        ("10 CF", 10 * CUBIC_FOOT),
        ("CCF", 100 * CUBIC_FOOT),
        ("CM", 1000 * LITRE),
        ("CUBIC_METER", 1000 * LITRE),
    ],
)
@pytest.mark.parametrize(
    "header", ["Read_Time,Read,Read_Unit,Flow,Timezone", "Read Time,Read,Read Unit,Flow,Timezone"]
)
def test_a_register_newest_first_with_a_unit_column(header, unit, each):
    text = lines(
        header, f"05/02/2025 1:30 PM,9.5,{unit},2.5,US/Central", f"05/02/2025 12:30 PM,7,{unit},,US/Central"
    )
    [interval] = read(text).intervals
    assert interval[:3] == (datetime(2025, 5, 2, 12, 30), datetime(2025, 5, 2, 13, 30), Fraction(5, 2) * each)


def test_usage_is_preferred_to_the_register_and_the_repeated_hour_counts_twice():
    text = lines(
        "Account Number,Read Date,Meter Reading,Gallons,Leak Detected,Leak Volume,Meter Class",
        "77,2024-11-03 00:00,50.1,4,No,0,SFR",
        "77,2024-11-03 01:00,50.2,3,No,0,SFR",
        "77,2024-11-03 01:00,50.3,3,No,0,SFR",
        "77,2024-11-03 02:00,50.4,1,No,0,SFR",
    )
    assert sum(gallons(text)) == 11
    assert settings(text) == {
        "time_column": "Read Date",
        "value_column": "Gallons",
        "values": "usage",
        "file_unit": "gal",
    }
    assert noted(text) == ""
    assert sum(gallons(text, value_column="meter reading", file_unit="kgal")) == 300


def test_a_register_through_the_repeated_hour_never_falls():
    clock = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    rows = [f"2024-11-03 {time},{5 * at}" for at, time in enumerate(clock)]
    for ordered in (rows, rows[::-1]):
        assert gallons(lines("Time,Reading (gal)", *ordered)) == [5] * 5


def test_spaces_after_commas():
    text = lines(
        "Access Code, Time Interval, Consumption, Units",
        "9, 07/30/2024, 120, Gallons",
        "9, 07/31/2024, 80, Gallons",
    )
    assert [(i.day, i.gallons) for i in read(text).intervals] == [
        (date(2024, 7, 30), 120),
        (date(2024, 7, 31), 80),
    ]


def test_a_running_total_headed_usage_is_recognized_and_can_be_corrected():
    text = series("2025-01-01", HOUR, range(500, 800, 10), "time,water usage dl")
    assert sum(gallons(text)) == 29 * LITRE
    assert "running total" in noted(text)
    assert sum(gallons(text, values="usage")) == sum(range(500, 800, 10)) * LITRE / 10


@pytest.mark.parametrize(
    ("heading", "values", "kind"),
    [
        ("Usage", [2156, 2156, 2193], ""),
        ("Usage", [10, 20, 30, 40, 50, 60], ""),
        ("Usage", [3000, 4000, 5000], "usage"),
        ("Usage", [2] * 30, "usage"),
        ("Reading", [5, 2, 7, 1, 8, 3], ""),
        ("Water", [5, 2, 7, 1, 8, 3], "usage"),
        ("Water", [5, 7], ""),
    ],
)
def test_readings_or_usage_is_asked_where_the_figures_leave_it_open(heading, values, kind):
    text = series("2025-01-01", DAY, values, f"Date,{heading}")
    assert settings(text, unit="gal")["values"] == kind
    assert asked(text, unit="gal") == ([] if kind else ["values"])


def test_several_meters_no_unit_and_utc_times():
    assert asked(TWO_METERS) == ["meter_id"]
    assert asked(TWO_METERS, meter_id="sensor.house") == ["file_unit"]
    found = read(TWO_METERS, meter_id="sensor.house", unit="gal")
    assert [i[:3] for i in found.intervals] == [
        (datetime(2024, 7, 1), datetime(2024, 7, 1, 23), Fraction("30.5"))
    ]
    assert found.notes == [
        "Rows with no figure, or a negative one, were left out: 3.",
        "Rows for other meters were left out: sensor.garden.",
    ]
    west = read(TWO_METERS, meter_id="sensor.house", unit="gal", time_zone="US/Pacific")
    assert west.intervals[0].start == datetime(2024, 6, 30, 21)


def test_the_files_own_unit_beats_unit_and_file_unit_beats_both():
    text = lines("Date,Usage (gallons)", "2024-07-01,5")
    assert gallons(text, unit="ccf") == [5]
    assert gallons(text, unit="ccf", file_unit="100 GAL") == [500]


@pytest.mark.parametrize("unit", ["barrels", "gal/min", "M gal"])
def test_a_strange_unit_is_asked_about_whatever_unit_says(unit):
    assert asked(lines("Date,Usage,Units", f"2024-07-01,5,{unit}"), unit="gal") == ["file_unit"]


def test_meters_that_follow_one_another_are_read_in_turn():
    rows = ["2024-01-01,A,505", "2024-01-02,A,509", "2024-01-02,B,0", "2024-01-03,B,3"]
    assert gallons(lines("Date,Meter ID,Reading (gal)", *rows)) == [4, 3]
    assert gallons(lines("Date,Meter ID,Reading (gal)", *rows), meter_id="b") == [3]


@pytest.mark.parametrize(
    "key", [key for key in OPTIONS if key not in ("repeated_rows", "short_years", *ABOUT_ROWS)]
)
def test_a_wrong_option_is_a_problem_on_its_own_field(key):
    assert asked(TWO_METERS, **{"meter_id": "sensor.house", "file_unit": "gal", key: "nonsense"}) == [key]


@pytest.mark.parametrize(
    "text",
    [
        lines("Date,Reading,Unit", "1/2/2024,100,CF", "1/3/2024,2,CCF"),
        lines(
            "Date,Meter ID,Reading (gal)",
            "2024-01-01,A,5",
            "2024-01-02,A,9",
            "2024-01-02,B,0",
            "2024-01-03,B,3",
        ),
        lines("Date,Gallons", "2024-01-01T10:00Z,5"),
    ],
)
def test_sending_the_settings_back_changes_nothing(text):
    assert read(text, **settings(text)) == read(text)
    assert all(setting.value in dict(setting.choices) for setting in read(text).settings)


@pytest.mark.parametrize(
    ("heading", "each"),
    [
        ("Usage (1,000 gal)", 1000),
        ("Usage (gallons x100)", 100),
        ("Hundreds of gallons used", 100),
        ("Usage in 100s of cubic feet", 100 * CUBIC_FOOT),
        ("UsageGallons", 1),
        ("Usage kGal", 1000),
        ("Use, cu. ft.", CUBIC_FOOT),
        ("Consumption (m³)", 1000 * LITRE),
        ("Use (imperial gallons)", None),
        ("Units used (748 gallons)", None),
        ("Use (000 gal)", 1000),
    ],
)
def test_units_in_headings(heading, each):
    found = read(lines(f'Date,"{heading}"', "2024-07-01,1"))
    assert [i.gallons for i in found.intervals] == ([each] if each else [])
    assert [problem.field for problem in found.problems] == ([] if each else ["file_unit"])


def test_a_sheet_with_a_title_totals_and_notes():
    text = lines(
        "Our water, by date",
        "Printed,10/2/2024,Account,1234",
        "",
        "Date,Gallons used,Cost,Notes",
        '7/15/2024,"4,000",$50.00,',
        "8/14/2024,3500 gal,$45.00,away a week",
        "Total,7500,$95.00,",
        "Read on the 15th, or near it",
    )
    assert gallons(text) == [4000, 3500]
    assert "such as totals, were left out: 7." in noted(text)


def test_a_file_with_no_headings_asks_what_it_holds():
    text = lines("2024-07-01,100", "2024-07-02,150")
    assert asked(text) == ["file_unit", "values"]
    assert gallons(text, file_unit="gal", values="readings") == [50]


def test_two_likely_columns_are_asked_about():
    assert asked(lines("Date,Indoor gallons,Outdoor gallons", "2024-07-01,1,2")) == ["value_column"]
    text = lines("Date,Previous reading,Current reading", "2024-07-01,1,2", "2024-07-02,2,9")
    assert gallons(text, unit="gal") == [1, 7]


def test_decimal_commas():
    assert gallons(lines("Date;Gallons", "2024-07-01;1.200,5", "2024-07-02;1,250")) == [1200.5, 1.25]


def test_rows_from_overlapping_downloads_count_once():
    text = lines("Date,Gallons", "2024-07-01,5", "2024-07-02,3", "2024-07-02,3", "2024-07-03,4")
    assert gallons(text) == [5, 3, 4]
    assert "counted once: 4." in noted(text)


@pytest.mark.parametrize(("counted", "expected"), [("all", 7), ("first", 3), ("last", 4)])
def test_a_revised_row_is_asked_about(counted, expected):
    text = lines("Date,Gallons", "2024-07-01,5", "2024-07-02,3", "2024-07-02,4", "2024-07-03,6")
    assert asked(text) == ["repeated_rows"]
    assert gallons(text, repeated_rows=counted) == [5, expected, 6]


def test_a_workbook_with_a_cover_sheet():
    book = openpyxl.Workbook()
    book.active.append(["About this export"])
    sheet = book.create_sheet()
    for row in (
        ["Our meter"],
        ["Date", "Reading (kgal)"],
        [date(2024, 7, 1), 0.1],
        [date(2024, 8, 1), 0.1 + 0.2],
    ):
        sheet.append(row)
    book.save(file := io.BytesIO())
    assert gallons(file.getvalue()) == [200]
