"""Caroline bills by the month, and its rates use dates. Harford bills by the quarter, and its do not."""

import pytest

from tariffs.repricing import Corrections, Rates
from tests.formats.accounts.test_survey import FILES
from tests.helpers import county
from tests.repricing.test_batch import DAY, run

MONTHLY, QUARTERLY = "caroline-va", "harford-md"


def report_of(slug, lines, **corrections):
    rates = Rates(county(slug), DAY)
    return run(lines.replace("|", "\n"), rates, corrections=Corrections(**corrections))[1]


def test_the_sample_file_is_warned_of_by_its_days():
    [warning] = report_of(MONTHLY, (FILES / "accounts-days.csv").read_text()).warnings
    assert "cover about 91 days each, but these rates are for a bill a month: 2, 3, 4." in warning


MONTHS = [
    "Acct,Days of service,Usage|1,31,4000",
    "Acct,# Days,Usage|1,31 days,4000",
    "Acct,BILLDAYS,Usage|1,31,4000",
    "Acct,From,To,Usage|1,1/1/2024,2/1/2024,4000",
    "Acct,Service Start,Service End,Usage|1,15/1/2024,15/2/2024,4000",
    "Acct,Period start,Period end,Usage|1,45292,45323,4000",
    "Acct,Previous Read Date,Read Date,Usage|1,2024-01-05,2024-02-05,4000",
    "Acct,Prior Read Date,Current Read Date,Days,Usage|1,2024-01-05,2024-02-05,,4000",
    "Acct,Billing period,Usage|1,1/1/2024 - 2/1/2024,4000",
    "Acct,Bill date,Usage|1,7/9/2024,4000|1,8/9/2024,4000|2,7/9/2024,4000",
    "Customer name,Bill month,Usage|Jo,202407,4000|Jo,202408,4000",
    "Acct,Year,Month,Usage|1,2024,Jul,4000|1,2024,Aug,4000",
    "Date,Usage|7/9/2024,4000|8/9/2024,4000|9/9/2024,4000",
    # An account's next bill comes thousands of rows later.
    "Acct,Date,Usage|"
    + "".join(f"{number},2024-07-09,4000|" for number in range(2500))
    + "".join(f"{number},2024-08-09,4000|" for number in range(2500)),
]
QUARTERS = [
    "Acct,Billing days,Usage|1,91,9000",
    "Acct,Months billed,Usage|1,3,9000",
    "Acct,Billing frequency,Usage|1,Quarterly,9000",
    "Acct,Quarterly usage|1,9000",
    "Acct,From,To,Usage|1,1/1/2024,4/1/2024,9000",
    "Acct,Read date,Usage|1,1/5/2024,9000|1,4/5/2024,9000|1,7/5/2024,9000",
    "Acct,Quarter,Usage|1,2024 Q1,9000|1,2024 Q2,9000",
]


@pytest.mark.parametrize("lines", MONTHS, ids=range(len(MONTHS)))
def test_months_are_warned_of_only_under_quarterly_rates(lines):
    [warning] = report_of(QUARTERLY, lines).warnings_about_bills
    assert "about 31 days each, but these rates are for a bill a quarter" in warning
    assert report_of(MONTHLY, lines).warnings_about_bills == []


@pytest.mark.parametrize("lines", QUARTERS, ids=range(len(QUARTERS)))
def test_quarters_are_warned_of_only_under_monthly_rates(lines):
    [warning] = report_of(MONTHLY, lines).warnings_about_bills
    assert "about 91 days each, but these rates are for a bill a month" in warning
    assert report_of(QUARTERLY, lines).warnings_about_bills == []


def test_some_accounts_on_another_cycle_are_named_wherever_they_are():
    lines = "Acct,Days,Usage|" + "1,91,9000|" * 2100 + "2,30,4000|" * 300
    [warning] = report_of(QUARTERLY, lines).warnings_about_bills
    assert "about 30 days each" in warning
    assert "2102, 2103" in warning
    assert "and 280 more" in warning


def test_an_account_that_is_billed_more_often_than_the_rest_is_named():
    quarterly = "".join(f"{name},1/9/2024,9000|{name},4/9/2024,9100|" for name in "ABC")
    lines = f"Acct,Date,Usage|{quarterly}D,1/9/2024,4000|D,2/9/2024,4100"
    [warning] = report_of(QUARTERLY, lines).warnings
    assert "about 31 days each" in warning
    assert warning.endswith("“D”.")


def test_a_final_bill_is_only_a_note():
    report = report_of(MONTHLY, "Acct,Days,Usage|1,30,4000|2,9,1000|3,33,4000")
    assert report.warnings == []
    assert "about 9 days each, but these rates are for a bill a month: 3." in report.notes[-1]


@pytest.mark.parametrize(
    "lines",
    [
        "Acct,Days past due,Bill day,Cycle,Usage|1,90,5,1,4000|1,90,5,2,4100",
        "Acct,Install date,Due date,Usage|1,1/1/2024,4/1/2024,4000",
        "Acct,Start date,Bill date,Usage|1,1/1/2019,4/1/2024,4000",
        "Acct,Date,Usage|1,1/15/2024,4000|1,7/15/2024,9000",
        "Date,Usage|7/1/2024,4000|7/2/2024,4100|7/3/2024,4200",
        "Route,Date,Usage|A,7/1/2024,4000|A,7/2/2024,4100|A,7/3/2024,4200",
        "Acct,Date,Usage|1,7/1/2024,4000|1,7/9/2024,900|2,7/1/2024,4000|3,7/2/2024,4000",
        "Acct,Days,Usage|1,30,4000|2,inf,4000|3,,4000|Total,91,12000",
    ],
    ids=range(8),
)
def test_what_is_not_a_rows_length_draws_no_warning(lines):
    assert report_of(MONTHLY, lines).warnings_about_bills == []


def test_a_column_of_days_that_someone_has_set_aside_draws_no_warning():
    assert report_of(MONTHLY, "Acct,Days,Usage|1,91,9000", columns={"Days": ""}).warnings == []
