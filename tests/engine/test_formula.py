import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.errors import Unreadable
from tariffs.review.errors.schedule import errors as schedule_errors
from tests.helpers import from_yaml, priced, total

TEMPLATE = """
slug: test
name: Test
period: month
unit: gal
source: A test
questions:
  - {key: class, label: Class, default: home, choices: [home, shop]}
  - {key: usage, label: Usage, kind: volume, example: 1000}
charges:
  - {key: base, label: Base, rates: "10.00"}
  - {key: extra, label: Extra, quantity: %s, rates: "1.00"}
schedules:
  - effective_from: 2020-01-01
"""


def utility(source):
    return from_yaml(TEMPLATE % json.dumps(source))


def errors(source):
    return [str(error) for error in schedule_errors(utility(source).schedules[0])]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("0.1 + 0.2", "10.30"),
        ("=MIN(usage, 1.25 * 4)", "15.00"),
        ("ceil(usage / 1000)", "12.00"),
        ("usage * 90%", "1360.00"),
        ('if(class = "shop", 1, 2)', "12.00"),
        ("base * 5%", "10.50"),
        ('subtotal("water") / 3', "13.33"),
        ("2 - 3 * 4 / 6", "10.00"),
        ("-usage / 100", "-5.00"),
        ("-10", "0.00"),
        ("round(2.5)", "13.00"),
        ("round(2.45, 1)", "12.50"),
        ("round(usage, -3)", "2010.00"),
        ("round(usage - 251, -2)", "1210.00"),
        ("round_even(2.5)", "12.00"),
        ("floor(usage / 1000) + mod(usage, 400)", "311.00"),
        ("if(usage < 1 or not usage < 2, 1, 2)", "11.00"),
        ("if(not usage < 1 and usage < 2, 1, 2)", "12.00"),
    ],
)
def test_formulas_are_exact(source, expected):
    assert errors(source) == []
    assert total(utility(source), "usage=1500") == expected


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("usge", "You can use: class, usage, base"),
        ("class + 1", "a number is needed"),
        ('if(class = "farm", 1, 2)', "home, shop"),
        ("open(1)", "no function"),
        ("__import__('os').system('true')", ""),
        ("extra + 1", "depend on each other"),
        ("min(1)", "cannot take 1 values"),
        ("given(1)", "starts with a name"),
        ("rate(base, 1)", "Write rate(charge)"),
        ('rate(base, class > "home")', "Write rate(charge)"),
        ("round(1, 10)", "from -9 to 9"),
        ("round(1, -10)", "from -9 to 9"),
        (" * ".join(["9999999999"] * 32), "too large"),
        ("1 / 0", "divides by zero"),
        ("(" * 200 + "1" + ")" * 200, "deep"),
        ("1+" * 2000 + "1", "long"),
    ],
)
def test_a_wrong_formula_is_an_error_with_its_place(source, cause):
    (error,) = errors(source)
    assert error.startswith("Water: Extra")
    assert cause in error


WORDS = [
    "usage",
    "base",
    "class",
    "1",
    "0",
    ".5",
    "9" * 30,
    '"home"',
    "min(",
    "if(",
    "round(",
    "rate(",
    "given(",
    "subtotal(",
    "date(",
    "mod(",
    *"()+-*/,=<>%^",
    " and ",
    " ",
]


@given(
    st.lists(st.sampled_from(WORDS), min_size=1, max_size=12).map("".join)
    | st.text(st.characters(codec="ascii"), max_size=30)
)
def test_any_formula_is_refused_or_prices(source):
    try:
        rates = utility(source)
    except Unreadable:
        return
    if not schedule_errors(rates.schedules[0]):
        result = priced(rates, "usage=1500")
        assert bool(result.bill) != bool(result.problems)
