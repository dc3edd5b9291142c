"""A download ends with lines that tell, when it comes back, which of its figures were changed since."""

import base64
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from tariffs.drafting.edits import NONE, PriceEdits, StepSpot
from tariffs.drafting.spots import are_equal, value_of
from tariffs.formats.tables import Row

from .asking import OpenPoints, first_few

# Never translated, since the file may come back to someone who reads another language.
_VERSION_NOTE = "Draft version %d. Keep the lines from here on, so that an upload keeps edits made since."
_VERSION = re.compile(r"Draft version ([0-9]{1,9})\b")
_CHECK = "Draft check "

# Each figure has a checksum of where it is, followed by one of its value.
_PLACE, _VALUE = 6, 4
_FIGURES_IN_A_LINE = 90
MOST_FIGURES = 5000


def _checksum(thing: object, length: int) -> str:
    return base64.b64encode(hashlib.sha256(repr(thing).encode()).digest(), b"xy").decode()[:length]


def _place(draft: str, key: StepSpot | str) -> str:
    return _checksum((draft, key), _PLACE)


def _value(figure: str) -> str:
    value = value_of(figure)
    return _checksum(figure if value is None else float(value), _VALUE)


def closing_rows(edits: PriceEdits, version: int, draft: str) -> list[Row]:
    """`version` is the latest entry in the record, and `draft` tells this draft from any other."""
    rows = [[], [_VERSION_NOTE % version]]
    if sum(map(len, edits.saved)) > MOST_FIGURES:
        return rows
    checks = []
    for step, figures in enumerate(edits.saved):
        checks += [_place(draft, (step, spot)) + _value(figure) for spot, figure in figures.items()]
    for start in range(0, len(checks), _FIGURES_IN_A_LINE):
        rows.append([_CHECK + "".join(checks[start : start + _FIGURES_IN_A_LINE])])
    return [*rows, [_CHECK + _place(draft, str(len(checks))) + _value("")]]


@dataclass
class Download:
    """What an uploaded file says of the draft as it was. For a clerk's own table, that is nothing."""

    draft: str
    version: int | None = None
    checks: dict[str, str] = field(default_factory=dict)

    def without_closing_rows(self, rows: Sequence[Row]) -> list[Row]:
        return [[] if row and self._takes(row[0]) else row for row in rows]

    def _takes(self, cell: str) -> bool:
        if version := _VERSION.match(cell):
            self.version = int(version[1])
            return True
        if not cell.startswith(_CHECK):
            return False
        for start in range(len(_CHECK), len(cell), _PLACE + _VALUE):
            self.checks[cell[start : start + _PLACE]] = cell[start + _PLACE : start + _PLACE + _VALUE]
        return True

    @property
    def knows_its_figures(self) -> bool:
        """The last check counts the others, so it is missed if a line was lost or is from another draft."""
        return _place(self.draft, str(len(self.checks) - 1)) in self.checks

    def _had(self, key: StepSpot, figure: str) -> bool:
        return self.checks.get(_place(self.draft, key), _value("")) == _value(
            "" if figure == NONE else figure
        )

    def keep_newer_edits(self, changes: dict[StepSpot, str], edits: PriceEdits, asking: OpenPoints) -> None:
        """Puts into `changes` each figure saved since the download, unless staff choose the file's."""
        if not self.knows_its_figures:
            return
        untouched, names = {}, []
        for (step, spot), figure in changes.items():
            grid = edits.grid_of(spot)
            if grid is None or step >= len(edits.saved):
                continue
            saved = edits.saved[step].get(spot, NONE)
            if self._had((step, spot), saved) or are_equal(figure or NONE, saved):
                continue
            name = edits.label(grid, step, spot)
            if self._had((step, spot), figure):
                untouched[step, spot] = saved
                names.append(f"{name}: {saved}")
            elif not _takes_the_files(asking, _place(self.draft, (step, spot)), name, saved, figure or NONE):
                changes[step, spot] = saved
        if untouched and _keeps_theirs(asking, names):
            changes.update(untouched)


def _takes_the_files(asking: OpenPoints, key: str, name: str, saved: str, figure: str) -> bool:
    text = _("%s was changed both in your file and, after you downloaded it, in the draft.") % name
    options = {"theirs": _("Keep theirs: %s") % saved, "mine": _("Use the file's: %s") % figure}
    return asking.ask(f"clash-{key}", text, options) == "mine"


def _keeps_theirs(asking: OpenPoints, names: Sequence[str]) -> bool:
    text = _("These were saved after you downloaded the file, which still has the older figures. %s.")
    options = {"theirs": _("Keep theirs"), "mine": _("Go back to the file's figures")}
    return asking.ask("newer", text % first_few(names), options, default="theirs") == "theirs"
