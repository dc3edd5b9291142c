"""Posting what changes between schedules: a pass-through rate, or a drought stage."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import catalog
from tariffs.admin.access import EDITOR, numbered, requires, who
from tariffs.admin.actions import Decision
from tariffs.admin.base import RoleBasedAdmin, page, yes_or_no
from tariffs.admin.fields import DayField, Typed, read_price
from tariffs.analysis.what_ifs import exactly
from tariffs.engine import utility as engine
from tariffs.engine.errors import Unreadable
from tariffs.engine.estimate import estimate
from tariffs.engine.numbers import dollars, magnitude, percent_change
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_number
from tariffs.engine.units import volume_text
from tariffs.engine.words import long_date, short_date
from tariffs.models import Act, PostedRate, Submission, Utility
from tariffs.review.warnings.calendar import posting_doubts
from tariffs.review.warnings.figures import LARGE_CHANGE

LARGE_RATE = 3  # dollars; pass-through rates run to cents
HIGH_USE = (3, 10)  # times the typical


def _quarter(day: date) -> dict[str, date]:
    first = date(day.year, (day.month - 1) // 3 * 3 + 1, 1)
    return {"first_day": first, "last_day": (first + timedelta(95)).replace(day=1) - timedelta(1)}


class PostForm(forms.ModelForm):  # type: ignore[type-arg]
    """A choice is offered with each of its answers, so only a rate is ever typed."""

    question = forms.ChoiceField(label=gettext_lazy("What you are posting"))
    value = Typed(
        read_price,
        label=gettext_lazy("Rate"),
        max_length=20,
        required=False,
        help_text=gettext_lazy("In dollars, as it is printed on bills."),
    )

    class Meta:
        model = PostedRate
        fields = ["question", "value", "first_day", "last_day", "source"]
        field_classes = {"first_day": DayField, "last_day": DayField}
        help_texts = {
            "first_day": gettext_lazy("Bills use it from this day."),
            "last_day": gettext_lazy("And through this one. If no end is set yet, give your best guess."),
        }

    def offer(self, questions: Iterable[Question]) -> None:
        offered: dict[str, str] = {}
        for each in questions:
            if each.is_choice:
                stages = (value for value in each.labels if value != each.default)
                offered |= {f"{each.key}={value}": f"{each.label}: {each.labels[value]}" for value in stages}
            else:
                offered[each.key] = f"{each.label} ({each.measure})" if each.measure else each.label
        self.fields["question"].choices = offered  # type: ignore[attr-defined]
        if all("=" in key for key in offered):
            self.fields["value"].widget = forms.HiddenInput()

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["question"], _equals, choice = data.get("question", "").partition("=")
        if choice and data.get("value"):
            self.add_error("value", _("Leave this empty: the schedule holds the prices for that choice."))
        elif choice:
            data["value"] = choice
        elif not data.get("value") and "value" not in self.errors:
            self.add_error("value", _("Enter the rate."))
        return data


def _in_words(rate: PostedRate, question: Question) -> str:
    answer = question.short(rate.value) if question.is_choice else f"${rate.value} {question.measure}"
    return f"{question.label}: {answer}".strip()


def _rate_doubts(rate: PostedRate) -> Iterator[str]:
    if read_number(rate.value) > LARGE_RATE:
        yield _("This is a very large adjustment. Is the decimal point in the right place?")
    last = rate.utility.posted.filter(question=rate.question, is_live=True).first()
    change = percent_change(read_number(last.value), read_number(rate.value)) if last else None
    if last and magnitude(change or 0) > LARGE_CHANGE:
        yield _("The last rate posted was $%s, which is far from this one.") % last.value


def _effect(rate: PostedRate, public: engine.Utility) -> str:
    """On a typical bill or, since a surcharge may start above that, on a high user's."""
    schedule = public.nearest(rate.last_day)
    day = max(rate.first_day, schedule.effective_from)
    with_it = replace(public, posted=(*public.posted, rate.to_engine()))

    def change(**answers: str) -> dict[str, str] | None:
        before, after = (
            estimate(each, {**schedule.book.examples, **answers}, day).bill for each in (public, with_it)
        )
        if before and after and before.cents != after.cents:
            return {"was": dollars(before.cents), "now": dollars(after.cents)}
        return None

    if typical := change():
        return _("A typical bill goes from %(was)s to %(now)s.") % typical
    for volume in (schedule.typical_usage * times for times in HIGH_USE):
        if high := change(usage=exactly(volume, schedule.unit)):
            text = _("A typical bill does not change. A bill for %(usage)s goes from %(was)s to %(now)s.")
            return text % (high | {"usage": volume_text(volume, schedule.unit)})
    return _("It changes neither a typical bill nor a high user's. Other kinds of account may still pay it.")


def _as_typed(submitted: Submission, questions: list[Question]) -> dict[str, str]:
    typed: dict[str, str] = dict(submitted.terms)
    if any(each.key == typed["question"] and each.is_choice for each in questions):
        typed["question"] += "=" + typed.pop("value")
    return typed | {name: short_date(date.fromisoformat(typed[name])) for name in ("first_day", "last_day")}


