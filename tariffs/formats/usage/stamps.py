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
_LONGEST_MONTH = len("September., 2024")
_CLOCK = (
    r"(?P<hour>\d\d?)(?=:| ?[ap]\.?m)(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?P<part>[.,]\d+)?)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?:(?P<utc>z|utc|gmt)|[a-z]{1,2}[sd]t|[ecmp]t)? ?(?:(?P<hours>[+-][01]\d):?(?P<minutes>[0-5]\d)?)?"
)
CLOCK = re.compile(_CLOCK, re.I)
YEAR = re.compile(r"(?:19[89]|20\d)\d")
# 7/1/2024 1:30 pm
_DATE_THEN_CLOCK = re.compile(r"(.{6,}?\d),?(?: at | - |t| )(\d\d?(?::| ?[ap]\.?m).*)")
# What stands between the two ends of a range.
_RANGE = re.compile(r" (?:[-–]|to|thru|through) |(?<=/\d{4})-(?=\d\d?/)|(?<=/\d\d)-(?=\d\d?/)")
_PACKED = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)?")  # 20240701 or 202407
_PLAIN = re.compile(r"(?:19[7-9]|20\d)\d-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?")  # 2024-07-01 13:30
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMBERED = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")  # 7/1/2024 or 1.7.24
_YEAR_THEN_MONTH = re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)")  # 2024-07
_MONTH_THEN_YEAR = re.compile(r"(?P<month>\d\d?)[-/](?P<year>\d{4})")  # 7/2024
_NAMED_MONTH = re.compile(r"(?P<month>[a-z]{3,9})\.?,?[ -](?P<year>\d{4}|(?<=-)\d\d)")  # july 2024 or jul-24
_SHORT_YEAR = re.compile(r"([a-zA-Z]{3,9})\.?(?: | ?['’])(\d\d)")  # Jul 24 or Jul '24
_QUARTER = re.compile(r"(?=.*(?P<year>\d{4}))(?:\d{4})?[ -]?q(?P<quarter>[1-4])(?:[ -]\d{4})?")  # q3 2024
_LIKE_A_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d|[a-zA-Z]{3,9}\.? \d\d?,? \d")  # even 2/30/2024
_SERIAL = re.compile(r"[2-6]\d{4}(?:\.\d+)?")  # a spreadsheet's date that has lost its format
_EPOCH = re.compile(r"(1\d{9}|2[0-4]\d{8})(?:\d{3}|\.\d+)?")  # seconds or milliseconds since 1970


@lru_cache(maxsize=256)
def _midnight(text: str, day_first: bool) -> datetime:
    return datetime.combine(read_date(_as_typed_date(text, day_first)), time())


def _as_typed_date(text: str, day_first: bool) -> str:
    """Rewrites the forms that only files use. A month or a quarter becomes its first day."""
    numbered = _NUMBERED.fullmatch(text)
    if numbered:
        first, _mark, second, year = numbered.groups()
        return f"{second}/{first}/{year}" if day_first else f"{first}/{second}/{year}"
    packed = _PACKED.fullmatch(text)
    if packed:
        year, month, day = packed.groups()
        return f"{year}-{month}-{day or 1}"
    numbered_month = _YEAR_THEN_MONTH.fullmatch(text) or _MONTH_THEN_YEAR.fullmatch(text)
    if numbered_month:
        return f"{numbered_month['year']}-{numbered_month['month']}-1"
    named_month = _NAMED_MONTH.fullmatch(text)
    if named_month:
        return f"1-{named_month['month']}-{named_month['year']}"
    quarter = _QUARTER.fullmatch(text)
    if quarter:
        first_month = 3 * int(quarter["quarter"]) - 2
        return f"{quarter['year']}-{first_month}-1"
    return text


@lru_cache(maxsize=256)
def _clock(text: str) -> tuple[timedelta, timezone | None]:
    """The time since midnight, and any offset from UTC. Of a range of times, this is the start."""
    parts = CLOCK.fullmatch(_RANGE.split(text)[0])
    if parts is None or int(parts["hour"]) > (12 if parts["half"] else 24):
        raise Unreadable(_("%s is not a time of day.") % quoted(text))
    hour = int(parts["hour"])
    if parts["half"]:
        hour %= 12
    if parts["half"] == "p":
        hour += 12
    second = int(parts["second"] or 0)
    if parts["part"] and parts["part"][1:].startswith("99"):
        second += 1  # A spreadsheet's midnight can come out as 23:59:59.999.

    zone = UTC if parts["utc"] else None
    if parts["hours"]:
        offset = timedelta(hours=abs(int(parts["hours"])), minutes=int(parts["minutes"] or 0))
        zone = timezone(-offset if parts["hours"].startswith("-") else offset)
    return timedelta(hours=hour, minutes=int(parts["minute"] or 0), seconds=second), zone


