"""Warnings about a sheet's first rows: whatever suggests that it was not read as it was meant.

The warnings that need every row are in `rows`, `multipliers` and `periods`.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from statistics import median_high

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_volume
from tariffs.engine.tariff import DATES, Schedule
from tariffs.engine.units import volume_text
from tariffs.engine.words import quoted
from tariffs.formats.labels import FileUnit, read_label
from tariffs.formats.tables import Row

from .cells import cell_at, filled_cells, is_choice
from .evidence import USAGE
from .headings import Headings
from .layout import AnswerColumn, Layout

_POINT_FOR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_ROWS_FOR_A_MEDIAN = 5
_TIMES_OFF = 50  # usage so many times above or below a home's is unlikely


def first_rows_warnings(
    layout: Layout, headings: Headings, schedule: Schedule, plain_unit: str, unanswered: Sequence[str]
) -> Iterator[str]:
    """`unanswered` are the questions that some bill asked, and that no column answers."""
    yield from layout.warnings
    yield from _columns_taken_on_evidence(layout)
    yield from unused_columns(layout, headings, unanswered)
    yield from points_for_thousands(layout.columns, headings, layout.sample, plain_unit)
    yield from _unlikely_usage(layout, schedule, plain_unit)
    yield from _billed_twice(layout)
    yield from _blank_choices(layout, headings)


def _columns_taken_on_evidence(layout: Layout) -> Iterator[str]:
    for key, column in layout.columns.items():
        if column.place in layout.inferred:
            message = _("The column %(heading)s was taken for %(key)s, going by its heading and its cells.")
            yield message % {"heading": quoted(column.heading), "key": key}


def unused_columns(layout: Layout, headings: Headings, unanswered: Sequence[str]) -> Iterator[str]:
    """Names each column that was passed through, though it looks like an answer that is missing."""
    missing = list(unanswered)
    if "unit" not in layout.columns:
        missing.append("unit")
    if "date" in headings.keys and not any(key in DATES for key in layout.columns):
        missing.append("date")
    for place, heading in layout.spare_columns().items():
        if not heading or place in layout.corrected:
            continue
        cells = set(layout.cells(place))
        keys = [key for key in missing if headings.resembles(key, heading, cells)]
        if keys:
            message = _("The column %(heading)s was not used. If it holds an answer, rename it to %(keys)s.")
            yield message % {"heading": quoted(heading), "keys": _(" or ").join(keys)}


def points_for_thousands(
    columns: Mapping[str, AnswerColumn], headings: Headings, sample: list[Row], plain_unit: str
) -> Iterator[str]:
    """Nobody meters to a thousandth of a gallon, but much of the world writes twelve thousand as 12.000."""
    if "unit" in columns:
        return
    for key, column in columns.items():
        is_small_unit = (column.unit or plain_unit) in ("gal", "cf")
        if not headings.is_volume(key) or not is_small_unit:
            continue
        cells = [cell for cell in filled_cells(sample, column.place) if _POINT_FOR_THOUSANDS.fullmatch(cell)]
        if cells:
            message = _(
                "Under %(heading)s, the point in %(cell)s was read as a decimal point, not as thousands."
            )
            yield message % {"heading": quoted(column.heading), "cell": quoted(min(cells))}


def _unlikely_usage(layout: Layout, schedule: Schedule, plain_unit: str) -> Iterator[str]:
    """CCF read as gallons, or meter readings read as usage, would give bills that look like any others."""
    column = layout.columns.get(USAGE)
    if column is None or "unit" in layout.columns:
        return
    unit = column.measure or FileUnit(1, plain_unit)
    volumes = []
    for cell in layout.cells(column.place):
        with suppress(Unreadable):
            volume = unit.times * read_volume(cell, unit.key, schedule.unit)
            if volume:
                volumes.append(volume)
    typical = schedule.typical_usage
    if len(volumes) < _ROWS_FOR_A_MEDIAN or not typical:
        return
    middle = median_high(volumes)
    if middle * _TIMES_OFF < typical or middle > typical * _TIMES_OFF:
        message = _(
            "The first rows under %(heading)s are about %(middle)s a bill, but a typical home uses "
            "%(typical)s. Check the column and its unit."
        )
        yield message % {
            "heading": quoted(column.heading),
            "middle": volume_text(middle, schedule.unit),
            "typical": volume_text(typical, schedule.unit),
        }


def _billed_twice(layout: Layout) -> Iterator[str]:
    """A row for each service, meter or correction would give one account several whole bills."""
    if layout.account is None or USAGE not in layout.columns:
        return
    date_places = [place for place, heading in enumerate(layout.header) if read_label(heading).is_about_time]
    date_places += [column.place for key, column in layout.columns.items() if key in DATES]
    # A bill is known by its account and its dates or, with no dates, by its account and its usage.
    places = [layout.account, *(date_places or [layout.columns[USAGE].place])]
    rows_by_bill: Counter[tuple[str, ...]] = Counter()
    for row in layout.sample:
        if len(row) > max(places) and row[layout.account].strip() and not layout.other_service(row):
            rows_by_bill[tuple(row[place] for place in places)] += 1
    repeated_accounts = [bill[0] for bill, rows in rows_by_bill.items() if rows > 1]
    if not repeated_accounts:
        return
    # With no dates, two of an account's bills can have the same usage by chance, so most must repeat.
    if date_places or 2 * len(repeated_accounts) > len(rows_by_bill):
        message = _(
            "The account %s seems to have more than one row for the same bill. Each row was priced as a "
            "whole bill, so remove any that are for sewer, another meter or a bill that was canceled."
        )
        yield message % quoted(repeated_accounts[0])


def _blank_choices(layout: Layout, headings: Headings) -> Iterator[str]:
    """Where the default is also written out, a blank may well mean "as above"."""
    usage = layout.columns.get(USAGE)
    if usage is None:
        return
    rows = [row for row in layout.sample if cell_at(row, usage.place)]
    for key, column in layout.columns.items():
        question = headings.questions.get(key)
        if question is None or not question.is_choice or not question.default:
            continue
        cells = {cell_at(row, column.place) for row in rows}
        choices = {question.find(cell) for cell in cells if is_choice(question, cell)}
        if "" in cells and question.default in choices and len(choices) > 1:
            message = _(
                "Blank cells under %(heading)s were taken as %(default)s. "
                "If they mean “as above”, fill them in."
            )
            yield message % {
                "heading": quoted(column.heading),
                "default": quoted(question.labels[question.default]),
            }
