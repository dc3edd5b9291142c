"""A first look at the top of every sheet: which ones hold accounts, and how to read them."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import LONGEST_VALUE
from tariffs.engine.tariff import DATES
from tariffs.engine.words import listed, quoted
from tariffs.formats.labels import read_label
from tariffs.formats.tables import IsHeader, Row, Table, find_table, open_sheets
from tariffs.formats.usage.stamps import is_date_or_month
from tariffs.formats.vocabulary import Idea

from .cells import is_choice
from .columns import choose_columns
from .evidence import USAGE
from .headings import CLASS, Headings, spelling, squash
from .layout import Corrections, Layout, Unclear

SAMPLE_ROWS = 200


class Survey:
    """Has a `Layout` for every sheet. Making one raises `Unclear` if the file cannot be priced as it is."""

    def __init__(
        self,
        file: IO[bytes],
        megabytes: int,
        headings: Headings,
        corrections: Corrections,
        can_price: Callable[[Layout], bool],
    ) -> None:
        """`can_price` says whether any of a sheet's first rows gives a bill."""
        self.headings = headings
        self.corrections = corrections
        self._file = file
        self._megabytes = megabytes
        self._can_price = can_price
        self._corrected_names = {spelling(name) for name in corrections.columns}

        self._is_header: IsHeader = self._is_known_header
        self.layouts = self._read_first_rows()
        if not any(layout.header for layout in self.layouts):
            # Look again for any headings at all, so that a person can say what they mean.
            self._is_header = _could_be_header
            self.layouts = self._read_first_rows()

        try:
            self._choose_sheets_and_columns()
        except Unreadable as error:
            advice = ""
            if not any(USAGE in layout.columns for layout in self.layouts):
                advice = _("Head each column of answers with its name: %s.") % listed(headings.questions)
            raise Unclear(str(error), self.layouts, advice) from None

    def tables(self) -> Iterator[tuple[int, Table]]:
        """Reads the file again, and gives each table to price with its place among the layouts."""
        sheets = open_sheets(self._file, megabytes=self._megabytes, is_header=self._is_header)
        for place, (sheet, layout) in enumerate(zip(sheets, self.layouts, strict=True)):
            if layout.left_out:
                continue
            table = find_table(sheet, self._is_header)
            if table:
                yield place, table

    def _is_known_header(self, row: Row) -> bool:
        return self.headings.is_header(row) or any(spelling(cell) in self._corrected_names for cell in row)

    def _read_first_rows(self) -> list[Layout]:
        layouts = []
        for sheet in open_sheets(self._file, megabytes=self._megabytes, is_header=self._is_header):
            table = find_table(sheet, self._is_header)
            if table is None:
                layout = Layout(sheet.name, [], [], 0, left_out=_("It has no headings that name an answer."))
            else:
                sample = list(islice(table.filled_rows(), SAMPLE_ROWS))
                titles = [words for _number, words in table.titles]
                layout = Layout(sheet.name, table.header, sample, table.first_row, titles=titles)
                if sheet.is_hidden:
                    layout.left_out = _("It is hidden.")
            layouts.append(layout)
        return layouts

    def _choose_sheets_and_columns(self) -> None:
        with_headings = [layout for layout in self.layouts if layout.header]
        # A sheet's problem matters only if the sheet is priced, and that is not known yet.
        problems: list[Unreadable | None] = []
        for layout in with_headings:
            try:
                choose_columns(layout, self.headings, self.corrections)
                problems.append(None)
            except Unreadable as problem:
                problems.append(problem)
        self._check_corrections()
        self._choose_sheets(with_headings)

        for layout, sheets_problem in zip(with_headings, problems, strict=True):
            if layout.left_out:
                continue
            if sheets_problem:
                raise sheets_problem
            self._check_answers(layout)
            if self._is_named_like_a_class(layout):
                message = _(
                    "The sheet %s is named like a class, but has no column for one. The default was used."
                )
                layout.warnings.append(message % quoted(layout.sheet[:LONGEST_VALUE]))

    def _choose_sheets(self, with_headings: list[Layout]) -> None:
        """Gives each sheet that is not to be priced its reason."""
        if self.corrections.sheets:
            chosen = {spelling(name) for name in self.corrections.sheets}
            for layout in with_headings:
                layout.left_out = "" if spelling(layout.sheet) in chosen else _("It was not chosen.")
        else:
            _keep_sheets_like_the_main_one([layout for layout in with_headings if not layout.left_out])
        if all(layout.left_out for layout in with_headings):
            reasons = [f"{quoted(each.sheet)}: {each.left_out}" for each in self.layouts if each.sheet]
            raise Unreadable(" ".join([_("No table of accounts was found."), *reasons]))

    def _check_corrections(self) -> None:
        sheets = [layout.sheet for layout in self.layouts]
        for name in self.corrections.sheets:
            if spelling(name) not in map(spelling, sheets):
                known = listed(quoted(sheet) for sheet in sheets if sheet)
                message = _("The file has no sheet %(name)s. Its sheets are: %(known)s.")
                values = {"name": quoted(name), "known": known or _("none, as it is not a workbook")}
                raise Unreadable(message % values)

        column_names: set[str] = set()
        for layout in self.layouts:
            column_names.update(map(spelling, layout.names))
        for name, key in self.corrections.columns.items():
            if key not in ("", *self.headings.keys, *DATES):
                message = _("%(key)s is not an answer that these rates take. They take: %(known)s.")
                raise Unreadable(message % {"key": quoted(key), "known": listed(self.headings.keys)})
            if spelling(name) not in column_names:
                raise Unreadable(_("The file has no column %s.") % quoted(name))

    def _check_answers(self, layout: Layout) -> None:
        questions = self.headings.questions
        usage = layout.columns.get(USAGE)
        # Rates that are flat for these accounts need no usage, so try pricing before refusing.
        if USAGE in questions and usage is None and layout.sample and not self._can_price(layout):
            raise Unreadable(_("No column was found for the water used."))
        if questions and not any(key in questions for key in layout.columns):
            raise Unreadable(_("No column gives an answer."))
        if usage and usage.place in layout.inferred and read_label(usage.heading).has(Idea.TOTAL):
            months = [heading for heading in layout.header if is_date_or_month(heading)]
            if len(months) > 2:
                message = _("The file has a column for each month. It needs a row for each bill instead.")
                raise Unreadable(message)

    def _is_named_like_a_class(self, layout: Layout) -> bool:
        """Whether only the sheet's name, such as "Commercial", says that its class is not the default."""
        question = self.headings.questions.get(CLASS)
        name = layout.sheet[:LONGEST_VALUE]
        if question is None or CLASS in layout.columns or len(self.layouts) == 1 or not name:
            return False
        class_names = [*question.labels, *question.labels.values()]
        begins_a_class = any(squash(each).startswith(squash(name)) for each in class_names)
        return (is_choice(question, name) or begins_a_class) and question.find(name) != question.default


