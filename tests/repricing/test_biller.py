"""Bulk bills follow the calendar, and equal single bills however much is remembered."""

import csv
import io
import random
from dataclasses import replace
from datetime import date, timedelta

import pytest
from tariffs.repricing.columns import Headings

from tariffs.engine.errors import Refusal
from tariffs.engine.estimate import estimate
from tariffs.engine.numbers import amount
from tariffs.engine.tariff import DATES
from tariffs.repricing import Rates
from tariffs.repricing.biller import Biller
from tariffs.repricing.outcomes import Pricer
from tests.helpers import OTHERS, county, from_yaml, other
from tests.repricing.test_batch import DAY, TOWN, run, totals


def test_boston_counts_each_rows_own_days():
    rates = Rates(other("boston"), date(2017, 6, 1))
    dated = "Read from,Read to,Usage\n1/1/2017,2/1/2017,746\n3/1/2015,4/1/2015,2487\n"
    assert totals(dated, rates) == totals("Days,Usage\n31,746\n31,2487\n", rates) == ["89.32", "308.47"]
    assert any("usual length" in note for note in run("Usage\n746\n", rates)[1].notes)


def test_seattles_seasons_go_by_each_rows_dates():
    rows = ["1/1/2023,3/1/2023,20,8", "6/1/2023,8/1/2023,20,8", "9/6/2023,9/26/2023,20,8"]
    content = "start,end,usage,winter_average\n" + "\n".join(rows)
    assert totals(content, Rates(other("seattle"), DAY)) == [
        "520.40",  # 39.20 + 20 x 5.76 + 20 x 18.30
        "318.00",  # 39.20 + 10 x 5.92 + 10 x 7.32 + 8 x 18.30
        "309.40",  # 39.20 + half of 132.40 + half of 115.20 + 8 x 18.30
    ]


def test_contra_costas_drought_is_that_of_the_day_chosen_unless_a_row_says():
    sides = [Rates(other("contra-costa"), date(2022, month, 1)) for month in (3, 8)]
    rows, _report = run("usage,drought\n21,\n21,none\n", *sides)
    assert [row[2:4] for row in rows[1:]] == [["112.56", "129.15"], ["112.56", "112.56"]]
    assert any("August 1, 2022: In force" in note for note in run("usage\n21\n", *sides)[1].notes)


@pytest.mark.parametrize("rounding", ["line", "charge", "service"])
@pytest.mark.parametrize("slug", ["caroline-va", *sorted(path.stem for path in OTHERS.glob("*.yaml"))])
def test_rows_that_share_pieces_get_the_single_bills_total(slug, rounding):
    chance, utility = random.Random(slug), county(slug) if slug == "caroline-va" else other(slug)
    schedule = replace(utility.schedules[-1], rounding=rounding)
    rates = Rates(replace(utility, schedules=(schedule,), posted=()), schedule.effective_from)

    def answer(question):
        if question.is_choice:
            return chance.choice([*list(question.labels)[:2], "", "", ""])
        if question.kind == "volume":
            return chance.choice(["7", "31.3", "4217", *([] if question.key == "usage" else [""])])
        return chance.choice([question.example or question.default, "28"])

    accounts = []
    for _row in range(100):
        start = rates.day + timedelta(chance.randrange(0, 365, 40))
        dates = chance.choice([(start, start + timedelta(chance.choice([30, 61]))), ("", "")])
        answers = {key: answer(question) for key, question in rates.questions.items()}
        accounts.append(
            {"account": "A"} | answers | dict(zip(("start", "end"), map(str, dates), strict=True))
        )
    text = io.StringIO()
    csv.writer(text).writerows([accounts[0], *(account.values() for account in accounts)])
    rows, report = run(text.getvalue(), rates)
    bills = [estimate(rates.utility, account, rates.day).bill for account in accounts]
    assert [row[-2] for row in rows[1:]] == [amount(bill.cents) if bill else "" for bill in bills]
    assert report.errors < 60


def test_a_choice_left_blank_is_not_confused_with_its_default():
    text = TOWN.format(base="if(given(class), 1, 2)", price=0, unit="gal")
    assert totals("class,usage\nhome,0\n,0\n", Rates(from_yaml(text), DAY)) == ["21.00", "22.00"]


@pytest.mark.parametrize(
    ("base", "expected"),
    [
        ("if(month >= 6, 2, 1)", ["21.00", "22.00", "22.00"]),
        ("if(7 <= month, 2, 1)", ["21.00", "21.00", "22.00"]),
        ("if(month >= 6, month, 1)", ["21.00", "26.00", "27.00"]),
    ],
)
def test_months_share_a_price_only_where_the_formula_cannot_tell_them_apart(base, expected):
    rates = Rates(from_yaml(TOWN.format(base=base, price=0, unit="gal")), DAY)
    assert totals("date,usage\n2024-05,0\n2024-06,0\n2024-07,0\n", rates) == expected


def test_one_row_can_be_priced_alone():
    rates = Rates(county("caroline-va"), DAY)
    biller = Biller(rates, ["usage"])
    assert biller.price((("meter", "5/8"),), {"usage": "4200"}, "gal", 1).cents == 8869
    with pytest.raises(Refusal, match="“7/9”"):
        biller.price((("meter", "7/9"),), {"usage": "4200"}, "gal", None)
    pricer = Pricer([rates], Headings(rates.questions, DATES).match(["usage", "date"]))
    assert pricer.outcome(("4200",), pricer.month(("1/5/2024",))).cells == ["88.69", ""]
