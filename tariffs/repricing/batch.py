"""Streams an accounts file through the engine, a batch of rows at a time."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, repeat
from operator import add, attrgetter, itemgetter
from typing import IO, Any

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import DATES
from tariffs.engine.words import listed, quoted
from tariffs.formats.exports import csv_text
from tariffs.formats.tables import Row, read_table
from tariffs.formats.text import MEGABYTE

from .biller import CLASS
from .columns import Headings, squash
from .histogram import histogram
from .notes import assumptions, doubtful_points, near_misses
from .outcomes import Cells, Month, Outcome, Pricer
from .rates import Rates
from .report import Report, Tally

MEGABYTES = 500
ROWS_AT_A_TIME = 250
REMEMBERED_BYTES = 64 * MEGABYTE
_SUMS = frozenset(
    spelling + colon
    for word in ("total", "totals", "subtotal", "grand total")
    for spelling in (word, word.upper(), word.title(), word.capitalize())
    for colon in ("", ":")
)
_SUMS_OR_BLANK = _SUMS | {""}
_added = attrgetter("cells")


class _Months(dict[Cells, Month]):
    """Months of use by a row's date cells."""

    def __init__(self, pricer: Pricer) -> None:
        self.pricer, self.size = pricer, 0

    def __missing__(self, cells: Cells) -> Month:
        self.size += 400 + sum(map(len, cells))
        month = self[cells] = self.pricer.month(cells)
        return month


class _Memory(dict[tuple[Any, ...], Outcome]):
    """Outcomes by a row's month and answer cells. A row that is found here runs no Python."""

    def __init__(self, pricer: Pricer) -> None:
        self.pricer, self.size = pricer, 0
        self._months = _Months(pricer)
        self._texts: dict[str, str] = {}
        self._answers = [itemgetter(pricer.columns[key].place) for key in pricer.keys]
        self._dates = [itemgetter(pricer.columns[key].place) for key in pricer.dates]

    def __missing__(self, key: tuple[Any, ...]) -> Outcome:
        # Keys that share their strings are smaller, and quicker to compare with.
        month, cells = key[0], tuple([self._texts.setdefault(cell, cell) for cell in key[1:]])
        outcome = self[month, *cells] = self.pricer.outcome(cells, month)
        # Roughly what the objects take, so that long cells and long errors count for more.
        text = sum(map(len, cells)) + len(outcome.cells[-1])
        self.size += 300 + 350 * len(self.pricer.sides) + 60 * len(cells) + 2 * text
        return outcome

    def outcomes(self, rows: list[Row]) -> list[Outcome]:
        dates = [map(cell, rows) for cell in self._dates]
        months = map(self._months.__getitem__, zip(*dates, strict=True)) if dates else repeat(None)
        keys = zip(months, *[map(cell, rows) for cell in self._answers], strict=False)
        return list(map(self.__getitem__, keys))

    @property
    def is_full(self) -> bool:
        return self.size + self._months.size > REMEMBERED_BYTES


