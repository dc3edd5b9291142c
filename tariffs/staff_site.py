"""The admin site. It is apart from `tariffs.admin`, which can only register with a site that exists."""

from typing import Any, NamedTuple

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _

from . import catalog
from .models import Proposal, Schedule, Status, Submission, Utility
from .sign_in import record, second_factor

UTILITIES_ON_A_PAGE = 25


class Standing(NamedTuple):
    utility: Utility
    in_force: Schedule | None
    upcoming: list[Schedule]
    drafts: list[Schedule]
    is_overdue: bool
    can_post: bool
    can_edit: bool = True
    has_adjustments: bool = False

    @property
    def proposals(self) -> list[Proposal]:
        return [each for each in self.utility.proposals.all() if each.is_draft or each.is_public]

    @property
    def latest(self) -> Schedule | None:
        return self.upcoming[-1] if self.upcoming else self.in_force


def _standing(utility: Utility, rates: catalog.Catalog, can_edit: bool) -> Standing:
    today, schedules = catalog.today(utility), utility.schedules.all()[::-1]
    published = [each for each in schedules if each.status == Status.PUBLISHED]
    begun = [each for each in published if each.effective_from <= today]
    public = rates.utilities.get(utility.slug)
    has_adjustments = bool(public and any(each.posted for each in public.nearest(today).book.questions))
    return Standing(
        utility,
        begun[-1] if begun else None,
        published[len(begun) :],
        [each for each in schedules if each.is_draft and not each.proposal_id],
        bool(public and public.is_overdue(public.nearest(today), today)),
        can_edit and has_adjustments,
        can_edit,
        has_adjustments,
    )


class StaffSite(admin.AdminSite):
    site_header = site_title = _("Water and sewer rates")
    index_title = _("Your utilities")
    index_template = "admin/front.html"
    password_change_template = "people/password.html"
    enable_nav_sidebar = False

    def get_urls(self) -> list[Any]:
        from .admin import urls  # not above, since importing it needs this site to exist

        return [*urls.urlpatterns, *super().get_urls()]

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        from .admin.sending import acts_once, keeps_typing

        return super().admin_view(second_factor.required(acts_once(keeps_typing(view))), cacheable)

    def password_change(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        response: HttpResponse = super().password_change(request, {"title": _("Change your password")})
        if response.status_code == 302:
            record.chose_a_password(request.user)
        return response

    def password_change_done(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        messages.success(request, _("Your password is saved."))
        return redirect("mfa_index")

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """Links to lists say what the lists' own headings do."""
        apps = super().get_app_list(request, app_label)
        for listed in (each for app in apps for each in app["models"]):
            options: Any = self.get_model_admin(listed["model"])
            listed["name"] = options.heading
        return apps

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> TemplateResponse:
        return super().app_index(request, app_label, {"title": _("All records")})

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        find = request.GET.get("q", "").replace("\0", "").strip()
        seen = Utility.objects.seen_by(request.user)
        found = seen.filter(name__icontains=find)
        page = Paginator(
            found.order_by("rank", "name").prefetch_related("schedules", "proposals"), UTILITIES_ON_A_PAGE
        ).get_page(request.GET.get("page"))
        edited = set(Utility.objects.edited_by(request.user).values_list("pk", flat=True))
        rates = catalog.current()
        context = {
            "standings": [_standing(utility, rates, utility.pk in edited) for utility in page],
            "submissions": Submission.objects.filter(utility__in=seen).select_related("utility"),
            "page": page,
            "find": find,
            "can_add": Utility.objects.may_be_added_by(request.user),
            "can_import": bool(edited) or request.user.is_superuser,
        }
        return super().index(request, context)
