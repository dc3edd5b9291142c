"""Every admin route, as everyone, by GET and POST. A new route fails here until it is given a rule."""

import re
from copy import deepcopy

import pytest
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.urls import resolve

from tests.admin.conftest import latest, staff
from tests.admin.routes import PARAMETER, addresses, admin_routes

# Each may do all that those before may. An outsider is a publisher of another utility.
PEOPLE = NOBODY, OUTSIDER, AUDITOR, EDITOR, PUBLISHER, SUPERUSER = range(6)
NO_ONE = 6
# The ways in, which tests/sign_in follows to their ends, and the pages about one's own sign-in.
OPEN, OWN = "open", "own"
PARTS = "charge|question|notice|fee"
LOOKED_UP = "event|rate|choice|postedrate|proposal"

# A route, with * for each parameter: the first who may GET it, POST to it, and submit it for approval.
RULES = {
    r"login/(code/|passkey/)?|logout/|sso/\*/(callback/)?|password/(forgotten|sent|choose/\*-\*)/": OPEN,
    r"you/(confirm/(code/|passkey/)?|app/(remove/)?|passkeys/(add|\*/remove)/)?": OWN,
    r"you/codes/(download/|replace/)?|password_change/(done/)?": OWN,
    r"|\*/": (OUTSIDER, OUTSIDER),
    r"jsi18n/": (OUTSIDER, NO_ONE),
    r"autocomplete/|r/\*/\*/|\*": (NO_ONE, NO_ONE),
    # Lists hold only one's own utilities, and the last address only leads to ".../change/".
    rf"tariffs/(utility|schedule|{PARTS}|{LOOKED_UP})/": (OUTSIDER, OUTSIDER),
    rf"(tariffs/(utility|{PARTS}|event|rate|choice|postedrate)|auth/user|axes/\w+)/\*/": (OUTSIDER, OUTSIDER),
    rf"tariffs/(utility|schedule|{PARTS}|{LOOKED_UP})/\*/history/": (AUDITOR, AUDITOR),
    r"tariffs/utility/(add|import)/": (OUTSIDER, OUTSIDER),
    r"tariffs/utility/\*/(change|two-people|translations/\*)/": (AUDITOR, PUBLISHER),
    r"tariffs/utility/\*/(logo|help/add|help/\*|submitted/\*/send-back)/": (PUBLISHER, PUBLISHER),
    r"tariffs/utility/\*/submitted/\*/take-back/": (EDITOR, EDITOR),
    r"tariffs/utility/\*/delete/": (NO_ONE, NO_ONE),  # once it has rates
    r"tariffs/(utility|schedule|proposal)/\*/preview/(\*/){0,3}": (AUDITOR, AUDITOR),
    r"tariffs/(schedule|proposal)/\*/impact/|tariffs/proposal/\*/hearing/|tariffs/utility/\*/help/": (
        AUDITOR,
        AUDITOR,
    ),
    r"tariffs/(schedule|proposal)/\*/(download/|rates/)?": (AUDITOR, EDITOR),
    rf"tariffs/(schedule|{PARTS})/\*/change/|tariffs/realbill/of/\*/": (AUDITOR, EDITOR),
    rf"tariffs/(schedule|{PARTS})/\*/delete/|tariffs/({PARTS})/add/": (EDITOR, EDITOR),
    r"tariffs/utility/\*/first-draft/": (EDITOR, EDITOR),
    r"tariffs/schedule/\*/(next|correct|upload)/": (EDITOR, EDITOR),
    r"tariffs/proposal/(start/\*|\*/(words|correct|discard|upload))/": (EDITOR, EDITOR),
    r"tariffs/(schedule/\*/review|proposal/\*/(review|adopt))/": (AUDITOR, PUBLISHER, EDITOR),
    r"tariffs/(schedule/\*/(withdraw|reinstate)|proposal/\*/drop)/": (EDITOR, PUBLISHER, EDITOR),
    r"tariffs/postedrate/(add|\*/undo|\*/last-day)/": (EDITOR, PUBLISHER, EDITOR),
    rf"tariffs/({LOOKED_UP})/\*/change/": (AUDITOR, NO_ONE),
    rf"tariffs/({LOOKED_UP})/\*/delete/|tariffs/(schedule|event|rate|choice|proposal)/add/": (NO_ONE, NO_ONE),
    r"auth/user/(add/|\*/(sign-in|password|history|delete|change)/)?": (SUPERUSER, SUPERUSER),
    r"axes/\w+/(\*/(history|delete|change)/)?": (SUPERUSER, SUPERUSER),
    r"axes/\w+/add/": (NO_ONE, NO_ONE),
}
WRITE = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "(?!django_session|axes_accesslog" SET)')


