"""From the text of rows to times and figures."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from functools import cache, lru_cache

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number, divide, simplest
from tariffs.engine.words import quoted

from ..decimal_commas import has_decimal_commas
from .amounts import PLACES, read_figure, split_figure
from .decisions import Decisions
from .entries import UsageEntry, at_row, note_entries
from .register import rollover
from .series import Point, Tags
from .stamps import is_stamp, read_span
from .undated import unreadable_date

# Figures are kept as whole billionths, in a third of the memory that fractions take.
FINE = 10**PLACES
_PLAIN = re.compile(r"[0-9]{1,9}(?:\.[0-9]{0,9})?")
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ONE_DIGIT = str.maketrans("23456789", "11111111")

_Times = Callable[[UsageEntry], tuple[datetime, datetime | None]]
_Figure = Callable[[str], tuple[Number, str] | None]


def time_reader(day_first: bool, in_utc: bool, decisions: Decisions) -> _Times:
    """Gives a row's start and any end, by the local clock."""
    zone = cache(decisions.zone)

    def local(stamp: datetime) -> datetime:
        if stamp.tzinfo == UTC or (in_utc and not stamp.tzinfo):
            stamp = stamp.replace(tzinfo=UTC).astimezone(zone())
        # Any other offset shows that the clock is already the local one.
        return stamp.replace(tzinfo=None) if stamp.tzinfo else stamp

    def read(entry: UsageEntry) -> tuple[datetime, datetime | None]:
        try:
            start, end = read_span(entry.stamp, entry.end, day_first)
        except Unreadable:
            is_end = entry.end and is_stamp(entry.stamp) and not is_stamp(entry.end)
            raise unreadable_date(entry.end if is_end else entry.stamp) from None
        return local(start), local(end) if end else None

    return read


def figure_reader(entries: list[UsageEntry], looks_european: bool, decisions: Decisions) -> _Figure:
    """Gives a cell's billionths and the unit after it. Words such as "unavailable" mean nothing."""
    decimal_comma = _has_decimal_commas(entries, looks_european, decisions)

    @lru_cache(maxsize=4096)
    def read(text: str) -> tuple[Number, str] | None:
        figure = split_figure(text)
        if figure is None:
            if re.search(r"\d", text) and not text.startswith("#"):
                raise Unreadable(_("%s is not an amount of water.") % quoted(text))
            return None
        number, unit = figure
        if _PLAIN.fullmatch(number) and not decimal_comma:  # This is quicker, and gives the same.
            whole, _point, part = number.partition(".")
            return int(whole + part.ljust(PLACES, "0")), unit
        return simplest(read_figure(number, decimal_comma) * FINE), unit

    return read


def _has_decimal_commas(entries: list[UsageEntry], looks_european: bool, decisions: Decisions) -> bool:
    """Where a file looks European, 104.200 and 104,200 could each be either number."""
    examples = {}  # One of each shape is enough.
    for entry in entries:
        for text in (entry.value, entry.before):
            if "." in text or "," in text:
                examples[text.translate(_ONE_DIGIT)] = text
    marked = [figure[0] for figure in map(split_figure, examples.values()) if figure]
    fits_either_mark = looks_european and marked and all(map(_EITHER_MARK.fullmatch, marked))
    if not fits_either_mark and not decisions.given("decimal_mark"):
        return has_decimal_commas(marked, "")
    example = marked[0] if marked else ""
    question = _("%s could mean more than one number. How does the file write its figures?")
    choices = [("point", "1,234.5"), ("comma", "1.234,5")]
    return decisions.settle("decimal_mark", choices, "", question % quoted(example)) == "comma"


def read_points(
    entries: list[UsageEntry], times_of: _Times, figure_in: _Figure, has_before: bool, decisions: Decisions
) -> list[Point]:
    """Empties `entries` as it goes, so that a long file is never in memory twice."""

    @lru_cache(maxsize=4096)
    def with_units(tags: Tags, own: str, beside: str) -> Tags:
        multiplier, _unit = figure_in(tags.multiplier) or (0, "")
        return tags._replace(units=(own, beside), times=divide(multiplier, FINE) if multiplier else 1)

    def read(entry: UsageEntry) -> Point | None:
        start, end = times_of(entry)
        figure = figure_in(entry.value)
        before = figure_in(entry.before) if has_before else (0, "")
        if figure is None or before is None:
            return None
        value, own_unit = figure
        previous, _unit = before
        tags = with_units(entry.tags, own_unit, entry.unit)
        if previous:
            if value < previous:
                tags = tags._replace(if_rolled_over=rollover(previous, value))
            value -= previous
        return Point(start, value, entry.row, end, tags)

    points, empty = [], []
    entries.reverse()
    while entries:
        entry = entries.pop()
        try:
            point = read(entry)
        except Unreadable as error:
            raise at_row(entry.row, entry.tags.sheet, error) from None
        if point:
            points.append(point)
        else:
            empty.append(entry)
    note_entries(_("Rows with no figure, or a negative one, were left out: %s."), empty, decisions)
    return points
