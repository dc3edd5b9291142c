"""One review for all the steps; then making them public, adopting them or dropping them."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import catalog
from tariffs.admin.access import AUDITOR, EDITOR, requires, who
from tariffs.admin.actions import Decision
from tariffs.admin.base import page
from tariffs.admin.editing import detail
from tariffs.admin.fields import DayField
from tariffs.engine.errors import Unreadable
from tariffs.engine.words import long_date
from tariffs.models import Act, Proposal
from tariffs.models.utility import WEB_ADDRESS
from tariffs.review.findings import Finding
from tariffs.review.schedule_diff import differences

from .hearing import usual_table
from .proposal_base import to_proposal
from .publishing import PublishForm
from .step_grid import StepGrid

SOURCE = ("source", "source_url")


class VoteForm(forms.Form):
    source = forms.CharField(
        label=gettext_lazy("Source"),
        max_length=300,
        help_text=gettext_lazy(
            "The ordinance or resolution that adopts them. Residents see it on every bill."
        ),
    )
    source_url = forms.CharField(
        label=gettext_lazy("Link to the source"), max_length=500, required=False, validators=[WEB_ADDRESS]
    )

    def __init__(self, data: Any, days: Sequence[date], submitted: dict[str, str]) -> None:
        super().__init__(data, initial={name: submitted.get(name, "") for name in SOURCE})
        for number, proposed in enumerate(days, 1):
            day = date.fromisoformat(submitted.get(f"day_{number}", proposed.isoformat()))
            self.fields[f"day_{number}"] = DayField(label=_("First day of step %d") % number, initial=day)

    @property
    def days(self) -> list[date]:
        """As typed, or as proposed until they can be read."""
        typed = self.cleaned_data if self.is_bound else {}
        return [
            typed.get(name) or field.initial for name, field in self.fields.items() if name.startswith("day_")
        ]

    @property
    def heading(self) -> dict[str, str]:
        typed = self.cleaned_data if self.is_bound else self.initial
        return {name: typed.get(name, "") for name in SOURCE}


def _accepted(finding: Finding) -> str:
    return _("Accepted: %s") % str(finding)


def _on_record(found: list[Finding], grid: StepGrid) -> str:
    lines = list(map(_accepted, found))
    for before, step in zip((grid.before, *grid.steps), grid.steps, strict=False):
        lines += [f"{long_date(step.effective_from)}, {change}" for change in differences(before, step)]
    return detail(lines)


def _review_page(
    request: HttpRequest, proposal: Proposal, title: str, grid: StepGrid, **more: Any
) -> HttpResponse:
    return page(
        request,
        "proposals/review",
        title,
        proposal=proposal,
        grid=grid,
        table=usual_table(proposal),
        carried_notes=dict.fromkeys(step.notes for step in grid.steps if step.notes),
        **more,
    )


@requires(AUDITOR, to_send=EDITOR)
def review(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    if not proposal.is_draft:
        messages.info(request, _("This proposal is no longer a draft."))
        return to_proposal(proposal)
    stamp, grid, errors = proposal.stamp, StepGrid(proposal), proposal.errors()
    found = proposal.warnings(catalog.today(proposal.utility), errors)
    decision = Decision(request, proposal.submission(Act.MAKE_PUBLIC))
    form = PublishForm(decision, found)
    form.fields["why"].help_text = _("A few words for the record, such as “The board set the hearing”.")
    if not (decision.goes_ahead() and form.is_valid()) or errors:
        return _review_page(
            request,
            proposal,
            _("Check every step"),
            grid,
            form=form,
            errors=errors,
            stamp=stamp,
            decision=decision,
        )
    try:
        why, reviewed = form.cleaned_data["why"], request.POST.get("stamp", "")
        act = partial(proposal.make_public, who(request), why, stamp=reviewed, detail=_on_record(found, grid))
        decision.carry_out(why, act, _("Residents can see the proposal now. Their bills do not change."))
    except Unreadable as error:
        messages.error(request, str(error))
        return to_proposal(proposal, "review")
    return to_proposal(proposal)


@requires(AUDITOR, to_send=EDITOR)
def adopt(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    if not (proposal.is_draft or proposal.is_public):
        messages.info(request, _("This proposal has already been decided or replaced."))
        return to_proposal(proposal)
    stamp, grid = proposal.stamp, StepGrid(proposal)
    earlier = proposal.submissions.last()
    days = [step.effective_from for step in grid.steps]
    vote = VoteForm(request.POST or None, days, earlier.terms if earlier else {})
    is_complete = vote.is_valid()
    steps = proposal.amended(vote.days)
    errors = proposal.errors(steps)
    # What was ticked when it was made public is not asked again.
    ticked = proposal.last_edit.detail if proposal.is_public and proposal.last_edit else ""
    warned = proposal.warnings(catalog.today(proposal.utility), errors, steps)
    found = [finding for finding in warned if _accepted(finding) not in ticked]
    decision = Decision(request, proposal.submission(Act.ADOPT, vote.days, **vote.heading))
    form = PublishForm(decision, found)
    if not (decision.goes_ahead() and form.is_valid() and is_complete) or errors:
        title = _("Publish as adopted rates")
        return _review_page(
            request,
            proposal,
            title,
            grid,
            form=form,
            vote=vote,
            errors=errors,
            stamp=stamp,
            decision=decision,
        )
    why, reviewed = form.cleaned_data["why"], request.POST.get("stamp", "")

    def act() -> None:
        on_record = _on_record(found, grid)
        proposal.adopt(who(request), why, vote.days, stamp=reviewed, detail=on_record, **vote.heading)

    try:
        done = _("Every step is published. Bills use the first from %s.") % long_date(vote.days[0])
        decision.carry_out(why, act, done)
    except Unreadable as error:
        messages.error(request, str(error))
        return to_proposal(proposal, "adopt")
    return to_proposal(proposal)


@requires(EDITOR)
def drop(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    decision = Decision(request, proposal.submission(Act.DROP))
    form = decision.reason_form()
    form.fields["why"].help_text = _("A few words for the record, such as “Voted down on May 6”.")
    if not (decision.goes_ahead() and form.is_valid()):
        title, text = _("Drop this proposal"), _("Residents will no longer see it. It stays on record here.")
        return page(
            request,
            "confirm",
            title,
            proposal=proposal,
            form=form,
            text=text,
            button=title,
            decision=decision,
        )
    try:
        why = form.cleaned_data["why"]
        decision.carry_out(
            why, partial(proposal.drop, who(request), why), _("Dropped. Residents no longer see it.")
        )
    except Unreadable as error:
        messages.error(request, str(error))
    return to_proposal(proposal)
