"""Django's own lists of schedules, proposals and postings, and the form for a schedule's dates and rules."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import catalog
from tariffs.admin.access import who
from tariffs.admin.base import RoleBasedAdmin, yes_or_no
from tariffs.admin.editing import DraftAdmin, DraftForm, editing
from tariffs.admin.fields import AddressField
from tariffs.engine.reading import read_measure
from tariffs.models import PostedRate, Proposal, Schedule, Utility
from tariffs.models.schedule import HEADING, published_rates
from tariffs.review.postings import posting_in_words


class HeadingForm(DraftForm):
    class Meta:
        field_classes = {"source_url": AddressField}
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
    list_display = ["name", "status", "source", "version"]
    list_display_links = None
    list_filter = ["status", ("utility", admin.RelatedOnlyFieldListFilter)]
    list_select_related = ["utility"]
    search_fields = ["utility__name", "source"]

    @admin.display(description=gettext_lazy("schedule"), ordering="effective_from")
    def name(self, schedule: Schedule) -> str:
        return format_html(
            '<a href="{}">{}</a>', reverse("admin:schedule_overview", args=[schedule.pk]), schedule
        )

    @admin.display(description=gettext_lazy("version"))
    def version(self, schedule: Schedule) -> str:
        return render_to_string("admin/components/version.html", {"version": schedule})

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


@admin.register(PostedRate)
class PostedRateAdmin(RoleBasedAdmin):
    list_display = fields = ("what", "utility", "first_day", "last_day", "source", "in_use")
    list_select_related = ["utility"]
    list_filter = [("utility", admin.RelatedOnlyFieldListFilter)]

    @admin.display(description=gettext_lazy("what was posted"), ordering="question")
    def what(self, rate: PostedRate) -> str:
        public = catalog.current().utilities.get(rate.utility.slug) or published_rates(rate.utility)
        return posting_in_words(public, rate.to_engine())

    @admin.display(description=gettext_lazy("in use"), ordering="is_live")
    def in_use(self, rate: PostedRate) -> str:
        return yes_or_no(rate.is_live)

    def get_list_display(self, request: HttpRequest) -> Any:
        edited = set(Utility.objects.edited_by(request.user).values_list("pk", flat=True))

        @admin.display(description=_("change"))
        def change(rate: PostedRate) -> str:
            if rate.utility_id not in edited:
                return ""
            return render_to_string("admin/components/posting_links.html", {"posting": rate})

        return [*self.list_display, change] if edited else self.list_display
