import pytest

from tariffs.web.statement import statement
from tests.helpers import TODAY, other, priced, total

from .towns import town

SEASON = "key: season, label: Season, choices: [{value: wet, starts: Nov 1}, {value: dry, starts: 5/16}]"
SEASONAL = town(
    "key: base, label: Base, rates: 10.01",
    "key: dry, label: Dry, applies: {season: dry}, rates: 30",
    questions=[SEASON],
    notices=["code: not-included, text: A levy., applies: {season: dry}, amount: 6"],
)
DAILY = town(
    "key: base, label: Base, quantity: days, per: day, rates: 2",
    questions=["key: days, label: Days, kind: days"],
)


def rising(earlier, later):
    return town(
        "key: base, label: Base",
        schedules=[
            f"effective_from: 2023-01-01, crossing: {earlier}, rates: {{base: 30}}",
            f"effective_from: 2024-01-01, crossing: {later}, rates: {{base: 60}}",
        ],
    )


def remarks(utility, query):
    return [
        remark.text for remark in priced(utility, query).require().remarks if remark.code != "latest-on-file"
    ]


@pytest.mark.parametrize(
    ("earlier", "later", "start", "end", "expected"),
    [
        ("days", "end", "2023-12-22", "2024-01-21", "60.00"),
        ("days", "start", "2023-12-22", "2024-01-21", "30.00"),
        ("end", "days", "2023-12-22", "2024-01-21", "50.00"),
        ("end", "end", "2023-12-02", "2024-01-01", "60.00"),  # read on the new rates' first day
        ("end", "end", "2023-12-01", "2023-12-31", "30.00"),
        ("end", "days", "2023-12-02", "2024-01-01", "30.00"),
        ("end", "end", "2022-12-15", "2023-01-15", "30.00"),  # began before any rates
    ],
)
def test_the_later_schedules_rule_holds(earlier, later, start, end, expected):
    assert total(rising(earlier, later), f"start={start}&end={end}") == expected


@pytest.mark.parametrize(
    ("day", "expected"),
    [("2024-01-01", "10.01"), ("2024-05-15", "10.01"), ("2024-05-16", "40.01"), ("2031-10-31", "40.01")],
)
def test_a_season_comes_round_each_year(day, expected):
    assert total(SEASONAL, f"date={day}") == expected


def test_a_line_that_no_part_changes_stays_whole():
    bill = priced(SEASONAL, "start=2024-05-01&end=2024-05-31").require()
    assert [(line.cents, line.share) for line in bill.lines] == [(1001, None), (1500, (15, 30))]
    assert bill.cents_with_extras == 2501 + 300


def test_a_season_that_is_given_wins():
    assert total(SEASONAL, "start=2024-05-01&end=2024-05-31&season=dry") == "40.01"


def test_a_season_that_an_account_never_reads_splits_nothing():
    bill = priced(other("seattle"), "service=water&usage=40&start=2024-04-15&end=2024-06-14").require()
    assert {line.share for line in bill.lines} == {None, (31, 60), (29, 60)}


def test_a_bill_without_dates_names_the_season_that_it_assumed():
    assert "season of January 1, 2024: wet" in remarks(SEASONAL, "date=2024-01-01")[0]


@pytest.mark.parametrize(
    ("query", "expected", "said"),
    [
        ("", "60.00", ["This is for 30 days."]),
        ("days=28", "56.00", ["the 28 days that you entered."]),
        ("start=2024-01-01&end=2024-02-15", "90.00", []),
        ("start=2024-01-01&end=2024-02-15&days=28", "56.00", ["the dates are 45 days apart"]),
    ],
)
def test_the_days_are_given_or_counted_or_assumed(query, expected, said):
    assert total(DAILY, query) == expected
    assert all(part in text for part, text in zip(said, remarks(DAILY, query), strict=True))


@pytest.mark.parametrize("days", ["0", "1101", "soon"])
def test_days_that_no_bill_has_are_refused(days):
    assert [problem.field for problem in priced(DAILY, f"days={days}").problems] == ["days"]


