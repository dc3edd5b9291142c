"""Several years of rates that are drafted, checked and decided together."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from tariffs.engine import tariff
from tariffs.engine import utility as engine
from tariffs.engine.words import long_date
from tariffs.review.findings import Finding
from tariffs.review.postings import posting_errors, posting_warnings
from tariffs.review.steps import as_adopted, clashes, step_errors, step_warnings

from .approvals import Act, Submission
from .books import validate
from .draft import Draft, refuse
from .record import Event, Revision
from .schedule import Schedule, create_draft, new_stamp, published_rates
from .status import NotAllowed, Status
from .utility import WEB_ADDRESS, Origin, Utility

WORDING = ("title", "summary", "hearing", "url")


class ProposalStatus(models.TextChoices):
    DRAFT = "draft", _("Draft")
    PUBLIC = "public", _("Proposed, not adopted")
    ADOPTED = "adopted", _("Adopted")
    DROPPED = "dropped", _("Dropped")
    REPLACED = "replaced", _("Replaced")


class Proposal(Draft):
    """`make_public`, `adopt` and `drop` are the only acts that change what residents see."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="proposals", verbose_name=_("utility"))
    status = models.CharField(
        _("status"), max_length=10, choices=ProposalStatus, default=ProposalStatus.DRAFT, editable=False
    )
    title = models.CharField(
        _("title"), max_length=200, help_text=_("Such as “Water rates for 2027 to 2031”.")
    )
    summary = models.TextField(
        _("why it is proposed"),
        max_length=4000,
        blank=True,
        help_text=_("In plain words: what the money is for, and where and how residents can be heard."),
    )
    hearing = models.DateField(_("day of the hearing"), null=True, blank=True)
    url = models.CharField(
        _("link to the notice"),
        max_length=500,
        blank=True,
        validators=[WEB_ADDRESS],
        help_text=_("The notice or rate study, if it is online."),
    )
    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, editable=False, related_name="+"
    )
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.STAFF, editable=False)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["utility"], condition=models.Q(status="public"), name="one_public_proposal"
            )
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def is_public(self) -> bool:
        return self.status == ProposalStatus.PUBLIC

    def in_order(self) -> "models.QuerySet[Schedule]":
        return self.steps.order_by("effective_from", "pk")

    @property
    def stamp(self) -> str:
        """Changes with every edit of its words or of any step."""
        state = [getattr(self, name) for name in WORDING], list(self.in_order().values_list("pk", "stamp"))
        return hashlib.sha256(repr(state).encode()).hexdigest()[:32]

    def _copy_as_correction(self) -> "Proposal":
        return draft_proposal(self.utility, self.to_engine(), replaces=self)

    def to_engine(self) -> engine.Proposal:
        steps = tuple(step.to_engine() for step in self.in_order())
        return engine.Proposal(steps=steps, **{name: getattr(self, name) for name in WORDING})

    def amended(self, days: Sequence[date] = (), **heading: Any) -> list[tariff.Schedule]:
        """Its steps as they would be adopted: on these first days, and with this source."""
        steps = self.to_engine().steps
        days = days or [step.effective_from for step in steps]
        return [replace(step, effective_from=day, **heading) for step, day in zip(steps, days, strict=True)]

    def errors(self, adopting: Sequence[tariff.Schedule] | None = None) -> list[Finding]:
        """What stops it being made public or, given its `amended` steps, adopted."""
        rates, place = published_rates(self.utility), gettext("Proposal")
        steps = self.to_engine().steps if adopting is None else adopting
        found = step_errors(rates, steps)
        if not found:
            found = posting_errors(rates, as_adopted(rates, steps))
        if self.is_draft and self.replaces and not self.replaces.is_public:
            message = gettext("The proposal that this corrects is no longer public.")
            found.append(Finding(place, message, code="corrected-not-public"))

        if adopting is None:
            others = self.utility.proposals.exclude(pk=self.replaces_id or 0)
            if rival := others.filter(status=ProposalStatus.PUBLIC).first():
                message = gettext(
                    "“%s” is public. Residents see one proposal at a time: adopt or drop that first."
                )
                found.append(Finding(place, message % rival, code="another-proposal-public"))
            return found
        if self.correction:
            message = gettext(
                "A correction of this proposal is in draft, and these are the figures from before it. "
                "Adopt the correction instead, or delete it."
            )
            found.append(Finding(place, message, code="correction-pending"))
        return [*clashes(rates, adopting), *found]

    def warnings(
        self, today: date, errors: Sequence[Finding] = (), adopting: Sequence[tariff.Schedule] | None = None
    ) -> list[Finding]:
        rates = published_rates(self.utility)
        steps = self.to_engine().steps if adopting is None else adopting
        if not steps:
            return []
        first_day = steps[0].effective_from
        found = step_warnings(rates, steps, today, errors)
        found += posting_warnings(rates, as_adopted(rates, steps))
        found += self.outdated_warnings()
        if self.hearing and self.hearing > first_day:
            message = gettext("The hearing is on %(hearing)s, after the first step starts on %(first)s.")
            days = {"hearing": long_date(self.hearing), "first": long_date(first_day)}
            found.append(Finding(gettext("Hearing"), message % days, code="hearing-after-first-step"))
        return found

    def outdated_warnings(self) -> list[Finding]:
        """If the rates that it follows are not those that it was drafted from."""
        first = self.in_order().first()
        if first is None or not (self.is_draft or self.is_public):
            return []
        published = self.utility.schedules.filter(status=Status.PUBLISHED)
        return self._corrected_baseline_warnings(
            published.filter(effective_from__lt=first.effective_from).first()
        )

    def accepted_warnings(self) -> set[str]:
        """The keys of those that a publisher accepted for this proposal, or for one that it corrects."""
        keys = self.replaces.accepted_warnings() if self.replaces else set()
        for accepted in self.events.values_list("accepted", flat=True):
            keys.update(accepted)
        return keys

    def record(self, who: str, what: str, why: str = "", detail: str = "") -> Event:
        return Event.objects.create(
            utility=self.utility, proposal=self, who=who, what=what, why=why, detail=detail
        )

    def _move(self, status: str, origin: str, who: str, what: str, why: str, detail: str = "") -> Event:
        for step in self.in_order():
            step._set(status=Status.PROPOSED if status == ProposalStatus.PUBLIC else Status.CLOSED)
        return super()._move(status, origin, who, what % self.title, why, detail)

    def _replace_the_corrected(self, who: str, why: str, origin: str) -> None:
        if self.is_draft and self.replaces:
            self.replaces._move(
                ProposalStatus.REPLACED, origin, who, gettext("Replaced the proposal “%s”"), why
            )

    def allows(self, act: str) -> bool:
        return (self.is_draft and act != Act.DROP) or (self.is_public and act != Act.MAKE_PUBLIC)

    def submission(self, act: Act, days: Sequence[date] = (), **heading: str) -> Submission:
        terms = {f"day_{number}": day.isoformat() for number, day in enumerate(days, 1)} | heading
        title = gettext("the proposal “%s”") % self.title
        return Submission.of(self.utility, act, title, proposal=self, terms=terms)

    def make_public(self, who: str, why: str, *, stamp: str | None = None, detail: str = "") -> Event:
        with Revision.advancing():
            if not self.lock().is_draft:
                raise NotAllowed(gettext("This proposal is no longer a draft."))
            self._require_unchanged(stamp)
            refuse(self.errors(), self.origin)
            self.submission(Act.MAKE_PUBLIC).authorize(who)
            self._replace_the_corrected(who, why, self.origin)
            what = gettext("Made public the proposal “%s”")
            return self._move(ProposalStatus.PUBLIC, self.origin, who, what, why, detail)

    def adopt(
        self,
        who: str,
        why: str,
        days: Sequence[date] = (),
        *,
        stamp: str | None = None,
        detail: str = "",
        **heading: str,
    ) -> Event:
        """Publishes a copy of every step, or of none. A draft may be adopted without ever being public."""
        with Revision.advancing():
            if not self.lock().allows(Act.ADOPT):
                raise NotAllowed(gettext("This proposal has already been decided or replaced."))
            self._require_unchanged(stamp)
            steps = self.amended(days, **heading)
            refuse(self.errors(steps))
            self.submission(Act.ADOPT, days, **heading).authorize(who)
            whence = gettext("From “%s”.") % self.title
            for step in steps:
                create_draft(self.utility, step)._publish(who, why, whence, alone=False)
            self._replace_the_corrected(who, why, Origin.STAFF)
            lines = [*self._take_adopted_days(steps), *detail.splitlines()]
            return self._move(
                ProposalStatus.ADOPTED, Origin.STAFF, who, gettext("Adopted “%s”"), why, "\n".join(lines)
            )

    def _take_adopted_days(self, adopted: Sequence[tariff.Schedule]) -> list[str]:
        """So that its page and its download show what the vote decided. Returns lines for the record."""
        moves = []
        for number, (row, step) in enumerate(zip(self.in_order(), adopted, strict=True), 1):
            if row.effective_from != step.effective_from:
                line = gettext("Step %(number)d was proposed for %(old)s, and adopted for %(new)s.")
                old, new = long_date(row.effective_from), long_date(step.effective_from)
                moves.append(line % {"number": number, "old": old, "new": new})
                row._set(effective_from=step.effective_from, stamp=new_stamp())
        return moves

    def drop(self, who: str, why: str) -> Event:
        with Revision.advancing():
            if not self.lock().is_public:
                raise NotAllowed(gettext("Only a public proposal can be dropped."))
            self.submission(Act.DROP).authorize(who)
            return self._move(
                ProposalStatus.DROPPED, Origin.STAFF, who, gettext("Dropped the proposal “%s”"), why
            )

    def note_adoption(self, who: str, why: str) -> None:
        """For a public proposal whose steps a file has since published."""
        with Revision.advancing():
            self.submission(Act.ADOPT).authorize(who)
            self._move(ProposalStatus.ADOPTED, self.origin, who, gettext("Adopted “%s”"), why)


@transaction.atomic
def draft_proposal(utility: Utility, value: engine.Proposal, **extra: Any) -> Proposal:
    proposal = Proposal(utility=utility, **{name: getattr(value, name) for name in WORDING}, **extra)
    validate(proposal)
    proposal.save()
    for step in value.steps:
        create_draft(utility, step, proposal=proposal, origin=proposal.origin)
    return proposal
