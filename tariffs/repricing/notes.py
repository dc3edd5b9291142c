"""What to tell whoever reads the figures: what was left out, the warnings, and what the bills assume."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from tariffs.engine.questions import DAYS
from tariffs.engine.tariff import DATES
from tariffs.engine.units import UNITS
from tariffs.engine.words import listed, long_date, quoted
from tariffs.formats.accounts.headings import Headings, squash
from tariffs.formats.accounts.layout import AnswerColumn, Layout
from tariffs.formats.accounts.rows import RowChecks, RowsSeen
from tariffs.formats.accounts.survey import Survey
from tariffs.formats.accounts.warnings import first_rows_warnings

from .job import PricedBatch, checks_for
from .rates import Rates


@dataclass
class _PricedSheet:
    """What all the batches of one sheet have met."""

    layout: Layout
    checks: RowChecks
    seen: RowsSeen = field(default_factory=RowsSeen)
    asked: set[str] = field(default_factory=set)
    remarks: dict[str, None] = field(default_factory=dict)


class FileNotes:
    """Gathers what the batches met, and words it for the whole file."""

    def __init__(self, survey: Survey, sides: Sequence[Rates]) -> None:
        self._layouts = survey.layouts
        self._headings = survey.headings
        self._sides = sides
        self._unit = survey.corrections.unit or sides[0].schedule.unit
        self._sheets: dict[int, _PricedSheet] = {}
        for place, layout in enumerate(survey.layouts):
            if not layout.left_out:
                self._sheets[place] = _PricedSheet(layout, checks_for(layout, sides, self._unit))

    def add(self, batch: PricedBatch) -> None:
        """Also names the sheet in the batch's errors, where a row's number is not enough."""
        sheet = self._sheets[batch.sheet]
        sheet.seen.merge(batch.seen)
        sheet.asked |= batch.asked
        sheet.remarks |= dict.fromkeys(batch.remarks)
        errors = batch.tally.first_errors
        batch.tally.first_errors = [(number, self._on_sheet(sheet, message)) for number, message in errors]

    def left_out(self) -> list[str]:
        found = []
        for layout in self._layouts:
            if layout.left_out:
                message = _("The sheet %(sheet)s was left out. %(reason)s")
                found.append(message % {"sheet": quoted(layout.sheet), "reason": layout.left_out})
        for sheet in self._sheets.values():
            if sheet.seen.totals.count:
                message = _("These rows are totals, and were left out: %s.") % sheet.seen.totals
                found.append(self._on_sheet(sheet, message))
        return found

    def warnings_about_bills(self) -> list[str]:
        found = []
        for sheet in self._sheets.values():
            for message in sheet.checks.warnings_about_bills(sheet.seen):
                found.append(self._on_sheet(sheet, message))
        return found

    def warnings(self) -> list[str]:
        """All of them, starting with those about the bills."""
        found = self.warnings_about_bills()
        schedule = self._sides[0].schedule
        for sheet in self._sheets.values():
            unanswered = unanswered_questions(self._headings, sheet.asked, sheet.layout.columns)
            found += first_rows_warnings(sheet.layout, self._headings, schedule, self._unit, unanswered)
            found += [self._on_sheet(sheet, message) for message in sheet.seen.warnings_about_totals()]
        return list(dict.fromkeys(found))

    def notes(self) -> list[str]:
        found: list[str] = []
        for sheet in self._sheets.values():
            found += assumed(self._sides, self._headings, sheet.layout, self._unit, sheet.asked)
            found += sheet.remarks
            found += [self._on_sheet(sheet, note) for note in sheet.checks.periods.notes(sheet.seen.periods)]
        return list(dict.fromkeys(found))

    def _on_sheet(self, sheet: _PricedSheet, message: str) -> str:
        if len(self._sheets) == 1:
            return message
        return _("Sheet %(sheet)s: %(message)s") % {"sheet": quoted(sheet.layout.sheet), "message": message}


def unanswered_questions(
    headings: Headings, asked: Collection[str], columns: Mapping[str, AnswerColumn]
) -> list[str]:
    """The questions that some bill asked, and that no column answers."""
    return [key for key in headings.questions if key in asked and key not in columns]


def assumed(
    sides: Sequence[Rates], headings: Headings, layout: Layout, plain_unit: str, asked: Collection[str]
) -> Iterator[str]:
    """What one sheet's bills assume: about its missing answers, its units, its dates and the rates."""
    yield from _about_missing_answers(sides, headings, layout, asked)
    yield from _about_units(headings, layout, plain_unit)
    yield from _about_dates(sides, layout)
    for side in sides:
        if side.utility.is_overdue(side.schedule, side.day):
            message = _(
                "The rates of %s are the latest that we have for the date chosen. Newer rates may exist."
            )
            yield message % long_date(side.schedule.effective_from)


def _about_missing_answers(
    sides: Sequence[Rates], headings: Headings, layout: Layout, asked: Collection[str]
) -> Iterator[str]:
    """A question with no column is answered by the calendar, by a posting, or else by its default."""
    questions = headings.questions
    unanswered = unanswered_questions(headings, asked, layout.columns)

    defaulted = []
    for key in unanswered:
        is_posted = any(key in side.posted for side in sides)
        if not is_posted and not questions[key].follows_calendar:
            defaulted.append(key)
    if defaulted:
        yield _("With no column, these took their default or no answer: %s.") % listed(defaulted)

    if "start" not in layout.columns and any(questions[key].kind == DAYS for key in unanswered):
        yield _("With no start and end dates or column of days, every bill is of the usual length.")

    for side in sides:
        for key in unanswered:
            if key in side.posted:
                message = _("Every bill takes “%(label)s” as it was posted for %(day)s: %(answer)s.")
                yield message % {
                    "label": questions[key].label,
                    "day": long_date(side.day),
                    "answer": questions[key].short(side.posted[key]),
                }


def _about_units(headings: Headings, layout: Layout, plain_unit: str) -> Iterator[str]:
    if "unit" in layout.columns:
        return
    without_a_unit = []
    for key, column in layout.columns.items():
        if headings.is_volume(key) and not column.unit:
            without_a_unit.append(quoted(column.heading))
    if without_a_unit:
        message = _("Plain numbers under %(columns)s were read as %(unit)s.")
        yield message % {"columns": listed(without_a_unit), "unit": _(UNITS[plain_unit].plural)}


def _about_dates(sides: Sequence[Rates], layout: Layout) -> Iterator[str]:
    if any(key in DATES for key in layout.columns):
        yield _(
            "The rows' own dates set the season and the length of each bill. They do not choose the rates."
        )
    elif any(side.is_seasonal for side in sides):
        yield _("With no date column, every bill is for the time of year of the date chosen for its rates.")
    elif any(squash(heading) in DATES for heading in layout.header):
        yield _("The rows' own dates were not used. They do not choose the rates.")
