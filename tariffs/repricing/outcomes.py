"""From a row's answer cells to its bills. Rows with the same cells share one outcome."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.accounts import Account
from tariffs.engine.billing import _problems, read_when
from tariffs.engine.errors import Problem, Refusal, Unreadable
from tariffs.engine.numbers import amount
from tariffs.engine.pricing import Calendar, Run
from tariffs.engine.reading import LONGEST_VALUE, read_unit, split_unit
from tariffs.engine.tariff import BILL, REFUSAL, Charge, Notice
from tariffs.engine.words import long_date
from tariffs.formats.exports import unguard
from tariffs.formats.tables import restore_size

from .columns import DATES, Column
from .rates import Rates

CLASS = "class"  # the question by which revenue is grouped
Cells = tuple[str, ...]
# The month of use, or why the row's dates give none.
Month = int | Problem | None


@dataclass(slots=True, eq=False)
class Outcome:
    cells: list[str]  # what is added to the row, ending with the error
    is_error: bool = False
    before: int = 0
    after: int = 0
    change: int = 0
    group: str = ""
    services: tuple[dict[str, int], ...] = ()  # for each side


class _Start(NamedTuple):
    """What a row's choices settle, whatever its numbers."""

    rates: Rates
    account: Account
    calendar: Calendar
    rules: list[Charge | Notice]


def _typed(cell: str) -> str:
    # One character over the limit is enough for the reader to refuse it.
    return unguard(cell.strip())[: LONGEST_VALUE + 1]


def _matters(rule: Charge | Notice) -> bool:
    """A notice with no condition reads no answer, and a file has no room for its words."""
    return isinstance(rule, Charge) or bool(rule.condition) or rule.prominent or rule.code == REFUSAL


class Pricer:
    def __init__(self, sides: Sequence[Rates], columns: Mapping[str, Column]) -> None:
        self.sides, self.columns = sides, columns
        choices = {key for side in sides for key, question in side.questions.items() if question.is_choice}
        numbers = {
            key for side in sides for key, question in side.questions.items() if not question.is_choice
        }
        self.keys = [key for key in columns if key not in DATES]
        self.dates = [key for key in columns if key in DATES]
        self._choices = [(key, at) for at, key in enumerate(self.keys) if key in choices]
        self._numbers = [(key, at) for at, key in enumerate(self.keys) if key in numbers or key == "unit"]
        self._units = {key: column.unit for key, column in columns.items() if column.unit}
        # Both sides must read a bare number as the same amount of water.
        self.unit = sides[0].schedule.unit
        self.asked: set[str] = set()
        self.cautions: dict[str, None] = {}
        self._starts = lru_cache(maxsize=2048)(self._start)

    def month(self, cells: Cells) -> Month:
        answers = dict(zip(self.dates, map(_typed, cells), strict=True))
        problems: list[Problem] = []
        when = read_when(answers, self.sides[0].day, BILL, problems)
        if problems:
            return problems[0]
        return when.day.month if any(answers.values()) else None

    def _start(self, month: int | None, *texts: str) -> list[_Start]:
        starts = []
        for side in self.sides:
            choices = {
                key: restore_size(side.questions[key], text)
                for (key, _at), text in zip(self._choices, texts, strict=True)
                if key in side.questions
            }
            account = side.account(choices, month)
            self.asked |= account.asked
            starts.append(_Start(side, account, side.calendar(month), list(filter(_matters, account.rules))))
        return starts

    def failure(self, message: str, totals: Sequence[str] = ()) -> Outcome:
        cells = [*(totals or [""] * len(self.sides)), *[""] * (len(self.sides) - 1), message]
        return Outcome(cells, is_error=True)

    def outcome(self, cells: Cells, month: Month) -> Outcome:
        if isinstance(month, Problem):
            return self.failure(self._words([month]))
        typed = {key: text for key, at in self._numbers if (text := _typed(cells[at]))}
        try:
            unit = self._settle_units(typed)
        except Refusal as refusal:
            return self.failure(self._words(refusal.problems))
        choices = {key: _typed(cells[at]) for key, at in self._choices}
        starts = self._starts(month, *choices.values())
        typed |= choices  # given() can ask about a choice
        priced = [self._price(start, typed, unit) for start in starts]
        totals = [sum(services.values()) for services, _problem in priced]
        errors = [error for _services, error in priced]
        if any(errors):
            shown = ["" if error else amount(total) for total, error in zip(totals, errors, strict=True)]
            return self.failure(self._by_side(errors), shown)
        before, after = totals[0], totals[-1]
        added = (
            [amount(before), amount(after), amount(after - before), ""]
            if totals[1:]
            else [amount(before), ""]
        )
        group = starts[0].account.chosen.get(CLASS, "")
        return Outcome(
            added, False, before, after, after - before, group, tuple([each for each, _ in priced])
        )

    def _settle_units(self, typed: dict[str, str]) -> str:
        """The unit of bare numbers. Those under a heading that names a unit are given it."""
        try:
            unit = read_unit(typed["unit"]) if "unit" in typed else None
        except Unreadable as error:
            raise Refusal(Problem("unit", str(error))) from None
        for key, headed in self._units.items():
            if key in typed and _is_bare(typed[key]):
                if unit not in (None, headed):
                    message = _("The heading says %(headed)s, but the row's unit is %(unit)s.")
                    raise Refusal(Problem(key, message % {"headed": headed, "unit": unit}))
                if headed != self.unit:
                    typed[key] += f" {headed}"
        return unit or self.unit

    def _price(self, start: _Start, typed: dict[str, str], unit: str) -> tuple[dict[str, int], str]:
        rates, account, calendar, rules = start
        run = Run(rates.schedule, account.chosen, rates.posted | typed, unit, calendar).apply(rules)
        self.asked |= run.asked
        if problems := _problems(run, account, BILL):
            return {}, self._words(problems)
        for remark in run.remarks:
            if remark.prominent:
                self.cautions[remark.text] = None
        services: dict[str, int] = {}
        for line in run.lines:
            services[line.charge.service] = services.get(line.charge.service, 0) + line.cents
        return services, ""

    def _words(self, problems: Sequence[Problem]) -> str:
        return " ".join(
            f"{self.columns[field].heading if field in self.columns else field}: {message}"
            for field, message in dict.fromkeys(problems)
        )

    def _by_side(self, errors: list[str]) -> str:
        if len(set(errors)) == 1:
            return errors[0]
        message = _("At the rates of %(day)s (%(column)s): %(error)s")
        return " ".join(
            message % {"day": long_date(side.day), "column": column, "error": error}
            for side, column, error in zip(self.sides, ("total", "total_against"), errors, strict=True)
            if error
        )


def _is_bare(text: str) -> bool:
    try:
        return split_unit(text)[1] is None
    except Unreadable:
        return False  # the engine will say why, if the answer bears on the bill