def _could_be_header(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    has_figures = any(re.match(r"\W*\d", cell) for cell in filled)
    return len(filled) >= min(2, len(row)) and not has_figures


def _keep_sheets_like_the_main_one(layouts: list[Layout]) -> None:
    """Accounts run on over sheets that are laid out alike. A summary or a copy would count them twice."""
    if not layouts:
        return
    main = max(layouts, key=lambda each: (_may_list_water(each), USAGE in each.columns, len(each.sample)))
    kept = [main]
    for layout in layouts:
        if layout is main:
            continue
        copied = [each for each in kept if each.sample == layout.sample]
        if not layout.sample:
            layout.left_out = _("It has no rows under its headings.")
        elif _may_list_water(main) and not _may_list_water(layout):
            layout.left_out = _("Its name says that it is not a list of water accounts.")
        elif not _are_alike(layout, main):
            layout.left_out = _("Its columns are not those of %s.") % quoted(main.sheet)
        elif copied:
            layout.left_out = _("It starts with the same rows as %s.") % quoted(copied[0].sheet)
        else:
            kept.append(layout)


def _may_list_water(layout: Layout) -> bool:
    """A sheet called "Electric" or "Summary" does not."""
    name = read_label(layout.sheet)
    return not name.energy and not name.has(Idea.TOTAL)


def _are_alike(one: Layout, other: Layout) -> bool:
    """They have the same columns, or else the same first column and both have usage or both lack it."""
    ones, others = _column_roles(one), _column_roles(other)
    if set(ones) == set(others):
        return True
    return ones[0] == others[0] and (USAGE in one.columns) == (USAGE in other.columns)


def _column_roles(layout: Layout) -> list[str]:
    return [layout.key_at(place) or squash(heading) for place, heading in enumerate(layout.header)]
