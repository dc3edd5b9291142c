"""Puts sign-ins, and changes to how people sign in, on record."""

from datetime import timedelta
from typing import Any

from allauth.account.signals import password_reset
from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added, authenticator_removed, authenticator_reset
from axes.signals import user_locked_out
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from tariffs.models import Event
from tariffs.web.limits import client_address


def _attempt(request: HttpRequest | None, person: User, what: str) -> None:
    address = client_address(request) if request and request.META.get("REMOTE_ADDR") else ""
    detail = address and _("From %s") % address
    Event.objects.about(person, person.username, what, detail, kind=Event.Kind.SIGN_IN)


def _refused(request: HttpRequest | None, name: object, what: str, at_most_every: timedelta) -> None:
    """A stranger must not be able to fill the record, and an unknown name may be someone's password."""
    person = User.objects.filter(username=str(name).replace("\0", "")).first()
    recent = Event.objects.filter(what=what, when__gt=timezone.now() - at_most_every)
    if person and not recent.filter(who=person.username).exists():
        _attempt(request, person, what)


@receiver(user_logged_in)
def _signed_in(request: HttpRequest, user: User, **details: Any) -> None:
    _attempt(request, user, _("Signed in"))


@receiver(user_login_failed)
def _failed(credentials: dict[str, Any], request: HttpRequest | None = None, **details: Any) -> None:
    _refused(request, credentials.get("username"), _("Failed to sign in"), timedelta(minutes=1))


@receiver(user_locked_out)
def _locked_out(request: HttpRequest, username: str | None, **details: Any) -> None:
    _refused(request, username, _("Locked out after too many attempts"), settings.AXES_COOLOFF_TIME)


@receiver(password_reset)
def chose_a_password(user: Any, **details: Any) -> None:
    Event.objects.about(user, user.username, _("Chose a new password"))


@receiver([authenticator_added, authenticator_removed, authenticator_reset])
def _changed_a_factor(signal: Any, user: User, authenticator: Any, **details: Any) -> None:
    if authenticator.type == Authenticator.Type.RECOVERY_CODES and signal is not authenticator_reset:
        return  # they come with the first second factor, and go with the last
    what = {
        authenticator_added: _("Added a second factor"),
        authenticator_removed: _("Removed a second factor"),
        authenticator_reset: _("Replaced their recovery codes"),
    }
    Event.objects.about(user, user.username, what[signal], str(authenticator.get_type_display()))
