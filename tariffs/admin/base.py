"""What makes the admin's pages look alike, and its lists hold only one's own utilities."""

from typing import Any

from django.contrib import admin, messages
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from tariffs.models import Schedule, Utility

from .access import rights
from .fields import DayField


def page(request: HttpRequest, template: str, title: str, **context: Any) -> TemplateResponse:
    if subject := context.get("schedule") or context.get("proposal"):
        context = rights(request, subject) | {"correction": subject.correction} | context
    context = admin.site.each_context(request) | {"title": title} | context
    return TemplateResponse(request, f"admin/{template}.html", context)


def to_schedule(schedule: Schedule, step: str = "overview") -> HttpResponse:
    return redirect(schedule.address(step))


def yes_or_no(is_so: bool) -> str:
    """Django would draw an icon, and read it out as "True"."""
    return _("Yes") if is_so else _("No")


class PlainAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    """Django's list, form and delete pages, under headings in a clerk's words."""

    actions = None
    list_per_page = 25
    list_title: Any = ""
    add_title: Any = ""

    @property
    def heading(self) -> str:
        return str(self.list_title or capfirst(self.opts.verbose_name_plural))

    def name_of(self, obj: Any) -> str:
        return str(obj)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": self.heading})

    def _titled(self, title: str) -> dict[str, Any]:
        return {"title": title, "subtitle": None, "list_title": self.heading}

    def form_title(self, request: HttpRequest, obj: Any) -> Any:
        return self.name_of(obj) if obj else self.add_title

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        context |= self._titled(self.form_title(request, kwargs.get("obj")))
        return super().render_change_form(request, context, *args, **kwargs)

    def render_delete_form(self, request: HttpRequest, context: dict[str, Any]) -> Any:
        context |= self._titled(_("Delete “%s”") % self.name_of(context["object"]))
        return super().render_delete_form(request, context)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """Django's own history misses most changes. The record has them all."""
        response = super().history_view(request, object_id)
        return redirect("admin:tariffs_event_changelist") if response.status_code == 200 else response

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        found = super().get_object(request, object_id, from_field)
        if found is None and "opened" in request.POST:
            raise Http404  # which hands back what was typed. Django would say that it is not allowed.
        return found

    def _get_obj_does_not_exist_redirect(self, request: HttpRequest, opts: Any, object_id: str) -> Any:
        messages.warning(request, _("That has been deleted, or is not one of yours."))
        return redirect("admin:index")

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Whoever may delete a thing may delete what it holds, which can be thousands of cells."""
        _listed, counts, _forbidden, protected = super().get_deleted_objects(objs, request)
        return [str(each) for each in objs], counts, set(), protected


class RoleBasedAdmin(PlainAdmin):
    """Read-only, unless a subclass allows more. Roles decide, not Django's permissions."""

    utility_path = "utility"
    formfield_overrides = {models.DateField: {"form_class": DayField, "widget": DayField.widget}}

    def get_queryset(self, request: HttpRequest) -> "models.QuerySet[Any]":
        utilities = Utility.objects.seen_by(request.user)
        return super().get_queryset(request).filter(**{f"{self.utility_path}__in": utilities})

    def has_module_permission(self, request: HttpRequest) -> bool:
        return True

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
