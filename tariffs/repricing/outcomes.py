"""From a row's cells to its bills, one under each set of rates.

Rows repeat their choices, their unit and their dates far more than their numbers. So those three are
read once for each combination, into a `_Setting`, and only the numbers are looked at for every row.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from operator import itemgetter
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.calendar import read_when
from tariffs.engine.errors import Problem, Refusal, Unreadable
from tariffs.engine.numbers import amount, digits
from tariffs.engine.parts import deciding_day
from tariffs.engine.reading import read_signed, read_unit, split_unit
from tariffs.engine.tariff import BILL, DATES
from tariffs.engine.words import long_date
from tariffs.formats.accounts.cells import read_day, typed
from tariffs.formats.accounts.layout import AnswerColumn
from tariffs.formats.labels import FileUnit, find_unit
from tariffs.formats.tables import Row

from .biller import BillCache, BillTotal, Cells, Choices, SimilarBills
from .rates import Rates

# A row's dates, or their month where no more of them matters, or what is wrong with them.
Month = Choices | int | Problem | None
_NO_BILL = BillTotal(0, {}, "")
_ENTRY_BYTES = 600  # roughly, for each month or setting that is remembered


@dataclass(slots=True, eq=False)
class Outcome:
    cells: list[str]  # what is added to the row, ending with the error
    before: BillTotal = _NO_BILL  # under the first rates
    after: BillTotal = _NO_BILL  # under the last
    change: int = 0
    is_error: bool = False
    between: Sequence[BillTotal] = ()  # under any others

    @property
    def bills(self) -> tuple[BillTotal, ...]:
        return self.before, *self.between, self.after


class _Setting(NamedTuple):
    """What a row's choices, unit and dates come to."""

    sides: list[SimilarBills]
    rows_unit: FileUnit | None = None  # from the column of units
    # The numbers that must be given their unit before they are priced: the index of each, and the unit.
    needing_units: Sequence[tuple[int, FileUnit]] = ()
    error: str = ""


def added_headings(sides: int) -> Row:
    """Of the columns that the output adds to the file's own."""
    headings = ["total"]
    for side in range(1, sides):
        ending = "" if side == 1 else f"_{side}"
        headings += [f"total_against{ending}", f"change{ending}"]
    return [*headings, "error"]


