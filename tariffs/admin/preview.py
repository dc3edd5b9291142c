"""The residents' own pages, showing what is not public yet: a draft, or a utility's unsaved details."""

from datetime import date

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from tariffs import catalog
from tariffs.engine import utility as engine
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import long_date
from tariffs.models import Proposal, Schedule
from tariffs.review.errors.schedule import is_priceable
from tariffs.web.pages import EVERY_PAGE
from tariffs.web.views import show
from tariffs.web.visit import Visit

from .access import AUDITOR, requires
from .rates.proposal_base import as_proposed


def show_privately(
    request: HttpRequest,
    utility: engine.Utility,
    name: str,
    slug: str,
    *,
    day: date,
    root: str,
    banner: str,
    is_own_site: bool = False,
) -> HttpResponse:
    """The residents' page called `name`, whose links all stay under `root`.

    A view that calls this is `csrf_exempt`: residents' forms carry no token, and they change nothing.
    """
    if name not in EVERY_PAGE or slug not in ("", utility.slug):
        raise Http404
    others = catalog.current().utilities if name == "compare" else {}
    rates = catalog.Catalog(None, {**others, utility.slug: utility}, is_one_utilitys=is_own_site)
    return show(Visit(request, name, utility, rates, day, root, banner))


@csrf_exempt
@requires(AUDITOR)
def preview(request: HttpRequest, draft: Schedule | Proposal, name: str = "", slug: str = "") -> HttpResponse:
    if isinstance(draft, Proposal):
        utility, day, first_page = as_proposed(draft), catalog.today(draft.utility), "proposal"
    else:
        rates = draft.to_engine()
        if not is_priceable(rates):
            raise Unreadable(_("The draft has errors. Fix them before you preview it."))
        utility, day, first_page = catalog.as_if_published(draft, rates), rates.effective_from, "estimate"
    text = _("Private preview, as residents would see it on %s.") % long_date(day)
    banner = format_html('{} <a href="{}">{}</a>', text, draft.address(), _("Back to the staff's page"))
    root = draft.address("preview")
    return show_privately(request, utility, name or first_page, slug, day=day, root=root, banner=banner)
