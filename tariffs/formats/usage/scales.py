"""Brings every row's figure to one unit, with any multiplier counted in."""

from itertools import chain

from django.utils.translation import gettext as _

from tariffs.engine.numbers import Number, divide

from ..labels import FileUnit, Label, read_label
from ..vocabulary import Idea
from .amounts import settle_unit
from .decisions import Decisions
from .figures import Figures
from .points import FINE
from .series import READINGS, Point, Tags


def to_one_unit(meters: list[list[Point]], figures: Figures, decisions: Decisions) -> Number:
    """Changes the points in place, and returns the gallons in each count of their figures."""
    all_tags = {point.tags for point in chain(*meters)}
    heading = figures.column.label
    row_units = _row_units(all_tags, heading)
    # "Units" is a bill's word for whichever unit it uses.
    is_named = heading.is_measured or heading.has(Idea.UNIT) or any(any(tags.units) for tags in all_tags)
    file_unit = settle_unit(set(row_units.values()), decisions, is_unnamed=not is_named)
    has_multiplier = any(tags.times != 1 for tags in all_tags)
    multiplies = has_multiplier and _multiplier_applies(figures, file_unit, decisions)

    factors: dict[Tags, Number] = {}
    for tags, row_unit in row_units.items():
        factors[tags] = tags.times if multiplies else 1
        if row_unit and not file_unit:
            factors[tags] *= row_unit.gallons
    if any(factor != 1 for factor in factors.values()):
        for points in meters:
            for at, point in enumerate(points):
                points[at] = _multiplied(point, factors[point.tags])
    return divide(file_unit.gallons if file_unit else 1, FINE)


def _multiplied(point: Point, factor: Number) -> Point:
    tags = point.tags
    if tags.if_rolled_over:
        tags = tags._replace(if_rolled_over=tags.if_rolled_over * factor)
    return point._replace(value=point.value * factor, tags=tags)


def _multiplier_applies(figures: Figures, unit: FileUnit | None, decisions: Decisions) -> bool:
    """A meter's multiplier applies to its readings. Its usage has mostly been multiplied already."""
    are_meter_counts = figures.says == READINGS or figures.factor == 1
    if are_meter_counts:
        # A unit such as "100 gal" may be the multiplier over again.
        if unit is None or unit.times == 1:
            decisions.notes.append(_("Each figure was multiplied by the file's multiplier."))
            return True
    elif figures.factor:
        return False  # The readings beside the usage prove that it has been multiplied.
    question = _("The file has a multiplier. With it counted in, what is each figure in?")
    decisions.ask_after_all("file_unit", question)
    return False


def _row_units(all_tags: set[Tags], heading: Label) -> dict[Tags, FileUnit | None]:
    """The unit after a row's figure, or in the heading, or beside it, or else the only one in the file."""
    written = {tags.units[0] or tags.units[1] for tags in all_tags} - {""}
    only_unit = written.pop() if len(written) == 1 else ""
    units = {}
    for tags in all_tags:
        after_figure, beside_figure = tags.units
        labels = [read_label(after_figure), heading]
        beside = read_label(beside_figure or only_unit)
        if beside.is_plain:
            labels.append(beside)
        units[tags] = next((label.unit for label in labels if label.is_measured), None)
    return units
