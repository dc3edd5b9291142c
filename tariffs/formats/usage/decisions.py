"""What was decided about a file, what is left to ask, and what the resident should know."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple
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
    "decimal_mark": gettext_noop("Figures are written like"),
    "values": gettext_noop("The figures are"),
    "file_unit": gettext_noop("The file's unit"),
    "time_zone": gettext_noop("Your time zone"),
    "repeated_rows": gettext_noop("Of rows for one time, count"),
    "high_usage": gettext_noop("This much water is right"),
}
OPTIONS = tuple(_LABELS)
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


class UsageFile(NamedTuple):
    settings: list[Setting]
    problems: list[Problem]
    intervals: list[Interval]  # empty while there are problems
    notes: list[str]
    first_rows: FirstRows | None = None


@cache
def _zone_names() -> dict[str, str]:
    return {fold(name): name for name in available_timezones()}


class Decisions:
    def __init__(self, options: Mapping[str, str], site_zone: str) -> None:
        self.options, self.site_zone = options, site_zone
        self.settings: dict[str, Setting] = {}
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.first_rows: FirstRows | None = None

    def given(self, key: str) -> str:
        return self.options.get(key, "").strip()

    def settle(self, key: str, choices: Choices, guess: str, question: str, given: str | None = None) -> str:
        """The resident's choice, or else the guess. With neither, the question is asked."""
        given = self.given(key) if given is None else given
        values = [value for value, _label in choices]
        value = guess
        if given:
            value = given if given in values else next((v for v in values if fold(v) == fold(given)), "")
            known = {"typed": quoted(given), "known": listed(values)}
            question = _("%(typed)s is not one of the choices: %(known)s.") % known
        self.settings[key] = Setting(key, _(_LABELS[key]), value, choices)
        if not value:
            self.problems.append(Problem(key, question))
        return value

    def doubt(self, key: str, question: str) -> None:
        """Takes back a guess that later evidence tells against."""
        if not self.given(key) and self.settings[key].value:
            self.settle(key, self.settings[key].choices, "", question)

    def zone(self, guess: str = "") -> ZoneInfo:
        named = _zone_names().get(fold(self.given("time_zone")), "")
        names = dict.fromkeys(filter(None, (*ZONES, self.site_zone, named)))
        choices = [(name, name.replace("_", " ")) for name in names]
        return ZoneInfo(self.settle("time_zone", choices, guess or self.site_zone, "") or self.site_zone)

    def note_rows(self, text: str, rows: Iterable[int], sheet: str = "") -> None:
        """`text` has a place for the first few row numbers."""
        if rows := sorted(set(rows)):
            shown = listed(map(str, rows[:5]))
            more = _("%(rows)s and %(count)s more") % {"rows": shown, "count": f"{len(rows) - 5:,}"}
            note = text % (more if len(rows) > 5 else shown)
            self.notes.append(f"{sheet}: {note}" if sheet else note)

    def _check_amounts(self, intervals: list[Interval]) -> None:
        """A wrong column or unit seldom gives an amount that a home could use."""

        def days(each: Interval) -> float:
            return max((each.end - each.start) / DAY, 31 * each.months)

        first, last = intervals[0], intervals[-1]
        length = (last.start - first.start) / DAY + days(last)
        whole = sum(float(each.gallons) for each in intervals)

        def excess(gallons: float, span: float) -> float:
            """One row is also held to the pace of the others, which shows up a digit left out."""
            others = _TIMES_THE_REST * (whole - gallons) / (length - span) if span < length else MOST_A_DAY
            return gallons - MOST_AT_ONCE - min(MOST_A_DAY, others) * span

        amounts = [(float(each.gallons), days(each)) for each in intervals if each.gallons > MOST_AT_ONCE]
        gallons, span = max([(whole, length), *amounts], key=lambda amount: excess(*amount))
        if excess(gallons, span) > 0 or self.given("high_usage"):
            question = _(
                "Read this way, the file comes to %s in a day, which is far more than a home uses. "
                "Check the column, the unit and what the figures are, or confirm the amount."
            ) % volume_text(round(gallons / max(span, 1)), "gal")
            self.settle("high_usage", [("yes", _("Yes"))], "", question)
        elif length > 27 and 0 < whole < _LEAST_A_DAY * length:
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
