"""Editing a charge edits its question, and staff see only the words that they gave."""

import io
import re

import pytest
from django.core.management import call_command
from django.test import Client

from tariffs.admin.charges.form import plain_values
from tariffs.analysis.wording import texts_of
from tariffs.engine.utility import Utility
from tests.admin.conftest import form_in, step
from tests.helpers import from_yaml, words

CODE = re.compile(r"stage-\d|subtotal|drought =|\bwater_\w+|\| (Not in|Stage)")


def stage_prices(**prices):
    return {f"price1:%2Bstage={stage.replace('_', '-')}": price for stage, price in prices.items()}


def labels(clerk, key="drought"):
    return list(clerk.book.question[key].labels.values())


@pytest.fixture
def town(clerk):
    clerk.start(water_base="10")
    return clerk


@pytest.fixture
def dry(town):
    town.add("drought", stage_prices(stage_1="1", stage_2="2"), stages="Stage 1\nStage 2")
    return town


def test_rewording_a_discounts_question_rewords_it(town):
    town.add("discount", label="Senior", asks="Are you 65?", price1="10")
    town.submit(town.question("senior"), help="Bring proof of age.")
    assert town.shown("other_senior")["asks"] == ["Are you 65?"]
    town.fill(town.address("other_senior"), {"asks": "Are you 62 or older?"})
    asked = [(each.label, each.help) for each in town.book.choice_questions]
    assert asked == [("Are you 62 or older?", "Bring proof of age.")]
    assert town.total(senior="yes") == 9


@pytest.mark.parametrize(("answer", "questions"), [("all", ["Over 62?"]), ("this", ["Over 65?", "Over 62?"])])
def test_rewording_a_shared_question_asks_whom_that_is_for(town, answer, questions):
    town.add("discount", label="Senior", asks="Over 65?", price1="10")
    town.add("discount", label="Rebate", asks="over 65?", off="amount", price1="2")
    asked = town.fill(town.address("other_rebate"), {"asks": "Over 62?"})
    assert "You changed “Over 65?”, which is also used by: Other: Senior." in words(asked)
    town.submit(asked, shared=answer)
    assert [each.label for each in town.book.choice_questions] == questions


def test_rewording_what_is_counted_keeps_the_questions_other_settings(town):
    town.add("area", count_label="Carts", count_example="1", price1="4")
    town.submit(town.question("carts"), maximum="5")
    town.fill(town.address("stormwater_area"), {"count_label": "Trash carts"})
    assert [(each.label, each.maximum) for each in town.book.questions[1:]] == [("Trash carts", "5")]


def test_a_shared_average_can_change_for_both_charges(town):
    town.add("sewer", price1="1")
    town.add("sewer", label="Treatment", price1="2")
    town.fill(town.address("sewer_treatment"), {"last_month": "3", "shared": "all"})
    assert [each.months for each in town.book.questions[1:]] == [(12, 1, 2, 3)]
    assert "December to March" in town.book.question["winter_average"].help


def test_a_second_drought_charge_adds_its_stages_to_the_one_question(dry):
    dry.add("drought", stage_prices(stage_2="5", stage_3="7"), label="Penalty", stages="stage 2\nStage 3")
    assert list(dry.book.question) == ["usage", "drought"]
    assert labels(dry) == ["Not in force", "Stage 1", "Stage 2", "Stage 3"]
    assert [dry.total(usage="1000", drought=stage) for stage in labels(dry)] == [10, 11, 17, 17]
    assert dry.shown("water_penalty")["stages"] == ["Stage 2\nStage 3"]
    dry.fill(dry.address("water_penalty"), {"stages": "Stage 2"})
    assert labels(dry) == ["Not in force", "Stage 1", "Stage 2"]


def test_a_stage_added_to_the_question_needs_a_price_and_is_then_charged(dry):
    dry.submit(dry.question("drought"), options="Not in force\nStage 1\nStage 2\nStage 3")
    assert "Stage 3" in " ".join(map(str, dry.draft.errors()))
    assert dry.shown("water_drought")["stages"] == ["Stage 1\nStage 2\nStage 3"]
    dry.fill(dry.address("water_drought"), stage_prices(stage_3="4"))
    assert dry.total(usage="1000", drought="Stage 3") == 14


def test_a_stage_that_was_priced_but_never_charged_is_charged_once_saved(dry):
    dry.draft.charges.filter(key="water_drought").update(applies={"drought": ["stage-1"]})
    dry.submit(dry.address("water_drought"))
    assert dry.total(usage="1000", drought="Stage 2") == 12


def test_a_reworded_stage_keeps_its_price_and_its_links(dry):
    dry.fill(dry.address("water_drought"), {"stages": "Stage 1\nSevere"})
    dry.submit(dry.question("drought"), options="No drought\nMild\nSevere")
    assert labels(dry) == ["No drought", "Mild", "Severe"]
    assert [dry.total(usage="1000", drought=each) for each in ("", "Mild", "stage-2")] == [10, 11, 12]


def test_a_stage_removed_from_the_question_takes_its_price_with_it(dry):
    refused = dry.submit(dry.question("drought"), options="Not in force\nStage 1\nSevere\nExtreme")
    assert "has prices for “Stage 2”" in words(refused)
    dry.submit(dry.question("drought"), options="Not in force\nStage 2")
    assert (labels(dry), dry.total(usage="1000", drought="Stage 2")) == (["Not in force", "Stage 2"], 12)