def read_stamp(text: str, day_first: bool = False) -> datetime:
    """The time has a zone only if the text gives an offset. Of a range, this is the start."""
    if _PLAIN.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    # Most cells need only their spaces evened out, which is much quicker than `tidy`.
    typed = " ".join(text.split()) if text.isascii() and len(text) < 99 else tidy(text)
    typed = _WEEKDAY.sub("", typed.lower())
    with_clock = _DATE_THEN_CLOCK.fullmatch(typed)
    if with_clock:
        clock, zone = _clock(with_clock[2])
        stamp = _midnight(with_clock[1], day_first) + clock
        return stamp.replace(tzinfo=zone) if zone else stamp
    if _SERIAL.fullmatch(typed):
        return datetime(1899, 12, 30) + timedelta(seconds=round(Fraction(typed) * 86400))
    epoch = _EPOCH.fullmatch(typed)
    if epoch:
        return datetime.fromtimestamp(int(epoch[1]), UTC)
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
    """Also a mistyped one, which must be refused and not passed over."""
    return bool(_LIKE_A_DATE.match(text)) or is_stamp(text)


def is_month(text: str) -> bool:
    """Whether a date has a year and a month, but no day."""
    packed = _PACKED.fullmatch(text)
    if packed:
        return not packed[3]
    if len(text) > _LONGEST_MONTH:
        return False
    typed = _with_short_year(text).lower()
    return bool(
        _YEAR_THEN_MONTH.fullmatch(typed)
        or _MONTH_THEN_YEAR.fullmatch(typed)
        or _NAMED_MONTH.fullmatch(typed)
    )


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
    rows: Counter[tuple[str, ...]] = Counter()  # for each different date, in the file's order
    for text in texts:
        parts = _NUMBERED.search(text[:24])
        # The end of 2024-07-01 also looks like a date, so a match must start a word.
        if parts and (parts.start() == 0 or text[parts.start() - 1] == " "):
            rows[parts.groups()] += 1
    dates = [(int(year), int(first), int(second)) for first, _mark, second, year in rows]

    only_day_first = [first for _year, first, _second in dates if first > 12]
    only_month_first = [second for _year, _first, second in dates if second > 12]
    if len(only_day_first) > len(only_month_first):
        return DAY_FIRST, False
    if only_month_first or all(first == second for _year, first, second in dates):
        return MONTH_FIRST, False

    _first, mark, _second, _year = next(iter(rows))
    has_many_rows_a_day = rows.total() > 2 * len(dates)
    if mark == "." or _suit_day_first(dates, has_many_rows_a_day):  # Europeans write dates with points.
        return "", True
    return MONTH_FIRST, True


def _suit_day_first(dates: list[tuple[int, int, int]], has_many_rows_a_day: bool) -> bool:
    """Each date is its year, its first number and its second."""
    swapped = [(year, second, first) for year, first, second in dates]
    if _in_order(swapped) and not _in_order(dates):
        return True
    if has_many_rows_a_day:  # Then the days should follow one another.
        return _days_spanned(swapped) < _days_spanned(dates)
    # 1/1, 1/2 and 1/3 may be the firsts of three months.
    return len(dates) > 2 and all(first == 1 for _year, first, _second in dates)


def _in_order(dates: list[tuple[int, int, int]]) -> bool:
    return sorted(dates) in (dates, dates[::-1])


def _days_spanned(dates: list[tuple[int, int, int]]) -> int:
    days = [year * 372 + month * 31 + day for year, month, day in dates]
    return max(days) - min(days)


def _is_sunday_in(day: date, month: int, first: int) -> bool:
    """Whether it is the Sunday in the week that starts on day `first` of `month`."""
    return day.month == month and first <= day.day < first + 7 and day.weekday() == 6


# Local times do not say which zone they are in, so these go by the American and European rules.


def in_repeated_hour(stamp: datetime) -> bool:
    if stamp.hour == 1:
        return _is_sunday_in(stamp, 11, 1)
    return stamp.hour == 2 and _is_sunday_in(stamp, 10, 25)


def before_skipped_hour(stamp: datetime) -> bool:
    return stamp.hour == 1 and (_is_sunday_in(stamp, 3, 8) or _is_sunday_in(stamp, 3, 25))
