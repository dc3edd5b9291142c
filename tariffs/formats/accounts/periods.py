"""Finds rows that cover another period than the rates do, such as quarters under monthly rates.

Each row is priced as one bill, so such a row gets the wrong fixed charges and the wrong tiers. This is
checked whether or not the rates use dates. The first of these that a sheet has tells how long its rows are:

1. a column of days, of months, or of words such as "Quarterly";
2. a start and an end, in two columns or in one;
3. a heading such as "Annual usage";
4. the time between one account's bills.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter, sub
from statistics import median_low

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import DAYS
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.tariff import DATES
from tariffs.engine.units import PERIODS, Period
from tariffs.engine.words import listed, quoted
from tariffs.formats.labels import read_label, words_of
from tariffs.formats.tables import Row
from tariffs.formats.tables.evidence import mostly
from tariffs.formats.usage.stamps import DAY_FIRST, date_order, end_of_range, is_written_date, month_in
from tariffs.formats.vocabulary import Idea

from .cells import cell_at, read_day, rough_number, typed
from .evidence import DATE_TERMS, USAGE, which_date
from .headings import Headings, squash
from .layout import Layout
from .row_numbers import RowNumbers

_PERIOD_TERMS = DATE_TERMS | read_label("cycle quarter qtr year").terms
_LENGTH_TERMS = (
    read_label("days months length duration count elapsed between covered frequency freq").terms
    | read_label("billed period number no num nbr total usage read water cycle svc serv").terms
)
# In the order in which they are tried, since "bi monthly" ends with "monthly".
_PERIOD_WORDS = {
    "two-months": re.compile(r"\bbi ?monthly\b"),
    "half-year": re.compile(r"\b(semi ?annual(ly)?|half ?yearly)\b"),
    "month": re.compile(r"\b(monthly|per month)\b"),
    "quarter": re.compile(r"\b(quarterly|qtrly|per quarter)\b"),
    "year": re.compile(r"\b(annual(ly)?|yearly|per year)\b"),
}
_TIMES_OFF = 1.5  # a row is of another period if it is this many times too long, or too short
_LONGEST_ROW = 9999  # days
_ACCOUNTS_NAMED = 5
_MOST_DATES = 24  # kept for each account


@dataclass
class PeriodsSeen:
    """What the rows showed of their lengths."""

    measured: int = 0  # rows whose length is known
    too_short: RowNumbers = field(default_factory=RowNumbers)
    too_long: RowNumbers = field(default_factory=RowNumbers)
    odd_lengths: Counter[int] = field(default_factory=Counter)  # how many of those rows have each length
    dates: dict[str, set[str]] = field(default_factory=dict)  # of the first accounts' bills, as written

    def merge(self, later: "PeriodsSeen") -> None:
        self.measured += later.measured
        self.too_short.merge(later.too_short)
        self.too_long.merge(later.too_long)
        self.odd_lengths.update(later.odd_lengths)
        for account, dates in later.dates.items():
            known = self.dates.setdefault(account, set())
            if len(known) < _MOST_DATES:
                known.update(dates)


class PeriodCheck:
    def __init__(self, layout: Layout, headings: Headings, period: Period) -> None:
        self._layout = layout
        self._period = period
        self._dates = _date_places(layout)
        cells = []
        for place in self._dates.values():
            cells += layout.cells(place)
        self._day_first = date_order(cells)[0] == DAY_FIRST
        self._length_column = _length_column(layout, headings)
        self._has_ranges = "date" in self._dates and mostly(
            map(end_of_range, layout.cells(self._dates["date"]))
        )
        usage = layout.columns.get(USAGE)
        self._days_in_heading = _days_named(usage.heading) if usage else 0

        # Without lengths, the accounts in the first rows are followed through the whole file.
        self._date_place = min(self._dates.values(), default=None)
        self._account_place = _account_place(layout)
        self._followed = {self._account_of(row) for row in layout.sample} - {""}

    def _lengths(self, rows: list[Row]) -> list[int] | None:
        """Each row's days, or None if the sheet does not give them. A bad cell gives an impossible length."""
        if self._length_column:
            place, days_each = self._length_column
            return _read_column(rows, place, lambda cell: _days_stated(cell, days_each))
        if "start" in self._dates and "end" in self._dates:
            starts = _read_column(rows, self._dates["start"], self._day_number)
            ends = _read_column(rows, self._dates["end"], self._day_number)
            return list(map(sub, ends, starts))
        if self._has_ranges:
            return _read_column(rows, self._dates["date"], lambda cell: _days_in_range(cell, self._day_first))
        if self._days_in_heading:
            return [self._days_in_heading] * len(rows)
        return None

    def _day_number(self, cell: str) -> int:
        return _day_number(cell, self._day_first)

    def _account_of(self, row: Row) -> str:
        """With no column of accounts, all the rows may be one customer's."""
        return "" if self._account_place is None else cell_at(row, self._account_place)

    def look(self, numbers: Sequence[int], rows: list[Row]) -> PeriodsSeen:
        seen = PeriodsSeen()
        lengths = self._lengths(rows)
        if lengths is not None:
            self._count_odd_rows(numbers, lengths, seen)
        elif self._date_place is not None:
            dates = defaultdict(set)
            for row in self._rows_followed(rows):
                dates[self._account_of(row)].add(typed(row[self._date_place]))
            seen.dates = dict(dates)
        return seen

    def _count_odd_rows(self, numbers: Sequence[int], lengths: list[int], seen: PeriodsSeen) -> None:
        shortest, longest = self._usual_range()
        for days, count in Counter(lengths).items():
            if 0 < days <= _LONGEST_ROW:
                seen.measured += count
                if not shortest < days < longest:
                    seen.odd_lengths[days] = count
        if not seen.odd_lengths:
            return
        for number, days in zip(numbers, lengths, strict=True):
            if days in seen.odd_lengths:
                odd_rows = seen.too_short if days <= shortest else seen.too_long
                odd_rows.add(number)

    def _rows_followed(self, rows: list[Row]) -> list[Row]:
        place, followed = self._account_place, self._followed
        if place is None:
            return rows
        return [row for row in rows if row[place].strip() in followed]

    def warnings(self, seen: PeriodsSeen) -> Iterator[str]:
        if _are_many(seen.odd_lengths, among=seen.measured):
            yield from self._about_odd_rows(seen)
        yield from self._about_odd_accounts(seen)

    def notes(self, seen: PeriodsSeen) -> Iterator[str]:
        """Any year has a few first and final bills of odd lengths. They are named, but are no warning."""
        if not _are_many(seen.odd_lengths, among=seen.measured):
            yield from self._about_odd_rows(seen)

    def _usual_range(self) -> tuple[float, float]:
        days = float(self._period.days)
        return days / _TIMES_OFF, days * _TIMES_OFF

    def _about_odd_rows(self, seen: PeriodsSeen) -> Iterator[str]:
        usual = self._period.whole_days
        short = Counter({days: rows for days, rows in seen.odd_lengths.items() if days < usual})
        long = seen.odd_lengths - short
        message = _(
            "These rows cover about %(days)d days each, but these rates are for a bill %(each)s: %(rows)s. "
            "Each row was priced as one bill."
        )
        for rows, lengths in ((seen.too_short, short), (seen.too_long, long)):
            if rows.count:
                yield message % {"days": _middle(lengths), "each": _(self._period.each), "rows": rows}

    def _about_odd_accounts(self, seen: PeriodsSeen) -> Iterator[str]:
        shortest, longest = self._usual_range()
        odd = {}  # the days between bills, by account
        for account, dates in seen.dates.items():
            days = self._days_between_bills(dates)
            if days and not shortest < days < longest:
                odd[account] = days
        lengths = Counter(odd.values())
        if not odd or not _are_many(lengths, among=len(seen.dates)):
            return
        message = _(
            "Going by their dates, an account's rows cover about %(days)d days each, but these rates are "
            "for a bill %(each)s. Each row was priced as one bill."
        ) % {"days": _middle(lengths), "each": _(self._period.each)}
        if self._account_place is not None:
            message += " " + _("See, for example: %s.") % listed(map(quoted, list(odd)[:_ACCOUNTS_NAMED]))
        yield message

    def _days_between_bills(self, cells: set[str]) -> int:
        """The usual time from one of an account's bills to its next, or 0 if its dates do not show that."""
        days = {_day_or_month(cell, self._day_first) for cell in cells}
        in_order = sorted(day for day in days if day)
        gaps = [(later - earlier).days for earlier, later in pairwise(in_order)]
        if not gaps:
            return 0
        usual = median_low(gaps)
        if len(gaps) == 1 and usual > PERIODS["quarter"].whole_days * _TIMES_OFF:
            return 0  # a winter bill and a summer bill may have been picked out, with others between them
        if self._layout.account is None and not _is_billing_period(usual):
            return 0  # no column is headed as the accounts, so these may be a whole route's dates
        if self._account_place is None:
            has_a_date_for_each_row = len(in_order) >= min(len(self._layout.sample), _MOST_DATES)
            if len(gaps) < 2 or not has_a_date_for_each_row:
                return 0  # the rows are many customers'
        return usual


