"""Words that bear on what a figure means are never passed over. Frederick bills quarterly."""

import pytest

from tests.formats.rates.tables import Read, draft_of

HOME, TIER = "Water: Ready-to-serve charge (Home), Price", "Water: Usage, Tier 1"  # 27.00 and 4.92
ROW = "Water ready-to-serve, home"


def frederick(table, *answers, steps=0):
    return Read(draft_of("frederick-md", steps), table, *answers)


@pytest.mark.parametrize(
    ("row", "changed"),
    [
        ("Water usage tier 1|3.79|per CCF", {TIER: "5.07"}),
        ("Water usage tier 1|507|cents", {TIER: "5.07"}),
        ("Water usage tier 1|507.5¢|", {TIER: "5.075"}),
        (f"{ROW}|10|per month; billed quarterly", {HOME: "30.00"}),
        (f"{ROW}|120|per year, billed quarterly", {HOME: "30.00"}),
    ],
)
def test_a_unit_to_the_right_of_the_price(row, changed):
    assert frederick(f"Charge|New rate|Notes\n{row}", "Convert").whole() == changed


@pytest.mark.parametrize(
    ("row", "changed"),
    [
        (f"{ROW}|10|Month", {HOME: "30.00"}),
        (f"{ROW} (quarterly)|10|per month", {HOME: "30.00"}),
        ("Water usage tier 1|0.51|100 gal", {TIER: "5.10"}),
        ("Water usage tier 1|0.0051|gallon", {TIER: "5.10"}),
    ],
)
def test_a_column_of_units(row, changed):
    assert frederick(f"Charge|Rate|Unit\n{row}", "Convert").whole() == changed


def test_a_change_is_not_taken_for_a_price():
    assert "looks like a change" in frederick(f"Charge|Rate\n{ROW}|+1.50").left_out[ROW]
    assert frederick(f"Charge|Rate|Notes\n{ROW}|5|increase", "Percentages").whole() == {HOME: "28.35"}


def test_the_current_prices_can_have_a_date_too():
    table = f"Charge|Current|Effective|New|Effective\n{ROW}|27|7/1/2024|30|7/1/2027"
    assert frederick(table).whole() == {HOME: "30.00"}


def test_a_price_by_the_day_or_for_something_else_is_asked_about():
    assert "are daily" in frederick(f"Charge|Rate|Unit\n{ROW}|1.2|per day").questions[0]
    assert frederick(f"Charge|Rate|Unit\n{ROW}|12|per bedroom").changed == {}


def test_cents_are_matched_and_converted():
    read = frederick(
        "Charge|Current|Proposed\nCommercial sewer disposal (cents per 1,000 gal)|716|745", "7.45"
    )
    assert list(read.whole().values()) == ["7.45"]


@pytest.mark.parametrize(
    "table",
    [
        f"Charge|Rate|Effective\n{ROW}|30|7/1/2029",
        f"Effective date|Charge|Rate\nJuly 1, 2029|{ROW}|30",
        f"Charge|Rate|Year\n{ROW}|30|2029",
        f"Charge|Rate|Notes\n{ROW}|30|from 7/1/2029",
        f"Charge|Rate\n{ROW} (FY 2030)|30",
    ],
)
def test_a_row_with_a_date_of_its_own(table):
    read = frederick(table, "Leave")
    assert "but they would start on July 1, 2027" in read.asked[0]
    assert read.changed == {}
    assert frederick(table, "Use them").whole() == {HOME: "30.00"}


def test_dated_rows_go_to_their_steps():
    table = f"Charge|Rate|Effective\n{ROW}|28|7/1/2027\n{ROW}|30|7/1/2029"
    assert frederick(table, steps=3).whole() == {HOME: "28.00 28.00 30.00"}


