"""A schedule of rates as frozen values. Figures stay text, as printed, until a formula reads them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import product
from typing import NamedTuple

from .formula import formula
from .methods import PRICING, Method
from .numbers import Number
from .questions import Question
from .reading import read_measure
from .units import Measure
from .words import gettext_noop

SERVICES = {
    "water": gettext_noop("Water"),
    "sewer": gettext_noop("Sewer"),
    "irrigation": gettext_noop("Irrigation"),
    "reclaimed": gettext_noop("Reclaimed water"),
    "fire": gettext_noop("Fire protection"),
    "stormwater": gettext_noop("Stormwater"),
    "trash": gettext_noop("Trash and recycling"),
    "energy": gettext_noop("Electricity and gas"),
    "other": gettext_noop("Other"),
}
NOT_WATER = ("trash", "energy")  # on some bills, but never in a comparison of water
BILL, WORKING = "bill", "working"
QUOTES = {
    "start": gettext_noop("Starting service"),
    "connection": gettext_noop("A new connection"),
    "late": gettext_noop("Paying late"),
}
OCCASIONS = {BILL: gettext_noop("Every bill"), **QUOTES}
METHODS = {key: method.words for key, method in PRICING.items()}
BY_DAYS, AT_END, AT_START = "days", "end", "start"
CROSSINGS = {
    BY_DAYS: gettext_noop("Each part of the period is charged for its share of the days"),
    AT_END: gettext_noop("The day of the latest meter reading prices the whole bill"),
    AT_START: gettext_noop("The day of the previous meter reading prices the whole bill"),
}
BY_LINE, BY_CHARGE, BY_SERVICE = "line", "charge", "service"
ROUNDINGS = {
    BY_LINE: gettext_noop("On each line, so on each tier"),
    BY_CHARGE: gettext_noop("Once for each charge, after adding its tiers"),
    BY_SERVICE: gettext_noop("Once for each service, such as all of water"),
}
# As a discount's minimum: it takes off no more than the bill has come to.
STOPS_AT_ZERO = "-max(subtotal(), 0)"
REFUSAL = "refusal"
# In the order that a bill lists them.
NOTICE_CODES = {
    "latest-on-file": gettext_noop("Newer rates"),
    "not-included": gettext_noop("Not included"),
    "corrected": gettext_noop("Corrected"),
    "assumption": gettext_noop("Assumed"),
    "hint": gettext_noop("Good to know"),
}
# Answers that every utility takes, and names that every formula may use.
DATES = ("date", "start", "end")
COMMON_ANSWERS = (*DATES, "unit")
CALENDAR_NAMES = ("month", "bill_date", "months_in_force")

# Ticked choices: for each question named, the answer must be one of these.
Ticks = Mapping[str, tuple[str, ...]]


class Tier(NamedTuple):
    """Only the upper limit is kept, so tiers cannot overlap or leave gaps. An open last tier has none."""

    up_to: str
    price: str


class Row(NamedTuple):
    choices: tuple[
        tuple[str, ...], ...
    ]  # for each of the charge's `by` questions, the values sharing this row
    tiers: tuple[Tier, ...]


@dataclass(frozen=True)
class Charge:
    key: str
    label: str
    service: str = "water"
    occasion: str = BILL
    applies: Ticks = field(default_factory=dict)
    condition: str = ""
    quantity: str = "1"
    per: str = ""
    method: str = "fixed"
    limits_times: str = ""
    minimum: str = ""
    has_gaps: bool = False
    rises: bool = True
    explanation: str = ""
    citation: str = ""
    assumption: str = ""
    by: tuple[str, ...] = ()
    rows: tuple[Row, ...] = ()
    # The kind that staff chose in "Add a charge". It only picks the form, so it is no part of the rates.
    entered_as: str = field(default="", compare=False)

    @cached_property
    def table(self) -> dict[tuple[str, ...], tuple[Tier, ...]]:
        return {key: row.tiers for row in self.rows for key in product(*row.choices)}

    @cached_property
    def pricing(self) -> Method:
        """A misspelled method is reported by the checks, which first have to read the charge's table."""
        return PRICING.get(self.method, PRICING["graduated"])

    @cached_property
    def measure(self) -> Measure | None:
        """The amount of water that a price is for; None if it is for something else."""
        return read_measure(self.per)

    @cached_property
    def per_plural(self) -> str:
        """For a price that is per a word, such as a day or a dwelling unit."""
        word = self.per.rpartition(" ")[2]
        return (
            self.per + "s" if word.isalpha() and not word.endswith(("s", "ft", "foot", "feet")) else self.per
        )

    @property
    def is_one_tier(self) -> bool:
        """Whether the whole quantity is priced by the one tier that it falls in."""
        return self.pricing.is_one_tier

    @property
    def stops_at_zero(self) -> bool:
        return self.minimum == STOPS_AT_ZERO

    def formulas(self) -> Iterator[str]:
        sources = [self.condition, self.quantity, self.limits_times, self.minimum]
        for row in self.rows:
            for tier in row.tiers:
                sources += tier
        return filter(None, sources)


