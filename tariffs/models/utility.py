import re
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from .record import Revision

WEB_ADDRESS = URLValidator(schemes=["http", "https"])
_ORIGIN = re.compile(r"https?://(\*\.)?[a-z0-9-]+(\.[a-z0-9-]+)*(:[0-9]{1,5})?")


class Origin(models.TextChoices):
    """Who last decided a thing. `load_rates` never overrides a later entry in this list."""

    BUNDLED = "bundled", _("The fixtures that ship with the site")
    FILE = "file", _("A file given to a command")
    STAFF = "staff", _("Staff")


def validate_origins(text: str) -> None:
    for origin in text.split():
        if not _ORIGIN.fullmatch(origin):
            raise ValidationError(
                _("“%(origin)s” is not a site's address. Write it like https://www.example.gov."),
                params={"origin": origin},
            )


class Utilities(models.QuerySet["Utility"]):
    def edited_by(self, user: Any) -> "Utilities":
        return self if user.is_superuser else self.filter(roles__user=user.pk)

    def published_by(self, user: Any) -> "Utilities":
        return (
            self if user.is_superuser else self.filter(roles__user=user.pk, roles__level=Role.Level.PUBLISHER)
        )

    def may_be_added_by(self, user: Any) -> bool:
        """Publishers may, and publish what they add. An editor could not take a new county anywhere."""
        return bool(user.is_superuser or self.published_by(user).exists())


class Utility(models.Model):
    name = models.CharField(_("name"), max_length=200, help_text=_("As residents know it, with its state."))
    slug = models.SlugField(
        _("short name"),
        max_length=120,
        unique=True,
        help_text=_("Used in web addresses and the embed code, so it cannot change later."),
    )
    rates_url = models.CharField(
        _("page with current rates"),
        max_length=500,
        blank=True,
        validators=[WEB_ADDRESS],
        help_text=_("Residents are sent here when the rates on file may be out of date."),
    )
    rank = models.PositiveSmallIntegerField(
        _("rank"), default=100, help_text=_("The county with the lowest number opens on the front page.")
    )
    embed_origins = models.TextField(
        _("sites that may embed it"),
        max_length=2000,
        blank=True,
        validators=[validate_origins],
        help_text=_(
            "One address on each line, such as https://www.example.gov. Leave it empty to allow any site."
        ),
    )
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.STAFF, editable=False)

    objects = Utilities.as_manager()

    class Meta:
        ordering = ["name"]
        verbose_name = _("county")
        verbose_name_plural = _("counties")

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        with Revision.advancing():
            super().save(*args, **kwargs)


class Role(models.Model):
    class Level(models.TextChoices):
        EDITOR = "editor", _("Editor: drafts rates")
        PUBLISHER = "publisher", _("Publisher: drafts, publishes and withdraws rates")

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="roles")
    utility = models.ForeignKey(
        Utility,
        models.CASCADE,
        related_name="roles",
        verbose_name=_("county"),
        help_text=_("People see only the counties where they have a role."),
    )
    level = models.CharField(
        _("role"),
        max_length=10,
        choices=Level,
        help_text=_("Only a publisher can change what residents see."),
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "utility"], name="one_role_per_county")]

    def __str__(self) -> str:
        return f"{self.utility}: {self.get_level_display()}"
