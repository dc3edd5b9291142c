"""A pasted or uploaded table, shown as we read it before any of it is used."""

import hashlib
import re
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.edits import DAY
from tariffs.drafting.spots import Figures, value_of
from tariffs.engine.numbers import Number, percent_change
from tariffs.formats.rates.columns import Anchor, RateColumn
from tariffs.formats.rates.corrections import options_for
from tariffs.formats.rates.lines import RateRow
from tariffs.formats.rates.matching import LEAVE_OUT
from tariffs.formats.rates.reader import read_rates
from tariffs.formats.rates.sources import Page, as_text
from tariffs.formats.tables import shown
from tariffs.models import Event

from .price_boxes import with_commas
from .price_form import PriceForm

MOST_OPTIONS = 15_000  # in all the rows' menus; past that, a row's menu fills once the row is left out
EVENTS_SHOWN = 5


class ShownRow(NamedTuple):
    number: int
    cells: list[tuple[RateColumn, str]]
    lines: list[RateRow]


class ShownTable(NamedTuple):
    title: str
    columns: list[RateColumn]
    rows: list[ShownRow]


class FigureChange(NamedTuple):
    before: str
    after: str
    percent: Number | None


class TablePreview:
    def __init__(self, form: PriceForm, pages: list[Page], data: Mapping[str, object], name: str) -> None:
        """Puts the table into the form's edits. `name` is its file's."""
        self.form, self.name = form, name
        self.carried, self.anchor = as_text(pages), str(data.get("anchor", ""))
        self.pasted = str(data.get("pasted", ""))  # only to hand back, if the draft is gone before it is used
        said = {key: str(data[key]) for key in data if re.match("(row|column|answer)-", key)}
        anchor = Anchor(*form.spots[self.anchor]) if self.anchor in form.spots else None
        edits = form.edits
        self._before = edits.figures()
        self.reading = read_rates(pages, edits, said, anchor, form.draft.address())
        self.reading.apply(edits)
        form.make_room()

    @property
    def fingerprint(self) -> str:
        """Of what would be saved. A correction changes it, and so must be seen before it can be confirmed."""
        return hashlib.sha256(repr(sorted(self.form.edits.typed.items())).encode()).hexdigest()

    @property
    def used(self) -> list[RateRow]:
        return [line for line in self.reading.lines if line.target]

    @property
    def left_out(self) -> list[RateRow]:
        return [line for line in self.reading.lines if line.target is None]

    def newer_edits(self) -> list[Event]:
        """What uploading an older download could undo. Earlier releases put its version in its name."""
        version = self.reading.download.version
        in_name = re.search(r"-v([0-9]{1,9})\b", self.name)
        if version is None and in_name:
            version = int(in_name[1])
        if version is None or not (self.changes or self.reading.points):
            return []
        return list(self.form.draft.events.changes().filter(pk__gt=version)[:EVENTS_SHOWN])

    def tables(self) -> list[ShownTable]:
        self._fill_menus()
        tables = []
        for found, columns, lines in self.reading.tables:
            by_row: dict[int, list[RateRow]] = {}
            for line in lines:
                by_row.setdefault(line.entry.number, []).append(line)
            rows = []
            for entry in found.entries:
                cells = [(column, shown(entry.cell(column.index))) for column in columns]
                rows.append(ShownRow(entry.number, cells, by_row.get(entry.number, [])))
            title = ", ".join(reversed(found.entries[0].titles)) or _("From row %d") % found.entries[0].number
            tables.append(ShownTable(title, columns, rows))
        return tables

    def _fill_menus(self) -> None:
        room = MOST_OPTIONS
        for line in sorted(
            self.reading.lines, key=lambda line: (not line.correction, line.target is not None)
        ):
            if room > 0 or line.correction:
                line.options = options_for(line, self.reading.names)
                room -= len(line.options)
            else:
                line.options = {LEAVE_OUT: _("Leave it out")}

    def days(self) -> list[str]:
        edits = self.form.edits
        return [edits.typed[step, DAY] for step in range(edits.count)]

    @cached_property
    def changes(self) -> list[tuple[str, list[FigureChange | None]]]:
        """Each figure that the table would change, in each step."""
        edits = self.form.edits
        after = edits.figures()
        before: list[Figures] = [*self._before, *[{}] * (len(after) - len(self._before))]
        rows = []
        for grid in edits.grids:
            for spot in grid.spots():
                changes: list[FigureChange | None] = []
                is_changed = False
                for step, (old, new) in enumerate(zip(before, after, strict=True)):
                    # A step that is added is compared with the one before it.
                    was = (old if step < len(self._before) else after[step - 1]).get(spot, "")
                    now = new.get(spot, "")
                    values = value_of(was), value_of(now)
                    percent = (
                        percent_change(values[0], values[1]) if values[0] and values[1] is not None else None
                    )
                    changes.append(
                        FigureChange(with_commas(was), with_commas(now), percent) if was != now else None
                    )
                    is_changed = is_changed or was != now
                if is_changed:
                    label = grid.label(spot)
                    rows.append(
                        (_("%s (a minus is so much off)") % label if grid.is_discount else label, changes)
                    )
        return rows
