"""Charges entered by their kind. Expected bills are the utilities' own, or worked out beside them."""

import pytest

from tariffs.admin.charges.form import plain_values
from tests.admin.conftest import form_in, public_total, step
from tests.helpers import other, words

SUMMER = {"season_start_0": "June 1", "season_start_1": "October 1"}
BY_SEASON = {"price1:%2Bseason=0": "3", "price1:%2Bseason=1": "2"}


def tiers(figures):
    return {f"{('price', 'limit')[at % 2]}{at // 2 + 1}": each for at, each in enumerate(figures.split())}


def test_grand_prairies_low_use_price(clerk):
    clerk.start()
    clerk.add("usage", label="Low use", price1="0.12", up_to="3,000")
    clerk.add("usage", tiers("4.50 10,000 6.00"), method="graduated", above="3000 gallons")
    assert (clerk.total(usage="3000"), clerk.total(usage="12000")) == (0.36, 57)


def test_santa_rosas_limit_is_the_accounts_own(clerk):
    clerk.start()
    own = {"limits": "own", "own_label": "Sewer cap", "own_example": "4,400"}
    clerk.add("usage", tiers("6.61 100% 7.49"), method="graduated", **own)
    assert clerk.total(usage="23000", sewer_cap="4400") == 168.39


OWN = {"method": "graduated", "limits": "own"}
WINTER = {"own_figure": "average", "first_month": "11", "last_month": "3"}


@pytest.mark.parametrize("limit", ["100% + 3 CCF", "average + 3", "+3", "3 plus the winter average"])
def test_wilsonvilles_limits_are_an_amount_and_the_average_plus_an_amount(clerk, limit):
    clerk.start(unit="ccf", typical="7")
    clerk.add("fixed", price1="20.45")
    clerk.add("usage", tiers("0 2ccf 3.44 _ 5.76") | {"limit2": limit}, **OWN, **WINTER)
    assert clerk.total(usage="12", winter_average="5") == 64.13  # 20.45 + 6 x 3.44 + 4 x 5.76
    clerk.add("sewer", price1="8")
    assert list(clerk.book.question) == ["usage", "winter_average"]


@pytest.mark.parametrize("named", [{}, {"own_figure": "other", "own_label": "winter average"}])
def test_limits_take_the_average_that_sewer_has(clerk, named):
    clerk.start()
    clerk.add("sewer", price1="1")
    clerk.add("usage", tiers("2 125% 4"), **OWN, **named)
    assert list(clerk.book.question) == ["usage", "winter_average"]
    assert clerk.total(usage="6000", winter_average="4000") == 18  # 4 + 5 x 2 + 1 x 4


def test_indios_first_limit_is_an_indoor_budget(clerk):
    clerk.start(unit="ccf", typical="20")
    cells = tiers("1.05 _ 1.58 100% 2.11") | {"limit1": "62.5 gallons a person a day"}
    budget = {"own_label": "Budget", "own_example": "27", "people": "4", "indoor_rounding": "round"}
    clerk.add("usage", cells, **OWN, **budget)
    # 4 x 62.5 x 30 / 748 is 10 CCF: 10 x 1.05 + 17 x 1.58 + 3 x 2.11
    assert clerk.total(usage="30", budget="27", days="30") == 43.69
    clerk.fill(clerk.address("water_usage"), {"limit1": "5 CCF"})
    assert list(clerk.book.question) == ["usage", "budget"]


def test_an_indoor_budget_needs_no_other_figure(clerk):
    clerk.start()
    clerk.add("usage", tiers("1 50gpcd 3"), **OWN, own_figure="none", people="3")
    assert clerk.total(usage="4000", people="2", days="30") == 6


def test_a_tax_names_the_two_that_overlap(clerk):
    clerk.start()
    clerk.add("usage", price1="1")
    assert "Tick at least one" in words(clerk.add("tax", price1="5"))
    page = clerk.add("tax", price1="5", of=["subtotal()", 'subtotal("water")'])
    assert "“Water: every charge” is part of “The whole bill”" in words(page)


def test_contra_costas_drought_surcharge_is_posted(clerk):
    clerk.start(unit="ccf", period="two-months", typical="21")
    clerk.add("usage", price1="5.2538")
    clerk.add("usage", label="Energy", price1="0.1064")
    clerk.add("drought", {"price1:%2Bstage=stage-1": "0.79"})
    assert clerk.total(usage="21") == 112.56
    clerk.publish(clerk.draft)
    address = f"/admin/tariffs/postedrate/add/?utility={clerk.draft.utility_id}"
    checked = clerk.submit(address, first_day="7/1/2022", last_day="12/31/2022", source="The board")
    assert "Drought stage: Stage 1" in words(checked)
    clerk.submit(checked)
    assert public_total("usage=21&start=2022-05-30&end=2022-07-29", "lakeview") == "120.30"