def _are_many(odd_lengths: Counter[int], among: int) -> bool:
    """Whether half are of odd lengths, or one in twenty is of another billing period."""
    of_another_period = sum(count for days, count in odd_lengths.items() if _is_billing_period(days))
    return 2 * odd_lengths.total() >= among or 20 * of_another_period >= among


def _is_billing_period(days: int) -> bool:
    """Whether it is within a fifth of a month, a quarter or the like."""
    return any(abs(days - period.whole_days) <= period.whole_days / 5 for period in PERIODS.values())


def _middle(lengths: Counter[int]) -> int:
    """The median length."""
    rows_to_pass = lengths.total() / 2
    for days in sorted(lengths):
        rows_to_pass -= lengths[days]
        if rows_to_pass <= 0:
            return days
    return 0


def _date_places(layout: Layout) -> dict[str, int]:
    """Where the "start", the "end" and the "date" are, whether or not the rates use them."""
    places = {key: column.place for key, column in layout.columns.items() if key in DATES}
    for place, heading in layout.spare_columns().items():
        if layout.corrected.get(place) in DATES:
            places[layout.corrected[place]] = place
        elif _holds_dates(heading, layout.cells(place)):
            places.setdefault(which_date(heading), place)

    # Beside "Previous read date", a plain "Read date" is the end.
    if "start" in places and "end" not in places:
        start_terms = read_label(layout.header[places["start"]]).terms
        for place, heading in enumerate(layout.header):
            label = read_label(heading)
            if label.has(Idea.READING, Idea.BILL) and label.terms == start_terms - {Idea.START}:
                places["end"] = place
    return places


