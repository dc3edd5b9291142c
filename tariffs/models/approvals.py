"""A second pair of eyes. Every method that changes the public rates first calls `Submission.authorize`."""

from datetime import date
from typing import Any, Self

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from tariffs.engine.words import long_date

from .record import Event, Revision, account_named
from .status import NotAllowed
from .utility import Role, Utility


class Act(models.TextChoices):
    PUBLISH = "publish", _("Publish")
    WITHDRAW = "withdraw", _("Withdraw")
    REINSTATE = "reinstate", _("Bring back")
    MAKE_PUBLIC = "make_public", _("Make public")
    ADOPT = "adopt", _("Adopt")
    DROP = "drop", _("Drop")
    POST = "post", _("Post")
    MOVE_END = "move_end", _("Change the last day of")


_PAGES = {Act.PUBLISH: "review", Act.MAKE_PUBLIC: "review"}  # the others are named as their acts are
_ACTS_ON_NEW_FIGURES = (Act.PUBLISH, Act.MAKE_PUBLIC, Act.ADOPT)


class Submission(models.Model):
    """An act that someone asks a publisher to do. The row lasts until then; the record keeps the story.

    Unsaved, it stands for an act that someone is about to do or ask for.
    """

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="submissions")
    act = models.CharField(max_length=12, choices=Act)
    # At most one of these. A rate that is not yet posted has no row, and is all in `terms`.
    schedule = models.ForeignKey("Schedule", models.CASCADE, null=True, related_name="submissions")
    proposal = models.ForeignKey("Proposal", models.CASCADE, null=True, related_name="submissions")
    posted = models.ForeignKey("PostedRate", models.CASCADE, null=True, related_name="submissions")
    title = models.TextField()
    # What is approved must be what was submitted: the subject as it stood, and what was typed with the act.
    version = models.CharField(max_length=60)
    terms = models.JSONField(default=dict)
    who = models.CharField(max_length=200)
    account = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    when = models.DateTimeField(default=timezone.now)
    why = models.TextField(blank=True)
    sent_back_by = models.CharField(max_length=200, blank=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_act_display()} {self.title}"

    @property
    def address(self) -> str:
        """The page where it is approved, which is the one where a publisher would do it unasked."""
        if self.posted_id:
            page = "posted_move_end" if self.act == Act.MOVE_END else "posted_undo"
            return reverse(f"admin:{page}", args=[self.posted_id])
        if self.subject is None:
            return f"{reverse('admin:tariffs_postedrate_add')}?utility={self.utility_id}&submission={self.pk}"
        name = f"admin:{self.subject._meta.model_name}_{_PAGES.get(Act(self.act), self.act)}"
        return reverse(name, args=[self.subject.pk])

    @classmethod
    def of(cls, utility: Utility, act: Act, title: str, **about: Any) -> Self:
        wanted = cls(utility=utility, act=act, title=title, **about)
        wanted.version = wanted._version_now()
        return wanted

    @property
    def subject(self) -> Any:
        return self.schedule or self.proposal or self.posted

    def _version_now(self) -> str:
        draft = self.schedule or self.proposal
        if draft is None:
            return ""
        last = draft.last_edit
        return f"{draft.stamp} {last.pk}" if last else str(draft.stamp)

    def is_from(self, person: Any) -> bool:
        """By account, so that a change of name makes no difference."""
        if self.account_id:
            return bool(self.account_id == person.pk)
        return bool(self.who == person.get_username())

    @property
    def is_waiting(self) -> bool:
        return not self.sent_back_by and self.version == self._version_now()

    def _stored(self) -> "models.QuerySet[Submission]":
        """A subject has one at a time."""
        rows = self.utility.submissions.filter(
            schedule=self.schedule, proposal=self.proposal, posted=self.posted
        )
        return rows if self.subject else rows.filter(terms=self.terms)

    def earlier(self) -> "Submission | None":
        """What was last submitted about the same subject, whatever has become of it."""
        return self._stored().last()

    def asked(self) -> "Submission | None":
        """The one that is waiting for exactly this."""
        row = self.earlier()
        return row if row and row.is_waiting and (row.act, row.terms) == (self.act, self.terms) else None

    def _bar_on(self, person: Any) -> str:
        """Why this publisher cannot approve it, even once someone else has submitted it."""
        utility = Utility.objects.get(pk=self.utility_id)  # the rule as it is now
        if utility.awaits_superuser and not person.is_superuser:
            return gettext("This utility is new, so the site's administrator must approve its first rates.")
        if not utility.needs_two_people:
            return ""
        draft = self.schedule or self.proposal
        if self.act in _ACTS_ON_NEW_FIGURES and draft and draft.was_edited_by(person):
            return gettext("This utility needs two people. You edited this, so another must approve it.")
        asked = self.asked()
        if asked and asked.is_from(person):
            return gettext("This utility needs two people. You submitted this, so another must approve it.")
        return ""

    def _rule_against(self, person: Any) -> str:
        if bar := self._bar_on(person):
            return bar
        needs_two = Utility.objects.filter(pk=self.utility_id, needs_two_people=True).exists()
        if needs_two and self.asked() is None:
            return gettext("This utility needs two people: one submits this, and another approves it.")
        return ""

    def obstacle(self, person: Any) -> str:
        """Why this person cannot do it now, if they cannot."""
        if not Utility.objects.published_by(person).filter(pk=self.utility_id).exists():
            return gettext("Only a publisher can change what residents see.")
        return self._rule_against(person)

    def offered_to(self, person: Any) -> dict[str, bool]:
        """What a page may offer them about a stored one."""
        own = Utility.objects.filter(pk=self.utility_id)
        can_edit, can_publish = own.edited_by(person).exists(), own.published_by(person).exists()
        is_theirs, is_waiting = self.is_from(person), self.is_waiting
        return {
            "open": can_edit,
            "approve": is_waiting and not is_theirs and not self.obstacle(person),
            "send_back": is_waiting and can_publish and not is_theirs,
            "take_back": can_edit if is_theirs else can_publish and not is_waiting,
        }

    def approvers(self, submitter: Any = None) -> list[User]:
        """Its publishers who may approve it or, failing them, the superusers who may."""
        for people in (self.utility.staff(Role.Level.PUBLISHER), User.objects.filter(is_superuser=True)):
            able = []
            for person in people.filter(is_active=True):
                if person != submitter and not self.is_from(person) and not self._bar_on(person):
                    able.append(person)
            if able:
                return able
        return []

    def terms_in_words(self) -> list[str]:
        """What was typed with the act, apart from what its title says."""
        lines = []
        for name, term in self.terms.items():
            if name.startswith("day_"):
                values = {"number": name.removeprefix("day_"), "day": long_date(date.fromisoformat(term))}
                lines.append(gettext("Step %(number)s starts on %(day)s") % values)
            elif name == "source" and term:
                lines.append(gettext("Source: %s") % term)
            elif name == "source_url" and term:
                lines.append(gettext("Link: %s") % term)
        return lines

    def _record(self, who: str, what: str, why: str = "") -> None:
        Event.objects.create(
            kind=Event.Kind.APPROVAL,
            utility=self.utility,
            schedule=self.schedule,
            proposal=self.proposal,
            who=who,
            what=what % {"act": self, "name": self.who},
            why=why,
            detail="\n".join(self.terms_in_words()),
        )

    def authorize(self, who: str) -> None:
        """Within the act's transaction. A `who` that names no account is a command, which no rule binds."""
        person = account_named(who)
        if person:
            if obstacle := self._rule_against(person):
                raise NotAllowed(obstacle)
            asked = self.asked()
            if asked and not asked.is_from(person):
                asked._record(who, gettext("Approved what %(name)s submitted: %(act)s"))
        self._stored().delete()

    def submit(self, who: str, why: str) -> None:
        with Revision.taking_turns():
            if self.subject and not self.subject.allows(self.act):
                message = gettext("That cannot be done to it as it now stands, so nothing was submitted.")
                raise NotAllowed(message)
            if asked := self.asked():
                raise NotAllowed(
                    gettext("This is already waiting for approval: %s submitted it.") % asked.who
                )
            self._stored().delete()
            self.who, self.account, self.why = who, account_named(who), why
            self.save()
            self._record(who, gettext("Submitted for approval: %(act)s"), why)

    def send_back(self, who: str, note: str) -> None:
        with Revision.taking_turns():
            waiting = Submission.objects.filter(pk=self.pk, sent_back_by="")
            if not waiting.update(sent_back_by=who, note=note):
                raise NotAllowed(gettext("This is no longer waiting for approval."))
            self._record(who, gettext("Sent back to %(name)s: %(act)s"), note)

    def take_back(self, who: str) -> None:
        with Revision.taking_turns():
            if not Submission.objects.filter(pk=self.pk).exists():
                raise NotAllowed(gettext("This is no longer waiting for approval."))
            self._record(who, gettext("Took back what %(name)s submitted: %(act)s"))
            self.delete()
