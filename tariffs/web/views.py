"""From an address to a visit, and from the visit to its page."""

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from tariffs import catalog
from tariffs.engine.utility import Utility
from tariffs.engine.words import language

from . import languages
from .caching import View, public
from .framing import framed, read_looks
from .pages import ACROSS_UTILITIES, EVERY_PAGE
from .picker import switch
from .sites import rates_for
from .visit import Visit


def _utility(
    request: HttpRequest, rates: catalog.Catalog, slug: str | None, is_embedded: bool
) -> Utility | None:
    if named := rates.utilities.get(slug or request.GET.get("utility", "")):
        return named
    if slug:
        return None
    is_open = not is_embedded or rates.is_one_utilitys
    return next((each for each in rates.ranked if is_open or not each.embed_origins), None)


def no_such_widget(request: HttpRequest, slug: str | None = None) -> HttpResponse:
    """Any site may frame this, so that a mistake in the snippet shows a message and not a blocked frame."""
    return framed(render(request, "pages/embed_missing.html", {"slug": slug}, status=404))


def show(visit: Visit) -> HttpResponse:
    """A link followed before the page caught up with the form arrives as the form's answers and `go.to`."""
    response = switch(visit, EVERY_PAGE[visit.page])
    wanted = visit.given.get("go.to", "") if response.status_code == 200 else ""
    if wanted in EVERY_PAGE:
        return HttpResponseRedirect(visit.link(wanted))
    if wanted in languages.offered():
        return HttpResponseRedirect(visit.address_in(wanted))
    return response


def serve(page: str, *, is_embedded: bool = False) -> View:
    """Without a slug in the address, the page shows `utility`, or else the first one by rank."""

    # No page changes anything or knows who is asking, so there is no request worth forging.
    @csrf_exempt
    @public
    @require_http_methods(["GET", "HEAD", "POST"] if page == "usage" else ["GET", "HEAD"])
    def view(request: HttpRequest, slug: str | None = None) -> HttpResponse:
        rates = rates_for(request)
        utility = _utility(request, rates, slug, is_embedded)
        if utility is None and is_embedded:
            return no_such_widget(request, slug)
        if (utility is None and slug) or (page in ACROSS_UTILITIES and rates.is_one_utilitys):
            raise Http404
        if utility is None:
            return render(request, "pages/empty.html")
        root = languages.root(language())
        visit = Visit(request, page, utility, rates, catalog.today(utility), root, is_embedded=is_embedded)
        if not is_embedded:
            return show(visit)
        # A web team's mistake in these must not take the estimator from residents.
        visit.looks = read_looks(visit.given, [])
        if not slug:
            visit.looks["picker"] = "yes"
        return framed(show(visit), utility.embed_origins)

    return view
