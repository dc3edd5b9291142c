"""Many bills under one set of rates. The engine does all the pricing; this only avoids asking it twice.

Few whole bills repeat when usage is to the gallon, but their pieces do: the fixed charges, or the water
charge for 4,217 gallons. So each piece is remembered by the cells that the engine read to price it.

A `BillCache` gives a `SimilarBills` for each combination of choices and dates. That prices a row's numbers
by adding up its `_Piece`s, which accounts of many kinds can share.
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
from tariffs.engine.plan import Plan, PlannedPart, Rule, plan_for
from tariffs.engine.run import Run
from tariffs.engine.tariff import Notice
from tariffs.engine.words import quoted
from tariffs.formats.accounts.cells import is_choice, typed
from tariffs.formats.accounts.headings import CLASS
from tariffs.formats.tables import restore_size

from .rates import Rates

_UNKNOWN = "\0"  # stands for any choice that the rates do not list
# Roughly what it takes to remember each.
_AMOUNTS_BYTES = 300
_OBJECT_BYTES = 2000
# Two numbers come again together only where meters are read coarsely, and then such pairs are few.
_MOST_COMBINATIONS = 2000

Choices = tuple[tuple[str, str], ...]
Cells = tuple[str, ...]
Amounts = tuple[tuple[str, int], ...]  # cents by service


class BillTotal(NamedTuple):
    cents: int
    services: dict[str, int]  # cents by service
    group: str  # the account's class


def _amounts(lines: Iterable[Line]) -> Amounts:
    services: dict[str, int] = {}
    for line in lines:
        services[line.charge.service] = services.get(line.charge.service, 0) + line.cents
    return tuple(services.items())


def _no_cells(cells: Cells) -> Cells:
    return ()


class _Piece:
    """Some of a bill's rules, and what they have come to. With no `rules`, it is the whole bill."""

    def __init__(
        self, cache: "BillCache", plan: Plan, choices: dict[str, str], rules: list[Rule] | None = None
    ) -> None:
        self._cache = cache
        self._plan = plan
        self._choices = choices
        self._rules = rules
        self._asked: set[str] = set()
        self._reads_several_cells = False
        # Picks out the cells of a row that these rules have been seen to read. A fixed charge reads none.
        self.cells_read: Callable[[Cells], Hashable] = _no_cells
        self.known: dict[Hashable, Amounts | Refusal] = {}  # by the cells read

    def price(self, cells: Cells) -> Amounts | Refusal:
        """Asks the engine, and remembers what it says."""
        answers = self._choices.copy()
        for key, cell in zip(self._cache.numbers, cells, strict=True):
            # Most cells are short whole numbers, which need no tidying.
            answers[key] = cell if len(cell) < 10 and cell.isdecimal() else typed(cell)

        result: Amounts | Refusal
        if self._rules is None:
            priced, problems = price_plan(self._plan, answers)
            result = Refusal(*problems) if problems else _amounts(joined_lines(priced))
            for _part, run in priced:
                self._learn_from(run, is_billed=not problems)
        else:
            run = self._plan.parts[0].run(answers, self._plan.unit, self._rules)
            is_billed = not run.problems and not run.rule_problems
            result = _amounts(run.lines) if is_billed else Refusal()
            self._learn_from(run, is_billed=is_billed)

        if not self._reads_several_cells or len(self.known) < _MOST_COMBINATIONS:
            self.known[self.cells_read(cells)] = result
            result_bytes = _AMOUNTS_BYTES if isinstance(result, tuple) else _OBJECT_BYTES
            self._cache.size += len("".join(cells)) + result_bytes
        return result

    def _learn_from(self, run: Run, *, is_billed: bool) -> None:
        for remark in run.remarks:
            if remark.prominent and is_billed:
                self._cache.remarks[remark.text] = None
        if run.asked <= self._asked:
            return
        self._asked |= run.asked
        self._cache.asked |= run.asked
        places = [place for place, key in enumerate(self._cache.numbers) if key in self._asked]
        if places:
            self.cells_read = itemgetter(*places)
            self._reads_several_cells = len(places) > 1
            self.known.clear()  # it was keyed by fewer cells


class SimilarBills:
    """Prices the bills that share their choices and dates."""

    def __init__(self, whole: _Piece, pieces: Sequence[_Piece], group: str, unknown: dict[str, str]) -> None:
        """`unknown` has the choices that the rates do not list, as they were written."""
        self._whole = whole
        self._pieces = pieces
        self._group = group
        self._unknown = unknown

    def price(self, cells: Cells) -> BillTotal:
        """`cells` answer the cache's `numbers`. This runs for every row, so it avoids needless calls."""
        services: dict[str, int] = {}
        for piece in self._pieces:
            amounts = piece.known.get(piece.cells_read(cells))
            if amounts is None:
                amounts = piece.price(cells)
            if isinstance(amounts, Refusal):
                return self._price_whole(cells)
            for service, cents in amounts:
                services[service] = services.get(service, 0) + cents
        if not services:
            return self._price_whole(cells)
        return BillTotal(sum(services.values()), services, self._group)

    def _price_whole(self, cells: Cells) -> BillTotal:
        """Only the whole bill can say what is wrong with it."""
        amounts = self._whole.known.get(self._whole.cells_read(cells))
        if not amounts:
            amounts = self._whole.price(cells)
        if isinstance(amounts, Refusal):
            raise Refusal(*map(self._as_written, amounts.problems))
        services = dict(amounts)
        return BillTotal(sum(services.values()), services, self._group)

    def _as_written(self, problem: Problem) -> Problem:
        text = quoted(self._unknown.get(problem.field, ""))
        return problem._replace(message=problem.message.replace(quoted(_UNKNOWN), text))


