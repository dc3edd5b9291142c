"""What a column or a row is, where its heading alone would mislead."""

import pytest

from tariffs.engine.errors import Unreadable
from tests.formats.accounts.test_survey import workbook
from tests.formats.test_sheets import zipped

from .files import DAY, HOUR, asked, gallons, lines, noted, read, series
from .test_green_button import feed, meter


@pytest.mark.parametrize(
    "rows",
    [
        ["Period,Gallons", "1/15/2024 - 2/14/2024,4000", "2/15/2024 - 3/14/2024,3000"],
        ["A,B,Gallons", "2024-01-15,2024-02-15,4000", "2024-02-15,2024-03-15,3000"],
        ["A,B,Gallons", "2024-01-15,2024-02-14 23:59,4000", "2024-02-15,2024-03-14 23:59,3000"],
        ["Read Date,Days,Gallons", "3/15/2024,29,3000", "2/15/2024,31,4000"],
    ],
)
def test_ways_to_give_a_bills_own_dates(rows):
    found = [(f"{i.start:%m/%d}", f"{i.end:%m/%d}", i.gallons) for i in read(lines(*rows)).intervals]
    assert found == [("01/15", "02/15", 4000), ("02/15", "03/15", 3000)]


@pytest.mark.parametrize(
    "rows",
    [
        ["Month,Gallons", "202401,4000", "202402,3000"],
        ["Period End,Gallons", "2024-02-01,4000", "2024-03-01,3000"],
        ["Year,Jan,Feb,Total", "2024,4000,3000,7000"],
        ["Month,2024,2025", "Jan,4000,", "Feb,3000,"],
        ["Year,Month,Gallons", "2024,1,4000", ",2,3000"],
        ["Yr,Mo,Gallons", "24,1,4000", "24,2,3000"],
        ["Month,Gallons", "Jan 2024,4000 A", "Feb 2024,3000 E"],
        ["Bill Date,Read Date,Gallons", "2/3/2024,1/28/2024,4000", "3/3/2024,2/27/2024,3000"],
        ["Date,Note,Gallons", "2024-01-01,,4000", "2024-02-01,,3000", "2024-02-29,Grand total,7000"],
        ["Date,Gallons", "2024-01-01,4000", "2024-02-01,3000", "Date,kWh", "2024-01-01,900"],
    ],
)
def test_ways_to_write_two_months(rows):
    found = read(lines(*rows), unit="gal").intervals
    assert [(i.day.year, i.day.month, i.gallons) for i in found] == [(2024, 1, 4000), (2024, 2, 3000)]


def test_usage_is_the_column_that_equals_a_registers_steps():
    rows = ["2024-01-01,5000,100", "2024-01-02,5120,120", "2024-01-03,5270,150", "2024-01-04,5450,180"]
    assert gallons(lines("Date,A,B", *rows), unit="gal") == [100, 120, 150, 180]


@pytest.mark.parametrize(
    ("rows", "question"),
    [
        (["Date,Usage (gal)", "2024-01-01,94000", "2024-02-01,98000", "2024-03-01,102500"], "values"),
        (["Date,Usage (CCF)", "2024-01-01,4000", "2024-02-01,3000"], "high_usage"),
        (["Date,Usage (gal),Multiplier", "2024-01-01,42,100", "2024-02-01,39,100"], "file_unit"),
        (["Date,Gallons", "05/01/2024,4200", "05/02/2024,3900", "05/03/2024,4950"], "time_column"),
        (["Date,Gallons", "01/05/2024,140", "02/05/2024,90", "04/05/2024,120"], "time_column"),
        (["Date,Reading (gal)", "1/15/24,10420", "2/15/24,108400", "3/15/24,112300"], "high_usage"),
        (["Date,Reading,Used (gal)", "1/15/24,18200,18200", "2/15/24,22100,3900"], "value_column"),
        (["Date,Month,Gallons", "2/13/2024,Jan 2024,4200", "3/14/2024,Feb 2024,3900"], "time_column"),
        (["Date,Usage (100s),Unit", "2024-01-01,42,gal", "2024-02-01,39,gal"], "file_unit"),
        (["Date,Gallons", *(f"2024-{n:02}-01,{3000 + n % 4 * 20}" for n in range(1, 13))], "values"),
        (
            ["Date,For,Gallons", "1/13/24,Total,90", "1/13/24,Lawn,40", "1/14/24,Total,85", "1/14/24,Lawn,5"],
            "meter_id",
        ),
        (["House", "Date,Gallons", "2024-01-01,10", "Barn", "Date,Gallons", "2024-01-01,11"], "meter_id"),
        (
            ["Date,Reading (gal),Usage (gal)", *(f"2024-01-0{n},{n}00,{n % 2 + 3}" for n in range(1, 6))],
            "value_column",
        ),
    ],
)
def test_where_two_readings_fit_it_is_asked(rows, question):
    assert asked(lines(*rows)) == [question]


