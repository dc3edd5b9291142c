"""What a schedule and a proposal share. As far as editing goes, a schedule is a proposal of one step."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Self

from django.contrib.auth.models import User
from django.db import models, transaction
from django.urls import reverse
from django.utils.translation import gettext

from tariffs.engine.words import long_date
from tariffs.review.findings import Finding, stopping_a_file

from .record import Event
from .status import DraftsOnly, Frozen, NotAllowed, Status
from .utility import Origin


def refuse(errors: Sequence[Finding], origin: str = Origin.STAFF) -> None:
    if origin != Origin.STAFF:
        errors = stopping_a_file(errors)
    if errors:
        raise NotAllowed("\n".join(str(error) for error in errors))


class Draft(models.Model):
    """It can be edited only while its status is "draft". After that, a correction takes its place."""

    STATUS_PATH = "status"
    # Each subclass has these as fields, or as properties.
    utility: Any
    status: Any
    stamp: Any  # changes with every edit
    replaces: Any
    events: Any

    objects = DraftsOnly.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.require_draft()
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self.require_draft()
        return super().delete(*args, **kwargs)

    def in_order(self) -> "models.QuerySet[Any]":
        """The schedules that hold its rates, earliest first."""
        raise NotImplementedError

    def record(self, who: str, what: str, why: str = "", detail: str = "") -> Event:
        raise NotImplementedError

    def _copy_as_correction(self) -> Self:
        raise NotImplementedError

    def address(self, page: str = "overview") -> str:
        """Of one of its pages in the admin."""
        return reverse(f"admin:{self._meta.model_name}_{page}", args=[self.pk])

    @property
    def is_draft(self) -> bool:
        return bool(self.status == Status.DRAFT)

    @property
    def is_public(self) -> bool:
        """Whether residents can see it."""
        raise NotImplementedError

    def _stored(self) -> "models.QuerySet[Any]":
        return type(self)._base_manager.filter(pk=self.pk)

    def require_draft(self) -> None:
        if not self.is_draft or self._stored().exclude(status=Status.DRAFT).exists():
            raise Frozen

    def lock(self) -> Self:
        """Within a transaction: waits for others to finish with it and its steps, then reads it afresh."""
        # With no_key, someone who holds one step can still add an entry to the whole proposal's record.
        self.refresh_from_db(from_queryset=self._stored().select_for_update(no_key=True))
        list(self.in_order().select_for_update(no_key=True).values_list("pk"))
        return self

    @contextmanager
    def editing(self) -> Iterator[None]:
        with transaction.atomic():
            self.lock().require_draft()
            yield

    @property
    def first_event(self) -> Event | None:
        event: Event | None = self.events.order_by("pk").first()
        return event

    @property
    def last_edit(self) -> Event | None:
        event: Event | None = self.events.changes().first()
        return event

    def was_edited_by(self, person: User) -> bool:
        edits = self.events.changes()
        if self.is_public and self.last_edit:
            edits = edits.exclude(pk=self.last_edit.pk)  # the approval that made it public
        return bool(edits.by(person).exists())

    def _corrected_baseline_warnings(self, baseline: Any) -> list[Finding]:
        """A draft starts as a copy, so it lacks whatever was put right in the original afterwards."""
        drafted = self.first_event
        if baseline is None or drafted is None:
            return []
        # The last change of a published schedule is the one that made it so.
        if not baseline.events.changes().filter(pk__gt=drafted.pk).exists():
            return []
        message = gettext(
            "The rates of %s were entered or corrected after this draft was made. Check the differences."
        )
        return [
            Finding(
                gettext("Schedule"), message % long_date(baseline.effective_from), code="baseline-changed"
            )
        ]

    @property
    def correction(self) -> Self | None:
        """The draft that is meant to take its place, if someone has started one."""
        rows: models.QuerySet[Any] = type(self)._base_manager.all()
        found: Self | None = rows.filter(replaces=self.pk, status=Status.DRAFT).first()
        return found

    @transaction.atomic
    def draft_correction(self, who: str, why: str) -> Self:
        if not self.lock().is_public:
            raise NotAllowed(gettext("Only what residents can see now can be corrected."))
        if begun := self.correction:
            return begun
        draft = self._copy_as_correction()
        draft.record(who, gettext("Drafted a correction of “%s”") % self, why)
        return draft

    def _require_unchanged(self, stamp: str | None) -> None:
        """`stamp` is that of the version reviewed, so that nothing edited since can go out unseen."""
        if stamp not in (None, self.stamp):
            raise NotAllowed(gettext("The draft changed after you reviewed it. Review it again."))

    def _set(self, **values: Any) -> None:
        """Writes even to a row that is no longer a draft."""
        self._stored().update(**values)
        vars(self).update(values)

    def _move(self, status: str, origin: str, who: str, what: str, why: str, detail: str = "") -> Event:
        self._set(status=status, origin=origin)
        return self.record(who, what, why, detail)
