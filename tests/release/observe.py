"""What a site holds and answers. The same code looks at the release's site and at today's.

So it uses only addresses, and names that the models had at the release.
"""

import json
import re
import time
from datetime import date
from hashlib import sha256
from pathlib import Path

from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.apps import apps
from django.contrib.auth import get_user
from django.core.management import call_command
from django.db import transaction
from django.test import Client

from tariffs.engine.errors import Unreadable
from tariffs.models import Event, PostedRate, Role, Schedule, Submission

FIRST_RELEASE = "6f02d10"
USERNAME, APPROVER, PASSWORD = "publisher", "approver", "the release's password"
APP_KEY = "RELEASE2RELEASE2RELEASE2RELEASE2"  # of the approver's authenticator app
AFTER_THE_DRAFT = "/api/v1/utilities/harford-md/bill?date=2027-08-01&usage=12000"
LAKESIDE = "/api/v1/utilities/lakeside"
HOME = "usage=12000&date=2025-08-01"


def _get(address, **headers):
    return Client().get(address, secure=True, headers=headers)


def bills(addresses):
    """The total and then each line's amount, or the status of a refusal."""
    client, found = Client(), {}
    for address in addresses:
        reply = client.get(address, secure=True)
        body = reply.json()
        found[address] = (
            [body["total"], *(line["amount"] for line in body["lines"])]
            if reply.status_code == 200
            else reply.status_code
        )
    return found


def tables():
    """Every row, by the model's name in a backup."""
    found = {}
    for model in apps.get_models(include_auto_created=True):
        found[model._meta.label_lower] = list(model._base_manager.order_by("pk").values())
    return found


def _proposed_totals(slug):
    reply = _get(f"/api/v1/utilities/{slug}/proposal?{HOME}")
    if reply.status_code != 200:
        return reply.status_code
    return [step["total"] for step in reply.json()["steps"]]


def _frame(address):
    """What an address that the embed snippet makes shows of each of its attributes."""
    reply = _get(address)
    page = reply.content.decode()
    return {
        "status": reply.status_code,
        "lang": re.findall(r'<html[^>]*\slang="(\w+)', page),
        "theme": re.findall(r'data-theme="(\w+)"', page),
        "accent": re.findall(r"/accent/(\w+)\.css", page),
        "total": re.findall(r'data-total="([\d.]+)"', page),
        "offers others": "Seattle" in page,
        "framed by": re.findall(r"frame-ancestors ([^;]+)", reply["Content-Security-Policy"]),
    }


def pages():
    """What residents get, beyond a bill's amounts, from all that a fixture can hold."""
    bill = _get(f"/es{LAKESIDE}/bill?{HOME}&units=3").json()
    own_site = _get("/api/v1/utilities", host="water.example.gov").json()["utilities"]
    found = {
        "with what is not included": bill["total_with_extras"],
        "a line in Spanish": bill["lines"][0]["label"].partition(",")[0],
        "help in Spanish": [topic["title"] for topic in _get(f"/es{LAKESIDE}").json()["help"]],
        "proposed": _proposed_totals("lakeside"),
        "on its own host": [utility["slug"] for utility in own_site],
    }
    for address in (
        f"/embed/lakeside/?{HOME}",
        f"/es/embed/lakeside/?{HOME}&winter_average=4000&accent=%23aa3300&theme=dark&picker=yes",
        f"/embed/lakeside/proposal/?{HOME}&theme=auto",
    ):
        found[address] = _frame(address)
    return found


def _sign_in(name, password, code=None):
    client = Client()
    form = client.get("/admin/", secure=True, follow=True).request["PATH_INFO"]
    client.post(form, {"username": name, "login": name, "password": password}, secure=True)
    if code:
        client.post("/admin/login/code/", {"code": code}, secure=True)
    return client


def signs_in(password, name=USERNAME, code=None):
    return get_user(_sign_in(name, password, code)).is_authenticated


def _rows(model, *columns):
    """Of the utilities: signing in to look adds rows of its own to the record."""
    rows = model.objects.exclude(utility=None).order_by("pk")
    return [list(map(str, row)) for row in rows.values_list(*columns)]


