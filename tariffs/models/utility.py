import re
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.validators import RegexValidator, URLValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from .record import Event, Revision
from .status import Status

WEB_ADDRESS = URLValidator(schemes=["http", "https"])
HEX_COLOUR = RegexValidator(r"\A#?([0-9a-fA-F]{3}){1,2}\Z", _("Write the color in hex digits, like #0b5cad."))
_HOST = re.compile(r"[a-z0-9-]+(\.[a-z0-9-]+)*")
_ORIGIN = re.compile(rf"https?://(\*\.)?{_HOST.pattern}(:[0-9]{{1,5}})?")
# A utility's details share their names with the engine's. Those that are lists are stored one to a line.
DETAILS = ("name", "rates_url", "rank", "kind", "phone", "website", "pay_url", "accent", "time_zone")
LISTED_DETAILS = ("embed_origins", "hosts", "reviewed")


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


def validate_hosts(text: str) -> None:
    for host in text.split():
        if not _HOST.fullmatch(host):
            message = _("“%(host)s” is not a host name. Write it like water.example.gov.")
            raise ValidationError(message, params={"host": host})


def validate_phone(text: str) -> None:
    if sum(map(str.isdecimal, text)) < 3:
        raise ValidationError(_("Write the phone number in digits, like 555-201-0100."))


def validate_time_zone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValidationError(_("Name a time zone like America/Chicago.")) from None


class UtilityQuerySet(models.QuerySet["Utility"]):
    def _as(self, user: Any, *levels: str) -> "UtilityQuerySet":
        return self if user.is_superuser else self.filter(roles__user=user.pk, roles__level__in=levels)

    def seen_by(self, user: Any) -> "UtilityQuerySet":
        return self._as(user, *Role.Level)

    def edited_by(self, user: Any) -> "UtilityQuerySet":
        return self._as(user, Role.Level.EDITOR, Role.Level.PUBLISHER)

    def published_by(self, user: Any) -> "UtilityQuerySet":
        return self._as(user, Role.Level.PUBLISHER)

    def may_be_added_by(self, user: Any) -> bool:
        """Publishers may, and become its publisher. An editor could not take a new utility anywhere."""
        return bool(user.is_superuser or self.published_by(user).exists())


def can_vouch(who: str) -> bool:
    """Whether this is a superuser or a command, whose new utility needs nobody's approval."""
    return not User.objects.filter(username=who, is_superuser=False).exists()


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
        help_text=_("Residents are sent here when the rates here may be out of date."),
    )
    rank = models.PositiveSmallIntegerField(
        _("rank"), default=100, help_text=_("The utility with the lowest number opens on the front page.")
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
    kind = models.CharField(
        _("kind"),
        max_length=40,
        blank=True,
        help_text=_("The word for it: county, city, district, authority."),
    )
    phone = models.CharField(
        _("billing office's phone"),
        max_length=40,
        blank=True,
        validators=[validate_phone],
        help_text=_("Residents see it wherever they may need to call."),
    )
    website = models.CharField(
        _("website"), max_length=500, blank=True, validators=[WEB_ADDRESS], help_text=_("Your billing page.")
    )
    pay_url = models.CharField(
        _("payment link"),
        max_length=500,
        blank=True,
        validators=[WEB_ADDRESS],
        help_text=_("Where residents pay online."),
    )
    accent = models.CharField(
        _("color"),
        max_length=7,
        blank=True,
        validators=[HEX_COLOUR],
        help_text=_("Such as #0b5cad. It is darkened or lightened where text would be hard to read."),
    )
    time_zone = models.CharField(
        _("time zone"),
        max_length=60,
        blank=True,
        validators=[validate_time_zone],
        help_text=_("New rates start, and a usage file's days turn, at midnight here."),
    )
    hosts = models.TextField(
        _("host names"),
        max_length=2000,
        blank=True,
        validators=[validate_hosts],
        help_text=_(
            "One on each line, such as water.example.gov. On these, the site is this utility's alone."
        ),
    )
    reviewed = models.TextField(
        _("languages that staff have reviewed"), max_length=200, blank=True, editable=False
    )
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.STAFF, editable=False)
    needs_two_people = models.BooleanField(default=False, editable=False)
    # Whether whoever added it `can_vouch`.
    is_vouched_for = models.BooleanField(default=False, editable=False)

    objects = UtilityQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        verbose_name = _("utility")
        verbose_name_plural = _("utilities")

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        with Revision.advancing():
            super().save(*args, **kwargs)

    @property
    def awaits_superuser(self) -> bool:
        once_public = [Status.PUBLISHED, Status.REPLACED, Status.WITHDRAWN]
        return not (self.is_vouched_for or self.schedules.filter(status__in=once_public).exists())

    def staff(self, *levels: str) -> "models.QuerySet[User]":
        people = User.objects.filter(is_active=True, roles__utility=self, roles__level__in=levels)
        return people.order_by("username")

    def set_two_person_rule(self, is_on: bool, person: Any, why: str) -> Event | None:
        """Only a superuser turns it off. Returns the entry in the record, if anything changed."""
        if not (is_on or person.is_superuser):
            raise PermissionDenied
        with Revision.advancing():
            self.needs_two_people = is_on
            if not Utility.objects.filter(pk=self.pk, needs_two_people=not is_on).update(
                needs_two_people=is_on
            ):
                return None
            what = (
                gettext("Turned on the two-person rule")
                if is_on
                else gettext("Turned off the two-person rule")
            )
            return self.events.create(kind=Event.Kind.APPROVAL, who=person.get_username(), what=what, why=why)

    def clean(self) -> None:
        for other in Utility.objects.exclude(pk=self.pk).exclude(hosts="") if self.hosts else ():
            if taken := set(other.hosts.split()) & set(self.hosts.split()):
                values = {"host": min(taken), "other": other}
                raise ValidationError(_("%(host)s already belongs to %(other)s."), params=values)


class Role(models.Model):
    class Level(models.TextChoices):
        AUDITOR = "auditor", _("Auditor: sees everything, changes nothing")
        EDITOR = "editor", _("Editor: drafts rates")
        PUBLISHER = "publisher", _("Publisher: drafts, publishes and withdraws rates")

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="roles")
    utility = models.ForeignKey(
        Utility,
        models.CASCADE,
        related_name="roles",
        verbose_name=_("utility"),
        help_text=_("People see only the utilities where they have a role."),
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
