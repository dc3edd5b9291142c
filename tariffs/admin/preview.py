"""The residents' own pages, as they will be once a schedule is published."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from tariffs import catalog
from tariffs.engine.words import long_date
from tariffs.models import Schedule
from tariffs.review.errors.schedule import is_priceable
from tariffs.web.pages import EVERY_PAGE
from tariffs.web.views import show
from tariffs.web.visit import Visit

from .access import AUDITOR, requires
from .base import to_schedule


@csrf_exempt
@requires(AUDITOR)
def preview(request: HttpRequest, schedule: Schedule, name: str = "estimate", slug: str = "") -> HttpResponse:
    if name not in EVERY_PAGE or slug not in ("", schedule.utility.slug):
        raise Http404
    value = schedule.to_engine()
    if not is_priceable(value):
        messages.error(request, _("Fix these errors before you preview the draft."))
        return to_schedule(schedule, "review")
    utility = catalog.as_if_published(schedule, value)
    others = catalog.current().utilities if name == "compare" else {}
    banner = format_html(
        '{} <a href="{}">{}</a>',
        _("Private preview, as residents would see it on %s.") % long_date(value.effective_from),
        reverse("admin:schedule_overview", args=[schedule.pk]),
        _("Back to the schedule"),
    )
    rates = catalog.Catalog(None, {**others, utility.slug: utility})
    root = reverse("admin:schedule_preview", args=[schedule.pk])
    return show(Visit(request, name, utility, rates, value.effective_from, root, banner))
