"""Finds usage that may still need its meter's multiplier.

Some billing systems export the usage already multiplied, and some do not. The file cannot prove that
multiplying is right, since its readings may have been multiplied too. So the usage is never changed.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from itertools import combinations, compress
from operator import itemgetter

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.units import UNITS
from tariffs.engine.words import quoted
from tariffs.formats.labels import FileUnit, find_unit, read_label
from tariffs.formats.tables import Row
from tariffs.formats.tables.evidence import agree
from tariffs.formats.vocabulary import Idea

from .cells import cell_at, rough_number
from .evidence import MOST_READING_COLUMNS, USAGE, differences_of_readings
from .layout import Layout
from .row_numbers import RowNumbers

_MULTIPLIER = re.compile(r"mult|multipl[iy]er|multiplr|mltplr|multiplication|multiply")
# These mean a meter's multiplier only among words about metering. A "Peaking factor" is something else.
_VAGUE_WORDS = {"factor", "constant", "multi", "mul", "mlt", "scale", "scaling", "scalar"}
_METERING_TERMS = read_label("meter read usage billed water unit multiplier dial conversion").terms
_BARE_READING_TERMS = read_label("previous current meter").terms
_FIGURE = re.compile(r"[\d.][\d.,]*")
# With no readings, so many usages that are all whole multiples of their multipliers are not chance.
_ROWS_TO_RULE_OUT_CHANCE = 20


def multiplier_place(layout: Layout) -> int | None:
    """The place of the column of meter multipliers, if the sheet has one."""
    for place, heading in layout.spare_columns().items():
        label = read_label(heading)
        if label.is_other_service or label.has(Idea.ASIDE):  # "Sewer multiplier", "Rate multiplier"
            continue
        words = {word.text for word in label.words}
        if any(_MULTIPLIER.fullmatch(word) for word in words):
            return place
        if words & _VAGUE_WORDS and label.terms <= _METERING_TERMS | _VAGUE_WORDS:
            return place
    return None


def refuse_unmultiplied_usage(layout: Layout) -> None:
    """For usage with no unit. If it is the bare difference of two readings, its unit is anyone's guess."""
    place = multiplier_place(layout)
    if place is None:
        return
    usage = layout.columns[USAGE]
    rows = [row for row in layout.sample if _figure(cell_at(row, place)) not in (0, 1)]
    if usage.place in differences_of_readings(layout.header, rows):
        message = _("%(usage)s is not multiplied by %(multiplier)s. Multiply it, or give its unit.")
        names = {"usage": quoted(usage.heading), "multiplier": quoted(layout.header[place])}
        raise Unreadable(message % names)


class RowShows(Enum):
    """What one row shows about its multiplier."""

    MULTIPLIED = auto()  # the usage is the difference of the readings times the multiplier
    NOT_MULTIPLIED = auto()  # the usage is just the difference
    SIZE_OF_UNIT = auto()  # the multiplier is 1,000 and the usage is in thousands, or the like
    WHOLE_MULTIPLE = auto()  # no readings show either, but the usage divides by the multiplier
    NOTHING = auto()


@dataclass
class MultipliersSeen:
    # The rows with a multiplier other than 1, by what they show.
    rows: defaultdict[RowShows, RowNumbers] = field(default_factory=lambda: defaultdict(RowNumbers))
    # Whether some meter with a multiplier of 1 seems to count in the usage's own unit.
    has_direct_meter: bool = False

    def merge(self, later: "MultipliersSeen") -> None:
        for shown, numbers in later.rows.items():
            self.rows[shown].merge(numbers)
        if later.has_direct_meter:
            self.has_direct_meter = True

    def unproved(self) -> RowNumbers:
        """The rows whose usage may or may not include their multiplier."""
        unproved = RowNumbers()
        # Where some rows are proved to be multiplied, the rest are meters that were replaced or rolled over.
        if not self.rows[RowShows.MULTIPLIED].count:
            multiples, others = self.rows[RowShows.WHOLE_MULTIPLE], self.rows[RowShows.NOTHING]
            if others.count or multiples.count < _ROWS_TO_RULE_OUT_CHANCE:
                unproved.merge(multiples)
                unproved.merge(others)
        # A multiplier that is the unit's size may only convert to that unit, unless other meters need none.
        if self.has_direct_meter or self.rows[RowShows.NOT_MULTIPLIED].count:
            unproved.merge(self.rows[RowShows.SIZE_OF_UNIT])
        return unproved


