"""What to tell whoever reads the figures."""

import re
from collections.abc import Iterator

from django.utils.translation import gettext as _

from tariffs.engine.tariff import DATES
from tariffs.engine.units import UNITS
from tariffs.engine.words import listed, long_date, quoted
from tariffs.formats.tables import Row

from .columns import Column, Headings, squash
from .outcomes import Pricer

_POINTED = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def _cells(sample: list[Row], place: int) -> set[str]:
    return {cell for row in sample if place < len(row) and (cell := row[place].strip())}


def _volumes(pricer: Pricer, headings: Headings) -> list[Column]:
    volumes = {key for key, question in headings.questions.items() if question.kind == "volume"}
    return [column for key, column in pricer.columns.items() if key in volumes]


def _unanswered(pricer: Pricer, headings: Headings) -> list[str]:
    """The questions that some bill asked, and that no column answers."""
    asked = {key for biller in pricer.billers for key in biller.asked}
    return [key for key in headings.questions if key in asked and key not in pricer.columns]


def near_misses(pricer: Pricer, headings: Headings, header: Row, sample: list[Row]) -> Iterator[str]:
    wanted = _unanswered(pricer, headings)
    if "unit" not in pricer.columns:
        wanted.append("unit")
    if not pricer.dates and any(side.is_seasonal for side in pricer.sides):
        wanted.append("date")
    used = {column.place for column in pricer.columns.values()}
    for place, heading in enumerate(header):
        if place in used:
            continue
        cells = _cells(sample, place)
        if keys := [key for key in wanted if headings.resembles(key, heading, cells)]:
            message = _("The column %(heading)s was not used. If it holds an answer, rename it to %(keys)s.")
            yield message % {"heading": quoted(heading), "keys": _(" or ").join(keys)}


def doubtful_points(pricer: Pricer, headings: Headings, sample: list[Row]) -> Iterator[str]:
    """Nobody meters to a thousandth of a gallon, but much of the world writes twelve thousand as 12.000."""
    for column in _volumes(pricer, headings):
        cells = _cells(sample, column.place)
        is_small = (column.unit or pricer.unit) in ("gal", "cf") and "unit" not in pricer.columns
        if is_small and (pointed := min(filter(_POINTED.fullmatch, cells), default="")):
            message = _(
                "Under %(heading)s, the point in %(cell)s was read as a decimal point, not as thousands."
            )
            yield message % {"heading": quoted(column.heading), "cell": quoted(pointed)}


def assumptions(pricer: Pricer, headings: Headings, header: Row) -> Iterator[str]:
    if missing := _unanswered(pricer, headings):
        yield _("With no column, these took their default or no answer: %s.") % listed(missing)
    volumes = [column.heading for column in _volumes(pricer, headings) if not column.unit]
    if volumes and "unit" not in pricer.columns:
        message = _("Plain numbers under %(columns)s were read as %(unit)s.")
        yield message % {"columns": listed(map(quoted, volumes)), "unit": _(UNITS[pricer.unit].plural)}
    if pricer.dates:
        yield _("The rows' own dates set only the month of use. They do not choose the rates.")
    elif any(side.is_seasonal for side in pricer.sides):
        yield _("With no date column, every bill is for the month of the date chosen for its rates.")
    elif any(squash(heading) in DATES for heading in header):
        yield _("The rows' own dates were not used. They do not choose the rates.")
    for side in pricer.sides:
        if side.utility.is_overdue(side.schedule, side.day):
            message = _("The rates of %s are the latest on file for the date chosen. Newer rates may exist.")
            yield message % long_date(side.schedule.effective_from)
    for biller in pricer.billers:
        yield from biller.cautions
