"""Rows that could be read in more than one way are asked about, with the water that each way gives."""

import pytest

from tariffs.engine.errors import Unreadable

from .files import DAY, HOUR, asked, bills, gallons, lines, noted, read, series, settings, town
from .test_green_button import feed, meter


def readings(values, step=30 * DAY):
    return series("2024-01-01", step, values, "Date,Reading (gal)")


def question(content, **options):
    [problem] = read(content, **options).problems
    return problem.message


@pytest.mark.parametrize(
    ("values", "answer", "used", "note"),
    [
        ([99000, 99600, 200, 800], "rollover", [600, 600, 600], "rolled over"),
        ([99000, 99600, 200, 800], "from-zero", [600, 200, 600], "again from zero"),
        ([99000, 99600, 200, 800], "new-meter", [600, 600], "replaced"),
        ([99600, 200], "rollover", [600], "rolled over"),
        ([1000, 4500, 8000, 1500], "rollover", [3500, 3500, 3500], "rolled over"),
        ([52000, 52600, 40, 640], "new-meter", [600, 600], "replaced"),
        ([92000, 92600, 40, 640], "new-meter", [600, 600], "replaced"),
    ],
)
def test_a_register_that_falls_and_stays_down(values, answer, used, note):
    options = {"falls": answer, "stray_readings": "keep"}
    assert asked(readings(values), stray_readings="keep") == ["falls"]
    assert gallons(readings(values), **options) == used
    assert note in noted(readings(values), **options)


def test_the_question_about_a_fall_shows_the_row_and_each_total():
    text = question(readings([99000, 99600, 200, 800]))
    assert "row 4 (March 1, 2024), from 99,600 gallons to 200 gallons" in text
    for outcome in (
        "“new-meter”): 1,200 gallons",
        "“from-zero”): 1,400 gallons",
        "“rollover”): 1,800 gallons",
    ):
        assert outcome in text


@pytest.mark.parametrize(
    ("values", "answer", "used"),
    [
        ([1200, 13000, 1400, 1500], "skip-high", [200, 100]),
        ([1200, 13000, 13050, 1400, 1500], "skip-high", [200, 100]),
        ([1300, 1300, 1299, 1301], "skip-low", [0, 1]),
        ([5000, 5100, 520, 530, 5400], "skip-low", [100, 300]),
        ([4100, 4200, 4400, 4300, 4500], "skip-low", [100, 200, 100]),
        ([4100, 4200, 4400, 4300, 4500], "skip-high", [100, 100, 200]),
        ([3000, 6000, 0, 7000], "skip-low", [3000, 1000]),  # The zero could be a new meter's.
    ],
)
def test_a_dip_or_a_spike(values, answer, used):
    options = {"values": "readings"}
    assert asked(readings(values), **options) == ["stray_readings"]
    assert gallons(readings(values), stray_readings=answer, **options) == used
    assert "out of line" in noted(readings(values), stray_readings=answer, **options)


def test_a_spike_and_a_new_meter_are_asked_about_in_turn():
    text = readings([31000, 31100, 91200, 31300, 31400, 50, 150])
    assert "at least 500 gallons" in question(text)
    assert asked(text, stray_readings="skip-high") == ["falls"]
    assert gallons(text, stray_readings="skip-high", falls="from-zero") == [100, 200, 100, 50, 100]


def test_a_leap_back_from_zero_proves_that_the_zero_was_false():
    text = readings([1200, 1300, 0, 1400, 1500])
    assert gallons(text) == [100, 100, 100]
    assert "out of line" in noted(text)


def test_two_readings_on_one_day_are_a_new_meter_only_if_far_apart():
    rows = ["2024-01-01,9000", "2024-02-01,9400", "2024-02-01,9300", "2024-03-01,9700"]
    assert asked(lines("Date,Reading (gal)", *rows)) == ["stray_readings"]


@pytest.mark.parametrize("first_hour", [0, 1, 2, 6, 19])
def test_a_daily_counter_may_turn_at_any_hour(first_hour):
    text = series(f"2024-05-01 {first_hour:02}:00", HOUR, [*range(50, 290, 10)] * 3, "Time,Reading (gal)")
    assert sum(gallons(text)) == 3 * 280 - 50


def test_a_counter_whose_day_turns_at_no_fixed_hour_is_not_added_up_as_usage():
    levels = [30, 60, 90, 120, 150, 30, 60, 90, 120, 150, 30, 60, 90, 120, 30, 60, 90, 120, 150, 30, 60]
    text = series("2024-05-01", 6 * HOUR, levels, "Time,Daily total (gal)")
    assert asked(text) == ["values"]
    assert asked(text, values="readings") == ["falls"]
    assert gallons(text, values="readings", falls="from-zero") == [30] * 20


def test_a_daily_counter_restarts_after_a_quiet_day_without_falling():
    days = [10, 20, 30, 40], [1, 2, 3, 4], [10, 20, 30, 40], [5, 10, 20, 30]
    assert sum(gallons(readings([level for day in days for level in day], 6 * HOUR))) == 30 + 4 + 40 + 30


