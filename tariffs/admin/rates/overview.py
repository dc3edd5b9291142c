from collections.abc import Iterator
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from tariffs.admin.access import AUDITOR, EDITOR, requires
from tariffs.admin.base import page
from tariffs.analysis.charge_words import ChargeWords
from tariffs.engine.tariff import BILL, OCCASIONS
from tariffs.models import Schedule
from tariffs.review.places import place_of

EVENTS_SHOWN = 15


class Listed(NamedTuple):
    pk: int
    key: str
    name: str
    occasion: str
    price: str
    how: list[str]
    who: str


def _charges(schedule: Schedule) -> Iterator[Listed]:
    rates = schedule.to_engine()
    words, ids = ChargeWords(rates), dict(schedule.charges.values_list("key", "pk"))
    for charge in sorted(rates.book.charges, key=lambda charge: charge.occasion != BILL):
        occasion = "" if charge.occasion == BILL else OCCASIONS.get(charge.occasion, "")
        yield Listed(
            ids.get(charge.key, 0),
            charge.key,
            place_of(charge, rates.book),
            occasion and _(occasion),
            words.price(charge),
            words.how_applied(charge),
            words.who_pays(charge),
        )


@requires(AUDITOR, to_send=EDITOR)
def overview(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    return page(
        request,
        "overview",
        str(schedule),
        schedule=schedule,
        submission=schedule.submissions.last(),
        error_count=len(schedule.errors()) if schedule.is_draft else 0,
        is_first=not schedule.published_siblings().exists(),
        versions=[] if schedule.proposal_id else schedule.versions(),
        charges=list(_charges(schedule)),
        events=schedule.events.all()[:EVENTS_SHOWN],
    )
