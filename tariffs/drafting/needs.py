"""Putting a charge into a rate book, with the questions that it needs: found if there, added if not."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.questions import DAYS, Choice, Question, choice_named
from tariffs.engine.reading import fold, read_month
from tariffs.engine.tariff import Charge, Notice, RateBook
from tariffs.engine.words import MONTHS
from tariffs.engine.words import gettext as _
from tariffs.review.errors.names import RESERVED

from .recipes import PEOPLE

YearlyDay = tuple[int, int]
DWELLINGS, NO_STAGE, LAST = "units", "none", "+last"


def free_name(words: str, taken: Collection[str]) -> str:
    plain = unicodedata.normalize("NFKD", re.sub(r"\{\w+\}", "", words)).encode("ascii", "ignore").decode()
    stem = "_".join(re.findall(r"[a-z0-9]+", plain.lower())).lstrip("0123456789_")[:60] or "item"
    names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(taken) + 3))
    return next(name for name in names if name not in taken and name not in RESERVED)


def uses(rule: Charge | Notice, name: str) -> bool:
    try:
        in_formula = any(name in formula(source).names for source in rule.formulas())
    except Unreadable:
        in_formula = False
    return in_formula or name in rule.applies or name in getattr(rule, "by", ())


def day_name(day: YearlyDay) -> str:
    return f"{MONTHS[day[0] - 1]} {day[1]}"


def days_later(day: YearlyDay, days: int) -> YearlyDay:
    later = date(2001, *day) + timedelta(days)
    return later.month, later.day


def usage_question(example: str = "") -> Question:
    return Question("usage", _("Water used"), "volume", example=example, primary=True)


def days_question() -> Question:
    return Question("days", _("Days on the bill"), DAYS)


def dwellings_question() -> Question:
    words = _("The homes or apartments that this meter serves.")
    return Question(DWELLINGS, _("Dwelling units"), "number", words, default="1", minimum="1", step="1")


def people_question() -> Question:
    return Question(PEOPLE, _("People in the home"), "number", minimum="1", step="1", primary=True)


def size_question(sizes: Sequence[str]) -> Question:
    return Question("meter", _("Meter size"), "size", primary=True, choices=tuple(map(Choice, sizes)))


def yes_no_question(key: str, label: str) -> Question:
    return Question(key, label, default="no", choices=(Choice("no", _("No")), Choice("yes", _("Yes"))))


def stage_question(stages: Sequence[Choice]) -> Question:
    choices = (Choice(NO_STAGE, _("Not in force")), *stages)
    return Question("drought", _("Drought stage"), default=NO_STAGE, posted=True, choices=choices)


def season_question(key: str, label: str, seasons: dict[YearlyDay, str]) -> Question:
    choices = (replace(choice_named(name), starts=day_name(day)) for day, name in seasons.items())
    return Question(key, label, choices=tuple(choices))


def _identity(question: Question) -> object:
    """What makes two questions the same one, however they are worded."""
    if question.kind == DAYS:
        return DAYS
    if question.seasons:
        return tuple(question.seasons)
    if question.months:
        takes_over = question.average_applies_from
        return question.months, question.dropped, takes_over and read_month(takes_over)
    return question.kind, fold(question.label), question.posted, tuple(map(fold, question.labels.values()))


def _is_namesake(question: Question, wanted: Question, was: str) -> bool:
    """An average, and a plain figure of the same name, are one question to a resident."""
    is_alike = (question.kind, fold(question.label)) == (wanted.kind, fold(wanted.label))
    return is_alike and question.key != was and bool(question.months) != bool(wanted.months)


def _covers(tax: Charge, charge: Charge) -> bool:
    return tax.occasion == charge.occasion and any(
        term in tax.quantity for term in ("subtotal()", f'subtotal("{charge.service}")')
    )


class Needs:
    """Gathers the questions of one charge, which is new unless it has a `key`."""

    def __init__(self, book: RateBook, key: str = "") -> None:
        self.book, self.key = book, key
        self.questions = dict(book.question)

    def is_shared(self, name: str) -> bool:
        return any(uses(rule, name) for rule in self.book.rules if getattr(rule, "key", None) != self.key)

    def free_name(self, words: str) -> str:
        return free_name(words, {*self.questions, *self.book.charge})

    def keep(self, question: Question) -> Question:
        self.questions[question.key] = question
        return question

    def need(self, wanted: Question, was: str = "") -> Question:
        """`was` names the question that did this job before. It is changed unless another rule uses it."""
        candidates = sorted(self.questions.values(), key=lambda each: each.key != was)
        if found := next((each for each in candidates if _identity(each) == _identity(wanted)), None):
            return self.keep(replace(found, example=wanted.example or found.example))
        if found := next((each for each in candidates if _is_namesake(each, wanted, was)), None):
            return self.keep(
                found
                if found.months
                else replace(wanted, key=found.key, example=wanted.example or found.example)
            )
        key = was if was and not self.is_shared(was) else self.free_name(wanted.key)
        return self.keep(replace(wanted, key=key))

    def named(self, wanted: Question) -> Question:
        """For a question that every page knows by its name."""
        found = self.questions.get(wanted.key)
        return found if found and found.kind == wanted.kind else self.need(wanted)

    def book_with(self, charge: Charge, before: str = "", spare: Collection[str] = ()) -> RateBook:
        """A new charge goes ahead of any tax on it. `spare` questions are dropped once nothing uses them."""
        charges = [charge if each.key == charge.key else each for each in self.book.charges]
        if before or not self.key:
            charges = [each for each in charges if each.key != charge.key]
            is_tax = charge.per == "%"
            ahead_of = (
                index
                for index, each in enumerate(charges)
                if (each.key == before if before else not is_tax and _covers(each, charge))
            )
            charges.insert(next(ahead_of, len(charges)), charge)
        book = replace(self.book, charges=tuple(charges))
        questions = (
            question
            for key, question in self.questions.items()
            if key not in spare or any(uses(rule, key) for rule in book.rules)
        )
        return replace(book, questions=tuple(questions))
