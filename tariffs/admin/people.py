"""Staff accounts and their roles. Only a superuser manages them."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.models import Event, Role

from .base import who

admin.site.unregister([User, Group])


class RoleInline(admin.TabularInline):  # type: ignore[type-arg]
    model = Role
    extra = 1


@admin.register(User)
class StaffAdmin(UserAdmin):  # type: ignore[type-arg]
    inlines = [RoleInline]
    list_display = ["username", "first_name", "last_name", "is_active", "is_superuser"]
    list_filter = ["is_active", "is_superuser"]
    add_fieldsets = [(None, {"fields": ["username", "password1", "password2"]})]
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email"]}),
        (gettext_lazy("Access"), {"fields": ["is_active", "is_superuser"]}),
    ]

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_staff = True  # residents have no accounts
        super().save_model(request, obj, form, change)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        def roles() -> set[tuple[int, str]]:
            return set(Role.objects.filter(user=form.instance).values_list("utility", "level"))

        before = roles()
        super().save_related(request, form, formsets, change)
        for changed, what in (
            (before - roles(), _("%(name)s is no longer: %(role)s")),
            (roles() - before, _("%(name)s is now: %(role)s")),
        ):
            for utility, level in changed:
                Event.objects.create(
                    utility_id=utility, who=who(request), what=what % {"name": form.instance, "role": level}
                )
