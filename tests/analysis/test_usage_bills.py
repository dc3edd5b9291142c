from datetime import date
from fractions import Fraction
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.errors import Refusal
from tests.formats.usage.files import DAY, HOUR, bills, lines, series, times, town
from tests.helpers import other, priced


def readings(*rows):
    return lines("Date,Reading (gal)", *rows)


def outline(result):
    return [(str(p.start), p.usage, p.partial, p.estimated) for p in result.periods]


def test_a_period_is_summed_first_and_priced_once():
    [june] = bills(town(), series("2024-06-01", HOUR, [2] * 720)).periods
    assert (june.start, june.end, june.usage, june.covered_days) == (
        date(2024, 6, 1),
        date(2024, 7, 1),
        1440,
        30,
    )
    assert (june.partial, june.estimated, june.bill.cents) == (False, False, 1000 + 219)


def test_a_countys_quarter_from_two_readings():
    [quarter] = bills("harford-md", readings("7/1/2024,100000", "10/1/2024,112000"), "meter=5/8").periods
    assert (quarter.usage, quarter.partial, quarter.bill.cents) == (12000, False, 22603)


def test_each_period_has_the_rates_then_in_force():
    result = bills(town(), readings("2025-06-01,0", "2025-07-01,1000", "2025-08-01,2000"))
    assert [period.bill.cents for period in result.periods] == [1152, 1304]


def test_usage_is_exact_in_the_schedules_unit_whatever_unit_the_answers_are_in():
    [period] = bills(town(unit="cf"), readings("2024-06-01,0", "2024-07-01,1000"), "unit=m3&usage=5").periods
    assert (period.usage, period.unit, period.bill.cents) == (Fraction(231_000, 1728), "cf", 1152)


def test_a_reading_at_midnight_closes_the_day_before_and_a_usage_row_opens_the_next():
    rows = ("2024-06-30 23:00,10", "2024-07-01 00:00,17", "2024-07-01 01:00,20")
    assert [p.usage for p in bills(town(), readings(*rows)).periods] == [7, 3]
    assert [p.usage for p in bills(town(), readings(*rows), values="usage").periods] == [10, 37]


def test_a_day_goes_whole_to_its_period_and_a_longer_interval_is_shared_out():
    daily = bills(town(), readings("2024-06-30 06:00,0", "2024-07-01 06:00,100"))
    assert outline(daily) == [("2024-07-01", 100, True, False)]
    longer = bills(town(), readings("2024-06-21,0", "2024-08-11,5100"))
    assert outline(longer) == [
        ("2024-06-01", 1000, True, True),
        ("2024-07-01", 3100, False, True),
        ("2024-08-01", 1000, True, True),
    ]
    assert [period.covered_days for period in longer.periods] == [10, 31, 10]


def test_gaps_are_marked_and_an_empty_period_has_no_bill():
    days = [day for day in times("2024-06-01", DAY, 92) if day.month != 7 and day.date() != date(2024, 6, 9)]
    june, july, august = bills(town(), lines("Date,Gallons", *(f"{day},10" for day in days))).periods
    assert (june.partial, june.covered_days, june.usage) == (True, 29, 290)
    assert (july.partial, july.covered_days, july.bill, july.problems[0].field) == (True, 0, None, "usage")
    assert (august.partial, august.covered_days) == (False, 31)


@pytest.mark.parametrize(
    ("missing", "partial"), [("2024-03-10 02:00:00", False), ("2024-03-11 02:00:00", True)]
)
def test_the_hour_that_the_clocks_skip_is_no_gap(missing, partial):
    rows = [f"{hour},1" for hour in times("2024-03-01", HOUR, 744) if str(hour) != missing]
    assert outline(bills(town(), lines("Time,Gallons", *rows))) == [("2024-03-01", 743, partial, False)]


def test_a_replaced_meter_leaves_a_gap_unless_both_meters_were_read_that_day():
    rows = ["2024-06-01,52000", "2024-06-11,52500", "2024-06-21,40", "2024-07-01,540"]
    assert outline(bills(town(), readings(*rows), falls="new-meter")) == [("2024-06-01", 1000, True, False)]
    rows[2] = "2024-06-11,40"
    assert outline(bills(town(), readings(*rows))) == [("2024-06-01", 1000, False, False)]


