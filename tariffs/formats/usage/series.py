"""A meter's dated figures, before it is known whether they are readings or usage."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.numbers import Number, simplest
from tariffs.engine.units import PERIODS, volume_text
from tariffs.engine.words import long_date

from .decisions import first_few

READINGS, USAGE = "readings", "usage"
_SHORTEST_MONTH = timedelta(days=25)


class Tags(NamedTuple):
    """What many rows have in common. They share one copy of it, which saves memory."""

    sheet: str = ""
    multiplier: str = ""
    labels: tuple[str, ...] = ()  # the row's cells of words, then the title of its part of the sheet
    units: tuple[str, str] = ("", "")  # as written after the figure, and in a column beside it
    times: Number = 1  # the multiplier, once read
    # For a row whose current reading is below its previous one: its usage if the meter rolled over.
    if_rolled_over: Number = 0


class Point(NamedTuple):
    """One row's time and figure. A Green Button file has no rows, so there `row` is 0."""

    time: datetime
    value: Number
    row: int
    end: datetime | None = None
    tags: Tags = Tags()


def in_order(points: list[Point]) -> list[Point]:
    """Oldest first. Rows with one time keep their order, so an old meter's last reading stays first."""
    if points and points[0].time > points[-1].time:
        points = points[::-1]
    return sorted(points, key=attrgetter("time"))


def added(points: Iterable[Point]) -> Point:
    """The first point, with the sum of all the figures."""
    first, *others = points
    if not others:
        return first
    return first._replace(value=first.value + sum(point.value for point in others))


def scaler(scale: Number) -> Callable[[Number], Number]:
    """Turns figures into gallons. Equal figures share one result, which keeps a long file small in memory."""
    return lru_cache(maxsize=16_384)(lambda value: simplest(value * scale))


@lru_cache(maxsize=4)
def shared_day(day: date) -> date:
    """One copy of a date for all of that day's rows."""
    return day


def months_in(length: timedelta) -> int:
    """The months in the billing period that is nearest in length. Zero if it is too short to be a bill."""
    if length < _SHORTEST_MONTH:
        return 0
    lengths = [period.months for period in PERIODS.values()]
    return min(lengths, key=lambda months: abs(months * 365 - length.days * 12))


def in_gallons(value: Number, scale: Number) -> str:
    """A figure as a question shows it."""
    if value < 0:
        return "-" + volume_text(-value * scale, "gal")
    return volume_text(value * scale, "gal")


def place_of(point: Point) -> str:
    """Where a person can find the point in their file."""
    if not point.row:
        return long_date(point.time)
    return _("row %(row)d (%(date)s)") % {"row": point.row, "date": long_date(point.time)}


def days_of(points: Iterable[Point]) -> str:
    days = sorted({point.time.date() for point in points})
    return first_few(days, long_date)