@dataclass(frozen=True)
class Notice:
    """Something to tell the accounts that it applies to. A refusal tells them that they have no bill."""

    code: str
    text: str
    occasion: str = BILL  # blank: every occasion
    applies: Ticks = field(default_factory=dict)
    condition: str = ""
    question: str = ""  # where a refusal is shown
    prominent: bool = False
    amount: str = ""  # a formula for what a left-out item adds, where that is known

    def formulas(self) -> Iterator[str]:
        return filter(None, (self.condition, self.amount))


@dataclass(frozen=True, slots=True)
class Fee:
    """A fee, deadline or exemption that is listed, not calculated."""

    label: str
    amount: str = ""
    terms: str = ""
    citation: str = ""


@dataclass(frozen=True)
class RealBill:
    """A bill that the utility printed, which the rates must reproduce."""

    answers: Mapping[str, str]
    total: str
    source: str = ""


@dataclass(frozen=True)
class RateBook:
    questions: tuple[Question, ...] = ()
    charges: tuple[Charge, ...] = ()
    notices: tuple[Notice, ...] = ()
    fees: tuple[Fee, ...] = ()
    real_bills: tuple[RealBill, ...] = ()

    @cached_property
    def question(self) -> dict[str, Question]:
        return {question.key: question for question in self.questions}

    @cached_property
    def charge(self) -> dict[str, Charge]:
        return {charge.key: charge for charge in self.charges}

    @cached_property
    def rules(self) -> tuple[Charge | Notice, ...]:
        return (*self.charges, *self.notices)

    @cached_property
    def examples(self) -> Mapping[str, str]:
        return {question.key: question.example for question in self.questions}

    @cached_property
    def choice_questions(self) -> tuple[Question, ...]:
        return tuple(question for question in self.questions if question.is_choice)

    @cached_property
    def calendar_questions(self) -> tuple[Question, ...]:
        return tuple(question for question in self.questions if question.follows_calendar)

    @cached_property
    def defaulted_questions(self) -> tuple[Question, ...]:
        """Those that staff post, and that have an answer for when they have not."""
        return tuple(question for question in self.questions if question.posted and question.default)

    @cached_property
    def average_questions(self) -> tuple[Question, ...]:
        """Those that no notice looks at."""
        noticed = self.reach(*self.notices)
        return tuple(each for each in self.questions if each.average_months and each.key not in noticed)

    @cached_property
    def occasions(self) -> tuple[str, ...]:
        return tuple(key for key in OCCASIONS if any(charge.occasion == key for charge in self.charges))

    @cached_property
    def calendar_names(self) -> frozenset[str]:
        return frozenset(CALENDAR_NAMES) & self.reach(*self.rules)

    def reach(self, *rules: Charge | Notice) -> set[str]:
        """Every name that these rules can depend on, through other charges too."""
        found: set[str] = set()
        waiting = list(rules)
        while waiting:
            rule = waiting.pop()
            names = {*rule.applies, *(rule.by if isinstance(rule, Charge) else ())}
            names.update(*(formula(source).names for source in rule.formulas()))
            waiting += [self.charge[name] for name in names - found if name in self.charge]
            found |= names
        return found


@dataclass(frozen=True, eq=False)
class Schedule:
    effective_from: date
    period: str
    unit: str
    # Called on demand, so that a site with hundreds of utilities holds only the books in use.
    load: Callable[[], RateBook]
    effective_to: date | None = None
    source: str = ""
    source_url: str = ""
    notes: str = ""
    crossing: str = BY_DAYS
    rounding: str = BY_LINE
    reading_unit: str = ""  # what one count of a meter reading is, such as "10 cf"

    @property
    def book(self) -> RateBook:
        return self.load()

    @property
    def typical_usage(self) -> Number:
        """What pages open with, in this schedule's unit; 0 if there is no such example."""
        usage = self.book.question.get("usage")
        return (
            usage.read_number(usage.example or usage.default, self.unit, self.unit)
            if usage and (usage.example or usage.default)
            else 0
        )

    def same_as(self, other: "Schedule") -> bool:
        return vars(self) | {"load": self.book} == vars(other) | {"load": other.book}
