"""The one view that changes what residents see. An `Action` says what the change is, and `decide` runs it."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.models import Event, Revision, Submission, Utility
from tariffs.review.findings import Finding

from .access import AUDITOR, EDITOR, PUBLISHER, can_edit, require_role, requires, who
from .base import page
from .editing import detail
from .fields import ReasonForm
from .submissions import tell_approvers, tell_submitter


class Action:
    """A subclass raises `NotAllowed` from `__init__` if its subject is in no state for it."""

    title: Any
    button: Any = ""  # if it is not the title
    example_reason: Any = ""
    least_role: str = EDITOR  # to open the page
    evidence = ""  # a template that shows what would change
    # Whether a form that does not say which version it showed is turned away.
    must_be_reviewed = False
    # For what has to be typed, such as the dates of a vote.
    form: forms.BaseForm | None = None
    asks_first = False  # whether the page has nothing to show until that form is filled in

    def __init__(self, request: HttpRequest, subject: Any) -> None:
        self.request, self.subject = request, subject

    @staticmethod
    def elsewhere(subject: Any) -> str:
        """Another page's address, if this subject is decided there."""
        return ""

    def submission(self) -> Submission | None:
        """Unsaved. None while `form` says too little to tell what is wanted."""
        raise NotImplementedError

    def stamp(self) -> str:
        """Changes whenever the page would describe another change, so that none is made unseen."""
        return ""

    def explanation(self) -> list[str]:
        """What will happen, in a sentence or two."""
        return []

    def errors(self) -> list[Finding]:
        return []

    def warnings(self, errors: Sequence[Finding]) -> list[Finding]:
        return []

    def accepted_before(self) -> set[str]:
        """The keys of warnings that need no second tick."""
        return set()

    def context(self) -> dict[str, Any]:
        return {}

    def reason(self) -> str | None:
        """For the record, if `form` already gives one. Otherwise the page asks."""
        return None

    def carry_out(self, who: str, why: str) -> Event:
        raise NotImplementedError

    def announcement(self) -> str:
        return _("Done. Residents' bills reflect it now.")

    def next_page(self) -> str:
        address: str = self.subject.address()
        return address


class ApprovalForm(ReasonForm):
    """The reason, and a tick for each warning. Whoever approves ticks them, not whoever submits."""

    def __init__(self, data: Any, warnings: list[Finding], *, must_tick: bool, why: str) -> None:
        super().__init__(data, initial={"why": why})
        self.warnings = []
        for finding in warnings:
            name = f"warning_{finding.key}"
            required = {"required": _("Fix this, or tick it if it is right.")}
            self.fields[name] = forms.BooleanField(
                label=str(finding), required=must_tick, error_messages=required
            )
            self.warnings.append((finding, self[name]))


def _is_deciding(request: HttpRequest, kind: type[Action]) -> bool:
    """Whether a button was pressed that acts or submits, and not just “Check it”."""
    if request.method != "POST" or "check" in request.POST:
        return False
    return "stamp" in request.POST or not kind.asks_first


