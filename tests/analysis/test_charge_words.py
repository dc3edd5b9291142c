import re

import pytest

from tariffs.analysis.charge_words import ChargeWords
from tariffs.analysis.schedule_words import choice_name
from tariffs.drafting.charges.wording import season_question
from tariffs.engine.formula import FUNCTIONS
from tests.helpers import OTHERS, SLUGS, county, from_yaml, other

TOWN = """
format: 2
slug: town
name: Town
period: month
unit: gal
source: Ordinance
questions:
  - {key: usage, label: Water used, kind: volume, example: 5000}
  - {key: homes, label: Homes, kind: number, default: 1}
  - {key: meter, label: Meter size, kind: size, choices: [5/8, 1]}
  - {key: area, label: Area, choices: [{value: in, label: Inside}, {value: out, label: Outside}]}
charges:
  - {key: allowed, label: Allowance, occasion: working, quantity: homes, per: home, rates: 2000}
  - {key: least, label: Least charge, occasion: working, rates: 9}
  - {key: base, label: Base charge, rates: 10, applies: {area: out}, condition: usage > 0}
  - {key: water, label: Usage, quantity: usage, per: kgal, method: all-units, minimum: least,
     rates: 2 | allowed | 3}
  - {key: extra, label: Extra, quantity: usage, per: kgal, method: graduated, limits_times: homes,
     rates: 0 | 3000 | 1}
schedules:
  - effective_from: 2024-01-01
"""
SCHEDULE = from_yaml(TOWN).schedules[0]
CHARGE = SCHEDULE.book.charge

SAID = [
    ("usage * 90%", "volume", "90% of “Water used”"),
    (
        "min(usage, 14000 * homes)",
        "volume",
        "“Water used” or 14,000 gallons times “Homes”, whichever is less",
    ),
    ("max(base, 5)", "money", "“Base charge” or $5.00, whichever is more"),
    ("ceil(usage / 1000) * 1000", "volume", "“Water used”, rounded up to the next 1,000 gallons"),
    ("floor(homes / 2)", "number", "“Homes” divided by 2, rounded down to a whole number"),
    ("round(base / 3, 2)", "money", "“Base charge” divided by 3, rounded to the nearest $0.01"),
    ("round_even(homes * (1 / 748))", "number", "“Homes” divided by 748, rounded to a whole number"),
    ("homes - (2 - homes)", "number", "“Homes” minus (2 minus “Homes”)"),
    ("(homes + 1) * -homes", "number", "(“Homes” plus 1) times (minus “Homes”)"),
    ("mod(homes, 2)", "number", "what is left over when “Homes” is divided by 2"),
    ("month >= 10 or month <= 4", "", "the bill is for October to April"),
    ("month > 3 and homes > 1 and month < 6", "", "the bill is for April to May and “Homes” is more than 1"),
    ("bill_date < date(2025, 7, 1)", "", "the bill's date is before July 1, 2025"),
    ("inches(meter) >= 2", "", "“Meter size” in inches is 2 or more"),
    ("not given(homes)", "", "there is no figure for “Homes”"),
    ('if(area = "in", 1, 2)', "money", "if “Area” is “Inside”, then $1.00; otherwise $2.00"),
    ('rate(base, meter = "1")', "money", 'the price of “Base charge”, with “Meter size” taken as 1"'),
    ('subtotal("water")', "money", "the total of the water charges before it"),
]


@pytest.mark.parametrize(("source", "kind", "expected"), SAID)
def test_a_formula_in_words(source, kind, expected):
    assert ChargeWords(SCHEDULE).formula(source, kind) == expected


def test_every_function_has_words():
    assert set(FUNCTIONS) <= {word for source, *_rest in SAID for word in re.findall(r"\w+", source)}


def test_an_accounts_choices_leave_out_the_other_branches():
    words = ChargeWords(SCHEDULE, {"area": "in"})
    assert words.formula('min(usage, 9000 * if(area = "out", homes, 1))', "volume") == (
        "“Water used” or 9,000 gallons, whichever is less"
    )


def test_a_working_figure_counts_what_it_is_used_as():
    words = ChargeWords(SCHEDULE)
    assert words.price(CHARGE["allowed"]) == "2,000 gallons per home"
    assert words.price(CHARGE["least"]) == "$9.00"


def test_price_payers_and_rules():
    words = ChargeWords(SCHEDULE)
    assert words.price(CHARGE["water"]) == "$2.00 to $3.00 per 1,000 gallons, in 2 tiers"
    assert words.who_pays(CHARGE["water"]) == "Everyone."
    assert words.who_pays(CHARGE["base"]) == "Area: Outside. Only when “Water used” is more than 0 gallons."
    assert words.how_applied(CHARGE["water"]) == [
        "The tier that your total falls in sets one price for all of it.",
        "At least: “Least charge” ($9.00).",
    ]


def test_an_allowance_for_each_home():
    words, tiers = ChargeWords(SCHEDULE), CHARGE["extra"].rows[0].tiers
    assert words.tier(CHARGE["extra"], tiers, 0) == "first 3,000 gallons for each of your “Homes”"
    assert words.tier_price(CHARGE["extra"], tiers, 0).text == "Included"


def test_a_drafts_broken_formula_is_repeated_as_typed():
    assert ChargeWords(SCHEDULE).formula("usage *") == "“usage *”"


@pytest.mark.parametrize("slug", [*SLUGS, *sorted(path.stem for path in OTHERS.glob("*.yaml"))])
def test_no_charge_is_told_with_a_name_or_a_sign(slug):
    schedule = (county(slug) if slug in SLUGS else other(slug)).schedules[-1]
    words = ChargeWords(schedule)
    for charge in schedule.book.charges:
        text = " ".join([words.price(charge), words.who_pays(charge), *words.how_applied(charge)])
        assert text
        assert not re.search(r"[_*<>=]|\w\(", text), text


def test_a_cap_for_part_of_the_year():
    schedule = other("seattle").schedules[0]
    assert ChargeWords(schedule).how_applied(schedule.book.charges[-1]) == [
        "May 1 to October 31: you pay for the water you use, up to “Winter average”.",
        "Otherwise, or without that figure, you pay for all the water you use.",
    ]
    schedule = county("caroline-va").schedules[0]
    first, _rest = ChargeWords(schedule, {"class": "residential"}).how_applied(
        schedule.book.charge["sewer_volume"]
    )
    assert first.startswith("April to September: you pay for the water you use, up to 125% of “Average")


def test_a_season_named_by_its_days_says_them_once():
    question = season_question("season", "Season", {(5, 2): "May 2 to October 30", (10, 31): "Winter"})
    names = [choice_name(question, value) for value in question.labels]
    assert names == ["May 2 to October 30", "Winter (October 31 to May 1)"]
