"""Files as people save them, and files that are broken."""

from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.errors import Unreadable
from tariffs.formats.owrs import MEGABYTES
from tariffs.review.errors.schedule import errors as schedule_errors
from tests.helpers import priced, total

from .files import HOME, METADATA, owrs, read

CLEAN = owrs(HOME)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        "---\n# A comment\n" + CLEAN,
        CLEAN.replace(": 30\n", ":\t30\t\n\t\n"),
        CLEAN.replace("7/1/2026", "2026-07-01").replace("Monthly", "monthly"),
        CLEAN.replace("[0, 15, 41]", "0 15 41").replace("5.00]", "5.00, null]"),
    ],
)
def test_however_it_is_saved_a_file_gives_the_same_schedule(saved):
    assert read(saved).utility.schedules[0].same_as(read(CLEAN).utility.schedules[0])


@pytest.mark.parametrize(
    ("written", "period", "unit"),
    [
        ("Bi-Monthly", "two-months", "ccf"),
        ("Annually\n  bill_unit: kgal", "year", "kgal"),
        ("quarterly\n  bill_unit: kilolitre", "quarter", "m3"),
    ],
)
def test_the_heading(written, period, unit):
    (schedule,) = read(CLEAN.replace("Monthly", written)).utility.schedules
    assert (schedule.effective_from, schedule.period, schedule.unit) == (date(2026, 7, 1), period, unit)


TIERED = "c: Tiered\nbill: c\n"
UNPRICEABLE = [
    ("bill: system(1)", "Line 7: “bill”: “system()” cannot be priced"),
    ("bill: __import__('os')", "Line 7: “bill”: The formula cannot have"),
    ("bill: usage_ccf^2", "“^”"),
    ("bill: usage_ccf > 2", "“>” cannot be priced"),
    ("bill: 1/0", "divides by zero"),
    ("a: 5", "“bill” is missing"),
    ("bill: a\na:", "Line 8: “a”: It has no value"),
    ("bill: a\na: [1, 2]", "It is a list"),
    ("bill: a\na: b\nb: 2*a", "depend on each other"),
    ("bill: 2*meter_size", "“Meter size” is one of a list"),
    ("bill: {depends_on: zone}", "both “depends_on” and “values”"),
    ("bill: {depends_on: [a, b], values: {x: 1}}", "one part for each of: a, b"),
    ("bill: {depends_on: a, values: {x: {depends_on: b, values: {y: 1}}}}", "A map inside a map"),
    ("bill: {depends_on: a, values: {x: Tiered}}", "“Tiered” cannot be priced inside a map"),
    ("bill: {depends_on: a, starts: [5, 1], values: [1, 2]}", "keyed by range"),
    ('bill: {depends_on: meter_size, values: {1 1/2": 1, 1|1/2": 2}}', "given twice"),
    ("a: {depends_on: z, values: {x: 1}}\nb: {depends_on: z, values: {y: 1}}\nbill: a+b", "No rate is"),
    (TIERED + "tier_starts: [0, 5]", "no “tier_prices”"),
    (TIERED + "tier_starts: [0, 5]\ntier_prices: [1]", "do not pair up"),
    (TIERED + "tier_starts: [0, 101%]\ntier_prices: [1, 2]", "“101%” is for a “Budget” charge"),
    (TIERED + "tier_starts: [0, ~, 9]\ntier_prices: [1, 2, 3]", "Line 9: “tier_starts”: An item"),
    ("\n".join(["bill: f0", *(f"f{n}: 2*f{n + 1}" for n in range(150))]), "build on each other"),
]


@pytest.mark.parametrize(("fields", "cause"), UNPRICEABLE, ids=[cause for _fields, cause in UNPRICEABLE])
def test_what_cannot_be_priced_is_refused_by_name_and_costs_only_its_class(fields, cause):
    with pytest.raises(Unreadable) as refusal:
        read(owrs(fields))
    assert cause in str(refusal.value)

    utility, left_out = read(owrs(fields, COMMERCIAL="bill: 7"))
    assert "“RESIDENTIAL_SINGLE” is left out" in left_out[0]
    assert total(utility, "") == "7.00"
    (problem,) = priced(utility, "class=RESIDENTIAL_SINGLE").problems
    assert "“Single-family home” cannot be priced" in problem.message


