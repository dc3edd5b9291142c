"""A county's rates with one mistake in them."""

from dataclasses import replace

from tariffs.drafting.rises import next_book
from tariffs.engine.tariff import SERVICES
from tariffs.review.errors.schedule import errors
from tariffs.review.warnings.schedule import separate_warnings, warnings
from tests.engine.towns import town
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


def codes(before, after):
    """Of the errors and warnings, before any warnings are put together."""
    found = errors(after)
    return [each.code for each in (*found, *separate_warnings(before, after, found))]


def a_year_on(schedule, by_service, by_charge=None):
    """Next year's draft. `by_service` is one percentage for all, or one for each."""
    if not isinstance(by_service, dict):
        by_service = dict.fromkeys(SERVICES, by_service)
    book = next_book(schedule.book, by_service, by_charge or {})
    day = schedule.effective_from.replace(year=schedule.effective_from.year + 1)
    return replace(schedule, load=lambda: book, effective_from=day, effective_to=None)


def with_charge(schedule, key, **changes):
    charges = (replace(each, **changes) if each.key == key else each for each in schedule.book.charges)
    book = replace(schedule.book, charges=tuple(charges))
    return replace(schedule, load=lambda: book)


def made_up(*charges, questions=(), usage=5000):
    """A town whose first charge is $20 for a home or a shop, and whose second is $4 for 1,000 gallons."""
    base = "key: base, label: Base, rates: 20, applies: {class: [home, shop]}"
    water = "key: water, label: Usage, quantity: usage, per: kgal, rates: 4"
    return town(base, water, *charges, questions=questions, usage=usage).schedules[0]
