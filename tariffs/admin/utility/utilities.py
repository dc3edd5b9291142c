"""Utilities: their list, and the two ways to start one."""

from typing import Any

from django.contrib import admin, messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.access import (
    can_publish,
    requires_account,
    who,
)
from tariffs.admin.base import RoleBasedAdmin, page, to_schedule
from tariffs.engine.errors import Unreadable
from tariffs.formats.owrs import MEGABYTES, read_owrs
from tariffs.loading import import_schedule
from tariffs.models import Event, Origin, Role, Utility
from tariffs.models.utility import can_vouch

from .start_form import StartForm


def _adopt(request: HttpRequest, utility: Utility) -> None:
    user: Any = request.user
    if not user.is_superuser:
        Role.objects.create(user=user, utility=utility, level=Role.Level.PUBLISHER)
        what = _("%(name)s is now: %(role)s") % {"name": user, "role": Role.Level.PUBLISHER.value}
        utility.events.create(kind=Event.Kind.PEOPLE, who=who(request), what=what)


@admin.register(Utility)
class UtilityAdmin(RoleBasedAdmin):
    utility_path = "pk"
    add_title = gettext_lazy("Add a utility")
    list_display = ["name"]
    search_fields = ["name"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return Utility.objects.may_be_added_by(request.user)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is not None and can_publish(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj) and not obj.schedules.exists()

    def delete_model(self, request: HttpRequest, obj: Utility) -> None:
        obj.events.create(who=who(request), what=_("Deleted the utility %s") % obj)
        super().delete_model(request, obj)


def _edits_any(person: Any) -> bool:
    return bool(person.is_superuser or Utility.objects.edited_by(person).exists())


@requires_account(_edits_any)
def import_rates(request: HttpRequest) -> HttpResponse:
    errors = []
    if request.method == "POST":
        try:
            return _import(request)
        except Unreadable as error:
            errors = str(error).splitlines()
    return page(request, "import", _("Import an open rate file"), errors=errors, megabytes=MEGABYTES)


@transaction.atomic
def _import(request: HttpRequest) -> HttpResponse:
    upload = request.FILES.get("file")
    if upload is None or upload.file is None:
        raise Unreadable(_("Choose a file."))
    read = read_owrs(upload.file)
    is_new = not Utility.objects.filter(slug=read.utility.slug).exists()
    is_own = Utility.objects.edited_by(request.user).filter(slug=read.utility.slug).exists()
    if not (Utility.objects.may_be_added_by(request.user) if is_new else is_own):
        raise Unreadable(
            _("This file is for %s, where you have no role that can draft rates.") % read.utility.name
        )
    schedule, is_created = import_schedule(
        read.utility, Origin.STAFF, who(request), _("From %s") % upload.name
    )
    if is_new:
        _adopt(request, schedule.utility)
    messages.success(
        request, _("Imported as a draft.") if is_created else _("These rates were already here.")
    )
    for sentence in read.left_out:
        messages.warning(request, sentence)
    return to_schedule(schedule)


@requires_account(Utility.objects.may_be_added_by)
def add_utility(request: HttpRequest) -> HttpResponse:
    form = StartForm(request.POST or None)
    if not form.is_valid():
        return page(request, "start", _("Add a utility"), form=form)
    with transaction.atomic():
        utility = Utility.objects.create(
            name=form.cleaned_data["name"], slug=form.slug, is_vouched_for=can_vouch(who(request))
        )
        _adopt(request, utility)
        draft = form.save_draft(utility)
        draft.record(who(request), _("Started the utility"))
    messages.success(request, _("The first draft is ready. Residents see nothing until it is published."))
    if draft.charges.exists():
        return to_schedule(draft)
    return redirect(f"{reverse('admin:tariffs_charge_add')}?schedule={draft.pk}")
