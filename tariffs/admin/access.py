"""Who may do what. Every view in `urls.py` states its own permission with `requires`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from tariffs.engine.errors import Unreadable
from tariffs.models import Draft, Role, Utility

AUDITOR, EDITOR, PUBLISHER = Role.Level.AUDITOR, Role.Level.EDITOR, Role.Level.PUBLISHER
View = Callable[..., HttpResponseBase]


def who(request: HttpRequest) -> str:
    return request.user.get_username()


def can_edit(request: HttpRequest, utility: Utility) -> bool:
    return Utility.objects.edited_by(request.user).filter(pk=utility.pk).exists()


def can_publish(request: HttpRequest, utility: Utility) -> bool:
    return Utility.objects.published_by(request.user).filter(pk=utility.pk).exists()


def require_role(request: HttpRequest, utility: Utility, level: str) -> None:
    """Each role may do all that the one below it may. Seeing the utility at all takes an auditor's."""
    if level == EDITOR and not can_edit(request, utility):
        raise PermissionDenied
    if level == PUBLISHER and not can_publish(request, utility):
        raise PermissionDenied


def editing_bars_approval(request: HttpRequest, utility: Utility) -> bool:
    """Whether this is a publisher who should know, before editing, that someone else must then approve."""
    return utility.needs_two_people and can_publish(request, utility)


def rights(request: HttpRequest, draft: Draft) -> dict[str, bool]:
    """So that a page offers only what would be allowed."""
    is_editor = can_edit(request, draft.utility)
    whole = getattr(draft, "proposal", None) or draft
    could_approve = editing_bars_approval(request, draft.utility) and draft.is_draft
    return {
        "can_edit": is_editor,
        "can_publish": can_publish(request, draft.utility),
        "is_editable": is_editor and draft.is_draft,
        "editing_bars_approval": could_approve and not whole.was_edited_by(request.user),  # type: ignore[arg-type]
    }


def numbered(queryset: "models.QuerySet[Any]", number: object) -> Any:
    """The row that a parameter names, or None."""
    text = str(number)
    if not (text.isascii() and text.isdecimal() and len(text) < 10):
        return None
    return queryset.filter(pk=text).first()


def _find(request: HttpRequest, model: type[models.Model], pk: object) -> Any:
    """Another utility's rows are not refused, but missing."""
    utilities = Utility.objects.seen_by(request.user)
    rows = utilities if model is Utility else model._default_manager.filter(utility__in=utilities)
    row = numbered(rows, pk)
    if row is None:
        raise Http404
    return row


def requires(level: str, *, to_send: str = "") -> Callable[[View], View]:
    """The least role that may open a view, and the least that may send its form if that is higher.

    The route gives `model` and `pk`. The view is called with that row, which is a utility or belongs to one.
    A page that adds something has no `pk`, and is given the utility that its address names.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, model: Any, pk: object = None, **parts: Any) -> HttpResponseBase:
            row = _find(request, model, pk or request.GET.get("utility"))
            utility = row if model is Utility else row.utility
            is_sending = request.method not in ("GET", "HEAD")
            require_role(request, utility, to_send if is_sending and to_send else level)
            try:
                return view(request, row, **parts)
            except Unreadable as error:
                # What a view cannot do with its subject as that now stands.
                messages.error(request, str(error))
                has_own_page = isinstance(row, Draft) and row.address() != request.path
                return redirect(row.address() if has_own_page else "admin:index")

        return guarded

    return decorate


def requires_account(test: Callable[[Any], bool]) -> Callable[[View], View]:
    """For a view that is about no one utility. `test` is given the signed-in person."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **parts: Any) -> HttpResponseBase:
            if not test(request.user):
                raise PermissionDenied
            return view(request, **parts)

        return guarded

    return decorate
