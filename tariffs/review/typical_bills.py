"""A few ordinary accounts' bills under two schedules, at each time of year that is priced differently."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

from tariffs.analysis.usual_account import usual_answers
from tariffs.analysis.what_ifs import exactly
from tariffs.engine.estimate import Estimate, estimate
from tariffs.engine.numbers import Number, divide, percent_change
from tariffs.engine.questions import BILL_MONTH, Question
from tariffs.engine.tariff import BILL, Schedule
from tariffs.engine.units import volume_text
from tariffs.engine.utility import Utility
from tariffs.engine.words import MONTHS, listed
from tariffs.engine.words import gettext as _

MOST_ACCOUNTS = 20
MULTIPLES = (1, 2, 3, 5, 10, 20)  # of the usual water, to reach prices that start higher
HALF = divide(1, 2)


class AmountChange(NamedTuple):
    """Cents under two schedules. None where one gives no bill."""

    name: str
    before: int | None
    after: int | None
    problem: str = ""

    @property
    def change(self) -> int | None:
        return None if self.before is None or self.after is None else self.after - self.before

    @property
    def percent(self) -> Number | None:
        return None if self.before is None or self.after is None else percent_change(self.before, self.after)


class Case(NamedTuple):
    """An account on a day."""

    name: str
    answers: dict[str, str]  # where it departs from the usual account
    day: date

    def answering(self, answers: Mapping[str, str]) -> "Case":
        return self._replace(answers={**self.answers, **answers})

    def under(self, schedule: Schedule) -> Estimate:
        answers = usual_answers(schedule, without_postings=True) | self.answers
        return estimate(Utility("", "", (schedule,)), answers, self.day, under=schedule)


def _water_asked(schedule: Schedule) -> Question | None:
    """The amount that bills go by: the water used, or failing that another, such as a winter average."""
    book = schedule.book
    billed = book.reach(*(rule for rule in book.rules if rule.occasion in (BILL, "")))
    volumes = [each for each in book.questions if each.kind == "volume" and each.key in billed]
    if not volumes:
        return None
    return next((each for each in volumes if each.key == "usage"), volumes[0])


def with_water(case: Case, schedule: Schedule, times: Number) -> Case:
    """With so many times the usual water, which its name then gives."""
    question, unit = _water_asked(schedule), schedule.unit
    if question is None:
        return case
    usual = question.example or question.default
    volume = question.read_number(usual, unit, unit) * times if usual else 0
    if not volume:
        return case
    words = volume_text(volume, unit)
    if question.key != "usage":
        words = f"{question.label}: {words}"
    return case.answering({question.key: exactly(volume, unit)})._replace(name=listed([case.name, words]))


def usual_case(schedule: Schedule, times: Number = 1) -> Case:
    # The usage is given, so that an earlier schedule with another typical home prices the same water.
    answers = {"usage": exactly(schedule.typical_usage, schedule.unit)}
    return with_water(Case(_("Usual account"), answers, schedule.effective_from), schedule, times)


def usual_estimate(schedule: Schedule) -> Estimate:
    return usual_case(schedule).under(schedule)


def _usual_and_high(case: Case, schedule: Schedule) -> tuple[Estimate, Estimate]:
    return case.under(schedule), with_water(case, schedule, MULTIPLES[-1]).under(schedule)


def _prices_not_shared(cases: Sequence[Case], schedule: Schedule, times: int) -> int:
    """How many prices some of the cases pay and others do not, at so many times the usual water."""
    paid = []
    for case in cases:
        bill = with_water(case, schedule, times).under(schedule).bill
        if bill:
            paid.append({(line.charge.key, line.tier, line.price) for line in bill.lines if line.cents})
    return len(set.union(*paid) - set.intersection(*paid)) if paid else 0


def _with_enough_water(cases: Sequence[Case], schedule: Schedule) -> list[Case]:
    """The cases with the least water that shows every price they differ in; none if the usual water does."""
    if len(cases) < 2:
        return []
    times = max(MULTIPLES, key=lambda times: _prices_not_shared(cases, schedule, times))
    if times == 1:
        return []
    return [with_water(case, schedule, times) for case in cases]


def first_year(schedule: Schedule) -> list[Case]:
    """The usual account on the first day, and when each later season, or month that matters, begins."""
    book, began = schedule.book, schedule.effective_from
    starts = {start for question in book.calendar_questions for start in question.seasons}
    if "month" in book.calendar_names or any(each.default == BILL_MONTH for each in book.choice_questions):
        starts |= {(month, 1) for month in range(1, 13) if month != began.month}
    days = {began}
    for month, day in starts:
        has_passed = (month, day) < (began.month, began.day)
        days.add(date(began.year + 1 if has_passed else began.year, month, day))
    usual = usual_case(schedule)
    return [usual._replace(day=day) for day in sorted(days)]


def _times_of_year(schedule: Schedule) -> list[Case]:
    """The usual account once for each season, and for each run of months with charges of its own."""
    found: dict[object, Case] = {}
    for case in first_year(schedule):
        usual, high = _usual_and_high(case, schedule)
        seasons = []
        for question in schedule.book.calendar_questions:
            if question.seasons and question.key in usual.asked | high.asked:
                seasons.append(f"{question.label}: {question.labels[question.season_on(case.day)]}")
        month = _("in %s") % _(MONTHS[case.day.month - 1])
        name = listed([*seasons, month] if seasons else [_("Usual account"), month])
        lines = [(line.charge.key, line.cents) for line in usual.run.lines + high.run.lines]
        found.setdefault((*seasons, *lines), case._replace(name=name))
    return list(found.values())


def _is_worth_varying(question: Question) -> bool:
    """Sizes and services only add or scale what the usual bill shows, and the year is gone through apart."""
    if question.kind != "choice" or question.key == "service":
        return False
    return not question.follows_calendar and question.default != BILL_MONTH


def _other_choices(schedule: Schedule, *, posted: bool) -> Iterator[Case]:
    """The usual account with one answer changed, at the first time of year when that is asked."""
    waiting = [each for each in schedule.book.choice_questions if each.posted == posted]
    waiting = [each for each in waiting if _is_worth_varying(each)]
    for case in _times_of_year(schedule):
        usual, high = _usual_and_high(case, schedule)
        asked = usual.asked | high.asked if posted else usual.asked
        for question in [each for each in waiting if each.key in asked]:
            waiting.remove(question)
            # Staff can post a choice that has no rate, so those are tried too.
            values = question.labels if posted else usual.account.offered(question)
            for value in values:
                if value != usual.account.chosen[question.key]:
                    name = f"{question.label}: {question.labels[value]}"
                    yield case.answering({question.key: value})._replace(name=name)


def posted_choices(schedule: Schedule) -> list[Case]:
    return list(islice(_other_choices(schedule, posted=True), MOST_ACCOUNTS))


def ordinary_cases(schedule: Schedule) -> list[Case]:
    """The usual account first; then with less water, with more, through the year, and with other answers."""
    usual, low = usual_case(schedule), usual_case(schedule, HALF)
    cases = [usual] if low == usual else [usual, low, usual_case(schedule, 3)]
    seasons = _times_of_year(schedule)
    cases += seasons[1:]
    cases += _with_enough_water(seasons, schedule)
    for case in posted_choices(schedule):
        cases.append(case)
        cases += _with_enough_water([usual._replace(day=case.day), case], schedule)[1:]
    cases += islice(_other_choices(schedule, posted=False), MOST_ACCOUNTS)
    return cases


def typical_bills(before: Schedule | None, after: Schedule) -> list[AmountChange]:
    found = []
    for case in ordinary_cases(after):
        old = case.under(before).bill if before else None
        was = old.cents if old else None
        result = case.under(after)
        if result.bill:
            found.append(AmountChange(case.name, was, result.bill.cents))
        else:
            found.append(AmountChange(case.name, was, None, result.problems[0].message))
    return found
