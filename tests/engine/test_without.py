from datetime import date

import pytest

from tariffs.engine.estimate import estimate
from tests.helpers import from_yaml

RATES = """\
name: Dry Creek
slug: dry-creek
period: month
unit: gal
questions:
  - {key: usage, label: Water used, kind: volume, example: 5000}
charges:
  - {key: base, label: Base charge, service: water}
  - {key: bins, label: Trash, service: trash}
  - {key: tax, label: Tax, service: other, quantity: "%s", per: "%%"}
schedules:
  - {effective_from: 2024-01-01, source: Order 1, rates: {base: 20, bins: 10, tax: 5}}
"""


@pytest.mark.parametrize("taxed", ["subtotal()", "subtotal() - bins", "base + bins"])
def test_a_service_that_is_left_off_does_not_move_a_tax(taxed):
    bill = estimate(from_yaml(RATES % taxed), {}, date(2024, 6, 1), without=["trash"]).require()
    assert bill.cents == 2100  # $20, and 5% of it