def rules_for(route):
    return [rule for pattern, rule in RULES.items() if re.fullmatch(pattern, PARAMETER.sub("*", route))]


@pytest.fixture
def address(editor, draft):
    return addresses(editor, draft)


def visit(client, address, data):
    """The reply, and what it wrote to the database, which is then put back."""
    cookies, writes = deepcopy(client.cookies), []

    def watch(execute, sql, *more):
        writes.extend([sql] * bool(WRITE.match(sql)))
        return execute(sql, *more)

    with transaction.atomic(), connection.execute_wrapper(watch):
        reply = client.get(address) if data is None else client.post(address, data)
        transaction.set_rollback(True)
    client.cookies = cookies
    return reply, writes


def faults(person, client, address, rule, form):
    for first, data in zip(rule if isinstance(rule, tuple) else [rule] * 2, form, strict=False):
        reply, writes = visit(client, address, data)
        goes_to = reply.get("Location", "")
        must_sign_in = goes_to.startswith("/admin/login/")
        is_refused = (
            reply.status_code in (403, 404, 405) or must_sign_in or (goes_to == "/admin/" and not writes)
        )
        if first == OPEN:
            is_right = reply.status_code != 403 and not writes
        elif first == OWN:
            is_right = must_sign_in == (person == NOBODY) and not (must_sign_in and writes)
        else:
            is_right = is_refused == (person < first) and not (is_refused and writes)
        if data is None or person <= AUDITOR:
            is_right &= first == OWN or not writes
        if person <= OUTSIDER:
            is_right &= b"Harford" not in reply.content
        if not is_right or reply.status_code >= 500:
            sent = "GET" if data is None else f"POST {list(data)}"
            yield f"{sent} {address}: {reply.status_code} {goes_to} {writes[:1]}"


def test_every_route_has_one_rule():
    assert [route for route in admin_routes() if len(rules_for(route)) != 1] == []


@pytest.mark.parametrize(
    "person", PEOPLE, ids=["nobody", "outsider", "auditor", "editor", "publisher", "superuser"]
)
def test_every_route_keeps_its_rule(person, address, editor, draft, admin_client):
    client = {
        NOBODY: Client,
        OUTSIDER: lambda: staff("outsider", "publisher", "volusia-fl"),
        AUDITOR: lambda: staff("auditor", "auditor"),
        EDITOR: lambda: editor,
        PUBLISHER: lambda: staff("publisher", "publisher"),
        SUPERUSER: lambda: admin_client,
    }[person]()
    if person == SUPERUSER:
        client.force_login(User.objects.get(is_superuser=True), "django.contrib.auth.backends.ModelBackend")
    typed = {"why": "Because", "stamp": draft.stamp, "post": "yes"}
    forms = (None, typed, typed | {"submit": ""})
    found = []
    for route in admin_routes():
        (rule,) = rules_for(route)
        # Adding a utility is for any publisher, and importing for anyone who can draft.
        if (route, person) in {
            ("tariffs/utility/add/", AUDITOR),
            ("tariffs/utility/add/", EDITOR),
            ("tariffs/utility/import/", AUDITOR),
        }:
            rule = (NO_ONE, NO_ONE)
        found += faults(person, client, address(route), rule, forms)
    assert not found, "\n".join(found)


def test_an_auditor_is_offered_nothing_that_would_be_refused(address, draft):
    auditor, published = staff("auditor", "auditor"), latest("harford-md")
    pages = {address(route) for route in admin_routes() if rules_for(route)[0][0] in (OUTSIDER, AUDITOR)}
    pages |= {f"/admin/tariffs/schedule/{published.pk}/"}
    links = {}
    for page in pages:
        reply = auditor.get(page)
        if reply.status_code == 200 and "html" in reply["Content-Type"] and "/preview/" not in page:
            html = reply.content.decode()
            links |= {resolve(link).route: link for link in re.findall(r'href="(/admin/[^"?#]*)', html)}
            assert not re.search(r"<button[^>]*>\s*(Save|Publish|Submit|Remove|Turn it)", html), page
    assert len(links) > 20
    assert [link for link in links.values() if auditor.get(link).status_code >= 400] == []
