"""Which step each column of a rate study's table is for."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.step_grid import a_year_after
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import LONGEST_VALUE, read_date
from tariffs.engine.words import long_date, quoted
from tariffs.review.steps import MOST_STEPS

_NOW = re.compile(r"\b(now|current|existing|present|today)\b")
_NOT_A_PRICE = re.compile(r"%|\b(change|increase|difference|accounts|meters|customers|revenues?)\b")
_FILLER = re.compile(r"\b(proposed|adopted|effective|eff|rates?|charges?|from|starting|as of|on)\b\.?|[():*]")
_YEAR = re.compile(r"(?:(?:fye?|cy|fiscal year) ?'?(?=\d)|(?=20\d\d))(?:(?:20)?\d\d ?[-–/] ?)?(?:20)?(\d\d)")
_NUMBERED = re.compile(r"(?:year|yr|step) ?(\d\d?)")
_IN_FIGURES = re.compile(r"^(\d\d?)([-/.])(\d\d?)\2")


class Heading(NamedTuple):
    text: str
    is_now: bool = False
    day: date | None = None
    year: int = 0
    number: int = 0
    day_first: date | None = None  # what `day` is, if a date in figures has its day before its month


def _date(text: str) -> date | None:
    try:
        return read_date(re.sub(r"^([a-z]+)\.?,? (\d{4})$", r"\1 1, \2", text))
    except Unreadable:
        return None


def read_heading(text: str) -> Heading | None:
    plain = " ".join(text.casefold().split())
    if len(plain) > LONGEST_VALUE or _NOT_A_PRICE.search(plain):
        return None
    if _NOW.search(plain):
        return Heading(text, is_now=True)
    bare = " ".join(_FILLER.sub(" ", plain).split())
    if year := _YEAR.fullmatch(bare):
        return Heading(text, year=2000 + int(year[1]))
    if (numbered := _NUMBERED.fullmatch(bare)) and int(numbered[1]):
        return Heading(text, number=int(numbered[1]))
    day, day_first = (_date(_IN_FIGURES.sub(order, bare)) for order in (r"\1/\3/", r"\3/\1/"))
    return Heading(text, day=day, day_first=day_first) if day or day_first else None


def settle_dates(headings: dict[int, Heading], days: Sequence[date]) -> dict[int, Heading]:
    """A row's dates are all month first, or all day first. `days` are those that steps start on already."""
    unsure = {at: each for at, each in headings.items() if each.day != each.day_first}
    month_first = {at: each.day for at, each in unsure.items() if each.day}
    day_first = {at: each.day_first for at, each in unsure.items() if each.day_first}
    ways = [way for way in (month_first, day_first) if len(way) == len(unsure)]
    if not ways:
        raise Unreadable(_("Some dates have the month first, and some the day. Write the months in words."))
    known = [way for way in ways if set(way.values()) & set(days)]
    # Rates mostly start on the first of a month, so 7/1/2026 needs no question.
    if len(ways) == 1 or all(day.day == 1 for day in month_first.values()):
        known = ways[:1]
    if len(known) != 1:
        at = max(unsure)
        message = _(
            "%(heading)s could be %(one)s or %(other)s. "
            "Give a step that first day, or write the month in words, then try again."
        )
        facts = {"one": long_date(month_first[at]), "other": long_date(day_first[at])}
        raise Unreadable(message % {"heading": quoted(unsure[at].text), **facts})
    return headings | {at: Heading(unsure[at].text, day=day) for at, day in known[0].items()}


def _extended(days: Sequence[date], count: int) -> list[date]:
    if count > MOST_STEPS:
        raise Unreadable(_("There can be at most %d steps.") % MOST_STEPS)
    longer = list(days)
    while len(longer) < count:
        longer.append(a_year_after(longer[-1]))
    return longer


def place_headings(headings: Sequence[Heading], days: Sequence[date]) -> tuple[list[int], list[date]]:
    """The step for each heading, from 0, and the steps' first days once the headings have had their say."""
    if len({(each.day, each.year, each.number) for each in headings}) < len(headings):
        raise Unreadable(_("Two columns are for the same year. Take one table at a time."))
    if dated := [each.day for each in headings if each.day]:
        if len(dated) == len(headings):
            if not set(dated) <= set(days):
                later = [day for day in days[len(dated) :] if day > max(dated)]
                days = _extended([*sorted(dated), *later], len(dated) + len(later))
            return [days.index(day) for day in dated], list(days)
    elif all(each.number for each in headings):
        return [each.number - 1 for each in headings], _extended(days, max(each.number for each in headings))
    elif all(each.year for each in headings):
        # A fiscal year is named for the year that it ends in, or less often for the one that it starts in.
        for first in range(len(days)):
            longer = _extended(days, first + len(headings))
            if all(
                0 <= each.year - day.year <= 1 for each, day in zip(headings, longer[first:], strict=False)
            ):
                return list(range(first, first + len(headings))), longer
        message = _("The years from %s on do not fit the steps' first days. Set those, then try again.")
        raise Unreadable(message % quoted(headings[0].text))
    raise Unreadable(_("The headings mix dates, years and numbers. Head every step's column the same way."))
