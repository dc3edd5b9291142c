"""One mistake gives one finding, on the right figure."""

import re

import pytest

from tariffs.review.errors.schedule import errors
from tariffs.review.warnings.schedule import warnings
from tests.engine.towns import town
from tests.helpers import OTHERS, from_yaml, other

from .edits import findings

SEASON = "key: {0}, label: {0}, quantity: usage, per: kgal, rates: 4, condition: '{1}'"


def checked(rates):
    """Every made-up town asks for a class, which few of these use."""
    return [
        finding
        for finding in findings(None, rates.schedules[0])
        if "“Class”: No charge uses it" not in finding
    ]


def mistyped(slug, old, new):
    text = (OTHERS / f"{slug}.yaml").read_text()
    assert old in text
    return from_yaml(text.replace(old, new, 1)).schedules[0]


@pytest.mark.parametrize("slug", sorted({path.stem for path in OTHERS.glob("*.yaml")} - {"grand-prairie"}))
def test_rates_that_are_right_draw_no_warning(slug):
    before = None
    for schedule in other(slug).schedules:
        assert findings(before, schedule) == []
        before = schedule


@pytest.mark.parametrize(
    ("slug", "old", "new", "start"),
    [
        ("wildwood", "rates: 1.92", "rates: 0.00192", "Water: Usage: 0.00192 (price) is very low"),
        ("wildwood", "per: kgal", "per: gallon", "Water: Usage: 1.92 (price) is very high"),
        ("wildwood", "per: kgal", "per: thousand", "Water: Usage: The quantity is an amount of water"),
        ("wildwood", "quantity: usage, ", "", "Water: Usage: The price is per 1,000 gallons"),
        ("wildwood", "quantity: usage,", "quantity: usage / 1000,", "Water: Usage: The water is divided"),
        ("wildwood", "rates: 5}", "rates: 0.05}", "Water: Tax on water: 0.05 (price) is a very small"),
        ("wildwood", "rates: 11.08", "per: day, rates: 0.37", "Water: Base charge: The price is by the day"),
        ("irving", "quantity: winter_average", "quantity: usage", "Question “Average monthly use"),
        ("irving", "| 3,000 ", "| 3 ", "Water: Usage: A tier ends at only 3 gallons"),
        ("irving", "method: graduated", "method: all-units", "Water: Usage: Above the free first tier"),
        ("indio", "| 4.20", "| 4.20 | 500", "Water: Usage: The last tier has a limit, 500"),
        ("indio", "1.05 |", "10.50 |", "Water: Usage: 10.50 (price 1) is out of line with 1.58"),
        ("indio", "| 1.58", "| 15.80", "Water: Usage: 15.80 (price 2) is out of line"),
        ("indio", "| 4.20", "| 42.0", "Water: Usage: 42.00 (price 5) is out of line"),
        ("indio", "| 1.58", "| 0.00158", "Water: Usage: 0.00158 (price 2) is very low"),
        ("indio", "5/8   | 21.16", "5/8   | 211.6", 'Water: Service charge: 211.60 (5/8", price) is out'),
        ("indio", "| 52.90", "| 5.29", 'Water: Service charge: 5.29 (1", price) is out'),
        ("indio", "| 105.81", "| 10.58", 'Water: Service charge: 10.58 (1-1/2", price) is out'),
        ("seattle", "label: Summer,", "label: Winter,", "Question “Water season”: “Winter” runs from May 16"),
        ("seattle", "off-peak | 5.76", "off-peak | 15.76", "Question “Water season”: Water costs more in"),
        ("boston", "kind: days", "kind: number, default: 30", "Question “Days on the bill”: This is a plain"),
        ("wildwood", "rates: 6.00", "rates: 0.40", "Sewer: Usage: $0.40 per 1,000 gallons is out of scale"),
        ("wildwood", "rates: 1.92", "rates: 0.192", "Water: Usage: $0.192 per 1,000 gallons is out of scale"),
        ("seattle", "      off-peak | 5.76\n", "", "Water: Usage: No rate is published"),
        (
            "seattle",
            "per: CCF\n",
            "per: CCF\n    applies: {season: peak}\n",
            "Water: Usage: It has a price that nobody can pay",
        ),
    ],
)
def test_one_mistake_gives_one_finding(slug, old, new, start):
    (finding,) = findings(None, mistyped(slug, old, new))
    assert finding.startswith(start)


BASE = "key: base, label: Base, rates: 20"
USAGE = "key: a, label: A, quantity: usage, per: kgal, "
BY_SEASON = USAGE + 'rates: "season | price\\n%s | 5\\n%s | 4"'


@pytest.mark.parametrize(
    ("charge", "question", "words"),
    [
        (
            BY_SEASON % ("peak", "non-peak"),
            "key: season, label: S, choices: [{value: peak, starts: 10/1}, {value: non-peak, starts: 5/1}]",
            "“peak” runs from October 1 to April 30, so it covers January",
        ),
        (
            BY_SEASON % ("summer", "winter"),
            "key: season, label: S, choices: [summer, winter]",
            "as “summer” all",
        ),
        (BY_SEASON % ("dry", "wet"), "key: season, label: S, choices: [dry, wet]", "have no first days"),
        (
            "key: a, label: A, quantity: mean, per: kgal, rates: 4, service: sewer",
            "key: mean, label: Mean, kind: volume, example: 10, average_months: '3 4 5 6 7 8 9 10 11'",
            "It averages 9 months",
        ),
        ("key: a, label: A, per: day, rates: 1", "key: days, label: Days, kind: days", "is by the day"),
    ],
)
def test_a_mistake_in_the_calendar(charge, question, words):
    found = checked(
        town(
            BASE,
            USAGE.replace("key: a, label: A", "key: b, label: B") + "rates: 3",
            charge,
            questions=[question],
        )
    )
    assert [words in finding for finding in found] == [True]


