"""Every staff page, apart from Django's own lists and forms. Each view states its own permission."""

from typing import Any

from django.contrib import admin
from django.urls import URLPattern, path

from tariffs.models import PostedRate, Proposal, Schedule, Utility

from . import preview, submissions
from .access import View
from .actions import decide
from .rates import (
    drafts,
    hearing,
    impact,
    overview,
    prices,
    proposals,
    real_bills,
)
from .rates.posting_actions import MoveEnd, Post, UndoPosting
from .rates.proposal_actions import Adopt, Drop, MakePublic
from .rates.schedule_actions import Publish, Reinstate, Withdraw
from .utility import details, help_topics, people, translations, utilities


def _page(route: str, view: View, name: str | None = None, **given: Any) -> URLPattern:
    return path(route, admin.site.admin_view(view), given, name=name)


def _schedule(route: str, view: View, name: str | None = None, **given: Any) -> URLPattern:
    return _page(f"tariffs/schedule/<int:pk>/{route}", view, name, model=Schedule, **given)


def _proposal(route: str, view: View, name: str | None = None, **given: Any) -> URLPattern:
    return _page(f"tariffs/proposal/<int:pk>/{route}", view, name, model=Proposal, **given)


def _posting(route: str, view: View, name: str | None = None, **given: Any) -> URLPattern:
    return _page(f"tariffs/postedrate/<int:pk>/{route}", view, name, model=PostedRate, **given)


def _utility(route: str, view: View, name: str | None = None, **given: Any) -> URLPattern:
    return _page(f"tariffs/utility/<int:pk>/{route}", view, name, model=Utility, **given)


urlpatterns = [
    # Typing, pasting and uploading prices
    _schedule("rates/", prices.edit_rates, "schedule_rates"),
    _schedule("download/", prices.download_rates, "schedule_download"),
    _schedule("upload/", prices.upload_rates, "schedule_upload"),
    _proposal("rates/", prices.edit_rates, "proposal_rates"),
    _proposal("download/", prices.download_rates, "proposal_download"),
    _proposal("upload/", prices.upload_rates, "proposal_upload"),
    # Seeing what a draft would do
    _schedule("impact/", impact.impact, "schedule_impact"),
    _proposal("impact/", hearing.impact, "proposal_impact"),
    _proposal("hearing/", hearing.hearing, "proposal_hearing"),
    _page("tariffs/realbill/of/<int:pk>/", real_bills.real_bills, "real_bills", model=Schedule),
    _schedule("preview/", preview.preview, "schedule_preview"),
    _schedule("preview/<slug:name>/", preview.preview),
    _schedule("preview/<slug:name>/<slug:slug>/", preview.preview),
    _proposal("preview/", preview.preview, "proposal_preview"),
    _proposal("preview/<slug:name>/", preview.preview),
    _proposal("preview/<slug:name>/<slug:slug>/", preview.preview),
    # Starting a draft, and its own page
    _schedule("", overview.overview, "schedule_overview"),
    _schedule("next/", drafts.draft_next, "schedule_next"),
    _schedule("correct/", drafts.correct, "schedule_correct"),
    _page("tariffs/proposal/start/<int:pk>/", proposals.start, "proposal_start", model=Utility),
    _utility("first-draft/", drafts.start_again, "utility_first_draft"),
    _proposal("", proposals.overview, "proposal_overview"),
    _proposal("words/", proposals.edit_words, "proposal_words"),
    _proposal("correct/", drafts.correct, "proposal_correct"),
    _proposal("discard/", proposals.discard, "proposal_discard"),
    # Changing what residents see
    _schedule("review/", decide, "schedule_review", kind=Publish),
    _schedule("withdraw/", decide, "schedule_withdraw", kind=Withdraw),
    _schedule("reinstate/", decide, "schedule_reinstate", kind=Reinstate),
    _proposal("review/", decide, "proposal_review", kind=MakePublic),
    _proposal("adopt/", decide, "proposal_adopt", kind=Adopt),
    _proposal("drop/", decide, "proposal_drop", kind=Drop),
    _page("tariffs/postedrate/add/", decide, "posted_add", model=Utility, kind=Post),
    _posting("last-day/", decide, "posted_move_end", kind=MoveEnd),
    _posting("undo/", decide, "posted_undo", kind=UndoPosting),
    _utility("two-people/", submissions.two_person_rule, "utility_two_people"),
    _utility("submitted/<int:number>/send-back/", submissions.send_back, "submission_send_back"),
    _utility("submitted/<int:number>/take-back/", submissions.take_back, "submission_take_back"),
    # A utility's own site, and its staff
    _page("tariffs/utility/add/", utilities.add_utility, "utility_add"),
    _page("tariffs/utility/import/", utilities.import_rates, "utility_import"),
    _utility("change/", details.details, "utility_details"),
    _utility("logo/", details.try_logo, "utility_logo"),
    _utility("preview/", details.start_preview, "utility_start_preview"),
    _utility("preview/<look>/", details.preview, "utility_preview"),
    _utility("preview/<look>/<name>/<slug:slug>/", details.preview),
    _utility("help/", help_topics.help_topics, "utility_help"),
    _utility("help/add/", help_topics.help_entry, "utility_help_entry"),
    _utility("help/<int:number>/", help_topics.help_entry, "utility_help_entry"),
    _utility("translations/<language>/", translations.translations, "utility_translations"),
    _page("auth/user/<int:pk>/sign-in/", people.help_sign_in, "auth_user_sign_in"),
]
