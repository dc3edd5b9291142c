"""What was decided about a file, what is left to ask, and what the resident should know."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import DAY, Interval
from tariffs.engine.errors import Problem, Unreadable
from tariffs.engine.reading import fold
from tariffs.engine.units import volume_text
from tariffs.engine.words import gettext_noop, listed, long_date, quoted

from ..tables.first_rows import FirstRows

MEGABYTES = 25
MOST_ROWS = 250_000  # 28 years of hourly rows, or 7 of a row every 15 minutes
MOST_METERS = 100
MOST_YEARS = 50
# A home has not used more than this at once, with a pool to fill, and this much more each day.
MOST_AT_ONCE, MOST_A_DAY = 25_000, 4_000  # gallons
_LEAST_A_DAY = 3
_TIMES_THE_REST = 10
# In order: an answer can change what the later ones should be.
_LABELS = {
    "sheet": gettext_noop("Sheet"),
    "time_column": gettext_noop("Dates are in the column"),
    "value_column": gettext_noop("Water is in the column"),
    "meter_id": gettext_noop("Meter"),
    "short_years": gettext_noop("The number after each month is its year"),
    "decimal_mark": gettext_noop("Figures are written like"),
    "values": gettext_noop("The figures are"),
    "file_unit": gettext_noop("The file's unit"),
    "time_zone": gettext_noop("Your time zone"),
    "repeated_rows": gettext_noop("Of rows for one time, count"),
    "negative_rows": gettext_noop("Rows with usage below zero"),
    "stray_readings": gettext_noop("Readings that are out of line"),
    "falls": gettext_noop("Where the meter's reading goes down"),
    "undated_rows": gettext_noop("Rows with no date"),
    "high_usage": gettext_noop("This much water is right"),
}
OPTIONS = tuple(_LABELS)
# These are asked only about certain rows, so an answer does not carry over to another meter's.
ABOUT_ROWS = ("negative_rows", "stray_readings", "falls", "undated_rows")
_MOST_SHOWN = 5
ZONES = (
    "America/New_York", "America/Chicago", "America/Denver", "America/Phoenix", "America/Los_Angeles",
    "America/Anchorage", "Pacific/Honolulu", "America/Puerto_Rico", "UTC",
)  # fmt: skip

Choices = list[tuple[str, str]]


class Setting(NamedTuple):
    key: str
    label: str
    value: str  # blank where the file leaves it open
    choices: Choices


class PossibleAnswer(NamedTuple):
    """One way to read some rows, and the water that the whole file then comes to."""

    value: str
    label: str
    total: str


class UsageFile(NamedTuple):
    settings: list[Setting]
    problems: list[Problem]
    intervals: list[Interval]  # empty while there are problems
    notes: list[str]
    first_rows: FirstRows | None = None


@cache
def _zone_names() -> dict[str, str]:
    return {fold(name): name for name in available_timezones()}


def first_few(items: Sequence[Any], describe: Callable[[Any], str] = str) -> str:
    """A list for a sentence, which counts the items that it has no room for."""
    texts = [describe(item) for item in items[:_MOST_SHOWN]]
    shown = "; ".join(texts) if any("," in text for text in texts) else listed(texts)
    if len(items) <= _MOST_SHOWN:
        return shown
    return _("%(rows)s and %(count)s more") % {"rows": shown, "count": f"{len(items) - _MOST_SHOWN:,}"}


class Decisions:
    """Every step of reading a file records here what it chose, what it must ask, and what it left out."""

    def __init__(self, options: Mapping[str, str], site_zone: str) -> None:
        self.options = options
        self.site_zone = site_zone
        self.settings: dict[str, Setting] = {}
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.first_rows: FirstRows | None = None

    def given(self, key: str) -> str:
        return self.options.get(key, "").strip()

    def answer(self, key: str) -> str:
        """What an option was settled as. Blank if it is open, or never came up."""
        return self.settings[key].value if key in self.settings else ""

    def settle(self, key: str, choices: Choices, guess: str, question: str, given: str | None = None) -> str:
        """The resident's choice, or else the guess. With neither, the question is asked."""
        if given is None:
            given = self.given(key)
        values = [value for value, _label in choices]
        if not given:
            value = guess
        elif given in values:
            value = given
        else:
            value = next((each for each in values if fold(each) == fold(given)), "")
            known = {"typed": quoted(given), "known": listed(values)}
            question = _("%(typed)s is not one of the choices: %(known)s.") % known
        self.settings[key] = Setting(key, _(_LABELS[key]), value, choices)
        if not value:
            self.problems.append(Problem(key, question))
        return value

    def ask(self, key: str, question: str, answers: list[PossibleAnswer]) -> str:
        """Settles an option without a guess. The API shows only the question, so that names each answer."""
        choices = [(possible.value, f"{possible.label}: {possible.total}") for possible in answers]
        sentences = [question]
        for possible in answers:
            sentences.append(_("%(label)s (“%(value)s”): %(total)s in all.") % possible._asdict())
        return self.settle(key, choices, "", " ".join(sentences))

    def ask_after_all(self, key: str, question: str) -> None:
        """Takes back a guess that later evidence tells against."""
        if not self.given(key) and self.settings[key].value:
            self.settle(key, self.settings[key].choices, "", question)

    def zone(self, guess: str = "") -> ZoneInfo:
        named = _zone_names().get(fold(self.given("time_zone")), "")
        names = dict.fromkeys(filter(None, (*ZONES, self.site_zone, named)))
        choices = [(name, name.replace("_", " ")) for name in names]
        chosen = self.settle("time_zone", choices, guess or self.site_zone, "")
        return ZoneInfo(chosen or self.site_zone)

    def note_rows(self, text: str, rows: Iterable[int], sheet: str = "") -> None:
        """`text` has a place for the first few row numbers."""
        numbers = sorted(set(rows))
        if numbers:
            note = text % first_few(numbers)
            self.notes.append(f"{sheet}: {note}" if sheet else note)

    def _check_amounts(self, intervals: list[Interval]) -> None:
        """A wrong column or unit seldom gives an amount that a home could use."""

        def days_in(interval: Interval) -> float:
            return max((interval.end - interval.start) / DAY, 31 * interval.months)

        all_days = (intervals[-1].start - intervals[0].start) / DAY + days_in(intervals[-1])
        all_gallons = sum(float(interval.gallons) for interval in intervals)

        def excess(gallons: float, days: float) -> float:
            allowed_a_day: float = MOST_A_DAY
            if days < all_days:
                # One row is also held to the pace of the others, which shows up a digit left out.
                pace_of_the_rest = (all_gallons - gallons) / (all_days - days)
                allowed_a_day = min(MOST_A_DAY, _TIMES_THE_REST * pace_of_the_rest)
            return gallons - MOST_AT_ONCE - allowed_a_day * days

        amounts = [(all_gallons, all_days)]
        for interval in intervals:
            if interval.gallons > MOST_AT_ONCE:
                amounts.append((float(interval.gallons), days_in(interval)))
        gallons, days = max(amounts, key=lambda amount: excess(*amount))
        if excess(gallons, days) > 0 or self.given("high_usage"):
            question = _(
                "Read this way, the file comes to %s in a day, which is far more than a home uses. "
                "Check the column, the unit and what the figures are, or confirm the amount."
            ) % volume_text(round(gallons / max(days, 1)), "gal")
            self.settle("high_usage", [("yes", _("Yes"))], "", question)
        elif all_days > 27 and 0 < all_gallons < _LEAST_A_DAY * all_days:
            self.notes.append(_("That is very little water for a home. Check the file's unit."))

    def result(self, intervals: list[Interval]) -> UsageFile:
        if not self.problems:
            first, last = intervals[0].start, intervals[-1].end
            if last.year - first.year > MOST_YEARS:
                raise Unreadable(
                    _("The dates run from %(first)s to %(last)s. The limit is %(years)d years.")
                    % {"first": long_date(first), "last": long_date(last), "years": MOST_YEARS}
                )
            self._check_amounts(intervals)
        settings = [self.settings[key] for key in OPTIONS if key in self.settings]
        problems, notes = list(dict.fromkeys(self.problems)), list(dict.fromkeys(self.notes))
        return UsageFile(settings, problems, [] if problems else intervals, notes, self.first_rows)


def too_many_rows() -> Unreadable:
    return Unreadable(_("The file has too many rows. The limit is %s.") % f"{MOST_ROWS:,}")


def too_many_meters() -> Unreadable:
    return Unreadable(_("The file holds too many meters. The limit is %d.") % MOST_METERS)