def test_no_page_shows_a_key_or_a_formula(dry):
    dry.add("tax", of='subtotal("water")', price1="5")
    dry.add("tax", label="City tax", of="subtotal()", price1="1")
    dry.add("discount", asks="Over 65?", price1="5")
    addresses = [step(dry.draft), dry.question("drought"), *map(dry.address, dry.book.charge)]
    pages = [dry.get(address) for address in addresses]
    assert form_in(pages[1]).values["default"] == ["Not in force"]
    pages.append(dry.submit(dry.question("drought"), default="Stage 9"))
    pages.append(dry.submit(dry.address("other_tax"), of='subtotal("gone")'))
    dry.publish(dry.draft)
    pages += [dry.get(address) for address in addresses]
    assert [CODE.findall(words(page)) for page in pages] == [[]] * len(pages)


def test_none_is_a_label_like_any_other(town):
    prices = {"price1:%2Blist=none": "0", "price1:%2Blist=large": "9"}
    town.add("fixed", prices, depends_on="+list", list_label="Cart", list_choices="None\nLarge")
    town.add("drought", stage_prices(severe="2"), stages="None\nSevere")
    assert (labels(town, "cart"), labels(town)) == (["None", "Large"], ["None", "Severe"])
    assert (town.total(usage="1000"), town.total(usage="1000", cart="Large", drought="Severe")) == (10, 21)
    assert town.shown("water_drought")["stages"] == ["None\nSevere"]


def test_a_lists_refusal_is_beside_its_box_before_saving(town):
    address = f"/admin/tariffs/charge/add/?schedule={town.draft.pk}&kind=drought"
    page = town.submit(address, stages="Mild\nmild", update="yes", typing_in="stages")
    assert page.context["form"].errors == {"stages": ["“mild” is listed twice."]}


def test_a_list_that_is_asked_already_is_not_asked_twice(town):
    homes = {"depends_on": "+list", "price1:%2Blist=home": "1"}
    town.add("fixed", homes | {"price1:%2Blist=shop": "2"}, list_choices="Home\nShop")
    page = town.add("fixed", homes | {"price1:%2Blist=farm": "3"}, label="Fee", list_choices="Home\nFarm")
    assert "already asked “Type of account”" in page.context["form"].errors["list_label"][0]


@pytest.mark.parametrize(
    ("kind", "typed"),
    [
        ("drought", stage_prices(stage_1="1")),
        ("discount", {"asks": "Over 65?", "price1": "5"}),
        ("sewer", {"price1": "1", "first_day": "May 1", "last_day": "Oct 31"}),
        ("daily", {"price1": "1"}),
    ],
)
def test_a_question_goes_with_the_last_charge_that_uses_it(town, kind, typed):
    town.add(kind, typed, label="First", service="other")
    town.add(kind, typed, label="Second", service="other")
    questions = list(town.book.question)
    town.delete("other_first")
    assert list(town.book.question) == questions != ["usage"]
    town.delete("other_second")
    assert list(town.book.question) == ["usage"]


def test_a_drought_charge_is_still_one_after_a_dump_and_load(dry):
    dry.publish(dry.draft)
    dumped = io.StringIO()
    call_command("dump_rates", "lakeview", stdout=dumped)
    rates = from_yaml(dumped.getvalue()).schedules[0]
    values = plain_values(rates, rates.book.charge["water_drought"])
    assert (values["kind"], values["stages"]) == ("drought", "Stage 1\nStage 2")


def test_the_products_own_words_come_with_spanish(clerk):
    prices = {
        "water_base": "9",
        "water_price": "2",
        "water_tax": "5",
        "sewer_price": "3",
        "sewer_share": "90",
    }
    clerk.start(sizes="5/8\n1", **prices)
    clerk.add("drought", stage_prices(stage_1="1"), label="Drought surcharge")
    clerk.add("sewer", label="Usage", price1="1", first_day="May 1", last_day="Oct 31", no_average="usage")
    clerk.add("dwelling", label="Our own words", price1="1")
    spanish = dict(clerk.draft.utility.translations.filter(language="es").values_list("english", "text"))
    texts = texts_of(Utility("", "", (clerk.draft.to_engine(),)))
    assert {text for text in texts if text not in spanish} == {"Order 1", "Our own words"}
    clerk.publish(clerk.draft)
    page = words(Client().get("/es/estimate/lakeview/"))
    assert "Consumo de agua" in page
    assert 'Cargo base, medidor de 5/8"' in page


def test_a_price_for_each_choice_of_services_is_charged_for_each(clerk):
    clerk.start(has_both="on")
    prices = {"price1:service=both": "3", "price1:service=water": "2", "price1:service=sewer": "1"}
    clerk.add("fixed", prices, depends_on="service")
    assert [clerk.total(service=each) for each in ("both", "water", "sewer")] == [3, 2, 1]


def test_a_price_that_nobody_would_pay_is_refused(town):
    town.add("discount", label="Senior", asks="Over 65?", price1="10")
    prices = {"price1:senior=no": "1", "price1:senior=yes": "2"}
    page = town.add("fixed", prices, depends_on="senior", asks="Over 65?")
    assert "nobody would pay it" in page.context["form"].errors["asks"][0]


def test_the_form_with_formulas_leaves_no_price_unpaid(dry):
    page = dry.submit(dry.address("water_drought") + "?kind=formula", ticks="drought=stage-1")
    assert "nobody can pay" in words(page)
    dry.add("fixed", price1="5", ticks="drought=stage-2")
    dry.submit(dry.address("water_fixed") + "?kind=formula", depends_on="drought")
    assert list(dry.book.charge["water_fixed"].table) == [("stage-2",)]


def test_a_sewer_share_with_no_price_is_not_dropped_unseen(clerk):
    typed = {"name": "Lakeview", "effective_from": "1/1/2022", "typical": "7000", "sewer_share": "90"}
    assert "Give the sewer usage price too" in words(clerk.submit("/admin/tariffs/utility/add/", typed))