def test_a_sheet_with_one_usage_for_each_bill():
    text = lines("Date,Gallons", "1/17/2024,4000", "2/14/2024,3000", "3/18/2024,5000", "4/16/2024,2000")
    assert outline(bills(town(), text)) == [
        (f"2024-0{month}-01", usage, False, False) for month, usage in enumerate([4000, 3000, 5000, 2000], 1)
    ]
    assert outline(bills(town("quarter"), text)) == [
        ("2024-01-01", 12000, False, False),
        ("2024-04-01", 2000, True, False),
    ]


def test_two_bills_dated_in_one_period_are_marked():
    result = bills(
        town(), lines("Date,Gallons", "1/31/2024,40", "3/1/2024,30", "3/31/2024,50"), "start_day=1"
    )
    assert outline(result)[2] == ("2024-03-01", 80, False, True)
    assert "more than one period's usage" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("period", "start_day", "starts"),
    [
        ("month", "15", ["2024-01-15", "2024-02-15", "2024-03-15"]),
        ("month", "31st", ["2024-01-31", "2024-02-29", "2024-03-31"]),
        ("quarter", "15", ["2024-01-15"]),
        ("quarter", "5/10/2019", ["2023-11-10", "2024-02-10"]),
        ("year", "2020-03-01", ["2023-03-01", "2024-03-01"]),
    ],
)
def test_a_start_day_moves_the_periods(period, start_day, starts):
    result = bills(town(period), series("2024-02-01", DAY, [1] * 65), f"start_day={start_day}")
    assert [str(each.start) for each in result.periods] == starts


@pytest.mark.parametrize(
    "query", ["start_day=0", "start_day=32", "start_day=soon", "meter=17", "unit=buckets"]
)
def test_an_answer_that_spoils_every_period_is_refused(query):
    with pytest.raises(Refusal) as refusal:
        bills("harford-md", series("2024-06-30", DAY, [1, 1]), query)
    assert [problem.field for problem in refusal.value.problems] == [query.split("=")[0]]


def test_a_period_before_the_first_rates_has_no_bill():
    early, later = bills(town(), series("2019-12-31", DAY, [1000, 1000])).periods
    assert (early.bill, early.usage, later.bill.cents) == (None, 1000, 1152)
    assert "January 1, 2020" in early.problems[0].message


WINTER = ["2023-12-01,0", "2024-01-01,3000", "2024-02-01,7000", "2024-03-01,10000"]
SUMMER = ["2024-07-01,30000", "2024-08-01,42000"]


def july_bill(query):
    return priced("caroline-va", f"usage=12000&date=2024-07-15&{query}").require().cents


def test_the_winter_average_is_worked_out_from_the_file():
    periods = bills("caroline-va", readings(*WINTER, *SUMMER)).periods
    assert periods[-1].averages == {"winter_average": Fraction(10000, 3)}
    assert periods[-1].bill.cents == july_bill("winter_average=10000/3") < july_bill("")
    assert periods[3].averages == {}  # it does not bear on March


def test_a_typed_average_wins():
    july = bills("caroline-va", readings(*WINTER, *SUMMER), "winter_average=5000").periods[-1]
    assert (july.averages, july.bill.cents) == ({}, july_bill("winter_average=5000"))


def test_a_part_winter_gives_no_average():
    result = bills("caroline-va", readings("2023-12-10,0", *WINTER[1:], *SUMMER))
    assert (result.periods[-1].averages, result.periods[-1].bill.cents) == ({}, july_bill(""))
    assert any("could not be worked out" in note for note in result.notes)


@pytest.mark.parametrize(
    "text",
    [
        series("2024-06-01", HOUR, [5, 9, 5, 30] * 180),
        series("2024-06-01", HOUR, accumulate([0, *[5, 9, 5, 30] * 180]), "Time,Reading (gal)"),
        series("2024-06-01", HOUR / 2, [5, 0, 4, 5, 2, 3, 30, 0] * 180),
    ],
    ids=["usage", "readings", "half-hours"],
)
def test_flow_in_every_hour_is_a_leak(text):
    leak = bills(town(), text).leak
    # June's 8,820 gallons cost $13.41. Without 30 days of 120 gallons, 5,220 cost $7.93.
    assert (leak.gallons_a_day, leak.cents) == (120, 1341 - 793)
    assert "120 gallons a day" in leak.text
    assert "$5.48 a month" in leak.text


