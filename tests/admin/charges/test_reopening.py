"""What staff entered is what they get back, in whatever order they entered it."""

import random
from dataclasses import replace
from datetime import date

import pytest

from tariffs.admin.charges.form import RecipeForm, plain_values
from tariffs.drafting.charges.kinds import KINDS
from tariffs.drafting.charges.order import with_formulas
from tariffs.engine.estimate import estimate
from tariffs.engine.utility import Proposal, Utility
from tariffs.models import Charge, Schedule
from tariffs.models.proposal import draft_proposal
from tests.admin.conftest import form_in, step
from tests.helpers import OTHERS, SLUGS, county, other

TOTALS = ["subtotal()", 'subtotal("water")', 'subtotal("sewer")']
WORDS = ("kind", "label", "service", "asks", "stages", "count_label", "off", "of", "is_credit")


def random_charge(dice, kind, number):
    """What a clerk types for one charge."""

    def price(most=9):
        return f"{dice.uniform(0.5, most):.2f}"

    typed = {"kind": kind, "label": f"Line {number}", "service": dice.choice(["water", "sewer", "other"])}
    if kind == "usage":
        tiers = {"method": "graduated", "limit1": "3000", "price2": price()}
        return typed | {"price1": price(), "minimum": dice.choice(["", "15"])} | dice.choice([{}, tiers])
    if kind == "seasonal":
        seasons = {"season_start_0": "June 1", "season_start_1": "October 1"}
        return typed | seasons | {"price1:%2Bseason=0": price(), "price1:%2Bseason=1": price()}
    if kind == "sewer":
        use, missing = dice.choice(["average", "capped"]), dice.choice(["ask", "usage"])
        return typed | {"price1": price(), "average_use": use, "no_average": missing}
    if kind == "drought":
        stages = dice.choice([(1, 2), (2,), (2, 3)])
        prices = {f"price1:%2Bstage=stage-{stage}": price() for stage in stages}
        return typed | {"stages": "\n".join(f"Stage {stage}" for stage in stages)} | prices
    if kind == "area":
        return typed | {"count_label": "Carts", "count_example": "1", "price1": price()}
    if kind == "tax":
        return typed | {"of": dice.choice(TOTALS), "price1": price(15)}
    if kind == "discount":
        typed |= {"asks": f"Do you get line {number}?"} | dice.choice([{}, {}, {"is_credit": "on"}])
        percent = {"off": "percent", "of": dice.choice(TOTALS), "price1": price(70)}
        amount, on_water = {"off": "amount", "price1": price(150)}, {"off": "water", "price1": price()}
        return typed | dice.choice([percent, percent, amount, amount, on_water])
    return typed | {"price1": price()}


def random_account(dice, charges):
    answers = {
        "usage": str(dice.randrange(20_000)),
        "service": dice.choice(["both", "both", "water", "sewer"]),
        "date": f"2022-{dice.randint(1, 12):02}-15",
        "drought": dice.choice(["", "Stage 2"]),
        "winter_average": "4000",
        "carts": "2",
    }
    discounts = [each["label"].lower().replace(" ", "_") for each in charges if each["kind"] == "discount"]
    return answers | {question: dice.choice(["yes", "yes", "no"]) for question in discounts}


def bills(clerk, accounts):
    """Each account's lines, whatever their order. None for an account that has no charges."""
    utility = Utility("", "", (clerk.draft.to_engine(),))
    priced = [estimate(utility, answers, date(2022, 1, 15)).bill for answers in accounts]
    return [bill and sorted((line.label, line.cents) for line in bill.lines) for bill in priced]


