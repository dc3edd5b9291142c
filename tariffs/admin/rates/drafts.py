"""Starting a draft: the next schedule, a correction, or a utility's first."""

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

from tariffs.admin.access import EDITOR, editing_bars_approval, requires, who
from tariffs.admin.base import page, to_schedule
from tariffs.admin.fields import DayField, ReasonForm, Typed, read_percent
from tariffs.admin.utility.start_form import FirstDraftForm
from tariffs.drafting.rises import a_year_after, has_figures, next_book
from tariffs.engine import tariff
from tariffs.engine.bill import follows_its_service
from tariffs.engine.numbers import Number, digits
from tariffs.engine.words import long_date
from tariffs.models import NotAllowed, Proposal, Schedule, Status, Utility
from tariffs.models.schedule import create_draft
from tariffs.review.places import place_of


def _percent_field(label: str, placeholder: str = "") -> Typed:
    widget = forms.TextInput({"size": 14, "placeholder": placeholder})
    return Typed(read_percent, label=label, required=False, widget=widget)


class NextForm(forms.Form):
    effective_from = DayField(
        label=gettext_lazy("First day"), help_text=Schedule._meta.get_field("effective_from").help_text
    )
    source = forms.CharField(
        label=gettext_lazy("Source"),
        required=False,
        max_length=300,
        widget=forms.TextInput({"size": 60}),
        help_text=gettext_lazy("The ordinance or order that sets the new rates. You can add it later."),
    )

    def __init__(self, data: Any, schedule: Schedule, book: tariff.RateBook) -> None:
        super().__init__(data, initial={"effective_from": a_year_after(schedule.effective_from)})
        self.schedule = schedule
        priced = [charge for charge in book.charges if charge.rows and has_figures(charge)]
        services = {each.service for each in priced if follows_its_service(each)}
        self.left_alone = [place_of(each, book) for each in priced if not each.rises]
        for key, name in tariff.SERVICES.items():
            if key in services:
                self.fields[f"service_{key}"] = _percent_field(_("%s, percent") % _(name), "0")
        for charge in priced:
            usual = _("as its service") if follows_its_service(charge) else _("no change")
            self.fields[f"charge_{charge.key}"] = _percent_field(place_of(charge, book), usual)

    def clean_effective_from(self) -> date:
        day: date = self.cleaned_data["effective_from"]
        if self.schedule.utility.schedules.filter(status=Status.PUBLISHED, effective_from=day).exists():
            raise forms.ValidationError(
                _("Published rates already start on that day. Open them and choose “Correct it”.")
            )
        return day

    def group(self, prefix: str) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name.startswith(prefix)]

    def rises_in_words(self) -> str:
        rises = []
        for box in [*self.group("service_"), *self.group("charge_")]:
            if (percent := self.cleaned_data[box.name]) is not None:
                rises.append(f"{box.label}: {digits(percent)}%")
        return "\n".join(rises)

    def percents(self, prefix: str) -> dict[str, Number]:
        typed = ((name, value) for name, value in self.cleaned_data.items() if name.startswith(prefix))
        return {name.removeprefix(prefix): value for name, value in typed if value is not None}


@requires(EDITOR)
def draft_next(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    # A copy of a draft would carry its editors' figures without their names.
    if schedule.is_draft:
        raise NotAllowed(_("Publish this draft first. For several years at once, draft a proposal."))
    last = schedule.to_engine()
    form = NextForm(request.POST or None, schedule, last.book)
    if not form.is_valid():
        title = _("Draft the next schedule")
        by_charge = form.group("charge_")
        return page(
            request,
            "next",
            title,
            schedule=schedule,
            editing_bars_approval=editing_bars_approval(request, schedule.utility),
            form=form,
            heading=[form["effective_from"], form["source"]],
            services=form.group("service_"),
            charges=by_charge,
            has_overrides=any(field.value() for field in by_charge),
        )
    by_service, own = form.percents("service_"), form.percents("charge_")
    book = next_book(last.book, by_service, own)
    # The link is to the old source. The notes carry over, and the review asks whether they still hold.
    heading = {"effective_to": None, "source_url": ""}
    heading |= {name: form.cleaned_data[name] for name in ("effective_from", "source")}
    with transaction.atomic():
        draft = create_draft(schedule.utility, replace(last, load=lambda: book, **heading))  # type: ignore[arg-type]
        rises = form.rises_in_words()
        draft.record(
            who(request), _("Drafted from the rates of %s") % long_date(last.effective_from), detail=rises
        )
    messages.success(request, _("The draft is ready. Residents see nothing until it is published."))
    return to_schedule(draft)


@requires(EDITOR)
def correct(request: HttpRequest, subject: Schedule | Proposal) -> HttpResponse:
    if not subject.is_public:
        raise NotAllowed(_("Only what residents can see now can be corrected."))
    if begun := subject.correction:
        messages.info(request, _("A correction is already being drafted. This is it."))
        return redirect(begun.address())
    form = ReasonForm(request.POST or None)
    form.fields["why"].help_text = _("A few words for the record, such as “A misprint in the base charge”.")
    if form.is_valid():
        return redirect(subject.draft_correction(who(request), form.cleaned_data["why"]).address())
    text = _("This makes a draft copy to fix. Once approved, it takes this one's place. Both stay on record.")
    context = {
        str(subject._meta.model_name): subject,
        "editing_bars_approval": editing_bars_approval(request, subject.utility),
    }
    title = _("Correct this %s") % subject._meta.verbose_name
    return page(request, "confirm", title, form=form, text=text, button=_("Draft a correction"), **context)


@requires(EDITOR)
def start_again(request: HttpRequest, utility: Utility) -> HttpResponse:
    """For a utility whose only draft was deleted."""
    if existing := utility.schedules.first():
        return to_schedule(existing)
    form = FirstDraftForm(request.POST or None, utility)
    if not form.is_valid():
        return page(request, "start", _("Start the first draft of %s") % utility, form=form)
    with transaction.atomic():
        draft = form.save_draft(utility)
        draft.record(who(request), _("Started the first draft"))
    return to_schedule(draft)
