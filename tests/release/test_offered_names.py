"""The attributes, settings and embed names that the docs of 1a2b6fa promise still do their jobs."""

import gzip
import io
import json
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
from django.core.management import call_command

from tariffs.catalog import current
from tariffs.engine.errors import Refusal, Unreadable
from tariffs.engine.estimate import estimate
from tariffs.engine.numbers import amount
from tariffs.formats.fixtures import read_fixture
from tariffs.formats.owrs import read_owrs
from tariffs.repricing import Corrections, Rates, reprice, reprice_all
from tests.site import ROOT, Site

from . import surface

RELEASE = Path(__file__).with_name("1a2b6fa")
FIXTURE = gzip.decompress((RELEASE / "lakeside.yaml.gz").read_bytes())
BILLS = json.loads((RELEASE / "bills.json").read_text())
DOCUMENTED = json.loads((RELEASE / "documented.json").read_text())
DAY, LATER_DAY = date(2025, 11, 1), date(2027, 8, 1)
ANSWERS = {"usage": "23456 gal"}


def recorded_bill(slug, day):
    return BILLS[f"/api/v1/utilities/{slug}/bill?usage=23456+gal&date={day}"]


@pytest.fixture
def lakeside():
    return read_fixture(io.BytesIO(FIXTURE))


def test_a_bill_has_cents_lines_and_remarks(lakeside):
    bill = estimate(lakeside, ANSWERS, DAY).require()
    amounts = [amount(bill.cents), *(amount(line.cents) for line in bill.lines)]
    assert amounts == recorded_bill("lakeside", DAY)
    assert "Collection" in [line.label for line in bill.lines]
    remarks = [(remark.code, remark.text) for remark in bill.remarks]
    assert ("not-included", "The state’s fee is billed apart.") in remarks


def test_a_refusal_has_problems(lakeside):
    with pytest.raises(Refusal) as refusal:
        estimate(lakeside, {"class": "farm", "usage": "200,000"}, DAY).require()
    problems = [(problem.field, problem.message) for problem in refusal.value.problems]
    assert problems == [("usage", "Large farms have contracts.")]


def test_a_bad_file_is_unreadable():
    with pytest.raises(Unreadable, match="colour"):
        read_fixture(io.BytesIO(FIXTURE + b"\ncolour: blue\n"))


def test_an_open_rate_file_has_a_utility():
    with RELEASE.with_name("alder-creek.owrs").open("rb") as file:
        utility = read_owrs(file).utility
    bill = estimate(utility, ANSWERS, DAY).require()
    assert amount(bill.cents) == recorded_bill("alder-creek-water-district", DAY)[0]


@pytest.mark.django_db
def test_the_catalog_has_utilities_by_slug(tmp_path):
    path = tmp_path / "lakeside.yaml"
    path.write_bytes(FIXTURE)
    call_command("load_rates", path, verbosity=0)
    bill = estimate(current().utilities["lakeside"], ANSWERS, DAY).require()
    assert amount(bill.cents) == recorded_bill("lakeside", DAY)[0]


def test_repricing_gives_reports(lakeside):
    sides, output = [Rates(lakeside, DAY), Rates(lakeside, LATER_DAY)], io.StringIO()
    one = reprice(io.BytesIO(b"usage\n23456\n"), *sides, output.write)
    corrections = Corrections({"Flow": "usage"})
    (other,) = reprice_all(io.BytesIO(b"Flow\n23456\n"), sides, output.write, corrections=corrections)
    assert output.getvalue().count(recorded_bill("lakeside", DAY)[0]) == 2
    for report in (one, other):
        assert report.left_out == []
        assert all(isinstance(text, str) for text in [*report.warnings, *report.notes])


@pytest.mark.process
def test_every_setting_is_still_read(tmp_path):
    # Some are read only when others are set.
    site = Site(
        tmp_path,
        BILLINGSITE_HTTPS="yes",
        BILLINGSITE_OIDC_ISSUER="https://sso.example.gov",
        BILLINGSITE_OIDC_CLIENT_ID="id",
        BILLINGSITE_OIDC_CLIENT_SECRET="secret",
    )
    code = (
        "import os, unittest.mock\n"
        "os.environ.get = unittest.mock.Mock(wraps=os.environ.get)\n"
        "import billingsite.settings\n"
        "print(*(call.args[0] for call in os.environ.get.call_args_list))"
    )
    read = subprocess.check_output(
        [sys.executable, "-c", code], env=site.environment, cwd=ROOT, text=True, timeout=60
    )
    assert sorted(set(DOCUMENTED["settings"]) - set(read.split())) == []


def test_the_embed_snippet_keeps_its_attributes_and_event(client):
    """Only by name. `observe.pages` opens the frames that they lead to, and tests/browser runs the script."""
    assert set(DOCUMENTED["embed attributes"]) <= set(surface.documented()["embed attributes"])
    assert "billingsite:total" in client.get("/embed.js").content.decode()
