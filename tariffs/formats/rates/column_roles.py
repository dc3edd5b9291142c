"""Works out each column's role and its step, and lets staff correct them."""

import re

from django.utils.translation import gettext as _

from tariffs.drafting.grid import MOST_TIERS
from tariffs.drafting.spots import LIMIT, Grid, Spot
from tariffs.engine.words import long_date

from . import contents
from .cells import figure_in, is_figure
from .columns import CURRENT, DATES, LABELS, LIMITS, PRICES, STARTS, UNUSED, Anchor, RateColumn
from .headings import HeadingDate, RateHeading, read_heading, read_start
from .layout import FoundTable
from .names import Names
from .steps import StepDays


def _heading(parts: list[str]) -> RateHeading:
    """A second row such as "($)" adds nothing to "Price 1"."""
    for part in parts:
        if read_heading(part).tier:
            return read_heading(part)._replace(text=" ".join(parts))
    return read_heading(" ".join(parts))


class ColumnReader:
    def __init__(
        self, key: str, table: FoundTable, names: Names, calendar: StepDays, anchor: Anchor | None
    ) -> None:
        self.key, self.table, self.names, self.calendar, self.anchor = key, table, names, calendar, anchor
        self.columns = []
        for index, parts in enumerate(table.headings()):
            if parts or table.cells_in(index):
                self.columns.append(
                    RateColumn(f"column-{key}-{index}", index, _heading(parts), table.cells_in(index))
                )

    def read(self) -> list[RateColumn]:
        self._sort_by_kind()
        self._leave_out_changes()
        self._leave_out_remarks()
        self._find_tiers_across()
        self._place_dated()
        self._place_undated()
        for column in self.columns:
            self._correct(column)
        self._give_steps()
        for column in self.columns:
            column.options = self._options()
        return self.columns

    def _with_role(self, role: str) -> list[RateColumn]:
        return [column for column in self.columns if column.role == role]

    def _sort_by_kind(self) -> None:
        used = [column for column in self.columns if column.cells]
        for column in self.columns:
            column.role = self._kind_of(column, is_first=used[:1] == [column], is_alone=len(used) == 1)
            if column.role in (PRICES, LIMITS):
                column.tier = column.heading.tier
            elif column.role == UNUSED and column.cells:
                column.reason = _("It holds other figures than prices.")

    def _kind_of(self, column: RateColumn, *, is_first: bool, is_alone: bool) -> str:
        heading = column.heading
        if contents.holds_dates(column):
            return DATES
        if heading.is_upper_limit or contents.holds_amounts_of_water(column, self.names):
            return LIMITS
        has_decimals = any("." in cell for cell in column.cells)
        if heading.is_lower_limit and (is_first or not has_decimals):
            return STARTS
        may_be_empty = heading.tier or heading.when or self.names.question_headed(heading.text)
        if not column.cells and not may_be_empty:
            return UNUSED
        if contents.holds_labels(column, self.names, is_first=is_first, is_alone=is_alone):
            return LABELS
        if heading.is_other_figures:
            return UNUSED
        return CURRENT if heading.is_now and not heading.is_change else PRICES

    def _shows_changes(self, column: RateColumn, prices: list[RateColumn]) -> bool:
        if not column.cells:
            return False
        if not contents.is_percentages(column):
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
            elif (
                not contents.is_percentages(column) and not self.names.wording(column.heading.text).is_percent
            ):
                column.leave_out(_("It shows a change, and not the new price."))

    def _leave_out_remarks(self) -> None:
        last_prices = max((column.index for column in self._with_role(PRICES)), default=None)
        for column in self._with_role(LABELS)[1:]:
            if last_prices is None or column.index < last_prices:
                continue
            if not (
                self.names.question_headed(column.heading.text)
                or contents.bears_on_the_prices(column, self.names)
            ):
                column.leave_out(_("It holds words, and no prices."))

    def _name_the_first_tier(self) -> None:
        """Beside "Price 2", a plain "Price" is the first tier's."""
        taken = {(column.role, column.tier) for column in self.columns}
        for column in self._with_role(PRICES) + self._with_role(LIMITS):
            if column.heading.text.casefold() in ("price", "up to") and (column.role, 1) not in taken:
                column.tier = 1

    def _is_a_block_of_tiers(self, grid: Grid) -> bool:
        """Whether it is bare figures, pasted into a schedule's grid of tiers."""
        if self.calendar.most > 1 or not grid.charge.pricing.has_tiers:
            return False
        if len(self._with_role(PRICES)) < 2 or any(column.heading.text for column in self.columns):
            return False
        labels = [cell for column in self._with_role(LABELS) for cell in column.cells]
        return not any(each.tier or each.band for each in map(self.names.wording, labels))

    def _line_up_with_boxes(self, grid: Grid, start: Spot) -> None:
        """The grid's boxes go price, limit, price, limit. A block with only prices skips the limits."""
        columns = self._with_role(PRICES)
        is_too_wide = len(columns) > grid.tiers.get(start.row, 0)
        has_limits = start.kind == LIMIT or is_too_wide or contents.counts_accounts(columns[1], columns[0])
        first_box = 2 * (start.tier - 1) + (1 if start.kind == LIMIT else 0)
        stride = 1 if has_limits else 2
        for column in columns:
            tiers_before, is_limit = divmod(first_box + stride * (column.index - columns[0].index), 2)
            column.role = LIMITS if is_limit else PRICES
            column.tier = tiers_before + 1
            if column.tier > MOST_TIERS:
                column.leave_out(_("A charge can have at most %d tiers.") % MOST_TIERS)

    def _find_tiers_across(self) -> None:
        if any(column.tier for column in self.columns):
            self._name_the_first_tier()
        elif self.anchor:
            grid = self.names.edits.grid_of(self.anchor.spot)
            if grid and self._is_a_block_of_tiers(grid):
                self._line_up_with_boxes(grid, self.anchor.spot)

    def _place_dated(self) -> None:
        dated, whens = {}, {}
        for column in self._with_role(PRICES):
            if column.heading.when:
                dated[column.index], whens[column.index] = column, column.heading.when
        if not dated:
            return
        whens = self.calendar.in_order(whens, {index: each.heading.text for index, each in dated.items()})
        steps = self.calendar.place(whens)
        for index, step in steps.items():
            dated[index].step = step
        self._explain_other_years({each: whens[each.index] for each in dated.values() if each.step is None})
        for column in self._with_role(PRICES):
            if column.step is None and (steps or not column.heading.is_price):
                column.leave_out(_("Its heading names no year."))

    def _explain_other_years(self, whens: dict[RateColumn, HeadingDate]) -> None:
        """A column that is for no step may hold the current prices."""
        past = [when for when in whens.values() if self.calendar.is_past(when)]
        has_current = bool(self._with_role(CURRENT))
        for column, when in whens.items():
            if not has_current and (past[-1:] == [when] or contents.repeats_current(column, self.names)):
                column.role = CURRENT
            elif when in past:
                column.leave_out(_("It holds past rates."))
            elif self.calendar.most == 1:
                reason = _("It is for another year than this draft, which starts on %s.")
                column.leave_out(reason % long_date(self.calendar.days[0]))
            else:
                column.leave_out(_("No step starts then."))

    def _place_undated(self) -> None:
        bare = [each for each in self._with_role(PRICES) if not each.heading.text and not each.tier]
        if any(column.heading.text for column in self._with_role(PRICES)):
            for column in bare:
                column.leave_out(_("It has no heading."))
        else:
            self._place_in_order(bare)

    def _place_in_order(self, bare: list[RateColumn]) -> None:
        """Where no column has a heading, they are one step after another."""
        if len(bare) > 1 and self._with_role(LABELS) and contents.counts_accounts(bare[0], bare[1]):
            bare.pop(0).leave_out(_("Its whole numbers look like counts of accounts."))
        first = self.anchor.step if self.anchor else 0
        room = len(self.calendar.days) - first
        if len(bare) > max(room, 1) and contents.repeats_current(bare[0], self.names):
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

    def _correct(self, column: RateColumn) -> None:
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

    def _step_of_table(self, column: RateColumn) -> int:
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
