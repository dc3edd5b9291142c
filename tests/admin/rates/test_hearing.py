import io

from openpyxl import load_workbook

from tariffs.models import Proposal
from tests.admin.conftest import staff
from tests.helpers import words
from tests.proposals import load_text

TOWN = """
slug: town
name: Town
period: month
unit: gal
source: An order
questions: [{key: usage, label: Usage, kind: volume, example: 4000}]
charges: [{key: base, label: Base}, {key: use, label: Use, quantity: usage, per: kgal, rates: 0}]
schedules:
  - {effective_from: 2020-01-01, rates: {base: 100}}
  - {effective_from: 2090-07-01, rates: {base: 120}}
  - {effective_from: 2092-07-01, rates: {base: 130}}
  - {effective_from: 2091-07-01, proposed: yes, rates: {base: 122.40}}
proposal: {title: Two percent}
"""


def test_adopted_rates_have_their_own_columns_and_are_not_laid_to_the_proposal(db):
    load_text(TOWN)
    auditor, address = staff("auditor", "auditor", "town"), Proposal.objects.get().address("hearing")
    text = words(auditor.get(address))
    assert (
        "July 1, 2090 Already adopted July 1, 2091 Proposed, not adopted July 1, 2092 Already adopted" in text
    )
    assert "$122.40 +$22.40 from now The proposal adds +$2.40 (+2.0%) $130.00 +$30.00 from now" in text
    assert "22.4%" not in text

    rows = list(load_workbook(io.BytesIO(auditor.get(address + "?download").content)).active.values)
    assert rows[1][3:] == ("Current rates", "Already adopted", "Proposed, not adopted", "Already adopted")
    assert rows[2][2:] == ("Bill, dollars", 100, 120, 122.4, 130)
    assert rows[4][2:] == ("The proposal adds, dollars", None, None, 2.4, None)
    assert (rows[5][2], rows[5][5]) == ("The proposal adds, percent", "+2.0%")
