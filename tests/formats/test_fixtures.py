import io
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.errors import Unreadable
from tariffs.formats.fixtures import read_fixture
from tariffs.review.errors.schedule import errors as schedule_errors
from tests.helpers import county, fixture_text, from_yaml, total
from tests.site import ROOT

SMALL = (ROOT / "tests/counties/others/irving.yaml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_fixture_saved_on_windows(encoding):
    saved = fixture_text("frederick-md").replace("\n", "\r\n").encode(encoding)
    assert read_fixture(io.BytesIO(saved)).schedules[0].same_as(county("frederick-md").schedules[0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SMALL + "colour: blue\n", "no field “colour”"),
        (SMALL + "slug: again\n", "twice"),
        (SMALL.replace("format: 1", "format: 3"), "newer version"),
        ("a: " + "[" * 5000 + "]" * 5000, "depth"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 60)), "."),
        ("#" * 6 * 1024 * 1024, "too large"),
    ],
    ids=["field", "repeat", "format", "depth", "aliases", "size"],
)
def test_refusals(text, cause):
    with pytest.raises(Unreadable, match=cause):
        from_yaml(text)


@given(st.integers(0, len(SMALL)), st.integers(0, 30), st.text(":-[]{}|&*!'\"\n 0.,ax", max_size=8))
def test_a_damaged_fixture_is_read_or_refused(at, length, junk):
    try:
        utility = from_yaml(SMALL[:at] + junk + SMALL[at + length :])
    except Unreadable:
        return
    for schedule in utility.schedules:
        assert isinstance(schedule.effective_from, date)
        assert all(error.message for error in schedule_errors(schedule))


def test_the_example_in_the_docs():
    example = (ROOT / "docs/fixtures.md").read_text(encoding="utf-8").split("```")[1].removeprefix("yaml")
    assert total(from_yaml(example), "usage=5000") == "23.50"


def test_another_alphabets_code_page_is_refused_not_garbled():
    with pytest.raises(Unreadable, match="UTF-8"):
        read_fixture(io.BytesIO(SMALL.replace("Irving", "Ирвинг").encode("cp1251")))
