"""What the words around a line say of its figures: that they are percentages, or are for another date."""

import re
from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from tariffs.engine.words import long_date, quoted

from .asking import OpenPoints
from .cells import is_bare_number
from .columns import DATES, LABELS, RateColumn
from .headings import HeadingDate, read_start, read_when
from .layout import FoundTable
from .lines import RateRow
from .names import Names
from .rows import MOST_REMARKS
from .steps import StepDays


class Meanings:
    """For one table, before its lines are matched with charges."""

    def __init__(
        self, key: str, table: FoundTable, columns: Sequence[RateColumn], names: Names, calendar: StepDays
    ) -> None:
        self.key, self.table, self.columns, self.names, self.calendar = key, table, columns, names, calendar
        self.asking: OpenPoints = calendar.asking

    def settle(self, lines: Sequence[RateRow]) -> None:
        doubted: dict[str, list[RateRow]] = {}
        for line in lines:
            if line.grid is None and self.names.line_named(line.labels) is None:
                own_words = line.labels
            else:
                own_words = []  # they are our own names for it
            self._settle_date(line, own_words)
            if words := self._words_in_doubt(line, own_words):
                doubted.setdefault(words, []).append(line)
        for number, (words, alike) in enumerate(doubted.items()):
            self._ask_if_percentages(f"percent-{self.key}-{number}", words, alike)

    def _words_in_doubt(self, line: RateRow, own_words: Sequence[str]) -> str:
        """The title, heading or note that puts the meaning of its figures in doubt, if any does."""
        figures = [figure for figure in line.figures.values() if figure]
        headings = [column.heading.text for column in self.columns if column.role == LABELS]
        texts = [*own_words, *headings, *line.entry.titles]
        if line.is_percentages:
            return self._words_of_a_cut(figures, [column.heading.text for column in line.columns] + texts)
        if not figures or not all(map(is_bare_number, figures)) or self._has_a_column_of_changes:
            return ""
        # "Rate increases" is a common title for a table of prices too, but those have cents.
        looks_like_prices = bool(line.current or re.search(r"\.\d\d", " ".join(figures)))
        return self._words_of_a_rise(texts, looks_like_prices=looks_like_prices)

    @property
    def _has_a_column_of_changes(self) -> bool:
        """Beside the prices. Any talk of percentages is then about that column."""
        return any(column.heading.is_change and column.reason for column in self.columns)

    def _words_of_a_cut(self, percentages: Sequence[str], texts: Sequence[str]) -> str:
        if any(figure[0] in "-−(" for figure in percentages):
            return ""
        return next((text for text in texts if self.names.wording(text).speaks_of_a_cut), "")

    def _words_of_a_rise(self, texts: Sequence[str], *, looks_like_prices: bool) -> str:
        for text in texts:
            wording = self.names.wording(text)
            if wording.is_percent or (wording.speaks_of_a_change and not looks_like_prices):
                return text
        return next(
            (text for text in self.table.remarks[:MOST_REMARKS] if self.names.wording(text).is_percent), ""
        )

    def _ask_if_percentages(self, key: str, words: str, lines: Sequence[RateRow]) -> None:
        wording = self.names.wording(words)
        sample = next(figure for figure in lines[0].figures.values() if figure).removesuffix("%")
        options = {}
        if wording.speaks_of_a_cut:
            options["cuts"] = _("Cuts: %(figure)s lowers a price by %(figure)s%%") % {"figure": sample}
        options["percent"] = _("Percentages: %(figure)s raises a price by %(figure)s%%") % {"figure": sample}
        if not lines[0].is_percentages:
            options["prices"] = _("New prices: %(figure)s is the price itself") % {"figure": sample}
        options["out"] = _("Something else: leave those rows out")
        answer = self.asking.ask(key, _("The table says %s. What are its figures?") % quoted(words), options)

        sign = "-" if answer == "cuts" else ""
        for line in lines:
            if answer == "out":
                line.bar(_("You chose to leave it out."))
            elif answer in ("percent", "cuts") or (not answer and wording.is_percent):
                for column, figure in line.figures.items():
                    if figure:
                        line.figures[column] = f"{sign}{figure.strip('+%')}%"

    def _date_of(self, line: RateRow, own_words: Sequence[str]) -> tuple[str, HeadingDate] | None:
        """The first row's titles date the whole table, and have been seen to."""
        for column in reversed(self.columns):  # an earlier column dates the current prices
            cell = line.entry.cell(column.index)
            if column.role == DATES and (when := read_when(cell)):
                return cell, when
        titles = [title for title in line.entry.titles if title not in self.table.entries[0].titles]
        for text in [*own_words, *titles]:
            if when := read_start(text):
                return text, when
        return None

    def _settle_date(self, line: RateRow, own_words: Sequence[str]) -> None:
        """A row with a date of its own goes to the step that starts then."""
        dated = self._date_of(line, own_words)
        if dated is None or not line.steps:
            return
        words, when = dated
        step, first = self.calendar.drafted_step(when), min(line.steps)
        if step == first:
            return
        has_a_step = any(column.heading.when or column.correction for column in line.columns)
        if step is not None and not has_a_step and set(line.steps) == {first}:
            moved = {column: replace(column, step=step) for column in line.columns}
            line.columns = list(moved.values())
            line.figures = {moved[column]: figure for column, figure in line.figures.items()}
            return
        day = long_date(self.calendar.days[first])
        text = _("The table dates some prices %(words)s, but they would start on %(day)s.")
        options = {"out": _("Leave those rows out"), "use": _("Use them from %s") % day}
        key = f"dated-{self.key}-{first}-{when.day or when.day_first or when.year or when.number}"
        if self.asking.ask(key, text % {"words": quoted(words), "day": day}, options) == "out":
            line.bar(_("It is for another date."))