def _holds_dates(heading: str, cells: list[str]) -> bool:
    label = read_label(heading)
    if not label.words or not label.terms <= _PERIOD_TERMS or label.has(Idea.ACCOUNT):
        return False
    if mostly(map(is_written_date, cells)):
        return True
    # Cells such as 202407, 45488 or "May" are dates only under a heading that says so.
    if not label.is_about_time or "months" in squash(heading):
        return False
    if not label.has(Idea.MONTH) and mostly(len(cell) <= 2 for cell in cells):
        return False  # the numbers of billing cycles or of quarters
    return mostly(_day_or_month(cell, False) for cell in cells)


def _length_column(layout: Layout, headings: Headings) -> tuple[int, float] | None:
    """The place of a column that says how long each row is, and the days in each of what it counts."""
    for key, column in layout.columns.items():
        if key in headings.questions and headings.questions[key].kind == DAYS and layout.cells(column.place):
            return column.place, 1
    for place, heading in layout.spare_columns().items():
        label, name = read_label(heading), squash(heading)
        if not layout.cells(place):
            continue
        if name == "dos":  # days of service
            return place, 1
        if not label.words or not label.terms <= _LENGTH_TERMS or label.is_measured:
            continue
        # In the singular, "Bill day" is a day of the month and "Bill month" is a date.
        if "days" in name or "daycount" in name:
            return place, 1
        if "months" in name:
            return place, float(PERIODS["month"].days)
        if mostly(map(_days_named, layout.cells(place))):
            return place, 0
    return None


def _account_place(layout: Layout) -> int | None:
    """The column that is headed as the accounts, or else a first column that is not about time."""
    if layout.account is not None:
        return layout.account
    if layout.key_at(0) or read_label(layout.header[0]).is_about_time or 0 in _date_places(layout).values():
        return None
    return 0


def _read_column(rows: list[Row], place: int, read: Callable[[str], int]) -> list[int]:
    """Reads each different cell only once, for speed."""
    cells = list(map(itemgetter(place), rows))
    values = {cell: read(cell[:LONGEST_VALUE]) for cell in set(cells)}
    return list(map(values.__getitem__, cells))


@lru_cache(maxsize=2048)
def _day_number(cell: str, day_first: bool) -> int:
    """Counted from the year 1. Zero if the cell is not a day."""
    try:
        return read_day(typed(cell), or_month=False, day_first=day_first).toordinal()
    except Unreadable:
        return 0


@lru_cache(maxsize=2048)
def _days_in_range(cell: str, day_first: bool) -> int:
    """For a cell such as "1/1/2024 - 2/1/2024", which reads as its start."""
    return _day_number(end_of_range(typed(cell)), day_first) - _day_number(cell, day_first)


def _days_stated(cell: str, days_each: float) -> int:
    """The days in a cell such as "91", "91 days" or "Quarterly"."""
    count = rough_number(typed(cell).partition(" ")[0])
    if 0 < count <= _LONGEST_ROW:
        return round(count * days_each)
    return _days_named(cell)


def _days_named(text: str) -> int:
    """The days in the period that a word such as "Quarterly" names, or 0."""
    words = words_of(text)
    for key, pattern in _PERIOD_WORDS.items():
        if pattern.search(words):
            return PERIODS[key].whole_days
    return 0


def _day_or_month(cell: str, day_first: bool) -> date | None:
    """A month with no year is put in an arbitrary one, since only the gaps matter."""
    month = month_in(cell)
    if month:
        return date(2001, month, 15)
    try:
        return read_day(cell, day_first=day_first)
    except Unreadable:
        return None
