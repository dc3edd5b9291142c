"""The days that a bill is for."""

from datetime import date, timedelta
from typing import NamedTuple

from .answers import Answers
from .errors import Problem, Unreadable
from .reading import read_date
from .tariff import BILL, Schedule
from .units import LONGEST_PERIOD
from .words import gettext as _


class When(NamedTuple):
    day: date  # sets the month of use
    start: date | None = None
    end: date | None = None

    @property
    def days(self) -> int:
        """Between the two readings; 0 without them."""
        return (self.end - self.start).days if self.start and self.end else 0


def read_when(answers: Answers, today: date, occasion: str, problems: list[Problem]) -> When:
    """A bill's two reading dates, or else its one date, or else today. A bad date adds to `problems`."""
    if occasion == BILL and (answers.get("start") or answers.get("end")):
        return _read_period(answers, today, problems)
    if answers.get("date"):
        try:
            return When(read_date(answers["date"]))
        except Unreadable as error:
            problems.append(Problem("date", str(error)))
    return When(today)


def _read_period(answers: Answers, today: date, problems: list[Problem]) -> When:
    days = []
    for key in ("start", "end"):
        if not answers.get(key):
            problems.append(Problem(key, _("Give both meter-reading dates, or neither.")))
            continue
        try:
            days.append(read_date(answers[key]))
        except Unreadable as error:
            problems.append(Problem(key, str(error)))
    if len(days) < 2:
        return When(days[0] if days else today)

    start, end = days
    length = (end - start).days
    if length <= 0:
        message = _("The second date must be after the first. Put the month before the day.")
    elif length > LONGEST_PERIOD:
        message = _("A billing period can be at most %d days long.") % LONGEST_PERIOD
    else:
        return When(start + timedelta(length // 2), start, end)
    problems.append(Problem("end", message))
    return When(today)


class Calendar(NamedTuple):
    """The values of the calendar names in formulas."""

    month: int
    bill_date: int
    months_in_force: int

    @classmethod
    def on(cls, day: date, schedule: Schedule) -> "Calendar":
        began = schedule.effective_from
        months = (day.year - began.year) * 12 + day.month - began.month
        if day.day < began.day:  # the last month is not yet whole
            months -= 1
        return cls(day.month, day.toordinal(), months)
