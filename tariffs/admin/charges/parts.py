"""A schedule's questions, charges, notices and fees. Staff reach them from the schedule's page."""

from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.access import numbered
from tariffs.admin.base import to_schedule
from tariffs.admin.editing import DraftAdmin, editing
from tariffs.drafting.needs import uses
from tariffs.engine import tariff
from tariffs.engine.words import listed
from tariffs.models import Charge, Fee, Notice, Question, Schedule, Status, Utility
from tariffs.models.books import read_book, write_choices, write_rates
from tariffs.review.errors.formulas import usable_names
from tariffs.review.places import place_of

from . import pages
from .kinds import FORMULA, KINDS
from .part_forms import ChargeForm, FeeForm, NoticeForm, QuestionForm

_STAND_INS = {
    "ticks": "tick_list",
    "depends_on": "depends_on_list",
    "options": "choice_list",
    "starts": "start_list",
}
_SELDOM = gettext_lazy("Seldom needed")


def _users(book: tariff.RateBook, name: str) -> list[str]:
    return [
        place_of(rule, book) for rule in book.rules if uses(rule, name) and getattr(rule, "key", "") != name
    ]


class PartAdmin(DraftAdmin):
    utility_path = "schedule__utility"
    list_display = ["__str__", "schedule", "status"]
    list_select_related = ["schedule__utility"]
    list_filter = ["schedule__status", ("schedule__utility", admin.RelatedOnlyFieldListFilter)]

    @admin.display(description=gettext_lazy("status"), ordering="schedule__status")
    def status(self, part: Any) -> Any:
        return part.schedule.get_status_display()

    def _adding_to(self, request: HttpRequest) -> Schedule | None:
        drafts = Schedule.objects.filter(
            status=Status.DRAFT, utility__in=Utility.objects.edited_by(request.user)
        )
        return numbered(drafts, request.GET.get("schedule", ""))  # type: ignore[no-any-return]

    def schedule_of(self, request: HttpRequest, obj: Any) -> Schedule:
        if schedule := obj.schedule if obj else self._adding_to(request):
            return schedule
        raise PermissionDenied

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self._adding_to(request) is not None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["key"] if hasattr(obj, "key") else []

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fieldsets = super().get_fieldsets(request, obj)
        if obj is None or self.has_change_permission(request, obj):
            return fieldsets
        names = [name for _title, each in fieldsets for name in each["fields"]]
        return [(None, {"fields": [_STAND_INS.get(str(name), name) for name in names]})]

    @admin.display(description=gettext_lazy("Applies to"))
    def tick_list(self, rule: Charge | Notice) -> str:
        questions = read_book(rule.schedule_id).question
        ticks = (
            f"{questions[key].label}: {listed(map(questions[key].short, values))}"
            for key, values in rule.applies.items()
        )
        return "; ".join(ticks) or _("Everyone")

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        with editing(request, obj.schedule, (_("Changed “%s”") if change else _("Added “%s”")) % obj):
            obj.save()
            if isinstance(form, QuestionForm):
                write_choices(obj, form.choices)
            elif isinstance(form, ChargeForm) and form.reshaped:
                write_rates(obj, form.reshaped)

    def response_add(
        self, request: HttpRequest, obj: Any, post_url_continue: str | None = None
    ) -> HttpResponse:
        if isinstance(obj, Charge):
            messages.success(request, _("Added “%s”. Now enter its rates.") % obj)
            return redirect(f"{reverse('admin:schedule_rates', args=[obj.schedule_id])}?charge={obj.key}")
        return self.response_change(request, obj)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        doomed, counts, forbidden, _protected = super().get_deleted_objects(objs, request)
        return doomed, counts, forbidden, _users(read_book(objs[0].schedule_id), getattr(objs[0], "key", "-"))

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        with editing(request, obj.schedule, _("Removed “%s”") % obj):
            obj.delete()

    def response_delete(self, request: HttpRequest, obj_display: str, obj_id: int) -> HttpResponse:
        messages.success(request, _("Removed “%s”.") % obj_display)
        return redirect("admin:index")

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        part = self.get_object(request, object_id)
        response = super().delete_view(request, object_id, extra_context)
        return to_schedule(part.schedule) if part and response.status_code == 302 else response


