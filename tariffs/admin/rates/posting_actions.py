"""Posting what changes between schedules, such as a drought stage or a pass-through rate."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import catalog
from tariffs.admin.access import numbered
from tariffs.admin.actions import Action
from tariffs.admin.fields import DayField, Typed, read_price
from tariffs.analysis.usual_account import usual_answers
from tariffs.analysis.what_ifs import exactly
from tariffs.engine import utility as engine
from tariffs.engine.errors import Unreadable
from tariffs.engine.estimate import estimate
from tariffs.engine.numbers import dollars
from tariffs.engine.questions import Question
from tariffs.engine.units import volume_text
from tariffs.engine.words import long_date, short_date
from tariffs.models import Act, Event, NotAllowed, PostedRate, Submission, Utility
from tariffs.review.findings import Finding
from tariffs.review.postings import long_posting_warnings, new_posting_warnings

HIGH_USE = (3, 10)  # times the typical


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


def _effect(rate: PostedRate, public: engine.Utility) -> str:
    """On a typical bill or, since a surcharge may start above that, on a high user's."""
    schedule = public.nearest(rate.last_day)
    day = max(rate.first_day, schedule.effective_from)
    with_it = replace(public, posted=(*public.posted, rate.to_engine()))

    def change(answers: dict[str, str]) -> dict[str, str] | None:
        before = estimate(public, answers, day).bill
        after = estimate(with_it, answers, day).bill
        if before and after and before.cents != after.cents:
            return {"was": dollars(before.cents), "now": dollars(after.cents)}
        return None

    usual = usual_answers(schedule)
    if typical := change(usual):
        text = _("A typical bill goes from %(was)s to %(now)s, at the rates of %(day)s.")
        return text % (typical | {"day": long_date(schedule.effective_from)})
    for times in HIGH_USE:
        volume = schedule.typical_usage * times
        if high := change(usual | {"usage": exactly(volume, schedule.unit)}):
            text = _("A typical bill does not change. A bill for %(usage)s goes from %(was)s to %(now)s.")
            return text % (high | {"usage": volume_text(volume, schedule.unit)})
    return _("It changes neither a typical bill nor a high user's. Other kinds of account may still pay it.")


def _as_typed(submitted: Submission, questions: list[Question]) -> dict[str, str]:
    typed: dict[str, str] = dict(submitted.terms)
    if any(each.key == typed["question"] and each.is_choice for each in questions):
        typed["question"] += "=" + typed.pop("value")
    return typed | {name: short_date(date.fromisoformat(typed[name])) for name in ("first_day", "last_day")}


def _public_rates(utility: Utility) -> engine.Utility:
    public = catalog.current().utilities.get(utility.slug)
    if public is None:
        raise NotAllowed(_("No rates are published, so there is nothing to adjust."))
    return public


def _usual_days(public: engine.Utility, questions: list[Question]) -> dict[str, date]:
    """Three months from today. A pass-through rate follows on from the one that is posted now."""
    first_day = catalog.today(public)
    if not any(question.is_choice for question in questions):
        for posting in public.posted:
            first_day = max(first_day, posting.last_day + timedelta(1))
    year, month = divmod(first_day.year * 12 + first_day.month + 2, 12)
    three_months_on = date(year, month + 1, 1) + timedelta(first_day.day - 1)
    return {"first_day": first_day, "last_day": three_months_on - timedelta(1)}


def _verify(posting: PostedRate, form: forms.BaseForm) -> bool:
    try:
        posting.verify()
    except Unreadable as error:
        form.add_error(None, str(error))
        return False
    return True


