"""What each column of a table holds: labels, current prices, one step's prices, limits, or nothing we use."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.grid import MOST_TIERS
from tariffs.drafting.spots import LIMIT, Spot, value_of
from tariffs.engine.reading import read_inches
from tariffs.engine.words import long_date
from tariffs.formats.tables import error_in, shown

from .cells import figure_in, is_figure, letters, looks_like_formula
from .headings import Heading, read_heading, read_start, read_when
from .layout import FoundTable
from .names import Names
from .steps import Calendar

LABELS, CURRENT, PRICES, LIMITS, STARTS, UNUSED = "labels", "current", "prices", "limits", "starts", "unused"
DATES = "dates"  # when each row's prices start


class Anchor(NamedTuple):
    """The box that a block was pasted into."""

    step: int
    spot: Spot


@dataclass(eq=False)
class Column:
    name: str  # of its menu
    index: int
    heading: Heading
    cells: list[str]  # those that are not blank
    role: str = UNUSED
    step: int | None = None
    tier: int = 0  # where tiers run across
    reason: str = ""  # why it is not used
    guess: str = ""  # what we took it for, in words
    correction: str = ""
    options: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        letter = letters(self.index)
        return f"{letter} ({self.heading.text})" if self.heading.text else letter

    @property
    def meaning(self) -> str:
        return self.options.get(self.correction, self.guess)

    @property
    def holds_figures(self) -> bool:
        """Prices, or the limits that go with the prices of tiers that run across."""
        return self.role == PRICES or (self.role == LIMITS and self.tier > 0)

    def leave_out(self, reason: str) -> None:
        self.role, self.reason = UNUSED, reason


def _heading(parts: list[str]) -> Heading:
    """A second row such as "($)" adds nothing to "Price 1"."""
    for part in parts:
        if read_heading(part).tier:
            return read_heading(part)._replace(text=" ".join(parts))
    return read_heading(" ".join(parts))


def _are_sizes_or_tiers(cells: list[str]) -> bool:
    is_money = any("$" in cell or (re.search(r"\.\d\d", cell) and not cell.endswith("5")) for cell in cells)
    sizes = [read_inches(cell) for cell in cells if is_figure(cell)]
    return not is_money and all(size and size <= 16 and 8 * size % 1 == 0 for size in sizes)


def _holds_labels(column: Column, names: Names, *, is_first: bool, is_alone: bool) -> bool:
    heading = column.heading
    if names.question_headed(heading.text) or heading.is_names:
        return True
    figures = [cell for cell in column.cells if is_figure(cell) or error_in(cell) or looks_like_formula(cell)]
    if names.grid_named(column.cells[:1]) and not heading.tier and not heading.when and not heading.is_now:
        return True
    if is_first and not is_alone:
        has_words = len(figures) < len(column.cells)
        return has_words or (_are_sizes_or_tiers(column.cells) and not heading.when and not heading.is_now)
    if heading.when or heading.is_now or heading.tier:
        return False
    return 2 * len(figures) < len(column.cells) and not (heading.is_price and figures)


def _holds_amounts_of_water(column: Column, names: Names) -> bool:
    """Whole numbers under a heading such as "Gallons"."""
    heading, wording = column.heading, names.wording(column.heading.text)
    if not wording.unit or wording.per or wording.names_a_line or heading.is_known or heading.is_lower_limit:
        return False
    figures = [cell for cell in column.cells if re.fullmatch(r"[\d,]+", cell)]
    return bool(figures) and len(figures) == sum(map(is_figure, column.cells)) >= len(column.cells) - 1


def _bears_on_the_prices(column: Column, names: Names) -> bool:
    """Whether a column of words after the prices gives their unit, their period, their tiers or a date."""
    for cell in column.cells:
        wording = names.wording(cell)
        if wording.per or wording.unit or wording.period or wording.is_cents or wording.is_percent:
            return True
        if wording.names_a_line or read_start(cell) or re.match(r"\$? ?(per |/)", cell, re.I):
            return True
    return False


def _holds_dates(column: Column) -> bool:
    """A spreadsheet turns the size 5/8 into a date too, so the heading has to say so."""
    if not re.search(
        r"\b(eff|effective|date|starts?|starting|begins?|as of|year|fy)\b", column.heading.text, re.I
    ):
        return False
    return bool(column.cells) and not column.heading.when and all(map(read_when, column.cells))


def _is_percentages(column: Column) -> bool:
    return all(figure_in(cell).endswith("%") for cell in column.cells)


def _values(column: Column) -> list[float]:
    values = (value_of(figure_in(shown(cell))) for cell in column.cells)
    return [float(value) for value in values if value is not None]


def _repeats_current(column: Column, names: Names) -> bool:
    current = {float(value) for value in map(value_of, names.current.values()) if value is not None}
    values = set(_values(column))
    return bool(values) and 4 * len(values & current) > 3 * len(values)


def _counts_accounts(column: Column, following: Column) -> bool:
    """A first year in whole dollars is close to the second year. Counts of accounts are not."""
    if any("." in cell or "$" in cell for cell in column.cells):
        return False
    pairs = list(zip(_values(column), _values(following), strict=False))
    return 2 * sum(not price / 2 <= count <= price * 2 for count, price in pairs) > len(pairs)


class ColumnReader:
    def __init__(
        self, key: str, table: FoundTable, names: Names, calendar: Calendar, anchor: Anchor | None
    ) -> None:
        self.key, self.table, self.names, self.calendar, self.anchor = key, table, names, calendar, anchor
        self.columns = []
        for index, parts in enumerate(table.headings()):
            if parts or table.cells_in(index):
                self.columns.append(
                    Column(f"column-{key}-{index}", index, _heading(parts), table.cells_in(index))
                )

    def read(self) -> list[Column]:
        self._sort_by_kind()
        self._leave_out_changes()
        self._leave_out_remarks()
        self._tiers_across()
        self._place_dated()
        self._place_undated()
        for column in self.columns:
            self._correct(column)
        self._give_steps()
        for column in self.columns:
            column.options = self._options()
        return self.columns

    def _with_role(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    def _sort_by_kind(self) -> None:
        used = [column for column in self.columns if column.cells]
        for column in self.columns:
            column.role = self._kind_of(column, is_first=used[:1] == [column], is_alone=len(used) == 1)
            if column.role in (PRICES, LIMITS):
                column.tier = column.heading.tier
            elif column.role == UNUSED and column.cells:
                column.reason = _("It holds other figures than prices.")

    def _kind_of(self, column: Column, *, is_first: bool, is_alone: bool) -> str:
        heading = column.heading
        if _holds_dates(column):
            return DATES
        if heading.is_upper_limit or _holds_amounts_of_water(column, self.names):
            return LIMITS
        has_decimals = any("." in cell for cell in column.cells)
        if heading.is_lower_limit and (is_first or not has_decimals):
            return STARTS
        may_be_empty = heading.tier or heading.when or self.names.question_headed(heading.text)
        if not column.cells and not may_be_empty:
            return UNUSED
        if _holds_labels(column, self.names, is_first=is_first, is_alone=is_alone):
            return LABELS
        if heading.is_other_figures:
            return UNUSED
        return CURRENT if heading.is_now and not heading.is_change else PRICES

    def _shows_changes(self, column: Column, prices: list[Column]) -> bool:
        if not column.cells:
            return False
        if not _is_percentages(column):
            # "FY 2028 (4% increase)" heads prices.
            return column.heading.is_change and not re.search(r"\d ?%", column.heading.text)
        if column.heading.is_change:
            return True
        # A year with no rise has 0% in a row of percentages, and dashes in the rows of prices.
        for entry in self.table.entries:
            if is_figure(entry.cell(column.index)):
                figures = [figure_in(entry.cell(each.index)) for each in prices]
                if any(figure and not figure.endswith("%") for figure in figures):
                    return True
        return False

    def _leave_out_changes(self) -> None:
        prices = self._with_role(PRICES)
        changes = [column for column in prices if self._shows_changes(column, prices)]
        for column in changes:
            if len(changes) < len(prices):
                column.leave_out(_("It shows the change in the prices beside it."))
            elif not _is_percentages(column) and not self.names.wording(column.heading.text).is_percent:
                column.leave_out(_("It shows a change, and not the new price."))

    def _leave_out_remarks(self) -> None:
        last_prices = max((column.index for column in self._with_role(PRICES)), default=None)
        for column in self._with_role(LABELS)[1:]:
            if last_prices is None or column.index < last_prices:
                continue
            if not (
                self.names.question_headed(column.heading.text) or _bears_on_the_prices(column, self.names)
            ):
                column.leave_out(_("It holds words, and no prices."))

    def _tiers_across(self) -> None:
        if any(column.tier for column in self.columns):
            taken = {(column.role, column.tier) for column in self.columns}
            for column in self._with_role(PRICES) + self._with_role(LIMITS):
                is_plain = column.heading.text.casefold() in ("price", "up to")
                if is_plain and (column.role, 1) not in taken:
                    column.tier = 1
            return

        # Bare figures that were pasted into a schedule's grid line up with its boxes.
        anchor, columns = self.anchor, self._with_role(PRICES)
        grid = self.names.edits.grid_of(anchor.spot) if anchor else None
        is_bare = not any(column.heading.text for column in self.columns)
        if not (anchor and grid and is_bare and self.calendar.most == 1 and grid.charge.pricing.has_tiers):
            return
        labels = [cell for column in self._with_role(LABELS) for cell in column.cells]
        if len(columns) < 2 or any(each.tier or each.band for each in map(self.names.wording, labels)):
            return
        start = 2 * (anchor.spot.tier - 1) + (1 if anchor.spot.kind == LIMIT else 0)
        has_limits = anchor.spot.kind == LIMIT or _counts_accounts(columns[1], columns[0])
        has_limits = has_limits or len(columns) > grid.tiers.get(anchor.spot.row, 0)
        for column in columns:
            offset = column.index - columns[0].index
            tier, is_limit = divmod(start + (offset if has_limits else 2 * offset), 2)
            column.role, column.tier = LIMITS if is_limit else PRICES, tier + 1
            if column.tier > MOST_TIERS:
                column.leave_out(_("A charge can have at most %d tiers.") % MOST_TIERS)

    def _place_dated(self) -> None:
        dated = {each.index: each for each in self._with_role(PRICES) if each.heading.when}
        whens = {index: each.heading.when for index, each in dated.items() if each.heading.when}
        whens = self.calendar.in_order(whens, {index: each.heading.text for index, each in dated.items()})
        steps = self.calendar.place(whens)
        past = [whens[index] for index in dated if index not in steps and self.calendar.is_past(whens[index])]
        has_current = bool(self._with_role(CURRENT))
        for index, column in dated.items():
            when = whens[index]
            if index in steps:
                column.step = steps[index]
            elif not has_current and (past[-1:] == [when] or _repeats_current(column, self.names)):
                column.role = CURRENT
            elif when in past:
                column.leave_out(_("It holds past rates."))
            elif self.calendar.most == 1:
                reason = _("It is for another year than this draft, which starts on %s.")
                column.leave_out(reason % long_date(self.calendar.days[0]))
            else:
                column.leave_out(_("No step starts then."))
        if dated:
            for column in self._with_role(PRICES):
                if column.step is None and (steps or not column.heading.is_price):
                    column.leave_out(_("Its heading names no year."))

    def _place_undated(self) -> None:
        """Columns with no headings are one step after another."""
        bare = [each for each in self._with_role(PRICES) if not each.heading.text and not each.tier]
        if any(column.heading.text for column in self._with_role(PRICES)):
            for column in bare:
                column.leave_out(_("It has no heading."))
            return
        if len(bare) > 1 and self._with_role(LABELS) and _counts_accounts(bare[0], bare[1]):
            bare.pop(0).leave_out(_("Its whole numbers look like counts of accounts."))
        first = self.anchor.step if self.anchor else 0
        room = len(self.calendar.days) - first
        if len(bare) > max(room, 1) and _repeats_current(bare[0], self.names):
            bare.pop(0).role = CURRENT
        if len(bare) == 1 and not self.anchor:
            return
        for step, column in enumerate(bare, first):
            if step < len(self.calendar.days):
                column.step = step
            else:
                column.leave_out(_("It has no heading, and the draft has no step left for it."))

    def _options(self) -> dict[str, str]:
        options = {UNUSED: _("Leave it out"), LABELS: _("Names of the rows"), CURRENT: _("Current prices")}
        for step in range(min(len(self.calendar.days) + 1, self.calendar.most)):
            options[f"step-{step}"] = self.calendar.name(step)
        options |= {LIMITS: _("Where the row's tier ends"), STARTS: _("Where the row's tier starts")}
        options[DATES] = _("When the row's prices start")
        for tier in range(1, min(len(self.columns), MOST_TIERS) + 1):
            options[f"{PRICES}-{tier}"] = _("Price of tier %d") % tier
            options[f"{LIMITS}-{tier}"] = _("Limit of tier %d") % tier
        return options

    def _correct(self, column: Column) -> None:
        options = self._options()
        if column.tier and column.holds_figures:
            column.guess = (
                _("Price of tier %d") if column.role == PRICES else _("Limit of tier %d")
            ) % column.tier
        elif column.role == PRICES:
            column.guess = _("New prices") if column.step is None else self.calendar.name(column.step)
        else:
            column.guess = _("Left out") if column.role == UNUSED else options[column.role]

        said = self.calendar.asking.said.get(column.name, "")
        if said not in options:
            return
        role, _dash, number = said.partition("-")
        column.correction, column.reason, column.step, column.tier = said, "", None, 0
        if role == "step":
            column.role, column.step = PRICES, int(number)
            self.calendar.reach(column.step)
        else:
            column.role, column.tier = role, int(number or 0)

    def _give_steps(self) -> None:
        """To the columns whose headings name no year."""
        waiting = [column for column in self.columns if column.holds_figures and column.step is None]
        if not waiting:
            return
        step = self._step_of_table(waiting[0])
        for column in waiting:
            column.step = step
            if not column.tier and not column.correction:
                column.guess = self.calendar.name(step)

    def _step_of_table(self, column: Column) -> int:
        calendar = self.calendar
        titles = [*self.table.entries[0].titles, *self.table.remarks]
        for title in titles:
            when = read_start(title)
            if when is None:
                continue
            if (step := calendar.drafted_step(when)) is not None:
                return step
            if len(calendar.days) == 1 and not calendar.is_past(when):
                text = _("The table is headed %(title)s, and the draft starts on %(day)s.")
                text %= {"title": f"“{title}”", "day": long_date(calendar.days[0])}
                calendar.asking.ask("dated", text, {"use": _("Use its prices from the draft's first day")})
            break
        has_dated_rows = any(len(each.cells) == len(self.table.entries) for each in self._with_role(DATES))
        if len(calendar.days) == 1 or has_dated_rows:
            return 0
        if self.anchor:
            return self.anchor.step
        options = {str(step): calendar.name(step) for step in range(len(calendar.days))}
        text = _("Column %s names no year. Which step is it for?") % column.title
        return int(calendar.asking.ask(f"step-{self.key}", text, options) or 0)
