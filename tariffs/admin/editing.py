"""Changes to a draft: one at a time, and on record."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from tariffs.engine.tariff import RateBook
from tariffs.engine.words import long_date
from tariffs.models import Origin, Schedule
from tariffs.review.schedule_diff import differences

from .access import EDITOR, require_role, rights, who
from .base import RoleBasedAdmin, to_schedule
from .merging import MergingForm

LONGEST_DETAIL = 500  # lines


def detail(lines: list[Any]) -> str:
    return "\n".join(map(str, lines if len(lines) <= LONGEST_DETAIL else [*lines[:LONGEST_DETAIL], "…"]))


@contextmanager
def editing(request: HttpRequest, schedule: Schedule, what: str) -> Iterator[RateBook]:
    """Yields the draft's contents as they were."""
    require_role(request, schedule.utility, EDITOR)
    fresh = Schedule.objects.get(pk=schedule.pk)  # the caller's may already hold a form's values
    with fresh.editing():
        before = fresh.to_engine()
        yield before.book
        Schedule.objects.filter(pk=fresh.pk).update(origin=Origin.STAFF)
        after = Schedule.objects.get(pk=fresh.pk).to_engine()
        # Even an edit that cannot be put in words says who edited last.
        if (changes := differences(before, after)) or not before.same_as(after):
            day = long_date(after.effective_from)
            what = _("%(what)s in the draft of %(day)s") % {"what": what, "day": day}
            fresh.record(who(request), what, detail=detail(changes))


class DraftForm(MergingForm, forms.ModelForm):  # type: ignore[type-arg]
    schedule: Schedule

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.prepare()
        self.catch_up(self.schedule, is_new=not self.instance.pk)

    def prepare(self) -> None:
        """Where a subclass fits its fields to the schedule."""


class DraftAdmin(RoleBasedAdmin):
    """For a schedule and its parts, which can change only while it is a draft."""

    change_form_template = "admin/draft_form.html"
    delete_confirmation_template = "admin/draft_delete.html"
    change_title: Any = ""

    def schedule_of(self, request: HttpRequest, obj: Any) -> Schedule:
        raise NotImplementedError

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is not None and rights(request, self.schedule_of(request, obj))["is_editable"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        found = super().get_object(request, object_id, from_field)
        if found is None or request.method != "POST" or not transaction.get_connection().in_atomic_block:
            return found
        self.schedule_of(request, found).lock().require_draft()
        return super().get_object(request, object_id, from_field)  # as it is now that no one else can write

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change, **kwargs)
        return type(form.__name__, (form,), {"schedule": self.schedule_of(request, obj)})

    def form_title(self, request: HttpRequest, obj: Any) -> Any:
        is_editable = self.has_change_permission(request, obj)
        return self.change_title if is_editable else super().form_title(request, obj)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        schedule = self.schedule_of(request, kwargs.get("obj"))
        context |= rights(request, schedule) | {"schedule": schedule}
        return super().render_change_form(request, context, *args, **kwargs)

    def render_delete_form(self, request: HttpRequest, context: dict[str, Any]) -> Any:
        context["schedule"] = self.schedule_of(request, context["object"])
        return super().render_delete_form(request, context)

    def response_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        messages.success(request, _("Saved “%s”.") % obj)
        return to_schedule(self.schedule_of(request, obj))