def test_philadelphias_discount_counts_charges_added_after_it(clerk):
    clerk.start(unit="cf", typical="500")
    clerk.add("usage", per="1,000 CF", price1="46.68")
    clerk.add("discount", label="Senior discount", asks="Are you 65 or older?", price1="25%")
    clerk.add("usage", service="sewer", price1="33.70")
    clerk.add("fixed", service="stormwater", price1="16.86")
    clerk.add("fixed", service="other", price1="12.10")
    assert (clerk.total(usage="500"), clerk.total(usage="300", senior_discount="yes")) == (69.15, 39.80)
    discount = clerk.book.charge["other_senior_discount"]
    assert (discount.applies, discount.rows[0].tiers[0].price) == ({"senior_discount": ("yes",)}, "-25.00")


def test_wildwoods_tax_on_water_and_share_for_sewer(clerk):
    clerk.start(has_both="on")
    clerk.add("fixed", price1="11.08")
    clerk.add("tax", service="water", of='subtotal("water")', price1="5")
    clerk.add("usage", price1="1.92")
    clerk.add("fixed", service="sewer", price1="22.49")
    clerk.add("usage", service="sewer", price1="6", share="90%")
    clerk.add("fixed", service="trash", price1="19.98")
    assert clerk.total(usage="3000") == 76.35
    assert clerk.total(usage="3000", service="sewer") == 58.67  # 22.49 + 16.20 + 19.98


STEPS = {"method": "graduated", **tiers("1 100 2")}
AREA = {"count_label": "Area", "count_example": "2000", "count_size": "2,500", "count_rounding": "ceil"}
SIZES = {
    "depends_on": "+meter",
    "sizes": '5/8"\n1 1/2',
    "price1:%2Bmeter=5%2F8": "9",
    "price1:%2Bmeter=1-1%2F2": "20",
}
CLASSES = {"depends_on": "+list", "list_choices": "Home\nSmall business", "price1:%2Blist=home": "9"}


@pytest.mark.parametrize(
    ("kind", "typed", "answers", "total"),
    [
        ("daily", {"price1": "0.5"}, {"start": "2022-02-01", "end": "2022-03-01"}, 14),
        ("dwelling", {"price1": "4"}, {"units": "3"}, 12),
        ("area", AREA | {"price1": "6"}, {"area": "2501"}, 12),
        ("fixed", SIZES, {"meter": "1.5"}, 20),
        ("fixed", CLASSES | {"price1:%2Blist=small-business": "15"}, {"class": "Small business"}, 15),
        ("usage", STEPS | {"limits": "dwelling"}, {"usage": "1000", "units": "2"}, 1.8),
        ("usage", STEPS | {"limits": "both"}, {"usage": "7000", "units": "2", "days": "30"}, 8),
        ("usage", STEPS | {"method": "all-units"}, {"usage": "1000"}, 2),
        ("usage", {"per": "100 gal", "price1": "1", "most": "500", "share": "90"}, {"usage": "1000"}, 5),
        ("usage", {"price1": "1", "minimum": "$8"}, {"usage": "1000"}, 8),
        ("seasonal", SUMMER | BY_SEASON, {"usage": "1000", "date": "2022-09-30"}, 3),
        ("sewer", {"price1": "1", "average_use": "capped"}, {"usage": "9000", "winter_average": "4000"}, 4),
        ("sewer", {"price1": "1", "no_average": "usage", "most": "8000"}, {"usage": "9000"}, 8),
    ],
)
def test_each_kind(clerk, kind, typed, answers, total):
    clerk.start()
    clerk.add(kind, typed)
    assert clerk.total(**answers) == total


@pytest.mark.parametrize(
    ("kind", "typed", "message"),
    [
        ("fixed", {}, "Enter a price"),
        ("fixed", {"price1": "1,5"}, "more than one number"),
        ("fixed", {"price1": "5%"}, "takes dollars"),
        ("fixed", {"price1": "-5"}, "cannot be negative"),
        ("fixed", {"price1": "5", "label": "Base, {size}"}, "must be one of"),
        ("usage", {"price1": "1", "per": "1000"}, "not an amount of water"),
        ("usage", STEPS | {"limit1": ""}, "where this tier ends"),
        ("usage", STEPS | {"limit2": "50", "price3": "3"}, "higher than the one before"),
        ("usage", {"price1": "1", "above": "9", "up_to": "3"}, "No bill can be over"),
        ("usage", OWN | WINTER | tiers("0 2 3"), "Say what this limit is"),
        ("usage", OWN | WINTER | tiers("0 100%+ 3"), "Say what this limit is"),
        ("usage", OWN | WINTER | tiers("0 2gal 3"), "No limit uses this figure"),
        ("usage", OWN | WINTER | tiers("0 +3 3 100% 4"), "higher than the one before"),
        ("usage", OWN | tiers("0 90% 3") | {"own_figure": "none"}, "what it is a percentage of"),
        ("seasonal", BY_SEASON, "A season needs a name, and a first day"),
        ("seasonal", BY_SEASON | SUMMER | {"season_start_1": "6/1"}, "its own name and first day"),
        ("sewer", {"price1": "1", "drop_highest": "2", "drop_lowest": "1"}, "must keep at least one"),
        ("sewer", {"price1": "1", "first_day": "May 1", "last_day": "October"}, "Give the day as well"),
        ("discount", {"price1": "10"}, "Say who gets it"),
        ("discount", {"price1": "110", "asks": "Senior?"}, "at most 100"),
    ],
)
def test_a_mistake_saves_nothing_and_keeps_what_was_typed(clerk, kind, typed, message):
    clerk.start()
    page = clerk.add(kind, typed)
    assert message in words(page)
    assert all(form_in(page).values[name] == [text] for name, text in typed.items())
    assert (list(clerk.book.question), clerk.book.charges) == (["usage"], ())


