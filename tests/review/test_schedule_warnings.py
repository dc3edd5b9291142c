from dataclasses import replace
from fractions import Fraction

import pytest

from tariffs.drafting.rises import next_book
from tariffs.engine.tariff import SERVICES, Charge, Row, Tier
from tariffs.review.errors.schedule import errors as schedule_errors
from tariffs.review.schedule_diff import differences
from tariffs.review.warnings.schedule import warnings
from tests.helpers import OTHERS, SLUGS, county, from_yaml, other
from tests.site import ROOT

from .edits import edited, findings, said


@pytest.mark.parametrize("slug", SLUGS)
@pytest.mark.parametrize("percent", [0, 4, Fraction("10.06")])
def test_an_ordinary_rise_raises_no_alarm(slug, percent):
    last = county(slug).schedules[-1]
    book = next_book(last.book, dict.fromkeys(SERVICES, percent), {})
    draft = replace(last, load=lambda: book)
    assert schedule_errors(draft) == warnings(last, draft) == []


def test_the_misprint_in_volusias_reclaimed_water():
    last, draft = edited("volusia-fl", "| 16.64", "| 156.64")
    assert "from 16.64 to 156.64" in said(warnings(last, draft))
    assert '156.64 (1", price) is out of line' in said(warnings(None, draft))
    assert [each[2:4] for each in differences(last, draft)] == [("16.64", "156.64")]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("| 225.41", "| 252.41", "while the rest change"),
        ("| 225.41", "| 22.541", "out of line"),
        ("| 32,000", "| 3,200", "limit 1 goes from 32000 to 3200"),
    ],
)
def test_mistakes_in_one_cell(old, new, words):
    assert words in said(warnings(*edited("harford-md", old, new)))


def test_a_large_rise_is_one_warning_a_table_not_one_a_cell():
    last = county("harford-md").schedules[-1]
    book = next_book(last.book, {}, {"water_base": 40})
    (warning,) = warnings(last, replace(last, load=lambda: book))
    assert (
        str(warning)
        == "Water: Base charge: Most prices in this table change by about +40.0%. 0.0% was expected."
    )


@pytest.mark.parametrize(
    ("slug", "old", "new", "words"),
    [
        ("harford-md", "| 3.89", "| 3.98", "3.89 to 3.98"),
        ("harford-md", "| 23.57", "| 23.5728", "more decimals"),
        ("harford-md", "rate(warc)", "rate(sarc)", "formula has changed"),
        ("harford-md", "effective_from: 2024-07-01", "effective_from: 2026-07-01", "not a year after"),
        ("volusia-fl", 'per passenger", each: 5', 'per passenger", each: 50', "Airport, per passenger"),
        ("volusia-fl", "amount: 25.00", "amount: 4000", "from 25.00 to 4000"),
    ],
)
def test_quieter_mistakes(slug, old, new, words):
    assert words in said(warnings(*edited(slug, old, new)))


def test_transposed_digits_in_a_table_of_one_price_and_services_that_part_ways():
    last = county("harford-md").schedules[-1]
    book = next_book(last.book, {"water": 4, "sewer": 14}, {"wholesale_volume": 13})
    found = said(warnings(last, replace(last, load=lambda: book)))
    assert "5.93 to 6.70 (+13.0%), while the rest change by about +4.0%" in found
    assert "but sewer by about +14.0%" in found


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("philadelphia", "-25", "25", "minus sign"),
        ("philadelphia", "per: kcf", "per: ccf", "unusual for a home"),
        ("wildwood", "quantity: usage, per: kgal", "quantity: usage", "every one of the gallons"),
    ],
)
def test_mistakes_in_a_first_schedule(name, old, new, words):
    text = (ROOT / f"tests/counties/others/{name}.yaml").read_text()
    assert warnings(None, from_yaml(text).schedules[0]) == []
    assert words in said(warnings(None, from_yaml(text.replace(old, new)).schedules[0]))


def rewritten(slug, *pairs):
    text = (OTHERS / f"{slug}.yaml").read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new, 1)
    return other(slug).schedules[-1], from_yaml(text).schedules[-1]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("| 23.57", "| 235.7"),
        ("| 225.41", "| 22.541"),
        ("5.93", "59.30"),
        ("5.93", "0.00593"),
        ("3     | 225.41", ""),
    ],
)
def test_one_mistake_against_last_year_gives_one_finding(old, new):
    (finding,) = findings(*edited("harford-md", old, new))
    assert new.strip("| ") in finding


def test_a_large_rise_on_everything_is_one_warning():
    last = county("harford-md").schedules[-1]
    book = next_book(last.book, dict.fromkeys(SERVICES, 40), {})
    (finding,) = findings(last, replace(last, load=lambda: book))
    assert "Water +40.0%; Sewer +40.0%" in finding


INDIO_2025 = [
    ("rates: 62.5", "rates: 47"),
    ("| 21.16", "| 16.14"),
    ("| 21.16", "| 23.11"),
    ("52.90", "37.08"),
    ("105.81", "71.99"),
    ("1.05 |", "1.01 |"),
    ("1.58", "1.39"),
    ("2.11 | 2 * budget | 3.16 | 3 * budget | 4.20", "2.33"),
    ("0.1802", "0.20"),
]


def test_a_restructuring_is_confirmed_once_and_hides_no_mistake():
    (warning,) = warnings(*rewritten("indio", *INDIO_2025))
    for words in (
        "62.50 to 47.00",
        "21.16 to 16.14",
        "52.90 to 37.08",
        "no longer in the table: price 4; price 5",
    ):
        assert words in " ".join(warning.details)
    mistake, _changes = warnings(*rewritten("indio", *INDIO_2025, ("37.08", "370.80")))
    assert "52.90 to 370.80" in mistake.message


@pytest.mark.parametrize(
    ("slug", "old", "new", "words"),
    [
        ("boston", "rounding: charge", "rounding: service", "Rounding to the cent changes"),
        ("seattle", "unit: ccf", "unit: ccf\ncrossing: end", "crosses a change"),
        ("seattle", "May 16", "June 16", "to “Summer (from June 16)"),
        ("seattle", "method: graduated", "method: all-units", "to “All units"),
        ("shreveport", "average_drop_highest: 1", "average_drop_highest: 2", "highest months"),
        ("shreveport", "from: May", "from: April", "from “May” to “April”"),
        ("manteca", "10 cf", "100 cf", "One count"),
    ],
)
def test_a_changed_rule_needs_a_tick(slug, old, new, words):
    (finding,) = findings(*rewritten(slug, (old, new)))
    assert words in finding


def test_another_spelling_is_no_change():
    assert findings(*rewritten("seattle", ("per: CCF", "per: 100 cubic feet"), ("May 16", "5/16"))) == []


@pytest.mark.parametrize(
    ("label", "words"), [("Bay fee", "also say that it is not included"), ("Flush tax", "still right to say")]
)
def test_a_new_charge_brings_up_what_bills_say_they_leave_out(label, words):
    last = county("frederick-md").schedules[-1]
    fee = Charge("bay", label, "other", rows=(Row((), (Tier("", "15"),)),))
    book = replace(last.book, charges=(*last.book.charges, fee))
    (finding,) = findings(last, replace(last, load=lambda: book))
    assert words in finding
    assert "Bay Restoration Fee" in finding
