"""A release's public names import from their old places, and take their old arguments."""

import inspect
import pkgutil
import re
import subprocess
import sys

import pytest

from tariffs.old_names import MOVED
from tests.site import ROOT

HOW_TO_MEND = """
If a name moved, add its new module to its old module's row of MOVED in tariffs/old_names/__init__.py:
    "engine.old_module": ["review.new_module"],
If it was renamed too, add "old_name=review.new_module:new_name" to that row.
A method stays on its class. A parameter keeps its name and place, and a new one needs a default.
"""


def takes(function, old_parameters):
    """Whether calls by position, by keyword and with only what was required all still mean the same."""
    old = inspect.signature(eval(f"lambda {old_parameters}: None")).parameters.values()
    new = inspect.signature(function)
    kinds = {each.kind for each in new.parameters.values()}
    spread = {inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD}
    named = [each for each in old if each.kind not in spread]
    for given in (named, [each for each in named if each.default is each.empty]):
        for last_by_position in (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD):
            positional = [each.name for each in given if each.kind <= last_by_position]
            keywords = {each.name: each.name for each in given if each.kind > last_by_position}
            try:
                bound = new.bind(*positional, **keywords).arguments
            except TypeError:
                return False
            if any(isinstance(value, str) and value != name for name, value in bound.items()):
                return False
    return {each.kind for each in old} & spread <= kinds


def faults(names):
    for name, parameters in names.items():
        try:
            value = pkgutil.resolve_name(name)
        except (ImportError, AttributeError, KeyError) as error:
            yield f"{name} is gone: {error!r}"
        else:
            if parameters is not None and not takes(value, parameters):
                yield f"{name} no longer takes ({parameters})"


def test_every_name_imports_and_takes_its_arguments(recorded):
    if found := list(faults(recorded("names"))):
        pytest.fail("\n".join(found) + HOW_TO_MEND, pytrace=False)


@pytest.mark.parametrize(
    ("function", "is_compatible"),
    [
        (lambda a, b=1, c=2: None, True),
        (lambda a: None, False),
        (lambda a, b: None, False),
        (lambda a, c=1: None, False),
        (lambda a, c=2, b=1: None, False),
        (lambda a, *, b=1: None, False),
        (lambda a, b=1, *, c: None, False),
    ],
)
def test_a_changed_signature_would_be_noticed(function, is_compatible):
    assert takes(function, "a, b=...") == is_compatible


def test_a_renamed_name_is_found_and_an_unknown_one_is_not(monkeypatch):
    from tariffs.engine import checks as old
    from tariffs.review.findings import Finding

    monkeypatch.setitem(MOVED, "engine.checks", ["Fault=review.findings:Finding"])
    assert old.Fault is Finding
    with pytest.raises(ImportError, match="no_such_name"):
        from tariffs.engine.checks import no_such_name  # noqa: F401


def python(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, text=True, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.process
def test_every_form_of_import_works_lazily_and_without_django():
    python(
        "import sys, tariffs.engine.checks\n"
        "assert 'tariffs.review' not in sys.modules\n"
        "from tariffs.engine import billing\n"
        "from tariffs.engine.billing import *\n"
        "from tariffs.review.findings import Finding\n"
        "assert tariffs.engine.checks.Finding is Finding and billing.gather is gather\n"
        "assert 'django' not in sys.modules"
    )


@pytest.mark.process
def test_the_manuals_example_prints_what_it_says(monkeypatch):
    monkeypatch.delenv("DJANGO_SETTINGS_MODULE", raising=False)
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    example, output = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    assert python(example) == output
    offered = re.findall(r"^\| `(\w+).*?` \| `([\w.]+)`", page, re.MULTILINE)
    assert offered
    assert list(faults({f"tariffs.{module}:{name}": None for name, module in offered})) == []