def test_a_sensor_named_total_is_a_meter():
    names = ["sensor.total_water", "sensor.lawn", "sensor.shower"]
    rows = [f"{name},{100 * day},2024-01-0{day}" for name in names for day in (1, 2)]
    [setting] = [each for each in read(lines("entity_id,state,date", *rows)).settings if not each.value]
    assert [value for value, _label in setting.choices] == [*names, "all"]


def test_an_amount_that_no_home_uses_can_be_confirmed():
    assert gallons(lines("Date,Gallons", "2024-01-01,900000"), high_usage="yes") == [900_000]


def test_a_sensor_that_starts_at_zero_has_not_used_its_whole_total():
    assert (
        sum(gallons(series("2024-01-01", HOUR, [0, 0, 9000, 9005, 9010, 9020], "Time,Reading (gal)"))) == 20
    )


def test_a_months_counter_loses_nothing_when_it_starts_again():
    levels = [100 * day for day in (*range(25, 32), *range(1, 8))]
    assert gallons(series("2024-01-25", DAY, levels, "Date,Month to date (gal)")) == [100] * 13


def test_quarters_are_dates():
    found = read(lines("Quarter,Gallons", "Q1 2025,12000", "Q2 2025,15000")).intervals
    assert [(each.start.month, each.months, each.gallons) for each in found] == [(1, 3, 12000), (4, 3, 15000)]


def test_a_remark_on_the_day_of_a_new_meter_names_no_meter():
    rows = ["2024-01-01,9000,", "2024-02-01,9400,", "2024-03-01,9900,old one", "2024-03-01,0,new one"]
    assert gallons(lines("Date,Reading (gal),What", *rows, "2024-04-01,300,")) == [400, 500, 300]


def test_a_flow_that_has_its_own_unit_and_equals_the_steps_is_the_usage():
    rows = [f"2024-01-0{day},{1000 + day**2},10 GAL,{20 * day - 10},Gallons" for day in (1, 2, 3, 4)]
    assert gallons(lines("Read_Time,Read,Read_Unit,Flow,Flow_Unit", *rows)) == [10, 30, 50, 70]


def test_columns_that_agree_only_on_zeros_are_not_two_readings():
    rows = [f"2024-01-01 0{hour}:00,{used},{used // 2}" for hour, used in enumerate([0, 0, 0, 0, 0, 8, 6])]
    assert sum(gallons(lines("Time,Gallons,Outdoors", *rows))) == 14


def test_the_day_of_a_new_meter_has_the_usage_of_both():
    rows = ["2024-01-15,A,4000", "2024-02-15,A,1000", "2024-02-15,B,2000", "2024-03-15,B,5000"]
    assert gallons(lines("Date,Meter,Gallons", *rows)) == [4000, 3000, 5000]


def test_sheets_whose_dates_overlap_are_asked_about():
    content = zipped({"a.csv": "Date,Gallons\n2024-01-01,5\n", "b.csv": "Date,Gallons\n2024-01-01,7\n"})
    assert asked(content) == ["sheet"]
    assert gallons(content, sheet="b.csv") == [7]
    assert "“a.csv” was not chosen" in noted(content, sheet="b.csv")


def test_a_title_can_show_that_a_file_is_for_gas():
    with pytest.raises(Unreadable, match="for gas"):
        read(lines("Natural gas usage", "Date,Usage (CCF)", "2024-01-01,10"))


@pytest.mark.parametrize("code", ["commodity>11", "dataQualifier>8", "flowDirection>19"])
def test_green_button_readings_that_are_not_water_used(code):
    other = meter([900], number=2, more=f"<{code}</{code.partition('>')[0]}>")
    assert gallons(feed(*meter([5]), *other)) == [5]
    assert "left out" in noted(feed(*meter([5]), *other))


def rows_of(text):
    return lines(*text.split("|"))


