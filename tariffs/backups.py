"""Backups: the database's rows as one JSON document, which any later release can restore to any database.

Rows go in and out as plain values, so the guards on published schedules play no part.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from django.apps import apps as installed
from django.apps.registry import Apps
from django.contrib.auth.models import Permission, User
from django.contrib.contenttypes.models import ContentType
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.db import DEFAULT_DB_ALIAS, DataError, IntegrityError, connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.db.utils import ConnectionHandler
from django.utils import timezone
from django.utils.translation import gettext as _

from .engine.errors import Unreadable
from .formats.exports import whole_file
from .formats.text import MEGABYTE, read_text
from .models import Event, Revision, Schedule, SentForm, Utility

FORMAT, VERSION = "billingsite-backup", 1
MEGABYTES = 500
APPS = ("contenttypes", "auth", "admin", "account", "mfa", "socialaccount", "tariffs")
_SHORT_LIVED = (Revision._meta.label, SentForm._meta.label)
_BAD_ROWS = (DataError, IntegrityError, ValidationError, ValueError, TypeError, LookupError, OverflowError)

# By model: the names of its "columns", and its "rows".
Tables = dict[str, dict[str, list[Any]]]


class Backup(NamedTuple):
    taken: str
    migrations: list[list[str]]  # the app and name of each one applied
    tables: Tables

    def count(self, model: type[Model]) -> int:
        return len(self.tables[model._meta.label_lower]["rows"])

    @property
    def is_empty(self) -> bool:
        return not self.count(Utility) and not self.count(User)

    @property
    def summary(self) -> str:
        text = _("Utilities: %(utility)d. Schedules: %(schedule)d. Changes: %(event)d. Staff: %(user)d.")
        return text % {
            model._meta.model_name: self.count(model) for model in (Utility, Schedule, Event, User)
        }


def _models(apps: Apps) -> dict[str, type[Model]]:
    return {
        model._meta.label_lower: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label in APPS and not model._meta.proxy and model._meta.label not in _SHORT_LIVED
    }


def _migrations(names: Iterable[tuple[str, str]]) -> list[list[str]]:
    return sorted([app, name] for app, name in names if app in APPS)


def _read_tables(apps: Apps) -> Tables:
    tables: Tables = {}
    for label, model in _models(apps).items():
        columns = [field.attname for field in model._meta.concrete_fields]
        rows = model._base_manager.order_by("pk").values_list(*columns)
        tables[label] = {"columns": columns, "rows": list(map(list, rows))}
    return tables


def snapshot() -> Backup:
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost and connection.vendor == "postgresql":
            _execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        loader = MigrationLoader(connection)
        if _migrations(loader.applied_migrations.keys() - loader.graph.nodes.keys()):
            raise Unreadable(_("A newer release has upgraded this database. Use that release."))
        taken = timezone.now().isoformat(timespec="seconds")
        return Backup(taken, _migrations(loader.applied_migrations), _read_tables(installed))


def _json(value: object, *, sort_keys: bool = False) -> str:
    return json.dumps(value, separators=(",", ":"), default=str, sort_keys=sort_keys)


def _checksum(backup: Backup) -> str:
    """Of the values and not the bytes, so that a change of encoding or line endings does no harm."""
    return hashlib.sha256(_json(backup, sort_keys=True).encode()).hexdigest()


def write(backup: Backup, path: Path) -> None:
    text = _json({"format": FORMAT, "version": VERSION, "sha256": _checksum(backup), **backup._asdict()})
    if len(text) >= MEGABYTES * MEGABYTE:
        raise Unreadable(_("The backup would be too large to restore. The limit is %d MB.") % MEGABYTES)
    with whole_file(path, private=True) as file:
        file.write(text + "\n")


def read(file: IO[bytes]) -> Backup:
    """The file's backup, checked, and brought up to this release."""
    text = read_text(file, MEGABYTES)
    if f'"{FORMAT}"' not in text:
        raise Unreadable(_("This is not a file that the backup command wrote."))
    newer = Unreadable(_("A newer release wrote this backup. Upgrade, then restore it."))
    try:
        document = json.loads(text.rstrip("\x1a"))
        if document["version"] > VERSION:
            raise newer
        backup = Backup(*(document[name] for name in Backup._fields))
        if document["sha256"] != _checksum(backup):
            raise _damaged()
        known = _migrations(MigrationLoader(None).graph.nodes)
        if any(migration not in known for migration in backup.migrations):
            raise newer
    except Unreadable:
        raise
    except (ValueError, LookupError, TypeError, RecursionError):
        raise _damaged() from None
    return backup if backup.migrations == known else _upgraded(backup, known)


def holds_other_staff(path: Path, backup: Backup) -> bool:
    """Whether the file is a backup with staff of whom `backup` has none, so is of another database."""

    def people(tables: Tables) -> set[str]:
        table = tables[User._meta.label_lower]
        joined = table["columns"].index("date_joined")  # unlike a name, it is neither changed nor used again
        return {str(row[joined]) for row in table["rows"]}

    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            earlier = people(json.loads(read_text(file, MEGABYTES).rstrip("\x1a"))["tables"])
    except (Unreadable, ValueError, LookupError, TypeError, RecursionError):
        return False
    return bool(earlier) and earlier.isdisjoint(people(backup.tables))


def _damaged() -> Unreadable:
    return Unreadable(_("This backup is cut short, damaged or edited. Use another copy."))


