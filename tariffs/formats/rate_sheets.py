"""All of a schedule's rates as one table for a spreadsheet: a row for each row of each charge."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting import grid
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.reading import fold
from tariffs.engine.tariff import Charge, RateBook, Tier
from tariffs.engine.words import listed, quoted
from tariffs.review.errors.formulas import check_formula
from tariffs.review.places import place_of

from .decimal_commas import has_decimal_commas, with_decimal_point
from .exports import unguard
from .rate_tables import CHARGE, FIGURES, MEGABYTES, MOST_ROWS, PRICE, RateTable, RateTables, has_figure
from .tables import Row, error_in, restore_size, shown

__all__ = ["MEGABYTES", "MOST_ERRORS", "MOST_ROWS", "read_cells", "read_rates", "read_sheet", "sheet_rows"]

MOST_ERRORS = 30


class Reading(NamedTuple):
    label: str
    charges: list[Charge]


class RateFile(NamedTuple):
    readings: list[Reading]  # more than one where the file leaves it open
    questions: list[str]  # what it leaves open


def sheet_rows(book: RateBook) -> list[Row]:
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


def _bad_formulas(rows: list[list[str]], keys: int, book: RateBook) -> Iterator[tuple[tuple[int, int], str]]:
    """A cell with letters is more often a typo than a formula, and its message should say so."""
    for index, row in enumerate(rows):
        for column, text in enumerate(row[keys:], keys):
            try:
                if re.search(r"[^\W\d]", text):
                    check_formula(grid.read_cell(text, is_price=True), book)
            except Unreadable as error:
                is_formula = re.search(r"[*(+=_]", text)
                yield (index, column), str(error) if is_formula else _("%s is not a number.") % quoted(text)


def _use_decimal_points(rows: list[dict[str, str]], figures: list[str]) -> None:
    is_plain = re.compile(r"[-\d.,\s]+").fullmatch
    cells = [(row, name) for row in rows for name in figures if is_plain(row.get(name, ""))]
    if has_decimal_commas((row[name] for row, name in cells), ";"):
        for row, name in cells:
            row[name] = with_decimal_point(row[name])


def read_cells(charge: Charge, book: RateBook, cells: Sequence[Sequence[str]]) -> Charge:
    """As `grid.from_cells`, for cells that have been through a spreadsheet."""
    keys = [book.question[key] for key in charge.by]
    texts = ([unguard(cell.strip()) for cell in row] for row in cells)
    restored = [[*map(restore_size, keys, row), *row[len(keys) :]] for row in texts]
    faults = dict(_bad_formulas(restored, len(keys), book))
    try:
        read = grid.from_cells(charge, book.question, restored)
    except grid.BadCells as bad:
        faults = {**bad.messages, **faults}
    if faults:
        raise grid.BadCells(faults)
    # A spreadsheet drops the zero of 1.250, and next year's rounding goes by the printed decimals.
    printed = {
        (row.choices, number): tier.price for row in charge.rows for number, tier in enumerate(row.tiers)
    }

    def as_printed(old: str | None, tier: Tier) -> Tier:
        constant = formula(old).constant if old else None
        is_same = constant is not None and constant == formula(tier.price).constant
        return tier._replace(price=old) if old and is_same and len(old) > len(tier.price) else tier

    rows = []
    for row in read.rows:
        tiers = (
            as_printed(printed.get((row.choices, number)), tier) for number, tier in enumerate(row.tiers)
        )
        rows.append(row._replace(tiers=tuple(tiers)))
    return replace(read, rows=tuple(rows))


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _column(table: RateTable, place: int) -> str:
    return f"{_letters(place)} ({table.header[place]})" if table.header[place] else _letters(place)


def read_sheet(file: IO[bytes], book: RateBook) -> list[Charge]:
    """The charges that the file names, each with the file's rows. Faults are listed by row and column."""
    reader = RateTables(book, {})
    read = read_rates(reader, *reader.read(file))
    if read.questions:
        raise Unreadable("\n".join(read.questions))
    return read.readings[0].charges


def read_rates(reader: RateTables, found: list[RateTable], notes: list[str]) -> RateFile:
    """Adds to `notes` whatever it leaves out, even if it then refuses the file."""
    if not found:
        raise Unreadable(_("No row gives a price for one of this schedule's charges. Start from a download."))
    tables = [table for table in found if {CHARGE, PRICE} <= set(table.roles)]
    if not tables:
        raise Unreadable(_no_column(reader.labels[PRICE if CHARGE in found[0].roles else CHARGE]))
    message = _("The sheet “%s” was left out. To use it, say which columns hold the charge and the price.")
    notes += [message % table.sheet for table in found if table not in tables]
    held = [_charges(table, reader, notes, is_named=len(found) > 1) for table in tables]
    ways = [("", held)]
    if questions := [question for table in tables for question in _rounded_cells(table)][:MOST_ERRORS]:
        visible = [each._replace(rows=[(at, [*map(shown, row)]) for at, row in each.rows]) for each in tables]
        as_shown = [_charges(table, reader, [], is_named=len(found) > 1) for table in visible]
        ways = [
            (_("The figures as they are shown"), as_shown),
            (_("The figures with all their decimals"), held),
        ]
    keys = [charge.key for charges in held for charge in charges]
    if len(set(keys)) == len(keys):
        return RateFile([Reading(label, list(chain(*charges))) for label, charges in ways], questions)
    questions.append(_("More than one sheet has rates for the same charge. Which sheet is right?"))
    readings = [
        Reading(": ".join(filter(None, (table.sheet, label))), charges[place])
        for place, table in enumerate(tables)
        for label, charges in ways
    ]
    return RateFile(readings, questions)