@pytest.mark.parametrize(
    "question",
    [
        "key: q, label: Are you away for a season, choices: [no, yes]",
        "key: q, label: Days the pool is open, kind: number, default: 1",
        "key: q, label: Summer average, kind: volume, example: 1, average_months: '6 7 8'",
    ],
)
def test_what_only_sounds_like_the_calendar(question):
    charge = USAGE + "rates: 4, condition: given(q)"
    assert checked(town(BASE, charge, questions=[question])) == []


def test_a_bills_limits_typed_as_a_days():
    text = (OTHERS / "boston.yaml").read_text()
    schedule = from_yaml(
        re.sub(r"\| (\d+) ", r"| \g<1>00 ", text.replace("1,299", "1299"), count=5)
    ).schedules[0]
    (finding,) = findings(None, schedule)
    assert "ends at 1,900 cubic feet for each day, but a usual home uses 24.5 cubic feet a day" in finding


def test_a_surcharge_too_small_to_deter():
    extra = "key: b, label: B, quantity: usage, method: graduated, rates: 0 | 6000 | 0.15, per: "
    assert checked(town(BASE, USAGE + "rates: 3", extra + "100 gallons")) == []
    (finding,) = checked(town(BASE, USAGE + "rates: 3", extra + "kgal"))
    assert finding.startswith("Water: B: $0.15 per 1,000 gallons is out of scale with $3.00")


def test_charges_with_no_service_share_a_finding():
    names = ("Sewer", "Garbage pickup", "Storm water", "Water and sewer account", "Use over the sewer cap")
    charges = (f"key: c{number}, label: {name}, rates: 9" for number, name in enumerate(names))
    (finding,) = checked(town(USAGE + "rates: 3", *charges))
    assert re.findall(r"→ ([\w ]+)", finding) == ["Sewer", "Trash and recycling", "Stormwater"]


def test_sewer_alone_can_do_without_the_water_used():
    sewer = "key: a, label: A, service: sewer, quantity: mean + 2000, per: kgal, rates: 4"
    mean = ["key: mean, label: Mean, kind: volume, example: 10, average_months: '1 2'"]
    assert checked(town(sewer, questions=mean)) == []
    assert "“Usage”: No charge uses it" in checked(town(sewer, BASE, questions=mean))[0]


def test_of_two_prices_the_unlikely_one_is_blamed():
    rates = town(
        "key: a, label: A, quantity: usage, per: kgal, method: graduated, rates: 59.30 | 9000 | 7.38"
    )
    assert checked(rates) == ["Water: A: 59.30 (price 1) is out of line with 7.38 (price 2)."]


@pytest.mark.parametrize(
    ("winter", "words"),
    [
        ("month >= 10 and month <= 4", "Water: winter: This charge can never apply"),
        ("month >= 11 or month <= 3", "pays nothing for its usage in: April, October."),
        ("month >= 9 or month <= 4", "both charged in: September."),
        ("month >= 4 or month <= 10", "is true all year"),
    ],
)
def test_seasons_must_fit_together(winter, words):
    charges = SEASON.format("summer", "month >= 5 and month <= 9"), SEASON.format("winter", winter)
    (finding,) = checked(town("key: base, label: Base, rates: 20", *charges))
    assert words in finding


def test_a_posted_choice_with_no_rate_is_found():
    rates = town(
        "key: base, label: Base, rates: 20",
        'key: a, label: A, quantity: usage, per: kgal, has_gaps: yes, rates: "stage | price\\nnone | 4"',
        questions=["key: stage, label: Stage, posted: yes, default: none, choices: [none, severe]"],
    )
    (finding,) = checked(rates)
    assert "no bill in: Stage: severe" in finding


def test_a_limit_that_no_one_can_pass_is_no_mistake():
    tiers = "key: a, label: A, per: kgal, method: graduated, rates: 4 | 9000, quantity: "
    for rest in ("usage, condition: usage <= 9000", "'min(usage, 9000)'"):
        assert checked(town("key: b, label: B, rates: 9", tiers + rest)) == []


def test_a_class_may_have_only_a_fire_line():
    homes = "key: a, label: A, quantity: usage + 9000, per: kgal, rates: 4, applies: {class: home}"
    line = ["key: line, label: Fire line, default: none, choices: [none, 4]"]
    fire = "key: fire, label: Fire line, rates: 30, applies: {line: 4%s}"
    assert checked(town(homes, fire % ", class: shop", questions=line)) == []
    (for_anyone,) = town(homes, fire % "", questions=line).schedules
    assert errors(for_anyone) == []
    assert "nothing is charged for the choice “shop”" in str(warnings(None, for_anyone)[0])
    (finding,) = checked(town(homes))
    assert "No charge applies to the choice “shop”" in finding
