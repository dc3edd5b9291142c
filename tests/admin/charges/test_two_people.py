"""A colleague, or a second click, while a charge's form is open."""

import pytest

from tests.admin.conftest import step
from tests.helpers import words


@pytest.fixture
def town(clerk):
    clerk.start(water_base="30", sewer_base="52")
    return clerk


def adding(town, part, kind=""):
    return town.get(f"/admin/tariffs/{part}/add/?schedule={town.draft.pk}&kind={kind}")


def test_a_clash_is_shown_beside_its_box(town):
    first, second = (town.get(town.address("water_base")) for _ in range(2))
    town.submit(first, price1="31", ticks=[])
    redrawn = town.submit(second, price1="32", update="yes")
    told = town.submit(redrawn)
    errors = told.context["form"].errors
    assert "They entered “31.00”" in errors["price1"][0]
    assert errors["ticks"] == ["They changed this to “(blank)”."]
    assert town.total() == 83
    town.submit(told)
    assert (town.total(), town.book.charge["water_base"].applies) == (84, {})


def test_saving_untouched_keeps_a_colleagues_change(town):
    first, second = (town.get(town.address("water_base")) for _ in range(2))
    town.submit(first, price1="31")
    town.submit(second)
    assert town.total() == 83


def test_a_price_whose_box_a_colleague_took_away_is_handed_back(town):
    first, second = (town.get(town.address("water_base")) for _ in range(2))
    town.fill(first, {"depends_on": "service"})
    assert "You typed “47” there" in words(town.submit(second, price1="47"))


@pytest.mark.parametrize(
    ("part", "kind", "box"),
    [
        ("charge", "fixed", "label"),
        ("charge", "formula", "label"),
        ("question", "", "label"),
        ("notice", "", "text"),
        ("fee", "", "label"),
    ],
)
@pytest.mark.parametrize("event", ["stopped being a draft", "was deleted"])
def test_adding_to_a_draft_that_is_gone_hands_back_the_typing(town, part, kind, box, event):
    page = adding(town, part, kind)
    if event == "was deleted":
        town.submit(step(town.draft, "delete"), post="yes")
    else:
        town.publish(town.draft)
    told = words(town.submit(page, {box: "My careful words"}))
    assert event in told
    assert "My careful words" in told


@pytest.mark.parametrize("event", ["stopped being a draft", "was deleted", "gave this charge a formula"])
def test_changing_a_charge_that_is_gone_hands_back_the_typing(town, event):
    page = town.get(town.address("water_base"))
    if event == "was deleted":
        town.delete("water_base")
    elif event == "stopped being a draft":
        town.publish(town.draft)
    else:
        town.submit(town.address("water_base") + "?kind=formula", condition="month > 3")
    told = words(town.submit(page, price1="47.11"))
    assert event in told
    assert "What you typed Price 47.11 What has happened" in told


def test_a_double_click_adds_one_charge(town):
    page = adding(town, "charge", "fixed")
    replies = [town.submit(page, label="Fee", price1="5", follow=False) for _ in range(2)]
    assert [each.status_code for each in replies] == [302, 302]
    assert town.total() == 87