def _no_column(label: str) -> str:
    return _("No column is read as “%s”. Choose it above the column that holds it.") % label


def _rounded_cells(table: RateTable) -> Iterator[str]:
    places = [place for place, role in enumerate(table.roles) if role in FIGURES]
    for number, row in table.rows:
        for place in places:
            if shown(row[place]) != row[place]:
                cell = f"{table.sheet}!{_letters(place)}{number}"
                facts = {"cell": cell, "shown": shown(row[place]), "held": row[place]}
                yield _("Cell %(cell)s shows %(shown)s but holds %(held)s. Which is the rate?") % facts


def _unused_figures(table: RateTable) -> Iterator[str]:
    message = _("Column %(column)s is not used, though it has figures, such as %(cell)s in row %(row)d.")
    for place in (place for place, role in enumerate(table.roles) if not role):
        for number, row in table.rows:
            if error_in(row[place]) or has_figure(row[place]):
                yield message % {"column": _column(table, place), "cell": quoted(row[place]), "row": number}
                break


def _charges(table: RateTable, reader: RateTables, notes: list[str], *, is_named: bool) -> list[Charge]:
    book, prefix = reader.book, f"{table.sheet}: " if is_named else ""
    places = {role: place for place, role in enumerate(table.roles) if role}
    for place, role in enumerate(table.roles):
        if role and places[role] != place:
            message = _("Columns %(both)s are both read as “%(role)s”. Choose something else for one.")
            both = listed([_column(table, place), _column(table, places[role])])
            raise Unreadable(prefix + message % {"both": both, "role": reader.labels[role]})
    notes += [prefix + note for note in _unused_figures(table)]
    errors: set[tuple[int, str]] = set()

    def report(number: int, role: str, message: str) -> None:
        if role in places:
            facts = {"row": number, "column": _column(table, places[role]), "message": message}
            text = prefix + _("Row %(row)d, column %(column)s: %(message)s") % facts
            errors.add((number, " ".join(text.splitlines())))  # each line of a refusal is one fault
        else:
            errors.add((0, prefix + _no_column(reader.labels[role])))

    rows: dict[str, list[tuple[int, dict[str, str]]]] = defaultdict(list)
    wordy, figures = [], places.keys() & FIGURES
    for number, cells in table.rows:
        row = {role: cells[place] for role, place in places.items()}
        if broken := [role for role in row if error_in(row[role])]:
            report(number, broken[0], error_in(row[broken[0]]))
        elif any(cells[len(table.header) :]):
            message = _("There are more cells than headings. Is there a comma in a figure?")
            report(number, list(row)[-1], message)
        elif charge := reader.charge(row[CHARGE]):
            rows[charge.key].append((number, row))
        elif any(has_figure(row[each]) for each in figures) and not row[CHARGE]:
            report(number, CHARGE, _("This row has figures, so it needs its charge."))
        elif row[CHARGE] and any(
            fold(row[each]) not in ("", fold(table.header[places[each]])) for each in figures
        ):
            report(number, CHARGE, _("%s is not a charge in this schedule.") % quoted(row[CHARGE]))
        else:
            wordy.append(str(number))
    if wordy:
        notes.append(prefix + _("Rows that hold only notes or headings were left out: %s.") % listed(wordy))
    if table.delimiter == ";":  # in any other file, 24,51 is a slip
        _use_decimal_points([row for found in rows.values() for _number, row in found], FIGURES)
    charges = []
    for key, found in rows.items():
        charge = book.charge[key]
        columns = [*charge.by, *FIGURES]
        for number, row in found:
            for name in (name for name in book.question if row.get(name) and name not in charge.by):
                report(number, name, _("This charge's price does not depend on this, so leave it empty."))
            if not any(row.get(name) for name in columns):
                report(number, PRICE, _("This cell needs a figure."))
        try:
            charges.append(
                read_cells(charge, book, [[row.get(name, "") for name in columns] for _number, row in found])
            )
        except grid.BadCells as bad:
            for (index, column), message in bad.messages.items():
                report(found[index][0], columns[column], message)
    if errors or not charges:
        raise Unreadable(
            "\n".join(text for _number, text in sorted(errors)[:MOST_ERRORS])
            or _("The file has no rates in it.")
        )
    return charges