class Decision:
    """One person's part in one action: what they are shown, and which buttons they may press."""

    def __init__(self, request: HttpRequest, action: Action, wanted: Submission) -> None:
        self.request, self.action, self.wanted = request, action, wanted
        self.is_submitting = "submit" in request.POST
        self.earlier = wanted.earlier()
        self.asked = wanted.asked()
        self.obstacle = wanted.obstacle(request.user)
        self.may_act = not self.obstacle
        self.may_submit = can_edit(request, wanted.utility) and not self.asked
        self.stamp = action.stamp()
        # The submission that the page shows as waiting, so that its fate is noticed.
        self.waiting = str(self.earlier.pk) if self.earlier and self.earlier.is_waiting else ""

        self.errors = action.errors()
        self.warnings: list[Finding] = []
        self.accepted_before: list[Finding] = []
        accepted = action.accepted_before()
        for finding in action.warnings(self.errors):
            if finding.key in accepted:
                self.accepted_before.append(finding)
            else:
                self.warnings.append(finding)
        self.form = self._approval_form()

    def _approval_form(self) -> ApprovalForm:
        sent = self.request.POST
        data = sent if _is_deciding(self.request, type(self.action)) else None
        is_same_act = self.earlier is not None and self.earlier.act == self.wanted.act
        why = sent.get("why") or (self.earlier.why if self.earlier and is_same_act else "")
        form = ApprovalForm(data, self.warnings, must_tick=self.may_act and not self.is_submitting, why=why)
        if self.action.reason() is not None:
            del form.fields["why"]
        elif self.action.example_reason:
            hint = _("A few words for the record, such as “%s”.") % self.action.example_reason
            form.fields["why"].help_text = hint
        return form

    def approvers(self) -> list[Any]:
        return self.wanted.approvers(None if self.asked else self.request.user)

    def _overtaken(self) -> str:
        """What has changed since this person's page was drawn, if anything has."""
        sent = self.request.POST
        unsaid = "" if self.action.must_be_reviewed else self.stamp
        if sent.get("stamp", unsaid) != self.stamp:
            return _("This changed after you reviewed it, so nothing was done. Here it is as it now stands.")
        if sent.get("waiting", self.waiting) == self.waiting:
            return ""
        if self.earlier and self.earlier.sent_back_by:
            return (
                _("Nothing was done: %s sent this back while you were reading.") % self.earlier.sent_back_by
            )
        if self.earlier and self.waiting:
            return _("Nothing was done: %s submitted this while you were reading.") % self.earlier.who
        return _("The request for approval was taken back while you were reading, so nothing was done.")

    def goes_ahead(self) -> bool:
        """Whether all is in order. If not, the page will say why."""
        if overtaken := self._overtaken():
            messages.error(self.request, overtaken)
            return False
        if self.obstacle and not self.is_submitting:
            messages.error(self.request, self.obstacle)
            return False
        is_complete = self.action.form is None or self.action.form.is_valid()
        return self.form.is_valid() and is_complete and not self.errors

    def settle(self) -> None:
        """Submits it, or does it and records which warnings were accepted."""
        why = self.action.reason() or self.form.cleaned_data["why"]
        if self.is_submitting:
            self.wanted.submit(who(self.request), why)
            return
        event = self.action.carry_out(who(self.request), why)
        accepted = [_("Accepted: %s") % str(finding) for finding in self.warnings]
        event.accepted = [finding.key for finding in self.warnings]
        event.detail = detail([*accepted, *event.detail.splitlines()])
        event.save()

    def announce(self) -> None:
        if self.is_submitting:
            tell_approvers(self.request, self.wanted)
            return
        done = self.action.announcement()
        messages.success(self.request, done)
        if self.asked:
            news = _("%s approved what you submitted") % who(self.request)
            tell_submitter(self.request, self.asked, f"{news}\n{done}", "/admin/")


@requires(AUDITOR, to_send=EDITOR)
def decide(request: HttpRequest, subject: Any, kind: type[Action]) -> HttpResponse:
    utility = subject if isinstance(subject, Utility) else subject.utility
    is_deciding, is_settled = _is_deciding(request, kind), False
    is_approving = is_deciding and "submit" not in request.POST
    require_role(request, utility, PUBLISHER if is_approving else kind.least_role)
    if elsewhere := kind.elsewhere(subject):
        return redirect(elsewhere)

    # Decisions take turns, so what is checked here cannot change before it is acted on.
    with Revision.taking_turns() if is_deciding else nullcontext():
        subject.refresh_from_db()
        action = kind(request, subject)
        wanted = action.submission()
        decision = Decision(request, action, wanted) if wanted else None
        if is_deciding and decision and decision.goes_ahead():
            try:
                decision.settle()
                is_settled = True
            except Unreadable as error:
                messages.error(request, str(error))
                subject.refresh_from_db()

    if decision and is_settled:
        decision.announce()  # after the transaction, since mail can be slow
        return redirect(action.next_page())
    return page(request, "decide", action.title, action=action, decision=decision, **action.context())
