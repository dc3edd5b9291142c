"""How one sheet is read: which column gives which answer, and why."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import DATES
from tariffs.engine.words import listed, quoted
from tariffs.formats.labels import read_label, stated_unit
from tariffs.formats.tables import Row
from tariffs.formats.tables.evidence import mostly
from tariffs.formats.tables.first_rows import column_names
from tariffs.formats.usage.amounts import numbers_in
from tariffs.formats.usage.stamps import DAY_FIRST, date_order
from tariffs.formats.vocabulary import Idea

from .cells import cell_at, filled_cells
from .columns import Column, Headings, unknown_unit
from .evidence import USAGE, candidates, difference_of_readings, fits

_OF_AN_ACCOUNT = read_label("account id number no num nbr").terms


@dataclass(frozen=True)
class Corrections:
    """What someone has said about the file. It outweighs the evidence."""

    columns: Mapping[str, str] = field(default_factory=dict)  # a heading's answer; blank if it gives none
    sheets: Collection[str] = ()  # the only ones to read
    unit: str = ""  # of plain numbers, where the file does not say


@dataclass
class Layout:
    sheet: str
    header: Row
    sample: list[Row]  # the first rows under the header
    first_row: int
    columns: dict[str, Column] = field(default_factory=dict)
    corrected: set[int] = field(default_factory=set)  # the places of those that someone has spoken for
    inferred: set[int] = field(default_factory=set)  # the places of those taken on evidence
    warnings: list[str] = field(default_factory=list)
    left_out: str = ""  # the reason, if the sheet is not priced
    titles: Collection[str] = ()

    @property
    def names(self) -> Row:
        return column_names(self.header)

    def cells(self, place: int) -> list[str]:
        return filled_cells(self.sample, place)

    @cached_property
    def account(self) -> int | None:
        """The place of the column whose heading says that it names the accounts."""
        labels = enumerate(map(read_label, self.header))
        places = (at for at, label in labels if label.has(Idea.ACCOUNT) and label.terms <= _OF_AN_ACCOUNT)
        return next((place for place in places if not self._is_taken(place)), None)

    @cached_property
    def services(self) -> list[int]:
        """The places of unused columns that say which service each row is for."""

        def names_services(place: int) -> bool:
            labels = [read_label(cell_at(row, place)) for row in self.sample]
            # A class such as "Water and sewer" or "Sewer only" is a kind of account, not of row.
            is_mixed = any(each.is_water for each in labels) and not any(
                each.has(Idea.WATER) and each.has(Idea.SEWER) for each in labels
            )
            return mostly(
                each.is_service or (is_mixed and (each.is_water or each.is_other_service)) for each in labels
            )

        free = (at for at in range(len(self.header)) if not self._is_taken(at) and at not in self.corrected)
        return list(filter(names_services, free))

    def other_service(self, row: Row) -> str:
        """What a row is for, if that is not water."""
        cells = (cell_at(row, place) for place in self.services)
        return next((cell for cell in cells if read_label(cell).is_other_service), "")

    def settle(self, headings: Headings, corrections: Corrections) -> None:
        """Fills in `columns`: as corrected, then by name, then by evidence. A tie is never broken."""
        said = {spelling(name): key for name, key in corrections.columns.items()}
        told = {place: said[name] for place, name in enumerate(map(spelling, self.names)) if name in said}
        self.corrected = set(told)
        for place, key in told.items():
            if key in headings.keys:
                self._take(key, place, headings)
        # A heading that is an answer's name is believed, unless its cells say otherwise.
        free = [place for place in range(len(self.header)) if place not in told]
        claims = {place: headings.meaning(self.header[place]) for place in free}
        claims = {
            place: claim for place, claim in claims.items() if not claim or claim[0] not in self.columns
        }
        doubted = {}
        for place, claim in claims.items():
            cells = self.cells(place)
            if claim and (not cells or fits(claim[0], headings.questions.get(claim[0]), cells)):
                self._take(claim[0], place, headings)
            elif claim:
                doubted[place] = claim[0]
        self._weigh([place for place in claims if not self._is_taken(place)], headings)
        for place, key in doubted.items():
            if key not in self.columns and not self._is_taken(place):
                self._take(key, place, headings)  # each row's error will say what is wrong with it
        headings.refuse_unknown_unit([self.header[place] for place in free], self.columns)
        self._pair_dates()
        usage = self.columns.get(USAGE)
        if usage and not (usage.unit or corrections.unit or "unit" in self.columns):
            self._weigh_unit(usage)
        self.columns = dict(sorted(self.columns.items(), key=lambda item: item[1].place))

    def _is_taken(self, place: int) -> bool:
        return any(column.place == place for column in self.columns.values())

    def _take(self, key: str, place: int, headings: Headings) -> None:
        heading, question = self.header[place], headings.questions.get(key)
        if key in self.columns:
            raise Unreadable(_tie(key, self.columns[key].heading, heading))
        is_volume = question is not None and question.kind == "volume"
        self.columns[key] = Column(place, heading, _unit_in(heading) if is_volume else "")

    def _weigh(self, places: list[int], headings: Headings) -> None:
        found: dict[str, list[int]] = {}
        for place in places:
            keys = candidates(headings.questions, self.header[place], self.cells(place))
            keys = [key for key in keys if key in headings.keys and key not in self.columns]
            if len(keys) == 1:
                found.setdefault(keys[0], []).append(place)
        if USAGE in headings.questions.keys() - self.columns.keys() and len(found.get(USAGE, ())) != 1:
            proved = [place for place in difference_of_readings(self.header, self.sample) if place in places]
            found[USAGE] = proved if len(proved) == 1 else found.get(USAGE, proved)
        for key, rivals in found.items():
            names = [self.header[place] for place in rivals]
            if len(rivals) == 1 and not self._is_taken(rivals[0]):
                self._take(key, rivals[0], headings)
                self.inferred.add(rivals[0])
            elif rivals[1:] and key in (USAGE, "unit"):
                raise Unreadable(_tie(key, *names[:2]))
            elif rivals[1:]:
                message = _("Any of %(headings)s could give %(key)s, so none was used. Say which one does.")
                self.warnings.append(message % {"headings": listed(map(quoted, names)), "key": key})

    def _weigh_unit(self, usage: Column) -> None:
        """Plain numbers are in the rates' unit, unless a title, a note or a multiplier tells against it."""
        notes = ("".join(row) for row in self.sample if sum(map(bool, row)) == 1 < len(self.header))
        if stated := stated_unit([*self.titles, *notes]):
            self.columns[USAGE] = usage._replace(unit=_unit_in(stated))
            return
        for place, heading in enumerate(self.header) if usage.place not in self.corrected else ():
            if read_label(heading).subject is Idea.MULTIPLIER:
                rows = [row for row in self.sample if {*numbers_in(row[place : place + 1])} - {None, 0, 1}]
                if usage.place in difference_of_readings(self.header, rows):
                    message = _(
                        "%(usage)s is not multiplied by %(multiplier)s. Multiply it, or give its unit."
                    )
                    raise Unreadable(
                        message % {"usage": quoted(usage.heading), "multiplier": quoted(heading)}
                    )

    def _pair_dates(self) -> None:
        """Alone, an end still tells the time of year. A start could be the day the account opened."""
        if "start" not in self.columns and "end" in self.columns:
            self.columns.setdefault("date", self.columns.pop("end"))
        elif "end" not in self.columns:
            self.columns.pop("start", None)
        dated = {key: column for key, column in self.columns.items() if key in DATES}
        if date_order(cell for each in dated.values() for cell in self.cells(each.place))[0] == DAY_FIRST:
            self.columns |= {key: column._replace(day_first=True) for key, column in dated.items()}


def _unit_in(heading: str) -> str:
    label = read_label(heading)
    if label.is_measured and not label.unit:
        raise unknown_unit(heading)
    return label.unit.simplest.name if label.unit else ""


def spelling(name: str) -> str:
    return " ".join(name.casefold().split())


def _tie(key: str, one: str, other: str) -> str:
    message = _("The columns %(one)s and %(other)s both give %(key)s. Say which one to use.")
    return message % {"one": quoted(one), "other": quoted(other), "key": key}


class Unclear(Unreadable):
    """A file that a correction could make readable. The message ends with the headings that were seen."""

    def __init__(self, cause: str, layouts: list[Layout], advice: str = "") -> None:
        super().__init__(cause, layouts, advice)
        self.cause, self.layouts, self.advice = cause, layouts, advice

    def __str__(self) -> str:
        names = dict.fromkeys(name for layout in self.layouts for name in layout.names)
        seen = _("The headings seen: %s.") % listed(map(quoted, names)) if names else ""
        return " ".join(filter(None, (self.cause, self.advice, seen)))