class MultiplierCheck:
    def __init__(self, layout: Layout, plain_unit: str) -> None:
        """`plain_unit` is that of numbers for which the file names none."""
        self._layout = layout
        self._plain_unit = FileUnit(1, plain_unit)
        self._place = multiplier_place(layout) if USAGE in layout.columns else None
        readings = [place for place, heading in layout.spare_columns().items() if _is_reading(heading)]
        self._readings = [place for place in readings if place != self._place][:MOST_READING_COLUMNS]

    def look(self, numbers: Sequence[int], rows: list[Row]) -> MultipliersSeen:
        """Every row is looked at, since often only a few large meters have a multiplier."""
        seen = MultipliersSeen()
        if self._place is None:
            return seen
        usage_place = self._layout.columns[USAGE].place
        cells = list(map(itemgetter(self._place), rows))
        multipliers = {cell: _figure(cell) for cell in set(cells)}
        other_than_one = {cell for cell, multiplier in multipliers.items() if multiplier not in (0, 1)}
        has_multiplier = [cell in other_than_one for cell in cells]

        for index in compress(range(len(rows)), has_multiplier):
            usage = _figure(rows[index][usage_place])
            if usage:
                shown = self._what_it_shows(rows[index], usage, multipliers[cells[index]])
                seen.rows[shown].add(numbers[index])
        for row, cell in zip(rows, cells, strict=True):
            if cell not in other_than_one and self._is_direct(row, _figure(row[usage_place])):
                seen.has_direct_meter = True
                break
        return seen

    def _what_it_shows(self, row: Row, usage: float, multiplier: float) -> RowShows:
        differences = self._differences(row)
        if any(agree(usage, difference * multiplier) for difference in differences):
            return RowShows.MULTIPLIED
        # The meter may count in another unit than the usage is in: gallons, say, and not thousands.
        sizes = _sizes_in_other_units(self._unit_of(row))
        if any(agree(multiplier, size) for size in sizes):
            return RowShows.SIZE_OF_UNIT
        if any(agree(usage, difference) for difference in differences):
            return RowShows.NOT_MULTIPLIED
        for size in sizes:
            if any(agree(usage * size, difference * multiplier) for difference in differences):
                return RowShows.MULTIPLIED
        if multiplier > 1 and usage % multiplier == 0:
            return RowShows.WHOLE_MULTIPLE
        return RowShows.NOTHING

    def _is_direct(self, row: Row, usage: float) -> bool:
        differences = self._differences(row)
        if not differences:
            return True  # nothing says otherwise
        return usage > 0 and any(agree(usage, difference) for difference in differences)

    def _differences(self, row: Row) -> list[float]:
        """Between each two of the row's readings, since their headings may not say which is the later."""
        readings = [_figure(row[place]) for place in self._readings]
        return [abs(one - other) for one, other in combinations(readings, 2)]

    def warnings(self, seen: MultipliersSeen) -> Iterator[str]:
        if self._place is None:
            return
        names = {
            "usage": quoted(self._layout.columns[USAGE].heading),
            "multiplier": quoted(self._layout.header[self._place]),
        }
        not_multiplied = seen.rows[RowShows.NOT_MULTIPLIED]
        if not_multiplied.count:
            message = _(
                "In these rows, %(usage)s is one reading less the other, and is not multiplied by the "
                "multiplier under %(multiplier)s: %(rows)s. They were priced as written. Unless the readings "
                "are already multiplied, those bills are wrong: multiply the usage, and price the file again."
            )
            yield message % (names | {"rows": not_multiplied})

        unproved = seen.unproved()
        if unproved.count:
            message = _(
                "These rows have a multiplier under %(multiplier)s, and nothing shows whether %(usage)s "
                "includes it: %(rows)s. They were priced as written. If it does not, multiply the usage, "
                "and price the file again."
            )
            yield message % (names | {"rows": unproved})

    def _unit_of(self, row: Row) -> FileUnit:
        columns = self._layout.columns
        rows_unit = find_unit(row[columns["unit"].place], alone=True) if "unit" in columns else None
        return rows_unit or columns[USAGE].measure or self._plain_unit


def _is_reading(heading: str) -> bool:
    """As "Prior read" is, and "Previous" alone. "Read date" is not."""
    label = read_label(heading)
    if label.is_about_time:
        return False
    return label.has(Idea.READING) or (label.has(Idea.START, Idea.END) and label.terms <= _BARE_READING_TERMS)


def _figure(cell: str) -> float:
    """The number in a cell such as "x100" or "40 gal". Zero if it has none."""
    if cell.isdecimal():
        return float(cell)
    found = _FIGURE.search(cell)
    return rough_number(found[0]) if found else 0


@lru_cache(maxsize=32)
def _sizes_in_other_units(unit: FileUnit) -> list[float]:
    """A CCF, for example, is 100 cubic feet or 748 gallons."""
    return [float(unit.gallons / other.gallons) for other in UNITS.values() if other.gallons != unit.gallons]
