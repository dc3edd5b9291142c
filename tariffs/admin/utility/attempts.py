"""What django-axes keeps about sign-ins, in a clerk's words. Deleting a failed attempt ends the wait."""

from typing import Any

import axes.admin  # noqa: F401  # which registers the pages that these replace
from axes.models import AccessAttempt, AccessFailureLog, AccessLog
from django.contrib import admin
from django.http import HttpRequest
from django.utils.formats import localize
from django.utils.timezone import localtime
from django.utils.translation import gettext_lazy

from tariffs.admin.base import PlainAdmin

admin.site.unregister([AccessAttempt, AccessLog, AccessFailureLog])


class SignInAdmin(PlainAdmin):
    list_display = fields = readonly_fields = ("username", "when", "address", "browser")
    search_fields = ["username", "ip_address"]
    ordering = ["-attempt_time"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def name_of(self, entry: Any) -> str:
        return f"{entry.username}, {self.when(entry)}"

    @admin.display(description=gettext_lazy("when"), ordering="attempt_time")
    def when(self, entry: Any) -> Any:
        return localize(localtime(entry.attempt_time))

    @admin.display(description=gettext_lazy("from the address"), ordering="ip_address")
    def address(self, entry: Any) -> Any:
        return entry.ip_address or ""

    @admin.display(description=gettext_lazy("browser"))
    def browser(self, entry: Any) -> Any:
        return entry.user_agent


@admin.register(AccessAttempt)
class FailedAttemptAdmin(SignInAdmin):
    list_title = gettext_lazy("Failed sign-ins")
    list_display = fields = readonly_fields = ("username", "when", "address", "failures")

    @admin.display(description=gettext_lazy("wrong tries"), ordering="failures_since_start")
    def failures(self, entry: Any) -> Any:
        return entry.failures_since_start


@admin.register(AccessLog)
class SuccessAdmin(SignInAdmin):
    list_title = gettext_lazy("Sign-ins")


@admin.register(AccessFailureLog)
class FailureLogAdmin(SignInAdmin):
    """Axes is not asked to fill this one, so nothing links to it."""

    def has_module_permission(self, request: HttpRequest) -> bool:
        return False
