"""Utilities whose rules the bundled counties lack, entered as data and nothing else."""

from datetime import datetime

import pytest

from tariffs.analysis.comparison import compared_bill
from tariffs.analysis.history import history
from tariffs.analysis.usage_bills import Interval, usage_bills
from tariffs.formats.fixture_writer import write_fixture
from tariffs.review.errors.schedule import errors
from tests.helpers import OTHERS, TODAY, from_yaml, other, priced, total

SLUGS = sorted(path.stem for path in OTHERS.glob("*.yaml"))


@pytest.mark.parametrize("slug", SLUGS)
def test_the_rates_could_be_published(slug):
    assert not [error for schedule in other(slug).schedules for error in errors(schedule)]


@pytest.mark.parametrize("slug", SLUGS)
def test_the_rates_survive_being_written_as_a_fixture(slug):
    again = from_yaml(write_fixture(other(slug)))
    assert all(a.same_as(b) for a, b in zip(again.schedules, other(slug).schedules, strict=True))
    assert (again.posted, again.kind) == (other(slug).posted, other(slug).kind)


@pytest.mark.parametrize(
    ("slug", "query", "published"),
    [
        ("philadelphia", "usage=500", "69.15"),
        ("philadelphia", "usage=300&senior=yes", "39.80"),
        ("wildwood", "usage=3000", "76.35"),
        ("boston", "usage=746&days=31", "89.32"),
        ("boston", "usage=2487&start=2017-03-01&end=2017-04-01", "308.47"),
        ("boston", "usage=16578&days=31 days", "2236.84"),
        ("goodland", "", "206.24"),
        ("indio", "meter=1&people=4&budget=27&usage=48&start=2023-12-13&end=2024-01-10", "152.38"),
    ],
)
def test_the_published_total(slug, query, published):
    assert total(other(slug), query) == published


@pytest.mark.parametrize(
    ("slug", "query", "expected"),
    [
        ("seattle", "service=water&usage=40&start=2024-04-15&end=2024-06-14", "301.65"),
        ("seattle", "service=water&usage=40&start=2024-04-16&end=2024-06-15", "302.76"),
        # 39.20 + 10 x 5.92 + 10 x 7.32, and sewer on the winter's 12 CCF at 18.30.
        ("seattle", "usage=20&winter_average=12&date=2024-07-01", "391.20"),
        ("seattle", "usage=20&winter_average=12&date=2024-12-01", "520.40"),
        ("santa-rosa", "usage=23000&sewer_cap=4400&start=2024-06-03&end=2024-07-03", "168.39"),
        ("contra-costa", "usage=21&start=2022-05-30&end=2022-07-29", "120.30"),
        ("grand-prairie", "usage=3000", "0.36"),
        ("grand-prairie", "usage=12000", "57.00"),
        ("philadelphia-assistance", "income=1000&band=middle", "25.00"),
        ("philadelphia-assistance", "income=500&band=lowest", "12.00"),
        ("manteca", "usage=800", "50.00"),
        ("indio", "service=fire&fire_line=4", "10.60"),
    ],
)
def test_the_total_by_the_published_rule(slug, query, expected):
    assert total(other(slug), query) == expected


def test_irvings_published_water_and_sewer():
    bill = priced(other("irving"), "usage=7000&winter_average=5000").require()
    assert bill.by_service == {"water": 2978, "sewer": 1730}


def test_shreveports_average_can_be_typed_as_its_months():
    result = priced(other("shreveport"), "usage=1&winter_average=12,000, 18,000, 11,000 and 14,000")
    assert result.numbers["winter_average"] == 13_000


def test_shreveports_average_takes_over_in_may():
    firsts = [datetime(2023 + (10 + n) // 12, (10 + n) % 12 + 1, 1) for n in range(8)]
    gallons = [12_000, 18_000, 11_000, 14_000, 9_000, 9_000, 9_000]
    months = [Interval(firsts[n], firsts[n + 1], each, None) for n, each in enumerate(gallons)]
    periods = usage_bills(other("shreveport"), {}, months, TODAY).periods
    assert [period.averages for period in periods[-2:]] == [{}, {"winter_average": 13_000}]


def test_a_comparison_leaves_out_goodlands_trash_and_power():
    assert compared_bill(other("goodland"), {}, 5000, TODAY).result.require().cents == 4774


def test_seattles_summer_is_no_rate_rise():
    entries = history(other("seattle"), {"usage": "40", "date": "2024-07-01"}, TODAY).entries
    assert [entry.change for entry in entries] == [None]
