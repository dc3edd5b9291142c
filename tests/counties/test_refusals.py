"""An account with no printed rate gets a reason, by the answer to change, and never a neighbor's rate."""

from urllib.parse import urlencode

import pytest

from tariffs.review.errors.schedule import errors
from tests.helpers import SLUGS, county, priced, total

from .grids import grid, shifted

SERVICES = ["both", "water", "sewer"]
SIZES = ["5/8", "3/4", "1", "1-1/4", "1-1/2", "2", "3", "4", "6", "8", "10", "12", "36"]
FIRST_DAYS = {
    "harford-md": "2016-01-01",
    "frederick-md": "2019-09-01",
    "baltimore-md": "2021-07-01",
    "caroline-va": "2018-08-01",
    "volusia-fl": "2015-01-01",
}
VOLUMES = "usage=9000&sewer_usage=9000&subtraction_usage=0&irrigation_usage=1&reclaimed_usage=1&fixtures=20"


def problems(slug, query, occasion="bill"):
    return priced(slug, f"date=2021-10-15&{VOLUMES}&{query}", occasion).problems


def from_to(smallest, largest):
    return [size for size in SIZES[SIZES.index(smallest) : SIZES.index(largest) + 1] if size != "1-1/4"]


@pytest.mark.parametrize("slug", SLUGS)
def test_the_rates_could_be_published(slug):
    assert [finding for schedule in county(slug).schedules for finding in errors(schedule)] == []


@pytest.mark.parametrize(("slug", "first"), FIRST_DAYS.items())
def test_before_the_first_schedule_the_refusal_names_its_date(slug, first):
    day = shifted(first, -1)
    for query, field in ((f"date={day}", "date"), (f"start={day}&end={shifted(first, 60)}", "start")):
        assert first in dict(problems(slug, query))[field]


@pytest.mark.parametrize(
    ("slug", "occasion", "query", "field", "sizes"),
    [
        ("harford-md", "bill", "", "meter", SIZES[:-1]),
        ("harford-md", "bill", "", "fire_line", SIZES[:-1]),
        ("harford-md", "bill", "sewer_basis=sewer-meter", "sewer_meter", from_to("6", "12")),
        ("frederick-md", "bill", "class=residential", "meter", SIZES),
        ("frederick-md", "bill", "class=commercial", "meter", from_to("5/8", "10")),
        ("frederick-md", "bill", "class=commercial&meter=3", "second_meter", from_to("5/8", "3")),
        ("baltimore-md", "bill", "", "meter", from_to("5/8", "36")),
        ("baltimore-md", "connection", "", "meter", from_to("5/8", "36")),
        ("caroline-va", "bill", "class=residential", "meter", from_to("5/8", "3/4")),
        ("caroline-va", "bill", "class=commercial-1", "meter", from_to("5/8", "6")),
        ("caroline-va", "bill", "class=commercial-2", "meter", from_to("1", "6")),
        ("caroline-va", "bill", "class=commercial-3", "meter", from_to("2", "6")),
        ("caroline-va", "bill", "class=commercial-4", "meter", from_to("4", "6")),
        ("caroline-va", "bill", "", "irrigation_meter", ["5/8", "1", "2"]),
        ("caroline-va", "connection", "class=residential", "meter", from_to("5/8", "3/4")),
        ("caroline-va", "connection", "class=commercial-1", "meter", from_to("5/8", "4")),
        ("caroline-va", "connection", "class=commercial-3&nonprofit=yes", "meter", from_to("2", "4")),
        ("volusia-fl", "bill", "service=water", "meter", from_to("5/8", "12")),
        ("volusia-fl", "bill", "service=both", "meter", from_to("5/8", "8")),
        ("volusia-fl", "bill", "service=sewer&class=commercial", "meter", from_to("5/8", "8")),
        ("volusia-fl", "bill", "", "irrigation_meter", from_to("5/8", "12")),
        ("volusia-fl", "bill", "", "reclaimed_meter", ["3/4", "1"]),
        ("volusia-fl", "bill", "", "fire_line", ["1-1/2", "2", "4", "6", "8"]),
        ("volusia-fl", "start", "", "meter", from_to("5/8", "6")),
    ],
)
def test_only_printed_sizes_have_a_rate(slug, occasion, query, field, sizes):
    for size in SIZES:
        fields = {problem.field for problem in problems(slug, f"{query}&{field}={size}", occasion)}
        assert fields == (set() if size in sizes else {field}), size