class _Sheet:
    """Adds each row's outcome to it, and counts it."""

    def __init__(self, pricer: Pricer, width: int, sample: list[Row]) -> None:
        self.pricer, self.width = pricer, width
        self.memory, self.tally = _Memory(pricer), Tally()
        # Some programs end every row but the header with a delimiter.
        usual = Counter(map(len, filter(any, sample))).most_common(1)
        self._longest = max(width, *(length for length, _count in usual), 0)

    def price(self, rows: list[Row], first_number: int) -> list[Row]:
        if self.memory.is_full:
            self.tally.settle()
            self.memory = _Memory(self.pricer)
        first_cells = map(str.strip, map(itemgetter(0), rows))
        if set(map(len, rows)) != {self.width} or not _SUMS_OR_BLANK.isdisjoint(first_cells):
            return self._price_irregular(rows, first_number)
        outcomes = self.memory.outcomes(rows)
        self.tally.add(range(first_number, first_number + len(rows)), rows, outcomes)
        return list(map(add, rows, map(_added, outcomes)))

    def _price_irregular(self, rows: list[Row], first_number: int) -> list[Row]:
        """Blank rows stay, unpriced, so that the output lines up with the input."""
        width, blank = self.width, self.pricer.failure("").cells
        fitted = [row if len(row) == width else (row + [""] * width)[:width] for row in rows]
        filled = [at for at, row in enumerate(rows) if "".join(row).strip()]
        accounts = [fitted[at] for at in filled]
        outcomes = [
            self._fault(rows[at]) or outcome
            for at, outcome in zip(filled, self.memory.outcomes(accounts), strict=True)
        ]
        self.tally.add([first_number + at for at in filled], accounts, outcomes)
        added = dict(zip(filled, map(_added, outcomes), strict=True))
        return [fitted[at] + added.get(at, blank) if row else row for at, row in enumerate(rows)]

    def _fault(self, row: Row) -> Outcome | None:
        extra = row[self.width :]
        if len(row) > self._longest or "".join(extra).strip():
            message = _(
                "This row has %(cells)d cells, but there are %(width)d headings. "
                "A cell with a comma in it needs quotation marks."
            ) % {"cells": len(row), "width": self.width}
            if any(extra):
                message += " " + _("Left over: %s") % quoted(",".join(extra))
        elif row[0].strip() in _SUMS:
            message = _("This looks like a row of totals, not an account.")
        else:
            return None
        self.memory.size += 1000  # the tally holds it until the next settling
        return self.pricer.failure(message)


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, ROWS_AT_A_TIME)):
        yield batch


def _output_header(header: Row, added: Row) -> tuple[Row, list[str]]:
    """The file's own total or error column is kept, under a name that cannot be taken for ours."""
    names, warnings = list(header), []
    for place, heading in enumerate(header):
        if squash(heading) in map(squash, added):
            while squash(names[place]) in map(squash, names[:place] + names[place + 1 :] + added):
                names[place] = f"input_{names[place]}"
            message = _("The file has its own column %(old)s. In the output it is headed %(new)s.")
            warnings.append(message % {"old": quoted(heading), "new": quoted(names[place])})
    return names + added, warnings


def reprice(
    file: IO[bytes],
    first: Rates,
    second: Rates | None,
    write: Callable[[str], object],
    *,
    megabytes: int = MEGABYTES,
    progress: Callable[[int], object] | None = None,
) -> Report:
    """Gives `write` the output CSV piece by piece, and `progress` the number of rows done so far.

    Raises Unreadable, perhaps after some writing, for a file or a date that cannot be used at all.
    """
    sides = [first, second] if second else [first]
    questions = {key: question for side in sides for key, question in side.questions.items()}
    headings = Headings(questions, ("unit", *(DATES if any(side.is_seasonal for side in sides) else ())))
    wanted = _("Head each column of answers with its name: %s.") % listed(questions)
    table = read_table(file, headings.is_header, megabytes=megabytes, wanted=wanted)
    header, columns = table.header, headings.match(table.header)
    added = ["total", "total_against", "change", "error"] if second else ["total", "error"]
    output_header, renamed = _output_header(header, added)

    batches = _batches(table.rows)
    sample = next(batches, [])
    pricer = Pricer(sides, columns)
    sheet = _Sheet(pricer, len(header), sample)
    tally, number = sheet.tally, table.first_row
    write(csv_text([output_header]))
    for rows in chain([sample], batches):
        write(csv_text(sheet.price(rows, number)))
        number += len(rows)
        if progress:
            progress(tally.rows)
    tally.settle()
    if not tally.rows:
        raise Unreadable(_("The file has column headings but no rows under them."))

    used = {column.place for column in columns.values()}
    classes = first.schedule.book.question.get(CLASS)
    return Report(
        header=header,
        used_columns=[column.heading for column in columns.values()],
        passed_columns=[heading for place, heading in enumerate(header) if heading and place not in used],
        warnings=[
            *near_misses(pricer, headings, header, sample),
            *doubtful_points(pricer, headings, sample),
            *renamed,
        ],
        notes=list(dict.fromkeys(assumptions(pricer, headings, header))),
        rows=tally.rows,
        errors=tally.errors,
        first_errors=tally.first_errors,
        before=tally.total(0),
        after=tally.total(-1),
        by_service=tally.by_service(),
        by_class=tally.by_class(classes.labels if classes else {}),
        histogram=histogram(tally.changes) if second else [],
        hardest_hit=tally.rises,
    )
