"""Streams an accounts file through the engine, a batch of rows at a time, on every core."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, islice
from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.words import quoted
from tariffs.formats.accounts.headings import CLASS, spelling, squash
from tariffs.formats.accounts.layout import Corrections, Layout
from tariffs.formats.accounts.survey import Survey
from tariffs.formats.exports import csv_text
from tariffs.formats.tables import Row
from tariffs.formats.text import MEGABYTE

from . import processes
from .histogram import histogram
from .job import Batch, Job, OutputPlaces, PricedBatch
from .notes import FileNotes
from .outcomes import RowPricer, added_headings
from .rates import Rates, headings_for
from .report import Report, Tally

MEGABYTES = 500
ROWS_AT_A_TIME = 2000
REMEMBERED_BYTES = 96 * MEGABYTE  # by all processes together
BATCHES_WORTH_SHARING = 8  # fewer are priced before another process could start
_ROWS_MEASURED = 100  # at a time, so that a batch of very long rows stays small
_BATCH_BYTES = MEGABYTE // 2
_CELL_BYTES = 8  # besides its text


def reprice(
    file: IO[bytes],
    first: Rates,
    second: Rates | None,
    write: Callable[[str], object],
    *,
    megabytes: int = MEGABYTES,
    progress: Callable[[int], object] | None = None,
    corrections: Corrections | None = None,
) -> Report:
    """`reprice_all`, for one set of rates or two."""
    sides = [first, second] if second else [first]
    return reprice_all(file, sides, write, megabytes=megabytes, progress=progress, corrections=corrections)[0]


def reprice_all(
    file: IO[bytes],
    sides: Sequence[Rates],
    write: Callable[[str], object],
    *,
    megabytes: int = MEGABYTES,
    progress: Callable[[int], object] | None = None,
    corrections: Corrections | None = None,
) -> list[Report]:
    """A report for each side after the first, compared with the first; for a lone side, a report of its own.

    Gives `write` the output CSV piece by piece, and `progress` the number of rows done so far.
    Raises Unreadable, perhaps after some writing, for a file or a date that cannot be used at all.
    """
    corrections = corrections or Corrections()
    sides = [side.portable() for side in sides]
    survey = Survey(file, megabytes, headings_for(sides), corrections, partial(_can_price, sides))
    if not any(layout.sample for layout in survey.layouts if not layout.left_out):
        raise Unreadable(_("The file has column headings but no rows under them."))

    header, places = _joined_header(survey.layouts)
    output_header, renamings = _output_header(header, added_headings(len(sides)))
    write(csv_text([output_header]))

    tally = Tally(len(sides))
    notes = FileNotes(survey, sides)
    job = Job(sides, survey.layouts, places, corrections.unit, REMEMBERED_BYTES // processes.cores())
    with closing(_price(job, _batches(survey))) as priced_batches:
        for batch in priced_batches:
            write(batch.text)
            notes.add(batch)
            tally.merge(batch.tally)
            if progress:
                progress(tally.rows)

    used_columns = _used_columns(survey.layouts)
    classes = sides[0].schedule.book.question.get(CLASS)
    warnings, assumptions = notes.warnings() + renamings, notes.notes()
    sides_reported = range(1, len(sides)) if len(sides) > 1 else [0]
    return [
        Report(
            header=header,
            used_columns=used_columns,
            passed_columns=[heading for heading in header if heading and heading not in used_columns],
            warnings=warnings,
            notes=assumptions,
            rows=tally.rows,
            errors=tally.errors,
            first_errors=tally.first_errors,
            before=tally.total(0),
            after=tally.total(side),
            by_service=tally.by_service(side),
            by_class=tally.by_class(classes.labels if classes else {}, side),
            histogram=histogram(tally.changes[side]),
            hardest_hit=tally.rises[side],
            left_out=notes.left_out(),
            layouts=survey.layouts,
            warnings_about_bills=notes.warnings_about_bills(),
        )
        for side in sides_reported
    ]


def _can_price(sides: Sequence[Rates], layout: Layout) -> bool:
    """Whether any of a sheet's first rows gives a bill."""
    padding = [""] * len(layout.header)
    outcomes = RowPricer(sides, layout.columns).outcomes([row + padding for row in layout.sample])
    return any(not outcome.is_error for outcome in outcomes)


def _batches(survey: Survey) -> Iterator[Batch]:
    for sheet, table in survey.tables():
        first_number = table.first_row
        while rows := _next_batch(table.rows):
            yield Batch(sheet, first_number, rows)
            first_number += len(rows)


def _next_batch(unread: Iterator[Row]) -> list[Row]:
    batch: list[Row] = []
    size = 0
    while len(batch) < ROWS_AT_A_TIME and size <= _BATCH_BYTES:
        rows = list(islice(unread, _ROWS_MEASURED))
        if not rows:
            break
        batch += rows
        characters = len("".join(map("".join, rows)))
        size += characters + _CELL_BYTES * sum(map(len, rows))
    return batch


def _price(job: Job, batches: Iterator[Batch]) -> Generator[PricedBatch, None, None]:
    first_batches = list(islice(batches, BATCHES_WORTH_SHARING))
    all_batches = chain(first_batches, batches)
    if len(first_batches) < BATCHES_WORTH_SHARING or processes.cores() == 1:
        yield from map(job, all_batches)
    else:
        yield from processes.spread(job, all_batches, processes.cores())


def _used_columns(layouts: list[Layout]) -> list[str]:
    headings = []
    for layout in layouts:
        if not layout.left_out:
            headings += [column.heading for column in layout.columns.values()]
    return list(dict.fromkeys(headings))


def _joined_header(layouts: list[Layout]) -> tuple[Row, list[OutputPlaces]]:
    """Every column of every sheet that is used, and where each sheet has it."""
    # A column is known by its spelling, and by how many times its sheet has had that spelling so far.
    headings: dict[tuple[str, int], str] = {}
    places_by_sheet = []
    for layout in layouts:
        places: dict[tuple[str, int], int] = {}
        places_by_sheet.append(places)
        if layout.left_out:
            continue
        times_seen: Counter[str] = Counter()
        for place, heading in enumerate(layout.header):
            name = spelling(heading)
            times_seen[name] += 1
            column = (name, times_seen[name])
            headings.setdefault(column, heading)
            places[column] = place
    output_places = [[places.get(column) for column in headings] for places in places_by_sheet]
    return list(headings.values()), output_places


def _output_header(header: Row, added: Row) -> tuple[Row, list[str]]:
    """The file's own total or error column is kept, with a warning, under a name that is not ours."""
    ours = {squash(heading) for heading in added}
    names, warnings = list(header), []
    for place, heading in enumerate(header):
        if squash(heading) not in ours:
            continue
        taken = ours | {squash(name) for name in names}
        new_name = heading
        while squash(new_name) in taken:
            new_name = f"input_{new_name}"
        names[place] = new_name
        message = _("The file has its own column %(old)s. In the output it is headed %(new)s.")
        warnings.append(message % {"old": quoted(heading), "new": quoted(new_name)})
    return names + added, warnings
