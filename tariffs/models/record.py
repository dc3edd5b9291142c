from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Revision(models.Model):
    """One row. Every worker compares its token on every request, and reloads the rates when it differs.

    The token is random, not a counter, so that a restored backup cannot repeat one.
    """

    token = models.CharField(max_length=32)

    def __str__(self) -> str:
        return self.token

    @classmethod
    @contextmanager
    def advancing(cls) -> Iterator[None]:
        """A transaction that changes what the public sees. Locking the row first makes them take turns."""
        with transaction.atomic():
            cls.objects.update_or_create(pk=1, defaults={"token": uuid4().hex})
            yield

    @classmethod
    @contextmanager
    def taking_turns(cls) -> Iterator[None]:
        """A transaction that waits its turn with those above, but changes nothing that the public sees."""
        with transaction.atomic():
            cls.objects.select_for_update().get_or_create(pk=1, defaults={"token": uuid4().hex})
            yield


class SentForm(models.Model):
    """A form that has been acted on. The row is how any server knows a second click for what it is."""

    digest = models.CharField(max_length=64, unique=True)
    when = models.DateTimeField(default=timezone.now, db_index=True)
    next_page = models.TextField(blank=True)  # blank while the first click is still at work

    def __str__(self) -> str:
        return self.digest


def account_named(who: str) -> User | None:
    """None for a command, such as load_rates."""
    return User.objects.filter(username=who).first()


class Events(models.QuerySet["Event"]):
    def changes(self) -> "Events":
        """What was done to the rates, without what was asked or said about them."""
        return self.filter(kind=Event.Kind.RATES)

    def by(self, person: User) -> "Events":
        """Under any name that they have had. An account that is deleted and added again is still theirs."""
        return self.filter(models.Q(account=person) | models.Q(account=None, who=person.get_username()))

    def concerning(self, utilities: Iterable[Any]) -> "Events":
        of_their_staff = Event.objects.filter(staff_of__in=utilities).values("pk")
        return self.filter(models.Q(utility__in=utilities) | models.Q(pk__in=of_their_staff))

    def about(self, person: Any, who: str, what: str, detail: str = "", kind: str = "people") -> None:
        """Records something about an account, for the utilities where it now has a role."""
        event = self.create(kind=kind, who=who, what=what, detail=detail)
        event.staff_of.set(person.roles.values_list("utility", flat=True))


class Event(models.Model):
    class Kind(models.TextChoices):
        RATES = "rates", _("Rates and details")
        APPROVAL = "approval", _("Approvals")
        PEOPLE = "people", _("Roles and accounts")
        SIGN_IN = "sign_in", _("Sign-ins")
        REMINDER = "reminder", _("Reminders")

    kind = models.CharField(_("about"), max_length=10, choices=Kind, default=Kind.RATES)
    # Empty for what is about an account, and once the utility is deleted.
    utility = models.ForeignKey(
        "Utility", models.SET_NULL, null=True, blank=True, related_name="events", verbose_name=_("utility")
    )
    staff_of: "models.ManyToManyField[Any, Any]" = models.ManyToManyField(
        "Utility", blank=True, related_name="+"
    )
    schedule = models.ForeignKey("Schedule", models.SET_NULL, null=True, blank=True, related_name="events")
    proposal = models.ForeignKey("Proposal", models.SET_NULL, null=True, blank=True, related_name="events")
    when = models.DateTimeField(_("when"), default=timezone.now)
    # The name outlives the account, and the account outlives a change of name.
    who = models.CharField(_("who"), max_length=200)
    account = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, editable=False, related_name="+"
    )
    what = models.TextField(_("what"))
    why = models.TextField(_("why"), blank=True)
    detail = models.TextField(_("detail"), blank=True)
    # The keys of the warnings that were ticked, so that a later act does not ask about them again.
    accepted = models.JSONField(default=list, editable=False)

    objects = Events.as_manager()

    class Meta:
        ordering = ["-when", "-pk"]
        verbose_name = _("change")
        verbose_name_plural = _("record of changes")

    def __str__(self) -> str:
        return self.what

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._state.adding and self.account is None:
            self.account = account_named(self.who)
        super().save(*args, **kwargs)
