from django.http import HttpRequest, HttpResponse

from tariffs.admin.base import can_publish, page
from tariffs.engine.tariff import BILL
from tariffs.models import Schedule

EVENTS_SHOWN = 15


def overview(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    charges = list(schedule.charges.all())
    return page(
        request,
        "overview",
        str(schedule),
        schedule=schedule,
        can_publish=can_publish(request, schedule.utility),
        error_count=len(schedule.errors()) if schedule.is_draft else 0,
        charges=sorted(charges, key=lambda charge: charge.occasion != BILL),
        events=schedule.events.all()[:EVENTS_SHOWN],
    )
