from datetime import date

from tariffs.analysis.comparison import compared_bill
from tariffs.analysis.usual_account import usual_answers
from tariffs.review.typical_bills import usual_estimate
from tariffs.web.visit import examples_of
from tests.engine.towns import town

QUESTIONS = [
    "key: mean, label: Winter average, kind: volume, example: 3000",
    "key: zone, label: Zone, example: hill, choices: [flat, hill]",
    "key: supply, label: Supply, kind: money, posted: yes, example: 1",
]
RATES = town(
    'key: base, label: Base, rates: "zone | price\\nflat | 10\\nhill | 30"',
    "key: sewer, label: Sewer, quantity: mean, per: kgal, rates: 2",
    "key: extra, label: Supply, rates: supply, applies: {class: [shop, home], zone: [flat, hill]}",
    "key: trade, label: Trade, rates: 5, applies: {class: shop}",
    questions=QUESTIONS,
    posted=["question: supply, value: 7, first_day: 2020-02-01, last_day: 2020-02-28, source: A memo"],
)
(SCHEDULE,) = RATES.schedules


def test_the_form_and_the_checks_start_from_one_account():
    assert usual_answers(SCHEDULE) == {"mean": "3000 gal", "zone": "hill"}
    assert examples_of(SCHEDULE, "kgal") == {"mean": "3", "zone": "hill"}
    # 30 on the hill + 3 x 2 + the typical supply rate of 1, since nothing is posted to a draft
    assert usual_estimate(SCHEDULE).require().cents == 3700


def test_a_comparison_uses_what_is_posted_and_not_its_example():
    assert compared_bill(RATES, {}, 4000, date(2020, 2, 10)).result.require().cents == 4300


def test_the_usual_account_among_those_that_pay_a_charge():
    charges = SCHEDULE.book.charge
    assert usual_answers(SCHEDULE, paying=charges["trade"])["class"] == "shop"
    answers = usual_answers(SCHEDULE, paying=charges["extra"])
    assert (answers["class"], answers["zone"]) == ("home", "hill")
