from datetime import timedelta

from axes.models import AccessAttempt
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import F
from django.test import Client

from tariffs.models import Utility
from tests.admin.conftest import Staff, latest, public_total, staff, step
from tests.helpers import words

STEPS = ["next", "correct", "rates", "download", "upload", "review", "withdraw", "reinstate", "impact"]


def test_an_editor_cannot_change_what_residents_see(editor, draft):
    harford, published = draft.utility, latest("harford-md")
    for address in (
        step(draft, "review"),
        step(published, "withdraw"),
        step(published, "reinstate"),
        f"/admin/tariffs/utility/{harford.pk}/change/",
        "/admin/tariffs/utility/add/",
        "/admin/auth/user/add/",
    ):
        assert editor.post(address, {"why": "Because", "stamp": draft.stamp}).status_code == 403, address
    assert public_total() == "226.03"


def test_no_step_reaches_another_countys_schedule(draft):
    outsider = staff("outsider", "publisher", "volusia-fl")
    for name in ("", "preview", "preview/rates/harford-md", *STEPS):
        address = step(draft, name)
        assert outsider.get(address).status_code == outsider.post(address).status_code == 404, name
        assert Client().get(address).url.startswith("/admin/login/")
    assert outsider.get(f"/admin/tariffs/charge/add/?schedule={draft.pk}").status_code == 403


def test_no_list_or_record_shows_another_county(draft):
    outsider = staff("outsider", "publisher", "volusia-fl")
    assert "Harford" not in words(outsider.get("/admin/"))
    refused = (302, 403, 404)
    for model, options in admin.site._registry.items():
        if model._meta.app_label == "tariffs":
            listing = f"/admin/tariffs/{model._meta.model_name}/"
            assert "Harford" not in words(outsider.get(listing))
            for row in model.objects.filter(**{options.utility_path: draft.utility.pk})[:1]:
                for name in ("change", "delete", "history"):
                    assert outsider.get(f"{listing}{row.pk}/{name}/").status_code in refused, (model, name)


def test_the_front_page_shows_where_each_county_stands(editor, draft):
    text = words(editor.get("/admin/"))
    assert (
        "Harford County, MD In force: rates of July 1, 2024 Overdue for an update Draft July 1, 2025" in text
    )


def test_a_new_account_with_a_role_can_sign_in(admin_user):
    boss = Staff()
    boss.force_login(admin_user, backend="django.contrib.auth.backends.ModelBackend")
    role = {"roles-0-utility": Utility.objects.get(slug="volusia-fl").pk, "roles-0-level": "editor"}
    boss.submit(
        "/admin/auth/user/add/",
        role,
        username="clerk",
        password1="a long password",
        password2="a long password",
    )
    signed_in = Client().post(
        "/admin/login/?next=/admin/", {"username": "clerk", "password": "a long password"}, follow=True
    )
    assert "Volusia" in words(signed_in)


def test_sign_in_is_throttled_for_one_name_and_for_a_while(db):
    def sign_in(name, password):
        return Client().post("/admin/login/", {"username": name, "password": password}).status_code

    for name in ("one", "other"):
        User.objects.create_user(name, password="right", is_staff=True)
    assert [sign_in("one", "wrong") for _ in range(5)][-1] == sign_in("one", "right") == 429
    assert sign_in("other", "right") == 302
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert sign_in("one", "right") == 302
