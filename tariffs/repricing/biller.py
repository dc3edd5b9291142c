"""Many bills under one set of rates. The engine does all the pricing; this only avoids asking it twice.

Few whole bills repeat when usage is to the gallon, but their pieces do: the fixed charges, or the water
charge for 4,217 gallons. So each piece is remembered by the cells that the engine read to price it.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from tariffs.engine.bill import Line, fill
from tariffs.engine.errors import Problem, Refusal
from tariffs.engine.estimate import price_plan
from tariffs.engine.formula import formula
from tariffs.engine.parts import joined_lines
from tariffs.engine.plan import Plan, PlannedPart, plan_for
from tariffs.engine.plan import Rule as Rule
from tariffs.engine.run import Run
from tariffs.engine.tariff import Notice
from tariffs.engine.words import quoted
from tariffs.formats.tables import restore_size

from .cells import is_choice, typed
from .rates import Rates

CLASS = "class"  # the question by which revenue is grouped
_UNKNOWN = "\0"
_AMOUNTS_BYTES, _OBJECT_BYTES = 300, 2000  # roughly, for each that is remembered
_MOST_PAIRS = 2000  # two numbers come again only where meters are read coarsely, and then they are few
Choices = tuple[tuple[str, str], ...]
Cells = tuple[str, ...]
Amounts = tuple[tuple[str, int], ...]  # cents by service


class Priced(NamedTuple):
    cents: int
    services: dict[str, int]
    group: str


def _amounts(lines: Iterable[Line]) -> Amounts:
    services: dict[str, int] = {}
    for line in lines:
        services[line.charge.service] = services.get(line.charge.service, 0) + line.cents
    return tuple(services.items())


class _Piece:
    """Some of a bill's rules, or all of them, and what they have come to."""

    def __init__(
        self, biller: "Biller", plan: Plan, given: dict[str, str], rules: list[Rule] | None = None
    ) -> None:
        self.biller, self.plan, self.given, self.rules = biller, plan, given, rules
        self.known: dict[Hashable, Amounts | Refusal] = {}
        self.key: Callable[[Cells], Hashable] = len  # the same for every row, until a cell has been read
        self._asked: set[str] = set()
        self._is_pair = False

    def price(self, cells: Cells) -> Amounts | Refusal:
        answers, plan = self.given.copy(), self.plan
        for key, cell in zip(self.biller.numbers, cells, strict=True):
            answers[key] = cell if len(cell) < 10 and cell.isdecimal() else typed(cell)
        result: Amounts | Refusal
        if self.rules is None:
            priced, problems = price_plan(plan, answers)
            result = Refusal(*problems) if problems else _amounts(joined_lines(priced))
            for _part, run in priced:
                self._learn(run, is_billed=not problems)
        else:
            run = plan.parts[0].run(answers, plan.unit, self.rules)
            result = Refusal() if run.problems or run.rule_problems else _amounts(run.lines)
            self._learn(run, is_billed=not (run.problems or run.rule_problems))
        if not self._is_pair or len(self.known) < _MOST_PAIRS:
            self.known[self.key(cells)] = result
            self.biller.size += len("".join(cells)) + (
                _AMOUNTS_BYTES if isinstance(result, tuple) else _OBJECT_BYTES
            )
        return result

    def _learn(self, run: Run, *, is_billed: bool) -> None:
        for remark in run.remarks:
            if remark.prominent and is_billed:
                self.biller.cautions[remark.text] = None
        if not run.asked <= self._asked:
            self._asked |= run.asked
            self.biller.asked |= run.asked
            if places := [at for at, key in enumerate(self.biller.numbers) if key in self._asked]:
                self.key, self._is_pair = itemgetter(*places), len(places) > 1
                self.known.clear()


class Terms:
    """Prices the bills that share their choices and dates."""

    def __init__(self, whole: _Piece, pieces: Sequence[_Piece], unknown: dict[str, str]) -> None:
        self._whole, self._pieces, self._unknown = whole, pieces, unknown
        self._group = whole.plan.parts[-1].account.chosen.get(CLASS, "")

    def price(self, cells: Cells) -> Priced:
        """`cells` answer the biller's `numbers`."""
        services: dict[str, int] = {}
        for piece in self._pieces:
            amounts = piece.known.get(piece.key(cells))
            if amounts is None:
                amounts = piece.price(cells)
            if isinstance(amounts, Refusal):
                return self._price_whole(cells)
            for service, cents in amounts:
                services[service] = services.get(service, 0) + cents
        return Priced(sum(services.values()), services, self._group) if services else self._price_whole(cells)

    def _price_whole(self, cells: Cells) -> Priced:
        """Only the whole bill can say what is wrong with it."""
        amounts = self._whole.known.get(self._whole.key(cells)) or self._whole.price(cells)
        if isinstance(amounts, Refusal):
            raise Refusal(*map(self._as_typed, amounts.problems))
        return Priced(sum(cents for _service, cents in amounts), dict(amounts), self._group)

    def _as_typed(self, problem: Problem) -> Problem:
        text = quoted(self._unknown.get(problem.field, ""))
        return problem._replace(message=problem.message.replace(quoted(_UNKNOWN), text))