def _review(rate: PostedRate, public: engine.Utility) -> dict[str, Any]:
    """What posting would do, and anything about it that looks like a slip."""
    question = public.nearest(rate.last_day).book.question[rate.question]
    days = f"{long_date(rate.first_day)} – {long_date(rate.last_day)}"
    effects = [_in_words(rate, question), days, _effect(rate, public)]
    doubts = [] if question.is_choice else list(_rate_doubts(rate))
    doubts += posting_doubts(rate.to_engine()._replace(question=question.label))
    return {"effects": effects, "doubts": doubts, "checked": f"{rate} {rate.source}"}


@admin.register(PostedRate)
class PostedRateAdmin(RoleBasedAdmin):
    list_display = fields = ("what", "utility", "first_day", "last_day", "source", "in_use")
    list_select_related = ["utility"]
    list_filter = [("utility", admin.RelatedOnlyFieldListFilter)]

    @admin.display(description=gettext_lazy("what was posted"), ordering="question")
    def what(self, rate: PostedRate) -> str:
        public = catalog.current().utilities.get(rate.utility.slug)
        question = public.nearest(rate.last_day).book.question.get(rate.question) if public else None
        return _in_words(rate, question) if question else f"{rate.question}: {rate.value}"

    @admin.display(description=gettext_lazy("in use"), ordering="is_live")
    def in_use(self, rate: PostedRate) -> str:
        return yes_or_no(rate.is_live)

    def name_of(self, rate: PostedRate) -> str:
        return f"{self.what(rate)}, {long_date(rate.first_day)} – {long_date(rate.last_day)}"

    def get_list_display(self, request: HttpRequest) -> Any:
        edited = set(Utility.objects.edited_by(request.user).values_list("pk", flat=True))

        @admin.display(description=_("undo"))
        def undo(rate: PostedRate) -> str:
            label = _("Withdraw") if rate.is_live else _("Bring back")
            link = format_html('<a href="{}">{}</a>', reverse("admin:posted_undo", args=[rate.pk]), label)
            return link if rate.utility_id in edited else ""

        return [*self.list_display, undo] if edited else self.list_display

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        utility = numbered(Utility.objects.edited_by(request.user), request.GET.get("utility", ""))
        public = utility and catalog.current().utilities.get(utility.slug)
        if not public:
            raise PermissionDenied
        last = utility.posted.filter(is_live=True).first()
        unposted = last.last_day + timedelta(1) if last else date.min
        quarter = _quarter(max(catalog.today(public), unposted))
        questions = [each for rates in public.schedules[-2:] for each in rates.book.questions if each.posted]
        # One that was submitted opens filled in and checked.
        opened = numbered(utility.submissions.filter(act=Act.POST), request.GET.get("submission", ""))
        typed = request.POST or (_as_typed(opened, questions) if opened else None)
        form = PostForm(typed, instance=PostedRate(utility=utility), initial=quarter)
        form.offer(questions)
        context: dict[str, Any] = {}
        try:
            if form.is_valid():
                rate = form.instance
                rate.verify()
                decision = Decision(request, rate.submission(True, self.name_of(rate)))
                context = _review(rate, public) | {
                    "decision": decision,
                    "submission": opened or decision.earlier,
                }
                is_sure = "sure" in request.POST or not context["doubts"] or decision.is_submitting
                # The second press posts only what the first one showed.
                if request.POST.get("checked") == context["checked"] and decision.goes_ahead() and is_sure:
                    post = partial(rate.set_live, True, who(request), rate.source)
                    decision.carry_out(rate.source, post, _("Posted. Bills for those dates include it now."))
                    if opened and opened.terms != decision.wanted.terms:
                        opened.take_back(who(request))
                    return redirect("admin:index")
        except Unreadable as error:
            form.add_error(None, str(error))
            context = {}
        title = _("Post an adjustment for %s") % utility
        return page(request, "post", title, form=form, **{"submission": opened} | context)


@requires(EDITOR)
def undo(request: HttpRequest, rate: PostedRate) -> HttpResponse:
    decision = Decision(request, rate.submission(not rate.is_live, str(rate)))
    form = decision.reason_form()
    title = _("Withdraw this adjustment") if rate.is_live else _("Bring this adjustment back")
    # Sent twice, the form must not undo itself.
    if request.POST.get("button", request.POST.get("submit") or title) != title:
        return redirect("admin:tariffs_postedrate_changelist")
    if decision.goes_ahead() and form.is_valid():
        try:
            why = form.cleaned_data["why"]
            undo = partial(rate.set_live, not rate.is_live, who(request), why)
            decision.carry_out(why, undo, _("Done. Residents' bills reflect it now."))
            return redirect("admin:tariffs_postedrate_changelist")
        except Unreadable as error:
            form.add_error(None, str(error))
    text = f"{rate.utility}. {rate!s}"
    return page(request, "confirm", title, form=form, text=text, button=title, decision=decision)
