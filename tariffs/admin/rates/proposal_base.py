"""What a proposal's pages share."""

from dataclasses import replace

from tariffs import catalog
from tariffs.engine import tariff
from tariffs.engine import utility as engine
from tariffs.engine.words import gettext as _
from tariffs.models import NotAllowed, Proposal
from tariffs.review.errors.schedule import is_priceable
from tariffs.review.steps import preceding


def public_rates(slug: str) -> engine.Utility:
    if utility := catalog.current().utilities.get(slug):
        return utility
    raise NotAllowed(_("Publish the current rates first. The steps are compared with them."))


def rates_before(proposal: Proposal, steps: tuple[tariff.Schedule, ...]) -> tariff.Schedule:
    """Those that the first step would follow."""
    utility = public_rates(proposal.utility.slug)
    return preceding(utility, steps[:1])[0] or utility.schedules[0] if steps else utility.schedules[-1]


def as_proposed(proposal: Proposal) -> engine.Utility:
    """The published rates, with this proposal as the one that residents see."""
    if not (proposal.is_draft or proposal.is_public):
        raise NotAllowed(_("This proposal has already been decided or replaced."))
    value = proposal.to_engine()
    if not value.steps or not all(map(is_priceable, value.steps)):
        raise NotAllowed(_("The draft has errors. Fix them first, under “Check every step”."))
    return replace(public_rates(proposal.utility.slug), proposal=value)
