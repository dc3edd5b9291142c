"""Making a proposal public, adopting it and dropping it. All of its steps go together."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import catalog
from tariffs.admin.access import AUDITOR
from tariffs.admin.actions import Action
from tariffs.admin.fields import AddressField, DayField
from tariffs.engine import tariff
from tariffs.engine.words import long_date
from tariffs.models import Act, Event, NotAllowed, Proposal, Submission
from tariffs.review.findings import Finding
from tariffs.review.schedule_diff import differences

from .hearing import usual_table
from .proposal_base import rates_before
from .step_grid import StepGrid

SOURCE = ("source", "source_url")


class VoteForm(forms.Form):
    legend = gettext_lazy("What was adopted")
    hint = gettext_lazy(
        "If the vote moved a date, change it here. If it changed a figure, correct that first."
    )

    source = forms.CharField(
        label=gettext_lazy("Source"),
        max_length=300,
        help_text=gettext_lazy(
            "The ordinance or resolution that adopts them. Residents see it on every bill."
        ),
    )
    source_url = AddressField(label=gettext_lazy("Link to the source"), required=False)

    def __init__(self, data: Any, proposed_days: Sequence[date], submitted: dict[str, str]) -> None:
        super().__init__(data, initial={name: submitted.get(name, "") for name in SOURCE})
        for number, proposed in enumerate(proposed_days, 1):
            day = date.fromisoformat(submitted.get(f"day_{number}", proposed.isoformat()))
            self.fields[f"day_{number}"] = DayField(label=_("First day of step %d") % number, initial=day)

    def days(self) -> list[date]:
        """As typed, or as proposed until they can be read."""
        self.is_valid()
        typed = self.cleaned_data if self.is_bound else {}
        days = []
        for name, field in self.fields.items():
            if name.startswith("day_"):
                days.append(typed.get(name) or field.initial)
        return days

    def heading(self) -> dict[str, str]:
        self.is_valid()
        typed = self.cleaned_data if self.is_bound else self.initial
        return {name: typed.get(name) or "" for name in SOURCE}


class StepsAction(Action):
    """One that puts a proposal's figures in front of residents."""

    subject: Proposal
    least_role = AUDITOR
    must_be_reviewed = True
    evidence = "admin/actions/proposal.html"
    steps: Sequence[tariff.Schedule]

    def __init__(self, request: HttpRequest, subject: Proposal) -> None:
        super().__init__(request, subject)
        self.reviewed = subject.stamp
        self.today = catalog.today(subject.utility)

    def stamp(self) -> str:
        return self.reviewed

    def accepted_before(self) -> set[str]:
        return self.subject.accepted_warnings()

    def changes(self) -> str:
        """Each step's differences from the one before, for the record."""
        lines = []
        before = rates_before(self.subject, tuple(self.steps))
        for step in self.steps:
            for change in differences(before, step):
                lines.append(f"{long_date(step.effective_from)}, {change}")
            before = step
        return "\n".join(lines)

    def corrections(self) -> list[tuple[date, list[Any]]]:
        """For a correction: how each step differs from the one that residents see."""
        corrected = self.subject.replaces
        if corrected is None or not self.subject.is_draft:
            return []
        found = []
        for old, new in zip(corrected.to_engine().steps, self.steps, strict=False):
            if changes := differences(old, new):
                found.append((new.effective_from, changes))
        return found

    def context(self) -> dict[str, Any]:
        return {
            "proposal": self.subject,
            "grid": StepGrid(self.subject, [step.effective_from for step in self.steps]),
            "table": usual_table(self.subject, self.steps),
            "corrections": self.corrections(),
            "carried_notes": dict.fromkeys(step.notes for step in self.steps if step.notes),
        }


class MakePublic(StepsAction):
    title = gettext_lazy("Check every step")
    button = gettext_lazy("Make the proposal public")
    example_reason = gettext_lazy("The board set the hearing")

    def __init__(self, request: HttpRequest, subject: Proposal) -> None:
        super().__init__(request, subject)
        if not subject.is_draft:
            raise NotAllowed(_("This proposal is no longer a draft, so you have changed nothing."))
        self.steps = subject.to_engine().steps

    def submission(self) -> Submission:
        return self.subject.submission(Act.MAKE_PUBLIC)

    def explanation(self) -> list[str]:
        return [
            _("Residents can see what their bill would be, marked “proposed, not adopted”. No bill changes."),
            _("Afterwards it can be corrected, adopted or dropped, but not edited."),
        ]

    def errors(self) -> list[Finding]:
        return self.subject.errors()

    def warnings(self, errors: Sequence[Finding]) -> list[Finding]:
        return self.subject.warnings(self.today, errors)

    def accepted_before(self) -> set[str]:
        """A correction is asked only about what it changes, even if a file made the proposal public."""
        keys = super().accepted_before()
        if corrected := self.subject.replaces:
            keys.update(finding.key for finding in corrected.warnings(self.today))
        return keys

    def carry_out(self, who: str, why: str) -> Event:
        return self.subject.make_public(who, why, stamp=self.reviewed, detail=self.changes())

    def announcement(self) -> str:
        return _("Residents can see the proposal now. Their bills do not change.")


class Adopt(StepsAction):
    title = gettext_lazy("Publish as adopted rates")
    button = gettext_lazy("Publish every step")

    def __init__(self, request: HttpRequest, subject: Proposal) -> None:
        super().__init__(request, subject)
        if not subject.allows(Act.ADOPT):
            raise NotAllowed(_("This proposal has already been decided or replaced."))
        earlier = subject.submissions.last()
        proposed_days = [step.effective_from for step in subject.in_order()]
        vote = VoteForm(request.POST or None, proposed_days, earlier.terms if earlier else {})
        self.form, self.days, self.heading = vote, vote.days(), vote.heading()
        self.steps = subject.amended(self.days)

    def submission(self) -> Submission:
        return self.subject.submission(Act.ADOPT, self.days, **self.heading)

    def explanation(self) -> list[str]:
        return [_("All the steps are published together, and each prices bills from its first day.")]

    def errors(self) -> list[Finding]:
        return self.subject.errors(self.steps)

    def warnings(self, errors: Sequence[Finding]) -> list[Finding]:
        return self.subject.warnings(self.today, errors, self.steps)

    def carry_out(self, who: str, why: str) -> Event:
        changes = self.changes()
        return self.subject.adopt(who, why, self.days, stamp=self.reviewed, detail=changes, **self.heading)

    def announcement(self) -> str:
        return _("Every step is published. Bills use the first from %s.") % long_date(self.days[0])


class Drop(Action):
    subject: Proposal
    title = gettext_lazy("Drop this proposal")
    example_reason = gettext_lazy("Voted down on May 6")

    def __init__(self, request: HttpRequest, subject: Proposal) -> None:
        super().__init__(request, subject)
        if not subject.allows(Act.DROP):
            raise NotAllowed(_("Only a public proposal can be dropped, so you have changed nothing."))

    def submission(self) -> Submission:
        return self.subject.submission(Act.DROP)

    def explanation(self) -> list[str]:
        lines = [_("Residents will no longer see it. It stays on record here.")]
        if self.subject.correction:
            lines.append(_("Its correction, which is in draft, can then only be deleted."))
        return lines

    def context(self) -> dict[str, Any]:
        return {"proposal": self.subject}

    def carry_out(self, who: str, why: str) -> Event:
        return self.subject.drop(who, why)

    def announcement(self) -> str:
        return _("Dropped. Residents no longer see it.")
