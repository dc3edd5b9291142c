"""Starting a proposal, its words, and its own page."""

from copy import copy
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
from tariffs.admin.access import AUDITOR, EDITOR, editing_bars_approval, requires, who
from tariffs.admin.base import page
from tariffs.admin.fields import AddressField, DayField
from tariffs.admin.merging import MergingForm
from tariffs.drafting.rises import a_year_after, next_book
from tariffs.engine import utility as engine
from tariffs.models import Event, Proposal, Utility
from tariffs.models.proposal import WORDING, draft_proposal
from tariffs.review.steps import MOST_STEPS

from .overview import EVENTS_SHOWN
from .proposal_base import public_rates
from .step_grid import StepGrid


class WordsForm(MergingForm, forms.ModelForm):  # type: ignore[type-arg]
    hearing = DayField(label=gettext_lazy("Day of the hearing"), required=False)

    class Meta:
        model = Proposal
        fields = WORDING
        field_classes = {"url": AddressField}


class NewProposalForm(WordsForm):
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
    rates = public_rates(utility.slug)
    day = a_year_after(rates.schedules[-1].effective_from)
    while day < catalog.today(utility):
        day = a_year_after(day)
    form = NewProposalForm(request.POST or None, initial={"first_day": day})
    if not form.is_valid():
        text = _(
            "For proposed rates before a hearing, or for several years that are already adopted. "
            "Each step starts as a copy of the current rates of %s. Residents see nothing yet."
        )
        title, button = _("Draft several years of rates"), _("Go on to the rates")
        context = {"form": form, "editing_bars_approval": editing_bars_approval(request, utility)}
        return page(request, "confirm", title, text=text % utility, button=button, **context)
    with transaction.atomic():
        proposal = draft_proposal(utility, _first_draft(rates, form.cleaned_data))
        proposal.record(who(request), _("Drafted “%s”") % proposal)
    return redirect(proposal.address("rates"))


def _words_page(request: HttpRequest, proposal: Proposal, form: WordsForm) -> HttpResponse:
    title, text = _("Title, reason and hearing"), _("Residents read these above their bills.")
    return page(request, "confirm", title, proposal=proposal, form=form, text=text, button=_("Save"))


def _words_form(data: Any, proposal: Proposal) -> WordsForm:
    form = WordsForm(data, instance=copy(proposal))
    form.catch_up(proposal)
    return form


@requires(EDITOR)
def edit_words(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    if request.method != "POST":
        proposal.require_draft()
        return _words_page(request, proposal, _words_form(None, proposal))
    with proposal.editing():
        form = _words_form(request.POST, proposal)
        if not form.is_valid():
            return _words_page(request, proposal, form)
        changes = []
        for name in WORDING:
            if form.cleaned_data[name] != getattr(proposal, name):
                changes.append(f"{form[name].label}: {form[name].data}")
        if changes:
            edited = form.save()
            proposal.steps.filter(source=proposal.title).update(source=edited.title)
            proposal.record(
                who(request), _("Changed the title, reason or hearing"), detail="\n".join(changes)
            )
    return redirect(proposal.address())


@requires(EDITOR)
def discard(request: HttpRequest, proposal: Proposal) -> HttpResponse:
    if request.method != "POST":
        proposal.require_draft()
        title, text = _("Delete this draft"), _("All its steps go with it. This cannot be undone.")
        return page(request, "confirm", title, proposal=proposal, text=text, button=title)
    with proposal.editing():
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
