"""Only a draft can change."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from tariffs.engine.errors import Unreadable


class Frozen(PermissionDenied):
    def __init__(self) -> None:
        super().__init__(
            gettext("Only a draft can be changed. Correct a published schedule with a replacement.")
        )


class NotAllowed(Unreadable):
    """An action that cannot be taken now, or not by this person. The first release raised its base class."""


class Status(models.TextChoices):
    DRAFT = "draft", _("Draft")
    PUBLISHED = "published", _("Published")
    REPLACED = "replaced", _("Replaced")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    # The steps of a proposal. Adopting it publishes copies, so these never price a bill.
    PROPOSED = "proposed", _("Proposed, not adopted")
    CLOSED = "closed", _("Step of a closed proposal")


class DraftsOnly(models.QuerySet[Any]):
    """Bulk changes skip save() and delete(), so they are stopped here."""

    def _check(self) -> None:
        if self.exclude(**{self.model.STATUS_PATH: Status.DRAFT}).exists():
            raise Frozen

    def update(self, **values: Any) -> int:
        self._check()
        return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        self._check()
        return super().delete()
