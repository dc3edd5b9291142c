import io

import pytest
from django.core.management import CommandError, call_command

from tariffs import catalog
from tariffs.models import Event, Schedule, Utility
from tariffs.models.schedule import create_draft
from tests.helpers import OTHERS, SLUGS, fixture_text, total
from tests.site import ROOT

SMALL = (ROOT / "tests/counties/others/irving.yaml").read_text()
HOME = "date=2019-01-15&usage=4000"


def run(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def live_total():
    return total(catalog.current().utilities["caroline-va"], HOME)


@pytest.fixture
def bundle(db, settings, tmp_path):
    """The bundled fixtures after an upgrade that raises one price by ten cents."""
    (tmp_path / "caroline-va.yaml").write_text(fixture_text("caroline-va").replace("1.52", "1.62"))
    settings.FIXTURES_DIR = tmp_path
    return tmp_path


def test_a_reload_changes_nothing(db):
    before = catalog.revision(), Event.objects.count()
    assert run("load_rates") == "The rates are up to date.\n"
    assert (catalog.revision(), Event.objects.count()) == before


def test_a_changed_fixture_corrects_on_record(bundle):
    assert "Corrected Caroline" in run("load_rates")
    assert live_total() == "86.75"
    assert sorted(Schedule.objects.filter(utility__slug="caroline-va").values_list("status", flat=True)) == [
        "published",
        "replaced",
    ]


def test_a_reload_never_overrides_staff(bundle):
    published = Schedule.objects.get(utility__slug="caroline-va")
    create_draft(published.utility, published.to_engine(), replaces=published).publish("clerk", "Checked")
    assert "Left alone Caroline County, VA, August 1, 2018: staff" in run("load_rates")
    assert live_total() == "86.35"


def test_a_reload_never_brings_back_what_staff_withdrew(bundle):
    Schedule.objects.get(utility__slug="caroline-va").withdraw("clerk", "Wrong")
    assert "Left alone" in run("load_rates")
    assert "caroline-va" not in catalog.current().utilities


def test_a_restart_keeps_what_was_loaded_from_another_file(db, tmp_path):
    (tmp_path / "ours.yaml").write_text(fixture_text("caroline-va").replace("1.52", "1.62"))
    run("load_rates", tmp_path / "ours.yaml")
    assert "loaded from another file" in run("load_rates")
    assert live_total() == "86.75"


def test_one_bad_file_loads_nothing(db, tmp_path):
    (tmp_path / "good.yaml").write_text(SMALL)
    (tmp_path / "bad.yaml").write_text(fixture_text("caroline-va").replace("1.52", "1,52"))
    with pytest.raises(CommandError, match=r"bad.yaml: Line \d+.*1,52"):
        run("load_rates", tmp_path / "good.yaml", tmp_path / "bad.yaml")
    assert Utility.objects.count() == len(SLUGS)


def load(tmp_path, slug, *pairs):
    text = (OTHERS / f"{slug}.yaml").read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new, 1)
    (tmp_path / "ours.yaml").write_text(text)
    return run("load_rates", tmp_path / "ours.yaml")


def test_a_named_file_gets_the_warnings_of_publishing_once(db, tmp_path):
    mistake = "rates: 1.92", "rates: 0.00192"
    added, price, proof = load(tmp_path, "wildwood", mistake).splitlines()
    assert added == "Added Wildwood, FL, January 1, 2020."
    assert price.startswith("  Warning: Water: Usage: 0.00192")
    assert "No real bill" in proof
    assert load(tmp_path, "wildwood", mistake) == "The rates are up to date.\n"


def test_the_bundled_fixtures_are_quiet_unless_asked(bundle):
    (bundle / "irving.yaml").write_text(SMALL)
    assert "Warning" not in run("load_rates")
    (bundle / "irving.yaml").write_text(SMALL.replace("4.60", "46.0"))
    assert "from 4.60 to 46.0" in run("load_rates", "--verbosity=2")


@pytest.mark.parametrize(
    ("source", "is_cut"),
    [
        ("Ordinance #24-7", True),
        ("Ordinance # 24-7", True),
        ("Résolution #R-7\r", True),
        ("'Ordinance #24-7'", False),
        ("Ordinance  # 2017's", False),
        ("Ordinance # as adopted", False),
    ],
)
def test_a_text_that_a_hash_cuts_short_gets_a_warning(db, tmp_path, source, is_cut):
    said = load(tmp_path, "boston", ("Boston Water and Sewer Commission, rates of 2017", source))
    assert ("Line 7: “source” is read as" in said) == ("\nWarning" in said) == is_cut


def test_a_hash_inside_braces_is_named_as_the_cause(db, tmp_path):
    with pytest.raises(CommandError, match="a # starts a comment"):
        load(tmp_path, "boston", ("Its example", "Bill #2"))


def test_real_bills_are_checked(db, tmp_path):
    with pytest.raises(CommandError, match=r"prints \$89.42, but these rates give \$89.32"):
        load(tmp_path, "boston", ("89.32", "89.42"))
    assert not Utility.objects.filter(slug="boston").exists()
    assert "$0.01 less" in load(tmp_path, "boston", ("89.32", "89.33"))


def test_a_real_bill_can_rest_on_what_comes_later_in_the_file(db, tmp_path):
    bill = "\n    examples: [{answers: {usage: 21, start: 5/30/2022, end: 7/29/2022}, total: 120.30}]"
    proved = "from: 2022-02-01", "from: 2022-02-01" + bill
    later = "\nposted:", "  - effective_from: 2022-06-15\n\nposted:"
    assert "Real bill" not in load(tmp_path, "contra-costa", proved, later)
    with pytest.raises(CommandError, match=r"prints \$120.30"):
        load(tmp_path, "contra-costa", proved, later, ("first_day: 2022-07-01", "first_day: 2022-07-15"))
    # What the database already has counts too.
    assert "Corrected" in load(tmp_path, "contra-costa", proved, ("posted:\n  -", "#"), ("Usage", "Water"))
