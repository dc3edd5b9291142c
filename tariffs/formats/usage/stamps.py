"""Dates and times as portals and spreadsheets write them."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from fractions import Fraction
from functools import lru_cache

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_date, read_month, tidy
from tariffs.engine.words import quoted

MONTH_FIRST, DAY_FIRST = "month-first", "day-first"
_CLOCK = (
    r"(?P<hour>\d\d?)(?=:| ?[ap]\.?m)(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?P<part>[.,]\d+)?)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?:(?P<utc>z|utc|gmt)|[a-z]{1,2}[sd]t|[ecmp]t)? ?(?:(?P<hours>[+-][01]\d):?(?P<minutes>[0-5]\d)?)?"
)
CLOCK = re.compile(_CLOCK, re.I)
_DATE_THEN_CLOCK = re.compile(r"(.{6,}?\d),?(?: at | - |t| )(\d\d?(?::| ?[ap]\.?m).*)")
YEAR = re.compile(r"(?:19[89]|20\d)\d")
_RANGE = re.compile(r" (?:[-–]|to|thru|through) |(?<=/\d{4})-(?=\d\d?/)|(?<=/\d\d)-(?=\d\d?/)")
_PACKED = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?")
_PLAIN = re.compile(r"(?:19[7-9]|20\d)\d-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMBERED = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_MONTH_ONLY = re.compile(r"(\d{4})[-/](\d\d?)|(\d\d?)[-/](\d{4})|([a-z]{3,9})\.?,?[ -](\d{4}|(?<=-)\d\d)")
_SHORT_YEAR = re.compile(r"([a-zA-Z]{3,9})\.?(?: | ?['’])(\d\d)")
_QUARTER = re.compile(r"(?=.*(\d{4}))(?:\d{4})?[ -]?q([1-4])(?:[ -]\d{4})?")
_LIKE_A_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d|[a-zA-Z]{3,9}\.? \d\d?,? \d")
_SERIAL = re.compile(r"[2-6]\d{4}(?:\.\d+)?")
_EPOCH = re.compile(r"(1\d{9}|2[0-4]\d{8})(?:\d{3}|\.\d+)?")


@lru_cache(maxsize=256)
def _midnight(text: str, day_first: bool) -> datetime:
    if parts := _NUMBERED.fullmatch(text):
        text = f"{parts[3]}/{parts[1]}/{parts[4]}" if day_first else f"{parts[1]}/{parts[3]}/{parts[4]}"
    elif parts := _PACKED.fullmatch(text):
        text = f"{parts[1]}-{parts[2]}-{parts[3] or 1}"
    elif parts := _MONTH_ONLY.fullmatch(text):
        text = f"1-{parts[5]}-{parts[6]}" if parts[5] else f"{parts[1] or parts[4]}-{parts[2] or parts[3]}-1"
    elif parts := _QUARTER.fullmatch(text):
        text = f"{parts[1]}-{3 * int(parts[2]) - 2}-1"
    return datetime.combine(read_date(text), time())


@lru_cache(maxsize=256)
def _clock(text: str) -> tuple[timedelta, timezone | None]:
    parts = CLOCK.fullmatch(_RANGE.split(text)[0])
    if parts is None or int(parts["hour"]) > (12 if parts["half"] else 24):
        raise Unreadable(_("%s is not a time of day.") % quoted(text))
    hour = int(parts["hour"])
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    # A spreadsheet's midnight can come out as 23:59:59.999.
    second = int(parts["second"] or 0) + ((parts["part"] or "")[1:] >= "99")
    zone = UTC if parts["utc"] else None
    if hours := parts["hours"]:
        zone = timezone(timedelta(hours=int(hours), minutes=int(hours[0] + (parts["minutes"] or "0"))))
    return timedelta(hours=hour, minutes=int(parts["minute"] or 0), seconds=second), zone


def read_stamp(text: str, day_first: bool = False) -> datetime:
    """The time has a zone only if the text gives an offset. Of a range, this is the start."""
    if _PLAIN.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    typed = _WEEKDAY.sub(
        "", (" ".join(text.split()) if text.isascii() and len(text) < 99 else tidy(text)).lower()
    )
    if parts := _DATE_THEN_CLOCK.fullmatch(typed):
        clock, zone = _clock(parts[2])
        stamp = _midnight(parts[1], day_first) + clock
        return stamp.replace(tzinfo=zone) if zone else stamp
    if _SERIAL.fullmatch(typed):  # a spreadsheet's date that has lost its format
        return datetime(1899, 12, 30) + timedelta(seconds=round(Fraction(typed) * 86400))
    if parts := _EPOCH.fullmatch(typed):
        return datetime.fromtimestamp(int(parts[1]), UTC)
    return _midnight(_RANGE.split(typed)[0], day_first)


def _with_short_year(text: str) -> str:
    """Reads "Nov 23" as "Nov-23". It may be a day, so `read_stamp` refuses it, and short_dates.py checks."""
    if len(text) > 13:
        return text
    parts = _SHORT_YEAR.fullmatch(text)
    return f"{parts[1]}-{parts[2]}" if parts else text


def is_stamp(text: str) -> bool:
    text = _with_short_year(text)
    for day_first in (False, True):
        with suppress(Unreadable):
            return bool(read_stamp(text, day_first))
    return False


def is_written_date(text: str) -> bool:
    """A date that could not be taken for a figure."""
    return len(text) > 5 and not text.replace(".", "", 1).isdecimal() and is_stamp(text)


def is_date_or_month(text: str) -> bool:
    """As in a heading, where a month's name is enough."""
    return is_written_date(text) or (text[:1].isalpha() and bool(month_in(text)))


