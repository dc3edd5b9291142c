"""Taxes and discounts count what they are set to count. Every expected bill is worked out beside it."""

import io
from dataclasses import replace

import pytest
from django.core.management import call_command
from django.test import Client

from tariffs.admin.charges.form import plain_values
from tariffs.models.books import rewrite_book
from tests.admin.conftest import step
from tests.helpers import from_yaml, total, words

WHOLE, WATER = "subtotal()", 'subtotal("water")'
SENIOR = {"label": "Senior", "asks": "Are you 65?"}
VETERAN = {"label": "Veteran", "asks": "Are you a veteran?"}


@pytest.fixture
def town(clerk):
    """$30 for water and $52 for sewer."""
    clerk.start(water_base="30", sewer_base="52")
    return clerk


def test_a_tax_changed_to_the_whole_bill_counts_the_sewer_added_after_it(clerk):
    clerk.start(has_both="on")
    clerk.add("fixed", price1="30")
    clerk.add("tax", service="water", of=WATER, price1="10")
    clerk.add("fixed", service="sewer", price1="52")
    assert clerk.total() == 85
    clerk.fill(clerk.address("water_tax"), {"of": WHOLE})
    assert clerk.total() == 90.20
    assert clerk.total(service="sewer") == 57.20


def test_the_first_drafts_tax_counts_what_is_added_later(clerk):
    clerk.start(water_tax="10")
    clerk.add("usage", price1="2")
    assert clerk.total(usage="5000") == 11


def test_two_taxes_count_each_other_only_if_staff_say_so(town):
    town.add("tax", label="State", of=WHOLE, price1="10")
    town.add("tax", label="City", of=WHOLE, price1="5")
    assert town.total() == 94.30  # 82 + 8.20 + 4.10
    town.fill(town.address("other_city"), {"of": [WHOLE, "other_state"]})
    assert town.total() == 94.71  # 5% of 90.20
    assert town.shown("other_city")["of"] == [WHOLE, "other_state"]
    town.add("fixed", service="trash", price1="18")
    assert town.total() == 115.50  # 100 + 10 + 5% of 110
    refused = town.fill(town.address("other_state"), {"of": [WHOLE, "other_city"]})
    assert "cannot each count the other" in words(refused)


@pytest.mark.parametrize(("deleted", "bill"), [("other_city", 90.20), ("other_state", 86.10)])
def test_either_of_two_taxes_can_be_deleted(town, deleted, bill):
    town.add("tax", label="State", of=WHOLE, price1="10")
    town.add("tax", label="City", of=WHOLE, price1="5")
    town.delete(deleted)
    assert town.total() == bill


def test_a_charge_cannot_be_deleted_while_it_is_all_that_a_tax_counts(town):
    town.add("tax", of="water_base", price1="10")
    assert "cannot be deleted while these use it" in words(town.delete("water_base"))
    assert town.total() == 85


def test_a_tax_is_taken_after_discounts_that_were_entered_later(town):
    town.add("tax", of=WHOLE, price1="10")
    town.add("discount", off="amount", price1="10", **VETERAN)
    town.add("discount", price1="25", **SENIOR)
    assert town.total(senior="yes", veteran="yes") == 56.65  # 82 - 20.50 - 10, and 10%


def test_a_charge_can_be_exempt(town):
    town.add("fixed", label="State fee", price1="5")
    town.add("tax", of=WHOLE, left_out="water_state_fee", price1="10")
    town.add("fixed", service="trash", price1="18")
    assert town.total() == 115  # 105, and 10% of 100
    assert "That leaves out “State fee”." in words(town.get(step(town.draft)))


def test_a_tax_stored_ahead_of_a_charge_shows_that_it_leaves_it_out(town):
    town.add("tax", of=WHOLE, price1="10")
    water, sewer, tax = town.book.charges
    rewrite_book(town.draft, town.book, replace(town.book, charges=(water, tax, sewer)))
    assert town.shown("other_tax")["left_out"] == ["sewer_base"]
    town.fill(town.address("other_tax"), {"price1": "20"})
    town.add("fixed", price1="5")
    assert town.total() == 94  # 87, and 20% of 35
    town.fill(town.address("other_tax"), {"left_out": []})
    assert town.total() == 104.40


def test_charges_with_formulas_take_their_places_too(town):
    town.add("tax", of=WHOLE, price1="10")
    town.add("discount", price1="50", **SENIOR)
    address = f"/admin/tariffs/charge/add/?schedule={town.draft.pk}&kind=formula"
    town.submit(address, label="Minimum bill", service="other", quantity="max(0, 100 - subtotal())")
    town.submit(address, label="Meter fee")
    town.add("fixed", service="trash", price1="3")
    assert list(town.book.charge)[2:] == [
        "water_meter_fee",
        "trash_fixed",
        "other_minimum_bill",
        "other_senior",
        "other_tax",
    ]
    assert "quantity" in town.shown("water_meter_fee")


@pytest.mark.parametrize("service", ["other", "water"])
def test_discounts_stop_at_zero(town, service):
    town.add("discount", off="amount", price1="150", service=service, **SENIOR)
    town.add("discount", off="amount", price1="60", **VETERAN)
    town.add("discount", label="Hardship", asks="In hardship?", price1="60")
    assert town.total(senior="yes") == 0
    assert town.total(veteran="yes") == 22
    assert town.total(senior="yes", veteran="yes") == 0
    assert town.total(veteran="yes", hardship="yes") == 0


def test_a_discount_never_turns_a_tax_into_a_payment(town):
    town.add("tax", service="water", of=WATER, price1="10")
    town.add("discount", off="amount", price1="150", service="water", **SENIOR)
    assert (town.total(), town.total(senior="yes")) == (85, 0)


def test_a_credit_can_go_below_zero(town):
    town.add("discount", off="amount", price1="150", is_credit="on", **SENIOR)
    town.add("discount", off="amount", price1="2", **VETERAN)
    assert (town.total(senior="yes"), town.total(senior="yes", veteran="yes")) == (-68, -70)
    assert town.shown("other_senior")["is_credit"] == ["on"]


def test_a_discount_that_stops_at_zero_is_described_in_words(town):
    town.add("discount", off="amount", price1="150", **SENIOR)
    town.add("tax", service="water", of=WATER, price1="0.5")
    assert "It never takes the bill below zero." in words(town.get(step(town.draft)))
    town.publish(town.draft)
    pages = [f"/{page}/lakeview/?senior=yes&date=2022-02-01" for page in ("estimate", "rates", "explain")]
    bill, rates, explained = (words(Client().get(address)) for address in pages)
    assert "Limited to what was left to pay" in bill
    assert "It never takes the bill below zero." in rates
    assert "Why is it so high?" in explained
    for text in (bill, rates, explained, words(town.get(town.address("other_senior")))):
        assert "minimum" not in text.lower()
        assert "subtotal(" not in text


def test_taxes_and_discounts_are_the_same_after_a_dump_and_load(town):
    town.add("discount", off="amount", price1="150", service="water", **SENIOR)
    town.add("tax", label="City", of=WATER, service="water", price1="5")
    town.add("tax", label="State", of=WHOLE, service="water", price1="10")
    town.publish(town.draft)
    dumped = io.StringIO()
    call_command("dump_rates", "lakeview", stdout=dumped)
    loaded = from_yaml(dumped.getvalue())
    assert [total(loaded, query) for query in ("", "senior=yes")] == ["91.70", "0.00"]  # 82 + 1.50 + 8.20
    rates = loaded.schedules[0]
    assert plain_values(rates, rates.book.charge["water_state"])["of"] == [WHOLE]
