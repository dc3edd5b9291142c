import json
import os
import shutil
import stat
import threading
from datetime import date
from pathlib import Path

import psycopg
import pytest
from django.contrib.admin.models import CHANGE, LogEntry
from django.contrib.auth.models import Group, Permission, User
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from tariffs import backups, catalog, migrations
from tariffs.models import Event, PostedRate, Role, Schedule, Utility
from tariffs.models.schedule import create_draft
from tests.helpers import county, total
from tests.site import Site

HOME = "meter=5/8&usage=12000&date=2024-08-01"
SERVER = os.environ.get("TEST_DATABASE_URL", "")
needs_postgresql = pytest.mark.skipif(not SERVER, reason="needs PostgreSQL: set TEST_DATABASE_URL")


@pytest.fixture
def saved(db, tmp_path, settings):
    """A backup of a site that staff have worked on."""
    settings.DATA_DIR = tmp_path
    harford = Utility.objects.get(slug="harford-md")
    clerk = User.objects.create_user("zoë", password="a long password", is_staff=True)
    clerks = Group.objects.create(name="Clerks")
    clerks.permissions.add(Permission.objects.get(codename="view_event"))
    clerk.groups.add(clerks)
    clerk.user_permissions.add(Permission.objects.get(codename="change_utility"))
    Role.objects.create(user=clerk, utility=harford, level="publisher")
    LogEntry.objects.log_actions(clerk.pk, [harford], CHANGE)
    create_draft(harford, county("harford-md").schedules[-1], replaces=latest())
    harford.schedules.get(effective_from=date(2017, 1, 1)).withdraw("zoë", "A “test”\nof two lines")
    days = {"first_day": date(2025, 1, 1), "last_day": date(2025, 3, 31)}
    PostedRate(utility=harford, question="water_adjustment", value="0.50", source="Memo", **days).set_live(
        True, "zoë", "Memo"
    )
    call_command("backup", tmp_path / "site.json", verbosity=0)
    return tmp_path / "site.json"


def latest():
    return Schedule.objects.filter(utility__slug="harford-md", status="published").first()


def everything():
    return backups.snapshot().tables


def restore(path):
    call_command("restore", path, verbosity=0)


def rewrite(path, change):
    """Changes a backup as another release might have written it, with a true checksum."""
    document = json.loads(path.read_text())
    change(document)
    backups.write(backups.Backup(*(document[name] for name in backups.Backup._fields)), path)


def test_a_restore_brings_back_every_row_and_running_servers_see_it(saved):
    before = everything()
    latest().withdraw("someone", "A mistake")
    User.objects.all().delete()
    Utility.objects.create(slug="later", name="Later")
    assert total(catalog.current().utilities["harford-md"], HOME) != "226.03"
    restore(saved)
    assert everything() == before
    assert total(catalog.current().utilities["harford-md"], HOME) == "226.03"
    clerk = User.objects.get()
    assert clerk.check_password("a long password")
    assert clerk.get_all_permissions() == {"tariffs.view_event", "tariffs.change_utility"}
    assert clerk.roles.get().utility.slug == "harford-md"


def test_a_restore_signs_everyone_out_and_can_be_undone(saved, capsys):
    Utility.objects.create(slug="later", name="Later")
    SessionStore().create()
    before = everything()
    call_command("restore", saved)
    assert not Session.objects.exists()
    assert not Utility.objects.filter(slug="later").exists()
    [copy] = (saved.parent / "backups").iterdir()
    assert f"To undo this, restore {copy}" in capsys.readouterr().out
    restore(copy)
    assert everything() == before


def test_nothing_is_restored_if_the_safety_copy_cannot_be_saved(saved):
    (saved.parent / "backups").touch()
    User.objects.all().delete()
    with pytest.raises(CommandError, match="Nothing was restored"):
        restore(saved)
    assert not User.objects.exists()


def test_permissions_follow_their_names_and_not_their_numbers(saved):
    for permission in Permission.objects.filter(codename__in=["view_event", "change_utility"]):
        permission.delete()
        permission.save()
    restore(saved)
    assert User.objects.get().get_all_permissions() == {"tariffs.view_event", "tariffs.change_utility"}


def test_new_rows_are_numbered_after_the_restored_ones(saved):
    rewrite(saved, lambda document: document["tables"]["auth.group"]["rows"].append([90_000, "Later"]))
    restore(saved)
    assert Group.objects.create(name="New").pk > 90_000


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX file modes")
def test_only_its_owner_can_read_a_backup(saved):
    assert stat.S_IMODE(saved.stat().st_mode) == 0o600


def test_a_backup_survives_being_saved_again_by_an_editor(saved):
    before = everything()
    saved.write_text(
        json.dumps(json.loads(saved.read_text()), indent=1, sort_keys=True), encoding="utf-16", newline="\r\n"
    )
    restore(saved)
    assert everything() == before


