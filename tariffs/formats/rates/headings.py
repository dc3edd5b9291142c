"""What one column's heading says: which year it is for, and whether it holds prices at all."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_date

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = (
    rf"\b(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)"
    rf"|{_MONTH} \d\d?(?:st|nd|th)?,? ?\d{{4}}"
    rf"|\d\d?[ -]{_MONTH},?[ -](?:\d{{4}}|\d\d)|{_MONTH},? \d{{4}}|{_MONTH}-[2-9]\d)(?!\d)"
)
_YEAR = (
    r"\b(?:(?:fye?|cy|fiscal(?: year)?)[ -]?['’]?(?:20)?\d\d|20\d\d)(?: ?[-–/] ?(?:20)?\d\d)?(?![\d,.]?\d)"
)
_NUMBERED = r"\b(?:year|yr|step|phase)\.? ?(?:\d\d?|one|two|three|four|five|six)\b"
DATE_OR_YEAR = f"(?:{_DATE}|{_YEAR}|{_NUMBERED})"
_COUNTING = ["", "one", "two", "three", "four", "five", "six"]

_NOW = re.compile(r"\b(now|current|existing|present|today|old|prior|previous|last year|year 0|in effect)\b")
_CHANGE = re.compile(r"\b(change|chg|increase|incr|difference|diff|variance|adjustment %|rise)\b|%|\bpercent")
_OTHER_FIGURES = re.compile(
    r"\b(accounts|meters|customers|connections|count|number|revenues?|ratio|factor|total|bills|page)\b"
    r"|^(#|no\.?)( of .*)?$"
)
_PRICE = re.compile(r"\b(rates?|prices?|costs?|charges?|fees?|amount|new|proposed|adopted|recommended)\b|\$")
_TIER_PRICE = re.compile(r"price ?(\d\d?)\W*")
_TIER_LIMIT = re.compile(r"(?:up to|limit of tier|limit) ?(\d\d?)|tier (\d\d?) (?:limit|up to)")
_UPPER = re.compile(r"(?:usage |tier |block )?(up to|to|through|upper|high|max(imum)?|limit|end|threshold)\b")
_LOWER = re.compile(r"(?:usage |tier |block )?(from|over|above|lower|low|min|start)\b")
_NAMES = re.compile(r"(meter|meter size|size|tier|block|tier no|zone|stage|class|line|item|code)\W*(\(.*\))?")


class HeadingDate(NamedTuple):
    """One of a day, a year and a step's number."""

    day: date | None = None
    day_first: date | None = None  # what the day is, if a date in figures has its day before its month
    year: int = 0
    is_fiscal: bool = False  # the year is the one that a fiscal year ends in
    number: int = 0


class RateHeading(NamedTuple):
    text: str = ""
    when: HeadingDate | None = None
    is_now: bool = False
    is_change: bool = False
    is_other_figures: bool = False  # such as counts of accounts
    is_price: bool = False
    is_names: bool = False  # a 2 under it is a size or a tier, and no price
    is_upper_limit: bool = False
    is_lower_limit: bool = False
    tier: int = 0  # where tiers run across, as in a schedule's download

    @property
    def names_a_time(self) -> bool:
        return self.when is not None or self.is_now

    @property
    def names_a_time_or_tier(self) -> bool:
        return self.names_a_time or self.tier > 0

    @property
    def is_known(self) -> bool:
        return self.names_a_time_or_tier or self.is_price or self.is_change


def _date(text: str) -> date | None:
    text = re.sub(r"^([a-z]+)\.?,? (\d{4})$", r"\1 1, \2", text)
    text = re.sub(r"^([a-z]+)-(\d\d)$", r"\1 1, 20\2", text)
    try:
        return read_date(text)
    except Unreadable:
        return None


def read_when(text: str) -> HeadingDate | None:
    plain = text.casefold()
    if found := re.search(_DATE, plain):
        in_figures = re.compile(r"^(\d\d?)[-/.](\d\d?)[-/.]")
        day, day_first = (
            _date(in_figures.sub(r"\1/\2/", found[0])),
            _date(in_figures.sub(r"\2/\1/", found[0])),
        )
        if day or day_first:
            return HeadingDate(day, day_first)
    if found := re.search(_YEAR, plain):
        years = [2000 + int(digits[-2:]) for digits in re.findall(r"\d+", found[0])]
        return HeadingDate(year=years[-1], is_fiscal=len(years) > 1 or found[0].startswith("f"))
    if found := re.search(_NUMBERED, plain):
        last = re.sub(r"^(year|yr|step|phase)\W*", "", found[0])
        number = int(last) if last.isdecimal() else _COUNTING.index(last)
        return HeadingDate(number=number) if number else None
    return None


def read_start(text: str) -> HeadingDate | None:
    """A day or a fiscal year among other words. A bare year there is as likely to be a study's."""
    when = read_when(text)
    return when if when and (when.day or when.day_first or when.is_fiscal) else None


def read_heading(text: str) -> RateHeading:
    plain = " ".join(text.casefold().replace("_", " ").split())
    if found := _TIER_PRICE.fullmatch(plain):
        return RateHeading(text, is_price=True, tier=int(found[1]))
    if found := _TIER_LIMIT.fullmatch(re.sub(r" ?\(.*", "", plain)):
        return RateHeading(text, is_upper_limit=True, tier=int(found[1] or found[2]))
    when, is_price = read_when(plain), bool(_PRICE.search(plain))
    # "Over 16,000" names a tier, and "From 7/1/2027" a year.
    could_be_limit = not when and not is_price and not re.search(r"\d", plain.partition("(")[0])
    return RateHeading(
        text,
        when,
        is_now=bool(_NOW.search(plain)) and not re.match("proposed|new", plain),
        is_change=bool(_CHANGE.search(plain)),
        is_other_figures=bool(_OTHER_FIGURES.search(plain)) and not (is_price and "revenue" not in plain),
        is_price=is_price,
        is_names=bool(_NAMES.fullmatch(plain)),
        is_upper_limit=could_be_limit and bool(_UPPER.match(plain)),
        is_lower_limit=could_be_limit and bool(_LOWER.match(plain)),
    )


def is_day_first(whens: Sequence[HeadingDate], days: Sequence[date]) -> bool | None:
    """Whether a table writes 1/7 for the first of July. None if nothing tells. `days` are the draft's."""
    unsure = [when for when in whens if when.day != when.day_first]
    if any(when.day_first is None for when in unsure):
        return False
    if any(when.day is None for when in unsure):
        return True
    # Rates mostly start on the first of a month, so 7/1/2027 needs no question.
    if all(when.day and when.day.day == 1 for when in unsure):
        return False
    fits_month_first = any(when.day in days for when in unsure)
    fits_day_first = any(when.day_first in days for when in unsure)
    return None if fits_month_first == fits_day_first else fits_day_first