def test_a_season_is_shared_until_one_charge_moves_it(clerk):
    clerk.start()
    clerk.add("seasonal", SUMMER | BY_SEASON)
    clerk.fill(clerk.address("water_seasonal"), {"season_start_0": "May 1", "season_name_0": "Peak"})
    clerk.add("seasonal", BY_SEASON, service="sewer")
    assert (list(clerk.book.question), clerk.total(usage="1000", date="2022-05-05")) == (
        ["usage", "season"],
        6,
    )
    clerk.fill(clerk.address("sewer_seasonal"), {"season_start_0": "July 1"})
    assert clerk.total(usage="1000", date="2022-05-05") == 5


def test_a_question_goes_when_its_charge_stops_needing_it(clerk):
    clerk.start()
    clerk.add("sewer", price1="1", first_day="May 1", last_day="Oct 31")
    clerk.fill(clerk.address("sewer_sewer"), {"kind": "usage"})
    assert (list(clerk.book.question), clerk.total(usage="2000")) == (["usage"], 2)


def test_a_charge_moved_to_sewer_is_paid_by_those_with_sewer(clerk):
    clerk.start(has_both="on")
    clerk.add("usage", price1="1")
    clerk.add("fixed", price1="20")
    clerk.fill(clerk.address("water_fixed"), {"service": "sewer"})
    assert [clerk.total(usage="1000", service=each) for each in ("both", "water", "sewer")] == [21, 1, 20]


def test_two_people_changing_one_charges_prices_lose_nothing(clerk):
    clerk.start()
    clerk.add("usage", STEPS)
    first, second = (clerk.get(clerk.address("water_usage")) for _ in range(2))
    clerk.submit(first, limit2="500", price3="4")
    told = clerk.submit(clerk.submit(second, price1="1.50", update="yes"))
    assert "saved this while you were editing" in words(told)
    clerk.submit(told)
    assert clerk.total(usage="1000") == 2.95  # 0.15 + 0.80 + 2.00


@pytest.mark.parametrize(
    "slug", ["boston", "seattle", "shreveport", "santa-rosa", "grand-prairie", "contra-costa"]
)
def test_a_fixtures_charges_open_without_formulas(slug):
    rates = other(slug).schedules[-1]
    assert [charge.key for charge in rates.book.charges if not plain_values(rates, charge)] == []


def test_a_charge_with_formulas_of_its_own_does_not():
    rates = other("indio").schedules[-1]
    assert plain_values(rates, rates.book.charge["water"]) is None


def test_the_other_forms_reach_the_calendar_and_what_a_notice_adds(clerk):
    clerk.start()
    clerk.add("usage", price1="1")
    adding = f"/add/?schedule={clerk.draft.pk}"
    season = {"label": "Season", "options": "Wet\nDry", "starts": "Nov 1\n5/16"}
    assert "one day for each" in words(
        clerk.submit(f"/admin/tariffs/question{adding}", season, starts="May 1")
    )
    clerk.submit(f"/admin/tariffs/question{adding}", season)
    clerk.submit(f"/admin/tariffs/question/{clerk.draft.questions.get(key='season').pk}/change/", help="When")
    clerk.submit(f"/admin/tariffs/notice{adding}", code="not-included", text="A state fee.", amount="$15")
    assert "like 10 cubic feet" in words(clerk.submit(step(clerk.draft, "change"), reading_unit="10"))
    clerk.submit(step(clerk.draft, "change"), reading_unit="10 cf", crossing="end")
    clerk.draft.refresh_from_db()
    assert clerk.book.question["season"].seasons == {(5, 16): "Dry", (11, 1): "Wet"}
    assert (clerk.book.notices[0].amount, clerk.draft.reading_unit, clerk.draft.crossing) == (
        "15.00",
        "10 cf",
        "end",
    )


def test_a_price_for_water_on_a_quantity_of_one_is_refused(clerk):
    clerk.start()
    address = f"/admin/tariffs/charge/add/?schedule={clerk.draft.pk}&kind=formula"
    assert "but the quantity is 1" in words(clerk.submit(address, label="Usage", per="1,000 gallons"))


def test_a_published_charge_is_shown_and_cannot_be_changed(clerk):
    clerk.start(has_both="on")
    clerk.add("fixed", price1="30")
    clerk.add("fixed", service="sewer", price1="30")
    opened = clerk.get(clerk.address("water_fixed"))
    clerk.publish(clerk.draft)
    assert clerk.submit(opened, price1="1").status_code == 403
    assert "Services: Water and sewer, Water only" in words(clerk.get(clerk.address("water_fixed")))
