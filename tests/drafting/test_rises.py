import pytest

from tariffs.drafting.rises import raised
from tariffs.engine.tariff import Charge, Row, Tier


@pytest.mark.parametrize(
    ("price", "expected"),
    [("23.57", "24.51"), ("1.250", "1.300"), ("0.125", "0.130"), ("usage / 2", "usage / 2")],
)
def test_a_rise_is_rounded_as_the_price_was_printed(price, expected):
    charge = Charge("a", "A", rows=(Row((), (Tier("", price),)),))
    assert raised(charge, 4).rows[0].tiers[0].price == expected
