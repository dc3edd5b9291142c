from datetime import date

import pytest

from tariffs.engine.plan import plan_for
from tests.helpers import TODAY

from .towns import town


def separable(utility):
    """Each set as the labels of its charges and the texts of its notices."""
    (planned,) = plan_for(utility, {}, TODAY).parts
    return [[getattr(rule, "label", None) or rule.text for rule in rules] for rules in planned.separable()]


def rounded_by(rounding, *more_charges):
    return town(
        "key: base, label: Base, rates: 1.005",
        "key: sewer, label: Sewer, service: sewer, rates: 3.005",
        "key: meter, label: Meter, rates: 2.005",
        *more_charges,
        schedules=[f"effective_from: 2020-01-15, rounding: {rounding}"],
        notices=["code: hint, text: One.", "code: hint, text: Two."],
    )


def test_charges_that_are_rounded_together_are_priced_together():
    # Water is 1.005 + 2.005 = 3.01. Priced apart, it would be 1.01 + 2.01 = 3.02.
    assert separable(rounded_by("service")) == [["Base", "Meter"], ["Sewer"], ["One."], ["Two."]]


@pytest.mark.parametrize("rounding", ["line", "charge"])
def test_charges_that_are_rounded_apart_can_be_priced_apart(rounding):
    assert separable(rounded_by(rounding)) == [["Base"], ["Sewer"], ["Meter"], ["One."], ["Two."]]


def test_a_charge_on_the_subtotal_keeps_the_whole_bill_together():
    rates = rounded_by("line", "key: tax, label: Tax, quantity: subtotal(), rates: 0.05")
    assert separable(rates) == [["Base", "Sewer", "Meter", "Tax", "One.", "Two."]]


# From May 1 to May 31, the rates change on the 6th, a drought begins on the 11th and summer on the 16th.
CHANGING = town(
    "key: base, label: Base, rates: 10",
    questions=[
        "key: season, label: Season, choices: [{value: wet, starts: Nov 1}, {value: dry, starts: May 16}]",
        "key: drought, label: Drought, default: none, posted: yes, choices: [none, declared]",
    ],
    schedules=["effective_from: 2023-01-01", "effective_from: 2024-05-06"],
    posted=["question: drought, value: declared, first_day: 2024-05-11, last_day: 2024-06-30, source: Law"],
)
LATER_RATES = CHANGING.schedules[-1]


def parts_in_may(**fixed):
    """Each part's first day of the month, its length, and whether it has the drought."""
    plan = plan_for(CHANGING, {"start": "2024-05-01", "end": "2024-05-31"}, TODAY, **fixed)
    return [(each.part.first_day.day, each.part.days, bool(each.part.posted)) for each in plan.parts]


def test_only_a_season_cuts_a_period_whose_schedule_and_postings_are_fixed():
    assert parts_in_may(under=LATER_RATES, as_of=date(2024, 6, 1)) == [(1, 15, True), (16, 15, True)]


@pytest.mark.parametrize("under", [None, LATER_RATES], ids=["its own rates", "one schedule"])
def test_a_posting_counts_for_its_own_days(under):
    assert parts_in_may(under=under) == [(1, 5, False), (6, 5, False), (11, 5, True), (16, 15, True)]


def test_new_rates_still_cut_a_period_whose_postings_are_fixed():
    assert parts_in_may(as_of=date(2024, 7, 1)) == [
        (1, 5, False),
        (6, 5, False),
        (11, 5, False),
        (16, 15, False),
    ]
