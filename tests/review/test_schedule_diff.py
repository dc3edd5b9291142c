from dataclasses import dataclass, fields, replace
from datetime import date

import pytest

from tariffs.engine.tariff import STOPS_AT_ZERO, Charge, Row, Tier
from tariffs.review.changed_settings import NOT_WARNED_OF, changed_settings
from tariffs.review.places import place_of
from tariffs.review.schedule_diff import differences
from tariffs.review.warnings.schedule import separate_warnings
from tests.helpers import OTHERS, SLUGS, county, from_yaml, other

from .edits import made_up, said, with_charge

STAGES = (
    "key: dry_spell, label: Drought stage, posted: yes, default: none, "
    "choices: [none, {value: stage-1, label: Stage 1}, {value: stage-2, label: Stage 2}]"
)
EXTRA = "key: extra_1, label: Extra, service: other, rates: 2, applies: {dry_spell: stage-1}"


def test_a_changed_season_reads_as_words():
    moved = from_yaml((OTHERS / "seattle.yaml").read_text().replace("starts: May 16", "starts: June 1"))
    (difference,) = differences(other("seattle").schedules[0], moved.schedules[0])
    assert difference.after == "Summer (from June 1), Off-peak (from September 16)"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"applies": {"dry_spell": ("stage-1", "stage-2")}}, "Drought stage: Stage 1 or Stage 2"),
        ({"condition": 'dry_spell <> "stage-2"'}, "“Drought stage” is not “Stage 2”"),
        ({"quantity": 'subtotal("water")'}, "the total of the water charges before it"),
        ({"minimum": STOPS_AT_ZERO}, "the bill stops at zero"),
        ({"method": "all-units"}, "All units: the tier"),
        ({"service": "trash"}, "Trash and recycling"),
        ({"occasion": "start"}, "Starting service"),
        ({"rows": (Row((), (Tier("", "rate(base)"),)),)}, "the price of “Base”"),
    ],
)
def test_the_differences_and_the_warning_use_the_same_words_and_no_keys(change, words):
    last = made_up(EXTRA, questions=[STAGES])
    draft = with_charge(last, "extra_1", **change)
    for text in (said(differences(last, draft)), said(separate_warnings(last, draft))):
        assert words in text
        for code in ("dry_spell", "extra_1", "stage-", "subtotal", "rate(", "all-units"):
            assert code not in text


def test_the_order_and_the_dates_read_as_words():
    last = made_up()
    book = replace(last.book, charges=last.book.charges[::-1])
    draft = replace(last, load=lambda: book, effective_from=date(2021, 7, 1))
    assert list(map(str, differences(last, draft))) == [
        "Schedule, first day: January 15, 2020 → July 1, 2021",
        "Charges, order: Water: Base; Water: Usage → Water: Usage; Water: Base",
    ]


def test_a_change_too_fine_for_words_is_still_shown():
    last = with_charge(made_up(), "water", quantity="round(usage)")
    draft = with_charge(last, "water", quantity="round_even(usage)")
    (difference,) = differences(last, draft)
    assert difference[2:4] == ("round(usage)", "round_even(usage)")
    assert [warning.code for warning in separate_warnings(last, draft)] == ["charge-changed"]


@pytest.mark.parametrize("change", [{"explanation": "For water."}, {"per": "1,000 gallons"}])
def test_wording_and_spelling_are_listed_and_not_warned_of(change):
    draft = with_charge(made_up(), "water", **change)
    assert len(differences(made_up(), draft)) == 1
    assert separate_warnings(made_up(), draft) == []


def test_a_field_that_is_added_later_is_listed_and_warned_of(monkeypatch):
    @dataclass(frozen=True)
    class Capped(Charge):
        yearly_cap: str = ""

    monkeypatch.setitem(NOT_WARNED_OF, Capped, NOT_WARNED_OF[Charge])
    schedule = made_up()
    (setting,) = changed_settings(Capped("a", "A"), Capped("a", "A", yearly_cap="90"), schedule, schedule)
    assert (setting.name, setting.after, setting.needs_warning) == ("yearly cap", "90", True)


def test_only_real_fields_are_exempt_from_warnings():
    for part, names in NOT_WARNED_OF.items():
        assert set(names) <= {field.name for field in fields(part)}


def test_a_draft_that_cannot_be_priced_can_be_compared():
    last = made_up()
    draft = with_charge(last, "water", quantity="usage +", applies={"gone": ("x",)}, method="odd")
    assert {each.after for each in differences(last, draft)} == {"usage +", "gone: x", "odd"}


@pytest.mark.parametrize("slug", SLUGS)
def test_charges_with_one_label_are_told_apart_without_their_keys(slug):
    book = county(slug).schedules[-1].book
    places = {charge.key: place_of(charge, book) for charge in book.charges}
    assert [place for key, place in places.items() if f"({key})" in place] == []
    assert len(set(places.values())) == len(places)