class BillCache:
    def __init__(self, rates: Rates, numbers: Collection[str]) -> None:
        """`numbers` are the questions, other than choices, that rows may answer."""
        self.rates = rates
        self.schedule = rates.schedule
        self.numbers = tuple(numbers)
        self.asked: set[str] = set()  # the questions that any bill has asked
        self.remarks: dict[str, None] = {}  # the prominent ones on any bill, in the order in which they came
        self.size = 0  # bytes remembered. All is forgotten once they pass batch.REMEMBERED_BYTES.
        self._pieces_by_inputs: dict[Hashable, _Piece] = {}
        self._pieces_by_plan: dict[Hashable, tuple[_Piece, list[_Piece]]] = {}  # the whole, and its pieces

    def forget(self) -> None:
        self.size = 0
        self._pieces_by_inputs = {}
        self._pieces_by_plan = {}

    def similar_bills(self, choices: Choices, unit: str, when: Choices | int | None) -> SimilarBills:
        """`when` is a row's dates, or only its month."""
        rates = self.rates
        dates = {"date": f"{rates.day.year}-{when}-15"} if isinstance(when, int) else dict(when or ())

        given, unknown = {}, {}
        for key, written in choices:
            question = rates.questions.get(key)
            if question is None or not question.is_choice:
                continue
            text = restore_size(question, written)
            if text and not is_choice(question, text):
                # These share one account: a column of serial numbers would need a slow search for each.
                unknown[key] = text
                text = _UNKNOWN
            given[key] = text

        answers = {**given, **dates, "unit": unit}
        plan = plan_for(rates.utility, answers, rates.day, under=self.schedule, as_of=rates.day)
        key_of_plan = _what_prices_depend_on(plan, unit)
        if key_of_plan not in self._pieces_by_plan:
            self._pieces_by_plan[key_of_plan] = _Piece(self, plan, given), self._cut_up(plan, given)
            self.size += _OBJECT_BYTES * len(plan.parts)
        whole, pieces = self._pieces_by_plan[key_of_plan]
        return SimilarBills(whole, pieces, plan.parts[-1].account.chosen.get(CLASS, ""), unknown)

    def _cut_up(self, plan: Plan, given: dict[str, str]) -> list[_Piece]:
        """One piece for each set of numbers that the rules read. Empty if the bill must be priced whole."""
        planned = plan.parts[0]
        if plan.problems or len(plan.parts) > 1 or planned.account.refused or planned.account.misspelled:
            return []
        self.asked |= planned.account.asked

        rules_by_numbers: dict[frozenset[str], list[Rule]] = {}
        for rules in planned.separable():
            numbers_read = frozenset(self.schedule.book.reach(*rules) & set(self.numbers))
            rules_by_numbers.setdefault(numbers_read, []).extend(rules)

        pieces = []
        for rules in rules_by_numbers.values():
            inputs = (plan.unit, self._inputs(planned, given, rules))
            if inputs not in self._pieces_by_inputs:
                self._pieces_by_inputs[inputs] = _Piece(self, plan, given, rules)
            pieces.append(self._pieces_by_inputs[inputs])
        return pieces

    def _inputs(self, planned: PlannedPart, given: dict[str, str], rules: list[Rule]) -> Hashable:
        """All that these rules depend on, but for a row's numbers. Accounts that agree share a piece."""
        book, chosen = self.schedule.book, planned.account.chosen
        # These rules are known to apply, so the answers that decided that no longer matter.
        names = book.reach(*(replace(rule, applies={}) for rule in rules))
        values: dict[str, Hashable] = {**planned.calendar._asdict(), **planned.dated, **chosen}
        if "month" in names and "month" not in book.question:
            values["month"] = self._month_as_seen(planned.calendar.month, rules, names)

        answers = []
        for name in sorted(names):
            is_given = bool(given.get(name) or planned.dated.get(name))
            answers.append((values.get(name), is_given))
        notices = [fill(rule.text, self.schedule, chosen) for rule in rules if isinstance(rule, Notice)]
        return *map(id, rules), *notices, *answers

    def _month_as_seen(self, month: int, rules: list[Rule], names: set[str]) -> Hashable:
        """A formula that only asks `month > 5` cannot tell June from July, so they can share a piece."""
        charges = self.schedule.book.charge
        charges_named = [charges[name] for name in sorted(names) if name in charges]
        seen = []
        for rule in (*rules, *charges_named):
            for parsed in map(formula, rule.formulas()):
                if "month" in parsed.names:
                    seen.append(parsed.sees("month", month))
        return tuple(seen)


def _what_prices_depend_on(plan: Plan, unit: str) -> Hashable:
    """Plans that agree on this give the same bills for the same numbers, even if their dates differ."""
    accounts = tuple([(planned.account, *planned.dated.values()) for planned in plan.parts])
    # The days matter only where they share a bill out among several parts.
    days = tuple([planned.part.days for planned in plan.parts]) if len(plan.parts) > 1 else ()
    return accounts, days, unit, *plan.problems
