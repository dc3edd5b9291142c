"""Where the table is on each sheet of a rate file, and what each of its columns holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.grid import MOST_TIERS
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import fold
from tariffs.engine.tariff import Charge, RateBook
from tariffs.review.places import place_of

from .first_rows import column_names
from .tables import MOST_COLUMNS, ROWS_ABOVE_HEADER, Row, Sheet, Table, find_table, open_sheets, unspread

MEGABYTES = 2
MOST_ROWS = 10_000
CHARGE, PRICE = "charge", "price 1"
FIGURES = [f"{kind} {tier}" for tier in range(1, MOST_TIERS + 1) for kind in ("price", "up to")]


class RateTable(NamedTuple):
    sheet: str
    delimiter: str
    header: Row
    names: Row  # what to call each column
    roles: Row  # each column's: CHARGE, a question's key, one of FIGURES, or blank
    rows: list[tuple[int, Row]]


def has_figure(cell: str) -> bool:
    return cell.lstrip("$'(-. ")[:1].isdecimal()


def _spelling(heading: str) -> str:
    """Without a dollar sign, which says nothing new. Any other unit may not be the charge's."""
    return fold(heading).replace("_", "").rstrip("$").removesuffix("($)")


def _width(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in unspread(row))


@dataclass
class RateTables:
    book: RateBook
    said: Mapping[str, str]  # the role that someone gave a column, by its name; it outweighs the heading

    @cached_property
    def labels(self) -> dict[str, str]:
        """Every role, in a clerk's words."""
        labels = {CHARGE: _("Charge")} | {key: each.label for key, each in self.book.question.items()}
        for tier in range(1, MOST_TIERS + 1):
            labels |= {f"price {tier}": _("Price %d") % tier, f"up to {tier}": _("Limit of tier %d") % tier}
        return labels

    @cached_property
    def _headings(self) -> dict[str, str]:
        """A role goes by its key, or by a label that is its alone. The first tier's number is optional."""
        labels = list(map(_spelling, self.labels.values()))
        own = {each: role for role, each in zip(self.labels, labels, strict=True) if labels.count(each) == 1}
        first_tier = {_spelling(role.removesuffix("1")): role for role in FIGURES[:2]}
        return own | first_tier | {_spelling(role): role for role in self.labels}

    @cached_property
    def _charges(self) -> dict[str, Charge]:
        return {fold(place_of(each, self.book)): each for each in self.book.charges} | dict(self.book.charge)

    def charge(self, cell: str) -> Charge | None:
        """By its key, or by its description in a download."""
        return self._charges.get(fold(cell))

    def read(self, file: IO[bytes]) -> tuple[list[RateTable], list[str]]:
        """The tables, and a note for each sheet that has none."""
        tables, notes, room = [], [], MOST_ROWS
        sheets = open_sheets(
            file, megabytes=MEGABYTES, is_header=lambda row: self._is_header(row) or self._is_rate(row)
        )
        for sheet in sheets:
            table = None if sheet.is_hidden else self._find(sheet)
            rows = list(islice(table.numbered(), room + 1)) if table else []
            if (room := room - len(rows)) < 0:
                raise Unreadable(_("The file has too many rows. The limit is %d.") % MOST_ROWS)
            if table and rows:
                tables.append(self._with_roles(table, rows))
                if above := [at for at, row in enumerate(table.above, 1) if self._is_rate(row)]:
                    message = _("Row %d has rates, but is above the headings. Move the headings to the top.")
                    raise Unreadable(": ".join(filter(None, (sheet.name, message % above[0]))))
            elif sheet.is_hidden:
                notes.append(_("The sheet “%s” is hidden, and was left out.") % sheet.name)
            elif sheet.name:
                notes.append(_("The sheet “%s” has no rates, and was left out.") % sheet.name)
        return tables, notes

    def _is_header(self, row: Row) -> bool:
        return {CHARGE, PRICE} <= {self._headings.get(_spelling(cell)) for cell in row}

    def _is_rate(self, row: Row) -> bool:
        cells = row[:MOST_COLUMNS]
        return any(map(self.charge, cells)) and any(map(has_figure, cells))

    def _find(self, sheet: Sheet) -> Table | None:
        """Headings that mean nothing to us are the fullest row above the first charge, if there is one."""
        top = list(islice(sheet.rows, ROWS_ABOVE_HEADER + 1))
        first = next((at for at, row in enumerate(top) if self._is_rate(row)), None)
        width = max([2, *map(_width, top[:first])])
        if table := find_table(sheet._replace(rows=chain(top, sheet.rows)), self._is_header):
            return table
        if first is None:
            return None
        above = find_table(sheet._replace(rows=iter(top[:first])), lambda row: _width(row) >= width)
        table = above or Table([], iter(()), 1, sheet.delimiter, sheet.name)
        return table._replace(rows=map(unspread, chain(top[table.first_row - 1 :], sheet.rows)))

    def _with_roles(self, table: Table, rows: list[tuple[int, Row]]) -> RateTable:
        # In a CSV file, a cell beyond the headings is more likely half of a figure than a column.
        widest = 0 if table.delimiter and table.header else max(len(row) for _number, row in rows)
        header = table.header + [""] * (min(widest, MOST_COLUMNS) - len(table.header))
        rows = [(number, row + [""] * (len(header) - len(row))) for number, row in rows]
        names = column_names(header)
        guesses = [self._headings.get(_spelling(heading), "") for heading in header]
        if CHARGE not in guesses:
            counts = [sum(bool(self.charge(row[at])) for _number, row in rows) for at in range(len(header))]
            guesses[counts.index(max(counts))] = CHARGE
        said = {name: self.said[name] for name in names if self.said.get(name) in ("", *self.labels)}
        roles = [
            said.get(name, "" if guess in said.values() else guess)
            for name, guess in zip(names, guesses, strict=True)
        ]
        return RateTable(table.name, table.delimiter, header, names, roles, rows)