@contextmanager
def _refusing_bad_rows() -> Iterator[None]:
    try:
        yield
    except Unreadable:
        raise
    except _BAD_ROWS as error:
        cause = str(error).partition("\n")[0][:200]
        raise Unreadable(_("The backup's rows do not fit this database: %s") % cause) from error


@contextmanager
def _scratch_database() -> Iterator[None]:
    """Stands in for the real one, so that even a migration that names no database cannot reach that."""
    real = connections[DEFAULT_DB_ALIAS]
    settings = {DEFAULT_DB_ALIAS: {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
    connections[DEFAULT_DB_ALIAS] = scratch = ConnectionHandler(settings)[DEFAULT_DB_ALIAS]
    try:
        yield
    finally:
        connections[DEFAULT_DB_ALIAS] = real
        if scratch.connection:
            scratch.connection.close()


def _upgraded(backup: Backup, migrations: list[list[str]]) -> Backup:
    """Loads old rows into the tables of their own day, and runs the migrations since then over them."""

    def migrate(targets: list[list[str]]) -> Apps:
        executor = MigrationExecutor(connections[DEFAULT_DB_ALIAS])
        nodes, applied = executor.loader.graph.nodes, executor.loader.applied_migrations
        plan = [(nodes[app, name], False) for app, name in targets if (app, name) not in applied]
        return executor.migrate([], plan).apps

    with _scratch_database(), _refusing_bad_rows():
        models = _models(migrate(backup.migrations))
        with transaction.atomic():
            _replace_rows(models, backup.tables, {})
        return Backup(backup.taken, migrations, _read_tables(migrate(migrations)))


def _execute(sql: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql)


def _table(model: type[Model]) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def _replace_rows(models: dict[str, type[Model]], tables: Tables, new_ids: dict[Any, dict[int, int]]) -> None:
    """In any order, since foreign keys are checked last. `new_ids` redirects those to some models."""
    database = connections[DEFAULT_DB_ALIAS]

    def stored(field: Any, value: Any) -> Any:
        if value is not None and field.related_model in new_ids:
            value = new_ids[field.related_model][value]
        return field.get_db_prep_save(field.to_python(value), database)

    for label, model in models.items():
        by_name = {field.attname: field for field in model._meta.concrete_fields}
        if label not in tables or sorted(tables[label]["columns"]) != sorted(by_name):
            raise ValueError(label)
        fields = [by_name[name] for name in tables[label]["columns"]]
        rows = []
        for row in tables[label]["rows"]:
            rows.append([stored(field, value) for field, value in zip(fields, row, strict=True)])
        columns = ", ".join(database.ops.quote_name(str(field.column)) for field in fields)
        places = ", ".join(["%s"] * len(fields))
        with database.cursor() as cursor:
            cursor.execute(f"DELETE FROM {_table(model)}")
            cursor.executemany(f"INSERT INTO {_table(model)} ({columns}) VALUES ({places})", rows)
    database.check_constraints()


def _local_ids(tables: Tables) -> dict[Any, dict[int, int]]:
    """Each installation numbers its own content types and permissions, and running servers cache them."""

    def rows(model: type[Model]) -> Iterator[dict[str, Any]]:
        table = tables[model._meta.label_lower]
        return (dict(zip(table["columns"], row, strict=True)) for row in table["rows"])

    types = {}
    for row in rows(ContentType):
        content_type, _is_new = ContentType.objects.get_or_create(
            app_label=row["app_label"], model=row["model"]
        )
        types[row["id"]] = content_type.pk
    permissions = {}
    for row in rows(Permission):
        permission, _is_new = Permission.objects.get_or_create(
            content_type_id=types[row["content_type_id"]],
            codename=row["codename"],
            defaults={"name": row["name"]},
        )
        permissions[row["id"]] = permission.pk
    return {ContentType: types, Permission: permissions}


def _advance_sequences(models: dict[str, type[Model]]) -> None:
    """SQLite does this itself. Only ever forward, because a rollback would not undo it."""
    for model in models.values():
        if key := model._meta.auto_field:
            sequence = f"pg_get_serial_sequence('{_table(model)}', '{key.column}')"
            highest = f"(SELECT max({key.column}) FROM {_table(model)})"
            _execute(f"SELECT setval({sequence}, greatest(nextval({sequence}), {highest}))")


def restore(backup: Backup, safety_copy: Path) -> bool:
    """Replaces everything, or nothing. True if there was data, which is then first saved as `safety_copy`."""
    models = {
        label: model for label, model in _models(installed).items() if model not in (ContentType, Permission)
    }
    is_postgresql = connection.vendor == "postgresql"
    try:
        with _refusing_bad_rows(), Revision.advancing():
            if is_postgresql:
                # Readers go on. Writers wait, so that nothing is saved after the safety copy is taken.
                _execute(
                    f"LOCK {', '.join(map(_table, models.values()))}, {_table(Session)} IN EXCLUSIVE MODE"
                )
            present = snapshot()
            if not present.is_empty:
                safety_copy.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                write(present, safety_copy)
            _replace_rows(models, backup.tables, _local_ids(backup.tables))
            Session.objects.all().delete()
            if is_postgresql:
                _advance_sequences(models)
    except Unreadable:  # rolled back for certain, so the copy is only clutter
        safety_copy.unlink(missing_ok=True)
        raise
    return not present.is_empty