@pytest.mark.parametrize(
    "table",
    [
        "Annual rate increases (%)\nCharge|FY28|FY29\nWater usage tier 1|5|6.5",
        "Percent increase|FY28|FY29\nWater usage tier 1|5|6.5",
        "Rate increases|FY28|FY29\nWater usage tier 1|5|6.5",
        "Charge|FY28|FY29\nWater usage tier 1|5|6.5\nNote: figures are percentages.",
    ],
)
def test_percentages_without_their_signs(table):
    assert frederick(table, "Percentages", steps=2).whole() == {TIER: "5.17 5.51"}  # 4.92 x 1.05 x 1.065
    assert frederick(table, "New prices", steps=2).whole() == {TIER: "5.00 6.50"}
    assert frederick(table, "leave", steps=2).changed == {}


def test_a_title_that_only_mentions_a_rise_needs_no_question():
    assert frederick(f"Notice of a 4% rate increase\nCharge|New\n{ROW}|28.08").whole() == {HOME: "28.08"}


def test_a_decrease_and_a_fraction():
    assert frederick(f"Charge|% decrease\n{ROW}|10", "Cuts").whole() == {HOME: "24.30"}
    assert "a fraction or a percentage" in frederick(f"Charge|% increase\n{ROW}|0.04").left_out[ROW]


def test_a_wrong_current_price_beside_a_percentage():
    read = frederick(f"Charge|Current|% increase\n{ROW}|32|5", "raise our prices")
    assert "32 for “Water ready-to-serve, home”, where we have 27.00" in read.asked[0]
    assert read.whole() == frederick(f"Charge|Current|% increase\n{ROW}|27|5").whole() == {HOME: "28.35"}


@pytest.mark.parametrize("word", ["TBD", "t.b.a.", "To be determined", "pending", "?", "n/a"])
def test_an_undecided_cell_leaves_the_saved_figure(word):
    edits = draft_of("frederick-md", 3)
    Read(edits, f"|FY28|FY29|FY30\n{ROW}|29|30|31.50")
    read = Read(edits, f"|FY28|FY29|FY30\n{ROW}|28|no change|{word}")
    assert read.whole() == {HOME: "28.00 28.00 31.50"}
    assert f"D2 (“{word}”, {HOME})" in read.notes


def test_a_year_with_no_rise_under_a_row_of_adjustments():
    edits = draft_of("frederick-md", 3)
    Read(edits, "|FY28|FY29|FY30\nWater usage tier 1|5.01|5.02|5.03")
    read = Read(edits, "|FY28|FY29|FY30\nRevenue adjustment|4%|0.0%|4%\nWater usage tier 1|5.12|-|5.32")
    assert read.changed == {TIER: "5.12 5.12 5.32"}
    assert read.reading.lines[0].guess == "Left out"


def test_a_current_price_that_two_charges_have_is_a_question():
    table = "Water|Current|New\nBase usage|5.93|6.10\nExcess usage|7.38|7.60"
    assert Read(draft_of("harford-md", 0), table).changed == {}
    changed = Read(draft_of("harford-md", 0), table, "Tier 1 (now 5.93", "Tier 2 (now 7.38").whole()
    assert (changed['Water: Usage, 5/8", Tier 1'], changed['Water: Usage, 2", Tier 2']) == ("6.10", "7.60")
    assert not [name for name in changed if "Wholesale" in name]


def test_a_size_does_not_make_usage_non_residential():
    table = 'Water usage - West service area, 5/8" meter\nBlock|New\nBlock 1|2.00\nBlock 2|2.55'
    assert Read(draft_of("volusia-fl", 0), table).changed == {}
    assert Read(draft_of("volusia-fl", 0), table, "Water: Usage, West").whole() == {
        "Water: Usage, West: DeBary, Deltona, Tier 1": "2.00",
        "Water: Usage, West: DeBary, Deltona, Tier 2": "2.55",
    }


def test_a_question_gives_our_price_in_our_unit():
    table, ours = "Item|New\nSewer per 100 gallons|0.45", "Sewer: Usage (now 4.33 per 1,000 gallons)"
    assert Read(draft_of("volusia-fl", 0), table, ours, "Convert").whole() == {"Sewer: Usage, Price": "4.50"}
