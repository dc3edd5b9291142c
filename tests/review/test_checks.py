"""The table of checks, the code and the manual agree."""

import ast
import re

from tariffs.review import hiding
from tariffs.review.checks import CHECKS
from tariffs.review.findings import Finding
from tests.site import ROOT

# These take a code as their first argument, and make the finding.
MAKERS = ("table_warning", "error_about", "_error", "_finding")


def sources():
    for path in sorted((ROOT / "tariffs").rglob("*.py")):
        text = path.read_text(encoding="utf-8")
        if re.search(r"\b(Finding|table_warning|error_about)\(", text):
            yield path.name, ast.parse(text)


def codes_given(call):
    """The expressions that give the code of the finding that a call makes; None if it makes no finding."""
    name = getattr(call.func, "id", "")
    if name == "Finding":
        return [keyword.value for keyword in call.keywords if keyword.arg == "code"]
    return call.args[:1] if name in MAKERS else None


def texts_in(tree):
    return {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}


def test_every_finding_has_a_code_from_the_table():
    made = 0
    for name, tree in sources():
        for call in ast.walk(tree):
            given = codes_given(call) if isinstance(call, ast.Call) else None
            if given is not None:
                made += 1
                assert given, f"{name}:{call.lineno} gives no code"
                assert texts_in(given[0]) <= CHECKS.keys(), f"{name}:{call.lineno}"
    assert made > 50


def test_every_code_in_the_table_is_given_somewhere():
    """Which also catches a misspelled code that reaches its finding through a variable."""
    written = set().union(*(texts_in(tree) for _name, tree in sources()))
    assert CHECKS.keys() - written == set()


def test_the_rules_for_hiding_name_real_codes():
    named = {*hiding.MISTAKES, *hiding.REWORDED_YEARLY}
    for rule in hiding.RULES:
        named.update(rule.hides, rule.by)
    assert named <= CHECKS.keys()


def test_the_manual_lists_every_check_as_the_table_has_it():
    page = (ROOT / "docs/checks.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([a-z-]+)` \| (\w+) \| (.+) \|$", page, re.MULTILINE)
    assert rows == [(code, check.level, check.looks_for) for code, check in CHECKS.items()]


def test_what_a_publisher_accepts_goes_by_the_words_and_not_the_code():
    plain = Finding("Water: Usage", "It goes from 4.00 to 40.00.", "usage")
    assert plain._replace(code="price-out-of-step").key == plain.key
    assert plain._replace(message="It goes from 4.00 to 400.00.").key != plain.key
