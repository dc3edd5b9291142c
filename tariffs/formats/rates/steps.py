"""Which step each year of a table is for."""

from collections.abc import Mapping
from datetime import date, timedelta

from django.utils.translation import gettext as _

from tariffs.drafting.edits import PriceEdits
from tariffs.drafting.rises import a_year_after
from tariffs.engine.words import long_date, quoted
from tariffs.review.steps import MOST_STEPS

from .asking import OpenPoints
from .headings import HeadingDate, is_day_first

HALF_A_YEAR = timedelta(days=183)


def _is_in_year(day: date, when: HeadingDate) -> bool:
    """A fiscal year is named for the year that it ends in, and most start in July or October."""
    if when.is_fiscal:
        return date(when.year - 1, 7, 1) <= day < date(when.year, 7, 1)
    return day.year == when.year


class StepDays:
    """The steps' first days, as they will be once the table has had its say."""

    def __init__(self, edits: PriceEdits, asking: OpenPoints) -> None:
        self.asking = asking
        self.drafted = edits.days()
        self.days = list(self.drafted)
        self.most = MOST_STEPS if edits.is_proposal else 1
        self.began = edits.before.effective_from if edits.before else None
        self._is_settled = False

    def reach(self, step: int) -> None:
        while len(self.days) <= step:
            self.days.append(a_year_after(self.days[-1]))

    def name(self, step: int) -> str:
        if self.most == 1:
            return _("New prices, from %s") % long_date(self.days[0])
        if step >= len(self.days):
            return _("Step %d, to be added") % (step + 1)
        name = _("Step %(number)d, from %(day)s") % {"number": step + 1, "day": long_date(self.days[step])}
        return name if step < len(self.drafted) else _("%s, to be added") % name

    def is_past(self, when: HeadingDate) -> bool:
        """Whether it could be the year of the current rates."""
        if self.began is None:
            return False
        if when.day:
            return when.day <= self.began
        year_ends = date(when.year, 6, 30) if when.is_fiscal else date(when.year or 1, 12, 31)
        return (
            bool(when.year)
            and year_ends < self.days[0]
            and (_is_in_year(self.began, when) or year_ends < self.began)
        )

    def in_order(
        self, whens: Mapping[int, HeadingDate], headings: Mapping[int, str]
    ) -> dict[int, HeadingDate]:
        """Each column's, with a date in figures read the way that its table means it."""
        day_first = is_day_first(list(whens.values()), self.drafted)
        if day_first is None:
            column, when = next((at, when) for at, when in whens.items() if when.day != when.day_first)
            assert when.day is not None
            assert when.day_first is not None
            options = {"month": long_date(when.day), "day": long_date(when.day_first)}
            text = _("Which day is %s?") % quoted(headings[column])
            day_first = self.asking.ask("day-first", text, options) == "day"
        return {
            column: when._replace(day=when.day_first or when.day) if day_first else when
            for column, when in whens.items()
        }

    def place(self, whens: Mapping[int, HeadingDate]) -> dict[int, int]:
        """The step for each column that has one."""
        days = sorted({when.day for when in whens.values() if when.day})
        by_day = self._place_days(days)
        steps = {}
        for column, when in sorted(whens.items(), key=lambda each: (each[1].year, each[1].number)):
            if when.day:
                step = by_day.get(when.day)
            elif when.number:
                step = when.number - 1 if when.number <= self.most else None
            else:
                step = self._step_of_year(when)
            if step is not None:
                self.reach(step)
                steps[column] = step
        return steps

    def drafted_step(self, when: HeadingDate) -> int | None:
        for step, day in enumerate(self.days):
            if day == when.day or step + 1 == when.number or (when.year and _is_in_year(day, when)):
                return step
        return None

    def _step_of_year(self, when: HeadingDate) -> int | None:
        with_next = [*self.days, a_year_after(self.days[-1])][: self.most]
        return next((step for step, day in enumerate(with_next) if _is_in_year(day, when)), None)

    def _coming(self, days: list[date]) -> list[date]:
        """Those of a table's days that could start a step."""
        coming = [day for day in days if day in self.days or not self.is_past(HeadingDate(day))]
        if self.days[0] in days:
            return [day for day in coming if day >= self.days[0]]
        return coming

    def _first_step_of(self, coming: list[date]) -> int:
        if coming[0] in self.days:
            return self.days.index(coming[0])
        if len(coming) >= len(self.days) and coming[0] <= self.days[-1]:
            return 0  # the table is the whole plan, with other dates
        return len([day for day in self.days if day < coming[0] - HALF_A_YEAR])

    def _place_days(self, days: list[date]) -> dict[date, int]:
        known = {day: self.days.index(day) for day in days if day in self.days}
        coming = self._coming(days)
        if self.most == 1 or len(known) == len(coming):
            return known
        steps = dict(zip(coming, range(self._first_step_of(coming), self.most), strict=False))
        moved = {day: step for day, step in steps.items() if step < len(self.days) and self.days[step] != day}
        if moved and self._is_settled:
            return known  # an earlier table on the page has other dates
        self._is_settled = True
        if moved and self._keeps_its_days(moved):
            return steps
        for day, step in steps.items():
            self.reach(step)
            self.days[step] = day
        return steps

    def _keeps_its_days(self, moved: Mapping[date, int]) -> bool:
        text = _(
            "The table's dates are %(theirs)s. The draft has those steps start on %(ours)s. Which are right?"
        )
        theirs = "; ".join(map(long_date, moved))
        ours = "; ".join(long_date(self.days[step]) for step in moved.values())
        options = {"table": _("Move the steps to the table's dates"), "draft": _("Keep the draft's dates")}
        return self.asking.ask("dates", text % {"theirs": theirs, "ours": ours}, options) == "draft"