def _folded(title: Any, *fields: str) -> Any:
    return title, {"fields": fields, "classes": ["collapse"]}


@admin.register(Charge)
class ChargeAdmin(PartAdmin):
    """The form with formulas, for the charges that `charges.pages` cannot put in plain words."""

    form = ChargeForm
    add_title, change_title = (
        gettext_lazy("Add a charge with formulas"),
        gettext_lazy("Change a charge's formulas"),
    )
    fieldsets = [
        (gettext_lazy("What it is"), {"fields": ["label", "service", "occasion", "explanation", "citation"]}),
        (
            gettext_lazy("How it is priced"),
            {"fields": ["quantity", "per", "method", "depends_on", "limits_times", "minimum"]},
        ),
        _folded(gettext_lazy("Who pays it, if not everyone"), "ticks", "condition"),
        _folded(_SELDOM, "has_gaps", "rises", "assumption", "position", "key"),
    ]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        schedule, kind = self.schedule_of(request, None), request.GET.get("kind", "")
        if kind in KINDS:
            return pages.add_charge(request, schedule, kind)
        if kind == FORMULA or request.method == "POST":
            return super().add_view(request, form_url, extra_context)
        return pages.choose_kind(request, schedule)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        row = numbered(self.get_queryset(request), object_id)
        # A form with formulas is saved as one, whatever the charge has become since it was opened.
        wants_formulas = request.GET.get("kind") == FORMULA or "quantity" in request.POST
        is_editable = self.has_change_permission(request, row)
        plain = is_editable and not wants_formulas and pages.change_charge(request, row)
        return plain or super().change_view(request, object_id, form_url, extra_context)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        row = kwargs.get("obj")
        context["names"] = usable_names(read_book(self.schedule_of(request, row).pk))
        context["table"] = row and row.key
        return super().render_change_form(request, context, *args, **kwargs)

    @admin.display(description=gettext_lazy("Price depends on"))
    def depends_on_list(self, charge: Charge) -> str:
        questions = read_book(charge.schedule_id).question
        return listed(questions[key].label for key in charge.by)


@admin.register(Question)
class QuestionAdmin(PartAdmin):
    form = QuestionForm
    add_title, change_title = gettext_lazy("Add a question"), gettext_lazy("Change a question")
    fieldsets = [
        (
            gettext_lazy("What residents are asked"),
            {"fields": ["label", "kind", "help", "primary", "options", "default"]},
        ),
        _folded(
            gettext_lazy("For a number or an amount"), "example", "measure", "minimum", "maximum", "step"
        ),
        _folded(gettext_lazy("For seasons"), "starts"),
        _folded(
            gettext_lazy("For a winter average"),
            *("average_months", "average_drop_highest", "average_drop_lowest", "average_applies_from"),
        ),
        _folded(gettext_lazy("For a drought stage or a pass-through rate"), "posted"),
        _folded(_SELDOM, "position", "key"),
    ]

    @admin.display(description=gettext_lazy("Choices"))
    def choice_list(self, question: Question) -> str:
        return "; ".join(map(str, question.choices.all()))

    @admin.display(description=gettext_lazy("First day of each choice"))
    def start_list(self, question: Question) -> str:
        return "; ".join(choice.starts for choice in question.choices.exclude(starts=""))


@admin.register(Notice)
class NoticeAdmin(PartAdmin):
    form = NoticeForm
    add_title, change_title = gettext_lazy("Add a notice"), gettext_lazy("Change a notice")
    fieldsets = [
        (gettext_lazy("What it says"), {"fields": ["code", "text", "amount", "occasion", "prominent"]}),
        _folded(gettext_lazy("Who sees it, if not everyone"), "ticks", "condition"),
        _folded(_SELDOM, "question", "position"),
    ]


@admin.register(Fee)
class FeeAdmin(PartAdmin):
    form = FeeForm
    add_title, change_title = gettext_lazy("Add a listed fee"), gettext_lazy("Change a listed fee")
    fieldsets = [
        (gettext_lazy("The fee or deadline"), {"fields": ["label", "amount", "terms", "citation"]}),
        _folded(_SELDOM, "position"),
    ]
