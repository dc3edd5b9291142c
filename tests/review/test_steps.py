"""What holds for a schedule holds for each step of a proposal, and is said once."""

from dataclasses import replace

import pytest

from tariffs.engine.tariff import SERVICES, Row, Tier
from tariffs.engine.utility import Utility
from tariffs.review.steps import step_errors, step_warnings
from tests.helpers import county

from .edits import a_year_on, codes, made_up, with_charge


def five_steps(current, by_service=5, by_charge=None):
    steps = [current]
    for _year in range(5):
        steps.append(a_year_on(steps[-1], by_service, by_charge))
    return steps[1:]


def checked(current, steps):
    utility = Utility("town", "Town", (current,))
    errors = step_errors(utility, steps)
    return [*errors, *step_warnings(utility, steps, current.effective_from, errors)]


def volusia():
    return replace(county("volusia-fl").schedules[-1], effective_to=None)


def test_five_plain_rises_draw_nothing():
    assert checked(volusia(), five_steps(volusia())) == []


def test_a_step_that_falls_back_to_todays_prices():
    steps = five_steps(volusia())[:3]
    steps[2] = replace(steps[2], load=volusia().load)
    (warning,) = checked(volusia(), steps)
    assert (warning.code, warning.step, warning.place) == ("bills-fall", 3, "Step 3, Bills")
    assert "the bill goes from $79.54 to $72.14." in warning.details[0]


def test_a_step_in_which_only_sewer_falls_back():
    steps = five_steps(volusia())[:3]
    today = volusia().book.charge
    for key in today:
        if today[key].service == "sewer":
            steps[2] = with_charge(steps[2], key, rows=today[key].rows)
    (warning,) = checked(volusia(), steps)
    assert (warning.code, warning.step) == ("bills-fall", 3)
    assert "Sewer goes from" in str(warning)
    assert "Water goes from" not in str(warning)


def test_a_warning_in_every_step_is_accepted_once_and_shows_every_steps_figures():
    steps = five_steps(volusia(), dict.fromkeys(SERVICES, 5) | {"sewer": 15})
    (warning,) = checked(volusia(), steps)
    assert (warning.code, warning.place) == ("services-differ", "Steps 1 to 5, Schedule")


def test_a_price_left_behind_in_every_step_is_one_warning():
    fees = [f"key: fee{number}, label: Fee {number}, rates: {number}0" for number in (1, 2, 3)]
    current = made_up(*fees)
    (warning,) = checked(current, five_steps(current, 10, {"fee1": 1}))
    assert (warning.place, warning.step, warning.charge) == ("Steps 1 to 5, Water: Fee 1", 1, "fee1")
    assert len(warning.details) == 5
    assert warning.details[1].startswith("Step 2: price goes from 10.10 to 10.20")


@pytest.mark.parametrize(
    ("wrong", "place"),
    [
        ([1, 2, 3, 4, 5], "Steps 1 to 5"),
        ([2, 3], "Steps 2 and 3"),
        ([1, 3, 5], "Steps 1, 3 and 5"),
        ([4], "Step 4"),
    ],
)
def test_an_error_in_several_steps_is_one_error(wrong, place):
    steps = five_steps(made_up())
    rows = (Row((), (Tier("9000", "4"), Tier("3000", "5"), Tier("", "6"))),)
    for number in wrong:
        steps[number - 1] = with_charge(steps[number - 1], "water", method="graduated", rows=rows)
    (error,) = step_errors(Utility("town", "Town", (made_up(),)), steps)
    assert (error.code, error.place) == ("tiers-out-of-order", f"{place}, Water: Usage")


def test_an_error_hides_its_charges_warnings_in_every_step_that_has_it():
    rows = (Row((), (Tier("9000", "400"), Tier("3000", "500"), Tier("", "600"))),)
    steps = [with_charge(step, "water", method="graduated", rows=rows) for step in five_steps(made_up(), 0)]
    assert [each.code for each in checked(made_up(), steps)] == ["tiers-out-of-order"]


@pytest.mark.parametrize(
    "charges",
    [
        ["key: off, label: Rebate, service: other, rates: -150, applies: {class: shop}"],
        ["key: tax, label: Tax, quantity: subtotal(), per: '%', rates: 5", "key: b, label: B, rates: 1"],
        ['key: b, label: B, rates: "class | price\\nhome | 1\\nshop | 2", applies: {class: home}'],
    ],
)
def test_every_step_is_checked_as_a_schedule_is(charges):
    steps = five_steps(made_up(*charges))
    (code,) = set(codes(made_up(), steps[0])) - {"charge-added", "bills-fall"}
    assert [each.code for each in checked(made_up(), steps)].count(code) == 1
