import pytest

from tariffs.review.errors.charges import charge_errors
from tests.engine.towns import town

QUESTIONS = [
    "key: people, label: People, kind: number, default: 1, maximum: 20",
    "key: season, label: Season, choices: [{value: dry, starts: May 16}, {value: wet, starts: October 1}]",
]


def reasons(settings):
    (schedule,) = town(f"key: a, label: A, rates: 4, {settings}", questions=QUESTIONS).schedules
    return charge_errors(schedule.book.charge["a"], schedule)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("condition: month >= 10 and month <= 4", "month >= 10 or month <= 4"),
        ("condition: month = 13", "never apply"),
        ("condition: usage > 5000 and 3000 >= usage", "never apply"),
        ("condition: people > 20", "never apply"),
        ("condition: not (month > 3 or month < 9)", "never apply"),
        ("condition: given(people) and not given(people)", "never apply"),
        ('condition: class = "home" and class = "shop"', "never apply"),
        ('condition: class = "home", applies: {class: shop}', "no account fits"),
        ("condition: month = 1, applies: {season: dry}", "no account fits"),
        ("applies: {class: []}", "no account fits"),
        ("condition: 'bill_date > date(2024, 1, 1) and bill_date < date(2023, 1, 1)'", "never apply"),
        ("quantity: 'if(month >= 10 and month <= 4, usage, 0)', per: kgal", "Part of this charge"),
        ("per: 1000 gallons", "just 1 gallon"),
        ("quantity: usage, per: 1000 galons", "“1000 galons” is not"),
        ("quantity: 'min(usage * 90%, 9000)', per: unit", "each gallon"),
    ],
)
def test_one_reason_is_given(settings, words):
    (reason,) = reasons(settings)
    assert words in reason


@pytest.mark.parametrize(
    "settings",
    [
        "condition: month >= 10 or month <= 4",
        "condition: usage > 3000 and usage < 3001",
        "condition: usage > people and usage * 2 < 9",
        "condition: month = 5, applies: {season: wet}",
        "condition: 'bill_date < date(2010, 1, 1)'",
        "quantity: usage / 6000, per: ERU",
        "quantity: 3000, per: kgal",
        "quantity: usage, per: 100 cu. ft.",
        "quantity: usge +, per: unit",
    ],
)
def test_what_can_be_right_is_not_refused(settings):
    assert reasons(settings) == []
