"""One charge's rates as a grid of inputs."""

import json
import re
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from django.http import QueryDict
from django.utils.translation import gettext as _

from tariffs.admin.old_merging import merge, opened_values
from tariffs.drafting import grid
from tariffs.engine.bill import PERCENT, price_basis
from tariffs.engine.tariff import Charge, RateBook
from tariffs.formats.rate_sheets import read_cells
from tariffs.review.places import place_of


class Box(NamedTuple):
    name: str
    value: str
    label: str
    was: str
    error: str
    options: str  # the id of the list of choices, for a cell that names a row


def _with_commas(figure: str) -> str:
    return re.sub(r"^[0-9]{4,}(?=$|\.[0-9]*$)", lambda whole: f"{int(whole[0]):,}", figure)


def _shown(charge: Charge) -> grid.Cells:
    keys = len(charge.by)
    return [[*row[:keys], *map(_with_commas, row[keys:])] for row in grid.to_cells(charge)]


def _by_cell(cells: grid.Cells, keys: int) -> dict[str, str]:
    """Keyed by the row's names, so that two people's changes can be merged though rows moved."""
    return {
        json.dumps([row[:keys], column]): text.strip()
        for row in cells
        for column, text in enumerate(row[keys:])
        if text.strip()
    }


def _from_cells(values: dict[str, str]) -> grid.Cells:
    rows: dict[tuple[str, ...], dict[int, str]] = {}
    for key, text in values.items():
        names, column = json.loads(key)
        rows.setdefault(tuple(names), {})[column] = text
    return [[*names, *(row.get(index, "") for index in range(max(row) + 1))] for names, row in rows.items()]


