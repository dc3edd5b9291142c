"""Real utilities' files, against the bills of the format's reference engine."""

import csv
import json
import os
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

from tariffs.analysis.own_rates import OwnRates
from tariffs.engine.answers import unknown_answers
from tariffs.engine.errors import Unreadable
from tariffs.engine.estimate import estimate
from tariffs.formats.fixture_writer import write_fixture
from tariffs.formats.owrs import read_owrs
from tariffs.web.rate_tables import sections
from tests.helpers import TODAY, from_yaml

TIER_FIELDS = ("tier_starts", "tier_prices")
FRACTIONAL_STARTS = (
    "Ventura District  - 0/01-13-2017.owrs",
    "egws-2017-01-01.owrs",
    "Escondido-2016-03-01.owrs",
    "Fullerton City of - 1105/07-01-2017.owrs",
    "Groveland Community Services District - 1259/05-01-2017.owrs",
)
CORPUS = os.environ.get("OWRS_CORPUS")
pytestmark = pytest.mark.skipif(not CORPUS, reason="set OWRS_CORPUS to a folder with files/ and expected.csv")


@pytest.fixture(scope="module")
def corpus():
    """Each file's utility, or the reason that it was refused."""
    folder = Path(CORPUS, "files")
    found = {}
    for path in sorted(folder.rglob("*.owrs")):
        with path.open("rb") as file:
            try:
                found[path.relative_to(folder).as_posix()] = read_owrs(file).utility
            except Unreadable as error:
                found[path.relative_to(folder).as_posix()] = str(error)
    assert found
    return found


@pytest.fixture(scope="module")
def utilities(corpus):
    return {name: utility for name, utility in corpus.items() if not isinstance(utility, str)}


def _fractional_correction(row):
    """The reference engine takes 1 off every tier start, but a start with a fraction is itself the limit."""
    text = Path(CORPUS, "files", row["file"]).read_text(encoding="utf-8-sig")
    fields = yaml.load(text, yaml.CBaseLoader)["rate_structure"][row["class"]]
    starts, prices = (fields.get(name) or fields.get(f"{name}_commodity") for name in TIER_FIELDS)
    starts, usage = [Fraction(start) for start in starts[1:]], Fraction(row["usage"])

    def cost(limits):
        edges = [0, *(min(limit, usage) for limit in limits), usage]
        return sum(
            (high - low) * Fraction(price) for (low, high), price in zip(pairwise(edges), prices, strict=True)
        )

    return cost(start if start % 1 else start - 1 for start in starts) - cost(start - 1 for start in starts)


def test_every_bill_matches_the_reference_engine(corpus):
    with Path(CORPUS, "expected.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    wrong = []
    for row in rows:
        utility = corpus[row["file"]]
        assert not isinstance(utility, str), (row["file"], utility)
        answers = {"class": row["class"], "usage": row["usage"]}
        for name, value in json.loads(row["answers"]).items():
            answers["meter" if name == "meter_size" else name] = str(value)
        result = estimate(utility, answers, TODAY)
        expected = Fraction(row["bill"])
        if row["file"].endswith(FRACTIONAL_STARTS):
            expected += _fractional_correction(row)
        if problems := unknown_answers(utility, answers) + result.problems:
            wrong.append((row["file"], problems))
        elif abs(result.bill.cents - expected * 100) > Fraction(len(result.bill.lines), 2):
            wrong.append((row["file"], row["usage"], row["bill"], result.bill.cents))
    assert rows
    assert wrong == []


def test_a_refused_file_is_given_a_line(corpus):
    assert [error for error in corpus.values() if isinstance(error, str) and "Line " not in error] == []


def test_every_utility_opens_with_a_bill_and_prices_each_class_that_it_offers(utilities):
    for name, utility in utilities.items():
        book = utility.schedules[0].book
        examples = {question.key: question.example for question in book.questions if question.example}
        opening = estimate(utility, examples, TODAY)
        assert opening.problems == [], name
        for value in opening.account.offered(book.question["class"]):
            assert estimate(utility, examples | {"class": value}, TODAY).problems == [], (name, value)


def test_every_utilitys_rates_can_be_told_in_words(utilities):
    for name, utility in utilities.items():
        examples = {key: text for key, text in utility.schedules[0].book.examples.items() if text}
        opening = estimate(utility, examples, TODAY)
        own = OwnRates(opening.account)
        services = own.services(own.ladders(opening.run))
        tiers = [tier for each in services for charge in each.charges for tier in charge.prices[0].tiers]
        assert tiers, name
        assert not any(sign in text for tier in tiers for text in tier for sign in "_*<="), name
        assert list(sections(opening.schedule)), name


def test_every_schedule_survives_being_written_as_a_fixture(utilities):
    for name, utility in utilities.items():
        assert from_yaml(write_fixture(utility)).schedules[0].same_as(utility.schedules[0]), name