def first_staff_work():
    """Of the first release. Publishes the draft, last of all, to learn its prices."""
    found = {
        "signs in": [signs_in(PASSWORD), signs_in("another password")],
        "roles": _rows(Role, "user__username", "utility__slug", "level"),
        "schedules": _rows(Schedule, "utility__slug", "effective_from", "status", "origin", "replaces"),
        "posted": _rows(PostedRate, "question", "value", "first_day", "last_day", "source", "is_live"),
        "events": _rows(Event, "utility__slug", "schedule", "when", "who", "what", "why"),
    }
    Schedule.objects.get(status="draft").publish(USERNAME, "Adopted")
    return found | {"draft": bills([AFTER_THE_DRAFT])}


def _carry_out(submission, who):
    terms, why = submission.terms, submission.why
    if submission.act == "post":
        days = {name: date.fromisoformat(terms[name]) for name in ("first_day", "last_day")}
        PostedRate(utility=submission.utility, **(terms | days)).set_live(True, who, why)
    elif submission.posted:
        submission.posted.set_live(submission.act == "reinstate", who, why)
    elif submission.act == "adopt":
        days = [date.fromisoformat(terms["day_1"])]
        submission.proposal.adopt(who, why, days, source=terms["source"], source_url=terms["source_url"])
    else:
        # The other acts are named as their methods are.
        getattr(submission.subject, submission.act)(who, why)


def _outcome(number, who):
    """What follows if this person carries out a submission. It is undone, so that none bears on another."""
    submission = Submission.objects.get(pk=number)
    utility = submission.utility
    with transaction.atomic():
        try:
            _carry_out(submission, who)
        except Unreadable:
            return "refused"
        totals = []
        for year in range(2026, 2031):
            address = f"/api/v1/utilities/{utility.slug}/bill?usage=12000&date={year}-08-01"
            totals.append(_get(address).json()["total"])
        found = {
            "is left": Submission.objects.filter(pk=number).exists(),
            "totals": totals,
            "stages": list(utility.proposals.order_by("pk").values_list("status", flat=True)),
            "proposed": _proposed_totals(utility.slug),
        }
        transaction.set_rollback(True)
    return found


def _logo():
    page = _get("/estimate/lakeside/").content.decode()
    address = re.search(r"/logo/\w+\.png", page)[0]
    return [address, sha256(_get(address).content).hexdigest()]


def staff_work():
    """What only a database or a backup holds."""
    app_code = format_hotp_value(hotp_value(APP_KEY, int(time.time()) // 30))
    approver = _sign_in(APPROVER, PASSWORD, app_code)
    auditor = _sign_in("auditor", PASSWORD)
    recovery_codes = Authenticator.objects.get(type="recovery_codes").wrap().get_unused_codes()
    found = {
        "logo": _logo(),
        "signs in": [signs_in(PASSWORD), signs_in("another password")],
        "signs in without the second factor": signs_in(PASSWORD, APPROVER),
        "signs in with the app": get_user(approver).is_authenticated,
        "first recovery code": recovery_codes[0],
        "signs in with that": signs_in(PASSWORD, APPROVER, recovery_codes[0]),
        "the auditor reads the record": auditor.get("/admin/tariffs/event/", secure=True).status_code,
    }
    for submission in Submission.objects.order_by("pk"):
        found[f"submission {submission.pk}, {submission.act}"] = {
            "is waiting": submission.is_waiting,
            "page": approver.get(submission.address, secure=True, follow=True).status_code,
            "by its submitter": _outcome(submission.pk, submission.who),
            "by another": _outcome(submission.pk, APPROVER),
        }
    return found


def main(release, *command):
    release = Path(release)
    call_command(*command, verbosity=0)
    found = {"tables": tables()}  # before looking changes any
    found["bills"] = bills(json.loads((release / "bills.json").read_text()))
    has_staff = Role.objects.exists()
    if release.name == FIRST_RELEASE:
        if has_staff:
            found["staff"] = first_staff_work()
    else:
        found["pages"] = pages()
        if has_staff:
            found["staff"] = staff_work()
    print(json.dumps(found, default=str))
