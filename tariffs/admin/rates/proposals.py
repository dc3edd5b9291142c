"""Starting a proposal, its words, and its own page."""

from dataclasses import replace
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import catalog
from tariffs.admin.access import AUDITOR, EDITOR, requires, who
from tariffs.admin.base import page
from tariffs.admin.fields import DayField, ReasonForm
from tariffs.drafting.rises import next_book
from tariffs.drafting.step_grid import a_year_after
from tariffs.engine import utility as engine
from tariffs.models import Event, Proposal, Stage, Utility
from tariffs.models.proposal import WORDING, draft_proposal
from tariffs.review.steps import MOST_STEPS

from .overview import EVENTS_SHOWN
from .proposal_base import to_proposal
from .step_grid import StepGrid


class WordsForm(forms.ModelForm):  # type: ignore[type-arg]
    hearing = DayField(label=gettext_lazy("Day of the hearing"), required=False)

    class Meta:
        model = Proposal
        fields = WORDING


class StartForm(WordsForm):
    first_day = DayField(label=gettext_lazy("First day of the first step"))
    count = forms.IntegerField(
        label=gettext_lazy("Number of steps"),
        initial=5,
        min_value=1,
        max_value=MOST_STEPS,
        help_text=gettext_lazy("They start a year apart. You can change each day on the next page."),
    )


def _first_draft(rates: engine.Utility, typed: dict[str, Any]) -> engine.Proposal:
    days: list[date] = [typed["first_day"]]
    while len(days) < typed["count"]:
        days.append(a_year_after(days[-1]))
    last = rates.nearest(days[0])
    book = next_book(last.book, {}, {})
    step = replace(last, load=lambda: book, effective_to=None, source=typed["title"], source_url="")
    steps = tuple(replace(step, effective_from=day) for day in days)
    return engine.Proposal(steps=steps, **{name: typed[name] for name in WORDING})


@requires(EDITOR)
def start(request: HttpRequest, utility: Utility) -> HttpResponse:
    if not (rates := catalog.current().utilities.get(utility.slug)):
        messages.error(request, _("Publish the current rates first. The steps are compared with them."))
        return redirect("admin:index")
    day = a_year_after(rates.schedules[-1].effective_from)
    while day < catalog.today(utility):
        day = a_year_after(day)
    form = StartForm(request.POST or None, initial={"first_day": day})
    if not form.is_valid():
        text = _(
            "For proposed rates before a hearing, or for several years that are already adopted. "
            "Each step starts as a copy of the current rates of %s. Residents see nothing yet."
        )
        title, button = _("Draft several years of rates"), _("Go on to the rates")
        return page(request, "confirm", title, form=form, text=text % utility, button=button)
    with transaction.atomic():
        proposal = draft_proposal(utility, _first_draft(rates, form.cleaned_data))
        proposal.record(who(request), _("Drafted “%s”") % proposal)
    return to_proposal(proposal, "rates")


@requires(EDITOR)
def edit_words(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    with proposal.editing():
        old_title = proposal.title
        form = WordsForm(request.POST or None, instance=proposal)
        if not form.is_valid():
            proposal.title = old_title
            title, text = _("Title, reason and hearing"), _("Residents read these above their bills.")
            return page(request, "confirm", title, proposal=proposal, form=form, text=text, button=_("Save"))
        if form.changed_data:
            form.save()
            proposal.steps.filter(source=old_title).update(source=proposal.title)
            changes = "\n".join(f"{form[name].label}: {form[name].data}" for name in form.changed_data)
            proposal.record(who(request), _("Changed the title, reason or hearing"), detail=changes)
    return to_proposal(proposal)


@requires(EDITOR)
def correct(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    if not proposal.is_public:
        messages.error(request, _("Only a public proposal can be corrected."))
        return to_proposal(proposal)
    if begun := Proposal.objects.filter(replaces=proposal, status=Stage.DRAFT).first():
        messages.info(request, _("A correction is already being drafted. This is it."))
        return to_proposal(begun)
    form = ReasonForm(request.POST or None)
    if not form.is_valid():
        text = _(
            "This makes a draft copy to fix. Once public, it takes this one's place. Both stay on record."
        )
        title, button = _("Correct this proposal"), _("Draft a correction")
        return page(request, "confirm", title, proposal=proposal, form=form, text=text, button=button)
    with transaction.atomic():
        draft = draft_proposal(proposal.utility, proposal.to_engine(), replaces=proposal)
        draft.record(who(request), _("Drafted a correction"), form.cleaned_data["why"])
    return to_proposal(draft)


@requires(EDITOR)
def discard(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    with proposal.editing():
        if request.method != "POST":
            title, text = _("Delete this draft"), _("All its steps go with it. This cannot be undone.")
            return page(request, "confirm", title, proposal=proposal, text=text, button=title)
        what = _("Deleted the draft “%s”") % proposal
        Event.objects.create(utility=proposal.utility, who=who(request), what=what)
        proposal.delete()
    messages.success(request, f"{what}.")
    return redirect("admin:index")


@requires(AUDITOR, to_send=EDITOR)
def overview(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    return page(
        request,
        "proposals/overview",
        str(proposal),
        proposal=proposal,
        grid=StepGrid(proposal),
        submission=proposal.submissions.last(),
        events=proposal.events.all()[:EVENTS_SHOWN],
    )
