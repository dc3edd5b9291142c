"""Staff accounts and their roles. Only a superuser manages them."""

from contextlib import nullcontext
from importlib import import_module
from typing import Any

from django import forms
from django.apps import apps
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.admin.utils import unquote
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import Group, User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import mail
from tariffs.admin.access import requires_account, who
from tariffs.admin.base import PlainAdmin, yes_or_no
from tariffs.models import Event, Revision, Role, Utility
from tariffs.sign_in import links, second_factor

from .roles import RoleInline
from .site_pages import SiteForm

admin.site.unregister([User, Group])
# allauth's own admin pages would show people's secrets.
for _label in ("account", "mfa", "socialaccount"):
    import_module(f"allauth.{_label}.admin")
    admin.site.unregister(filter(admin.site.is_registered, apps.get_app_config(_label).get_models()))

_USERNAME = gettext_lazy("What they sign in with: letters and digits, without spaces.")


class _OwnAddress(forms.ModelForm):  # type: ignore[type-arg]
    def clean_email(self) -> str:
        """An address lets its holder in, so it must name one person."""
        email: str = self.cleaned_data["email"]
        other = User.objects.filter(email__iexact=email).exclude(pk=self.instance.pk).first()
        if email and other and "email" in self.changed_data:
            raise forms.ValidationError(_("%(name)s already has this address.") % {"name": other})
        return email


def _why_indispensable(person: User) -> str:
    """Blank unless, as things are stored, the site would be left with nobody to manage its staff."""
    superusers = list(User.objects.filter(is_superuser=True, is_active=True, is_staff=True)[:2])
    if superusers != [person]:
        return ""
    message = _("%s is the only superuser who can sign in. Make someone else a superuser first.")
    return message % superusers[0]