def test_a_leak_in_a_part_period_is_priced_for_a_whole_one():
    assert bills(town(), series("2024-06-01", HOUR, [2] * 48)).leak.cents == 219


def test_a_leak_that_stopped_says_so():
    leak = bills(town(), series("2024-06-01", HOUR, [2] * 96 + [0, 3] * 24)).leak
    assert "June 1, 2024 to June 4, 2024, and then stopped" in leak.text


@pytest.mark.parametrize(
    ("step", "values"), [(HOUR, ([0] + [4] * 23) * 9), (DAY, [100] * 90), (HOUR, [2] * 5)]
)
def test_no_leak_without_a_day_of_unbroken_hours(step, values):
    assert bills(town(), series("2024-06-01", step, values)).leak is None


@given(
    st.lists(st.tuples(st.integers(1, 2000), st.integers(0, 9000)), min_size=1, max_size=8),
    st.integers(1, 31),
)
def test_the_periods_add_up_to_the_register(steps, start_day):
    hours, totals = (accumulate(column, initial=0) for column in zip(*steps, strict=True))
    [start] = times("2024-01-01", HOUR, 1)
    rows = [f"{start + hour * HOUR},{total}" for hour, total in zip(hours, totals, strict=True)]
    periods = bills(town(), readings(*rows), f"start_day={start_day}").periods
    assert sum(period.usage for period in periods) == sum(used for _hours, used in steps)
    assert not any(period.partial for period in periods[1:-1])


def test_ten_years_of_hourly_rows():
    periods = bills(town("year"), series("2020-01-01", HOUR, [0, 3, 1] * (3653 * 8))).periods
    assert [(p.usage, p.partial) for p in periods] == [
        (32 * (365 + (year % 4 == 0)), False) for year in range(10)
    ]


def own_dates(unit, *rows):
    return lines(f"From,To,Usage ({unit})", *rows)


@pytest.mark.parametrize(
    ("slug", "unit", "start", "end", "usage"),
    [
        ("boston", "cf", "2017-03-03", "2017-04-05", 746),
        (
            "boston",
            "cf",
            "2017-03-03",
            "2017-06-05",
            2000,
        ),  # its tiers go by the day, so any length is a bill
        ("seattle", "ccf", "2024-04-20", "2024-06-19", 30),  # into summer
    ],
)
def test_a_row_with_its_own_dates_costs_what_that_one_bill_does(slug, unit, start, end, usage):
    [period] = bills(other(slug), own_dates(unit, f"{start},{end},{usage}")).periods
    single = priced(other(slug), f"usage={usage} {unit}&start={start}&end={end}").require()
    assert (str(period.start), str(period.end), period.bill.lines) == (start, end, single.lines)


def test_monthly_rows_are_not_each_charged_as_a_quarter():
    rows = ["2024-07-01,2024-07-31,5000", "2024-08-01,2024-08-31,3000", "2024-09-01,2024-09-30,4000"]
    [quarter] = bills("harford-md", own_dates("gal", *rows)).periods
    assert (quarter.usage, quarter.partial, quarter.bill.cents) == (12000, False, 22603)


def test_rows_with_their_own_dates_give_an_average_that_drops_months():
    firsts = [date(2023 + (10 + n) // 12, (10 + n) % 12 + 1, 1) for n in range(8)]
    used = [12_000, 18_000, 11_000, 14_000, 9_000, 9_000, 9_000]
    rows = map("{},{},{}".format, firsts, firsts[1:], used)
    periods = bills(other("shreveport"), own_dates("gal", *rows)).periods
    assert [period.averages for period in periods[-2:]] == [{}, {"winter_average": 13_000}]


def test_seattles_winter_average_comes_from_its_three_bills():
    days = ["2023-11-01", "2024-01-01", "2024-03-01", "2024-05-01", "2024-07-01"]
    rows = map("{},{},{}".format, days, days[1:], [12, 8, 10, 30])
    assert bills(other("seattle"), own_dates("ccf", *rows)).periods[-1].averages == {"winter_average": 10}
