"""What the first release offered as `tariffs.formats.rate_sheets`. Only `old_names` uses this."""

from collections.abc import Sequence
from datetime import date
from typing import IO

from django.utils.translation import gettext as _

from tariffs.drafting import grid
from tariffs.drafting.edits import PriceEdits, check_figure
from tariffs.drafting.spots import Spot, are_equal
from tariffs.engine.errors import Unreadable
from tariffs.engine.tariff import Charge, RateBook, Schedule
from tariffs.engine.words import quoted
from tariffs.formats.exports import unguard
from tariffs.formats.rates.reader import read_rates
from tariffs.formats.rates.sources import MEGABYTES, MOST_ROWS, from_file
from tariffs.formats.tables import Row, restore_size
from tariffs.review.places import place_of

__all__ = ["MEGABYTES", "MOST_ERRORS", "MOST_ROWS", "read_cells", "read_sheet", "sheet_rows"]

MOST_ERRORS = 30


def sheet_rows(book: RateBook) -> list[Row]:
    """A schedule's download as it was, with keys for its charges and answers."""
    keys = [key for key in book.question if any(key in charge.by for charge in book.charges)]
    tiers = max((grid.tier_count(charge) for charge in book.charges), default=1)
    figures = grid.header(Charge("", "", method="graduated"), tiers)
    rows = [["charge", "description", *keys, *figures]]
    for charge in book.charges:
        for cells in grid.to_cells(charge, tiers):
            choices, prices = dict(zip(charge.by, cells, strict=False)), cells[len(charge.by) :]
            padding = [""] * (len(figures) - len(prices))
            chosen = [choices.get(key, "") for key in keys]
            rows.append([charge.key, place_of(charge, book), *chosen, *prices, *padding])
    return rows


def read_cells(charge: Charge, book: RateBook, cells: Sequence[Sequence[str]]) -> Charge:
    """As `grid.from_cells`, for cells that have been through a spreadsheet."""
    questions = [book.question[key] for key in charge.by]
    printed = [tier.price for row in charge.rows for tier in row.tiers]
    rows, faults = [], {}
    for index, typed in enumerate(cells):
        texts = [unguard(cell.strip()) for cell in typed]
        row = list(map(restore_size, questions, texts))
        for column, text in enumerate(texts[len(questions) :], len(questions)):
            try:
                check_figure(text, Spot(charge.key), charge, book)
            except Unreadable as error:
                faults[index, column] = str(error)
            row.append(next((old for old in printed if are_equal(old, text) and len(old) > len(text)), text))
        rows.append(row)
    try:
        read = grid.from_cells(charge, book.question, rows)
    except grid.BadCells as bad:
        faults = {**bad.messages, **faults}
    if faults:
        raise grid.BadCells(faults)
    return read


def read_sheet(file: IO[bytes], book: RateBook) -> list[Charge]:
    """The charges that the file names, each with the file's rows. Whatever is in doubt is refused."""
    edits = PriceEdits([Schedule(date.today(), "month", "gal", lambda: book)], None, is_proposal=False)
    said = {f"answer-{about}-{key}": "remove" for key in book.charge for about in ("rows", "tiers")}
    said |= {f"answer-unit-0-{key}": "same" for key in book.charge}  # a book does not say its period
    reading = read_rates(from_file(file), edits, said)
    faults = []
    for line in reading.lines:
        if line.target is None:
            fault = (
                line.reason if line.grid else _("%s names no charge in this schedule.") % quoted(line.label)
            )
            faults.append(_("Row %(row)d: %(fault)s") % {"row": line.entry.number, "fault": fault})
    faults = faults or [point.text for point in reading.points if not point.answer]
    if faults or not reading.lines:
        raise Unreadable("\n".join(faults[:MOST_ERRORS]) or _("The file has no rates in it."))
    reading.apply(edits)
    try:
        [read] = edits.read()
    except Unreadable:
        raise Unreadable("\n".join(list(edits.errors.values())[:MOST_ERRORS])) from None
    named = dict.fromkeys(spot.charge for _step, spot in reading.changes)
    return [read.book.charge[key] for key in named]