def edit(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


def recast(change):
    return lambda path: rewrite(path, change)


FAULTS = {
    "empty": (edit(lambda data: b""), "empty"),
    "foreign": (edit(lambda data: b'[{"model": "auth.user"}]'), "not a file that the backup command wrote"),
    "cut": (edit(lambda data: data[: len(data) // 2]), "cut short, damaged"),
    "one digit": (edit(lambda data: data.replace(b'"5.93"', b'"5.98"')), "cut short, damaged"),
    "nested": (edit(lambda data: b'["billingsite-backup",' + b"[" * 100_000), "cut short, damaged"),
    "newer format": (edit(lambda data: data.replace(b'"version":1', b'"version":2')), "newer release"),
    "newer tables": (recast(lambda each: each["migrations"].append(["tariffs", "9999"])), "newer release"),
    "no table": (recast(lambda each: each["tables"].pop("tariffs.rate")), "do not fit .* tariffs.rate"),
    "orphans": (recast(lambda each: each["tables"]["tariffs.utility"]["rows"].pop()), "do not fit"),
    "missing": (Path.unlink, "No such file"),
}


@pytest.mark.parametrize(("spoil", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_bad_file_gets_one_line_and_changes_nothing(saved, spoil, cause):
    spoil(saved)
    Utility.objects.create(slug="later", name="Later")
    SessionStore().create()
    before = everything(), catalog.revision()
    with pytest.raises(CommandError, match=cause) as refusal:
        restore(saved)
    assert "\n" not in str(refusal.value)
    assert (everything(), catalog.revision()) == before
    assert Session.objects.exists()
    assert not list(saved.parent.glob("backups/*"))


def test_a_backup_never_replaces_the_sites_own_files(saved):
    key = saved.with_name("secret-key")
    key.write_text("key")
    with pytest.raises(CommandError, match="The site needs this file"):
        call_command("backup", key)
    assert key.read_text() == "key"


def test_an_older_release_does_not_back_up_a_newer_database(saved):
    MigrationRecorder(connection).record_applied("tariffs", "9999_later")
    with pytest.raises(CommandError, match="A newer release has upgraded this database"):
        call_command("backup", saved)


LATER_MIGRATION = """
from django.db import migrations
from django.db.models.functions import Upper

def shout(apps, schema_editor):
    apps.get_model("tariffs", "Utility").objects.update(title=Upper("title"))

class Migration(migrations.Migration):
    dependencies = {leaves}
    operations = [
        migrations.RenameField("utility", "name", "title"),
        migrations.RunPython(shout),
        migrations.RenameField("utility", "title", "name"),
    ]
"""


def test_a_later_release_runs_its_migrations_over_an_old_backup(saved, settings, monkeypatch):
    package = shutil.copytree(Path(migrations.__file__).parent, saved.parent / "later_migrations")
    leaves = MigrationLoader(None).graph.leaf_nodes("tariffs")
    (package / "9999_shout.py").write_text(LATER_MIGRATION.format(leaves=leaves))
    monkeypatch.syspath_prepend(saved.parent)
    settings.MIGRATION_MODULES = {"tariffs": "later_migrations"}
    MigrationRecorder(connection).record_applied("tariffs", "9999_shout")
    before = everything()
    restore(saved)
    assert Utility.objects.get(slug="harford-md").name == "HARFORD COUNTY, MD"
    assert everything() | {"tariffs.utility": None} == before | {"tariffs.utility": None}


def site(folder, url=""):
    def command(*arguments):
        done = Site(folder, DATABASE_URL=url).run(*arguments, check=False)
        return done.stdout + done.stderr

    return command


def rows_in(path):
    """But for the ids that each installation gives its own permissions."""
    tables = json.loads(path.read_text())["tables"]
    return {
        label: table
        for label, table in tables.items()
        if label.startswith("tariffs.") or label in ("auth.user", "auth.group", "auth.user_groups")
    }


@pytest.mark.process
def test_a_new_installation_has_nothing_to_back_up_and_takes_a_restore(saved):
    fresh, original = site(saved.parent / "fresh"), saved.read_bytes()
    assert "the database is empty" in fresh("backup", saved)
    assert saved.read_bytes() == original
    said = fresh("restore", saved)
    assert "Utilities: 5." in said
    assert "undo" not in said


@pytest.mark.process
def test_a_site_moves_from_sqlite_to_postgresql_and_back(postgresql, saved):
    folder = saved.parent
    sqlite, server = site(folder / "sqlite"), site(folder / "postgresql", postgresql)
    sqlite("restore", saved)
    sqlite("backup", folder / "sqlite.json")
    assert "Restored" in server("restore", folder / "sqlite.json")
    assert "Left alone Harford County, MD, January 1, 2017" in server("load_rates")
    assert "created" in server("createsuperuser", "--noinput", "--username=new", "--email=a@example.gov")
    server("backup", folder / "postgresql.json")
    assert "Staff: 2." in sqlite("restore", folder / "postgresql.json")
    sqlite("backup", folder / "back.json")
    first, last = rows_in(saved), rows_in(folder / "back.json")
    assert "new" in last["auth.user"]["rows"].pop()
    assert last == first


@needs_postgresql
def test_a_backup_is_of_one_moment(db):
    """Its own thread gives it its own connection, outside the test's transaction."""

    def back_up():
        def meddle(execute, sql, *rest):
            if Event._meta.db_table in sql:
                other.execute("INSERT INTO auth_group (name) VALUES ('Late') ON CONFLICT DO NOTHING")
            return execute(sql, *rest)

        with connection.execute_wrapper(meddle):
            taken.append(backups.snapshot())
        connection.close()

    taken = []
    with psycopg.connect(SERVER, dbname=connection.settings_dict["NAME"], autocommit=True) as other:
        thread = threading.Thread(target=back_up)
        thread.start()
        thread.join()
        assert other.execute("DELETE FROM auth_group WHERE name = 'Late'").rowcount == 1
    labels = list(taken[0].tables)
    assert labels.index("tariffs.event") < labels.index("auth.group")
    assert taken[0].count(Group) == 0