@pytest.mark.parametrize(
    ("kind", "smallest"), [("commercial-2", 1), ("commercial-3", 2), ("commercial-4", 4)]
)
def test_a_class_with_no_small_meter_starts_at_its_smallest(kind, smallest):
    for occasion in ("bill", "connection"):
        query = f"class={kind}&usage=9000"
        assert total("caroline-va", query, occasion) == total(
            "caroline-va", f"{query}&meter={smallest}", occasion
        )


def harford(a):
    has_choice = a["class"] in ("residential", "commercial") and a["service"] != "water"
    flat_with_water = (a["sewer_basis"], a["service"]) == ("flat", "both") and a["area"] in (
        "main",
        "swan-creek",
    )
    return has_choice and (flat_with_water or (a["sewer_basis"], a["area"]) == ("sewer-meter", "swan-creek"))


def frederick(a):
    has_choice = a["class"] != "unimproved" and a["service"] != "water"
    home_subtracts = (a["sewer_basis"], a["class"]) == ("subtraction-meter", "residential")
    return has_choice and (home_subtracts or (a["sewer_basis"], a["service"]) == ("flat", "both"))


def caroline(a):
    return a["class"] != "residential" and a["area"] in ("port-royal", "caroline-pines")


@pytest.mark.parametrize(
    ("is_refused", "slug", "occasion", "field"),
    [
        (harford, "harford-md", "bill", "sewer_basis"),
        (frederick, "frederick-md", "bill", "sewer_basis"),
        (caroline, "caroline-va", "bill", "area"),
        (caroline, "caroline-va", "connection", "area"),
    ],
)
def test_exactly_the_kinds_of_account_with_no_rate_are_refused(is_refused, slug, occasion, field):
    questions = county(slug).schedules[-1].book.question
    choices = {
        key: list(questions[key].labels) for key in ("class", "area", "sewer_basis") if key in questions
    }
    for answers in grid(service=SERVICES, **choices):
        fields = {problem.field for problem in problems(slug, urlencode(answers), occasion)}
        assert fields == ({field} if is_refused(answers) else set()), answers


RECLAIMED_2015 = "date=2015-10-15&service=none&reclaimed_meter=1"


@pytest.mark.parametrize(
    ("slug", "occasion", "query", "field", "words"),
    [
        ("harford-md", "bill", "sewer_basis=flat", "sewer_basis", "only for sewer-only"),
        ("harford-md", "bill", "area=swan-creek&sewer_basis=sewer-meter", "sewer_basis", "in Swan Creek"),
        ("harford-md", "bill", "sewer_basis=sewer-meter&sewer_meters=1.5", "sewer_meters", "whole number"),
        ("frederick-md", "bill", "class=commercial&second_meter=2", "second_meter", "cannot be larger"),
        (
            "frederick-md",
            "bill",
            "class=commercial&sewer_basis=subtraction-meter&subtraction_usage=9001",
            "subtraction_usage",
            "more than the water used",
        ),
        (
            "baltimore-md",
            "bill",
            "arrangement=master-meter&total_fixtures=19.5",
            "total_fixtures",
            "less than",
        ),
        ("baltimore-md", "bill", "arrangement=master-meter&total_fixtures=0", "total_fixtures", "at least"),
        ("baltimore-md", "bill", "sewer_basis=fixtures&fixtures=15.25", "fixtures", "steps of 0.5"),
        ("baltimore-md", "bill", "sewer_basis=fixtures&fixtures=0", "fixtures", "at least 0.5"),
        ("baltimore-md", "bill", "sewer_percent=101", "sewer_percent", "at most 100"),
        ("baltimore-md", "bill", "credit_eligible=yes", "prior_charges", "needs an answer"),
        ("caroline-va", "bill", "service=none", "service", "Nothing is billed"),
        ("caroline-va", "connection", "service=none", "service", "irrigation alone"),
        ("volusia-fl", "bill", "service=none", "service", "Nothing is billed"),
        ("volusia-fl", "connection", "service=none", "service", "No connection charges"),
        ("volusia-fl", "bill", "date=2015-12-31", "service", "2016-01-01"),
        ("volusia-fl", "bill", "start=2015-12-15&end=2016-01-15", "service", "2016-01-01"),
        ("volusia-fl", "bill", f"{RECLAIMED_2015}&irrigation_meter=1", "irrigation_meter", "2016-01-01"),
        ("volusia-fl", "bill", f"{RECLAIMED_2015}&fire_line=4", "fire_line", "2016-01-01"),
        ("volusia-fl", "bill", f"{RECLAIMED_2015}&hydrants=1", "hydrants", "2016-01-01"),
        ("volusia-fl", "start", "date=2015-12-31", "date", "no charge for"),
    ],
)
def test_the_refusal_says_why(slug, occasion, query, field, words):
    [problem] = problems(slug, query, occasion)
    assert problem.field == field
    assert words in problem.message