def test_a_row_whose_tiers_do_not_pair_up_is_the_only_one_lost():
    prices = "tier_prices: {depends_on: zone, values: {1: [1, 2], 2: [1]}}"
    utility, left_out = read(owrs(f"{TIERED}tier_starts: [0, 5]\n{prices}"))
    assert "no rate for 2" in left_out[0]
    assert total(utility, "zone=1&usage=5") == "6.00"
    assert priced(utility, "zone=2&usage=5").bill is None


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))
DIAGONAL = {f"{n}|{n}|{n}": 1 for n in range(40)}
BROKEN = [
    (CLEAN + "    bill: 5\n", "Line 16: “bill” is given twice"),
    (CLEAN.replace("    bill", "\tbill"), "Line 15: This is not valid YAML"),
    (CLEAN.replace("bill: ", "bill:\xa0"), "Line 15: This line has a non-breaking space"),
    (CLEAN.replace("  1|1/2", "\xa0\xa01|1/2"), "Line 11: This line has a non-breaking space"),
    (CLEAN.replace("Monthly", "Monthly\n  Billing_Units: kgal"), "Line 5: “Billing_Units” gives a unit"),
    (CLEAN.replace("7/1/2026", "13/1/2026"), "Line 2: “effective_date”"),
    (CLEAN.replace("Monthly", "Often"), "Line 4: “bill_frequency”"),
    (CLEAN.replace("Monthly", "Monthly\n  bill_unit: buckets"), "Line 5: “bill_unit”"),
    (CLEAN.replace("Alder  Creek Water District", "'???'"), "Line 3: “utility_name”"),
    (METADATA, "“rate_structure” is missing"),
    (owrs("bill: !!python/object/apply:os.getcwd []"), "is not allowed"),
    ("", "empty"),
    (CLEAN + "#" * MEGABYTES * 2**20, "too large"),
    (CLEAN + "x: " + "[" * 50 + "]" * 50, "nested more than"),
    (owrs("bill: 1\nnote: " + "x" * 200_000), "over 200,000 characters"),
    (CLEAN + LAUGHS, "expands to more than"),
    (owrs(**{f"C{n}": "bill: 1" for n in range(61)}), "1 to 60 customer classes"),
    (owrs(f"bill: {{depends_on: [a, b, c], values: {DIAGONAL}}}"), "too many combinations"),
    (owrs("a: 1\nbill: " + "*".join(["(a+a)"] * 12)), "at most 300 charges"),
]


@pytest.mark.parametrize(("text", "cause"), BROKEN, ids=[cause for _text, cause in BROKEN])
def test_a_broken_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(Unreadable) as refusal:
        read(text)
    assert cause in str(refusal.value)


def test_names_that_mean_something_here_stay_text():
    utility, _left_out = read(owrs("{'{x}': 3, bill: 2*unit}", **{"'{usage}, 2|3'": "bill: 1"}))
    assert total(utility, "account_unit=4") == "8.00"
    assert total(utility, "class={usage} 2 3") == "1.00"


_NAMES = st.sampled_from(
    ["bill", "a", "budget", "tier_starts", "tier_prices", "meter_size", "cust_class", "usage_ccf", "month"]
)
_SCALARS = _NAMES | st.sampled_from(
    ["0", "5", "-1", "Tiered", "Budget", "50%", "a*usage_ccf", "1.1*(a+budget)", "a/0", "", "x|y", '1"', "{"]
)
_VALUES = st.recursive(
    _SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.fixed_dictionaries(
            {"depends_on": inner, "values": st.dictionaries(_SCALARS, inner, max_size=3) | inner},
            optional={"starts": inner},
        )
    ),
    max_leaves=6,
)


@given(st.dictionaries(_NAMES, _VALUES), _SCALARS)
def test_any_fields_give_a_sound_schedule_or_a_refusal(fields, bill):
    with suppress(Unreadable):
        assert schedule_errors(read(owrs(repr({"bill": bill} | fields))).utility.schedules[0]) == []
