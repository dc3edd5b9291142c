"""Bills that fall, go below zero, or jump."""

from dataclasses import replace

import pytest

from tariffs.drafting.rises import has_figures
from tariffs.engine.bill import follows_its_service
from tariffs.engine.tariff import SERVICES, Row, Tier
from tariffs.review.warnings.schedule import separate_warnings, warnings
from tests.helpers import OTHERS, SLUGS, county, other

from .edits import a_year_on, codes, made_up, with_charge

SENIOR = "key: senior, label: Senior, default: 'no', choices: ['no', 'yes']"
DISCOUNT = "key: off, label: Senior discount, service: other, applies: {senior: 'yes'}, "


def priced_at(*prices):
    return (Row((), tuple(Tier("", price) for price in prices)),)


@pytest.mark.parametrize("slug", SLUGS)
@pytest.mark.parametrize("percent", [3, 8])
def test_an_ordinary_rise_draws_nothing(slug, percent):
    last = replace(county(slug).schedules[-1], effective_to=None)
    assert codes(last, a_year_on(last, percent)) == []


@pytest.mark.parametrize("slug", sorted(path.stem for path in OTHERS.glob("*.yaml")))
def test_nor_does_it_for_other_utilities(slug):
    last = replace(other(slug).schedules[-1], effective_to=None)
    assert codes(last, a_year_on(last, 5)) == []


@pytest.mark.parametrize("slug", SLUGS)
def test_no_bundled_schedule_draws_one_of_the_checks_for_a_wrong_public_rate(slug):
    watched = {"bills-fall", "bill-below-zero", "price-never-paid", "questions-alike", "total-skips-charge"}
    schedules = county(slug).schedules
    for before, after in zip((None, *schedules), schedules, strict=False):
        assert watched.isdisjoint(codes(before, after))


@pytest.mark.parametrize("slug", SLUGS)
def test_any_one_service_that_falls_back_is_named(slug):
    today = county(slug).schedules[-1]
    last = a_year_on(today, 10)
    rising = [charge for charge in today.book.charges if follows_its_service(charge) and has_figures(charge)]
    for service in {charge.service for charge in rising}:
        draft = a_year_on(a_year_on(today, 0), dict.fromkeys(SERVICES, 12) | {service: 0})
        (warning,) = warnings(last, draft)
        assert "Some fall" in str(warning), service
        assert SERVICES[service] in str(warning)


def test_a_fall_gives_its_figures():
    # 20 + 5 x 4, and then 19 + 5 x 3.80
    (warning,) = warnings(made_up(), a_year_on(made_up(), -5))
    assert warning.code == "bills-fall"
    assert warning.details[0] == "Usual account, 5,000 gallons: the bill goes from $40.00 to $38.00."


def test_a_percentage_off_that_grows_with_a_rise_is_no_fall():
    fee = "key: fee, label: State fee, service: other, rates: 30, rises: no"
    discount = DISCOUNT + "quantity: subtotal(), per: '%', rates: -10"
    last = made_up(fee, discount, questions=[SENIOR])
    assert codes(last, a_year_on(last, 5)) == []


def test_a_new_discount_is_no_fall():
    draft = a_year_on(made_up(DISCOUNT + "rates: -5", questions=[SENIOR]), 0)
    assert codes(made_up(), draft) == ["charge-added"]


def test_a_change_to_monthly_bills_is_no_fall():
    quarterly = with_charge(replace(made_up(), period="quarter"), "base", rows=priced_at("24"))
    assert codes(quarterly, a_year_on(made_up(), 0)) == ["setting-changed"]


def test_a_mistyped_price_explains_its_own_fall_and_no_other():
    mistyped = with_charge(a_year_on(made_up(), 0), "water", rows=priced_at("0.40"))
    assert codes(made_up(), mistyped) == ["price-out-of-step"]
    both = with_charge(mistyped, "base", rows=priced_at("19"))
    assert codes(made_up(), both) == ["price-out-of-step", "bills-fall"]


@pytest.mark.parametrize(
    ("off", "words"),
    [
        (150, "It takes $150.00 off, which leaves a bill of −$110.00 (Senior: yes)."),
        (35, "leaves a bill of −$5.00 (Senior: yes, 2,500 gallons)."),
    ],
)
def test_a_discount_that_is_more_than_the_bill(off, words):
    (warning,) = warnings(None, made_up(DISCOUNT + f"rates: -{off}", questions=[SENIOR]))
    assert (warning.code, warning.charge) == ("bill-below-zero", "off")
    assert words in warning.message


def test_a_discount_that_takes_two_answers_is_tried_too():
    discount = DISCOUNT.replace("'yes'}", "'yes', class: shop}") + "rates: -150"
    assert codes(None, made_up(discount, questions=[SENIOR])) == ["bill-below-zero"]


def test_a_discount_that_stops_at_zero_draws_nothing():
    discount = DISCOUNT + "quantity: 'min(150, subtotal())', rates: -1"
    assert codes(None, made_up(discount, questions=[SENIOR])) == []


@pytest.mark.parametrize(("rent", "jumps"), [("20", []), ("20.01", ["The bill goes from $40.00 to $50.01."])])
def test_a_bill_jumps_only_above_a_quarter(rent, jumps):
    """A typical answer is not warned of as a change, so only the bill shows it."""
    charge = "key: rent, label: Rent, quantity: acres, per: acre, rates: 1"

    def with_acres(acres):
        question = f"key: acres, label: Acres, kind: number, example: {acres}"
        return made_up(charge, questions=[question], usage=2500)

    # 20 + 2.5 x 4 + 10 acres
    last, draft = with_acres(10), a_year_on(with_acres(rent), 0)
    usual = [each for each in separate_warnings(last, draft) if each.place == "Usual account, 2,500 gallons"]
    assert [each.message for each in usual] == jumps


def test_at_most_three_bills_that_jump_are_listed():
    sizes = "key: zone, label: Zone, default: a, choices: [a, b, c, d, e]"
    charge = "key: rent, label: Rent, quantity: acres, per: acre, rates: 1, applies: {zone: [a, b, c, d, e]}"
    last, draft = (
        made_up(charge, questions=[sizes, f"key: acres, label: Acres, kind: number, example: {acres}"])
        for acres in (10, 100)
    )
    assert codes(last, a_year_on(draft, 0)) == ["bills-jump"] * 3


def test_an_account_that_loses_its_bill_is_named():
    last = made_up("key: top, label: Top, quantity: usage, per: kgal, method: graduated, rates: 1 | 20000")
    draft = with_charge(a_year_on(last, 0), "top", rows=(Row((), (Tier("9000", "1"),)),))
    draft = with_charge(draft, "base", condition="usage > 0")
    # 20 + 15 x 4 + 15 x 1
    assert "Usual account, 15,000 gallons: The bill goes from $95.00 to no bill." in map(
        str, separate_warnings(last, draft)
    )


def test_a_bill_that_drops_by_over_a_quarter_is_listed_where_falls_are_not_judged():
    quarterly = with_charge(replace(made_up(), period="quarter"), "base", rows=priced_at("60"))
    # 60 + 5 x 4, and then 20 + 5 x 4
    found = list(map(str, separate_warnings(quarterly, a_year_on(made_up(), 0))))
    assert "Usual account, 5,000 gallons: The bill goes from $80.00 to $40.00." in found


def test_an_account_that_had_no_bill_has_no_jump():
    capped = made_up("key: top, label: Top, quantity: usage, per: kgal, method: graduated, rates: 1 | 9000")
    draft = with_charge(a_year_on(capped, 0), "top", rows=priced_at("1"))
    assert codes(capped, draft) == []
