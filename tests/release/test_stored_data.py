"""What users stored with a release opens, whole, and gives the release's bills."""

import gzip
import json
import subprocess
import sys

import pytest

from tests.site import ROOT, Site

from .observe import FIRST_RELEASE

pytestmark = pytest.mark.process
# By release: the bills that it got wrong, as they should be.
CORRECTED = {
    "6f02d10": {
        # The two reinvestment charges are the same under both schedules, so each is now one line of 3.89.
        "/api/v1/utilities/harford-md/bill?usage=12000&start=2024-05-20&end=2024-08-19": [
            "222.87",
            *("10.40", "12.82", "31.40", "38.70", "3.89"),
            *("6.96", "8.57", "47.63", "58.61", "3.89"),
        ]
    },
    "1a2b6fa": {
        # The drought no longer splits readiness or stormwater: each is 21 days at 0.125, not 1.75 and 0.88.
        "/api/v1/utilities/lakeside/bill?usage=23456+gal&start=2024-06-20&end=2024-07-22": [
            "292.20",
            *("12.00", "1.26", "2.63", "12.86", "94.07", "4.05"),
            *("139.86", "2.63", "16.50", "2.11", "2.69", "1.54"),
        ]
    },
}
# Each installation numbers these itself, and a new model adds rows to them.
LOCAL_TABLES = ("contenttypes.contenttype", "auth.permission")
# A fixture does not say who stored a row, how, or under what number.
NOT_IN_A_FIXTURE = (
    *("id", "utility_id", "schedule_id", "proposal_id", "question_id", "charge_id", "replaces_id"),
    *("origin", "stamp", "needs_two_people"),
)


def unpacked(release, pattern, folder):
    for path in sorted(release.glob(f"{pattern}.gz")):
        (folder / path.stem).write_bytes(gzip.decompress(path.read_bytes()))
    return sorted(folder.glob(pattern))


def after(release, folder, *command):
    """What a site in this folder holds and answers, once it has run the command."""
    done = subprocess.run(
        [sys.executable, "-m", "tests.release", ROOT, "observe", release, *command],
        env=Site(folder).environment,
        cwd=ROOT,
        text=True,
        capture_output=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def tables_then_and_now(release, found):
    """The rows in the release's backup, and today's without the tables and columns added since."""
    backup = json.loads(gzip.decompress((release / "backup.json.gz").read_bytes()))
    then, now = {}, {}
    for name, table in backup["tables"].items():
        if name in LOCAL_TABLES:
            continue
        columns = table["columns"]
        then[name] = [dict(zip(columns, row, strict=True)) for row in table["rows"]]
        now[name] = [{column: row[column] for column in columns} for row in found["tables"][name]]
    return then, now


def published(tables):
    """All that fixtures hold of these tables, by utility."""

    def rows(model, **wanted):
        return [row for row in tables[f"tariffs.{model}"] if wanted.items() <= row.items()]

    def content(row):
        return {column: value for column, value in row.items() if column not in NOT_IN_A_FIXTURE}

    def contents(model, **wanted):
        return [content(row) for row in rows(model, **wanted)]

    def whole(schedule):
        found = content(schedule)
        for model in ("notice", "fee", "realbill"):
            found[model] = contents(model, schedule_id=schedule["id"])
        for row in rows("question", schedule_id=schedule["id"]):
            found[f"question {row['key']}"] = [content(row), *contents("choice", question_id=row["id"])]
        for row in rows("charge", schedule_id=schedule["id"]):
            found[f"charge {row['key']}"] = [content(row), *contents("rate", charge_id=row["id"])]
        return found

    utilities = {}
    for utility in rows("utility"):
        own = {"utility_id": utility["id"]}
        found = content(utility)
        found["help"] = contents("helptopic", **own)
        found["proposal"] = contents("proposal", status="public", **own)
        for row in contents("postedrate", is_live=True, **own):
            found[f"posted {row['question']} {row['first_day']}"] = row
        for row in rows("translation", **own):
            if row["text"]:  # a blank one was removed
                found[f"{row['language']}: {row['english']}"] = row["text"]
        for status in ("published", "proposed"):
            for row in rows("schedule", status=status, **own):
                found[f"{status} {row['effective_from']}"] = whole(row)
        utilities[utility["slug"]] = found
    return utilities


def check_answers(release, recorded, found):
    assert found["bills"] == recorded("bills") | CORRECTED.get(release.name, {})
    if release.name != FIRST_RELEASE:
        assert found["pages"] == recorded("pages")


def check_whole_site(release, recorded, found):
    check_answers(release, recorded, found)
    assert found["staff"] == recorded("staff")
    then, now = tables_then_and_now(release, found)
    for name in then:
        assert now[name] == then[name], name


def test_the_database_upgrades(release, recorded, tmp_path):
    unpacked(release, "billingsite.sqlite3", tmp_path)
    found = after(release, tmp_path, "migrate")
    check_whole_site(release, recorded, found)


def test_the_backup_restores(release, recorded, tmp_path):
    found = after(release, tmp_path, "restore", *unpacked(release, "backup.json", tmp_path))
    check_whole_site(release, recorded, found)


def test_the_fixtures_load(release, recorded, tmp_path):
    found = after(release, tmp_path, "load_rates", *unpacked(release, "*.yaml", tmp_path))
    check_answers(release, recorded, found)
    if release.name != FIRST_RELEASE:
        then, now = tables_then_and_now(release, found)
        assert published(now) == published(then)
