import io

import pytest

from tariffs.engine.errors import Unreadable
from tariffs.formats.fixtures import read_fixture
from tests.engine.towns import town
from tests.helpers import OTHERS, total

USAGE = "key: water, label: Usage, quantity: usage, per: kgal, "


@pytest.mark.parametrize("table", ["2 | 4000 | 3", "price 1 | up to 1 | price 2\\n2 | 4000 | 3"])
def test_tiers_with_no_method(table):
    with pytest.raises(Unreadable, match=r"“water” has tiers.*method: graduated"):
        town(USAGE + f'rates: "{table}"')


def test_a_limit_can_end_in_a_percentage():
    own = ["key: own, label: Own, kind: volume"]
    rates = town(USAGE + "method: graduated, rates: 2 | own * 125% | 3", questions=own)
    assert total(rates, "usage=6000&own=4000") == "13.00"


@pytest.mark.parametrize(("year", "count"), [("2022", 0), ("2042", 1)])
def test_an_answer_posted_for_years(year, count):
    text, said = (OTHERS / "contra-costa.yaml").read_text(), []
    read_fixture(io.BytesIO(text.replace("last_day: 2022", f"last_day: {year}").encode()), said.append)
    assert ["span more than a year" in each for each in said] == [True] * count
