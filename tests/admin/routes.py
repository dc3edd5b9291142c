"""Every admin route, and an address at which it has something to show."""

import re
from datetime import date

from axes.models import AccessAttempt, AccessFailureLog, AccessLog
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.core import signing
from django.urls import get_resolver

from tariffs.models import Act, Choice, Fee, Notice, PostedRate, Proposal, Rate
from tests.admin.conftest import latest

PARAMETER = re.compile(r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>")


def admin_routes(patterns=None, prefix=""):
    for each in patterns or get_resolver().url_patterns:
        route = prefix + str(each.pattern).strip("^$")
        if hasattr(each, "url_patterns"):
            yield from admin_routes(each.url_patterns, route)
        elif route.startswith("admin/"):
            yield route.removeprefix("admin/")


def addresses(editor, draft):
    """Makes one of everything for Harford, and gives a function that fills in a route with them."""
    harford, days = draft.utility, {"first_day": date(2024, 7, 1), "last_day": date(2024, 9, 30)}
    typed = {"title": "Two years", "first_day": "7/1/2026", "count": "1"}
    editor.post(f"/admin/tariffs/proposal/start/{harford.pk}/", typed)
    posted = PostedRate(utility=harford, question="water_adjustment", value="1", source="Memo", **days)
    posted.set_live(True, "test", "")
    submitted = draft.submission(Act.PUBLISH)
    submitted.submit("editor", "Ready")
    things = {
        "utility": harford,
        "schedule": draft,
        "realbill": draft,
        "proposal": Proposal.objects.get(),
        "postedrate": posted,
        "charge": draft.charges.first(),
        "question": draft.questions.first(),
        "notice": Notice.objects.filter(schedule=draft).first(),
        "fee": Fee.objects.filter(schedule=draft).first() or draft.fees.create(label="Late", amount="5"),
        "rate": Rate.objects.filter(charge__schedule=draft).first(),
        "choice": Choice.objects.filter(question__schedule=draft).first(),
        "event": draft.events.first(),
        "user": User.objects.create_user("someone", is_staff=True),
        "accessattempt": AccessAttempt.objects.create(username="someone", failures_since_start=1),
        "accesslog": AccessLog.objects.create(username="someone"),
        "accessfailurelog": AccessFailureLog.objects.create(username="someone"),
    }
    values = {
        "number": submitted.pk,
        "look": signing.dumps({}, salt="tariffs.admin.details"),
        "name": "rates",
        "slug": harford.slug,
        "language": "es",
        "app_label": "tariffs",
        "content_type_id": ContentType.objects.get_for_model(submitted).pk,
        "url": "nothing/here/",
    }

    def address(route):
        thing = things.get([*route.split("/"), ""][1], submitted)
        if "/start/" in route:
            thing = harford
        if route.endswith(("withdraw/", "next/")):
            thing = latest(harford.slug)
        path = "/admin/" + PARAMETER.sub(lambda name: str(values.get(name[1] or name[2], thing.pk)), route)
        return path + f"?schedule={draft.pk}&utility={harford.pk}" * route.endswith("add/")

    return address
