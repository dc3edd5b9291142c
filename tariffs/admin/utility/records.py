"""What staff can look up but not edit here. Choices are edited with their question, and rates in the grid."""

import re
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.access import numbered
from tariffs.admin.base import RoleBasedAdmin, page
from tariffs.admin.fields import DayField
from tariffs.engine.words import long_date
from tariffs.formats.exports import WORKBOOK, workbook_bytes
from tariffs.models import Choice, Event, Rate, Utility
from tariffs.web.tables import download

ON_A_PAGE = 50
MOST_DOWNLOADED = 10_000
SEARCHED = ("who", "what", "why", "detail")
_FIGURE = re.compile(
    r"[-−]?\$?(?=\.?\d)(?P<whole>\d{1,3}(?:,\d{3})+|\d*)(?:\.(?P<decimals>\d+))?%?", re.ASCII
)


def _spellings_of(figure: re.Match[str]) -> str:
    """A pattern for the same figure with or without commas and closing zeros, but not inside a longer one."""
    whole = ",?".join(figure["whole"].replace(",", "").lstrip("0")) or "0?"
    decimals = (figure["decimals"] or "").rstrip("0")
    if decimals:
        number = rf"{whole}\.{decimals}0*"
    else:
        number = rf"{whole.removesuffix('?')}(\.0+)?"
    return rf"(^|[^0-9.,]){number}(?![.,]?[0-9])"


def _mentions(word: str) -> Q:
    figure = _FIGURE.fullmatch(word)
    found = Q()
    for place in SEARCHED:
        found |= Q((f"{place}__icontains", word))
        if figure:
            found |= Q((f"{place}__regex", _spellings_of(figure)))
    return found


def _subject(event: Event) -> str:
    """The rates that an entry is about, which its own words do not always say."""
    names = []
    if event.proposal:
        names.append(_("Proposal “%s”") % event.proposal)
    if event.schedule:
        names.append(_("Rates of %s") % long_date(event.schedule.effective_from))
    return ", ".join(names)


def _names_its_subject(event: Event) -> bool:
    if event.proposal and event.proposal.title not in event.what:
        return False
    return event.schedule is None or long_date(event.schedule.effective_from) in event.what


class RecordFilter(forms.Form):
    # These two have the names that the admin's own list gave them, so that saved links keep working.
    utility__id__exact = forms.ModelChoiceField(
        Utility.objects.none(), label=gettext_lazy("Utility"), empty_label=gettext_lazy("All"), required=False
    )
    q = forms.CharField(label=gettext_lazy("With the words"), max_length=200, required=False)
    who = forms.CharField(label=gettext_lazy("Person"), required=False, widget=forms.Select)
    kind = forms.ChoiceField(
        label=gettext_lazy("About"),
        choices=[("", gettext_lazy("Everything")), *Event.Kind.choices],
        required=False,
    )
    first = DayField(label=gettext_lazy("From"), required=False)
    last = DayField(label=gettext_lazy("Through"), required=False)
    field_order = ["utility__id__exact", "who", "kind", "first", "last", "q"]

    def __init__(self, request: HttpRequest, events: QuerySet[Event]) -> None:
        super().__init__(request.GET)
        self.events = events
        self.fields["utility__id__exact"].queryset = Utility.objects.seen_by(request.user)  # type: ignore[attr-defined]
        names = {*events.order_by().values_list("who", flat=True).distinct(), request.GET.get("who", "")}
        people = [(name, name) for name in sorted(names - {""}, key=str.casefold)]
        self.fields["who"].widget.choices = [("", _("Anyone")), *people]

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", _("The last day is before the first day."))

    def found(self) -> QuerySet[Event]:
        if not self.is_valid():
            return self.events.none()
        data = self.cleaned_data
        lookups = {"who": "who", "kind": "kind", "first": "when__date__gte", "last": "when__date__lte"}
        events = self.events.filter(**{lookup: data[name] for name, lookup in lookups.items() if data[name]})
        if utility := data["utility__id__exact"]:
            events &= Event.objects.concerning([utility])
        for word in data["q"].split():
            if word != "$":
                events = events.filter(_mentions(word))
        return events


def _workbook(events: QuerySet[Event]) -> HttpResponse:
    when = _("When (%s)") % timezone.get_current_timezone_name()
    rows = [[when, _("Utility"), _("Who"), _("About"), _("What"), _("Why"), _("Detail"), _("Which rates")]]
    for event in events:
        when = f"{timezone.localtime(event.when):%Y-%m-%d %H:%M:%S}"
        utility, kind = str(event.utility or ""), event.get_kind_display()
        rows.append([when, utility, event.who, kind, event.what, event.why, event.detail, _subject(event)])
    return download(f"record-{timezone.localdate()}.xlsx", workbook_bytes(rows, _("Record")), WORKBOOK)


@admin.register(Event)
class EventAdmin(RoleBasedAdmin):
    def get_queryset(self, request: HttpRequest) -> QuerySet[Event]:
        events = Event.objects.select_related("utility", "schedule", "proposal")
        return (
            events if request.user.is_superuser else events.concerning(Utility.objects.seen_by(request.user))
        )

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        form = RecordFilter(request, self.get_queryset(request))
        events = form.found()
        if "download" in request.GET and form.is_valid():
            if events.count() <= MOST_DOWNLOADED:
                return _workbook(events)
            text = _("A download holds up to %s entries. Choose fewer days, and download them in parts.")
            messages.error(request, text % f"{MOST_DOWNLOADED:,}")
        shown = Paginator(events, ON_A_PAGE).get_page(request.GET.get("page"))
        for event in shown:
            vars(event)["subject"] = "" if _names_its_subject(event) else _subject(event)
        return page(request, "record", _("Record of changes"), form=form, page=shown)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        if request.method == "POST":
            raise PermissionDenied
        if (event := numbered(self.get_queryset(request), object_id)) is None:
            messages.warning(request, _("The record of your utilities has no such entry."))
            return redirect("admin:index")
        return page(request, "record_entry", event.what, event=event, subject=_subject(event))


@admin.register(Rate)
class RateAdmin(RoleBasedAdmin):
    utility_path = "charge__schedule__utility"
    list_display = fields = ("charge", "schedule", "answers", "tier", "up_to", "price")
    list_select_related = ["charge__schedule__utility"]

    def name_of(self, rate: Rate) -> str:
        return str(rate.charge)

    @admin.display(description=gettext_lazy("for"))
    def answers(self, rate: Rate) -> str:
        return "; ".join(", ".join(values) for values in rate.choices)

    @admin.display(description=gettext_lazy("schedule"), ordering="charge__schedule")
    def schedule(self, rate: Rate) -> str:
        return str(rate.charge.schedule)


@admin.register(Choice)
class ChoiceAdmin(RoleBasedAdmin):
    utility_path = "question__schedule__utility"
    list_display = ["__str__", "question", "schedule"]
    list_select_related = ["question__schedule__utility"]

    @admin.display(description=gettext_lazy("schedule"), ordering="question__schedule")
    def schedule(self, choice: Choice) -> str:
        return str(choice.question.schedule)
