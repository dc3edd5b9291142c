"""What a proposal's pages share."""

from django.http import HttpResponse
from django.shortcuts import redirect

from tariffs import catalog
from tariffs.engine import tariff
from tariffs.engine import utility as engine
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import gettext as _
from tariffs.models import Proposal
from tariffs.review.steps import preceding


def to_proposal(proposal: Proposal, name: str = "overview") -> HttpResponse:
    return redirect(f"admin:proposal_{name}", proposal.pk)


def public_rates(slug: str) -> engine.Utility:
    if utility := catalog.current().utilities.get(slug):
        return utility
    raise Unreadable(_("Publish the current rates first. The steps are compared with them."))


def rates_before(proposal: Proposal, steps: tuple[tariff.Schedule, ...]) -> tariff.Schedule:
    """Those that the first step would follow."""
    utility = public_rates(proposal.utility.slug)
    return preceding(utility, steps[:1])[0] or utility.schedules[0] if steps else utility.schedules[-1]
