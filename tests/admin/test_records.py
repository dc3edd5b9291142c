import io
from datetime import UTC, datetime
from urllib.parse import urlencode

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
from openpyxl import load_workbook

from tariffs.models import Event, Utility
from tests.admin.conftest import Staff, latest, staff
from tests.helpers import words

RECORD = "/admin/tariffs/event/"


def downloaded(client, query=""):
    sheet = load_workbook(io.BytesIO(client.get(f"{RECORD}?download=&{query}").content)).active
    return list(sheet.iter_rows(min_row=2))


def entries(client, query=""):
    return [row[4].value for row in downloaded(client, query)]


def test_it_is_filtered_by_person_utility_and_day_and_text_stays_text(editor):
    harford, volusia = (Utility.objects.get(slug=slug) for slug in ("harford-md", "volusia-fl"))
    evening = datetime(2020, 3, 2, 3, tzinfo=UTC)  # of March 1, in New York
    harford.events.create(who="ann", what="<b>Hers</b>", why="=1+1", when=evening)
    harford.events.create(who="bob", what="His", when=evening)
    volusia.events.create(who="ann", what="Elsewhere", when=evening)
    (row,) = downloaded(editor, f"who=ann&first=3/1/2020&last=3/1/2020&utility__id__exact={harford.pk}")
    assert (row[0].value, row[5].value, row[5].data_type) == ("2020-03-01 22:00:00", "=1+1", "s")
    assert entries(editor, "who=ann") == ["<b>Hers</b>"]
    assert entries(editor, "who=ann&first=3/2/2020") == []
    assert "<b>Hers</b>" in words(editor.get(RECORD + "?q=hers"))
    assert "before the first day" in words(editor.get(RECORD + "?first=3/2/2020&last=3/1/2020"))


def test_sign_ins_are_seen_by_the_persons_own_utilities(editor):
    auditor, outsider = staff("auditor", "auditor"), staff("outsider", "auditor", "volusia-fl")
    for name in ["editor"] * 7 + ["a password typed as a name"]:
        Client().post("/admin/login/", {"username": name, "password": "wrong"})
    assert entries(auditor, "who=editor") == [
        "Locked out after too many attempts",
        "Failed to sign in",
        "Signed in",
    ]
    assert entries(outsider, "kind=sign_in") == ["Signed in"]
    assert not Event.objects.filter(who__contains="password").exists()


def test_changes_to_accounts_are_on_record(editor, admin_user):
    boss, auditor, person = Staff(), staff("auditor", "auditor"), User.objects.get(username="editor")
    boss.force_login(admin_user, backend="django.contrib.auth.backends.ModelBackend")
    at = f"/admin/auth/user/{person.pk}/"
    boss.submit(at + "change/", {"roles-0-level": "publisher"}, email="new@example.gov")
    boss.post(at + "sign-in/", {"start_over": ""})
    call_command("recover_account", "editor", stdout=io.StringIO())
    boss.submit(at + "password/", password1="a long password", password2="a long password")
    boss.submit(at + "delete/")
    assert entries(auditor, "kind=people")[::-1] == [
        "Changed the account of editor",
        "editor is no longer: editor",
        "editor is now: publisher",
        "Removed the password and second factors of editor",
        "Invited editor to sign in",
        "Opened the account of editor, and removed their password and second factors",
        "Set or removed the password of editor",
        "Deleted the account of editor",
    ]
    assert downloaded(auditor, "q=Changed+account")[0][6].value == "Email address: (blank) → new@example.gov"


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("$29.99", ["Cents"]),
        ("$ 29.99", ["Longer", "Cents"]),
        ("29.99", ["Longer", "Cents"]),
        ("1,204.50", ["Grouped", "Plain"]),
        ("$1204.5", ["Grouped", "Plain"]),
        ("$30.00", ["Whole"]),
        ("$30", ["Whole"]),
        ("base $29.99", ["Cents"]),
        ("$.50", ["Half"]),
        ("$204.50", []),
    ],
)
def test_a_figure_is_found_however_it_is_written(editor, typed, found):
    details = {
        "Cents": "Base: 23.57 → 29.99",
        "Longer": "Base: 129.99 → 29.995",
        "Plain": "Base: 1204.5 → 30.5",
        "Grouped": "Fee: $1,204.50 → —",
        "Whole": "Fee: 30 → 31",
        "Half": "Fee: 0.5 → 2",
    }
    for what, detail in details.items():
        latest("harford-md").record("ann", what, detail=detail)
    assert entries(editor, urlencode({"who": "ann", "q": typed})) == found


def test_an_entry_names_its_schedule_once(editor):
    schedule = latest("harford-md")
    earlier = schedule.record("ann", "Changed rates")  # as earlier releases worded it
    schedule.record("bob", "Changed rates in the draft of July 1, 2024")
    assert "Changed rates Rates of July 1, 2024" in words(editor.get(RECORD + "?who=ann"))
    assert "Rates of July 1, 2024" in words(editor.get(f"{RECORD}{earlier.pk}/change/"))
    assert downloaded(editor, "who=ann")[0][7].value == "Rates of July 1, 2024"
    assert words(editor.get(RECORD + "?who=bob")).count("July 1, 2024") == 1


def test_a_rename_is_in_the_auditors_record_with_both_names(editor, boss, admin_user):
    auditor, outsider = staff("auditor", "auditor"), staff("outsider", "auditor", "volusia-fl")
    boss.submit(f"/admin/auth/user/{User.objects.get(username='editor').pk}/change/", username="clerk")
    assert entries(auditor, "kind=people") == ["Renamed the account of editor to clerk"]
    assert entries(outsider, "kind=people") == []

    # A superuser needs no role to act in any utility.
    boss.submit(f"/admin/auth/user/{admin_user.pk}/change/", username="chief")
    assert entries(outsider, "kind=people") == ["Renamed the account of admin to chief"]
    assert Event.objects.first().account == admin_user
