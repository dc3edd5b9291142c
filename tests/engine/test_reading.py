from datetime import date
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import digits, round_up_nicely, to_cents
from tariffs.engine.reading import read_date, read_number, read_volume
from tests.helpers import county

METER = county("harford-md").schedules[-1].book.question["meter"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12,000", 12000),
        ("12 000", 12000),
        ("12\u00a0000", 12000),
        ("12000.0", 12000),
        (".5", Fraction(1, 2)),
        (" $86.35 ", Fraction("86.35")),
    ],
)
def test_numbers(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("12,5", "more than one"),
        ("1.234,5", "more than one"),
        ("-5", "negative"),
        ("NaN", "not a number"),
        ("1e999", "not a number"),
        ("1e11", "too large"),
        ("1" * 200, "too long"),
    ],
)
def test_refused_numbers(text, cause):
    with pytest.raises(Unreadable, match=cause):
        read_number(text)


@pytest.mark.parametrize(
    ("text", "gallons"),
    [
        ("12000 gal", 12000),
        ("12,000 gallons", 12000),
        ("16 CCF", Fraction(1600 * 1728, 231)),
        ("16hcf", Fraction(1600 * 1728, 231)),
        ("45 m³", 45000 / Fraction("3.785411784")),
        ("12", 12000),
    ],
)
def test_a_typed_unit_wins(text, gallons):
    assert read_volume(text, "kgal", "gal") == gallons


def test_an_unknown_unit_is_named():
    with pytest.raises(Unreadable, match="buckets"):
        read_volume("12 buckets", "gal", "gal")


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ('5/8"', "5/8"),
        ("5/8 x 3/4", "5/8"),
        ("⅝", "5/8"),
        ("1 1/2", "1-1/2"),
        ("1½", "1-1/2"),
        ("1.5 inch", "1-1/2"),
        ("0.75", "3/4"),
        ("2.0", "2"),
    ],
)
def test_meter_sizes(text, size):
    assert METER.read_choice(text) == size


def test_a_size_with_no_rate_lists_the_sizes():
    with pytest.raises(Unreadable, match="5/8, 3/4, 1,"):
        METER.read_choice("7")


@pytest.mark.parametrize(
    "text", ["2024-07-01", "7/1/2024", "7/1/24", "July 1, 2024", "1 Jul 2024", "2024-07-01 00:00:00"]
)
def test_dates(text):
    assert read_date(text) == date(2024, 7, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("13/1/2024", "month first"), ("2/30/2024", "calendar"), ("soon", "not a date"), ("1/1/0001", "year")],
)
def test_refused_dates(text, cause):
    with pytest.raises(Unreadable, match=cause):
        read_date(text)


@pytest.mark.parametrize(
    ("dollars", "cents"), [("0.005", 1), ("0.004999", 0), ("2.675", 268), ("-0.005", -1)]
)
def test_half_a_cent_rounds_away_from_zero(dollars, cents):
    assert to_cents(Fraction(dollars)) == cents


@pytest.mark.parametrize(
    ("value", "nice"), [(0, 0), (1, 1), (48000, 50000), (101, 200), (Fraction(3, 100), Fraction(1, 20))]
)
def test_nice_steps(value, nice):
    assert round_up_nicely(value) == nice


@given(st.text("0123456789,. -+$e/½galcfm³'\"\0٣²", max_size=20) | st.text(max_size=120))
def test_any_text_is_read_or_refused(text):
    for read in (read_number, read_date, METER.read_choice, lambda text: read_volume(text, "gal", "cf")):
        try:
            assert read(text) is not None
        except Unreadable as error:
            assert str(error)  # noqa: PT017


@given(st.integers(0, 10**12))
def test_a_written_number_reads_back(thousandths):
    value = Fraction(thousandths, 1000)
    assert read_number(digits(value, commas=True)) == value