def is_meant_as_date(text: str) -> bool:
    """Also one with a slip in it, which must be refused and not passed over."""
    return bool(_LIKE_A_DATE.match(text)) or is_stamp(text)


def is_month(text: str) -> bool:
    """Whether a date has a year and a month, but no day."""
    packed = _PACKED.fullmatch(text)
    if packed:
        return not packed[3]
    return bool(_MONTH_ONLY.fullmatch(_with_short_year(text).lower()))


def end_of_range(text: str) -> str:
    """Of "1/1/2024 - 1/31/2024"; blank if the text is no range of dates."""
    parts = _RANGE.split(text)
    return parts[1] if len(parts) == 2 and all(map(is_written_date, parts)) else ""


def read_span(text: str, other: str, day_first: bool) -> tuple[datetime, datetime | None]:
    """A row's start and end. `other` is its end, or so many days after (+30) or before (-30), or blank."""
    stamp = read_stamp(_with_short_year(text), day_first)
    if not other.strip("+-"):
        return stamp, None
    if re.fullmatch(r"[-+][0-9]{1,3}", other):
        moved = stamp + timedelta(int(other))
        return min(stamp, moved), max(stamp, moved)
    return stamp, read_stamp(other, day_first)


@lru_cache(maxsize=256)
def month_in(text: str) -> int:
    """Zero if the text is not a month's name or number."""
    with suppress(Unreadable):
        return read_month(text) if len(text) < 12 else 0
    return 0


def date_order(texts: Iterable[str]) -> tuple[str, bool]:
    """Whether month or day comes first, and whether the dates would allow the other order too.

    Such dates are taken month first, as everywhere on the site, unless they make better sense the other
    way round. The order is then blank.
    """
    found = Counter(
        parts.groups() for text in texts if (parts := _NUMBERED.search(text[:24])) and _leads(parts)
    )
    dates = [(int(year), int(first), int(second)) for first, _mark, second, year in found]
    firsts, seconds = (sum(day[place] > 12 for day in dates) for place in (1, 2))
    if firsts or seconds or all(first == second for _year, first, second in dates):
        return DAY_FIRST if firsts > seconds else MONTH_FIRST, False
    swapped = [(year, second, first) for year, first, second in dates]
    # Many rows to a day mean that the days should follow one another.
    is_dense = found.total() > 2 * len(dates)
    doubtful = (
        next(iter(found))[1] == "."
        or (not is_dense and len(dates) > 2 and all(first == 1 for _year, first, _second in dates))
        or (_in_order(swapped) and not _in_order(dates))
        or (is_dense and _days_spanned(swapped) < _days_spanned(dates))
    )
    return "" if doubtful else MONTH_FIRST, True


def _leads(parts: re.Match[str]) -> bool:
    """The end of 2024-07-01 also looks like a date."""
    return not parts.start() or parts.string[parts.start() - 1] == " "


def _in_order(dates: list[tuple[int, int, int]]) -> bool:
    return sorted(dates) in (dates, dates[::-1])


def _days_spanned(dates: list[tuple[int, int, int]]) -> int:
    days = [year * 372 + month * 31 + day for year, month, day in dates]
    return max(days) - min(days)


def _is_sunday_in(day: date, month: int, first: int) -> bool:
    return day.month == month and first <= day.day < first + 7 and day.weekday() == 6


# Local times do not say which zone they are in, so these go by the American and European rules.


def in_repeated_hour(stamp: datetime) -> bool:
    return (stamp.hour == 1 and _is_sunday_in(stamp, 11, 1)) or (
        stamp.hour == 2 and _is_sunday_in(stamp, 10, 25)
    )


def before_skipped_hour(stamp: datetime) -> bool:
    return stamp.hour == 1 and (_is_sunday_in(stamp, 3, 8) or _is_sunday_in(stamp, 3, 25))
