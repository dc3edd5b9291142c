"""Checking a draft and publishing it; withdrawing a schedule and bringing it back."""

import hashlib
from collections.abc import Callable
from functools import partial

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from tariffs import catalog
from tariffs.admin.access import AUDITOR, EDITOR, requires, who
from tariffs.admin.actions import Decision
from tariffs.admin.base import page, to_schedule
from tariffs.admin.editing import detail
from tariffs.admin.fields import ReasonForm
from tariffs.analysis.real_bills import proofs
from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import REFUSAL
from tariffs.engine.words import listed, long_date
from tariffs.models import Act, Schedule
from tariffs.review.errors.schedule import is_priceable
from tariffs.review.findings import Finding
from tariffs.review.schedule_diff import differences
from tariffs.review.typical_bills import typical_bills


class PublishForm(ReasonForm):
    def __init__(self, decision: Decision, found: list[Finding]) -> None:
        """The warnings are ticked by whoever publishes, not by whoever submits."""
        super().__init__(decision.request.POST or None, initial=decision.reason)
        must_tick = decision.may_act and not decision.is_submitting
        self.warnings = []
        for finding in found:
            # Named by its words, so that a tick cannot carry over to a warning that no one has read.
            name = "warning_" + hashlib.sha256(str(finding).encode()).hexdigest()[:16]
            required = {"required": _("Fix this, or tick it if it is right.")}
            self.fields[name] = forms.BooleanField(
                label=str(finding), required=must_tick, error_messages=required
            )
            self.warnings.append((finding, self[name]))


def _announcement(schedule: Schedule) -> str:
    if schedule.effective_from > catalog.today(schedule.utility):
        message = _("Published. Residents see it as upcoming, and bills use it from %s.")
        return message % long_date(schedule.effective_from)
    return _("Published. Residents' bills use it now.")


@requires(AUDITOR, to_send=EDITOR)
def review(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    if schedule.proposal_id:
        return redirect("admin:proposal_review", schedule.proposal_id)
    if not schedule.is_draft:
        messages.info(request, _("This schedule is no longer a draft."))
        return to_schedule(schedule)
    baseline, after, errors = schedule.baseline(), schedule.to_engine(), schedule.errors()
    before = baseline.to_engine() if baseline else None
    can_price = not errors or is_priceable(after)
    found = schedule.warnings(catalog.today(schedule.utility), errors) if can_price else []
    changes = differences(before, after) if before else []
    decision = Decision(request, schedule.submission(Act.PUBLISH))
    form = PublishForm(decision, found)
    if decision.goes_ahead() and form.is_valid() and not errors:
        try:
            accepted = [_("Accepted: %s") % str(finding) for finding in found]
            why, stamp = form.cleaned_data["why"], request.POST.get("stamp", "")
            publish = partial(
                schedule.publish, who(request), why, stamp=stamp, detail=detail([*accepted, *changes])
            )
            decision.carry_out(why, publish, _announcement(schedule))
        except Unreadable as error:
            messages.error(request, str(error))
            return to_schedule(schedule, "review")
        return to_schedule(schedule)
    return page(
        request,
        "review",
        _("Check and publish"),
        schedule=schedule,
        baseline=baseline,
        errors=errors,
        form=form,
        differences=changes,
        proofs=proofs(schedule.surroundings(after), after) if can_price else [],
        notices=schedule.notices.exclude(code=REFUSAL),
        bills=typical_bills(before, after) if can_price else [],
        decision=decision,
    )


def _confirmed(
    request: HttpRequest, schedule: Schedule, act: Act, do: Callable[[str, str], None], title: str, text: str
) -> HttpResponse:
    decision = Decision(request, schedule.submission(act))
    form = decision.reason_form()
    if not (decision.goes_ahead() and form.is_valid()):
        return page(
            request,
            "confirm",
            title,
            schedule=schedule,
            form=form,
            text=text,
            button=title,
            decision=decision,
        )
    try:
        why = form.cleaned_data["why"]
        decision.carry_out(why, partial(do, who(request), why), _("Done. Residents' bills reflect it now."))
    except Unreadable as error:
        messages.error(request, str(error))
    return to_schedule(schedule)


@requires(EDITOR)
def withdraw(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    earlier = schedule.published_siblings().filter(effective_from__lt=schedule.effective_from).first()
    if earlier:
        text = _("Bills for these dates will go back to the rates of %s.") % long_date(earlier.effective_from)
    else:
        text = _("No earlier rates are published, so residents will get no bill for these dates.")
    text += " " + _("The schedule stays on record, and you can bring it back.")
    return _confirmed(request, schedule, Act.WITHDRAW, schedule.withdraw, _("Withdraw this schedule"), text)


@requires(EDITOR)
def reinstate(request: HttpRequest, schedule: Schedule) -> HttpResponse:
    text = _("Residents' bills will use these rates again.")
    if rivals := schedule.rivals():
        text += " " + _("They take the place of: %s.") % listed(map(str, rivals))
    return _confirmed(
        request, schedule, Act.REINSTATE, schedule.reinstate, _("Bring this schedule back"), text
    )