class Post(Action):
    """The first press shows what the posting would do, and the second posts only what was shown."""

    subject: Utility
    button = gettext_lazy("Post it")
    must_be_reviewed = True
    asks_first = True
    evidence = "admin/actions/postings.html"

    def __init__(self, request: HttpRequest, subject: Utility) -> None:
        super().__init__(request, subject)
        self.title = _("Post an adjustment for %s") % subject
        self.public = _public_rates(subject)
        in_force = self.public.nearest(catalog.today(subject))
        questions = []
        for schedule in self.public.schedules:
            if schedule.effective_from >= in_force.effective_from or schedule in self.public.schedules[-2:]:
                questions += [question for question in schedule.book.questions if question.posted]

        # One that was submitted opens filled in and checked.
        self.opened = numbered(subject.submissions.filter(act=Act.POST), request.GET.get("submission", ""))
        if "submission" in request.GET and self.opened is None:
            raise NotAllowed(
                _("A colleague has already dealt with that request, so you have changed nothing.")
            )
        typed = request.POST or (_as_typed(self.opened, questions) if self.opened else None)
        form = PostForm(
            typed, instance=PostedRate(utility=subject), initial=_usual_days(self.public, questions)
        )
        form.offer(questions)
        self.form = form
        self.posting: PostedRate = form.instance
        self.is_ready = form.is_valid() and _verify(self.posting, form)

    def submission(self) -> Submission | None:
        return self.posting.submission(True) if self.is_ready else None

    def stamp(self) -> str:
        return f"{self.posting} {self.posting.source}"

    def explanation(self) -> list[str]:
        return [f"{self.posting}.", _effect(self.posting, self.public)]

    def warnings(self, errors: Sequence[Finding]) -> list[Finding]:
        return new_posting_warnings(self.public, self.posting.to_engine())

    def context(self) -> dict[str, Any]:
        current = self.subject.posted.filter(is_live=True, last_day__gte=catalog.today(self.subject))
        return {"postings": current, "submission": self.opened}

    def reason(self) -> str:
        return self.posting.source

    def carry_out(self, who: str, why: str) -> Event:
        event = self.posting.set_live(True, who, why)
        # The approver changed what was submitted, so that no longer waits.
        if self.opened and self.subject.submissions.filter(pk=self.opened.pk).exists():
            self.opened.take_back(who)
        return event

    def announcement(self) -> str:
        return _("Posted. Bills for those dates include it now.")

    def next_page(self) -> str:
        return reverse("admin:index")


class LastDayForm(forms.Form):
    last_day = DayField(
        label=gettext_lazy("New last day"),
        help_text=gettext_lazy("An earlier day ends it sooner, and a later one extends it."),
    )


class MoveEnd(Action):
    subject: PostedRate
    button = gettext_lazy("Change the last day")
    example_reason = gettext_lazy("The drought was declared over")
    must_be_reviewed = True
    asks_first = True

    def __init__(self, request: HttpRequest, subject: PostedRate) -> None:
        super().__init__(request, subject)
        if not subject.allows(Act.MOVE_END):
            raise NotAllowed(_("This posting has been withdrawn."))
        self.title = _("End or extend “%s”") % subject
        earlier = subject.submissions.filter(act=Act.MOVE_END).last()
        typed = request.POST or None
        if earlier and not typed:
            typed = {"last_day": short_date(date.fromisoformat(earlier.terms["last_day"]))}  # type: ignore[assignment]
        form = LastDayForm(typed, initial={"last_day": subject.last_day})
        self.form = form
        self.moved = copy(subject)
        if form.is_valid():
            self.moved.last_day = form.cleaned_data["last_day"]
            if self.moved.last_day == subject.last_day:
                form.add_error("last_day", _("That is its last day already."))
        self.is_ready = form.is_valid() and _verify(self.moved, form)

    def submission(self) -> Submission | None:
        return self.subject.submission_to_end(self.moved.last_day) if self.is_ready else None

    def stamp(self) -> str:
        return f"{self.subject.last_day} {self.moved.last_day}"

    def explanation(self) -> list[str]:
        old, new = self.subject.last_day, self.moved.last_day
        if new < old:
            text = _("Bills will no longer include it for the days from %(first)s to %(last)s.")
        else:
            text = _("Bills will also include it for the days from %(first)s to %(last)s.")
        return [text % {"first": long_date(min(old, new) + timedelta(1)), "last": long_date(max(old, new))}]

    def warnings(self, errors: Sequence[Finding]) -> list[Finding]:
        return long_posting_warnings(_public_rates(self.subject.utility), self.moved.to_engine())

    def carry_out(self, who: str, why: str) -> Event:
        return self.subject.move_end(self.moved.last_day, who, why)

    def next_page(self) -> str:
        return reverse("admin:tariffs_postedrate_changelist")


class UndoPosting(Action):
    """Withdraws one that is live, or brings back one that was withdrawn."""

    subject: PostedRate

    def __init__(self, request: HttpRequest, subject: PostedRate) -> None:
        super().__init__(request, subject)
        self.title = _("Withdraw this adjustment") if subject.is_live else _("Bring this adjustment back")

    def submission(self) -> Submission:
        return self.subject.submission(not self.subject.is_live)

    def stamp(self) -> str:
        """So that when two people withdraw it, the second does not bring it back."""
        return f"{self.subject.is_live} {self.subject.last_day}"

    def explanation(self) -> list[str]:
        if self.subject.is_live:
            effect = _(
                "Bills will leave it out for all of those days. To stop it from now on, end it instead."
            )
        else:
            effect = _("Bills for those days will include it again.")
        return [f"{self.subject.utility}. {self.subject}.", effect]

    def carry_out(self, who: str, why: str) -> Event:
        return self.subject.set_live(not self.subject.is_live, who, why)

    def next_page(self) -> str:
        return reverse("admin:tariffs_postedrate_changelist")
