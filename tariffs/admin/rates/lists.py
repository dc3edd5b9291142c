"""Django's own lists of schedules and proposals, and the form for a schedule's dates and rules."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.access import who
from tariffs.admin.base import RoleBasedAdmin
from tariffs.admin.editing import DraftAdmin, DraftForm, editing
from tariffs.engine.reading import read_measure
from tariffs.models import Proposal, Schedule
from tariffs.models.schedule import HEADING


class HeadingForm(DraftForm):
    class Meta:
        widgets = {"crossing": forms.RadioSelect, "rounding": forms.RadioSelect}

    def clean_reading_unit(self) -> str:
        text: str = self.cleaned_data["reading_unit"]
        if text and not read_measure(text):
            raise forms.ValidationError(_("Write an amount of water, like 10 cubic feet or 100 gallons."))
        return text


@admin.register(Schedule)
class ScheduleAdmin(DraftAdmin):
    form = HeadingForm
    change_title = gettext_lazy("Dates, source and billing rules")
    fieldsets = [
        (
            gettext_lazy("Dates and source"),
            {"fields": ["effective_from", "effective_to", "source", "source_url", "notes"]},
        ),
        (
            gettext_lazy("How bills are worked out"),
            {"fields": ["period", "unit", "crossing", "rounding", "reading_unit"]},
        ),
    ]
    list_display = ["name", "status", "source"]
    list_display_links = None
    list_filter = ["status", ("utility", admin.RelatedOnlyFieldListFilter)]
    list_select_related = ["utility"]
    search_fields = ["utility__name", "source"]

    @admin.display(description=gettext_lazy("schedule"), ordering="effective_from")
    def name(self, schedule: Schedule) -> str:
        return format_html(
            '<a href="{}">{}</a>', reverse("admin:schedule_overview", args=[schedule.pk]), schedule
        )

    def schedule_of(self, request: HttpRequest, obj: Schedule) -> Schedule:
        return obj

    def save_model(self, request: HttpRequest, obj: Schedule, form: Any, change: bool) -> None:
        with editing(request, obj, _("Changed the dates, source or billing rules")):
            obj.save(update_fields=HEADING)

    def delete_model(self, request: HttpRequest, obj: Schedule) -> None:
        obj.record(who(request), _("Deleted the draft “%s”") % obj)
        obj.delete()

    def response_delete(self, request: HttpRequest, obj_display: str, obj_id: int) -> HttpResponse:
        messages.success(request, _("Deleted the draft “%s”.") % obj_display)
        return redirect("admin:index")


@admin.register(Proposal)
class ProposalAdmin(RoleBasedAdmin):
    list_display = ["name", "utility", "status", "hearing"]
    list_display_links = None
    list_filter = ["status", ("utility", admin.RelatedOnlyFieldListFilter)]

    @admin.display(description=gettext_lazy("proposal"), ordering="title")
    def name(self, proposal: Proposal) -> str:
        return format_html(
            '<a href="{}">{}</a>', reverse("admin:proposal_overview", args=[proposal.pk]), proposal
        )

    def render_change_form(self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any) -> Any:
        return redirect(context["original"].address())
