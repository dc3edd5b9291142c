"""A schedule's questions, charges, notices and fees. Staff reach them from the schedule's page."""

from dataclasses import replace
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.access import numbered
from tariffs.admin.base import to_schedule
from tariffs.admin.editing import DraftAdmin, editing
from tariffs.analysis.charge_words import ChargeWords
from tariffs.drafting.charges import order
from tariffs.drafting.charges.kinds import FORMULA, KINDS
from tariffs.drafting.charges.needs import users_of, without_spare_questions
from tariffs.drafting.charges.questions import with_question
from tariffs.engine.tariff import RateBook
from tariffs.engine.words import listed
from tariffs.models import Charge, Fee, Notice, Question, Schedule, Utility
from tariffs.models.books import read_book, rewrite_book, write_choices, write_rates
from tariffs.review.errors.formulas import usable_names
from tariffs.review.places import place_of

from . import pages
from .form import plain_values
from .part_forms import ChargeForm, FeeForm, NoticeForm
from .question_form import QuestionForm
from .saving import tell_of_questions

# What is shown in a box's place once it cannot be changed.
_STAND_INS = {
    "ticks": "tick_list",
    "depends_on": "depends_on_list",
    "options": "choice_list",
    "starts": "start_list",
    "default": "default_answer",
}
_SELDOM = gettext_lazy("Seldom needed")


class PartAdmin(DraftAdmin):
    utility_path = "schedule__utility"
    list_display = ["__str__", "schedule", "status"]
    list_select_related = ["schedule__utility"]
    list_filter = ["schedule__status", ("schedule__utility", admin.RelatedOnlyFieldListFilter)]

    @admin.display(description=gettext_lazy("status"), ordering="schedule__status")
    def status(self, part: Any) -> Any:
        return part.schedule.get_status_display()

    def _adding_to(self, request: HttpRequest) -> Schedule | None:
        schedules = Schedule.objects.filter(utility__in=Utility.objects.edited_by(request.user))
        return numbered(schedules, request.GET.get("schedule", ""))  # type: ignore[no-any-return]

    def schedule_of(self, request: HttpRequest, obj: Any) -> Schedule:
        if obj:
            return obj.schedule  # type: ignore[no-any-return]
        schedule = self._adding_to(request)
        if schedule is None:
            is_deleted = numbered(Schedule.objects.all(), request.GET.get("schedule", "")) is None
            if is_deleted and "opened" in request.POST:
                raise Http404  # which hands back what was typed
            raise PermissionDenied
        schedule.require_draft()
        return schedule

    def has_add_permission(self, request: HttpRequest) -> bool:
        schedule = self._adding_to(request)
        return schedule is not None and schedule.is_draft

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        self.schedule_of(request, None)  # gives the real reason, where Django would only refuse
        return super().add_view(request, form_url, extra_context)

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

    def write(self, obj: Any, form: Any, before: RateBook) -> RateBook:
        """Stores a form's part. Gives the book as it should be, with all that follows from the change."""
        obj.save()
        return read_book(obj.schedule_id)

    def without(self, obj: Any, book: RateBook) -> RateBook:
        """The charges as they should be once this part is deleted."""
        return book

    def _settle(self, request: HttpRequest, schedule: Schedule, before: RateBook, wanted: RateBook) -> None:
        tidied = without_spare_questions(before, wanted)
        rewrite_book(schedule, read_book(schedule.pk), tidied)
        tell_of_questions(request, wanted, tidied)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        what = _("Changed “%s”") if change else _("Added “%s”")
        with editing(request, obj.schedule, what % obj) as before:
            self._settle(request, obj.schedule, before, self.write(obj, form, before))

    def response_add(
        self, request: HttpRequest, obj: Any, post_url_continue: str | None = None
    ) -> HttpResponse:
        if isinstance(obj, Charge):
            messages.success(request, _("Added “%s”. Now enter its rates.") % obj)
            return redirect(f"{reverse('admin:schedule_rates', args=[obj.schedule_id])}?charge={obj.key}")
        return self.response_change(request, obj)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        doomed, counts, forbidden, _protected = super().get_deleted_objects(objs, request)
        book = read_book(objs[0].schedule_id)
        key = getattr(objs[0], "key", None)
        users = users_of(key, self.without(objs[0], book), but=key) if key else []
        return doomed, counts, forbidden, [place_of(rule, book) for rule in users]

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        with editing(request, obj.schedule, _("Removed “%s”") % obj) as before:
            charges = self.without(obj, before).charges
            obj.delete()
            self._settle(request, obj.schedule, before, replace(read_book(obj.schedule_id), charges=charges))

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

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj and not self.has_change_permission(request, obj):
            rates = obj.schedule.to_engine()
            if plain_values(rates, rates.book.charge[obj.key]):  # then nobody wrote its formulas
                names = ["label", "service", "occasion", "price_words", "tick_list", "condition_words"]
                return [(None, {"fields": [*names, "explanation", "citation", "assumption"]})]
        return super().get_fieldsets(request, obj)

    def write(self, obj: Any, form: Any, before: RateBook) -> RateBook:
        if not obj.pk:
            obj.entered_as = FORMULA
        obj.save()
        if form.reshaped:
            write_rates(obj, form.reshaped)
        book = read_book(obj.schedule_id)
        if "position" in form.changed_data:  # staff have said where it goes
            return book
        return order.with_formulas(before, book.charge[obj.key])

    def without(self, obj: Any, book: RateBook) -> RateBook:
        return order.without_charge(book, obj.key)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        row = kwargs.get("obj")
        context["names"] = usable_names(read_book(self.schedule_of(request, row).pk))
        context["table"] = row and row.key
        return super().render_change_form(request, context, *args, **kwargs)

    @admin.display(description=gettext_lazy("Price"))
    def price_words(self, row: Charge) -> str:
        words = ChargeWords(row.schedule.to_engine())
        charge = words.book.charge[row.key]
        return " ".join([f"{words.price(charge)}.", *words.how_applied(charge)])

    @admin.display(description=gettext_lazy("When"))
    def condition_words(self, row: Charge) -> str:
        words = ChargeWords(row.schedule.to_engine())
        return words.condition(words.book.charge[row.key])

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

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        """Once it is added, only formulas need its name, and their form lists it."""
        fieldsets = []
        for title, options in super().get_fieldsets(request, obj):
            names = [name for name in options["fields"] if name != "key" or obj is None]
            fieldsets.append((title, options | {"fields": names}))
        return fieldsets

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if change:
            tell_of_questions(request, form.book, read_book(obj.schedule_id))

    def write(self, obj: Any, form: Any, before: RateBook) -> RateBook:
        obj.save()
        write_choices(obj, form.choices)
        book = read_book(obj.schedule_id)
        if obj.key not in before.question:
            return book
        return replace(book, charges=with_question(before, book.question[obj.key]).charges)

    @admin.display(description=gettext_lazy("Default"))
    def default_answer(self, row: Question) -> str:
        return read_book(row.schedule_id).question[row.key].short(row.default)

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
