"""Prices that nobody can pay, questions asked twice, and taxes that skip a charge."""

import io

import pytest
from django.core.management import call_command

from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import STOPS_AT_ZERO
from tariffs.models import Schedule, Utility
from tariffs.models.schedule import create_draft
from tariffs.review.errors import accounts as account_errors
from tariffs.review.errors.schedule import errors
from tariffs.review.warnings.schedule import warnings
from tests.helpers import OTHERS

from .edits import a_year_on, codes, made_up

STAGES = (
    "key: drought, label: Drought stage, posted: yes, default: none, "
    "choices: [none, {value: stage-1, label: Stage 1}, {value: stage-2, label: Stage 2}]"
)
BOTH_PRICED = "stage-1 | 1\\nstage-2 | 2"


def drought(rows, who):
    return f'key: dry, label: Drought, quantity: usage, per: kgal, rates: "drought | price\\n{rows}", {who}'


@pytest.mark.parametrize(
    ("rows", "who"),
    [
        (BOTH_PRICED, "applies: {drought: stage-1}"),
        (BOTH_PRICED, "condition: 'drought = \"stage-1\"'"),
        (BOTH_PRICED, 'condition: \'drought <> "none" and drought <> "stage-2"\''),
        ("stage-1, stage-2 | 1", "applies: {drought: stage-1}"),
    ],
)
def test_a_stage_that_is_priced_and_never_charged_is_an_error(rows, who):
    (error,) = errors(made_up(drought(rows, who), questions=[STAGES]))
    assert (error.code, error.charge) == ("price-never-paid", "dry")
    assert "leaves out: Drought stage: Stage 2." in error.message


@pytest.mark.parametrize(
    "charges",
    [
        [drought(BOTH_PRICED, "applies: {drought: [stage-1, stage-2]}")],
        [drought("none | 0\\n" + BOTH_PRICED, "condition: 'drought <> \"none\"'")],
        [drought(BOTH_PRICED, 'condition: \'drought = "stage-1" or (drought = "stage-2" and usage > 9)\'')],
        [
            drought(BOTH_PRICED, "applies: {drought: stage-1}"),
            "key: lent, label: Lent, rates: 'rate(dry)', applies: {drought: stage-2}",
        ],
    ],
)
def test_prices_that_someone_can_pay(charges):
    assert errors(made_up(*charges, questions=[STAGES])) == []


def test_a_row_whose_choices_cannot_pay_together():
    rows = "class | drought | price\\nhome | stage-1 | 1\\nshop | stage-1 | 2\\nshop | stage-2 | 3"
    condition = '(class = "home" and drought = "stage-1") or (class = "shop" and drought = "stage-2")'
    charge = f"key: dry, label: Drought, rates: \"{rows}\", condition: '{condition}'"
    (error,) = errors(made_up(charge, questions=[STAGES]))
    assert "leaves out: shop · Stage 1." in error.message


@pytest.mark.django_db
def test_a_file_with_such_a_price_still_loads_but_staff_cannot_publish_it(tmp_path):
    text = (OTHERS / "seattle.yaml").read_text()
    path = tmp_path / "seattle.yaml"
    path.write_text(text.replace("per: CCF\n", "per: CCF\n    applies: {season: peak}\n", 1))
    output = io.StringIO()
    call_command("load_rates", path, stdout=output)
    assert "Warning: Water: Usage: It has a price that nobody can pay" in output.getvalue()

    utility = Utility.objects.get(slug="seattle")
    draft = create_draft(utility, a_year_on(Schedule.objects.get(utility=utility).to_engine(), 4))
    with pytest.raises(Unreadable, match="nobody can pay"):
        draft.publish("publisher", "Next year")


