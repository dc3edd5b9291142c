"""How one sheet is read, and what a person may say to correct that."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.words import listed, quoted
from tariffs.formats.labels import FileUnit, find_unit, read_label
from tariffs.formats.tables import Row
from tariffs.formats.tables.columns import column_names
from tariffs.formats.tables.evidence import mostly
from tariffs.formats.vocabulary import Idea

from .cells import cell_at, filled_cells

_ACCOUNT_TERMS = read_label("account id number no num nbr").terms


@dataclass(frozen=True)
class Corrections:
    """What someone has said about the file. It outweighs the evidence."""

    columns: Mapping[str, str] = field(default_factory=dict)  # a heading's answer; blank if it gives none
    sheets: Collection[str] = ()  # the only ones to read
    unit: str = ""  # of plain numbers, where the file does not say


class AnswerColumn(NamedTuple):
    place: int  # counted from 0
    heading: str
    unit: str = ""  # where the heading names one
    day_first: bool = False  # where its dates show that

    @property
    def measure(self) -> FileUnit | None:
        return find_unit(self.unit)


@dataclass
class Layout:
    """One sheet's headings and first rows. `columns.choose_columns` fills in what each column gives."""

    sheet: str
    header: Row
    sample: list[Row]  # the first rows under the header
    first_row: int
    columns: dict[str, AnswerColumn] = field(default_factory=dict)  # by the answer that each gives
    corrected: dict[int, str] = field(default_factory=dict)  # what someone said each gives, by its place
    inferred: set[int] = field(default_factory=set)  # the places of those taken on evidence
    warnings: list[str] = field(default_factory=list)
    left_out: str = ""  # the reason, if the sheet is not priced
    titles: Collection[str] = ()

    @property
    def names(self) -> Row:
        return column_names(self.header)

    def cells(self, place: int) -> list[str]:
        """The filled cells of a column's first rows."""
        return filled_cells(self.sample, place)

    def key_at(self, place: int) -> str:
        """The answer that a column gives, or blank."""
        for key, column in self.columns.items():
            if column.place == place:
                return key
        return ""

    def spare_columns(self) -> dict[int, str]:
        """The headings, by place, of the columns that give no answer and that nobody has set aside."""
        spare = {}
        for place, heading in enumerate(self.header):
            is_set_aside = self.corrected.get(place) == ""
            if not is_set_aside and not self.key_at(place):
                spare[place] = heading
        return spare

    @cached_property
    def account(self) -> int | None:
        """The place of the column whose heading says that it names the accounts."""
        for place, heading in enumerate(self.header):
            label = read_label(heading)
            if label.has(Idea.ACCOUNT) and label.terms <= _ACCOUNT_TERMS and not self.key_at(place):
                return place
        return None

    @cached_property
    def services(self) -> list[int]:
        """The places of unused columns that say which service each row is for."""
        unused = [place for place in self.spare_columns() if place not in self.corrected]
        return [place for place in unused if self._names_services(place)]

    def _names_services(self, place: int) -> bool:
        labels = [read_label(cell_at(row, place)) for row in self.sample]
        has_water_rows = any(label.is_water for label in labels)
        # Beside "Water and sewer", a cell such as "Sewer only" is a kind of account, not a kind of row.
        has_joint_rows = any(label.has(Idea.WATER) and label.has(Idea.SEWER) for label in labels)
        if has_water_rows and not has_joint_rows:
            return mostly(label.is_service or label.is_water or label.is_other_service for label in labels)
        return mostly(label.is_service for label in labels)

    def other_service(self, row: Row) -> str:
        """What a row is for, if that is not water."""
        for place in self.services:
            cell = cell_at(row, place)
            if read_label(cell).is_other_service:
                return cell
        return ""


class Unclear(Unreadable):
    """A file that a correction could make readable. The message ends with the headings that were seen."""

    def __init__(self, cause: str, layouts: list[Layout], advice: str = "") -> None:
        super().__init__(cause, layouts, advice)
        self.cause = cause
        self.layouts = layouts
        self.advice = advice

    def __str__(self) -> str:
        sentences = [self.cause]
        if self.advice:
            sentences.append(self.advice)
        names = []
        for layout in self.layouts:
            names += layout.names
        if names:
            sentences.append(_("The headings seen: %s.") % listed(map(quoted, dict.fromkeys(names))))
        return " ".join(sentences)