class RowPricer:
    def __init__(self, sides: Sequence[Rates], columns: Mapping[str, AnswerColumn], unit: str = "") -> None:
        self.sides = sides
        self.columns = columns
        # Every side must read a plain number as the same amount of water.
        self.unit = unit or sides[0].schedule.unit

        choices, numbers = {"unit"}, set()
        self._volumes: set[str] = set()
        self._needs_whole_dates = False
        for side in sides:
            for question in side.questions.values():
                if question.is_choice:
                    choices.add(question.key)
                else:
                    numbers.add(question.key)
                if question.kind == "volume":
                    self._volumes.add(question.key)
                if question.follows_calendar:
                    self._needs_whole_dates = True
        self.dates = [key for key in columns if key in DATES]
        self._choices = [key for key in columns if key in choices and key not in DATES]
        self._numbers = [key for key in columns if key in numbers and key not in DATES]

        self.caches = [BillCache(side, self._numbers) for side in sides]
        self._known_months: dict[Cells, Month] = {}
        self._known_settings: dict[tuple[Cells, Month], _Setting] = {}
        self._size = 0

    def forget_beyond(self, most_bytes: int) -> None:
        if self._size + sum(cache.size for cache in self.caches) <= most_bytes:
            return
        self._size = 0
        self._known_months = {}
        self._known_settings = {}
        for cache in self.caches:
            cache.forget()

    def outcomes(self, rows: list[Row]) -> list[Outcome]:
        """One for each row. This uses `map` because a loop over the rows is measurably slower."""
        months = map(self.month, self._cells(rows, self.dates))
        settings = map(self._setting, self._cells(rows, self._choices), months)
        return list(map(self._price, settings, self._cells(rows, self._numbers)))

    def error(self, message: str, totals: Sequence[str] = ()) -> Outcome:
        """`totals` has one for each side, if some of the sides could price the row."""
        first, *later = totals or [""] * len(self.sides)
        cells = [first]
        for total in later:
            cells += [total, ""]  # and no change
        return Outcome([*cells, message], is_error=True)

    def _cells(self, rows: list[Row], keys: list[str]) -> Iterator[Cells]:
        """Each row's cells for these answers."""
        if not keys:
            return repeat((), len(rows))
        columns = [map(itemgetter(self.columns[key].place), rows) for key in keys]
        return zip(*columns, strict=True)

    def month(self, cells: Cells) -> Month:
        """`cells` are a row's dates."""
        if cells not in self._known_months:
            self._size += _ENTRY_BYTES + sum(map(len, cells))
            self._known_months[cells] = self._read_dates(cells)
        return self._known_months[cells]

    def _read_dates(self, cells: Cells) -> Month:
        dates = {}
        for key, cell in zip(self.dates, cells, strict=True):
            dates[key] = _iso_date(typed(cell), key, self.columns[key].day_first)
        problems: list[Problem] = []
        when = read_when(dates, self.sides[0].day, BILL, problems)
        if problems:
            return problems[0]
        if not any(dates.values()):
            return None
        months = set()
        for side in self.sides:
            day = deciding_day(side.utility, when, side.schedule) or when.day
            months.add(day.month)
        if self._needs_whole_dates or len(months) > 1:
            return tuple(dates.items())
        return months.pop()

    def _setting(self, cells: Cells, month: Month) -> _Setting:
        setting = self._known_settings.get((cells, month))
        if setting is None:
            setting = self._read_setting(cells, month)
            self._known_settings[cells, month] = setting
            self._size += _ENTRY_BYTES * len(self.sides) + sum(map(len, cells))
        return setting

    def _read_setting(self, cells: Cells, month: Month) -> _Setting:
        if isinstance(month, Problem):
            return _Setting([], error=self._message([month]))
        choices = dict(zip(self._choices, map(typed, cells), strict=True))
        try:
            rows_unit = _read_unit(choices.pop("unit", ""))
        except Unreadable as error:
            return _Setting([], error=self._message([Problem("unit", str(error))]))

        # The engine takes one unit for all plain numbers, and knows no multiples such as "100 gal".
        engines_unit = FileUnit(1, rows_unit.key if rows_unit else self.unit)
        needing_units = []
        for index, key in enumerate(self._numbers):
            unit = self.columns[key].measure or rows_unit
            if key not in self._volumes or unit is None:
                continue
            if unit != engines_unit or rows_unit not in (None, engines_unit):
                needing_units.append((index, unit))

        chosen = tuple(choices.items())
        sides = [cache.similar_bills(chosen, engines_unit.key, month) for cache in self.caches]
        return _Setting(sides, rows_unit, needing_units)

    def _price(self, setting: _Setting, cells: Cells) -> Outcome:
        if setting.error:
            return self.error(setting.error)
        if setting.needing_units:
            try:
                cells = self._with_units(setting, cells)
            except Refusal as refusal:
                return self.error(self._message(refusal.problems))
        try:
            first = last = setting.sides[0].price(cells)
            added = [amount(first.cents)]
            later = []
            for side in setting.sides[1:]:
                last = side.price(cells)
                later.append(last)
                added += amount(last.cents), amount(last.cents - first.cents)
        except Refusal:
            return self._explain(setting, cells)
        added.append("")  # no error
        return Outcome(added, first, last, last.cents - first.cents, False, later[:-1])

    def _with_units(self, setting: _Setting, cells: Cells) -> Cells:
        """Plain numbers are given the unit that their heading or their row names."""
        with_units = list(cells)
        for index, unit in setting.needing_units:
            text = typed(cells[index])
            if not text or not _has_no_unit(text):
                continue
            if setting.rows_unit and setting.rows_unit != unit:
                message = _("The heading says %(headed)s, but the row's unit is %(unit)s.")
                names = {"headed": unit.name, "unit": setting.rows_unit.name}
                raise Refusal(Problem(self._numbers[index], message % names))
            if unit.times != 1:
                try:
                    text = digits(read_signed(text) * unit.times)
                except Unreadable:
                    continue  # the engine will say why
            with_units[index] = f"{text} {unit.key}"
        return tuple(with_units)

    def _explain(self, setting: _Setting, cells: Cells) -> Outcome:
        """For a row that some side refuses. The sides that can price it still show their totals."""
        totals, errors = [], []
        for similar_bills in setting.sides:
            try:
                totals.append(amount(similar_bills.price(cells).cents))
                errors.append("")
            except Refusal as refusal:
                totals.append("")
                errors.append(self._message(refusal.problems))
        if len(set(errors)) == 1:
            return self.error(errors[0], totals)

        columns = [name for name in added_headings(len(errors)) if name.startswith("total")]
        message = _("At the rates of %(day)s (%(column)s): %(error)s")
        sentences = []
        for side, column, error in zip(self.sides, columns, errors, strict=True):
            if error:
                sentences.append(message % {"day": long_date(side.day), "column": column, "error": error})
        return self.error(" ".join(sentences), totals)

    def _message(self, problems: Sequence[Problem]) -> str:
        """Each problem once, after the heading of its column."""
        sentences = []
        for key, message in dict.fromkeys(problems):
            heading = self.columns[key].heading if key in self.columns else key
            sentences.append(f"{heading}: {message}")
        return " ".join(sentences)


def _iso_date(text: str, key: str, day_first: bool) -> str:
    if not text:
        return ""
    try:
        return read_day(text, or_month=key == "date", day_first=day_first).isoformat()
    except Unreadable:
        return text  # the engine will say why, if it goes by this date


def _read_unit(text: str) -> FileUnit | None:
    if not text:
        return None
    unit = find_unit(text, alone=True) or FileUnit(1, read_unit(text))
    return unit.simplest


def _has_no_unit(text: str) -> bool:
    try:
        _number, unit = split_unit(text)
    except Unreadable:
        return False  # the engine will say why, if the answer bears on the bill
    return unit is None