class GridForm:
    def __init__(self, charge: Charge, book: RateBook, last: RateBook | None) -> None:
        self.charge, self.book, self.keys = charge, book, len(charge.by)
        self.title = place_of(charge, book)
        self.last = last.charge.get(charge.key) if last else None
        self.stored = _by_cell(_shown(charge), self.keys)
        self.cells = _shown(charge) + list(islice(self._missing_rows(), grid.MOST_ROWS - len(charge.rows)))
        self.errors: dict[tuple[int, int], str] = {}
        self.is_overtaken = False
        self.stranded: list[str] = []
        self.result = charge

    def _missing_rows(self) -> Iterator[list[str]]:
        """Rows with only their names filled in, for the accounts that still need a price."""
        charge = self.charge
        if not charge.rows or not charge.has_gaps:
            options = (
                charge.applies.get(key)
                or [value for value in self.book.question[key].labels if value != "none"]
                for key in charge.by
            )
            known = self.last.table if self.last and self.last.by == charge.by else {}
            for key in islice(product(*options), grid.MOST_COMBINATIONS):
                # A row that the last schedule did without is missing on purpose.
                if key not in charge.table and (key in known or not known or len(charge.rows) < 2):
                    yield list(key)

    @property
    def opened(self) -> str:
        return json.dumps(self.stored)

    def bind(self, data: QueryDict, typed: dict[tuple[int, int], str]) -> None:
        rows = range(max((row for row, _column in typed), default=-1) + 1)
        width = max((column for _row, column in typed), default=0) + 1
        cells = [[typed.get((row, column), "") for column in range(width)] for row in rows]
        opened = opened_values(data.get(f"opened.{self.charge.key}", ""))
        by = str(data.get(f"by.{self.charge.key}", " ".join(self.charge.by))).split()
        if tuple(by) != self.charge.by:
            # The rows no longer line up, so the edited ones are handed back as text.
            edited = _by_cell(cells, len(by)).items() - {
                (key, str(text)) for key, text in (opened or {}).items()
            }
            names = [json.loads(key)[0] for key, _text in edited]
            self.stranded = [" | ".join(filter(None, row)) for row in cells if row[: len(by)] in names]
            self.is_overtaken = bool(self.stranded)
            return
        self.cells = cells
        mine = _by_cell(cells, self.keys)
        if opened is not None and opened != self.stored:
            self.is_overtaken = mine != opened
            self.cells = _from_cells(merge(opened, self.stored, mine))
            self._mark_theirs(opened, mine)
        try:
            # A row with names and no figures is a row left out.
            filled = [row if any(text.strip() for text in row[self.keys :]) else [] for row in self.cells]
            self.result = read_cells(self.charge, self.book, filled)
        except grid.BadCells as bad:
            self.errors |= bad.messages

    def _mark_theirs(self, opened: dict[str, str], mine: dict[str, str]) -> None:
        for index, row in enumerate(self.cells if self.is_overtaken else ()):
            for column in range(len(row) - self.keys):
                key = json.dumps([row[: self.keys], column])
                if (theirs := self.stored.get(key, "")) != opened.get(key, ""):
                    is_clash = mine.get(key, "") not in (opened.get(key, ""), theirs)
                    note = _("They entered %s. This is yours.") if is_clash else _("They changed this to %s.")
                    self.errors[index, self.keys + column] = note % (theirs or "—")

    @property
    def tiers(self) -> int:
        """Those in use, and an empty one to add to."""
        used = max(
            (column for row in self.cells for column, text in enumerate(row[self.keys :]) if text.strip()),
            default=0,
        )
        return 1 if not self.charge.pricing.has_tiers else min(used // 2 + 2, grid.MOST_TIERS)

    @property
    def headings(self) -> list[str]:
        names = [self.book.question[key].label for key in self.charge.by]
        if not self.charge.pricing.has_tiers:
            return [*names, _("Price")]
        for number in range(1, self.tiers + 1):
            names += [_("Price %d") % number, _("Up to")]
        return names

    @property
    def widest(self) -> int:
        return self.keys + (1 if not self.charge.pricing.has_tiers else 2 * grid.MOST_TIERS)

    @property
    def basis(self) -> str:
        if self.charge.per == PERCENT:
            return _("percent")
        return (_("dollars %s") % price_basis(self.charge)).strip()

    @property
    def limits_times(self) -> str:
        """What the limits are multiplied by, by its label where it is one question."""
        question = self.book.question.get(self.charge.limits_times)
        return question.label if question else self.charge.limits_times

    @property
    def limit_unit(self) -> str:
        """Blank for a volume, whose limits are in the schedule's unit."""
        if self.charge.measure:
            return ""
        return f"{self.charge.per}s" if self.charge.per.isalpha() else self.charge.quantity

    def _last_figures(self, names: list[str]) -> list[str]:
        if self.last is None or self.last.by != self.charge.by:
            return []
        tiers = self.last.table.get(tuple(name.split(",")[0].strip() for name in names), ())
        return [figure for tier in tiers for figure in map(_with_commas, (tier.price, tier.up_to))]

    @property
    def rows(self) -> list[list[Box]]:
        headings = self.headings
        has_room = not self.cells or (self.keys and any(self.cells[-1]))
        return [
            self._boxes(index, row, headings)
            for index, row in enumerate([*self.cells, []] if has_room else self.cells)
        ]

    def _boxes(self, index: int, row: list[str], headings: list[str]) -> list[Box]:
        row = row + [""] * len(headings)
        was = [""] * self.keys + self._last_figures(row[: self.keys]) + [""] * len(headings)
        name = " ".join(row[: self.keys]).strip() or _("row %d") % (index + 1)
        return [
            Box(
                f"{self.charge.key}.{index}.{column}",
                row[column],
                f"{self.title}, {name}, {heading}",
                was[column],
                self.errors.get((index, column), ""),
                f"choices-{self.charge.by[column]}" if column < self.keys else "",
            )
            for column, heading in enumerate(headings)
        ]


def typed_cells(data: QueryDict) -> dict[str, dict[tuple[int, int], str]]:
    found: dict[str, dict[tuple[int, int], str]] = {}
    for name in data:
        if parts := re.fullmatch(r"(\w+)\.([0-9]{1,3})\.([0-9]{1,2})", name):
            found.setdefault(parts[1], {})[int(parts[2]), int(parts[3])] = str(data[name])
    return found