@pytest.mark.parametrize(
    "text",
    [
        "Period,Issued,Gallons|1/1/2024 - 1/31/2024,2/3/2024,4000|2/1/2024 - 2/29/2024,3/3/2024,3000",
        "Period,Mailing Date,Gallons|1/1/2024 - 1/31/2024,2/3/2024,4000|2/1/2024 - 2/29/2024,3/3/2024,3000",
        "READ_DT,GAL|20240101,4000|20240201,3000",
        "Date,Liters,Gallons|2024-01-01,15141.6,4000|2024-02-01,11356.2,3000",
        "Date,Tier 1 (gal),Tier 2 (gal),All (gal)|2024-01-01,2500,1500,4000|2024-02-01,2500,500,3000",
        "Usage in thousands of gallons|Date,Usage|2024-01-01,4|2024-02-01,3",
        "Date,Usage|2024-01-01,40|2024-02-01,30|* Shown in 100 gal.",
        "Item,2024-01-01,2024-02-01|Cost ($),80,70|Water (kgal),4,3",
        "9 Elm St Unit L|Date,Usage|2024-01-01,4000|2024-02-01,3000",
        "Date,Dial reading,Factor|2024-01-01,500,100|2024-02-01,540,100|2024-03-01,570,100",
        "Date,For,Usage|2024-01-01,Water,4000|2024-01-01,Sewer,3800|2024-02-01,Water,3000",
        "Date,For,Status,Usage|2024-01-01,Water,Paid,4000|2024-02-01,Water,Late charge,3000",
        "Date,Note,Usage|2024-01-01,,4000|2024-02-01,bill came in CCF,3000",
        "Date,For,Usage|2024-01-01,Sewer,4000|2024-02-01,Sewer,3000",
        "Date,Gallons|2024-01-01,9000|2024-01-01,-9000|2024-01-01,4000|2024-02-01,3000",
    ],
)
def test_the_rest_of_the_file_shows_which_figures_count_and_in_what(text):
    found = read(rows_of(text), unit="gal").intervals
    assert [(each.start.month, each.gallons) for each in found] == [(1, 4000), (2, 3000)]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Usage A,Usage B|2024-05-01,10,300|2024-05-02,12,200",
        "Date,Meter 1 (gal),Meter 2 (gal)|2024-05-01,100,30|2024-05-02,90,20",
        "Date,House (gal),Barn (gal)|2024-05-01,100,100|2024-05-02,90,90",
        "Kind,Date,Usage,Unit|E,2024-01-01,800,kWh|G,2024-01-01,80,CCF|G,2024-02-01,70,CCF",
        "Date,Meter,Volume,Unit|2024-01-01,M7,2,m³|2024-01-01,M7,22,kWh",
    ],
)
def test_figures_that_may_not_be_all_the_water_or_water_at_all_are_asked_about(text):
    assert asked(rows_of(text), unit="gal") == ["value_column"]


@pytest.mark.parametrize(
    ("text", "service"),
    [
        ("entity_id,state,last_changed|sensor.gas_meter,9,2024-01-01|sensor.gas_meter,12,2024-01-02", "gas"),
        ("Date,Usage (CCF),Therms|2024-01-01,80,83|2024-02-01,70,72.6", "gas"),
        ("Date,Name,Value,Unit|2024-01-01,grid,2,kWh|2024-01-01,grid cost,1,EUR", "electricity"),
        ("Propane deliveries|Date,Gallons|2024-01-05,200|2024-02-09,180", "fuel"),
    ],
)
def test_energy_is_refused_though_it_comes_by_volume(text, service):
    with pytest.raises(Unreadable, match=f"for {service}"):
        read(rows_of(text), unit="gal")


def test_a_months_row_among_days_is_their_total():
    content = rows_of("Date,Gallons|1/30/2024,120|1/31/2024,90|January 2024,210|2/1/2024,100")
    assert gallons(content) == [120, 90, 100]
    assert "such as totals, were left out: 4." in noted(content)


def test_a_column_that_counts_through_each_day_holds_hours():
    rows = [f"{hour},2024-03-0{day},{hour % 2}" for day in (1, 2) for hour in range(1, 25)]
    found = read(lines("HE,Date,Gallons", *rows)).intervals
    assert [each.start.hour for each in found] == [*range(24)] * 2


def test_a_sheet_named_for_a_year_dates_its_months():
    content = workbook(**{"2023": "Month,Gallons December,4000", "2024": "Month,Gallons Jan,3000 Feb,3500"})
    assert [f"{each.day:%Y-%m}" for each in read(content).intervals] == ["2023-12", "2024-01", "2024-02"]
    with pytest.raises(Unreadable, match="“Jan” needs its year"):
        read(workbook(**{"2024": "Month,Gallons Dec,4000 Jan,3000"}))
