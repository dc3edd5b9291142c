"""Puts a file's classes together as one schedule, leaving out those that cannot be priced."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import prod
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from tariffs.engine.accounts import account_for
from tariffs.engine.calendar import Calendar
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import grouped
from tariffs.engine.questions import Choice, Question
from tariffs.engine.tariff import BILL, Fee, RateBook, Schedule
from tariffs.engine.utility import Utility
from tariffs.engine.words import listed, quoted
from tariffs.review.errors.schedule import MOST_QUESTIONS
from tariffs.review.errors.schedule import errors as schedule_errors
from tariffs.review.findings import stopping_a_file

from ..documents import Fields, Located, read_document, require
from .charges import ClassCharges, Room
from .classes import CustomerClass
from .inputs import Inputs, choice_value, is_season
from .metadata import read_fees, read_heading
from .notices import notices
from .tables import identifier
from .wording import label

MEGABYTES = 1
MOST_VALUES = 20_000
MOST_CHARACTERS = 200_000
MOST_CLASSES = 60
MOST_CHOICES = 300
MOST_FEES = 200
# The checks price each line, and each class, for every combination of the choices that it depends on.
MOST_TRIALS = 20_000
# The names that files give to a single-family home, the surest first.
_HOMES = (
    "^residential_single$",
    "^residential_single",
    "^single_?family|^sfr$|^residential$",
    "^residential",
)


class OwrsFile(NamedTuple):
    utility: Utility
    left_out: list[str]  # sentences for staff, on what the import or the file itself lacks


def read_owrs(file: IO[bytes]) -> OwrsFile:
    document = read_document(file, MEGABYTES, MOST_VALUES)
    utility = read_heading(document)
    structure = require(document, "rate_structure", Fields)
    if not 0 < len(structure) <= MOST_CLASSES:
        raise Located(structure.line, _("A file needs from 1 to %d customer classes.") % MOST_CLASSES)
    if len(str(document)) > MOST_CHARACTERS:
        raise Unreadable(
            _("The file's names and values come to over %s characters.") % grouped(MOST_CHARACTERS)
        )
    fees, strays = read_fees(document)
    if len(fees) > MOST_FEES:
        raise Unreadable(_("A file can list at most %d fees.") % MOST_FEES)
    classes = _Classes(structure, utility.schedules[0])
    if not classes.priced:
        raise Unreadable("\n".join([_("No customer class can be priced."), *classes.left_out()]))
    for_staff = [*classes.left_out(), *classes.undated_seasons(), *strays]
    return OwrsFile(replace(utility, schedules=(classes.schedule(fees),)), for_staff)


def _homes_first(name: str) -> list[bool]:
    """A key for sorting classes. The first class that can be priced is the one that residents start on."""
    return [not re.search(pattern, identifier(name)) for pattern in _HOMES]


def _class_question(names: list[str], default: str) -> Question:
    choices = tuple(Choice(choice_value(name), label(name)) for name in names)
    return Question("class", label("class"), default=choice_value(default), choices=choices)


def _combinations(questions: list[Question], keys: set[str]) -> int:
    """In how many ways the questions with these keys can be answered. A number counts as one way."""
    return prod(len(question.choices) or 1 for question in questions if question.key in keys)


class _Classes:
    """Reads every class. Each ends up in `priced` with its charges, or in `refused` with the reason."""

    def __init__(self, structure: Fields, heading: Schedule) -> None:
        self.line, self.heading = structure.line, heading
        self.names = sorted(map(str, structure), key=_homes_first)
        self.priced: list[ClassCharges] = []
        self.refused: dict[str, Located] = {}
        self.trials = 0
        customers = []
        for name in self.names:
            with self._trying(name):
                customers.append(CustomerClass(name, structure[name]))
        self.inputs = Inputs(customers, heading.period, heading.unit)
        questions = self.inputs.questions()
        choices = sum(len(question.choices) for question in questions)
        if len(questions) >= MOST_QUESTIONS or choices > MOST_CHOICES:
            message = _("A file can use at most %(inputs)d inputs, with %(choices)d choices in all.")
            raise Located(self.line, message % {"inputs": MOST_QUESTIONS - 1, "choices": MOST_CHOICES})
        room = Room(self.inputs)
        for customer in customers:
            with self._trying(customer.name):
                part = ClassCharges(customer, self.inputs, room)
                self._check_alone(part)
                self.priced.append(part)

    @contextmanager
    def _trying(self, name: str) -> Iterator[None]:
        try:
            yield
        except Located as error:
            self.refused[name] = error

    def _check_alone(self, part: ClassCharges) -> None:
        """A class must pass the checks by itself and have a bill, so that its faults cost no other class."""
        name, line = part.customer.name, part.customer.line
        questions = [question for question in self.inputs.questions() if question.key in part.reach]
        book = RateBook((_class_question([name], name), *questions), tuple(part.charges))
        trials = _combinations(questions, part.reach)
        for charge in part.lines:
            trials += _combinations(questions, book.reach(charge))
        if self.trials + trials > MOST_TRIALS:
            raise Located(line, _("The charges depend on too many combinations of choices."))
        self.trials += trials
        schedule = replace(self.heading, load=lambda: book)
        if findings := stopping_a_file(schedule_errors(schedule)):
            raise Located(line, findings[0])
        usual_account = account_for(schedule, BILL, Calendar.on(schedule.effective_from, schedule), {})
        if usual_account.refused:
            raise Located(line, usual_account.refused[0].message)

    def schedule(self, fees: tuple[Fee, ...]) -> Schedule:
        questions = (_class_question(self.names, self.priced[0].customer.name), *self.inputs.questions())
        charges = tuple(charge for part in self.priced for charge in part.charges)
        book = RateBook(questions, charges, notices(questions, self.priced, self.refused), fees)
        schedule = replace(self.heading, load=lambda: book)
        if findings := stopping_a_file(schedule_errors(schedule)):
            raise Located(self.line, findings[0])
        return schedule

    def undated_seasons(self) -> list[str]:
        message = _(
            "The file does not say when each season starts. In the question %(question)s, give each choice "
            "(%(choices)s) its first day, and bills will follow the calendar. "
            "Until then residents must choose."
        )
        sentences = []
        for question in self.inputs.choices.values():
            if is_season(question) and any(question.key in part.reach for part in self.priced):
                choices = listed(question.labels.values())
                sentences.append(message % {"question": quoted(question.label), "choices": choices})
        return sentences

    def left_out(self) -> list[str]:
        message = _("The class %(name)s is left out. %(error)s")
        sentences = [message % {"name": quoted(name), "error": error} for name, error in self.refused.items()]
        for part in self.priced:
            sentences += [f"{quoted(part.customer.name)}: {sentence}" for sentence in part.left_out]
        return sentences
