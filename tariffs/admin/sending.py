"""What holds for every form in the admin: sent twice it acts once, and sent too late it is handed back."""

import time
from datetime import timedelta
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.exceptions import ObjectDoesNotExist, PermissionDenied
from django.db import IntegrityError, transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from tariffs.models import Event, Frozen, SentForm, Utility

from .access import View
from .base import page
from .merging import Opened, in_words, plain

REMEMBERED_FOR = timedelta(days=1)
LONGEST_WAIT = 30  # seconds, for the first click to finish
EVENTS_SHOWN = 5


def _digest(request: HttpRequest) -> str:
    """Django masks the CSRF token afresh for each page, so only the same page can give the same digest."""
    files = [(name, upload.name, upload.size) for name, upload in request.FILES.items()]  # type: ignore[union-attr]
    sent = (request.user.pk, request.get_full_path(), sorted(request.POST.lists()), files)
    return salted_hmac(__name__, repr(sent), algorithm="sha256").hexdigest()


def _claim(digest: str) -> SentForm | None:
    """None if another request has it. The database's unique index decides, so it holds across servers."""
    try:
        with transaction.atomic():
            SentForm.objects.filter(when__lt=timezone.now() - REMEMBERED_FOR).delete()
            return SentForm.objects.create(digest=digest)
    except IntegrityError:
        return None


def acts_once(view: View) -> View:
    """A view that has acted answers with a redirect. A second click is sent to the same page."""

    @wraps(view)
    def once(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        # htmx only redraws a page, and saves nothing.
        if request.method != "POST" or "HX-Request" in request.headers:
            return view(request, *args, **kwargs)
        if "csrfmiddlewaretoken" not in request.POST:
            return view(request, *args, **kwargs)

        digest, deadline = _digest(request), time.monotonic() + LONGEST_WAIT
        while (claim := _claim(digest)) is None:
            first = SentForm.objects.filter(digest=digest).first()
            if first and first.next_page:
                return HttpResponseRedirect(first.next_page)
            if time.monotonic() > deadline:
                text = _("That form was already sent. Check the record before you send it again.")
                messages.warning(request, text)
                return redirect("admin:index")
            time.sleep(0.1)

        try:
            response = view(request, *args, **kwargs)
            claim.next_page = response.get("Location") or ""
            return response
        finally:
            if claim.next_page:
                claim.save()
            else:
                claim.delete()

    return once


def _typed(request: HttpRequest, opened: Opened) -> list[tuple[str, str]]:
    """The label and the new value of each box that was changed."""
    changed = []
    for name, label in opened.labels.items():
        was = opened.values.get(name, "")
        if isinstance(was, bool):
            typed = name in request.POST
        elif isinstance(was, list):
            typed = plain(request.POST.getlist(name))
        else:
            typed = plain(request.POST.get(name, was))
        if typed != was:
            choices = opened.choices.get(name)
            changed.append((str(label), in_words(typed, choices if isinstance(choices, dict) else {})))
    return changed


def too_late(request: HttpRequest, opened: Opened, reason: str, status: int) -> HttpResponse:
    utilities = Utility.objects.seen_by(request.user)
    events = Event.objects.changes().filter(utility__in=utilities, pk__gt=opened.since)
    context = {"reason": reason, "events": events[:EVENTS_SHOWN], "typed": _typed(request, opened)}
    response = page(request, "not_saved", _("Your changes are not saved"), **context)
    response.status_code = status
    return response


def keeps_typing(view: View) -> View:
    """For a form whose draft a colleague has published, or whose subject or author's role is gone."""

    @wraps(view)
    def keeping(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return view(request, *args, **kwargs)
        except (PermissionDenied, Http404, ObjectDoesNotExist) as error:
            opened = Opened.sent_with(request.POST)
            if opened is None:
                raise
            if isinstance(error, Frozen):
                reason = _(
                    "This stopped being a draft while you were editing. "
                    "To make your changes, open it and choose “Correct it”."
                )
                return too_late(request, opened, reason, 403)
            if isinstance(error, PermissionDenied):
                return too_late(request, opened, _("Your role does not allow this change."), 403)
            reason = _(
                "This was deleted while you were editing, or you no longer have a role in its utility."
            )
            return too_late(request, opened, reason, 404)

    return keeping
