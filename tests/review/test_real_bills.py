from dataclasses import replace

import pytest

from tariffs.analysis.real_bills import matching_count
from tariffs.engine.tariff import RealBill
from tariffs.review.real_bills import real_bill_errors, real_bill_warnings
from tests.engine.towns import town
from tests.helpers import other

from .edits import said

SANTA_ROSA = {"usage": "23000", "sewer_cap": "4400", "start": "6/3/2024", "end": "7/3/2024"}


def with_bills(utility, *bills, index=-1, **heading):
    schedule = utility.schedules[index]
    book = replace(schedule.book, real_bills=tuple(RealBill(*bill) for bill in bills))
    return utility, replace(schedule, load=lambda: book, **heading)


@pytest.mark.parametrize(
    ("total", "errors", "warnings", "count"),
    [("89.32", 0, 0, 1), ("$89.34", 0, 1, 0), ("89.30", 0, 1, 0), ("89.35", 1, 0, 0), ("lots", 1, 0, 0)],
)
def test_how_near_a_bill_must_be(total, errors, warnings, count):
    utility, schedule = with_bills(other("boston"), ({"usage": "746", "days": "31"}, total))
    assert len(real_bill_errors(utility, schedule)) == errors
    assert said(real_bill_warnings(utility, None, schedule)).count("It prints") == warnings
    assert matching_count(utility, schedule) == count


def test_one_bill_spelled_twice_counts_once():
    bills = [({"usage": usage, "days": "31"}, "89.32") for usage in ("746", "7.46 CCF")]
    assert (
        matching_count(*with_bills(other("boston"), *bills, ({"usage": "2487", "days": "31"}, "308.47"))) == 2
    )


def test_a_bill_can_rest_on_a_posted_rate():
    bill = {"usage": "21", "start": "5/30/2022", "end": "7/29/2022"}, "120.30"
    utility, schedule = with_bills(other("contra-costa"), bill)
    assert real_bill_errors(utility, schedule) == []
    assert "prints $120.30" in said(real_bill_errors(replace(utility, posted=()), schedule))


def test_the_setting_that_would_make_it_match_is_named():
    assert real_bill_errors(*with_bills(other("santa-rosa"), (SANTA_ROSA, "168.39"))) == []
    found = real_bill_errors(*with_bills(other("santa-rosa"), (SANTA_ROSA, "168.39"), crossing="days"))
    assert "“The day of the latest meter reading prices the whole bill”" in said(found)


def test_a_bill_that_another_schedule_prices_proves_nothing():
    rates = with_bills(other("santa-rosa"), (SANTA_ROSA, "168.39"), index=0)
    assert "belong to the rates of July 1, 2024" in said(real_bill_errors(*rates))
    assert matching_count(*rates) == 0


@pytest.mark.parametrize(("answer", "words"), [({"dayz": "31"}, "“dayz”"), ({"days": "many"}, "“many”")])
def test_an_unknown_answer_is_an_error(answer, words):
    assert words in said(
        real_bill_errors(*with_bills(other("boston"), ({"usage": "746", **answer}, "89.32")))
    )


@pytest.mark.parametrize(("total", "count"), [("10", 1), ("15", 1), ("12", 0)])
def test_a_total_may_include_what_is_known_to_be_left_out(total, count):
    rates = town("key: base, label: Base, rates: 10", notices=["code: not-included, text: A fee, amount: 5"])
    assert matching_count(*with_bills(rates, ({}, total))) == count


def test_only_a_first_schedule_is_asked_for_real_bills():
    utility = other("santa-rosa")
    first, second = utility.schedules
    assert "No real bill" in said(real_bill_warnings(utility, None, first))
    assert list(real_bill_warnings(utility, first, second)) == []


def test_new_rates_that_spoil_an_earlier_proof_need_a_tick():
    # 4.4 x 6.36 + 18.6 x 7.20, before the rates of July were entered
    utility, first = with_bills(other("santa-rosa"), (SANTA_ROSA, "161.90"), index=0)
    found = real_bill_warnings(replace(utility, schedules=(first,)), first, utility.schedules[1])
    assert "would no longer match" in said(found)


def test_prices_that_no_bill_pays_share_one_warning():
    rates = town(
        "key: a, label: Use, quantity: usage, per: kgal, method: graduated, rates: 0 | 1000 | 2 | 5000 | 30",
        'key: b, label: Base, minimum: 5, rates: "class | price\\nhome | 10\\nshop | 20"',
    )
    utility, schedule = with_bills(rates, ({"usage": "3000"}, "14"))
    (finding,) = real_bill_warnings(utility, None, schedule)
    assert finding.details == (
        "Water: Use: $30.00 per 1,000 gallons (tier 3).",
        "Water: Base: $20.00 (shop); the minimum of $5.00.",
    )
    assert list(real_bill_warnings(utility, schedule, schedule)) == []