@pytest.mark.parametrize("seed", range(2))
def test_random_charges_give_the_same_bills_in_any_order_and_reopen_as_entered(clerk, seed):
    dice = random.Random(seed)
    kinds = [*KINDS, "drought", "tax", "tax", "discount", "discount"]
    charges = [random_charge(dice, kind, number) for number, kind in enumerate(kinds)]
    accounts = [random_account(dice, charges) for _ in range(30)]
    shuffled = dice.sample(charges, len(charges))
    results = []
    for name, order in (("Forward", shuffled), ("Backward", shuffled[::-1])):
        clerk.start(name=name, has_both="on")
        for typed in order:
            address = f"/admin/tariffs/charge/add/?schedule={clerk.draft.pk}&kind={typed['kind']}"
            reply = clerk.submit(address, typed, follow=False)
            if reply.status_code == 200:  # the answers brought up more boxes
                clerk.submit(reply, typed, follow=False)
        assert len(clerk.book.charges) == len(charges)
        results.append(bills(clerk, accounts))
    assert all(results[0])
    assert results[0] == results[1]

    book, recorded = clerk.book, clerk.draft.events.count()
    keys = {charge.label: charge.key for charge in book.charges}
    for typed in charges:
        page = clerk.get(clerk.address(keys[typed["label"]]))
        shown = form_in(page).values
        assert all(shown[name] == [typed[name]] for name in WORDS if name in typed)
        assert clerk.submit(page, follow=False).status_code == 302
    assert (clerk.book, clerk.draft.events.count()) == (book, recorded)
    assert bills(clerk, accounts) == results[0]


@pytest.mark.parametrize("slug", [*SLUGS, *(path.stem for path in sorted(OTHERS.glob("*.yaml")))])
def test_saving_a_fixtures_charge_untouched_changes_nothing(slug):
    rates = (county(slug) if slug in SLUGS else other(slug)).schedules[-1]
    for charge in rates.book.charges:
        assert with_formulas(rates.book, charge) == rates.book
        if values := plain_values(rates, charge):
            form = RecipeForm(rates, charge, values, {})
            assert form.is_valid()
            assert form.result.book == rates.book


@pytest.mark.parametrize(
    ("slug", "key", "kind"),
    [
        ("contra-costa", "surcharge", "drought"),
        ("wildwood", "water_tax", "tax"),
        ("philadelphia", "senior_discount", "discount"),
    ],
)
def test_a_charge_from_a_fixture_is_known_by_its_shape(slug, key, kind):
    rates = other(slug).schedules[-1]
    assert plain_values(rates, rates.book.charge[key])["kind"] == kind


def test_the_first_drafts_charges_open_as_their_kinds(clerk):
    clerk.start(sizes="5/8\n1", water_base="9", water_price="2", water_tax="5", sewer_price="3")
    kinds = {key: clerk.shown(key)["kind"][0] for key in clerk.book.charge}
    assert kinds == {
        "water_base": "fixed",
        "water_usage": "usage",
        "sewer_usage": "usage",
        "water_tax": "tax",
    }


def test_a_charge_keeps_its_kind_when_a_size_is_added(clerk):
    clerk.start(sizes="5/8\n1", water_base="9")
    clerk.submit(clerk.question("meter"), options="5/8\n1\n2")
    clerk.fill(clerk.address("water_base"), {"price1:meter=2": "40"})
    assert clerk.total(meter="2") == 40


def test_the_kind_survives_every_copy(clerk):
    """By its shape alone, this charge would open as "Water used, by season"."""
    clerk.start()
    seasons = {"season_start_0": "June 1", "season_start_1": "October 1"}
    clerk.add("seasonal", seasons | {"price1:%2Bseason=0": "3", "price1:%2Bseason=1": "2"})
    clerk.fill(clerk.address("water_seasonal"), {"kind": "usage", "depends_on": "+season"})
    first = clerk.draft
    clerk.publish(first)
    first.refresh_from_db()
    first.draft_correction("admin", "A mistake")
    clerk.submit(step(first, "next"), source="Order 2", service_water="4")
    steps = [replace(first.to_engine(), effective_from=date(year, 1, 1)) for year in (2030, 2031)]
    draft_proposal(first.utility, Proposal("Two years", "", tuple(steps)))
    copies = Charge.objects.filter(schedule__utility=first.utility)
    assert [each.entered_as for each in copies] == ["usage"] * 5
    clerk.draft = Schedule.objects.get(source="Order 2")
    assert clerk.shown("water_seasonal")["kind"] == ["usage"]
