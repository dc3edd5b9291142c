"""A county's rates with one slip in them."""

from tariffs.review.errors.schedule import errors
from tariffs.review.warnings.schedule import warnings
from tests.helpers import county, fixture_text, from_yaml


def edited(slug, old, new):
    text = fixture_text(slug)
    head, found, tail = text.rpartition(old)
    assert found
    return county(slug).schedules[-1], from_yaml(head + new + tail).schedules[-1]


def said(findings):
    return "\n".join(map(str, findings))


def findings(before, after):
    """Errors and warnings, as the review lists them."""
    found = errors(after)
    return list(map(str, [*found, *warnings(before, after, found)]))