class Biller:
    def __init__(self, rates: Rates, numbers: Collection[str]) -> None:
        """`numbers` are the questions, other than choices, that rows may answer."""
        self.rates, self.schedule, self.numbers = rates, rates.schedule, tuple(numbers)
        self.asked: set[str] = set()
        self.cautions: dict[str, None] = {}
        self.size = 0  # of what is remembered, in bytes
        self._pieces: dict[Hashable, _Piece] = {}
        self._cuts: dict[Hashable, list[_Piece]] = {}

    def forget(self) -> None:
        self.size, self._pieces, self._cuts = 0, {}, {}

    def price(self, choices: Choices, numbers: dict[str, str], unit: str, month: int | None) -> Priced:
        """One bill. For many, keep the `terms`."""
        return self.terms(choices, unit, month).price(tuple(numbers.get(key, "") for key in self.numbers))

    def terms(self, choices: Choices, unit: str, when: Choices | int | None) -> Terms:
        """`when` is a row's dates, or only its month."""
        dates = {"date": f"{self.rates.day.year}-{when}-15"} if isinstance(when, int) else dict(when or ())
        rates, questions = self.rates, self.rates.questions
        given = {
            key: restore_size(questions[key], text)
            for key, text in choices
            if key in questions and questions[key].is_choice
        }
        # Unknown choices share one account: a column of serial numbers would need a slow search for each.
        unknown = {key: text for key, text in given.items() if text and not is_choice(questions[key], text)}
        given |= dict.fromkeys(unknown, _UNKNOWN)
        answers = {**given, **dates, "unit": unit}
        plan = plan_for(rates.utility, answers, rates.day, under=self.schedule, as_of=rates.day)
        parts = tuple([(each.account, *each.dated.values()) for each in plan.parts])
        shares = tuple([each.part.days for each in plan.parts]) if plan.parts[1:] else ()
        same = (parts, shares, unit, *plan.problems)
        if same not in self._cuts:
            self._cuts[same] = [_Piece(self, plan, given), *self._cut(plan, given)]
            self.size += _OBJECT_BYTES * len(plan.parts)
        whole, *pieces = self._cuts[same]
        return Terms(whole, pieces, unknown)

    def _cut(self, plan: Plan, given: dict[str, str]) -> list[_Piece]:
        """No pieces where only the whole bill will do."""
        planned, book = plan.parts[0], self.schedule.book
        if plan.problems or plan.parts[1:] or planned.account.refused or planned.account.misspelled:
            return []
        self.asked |= planned.account.asked
        by_numbers: dict[frozenset[str], list[Rule]] = {}
        for rules in planned.separable():
            by_numbers.setdefault(frozenset(book.reach(*rules) & {*self.numbers}), []).extend(rules)
        return [
            self._pieces.setdefault(
                (plan.unit, self._inputs(planned, given, rules)), _Piece(self, plan, given, rules)
            )
            for rules in by_numbers.values()
        ]

    def _inputs(self, planned: PlannedPart, given: dict[str, str], rules: list[Rule]) -> Hashable:
        """All that these rules depend on, but for a row's numbers. Accounts that agree share a piece."""
        book, chosen = self.schedule.book, planned.account.chosen
        names = book.reach(*(replace(rule, applies={}) for rule in rules))  # their own ticks have matched
        values: dict[str, Hashable] = {**planned.calendar._asdict(), **planned.dated, **chosen}
        if "month" in names and "month" not in book.question:
            involved = [*rules, *(book.charge[name] for name in sorted(names & book.charge.keys()))]
            formulas = [formula(source) for rule in involved for source in rule.formulas()]
            values["month"] = tuple(
                each.sees("month", planned.calendar.month) for each in formulas if "month" in each.names
            )
        answered = [
            (values.get(name), bool(given.get(name) or planned.dated.get(name))) for name in sorted(names)
        ]
        texts = [fill(rule.text, self.schedule, chosen) for rule in rules if isinstance(rule, Notice)]
        return *map(id, rules), *texts, *answered