def asking(first, second):
    charges = [f"key: on_{key}, label: Fee {key}, rates: 1, condition: given({key})" for key in "ab"]
    return made_up(*charges, questions=[f"key: a, {first}", f"key: b, {second}"])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("label: Drought stage, choices: [none, one]", "label: drought stages, choices: [none, mild, bad]"),
        ("label: 'Are you a senior?', choices: [x, y]", "label: Senior, choices: [x, y]"),
        ("label: Days, kind: days", "label: Length of the bill, kind: days"),
        (
            "label: Drought, posted: yes, choices: [none, mild, bad]",
            "label: Shortage, posted: yes, choices: [none, mild, bad]",
        ),
    ],
)
def test_two_questions_that_ask_the_same_thing(first, second):
    schedule = asking(first, second)
    assert codes(None, schedule) == ["questions-alike"]
    assert codes(schedule, a_year_on(schedule, 4)) == []


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("label: Meter size, choices: [x, y]", "label: Irrigation meter size, choices: [x, y]"),
        ("label: Drought, posted: yes, choices: [x, y]", "label: Flood, posted: yes, choices: [x, y]"),
        ("label: Bin A, choices: [x, y]", "label: Bin B, choices: [x, y]"),
    ],
)
def test_questions_that_only_look_alike(first, second):
    assert codes(None, asking(first, second)) == []


SEWER = "key: sewer, label: Usage, service: sewer, quantity: usage, per: kgal, rates: 6"
TAX = "key: tax, label: Tax, service: other, per: '%', rates: 5, quantity: "
WHOLE_BILL, WATER = TAX + "subtotal()", TAX + 'subtotal("water")'


@pytest.mark.parametrize(
    ("charges", "words"),
    [
        (
            [WHOLE_BILL, SEWER],
            "count the whole bill, but skips what comes after it in the order: “Sewer: Usage”.",
        ),
        ([WATER, SEWER, "key: late, label: Pumping, rates: 2"], "count Water, but skips what comes"),
    ],
)
def test_a_tax_that_skips_a_charge(charges, words):
    (warning,) = warnings(None, made_up(*charges))
    assert (warning.code, warning.charge) == ("total-skips-charge", "tax")
    assert words in warning.message


@pytest.mark.parametrize(
    "charges",
    [
        [SEWER, WHOLE_BILL],
        [WATER, SEWER],
        [WATER.replace("rates: 5", "rates: -5") + f", minimum: '{STOPS_AT_ZERO}'", SEWER],
        [WHOLE_BILL, "key: rebate, label: Rebate, rates: -5"],
        [WHOLE_BILL, WHOLE_BILL.replace("key: tax, label: Tax", "key: city, label: City tax")],
        [WHOLE_BILL, "key: opening, label: New account, occasion: start, rates: 25"],
        [WHOLE_BILL + ", applies: {class: shop}", SEWER + ", applies: {class: home}"],
        [WATER + " + late", "key: late, label: Pumping, rates: 2"],
    ],
)
def test_a_tax_that_skips_nothing(charges):
    assert codes(None, made_up(*charges)) == []


def test_only_a_charge_that_was_not_skipped_before_is_warned_of():
    last = made_up(WHOLE_BILL, SEWER)
    assert codes(last, a_year_on(last, 4)) == []
    with_trash = made_up(WHOLE_BILL, SEWER, "key: bins, label: Bins, service: trash, rates: 1")
    assert codes(last, a_year_on(with_trash, 4)) == ["charge-added", "total-skips-charge"]
    assert "total-skips-charge" in codes(made_up(SEWER, WHOLE_BILL), a_year_on(last, 4))


def test_choices_that_surely_bring_a_charge_are_not_each_priced(monkeypatch):
    """Pricing a whole bill for every choice made checking grow with choices times charges."""
    tried = []
    monkeypatch.setattr(account_errors, "account_for", lambda *arguments: tried.append(arguments))
    choices = ", ".join(f"c{number}" for number in range(200))
    charge = "key: zone_fee, label: Zone fee, rates: 1, applies: {zone: c7}"
    assert codes(None, made_up(charge, questions=[f"key: zone, label: Zone, choices: [{choices}]"])) == []
    assert tried == []
