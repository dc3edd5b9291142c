"""Superusers managing staff: the site always keeps one, and two at once lose nothing."""

from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest
from django.contrib.auth.models import User

from tariffs.models import Event, Role, Utility
from tests.admin.conftest import Staff, form_in
from tests.helpers import words
from tests.site import PASSWORD, QUICK_PASSWORDS, Site, Visitor

ONLY_ONE = "is the only superuser who can sign in"


def at(name, page="change"):
    return f"/admin/auth/user/{User.objects.get(username=name).pk}/{page}/"


def roles():
    return dict(Role.objects.filter(user__username="editor").values_list("utility__slug", "level"))


def new_role(slug, level, row=1):
    return {f"roles-{row}-utility": Utility.objects.get(slug=slug).pk, f"roles-{row}-level": level}


@pytest.fixture
def deputy(db):
    client = Staff()
    person = User.objects.create_superuser("deputy")
    client.force_login(person, backend="django.contrib.auth.backends.ModelBackend")
    return client


@pytest.mark.parametrize("box", ["is_superuser", "is_active"])
def test_the_only_superuser_cannot_step_down(boss, box):
    User.objects.create_superuser("left", is_active=False)
    User.objects.create_user("not-staff", is_superuser=True)
    before = Event.objects.count()
    reply = boss.submit(at("admin"), {box: []} | new_role("harford-md", "editor", row=0), first_name="Ann")
    assert ONLY_ONE in words(reply)
    assert form_in(reply).values["first_name"] == ["Ann"]
    assert User.objects.filter(username="admin", first_name="", is_superuser=True, is_active=True).exists()
    assert (Role.objects.count(), Event.objects.count()) == (0, before)


def test_the_only_superuser_cannot_be_deleted_or_stop_being_staff(boss):
    assert ONLY_ONE in words(boss.get(at("admin", "delete"), follow=True))
    assert ONLY_ONE in words(boss.post(at("admin", "delete"), {"post": "yes"}, follow=True))
    boss.submit(at("admin"), is_staff=[])
    assert User.objects.get(username="admin").is_staff


def test_one_of_two_superusers_steps_down_and_is_told_that_it_is_saved(boss, deputy):
    reply = boss.submit(at("admin"), is_superuser=[])
    assert (reply.status_code, "Saved “admin”" in words(reply)) == (200, True)
    assert not User.objects.get(username="admin").is_superuser


def test_a_stale_page_undoes_nothing(boss, deputy, editor):
    stale = boss.get(at("editor"))
    theirs = {"roles-0-level": "auditor"} | new_role("volusia-fl", "editor")
    deputy.submit(at("editor"), theirs, is_active=[], last_name="Lee")
    boss.submit(stale, new_role("caroline-va", "publisher"), first_name="Ann")
    person = User.objects.get(username="editor")
    assert (person.get_full_name(), person.is_active) == ("Ann Lee", False)
    assert roles() == {"harford-md": "auditor", "volusia-fl": "editor", "caroline-va": "publisher"}


def test_a_role_that_a_colleague_took_away_stays_away(boss, deputy, editor):
    stale = boss.get(at("editor"))
    deputy.submit(at("editor"), {"roles-0-DELETE": "on"})
    assert "Saved “editor”" in words(boss.submit(stale, first_name="Ann"))
    assert roles() == {}


@pytest.mark.parametrize(
    ("theirs", "mine", "shown", "in_the_end"),
    [
        (
            {"roles-0-level": "auditor"},
            {"roles-0-level": "publisher"},
            "Auditor",
            {"harford-md": "publisher"},
        ),
        ({"roles-0-DELETE": "on"}, {"roles-0-level": "publisher"}, "No role", {"harford-md": "publisher"}),
        ({"roles-0-level": "auditor"}, {"roles-0-DELETE": "on"}, "Auditor", {}),
    ],
)
def test_a_clash_over_a_role_is_shown(boss, deputy, editor, theirs, mine, shown, in_the_end):
    stale = boss.get(at("editor"))
    deputy.submit(at("editor"), theirs)
    before = roles()
    clash = boss.submit(stale, mine, first_name="Ann")
    assert f"Harford County, MD: They entered “{shown}”" in words(clash)
    assert roles() == before
    boss.submit(clash)
    assert (roles(), User.objects.get(username="editor").first_name) == (in_the_end, "Ann")


def test_both_add_a_role_in_one_utility(boss, deputy, editor):
    stale = boss.get(at("editor"))
    deputy.submit(at("editor"), new_role("volusia-fl", "auditor"), email="theirs@example.gov")
    clash = boss.submit(stale, new_role("volusia-fl", "editor"), email="mine@example.gov")
    assert "They entered “Auditor”" in words(clash)
    assert "They entered “theirs@example.gov”" in words(clash)
    boss.submit(clash)
    assert roles() == {"harford-md": "editor", "volusia-fl": "editor"}


def test_a_half_typed_role_outlasts_a_merge(boss, deputy, editor):
    stale = boss.get(at("editor"))
    deputy.submit(at("editor"), new_role("volusia-fl", "auditor"))
    reply = boss.submit(stale, new_role("caroline-va", ""))
    assert "This field is required" in words(reply)
    boss.submit(reply, {"roles-2-level": "editor"})
    assert roles() == {"harford-md": "editor", "volusia-fl": "auditor", "caroline-va": "editor"}


def test_typing_for_a_deleted_account_is_handed_back(boss, deputy, editor):
    stale = boss.get(at("editor"))
    deputy.submit(at("editor", "delete"), post="yes")
    assert "First name Ann" in words(boss.submit(stale, first_name="Ann"))


def test_the_page_does_not_carry_the_password(boss, admin_user):
    assert admin_user.password.rpartition("$")[2] not in boss.get(at("admin")).text


def demote_each_other(site):
    first, second = Visitor(site.url), Visitor(site.url)
    first.sign_in()
    no_roles = {"roles-TOTAL_FORMS": 0, "roles-INITIAL_FORMS": 0}
    first.submit(
        "/admin/auth/user/add/", username="deputy", password1=PASSWORD, password2=PASSWORD, **no_roles
    )
    second.sign_in("deputy")
    names = {first: "admin", second: "deputy"}
    numbers = {first: 1, second: 2}

    def save(sender, person, **ticks):
        fields = {"username": names[person], "is_active": "on", **no_roles, **ticks}
        fields["csrfmiddlewaretoken"] = sender.cookies["csrftoken"]
        fields["first_name"] = uuid4().hex  # so that no round is taken for a second click
        sender.post(f"{site.url}/admin/auth/user/{numbers[person]}/change/", fields, allow_redirects=False)

    left = [first]
    with ThreadPoolExecutor(2) as pool:
        for _round in range(5):
            save(left[0], second if left[0] is first else first, is_superuser="on")
            assert all(each.get(f"{site.url}/admin/auth/user/").ok for each in names)
            list(pool.map(save, [first, second], [second, first]))
            left = [each for each in names if each.get(f"{site.url}/admin/auth/user/").ok]
            assert len(left) == 1


def test_two_superusers_cannot_demote_each_other_at_once(tmp_path, seed):
    with Site(tmp_path, seed, **QUICK_PASSWORDS) as site:
        demote_each_other(site)


def test_nor_can_they_on_postgresql(tmp_path, postgresql):
    site = Site(tmp_path, DATABASE_URL=postgresql, DJANGO_SUPERUSER_PASSWORD=PASSWORD, **QUICK_PASSWORDS)
    site.run("createsuperuser", "--noinput", "--username", "admin", "--email", "")
    with site:
        demote_each_other(site)
