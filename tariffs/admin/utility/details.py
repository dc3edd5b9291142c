"""A utility's details page, and the residents' page beside it that shows what has been typed so far."""

from base64 import b64encode
from copy import copy
from dataclasses import replace
from hashlib import sha256
from typing import Any

from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from tariffs import catalog
from tariffs.admin.access import AUDITOR, PUBLISHER, can_publish, requires
from tariffs.admin.preview import show_privately
from tariffs.engine import utility as engine
from tariffs.engine.errors import Unreadable
from tariffs.formats.logos import read_logo
from tariffs.models import Logo, Status, Utility
from tariffs.review.errors.schedule import is_priceable
from tariffs.web.pages import ACROSS_UTILITIES

from .details_form import DetailsForm
from .site_pages import Change, save, site_page, take_over

SALT = "tariffs.admin.details"
PREVIEWED = ("name", "kind", "accent", "phone", "website", "pay_url", "rates_url")


def _form(request: HttpRequest, utility: Utility, *data: Any) -> DetailsForm:
    return DetailsForm(*data, instance=copy(utility), request=request)


def _store_logo(utility: Utility, png: bytes | None) -> list[Change]:
    stored = Logo.objects.filter(utility=utility)
    before, after = stored.values_list("digest", flat=True).first(), png and sha256(png).hexdigest()[:16]
    if before == after:
        return []
    stored.delete()
    if png:
        Logo.objects.create(utility=utility, digest=str(after), png=b64encode(png).decode())
    return [(_("Logo"), before, after)]


@requires(AUDITOR, to_send=PUBLISHER)
def details(request: HttpRequest, utility: Utility) -> HttpResponse:
    may_delete = can_publish(request, utility) and not utility.schedules.exists()
    form = _form(request, utility)

    def write() -> list[Change] | None:
        nonlocal form
        form = _form(request, utility, request.POST, request.FILES)
        if not form.is_valid():
            return None
        data, changes = form.cleaned_data, form.changes(DetailsForm.Meta.fields)
        if changes:
            take_over(utility, {name: data[name] for name in changes})
        is_new_logo = data["logo"] or data.get("remove_logo")
        return [*changes.values(), *(_store_logo(utility, data["logo"]) if is_new_logo else ())]

    if request.method == "POST" and save(request, utility, _("Changed the utility's details"), write):
        return redirect(request.path)
    if request.FILES and "logo" not in form.errors:
        form.add_error("logo", _("Choose the logo again: a browser does not keep the file."))
    return site_page(request, utility, "details", _("details"), form=form, may_delete=may_delete)


@requires(PUBLISHER)
def try_logo(request: HttpRequest, utility: Utility) -> HttpResponse:
    """A chosen file as it would be stored, for the preview."""
    upload = request.FILES.get("logo")
    if upload is None or upload.file is None:
        return JsonResponse({"error": _("Choose a file.")})
    try:
        return JsonResponse(
            {"address": f"data:image/png;base64,{b64encode(read_logo(upload.file)).decode()}"}
        )
    except Unreadable as error:
        return JsonResponse({"error": str(error)})


def _in_frame(response: HttpResponse) -> HttpResponse:
    policy = {"frame-ancestors": ["'self'"], "img-src": ["'self'", "data:"]}
    vars(response).update(xframe_options_exempt=True, _csp_replace=policy)
    return response


@requires(AUDITOR)
def start_preview(request: HttpRequest, utility: Utility) -> HttpResponse:
    """What is typed and readable goes into the preview's address, so that its links keep it."""
    typed = request.POST or request.GET
    form = _form(request, utility, typed)
    form.is_valid()
    look = {name: form.cleaned_data[name] for name in PREVIEWED if name in typed and name not in form.errors}
    if "remove_logo" in typed:
        look["logo"] = ""
    return redirect("admin:utility_preview", utility.pk, signing.dumps(look, salt=SALT, compress=True))


def _rates(utility: Utility) -> engine.Utility | None:
    """Those that are published or, until there are any, a draft's."""
    if published := catalog.current().utilities.get(utility.slug):
        return published
    for draft in utility.schedules.filter(status=Status.DRAFT):
        if is_priceable(value := draft.to_engine()):
            return catalog.as_if_published(draft, value)
    return None


@csrf_exempt
@requires(AUDITOR)
def preview(
    request: HttpRequest, utility: Utility, look: str, name: str = "estimate", slug: str = ""
) -> HttpResponse:
    try:
        typed = signing.loads(look, salt=SALT)
    except signing.BadSignature:
        raise Http404 from None
    if name in ACROSS_UTILITIES:
        raise Http404
    if (rates := _rates(utility)) is None:
        return _in_frame(render(request, "admin/site/no_preview.html"))
    shown = replace(rates, **typed)
    day = max(catalog.today(utility), shown.schedules[0].effective_from)
    root = reverse("admin:utility_preview", args=[utility.pk, look])
    banner = _("Private preview")
    response = show_privately(request, shown, name, slug, day=day, root=root, banner=banner, is_own_site=True)
    return _in_frame(response)
