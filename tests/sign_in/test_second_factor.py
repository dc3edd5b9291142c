import re

import pytest
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal.auth import TOTP
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.cache import cache

from tariffs.models import Event
from tariffs.sign_in import urls
from tests.helpers import words
from tests.release import surface
from tests.sign_in.conftest import SECRET, is_in, signed_in
from tests.sign_in.helpers import app_code
from tests.site import PASSWORD

SIGNING_IN = ("/admin/login/", "/admin/logout/", "/admin/sso/", "/admin/password/")
SETTING_UP = {"/admin/you/", "/admin/you/confirm/", "/admin/you/app/", "/admin/you/passkeys/add/"}


def staff_addresses():
    found = [each for each in surface.addresses() if each.startswith("/admin/")]
    assert len(found) > 80
    return [each for each in found if not each.startswith(SIGNING_IN)]


def with_code(code):
    client = signed_in()
    client.reply = client.post("/admin/login/code/", {"code": code})
    return client


def set_up_app(client):
    secret = re.search(r'"secret">(\w+)<', client.get("/admin/you/app/").text)[1]
    return client.post("/admin/you/app/", {"code": app_code(secret)}, follow=True)


def test_when_one_is_required_no_route_opens_without_it(boss, settings):
    settings.REQUIRE_SECOND_FACTOR = True
    for address in set(staff_addresses()) - SETTING_UP:
        for reply in (boss.get(address), boss.post(address)):
            assert reply.get("Location") == "/admin/you/", address
    set_up_app(boss)
    assert is_in(boss)
    boss.post("/admin/you/app/remove/")
    assert not is_in(boss)


def test_a_password_alone_opens_no_route(app):
    User.objects.update(is_superuser=True)
    client = signed_in()
    for address in staff_addresses():
        for reply in (client.get(address), client.post(address)):
            assert reply.get("Location", "").startswith("/admin/login/"), address


@pytest.mark.parametrize("address", ["/admin/", "/admin/you/codes/", "/admin/you/passkeys/add/"])
def test_a_session_from_before_the_second_factor_ends(clerk, address):
    earlier = signed_in()
    TOTP.activate(clerk, SECRET)
    assert earlier.get(address).url.startswith("/admin/login/")


def test_a_code_works_once_on_any_worker(app):
    code = app_code(app)
    assert is_in(with_code(code))
    cache.clear()
    assert not is_in(with_code(f"{code[:3]} {code[3:]}"))
    assert is_in(with_code(app_code(app, 1)))


def test_a_recovery_code_works_once(clerk):
    codes = re.findall(r"\b\d{4}-?\d{4}\b", words(set_up_app(signed_in())))
    assert len(codes) == 10
    assert [is_in(with_code(code)) for code in (codes[0], codes[1], codes[0])] == [True, True, False]


def test_wrong_codes_count_and_the_right_password_does_not_clear_them(app):
    waiting = signed_in()
    assert [with_code("1").reply.status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert waiting.post("/admin/login/code/", {"code": app_code(app)}).status_code == 429
    assert not is_in(waiting)


def test_an_old_session_must_confirm_before_a_change(clerk, settings):
    client = signed_in()
    settings.ACCOUNT_REAUTHENTICATION_TIMEOUT = 0
    asked = client.get("/admin/you/app/").url
    assert asked.startswith("/admin/you/confirm/")
    assert "That is not your password" in words(client.post(asked, {"password": "wrong"}))
    assert client.post(asked, {"password": PASSWORD}).url == "/admin/you/app/"


def test_a_stranger_cannot_lock_someone_out_and_many_cannot_go_on_guessing(clerk, boss):
    signed_in(REMOTE_ADDR="192.0.2.1")
    for _ in range(12):
        signed_in(password="wrong", REMOTE_ADDR="192.0.2.66")
    assert is_in(signed_in(REMOTE_ADDR="192.0.2.2"))
    for number in range(100, 105):
        signed_in(password="wrong", REMOTE_ADDR=f"192.0.2.{number}")
    assert signed_in(REMOTE_ADDR="192.0.2.3").reply.status_code == 429
    assert is_in(signed_in(REMOTE_ADDR="192.0.2.1"))
    assert "192.0.2.66" in words(boss.get("/admin/axes/accessattempt/"))


def test_someone_who_is_no_longer_staff_is_told_so(clerk):
    client = signed_in()
    User.objects.update(is_staff=False)
    form = client.get("/admin/", follow=True)
    assert "This account is closed" in words(client.submit(form, username="clerk", password=PASSWORD))


def test_the_admin_shows_nobodys_secrets():
    assert not admin.site.is_registered(Authenticator)
    assert {model._meta.app_label for model in admin.site._registry} == {"auth", "axes", "tariffs"}


def test_the_sign_in_pages_bear_an_empty_request(clerk, client):
    for route in urls.urlpatterns:
        address = "/admin/" + re.sub(r"<.*?>", "1", str(route.pattern))
        for visitor in (client, signed_in()):
            assert max(visitor.get(address).status_code, visitor.post(address).status_code) < 500, address


def test_residents_get_no_cookies(db, client):
    for address in ("/", "/embed/", "/api/v1/utilities", "/nowhere/"):
        reply = client.get(address)
        assert not reply.cookies
        assert "Cookie" not in reply.get("Vary", "")


def test_one_second_factor_is_one_entry_in_the_record(boss):
    set_up_app(boss)
    boss.post("/admin/you/app/remove/")
    entries = Event.objects.filter(kind=Event.Kind.PEOPLE).order_by("pk")
    assert [entry.what for entry in entries] == ["Added a second factor", "Removed a second factor"]