class PersonForm(SiteForm, _OwnAddress, UserChangeForm):  # type: ignore[type-arg]
    # Or the page would carry its hash.
    password = None  # type: ignore[assignment]

    class Meta(UserChangeForm.Meta):
        labels = {"is_superuser": gettext_lazy("Superuser")}
        help_texts = {
            "username": _USERNAME,
            "is_active": gettext_lazy("Untick this when someone leaves. They can no longer sign in."),
            "is_superuser": gettext_lazy("Can do everything in every utility, and manages the staff."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.catch_up()

    def clean(self) -> dict[str, Any] | None:
        for name in ("is_superuser", "is_active"):
            if not self.cleaned_data[name] and (reason := _why_indispensable(self.instance)):
                self.add_error(name, reason)
        return super().clean()


class InvitationForm(_OwnAddress, AdminUserCreationForm):  # type: ignore[type-arg]
    class Meta(AdminUserCreationForm.Meta):
        help_texts = {"username": _USERNAME}

    def clean(self) -> dict[str, Any] | None:
        is_typed = self.cleaned_data.get("password1") or self.cleaned_data.get("password2")
        self.cleaned_data["usable_password"] = "true" if is_typed else "false"
        return super().clean()


def _record(request: HttpRequest, person: User, what: str, detail: str = "") -> None:
    Event.objects.about(person, who(request), what % person, detail)


def _record_rename(request: HttpRequest, person: User, before: dict[str, Any]) -> None:
    """A superuser acts in every utility without a role, so all their auditors need to know the new name."""
    what = _("Renamed the account of %(old)s to %(new)s") % {"old": before["username"], "new": person}
    event = Event.objects.create(kind=Event.Kind.PEOPLE, who=who(request), what=what)
    event.staff_of.set(Utility.objects.all() if before["is_superuser"] else Utility.objects.seen_by(person))


def _in_words(value: object) -> object:
    return (_("yes") if value else _("no")) if isinstance(value, bool) else value or _("(blank)")


def _pass_on(request: HttpRequest, person: User, link: str, was_mailed: bool) -> None:
    if was_mailed:
        messages.success(
            request, _("A link to sign in is on its way to %(email)s.") % {"email": person.email}
        )
        return
    if not mail.is_set_up():
        cause = _("This site has no mail server.")
    else:
        cause = _("The mail could not be sent.") if person.email else _("They have no email address.")
    text = _("Give this link to %(name)s, and to nobody else:") % {"name": person}
    messages.warning(request, format_html('{} {} <code class="secret">{}</code>', cause, text, link))


def _send_password_link(request: HttpRequest, person: User) -> None:
    link = links.password_link(person, request)
    _pass_on(request, person, link, links.mail_password_link(person, link))


def _invite(request: HttpRequest, person: User) -> None:
    _record(request, person, _("Invited %s to sign in"), person.email)
    if settings.SINGLE_SIGN_ON and person.email:
        link = mail.link(reverse("account_login"), request)
        _pass_on(request, person, link, links.mail_single_sign_on_link(person, link))
    else:
        _send_password_link(request, person)


@admin.register(User)
class StaffAdmin(PlainAdmin, UserAdmin):  # type: ignore[type-arg]
    list_title, add_title = gettext_lazy("Staff and their roles"), gettext_lazy("Invite someone")
    change_user_password_template = "people/password.html"
    inlines = [RoleInline]
    form = PersonForm
    add_form = InvitationForm
    add_form_template = change_form_template = "people/person.html"
    list_display = ["username", "full_name", "email", "roles", "has_second_factor"]
    list_filter = ["is_active", "is_superuser"]
    add_fieldsets = [
        (None, {"fields": ["username", "first_name", "last_name", "email"]}),
        (
            gettext_lazy("Type a password for them instead"),
            {"fields": ["password1", "password2"], "classes": ["collapse"]},
        ),
    ]
    fieldsets = [
        (None, {"fields": ["username", "first_name", "last_name", "email"]}),
        (gettext_lazy("Access"), {"fields": ["is_active", "is_superuser"]}),
    ]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("roles__utility")

    @admin.display(description=gettext_lazy("name"), ordering="last_name")
    def full_name(self, person: User) -> str:
        return person.get_full_name()

    @admin.display(description=gettext_lazy("roles"))
    def roles(self, person: Any) -> str:
        if not person.is_active:
            return _("Cannot sign in")
        if person.is_superuser:
            return _("Superuser")
        return "; ".join(f"{role.utility}: {role.level}" for role in person.roles.all())

    @admin.display(description=gettext_lazy("second factor"))
    def has_second_factor(self, person: User) -> str:
        return yes_or_no(second_factor.has_one(person))

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Saves take turns, or two superusers could each count on the other, and both step down."""
        with Revision.taking_turns() if request.method == "POST" else nullcontext():
            return super().changeform_view(request, *args, **kwargs)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        with Revision.taking_turns() if request.method == "POST" else nullcontext():
            person = self.get_object(request, unquote(object_id))
            if person and self.has_delete_permission(request) and (reason := _why_indispensable(person)):
                messages.error(request, reason)
                return redirect("admin:auth_user_change", person.pk)
            return super().delete_view(request, object_id, extra_context)

    def response_add(
        self, request: HttpRequest, obj: User, post_url_continue: str | None = None
    ) -> HttpResponse:
        if not obj.has_usable_password():
            transaction.on_commit(lambda: _invite(request, obj))
        messages.success(request, _("Added %s.") % obj)
        return redirect("admin:auth_user_change", obj.pk)

    def response_change(self, request: HttpRequest, obj: User) -> HttpResponse:
        messages.success(request, _("Saved “%s”.") % obj)
        if obj == request.user and not obj.is_superuser:
            return redirect("admin:index")  # the list of staff would now refuse them
        return redirect("admin:auth_user_changelist")

    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        response = super().user_change_password(request, id, form_url)
        if response.status_code == 302 and response["Location"] != request.get_full_path():
            _record(request, User.objects.get(pk=id), _("Set or removed the password of %s"))
        return response

    def delete_model(self, request: HttpRequest, obj: User) -> None:
        _record(request, obj, _("Deleted the account of %s"))
        super().delete_model(request, obj)

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_staff = True  # residents have no accounts
        super().save_model(request, obj, form, change)
        if obj == request.user:
            request.user.username = obj.username  # the record finds an account by its name
        if change and "username" in form.changed_data:
            _record_rename(request, obj, form.initial)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        def roles() -> set[tuple[int, str]]:
            return set(Role.objects.filter(user=form.instance).values_list("utility", "level"))

        before = roles()
        lines = "\n".join(
            f"{form[name].label}: {_in_words(form.initial.get(name))} → {_in_words(form.cleaned_data[name])}"
            for name in form.changed_data
            if "password" not in name and not (change and name == "username")
        )
        # While they still have any role that this same form takes away.
        if change and lines:
            _record(request, form.instance, _("Changed the account of %s"), lines)
        super().save_related(request, form, formsets, change)
        if not change:
            _record(request, form.instance, _("Added the account of %s"), lines)
        for changed, what in (
            (before - roles(), _("%(name)s is no longer: %(role)s")),
            (roles() - before, _("%(name)s is now: %(role)s")),
        ):
            for utility, level in changed:
                Event.objects.create(
                    kind=Event.Kind.PEOPLE,
                    utility_id=utility,
                    who=who(request),
                    what=what % {"name": form.instance, "role": level},
                )


@requires_account(lambda person: person.is_superuser)
def help_sign_in(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    # Their own second factor is changed under "Your sign-in", which asks who they are again.
    if person == request.user:
        return redirect("mfa_index")
    if request.method != "POST" or not person.is_active:
        context = {"person": person, "has_second_factor": second_factor.has_one(person)}
        return TemplateResponse(request, "people/help.html", context)
    if "start_over" in request.POST:
        links.start_over(person)
        _record(request, person, _("Removed the password and second factors of %s"))
        _invite(request, person)
    else:
        _record(request, person, _("Made a link for %s to choose a password"))
        _send_password_link(request, person)
    return redirect("admin:auth_user_change", pk)