@pytest.mark.parametrize(
    ("values", "subtracted"),
    [
        ([100, 900, -700, 100], [100, 200, 0, 100]),
        ([900, 100, 100, -700], [200, 100, 100, 0]),
        ([100, -700, 900, 100], [100, 0, 200, 100]),
        ([400, 400, -700, 100], [100, 0, 0, 100]),
        ([100, -700, 100], [0, 0, 0]),
    ],
)
def test_usage_below_zero(values, subtracted):
    for content in (series("2024-01-01", DAY, values), feed(*meter(values))):
        assert asked(content, values="usage") == ["negative_rows"]
        assert gallons(content, values="usage", negative_rows="subtract") == subtracted
        assert gallons(content, values="usage", negative_rows="skip") == [each for each in values if each > 0]


def test_a_current_reading_below_the_previous_one():
    rows = ["2024-01-01,9000,9600", "2024-02-01,9600,200", "2024-03-01,200,700", "2024-04-01,700,900"]
    text = lines("Date,Previous reading (gal),Current reading (gal)", *rows)
    assert "(“rollover”): 1,900 gallons" in question(text)
    assert gallons(text, negative_rows="rollover") == [600, 600, 500, 200]


def months(second):
    return lines("Month,Gallons", "Jan 2024,4000", f"{second},3000", "Mar 2024,5000", "Apr 2024,4200")


@pytest.mark.parametrize("cell", ["Febuary 2024", "Fbe 2024", "Feburary", "2024-22", "2/152024", "Feb 224"])
def test_a_mistyped_date_is_refused(cell):
    with pytest.raises(Unreadable, match=f"Row 3: “{cell}”"):
        read(months(cell))


def test_a_mistyped_month_in_a_column_of_its_own_is_refused():
    with pytest.raises(Unreadable, match="Row 3: “Febuary”"):
        read(lines("Year,Month,Gallons", "2024,January,4000", "2024,Febuary,3000", "2024,March,5000"))


@pytest.mark.parametrize("cell", ["", "ditto", "Feb"])
def test_a_figure_without_a_date_is_asked_about(cell):
    assert "row 3, “3000”" in question(months(cell))
    assert gallons(months(cell), undated_rows="skip") == [4000, 5000, 4200]


@pytest.mark.parametrize("last_row", [",16200", "All of 2024,16200", "Total,5", "Average,4050", ",0"])
def test_a_total_is_known_by_its_name_or_its_sum(last_row):
    assert gallons(months("Feb 2024") + last_row) == [4000, 3000, 5000, 4200]


def test_an_undated_reading_is_asked_about_only_if_water_would_be_lost():
    assert asked(readings([4000, 7000, 9000]) + ",12000") == ["undated_rows"]
    assert gallons(readings([4000, 7000, 9000]) + ",5000") == [3000, 2000]


@pytest.mark.parametrize("direction", [1, -1])
def test_usage_that_hides_estimates_that_were_too_high(direction):
    figures = ["412000,4000", "416000,4000", "425000,9000", "434000,9000", "428000,0", "432000,4000"]
    rows = [f"2024-0{month}-01,{each}" for month, each in enumerate(figures, 1)]
    text = lines("Date,Reading (gal),Usage (gal)", *rows[::direction])
    assert asked(text) == ["value_column"]
    assert sum(gallons(text, value_column="Reading (gal)", stray_readings="skip-high")) == 20_000


def test_a_number_after_a_month_is_a_year_only_if_the_file_shows_it():
    one_year = lines("Month,Gallons", "Jan 24,4000", "Feb 24,3000")
    assert asked(one_year) == ["short_years"]
    assert [str(each.day) for each in read(one_year, short_years="yes").intervals] == [
        "2024-01-01",
        "2024-02-01",
    ]
    assert gallons(lines("Month,Gallons", "Jan '24,4000", "Feb '24,3000")) == [4000, 3000]
    for days in (["Jan 15", "Feb 15", "Mar 16"], ["Mar 10", "Mar 11", "Mar 12"]):
        with pytest.raises(Unreadable, match="a day or a month"):
            read(lines("Date,Gallons", *(f"{day},100" for day in days)))


@pytest.mark.parametrize(
    "heading", ["Gallons per day", "Avg daily use (gal)", "Daily usage (gal)", "gal/day"]
)
def test_a_days_use_is_never_billed_as_a_months(heading):
    monthly, daily = (
        series("2024-01-01", step, [129, 103, 161], f"Date,{heading}") for step in (31 * DAY, DAY)
    )
    assert "one day's usage" in question(monthly, value_column=heading)
    assert gallons(daily, value_column=heading) == [129, 103, 161]


def test_a_missing_bill_among_drifting_dates_does_not_stretch_the_next():
    rows = ["1/31/2024,40", "3/1/2024,30", "3/31/2024,50", "6/1/2024,20"]
    periods = bills(town(), lines("Date,Gallons", *rows)).periods
    assert [((each.end - each.start).days, each.usage) for each in periods] == [
        (30, 40),
        (30, 30),
        (30, 50),
        (30, 20),
    ]


def test_answers_about_rows_are_kept_when_sent_back_and_must_be_offered():
    text = readings([99000, 99600, 200, 800])
    assert read(text, **settings(text, falls="rollover")) == read(text, falls="rollover")
    assert "not one of the choices" in question(text, falls="nonsense")