def test_a_posted_choice_that_misses_the_middle_day_still_counts():
    query = "usage=60&start=2022-05-08&end=2022-07-07"  # 6 of 60 days
    assert priced(other("contra-costa"), query).require().lines[-1].cents == 474
    assert "6 of the 60 days" in remarks(other("contra-costa"), query)[0]


@pytest.mark.parametrize(
    ("query", "is_said"),
    [("date=2024-07-01", True), ("date=2024-07-01&winter_average=8", False), ("date=2024-01-15", False)],
)
def test_a_bill_says_when_it_did_without_a_winter_average(query, is_said):
    assert (
        any("without “Winter average”" in text for text in remarks(other("seattle"), f"usage=9&{query}"))
        == is_said
    )


def test_a_bill_says_when_nothing_is_posted():
    assert (
        "Nothing is posted for “Drought surcharge”"
        in remarks(other("contra-costa"), "usage=1&date=2023-02-01")[0]
    )
    assert "Nothing is posted" not in str(remarks(other("contra-costa"), "usage=1&date=2022-08-01"))


def test_a_change_of_billing_period_is_only_a_rough_figure():
    rates = town(
        "key: base, label: Base, rates: 30",
        schedules=["effective_from: 2023-01-01, period: quarter", "effective_from: 2024-01-01"],
    )
    assert "only a rough figure" in str(remarks(rates, "start=2023-12-15&end=2024-01-15"))


DROUGHT = "key: drought, label: Drought, default: none, posted: yes, choices: [none, declared]"
POSTING = "question: drought, value: declared, first_day: 2024-01-11, last_day: 2024-01-20, source: An order"
JANUARY = "start=2023-12-22&end=2024-01-31"  # 10 days under the old rates and 30 under the new


def with_surcharge(*sewer_prices, **posted):
    days = ["2023-01-01", "2024-01-01", "2024-01-21"]
    return town(
        "key: surcharge, label: Surcharge, applies: {drought: declared}, rates: 8",
        "key: sewer, label: Sewer, service: sewer",
        questions=[DROUGHT],
        schedules=[
            f"effective_from: {day}, rates: {{sewer: {price}}}"
            for day, price in zip(days, sewer_prices, strict=False)
        ],
        **posted,
    )


def shares(utility, query, key):
    lines = priced(utility, query).require().lines
    return [(line.cents, line.share) for line in lines if line.charge.key == key]


def test_a_posting_does_not_split_a_line_that_it_leaves_alone():
    # 10.02 x 30/40 = 7.515. In three parts of 10 days it would be 2.51 three times, which is 7.53.
    expected = [(200, (10, 40)), (752, (30, 40))]
    assert shares(with_surcharge(8, 10.02), JANUARY, "sewer") == expected
    posted = with_surcharge(8, 10.02, posted=[POSTING])
    assert shares(posted, JANUARY, "sewer") == expected
    assert shares(posted, JANUARY, "surcharge") == [(200, (10, 40))]


def test_each_line_is_labelled_by_what_split_it():
    utility = with_surcharge(8, 10.02, posted=[POSTING])
    shown = statement(utility, priced(utility, JANUARY).require(), TODAY)
    assert [line.label for group in shown.groups for line in group.lines] == [
        "Surcharge (1/11/2024 – 1/20/2024)",
        "Sewer (rates of January 1, 2023)",
        "Sewer (rates of January 1, 2024)",
    ]


def test_new_rates_do_not_split_a_line_whose_price_they_keep():
    assert shares(with_surcharge(8, 10.02, 10.02), JANUARY, "sewer") == [(200, (10, 40)), (752, (30, 40))]


def test_a_season_does_not_split_a_line_that_it_leaves_alone():
    rates = town(
        "key: base, label: Base",
        "key: dry, label: Dry, applies: {season: dry}, rates: 30",
        questions=[SEASON],
        schedules=[
            "effective_from: 2023-01-01, rates: {base: 8}",
            "effective_from: 2024-05-06, rates: {base: 10.02}",
        ],
    )
    # 10.02 x 20/40 = 5.01. Cut at May 16 it would be 2.51 twice.
    assert shares(rates, "start=2024-04-16&end=2024-05-26", "base") == [(400, (20, 40)), (501, (20, 40))]
