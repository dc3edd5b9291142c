"""The questions that charges need: found if there, added if not, and dropped once nothing uses them."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace

from tariffs.engine.bill import PLACEHOLDER
from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import formula
from tariffs.engine.questions import DAYS, Question
from tariffs.engine.reading import fold, read_month
from tariffs.engine.tariff import Charge, Notice, RateBook
from tariffs.review.errors.names import RESERVED

# "Add a utility" asks for these, and later charges rely on them. A resident is asked only while one does.
_UTILITYS_OWN = ("usage", "service", "meter")


def free_name(words: str, taken: Collection[str]) -> str:
    plain = unicodedata.normalize("NFKD", re.sub(r"\{\w+\}", "", words)).encode("ascii", "ignore").decode()
    stem = "_".join(re.findall(r"[a-z0-9]+", plain.lower())).lstrip("0123456789_")[:60] or "item"
    names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(taken) + 3))
    return next(name for name in names if name not in taken and name not in RESERVED)


def names_used(rule: Charge | Notice) -> set[str]:
    """The questions and charges that a rule refers to, in any way."""
    names = set(rule.applies)
    if isinstance(rule, Charge):
        names.update(rule.by, PLACEHOLDER.findall(rule.label + rule.explanation + rule.citation))
    else:
        names.update([rule.question], PLACEHOLDER.findall(rule.text))
    for source in rule.formulas():
        try:
            names |= formula(source).names
        except Unreadable:  # the checks report that formula
            continue
    return names


def users_of(name: str, book: RateBook, *, but: str = "") -> list[Charge | Notice]:
    """`but` is the key of a charge to pass over."""
    rules = [rule for rule in book.rules if isinstance(rule, Notice) or rule.key != but]
    return [rule for rule in rules if name in names_used(rule)]


def without_spare_questions(before: RateBook, after: RateBook) -> RateBook:
    """Drops the questions that a change has left unused. One that was added ahead of its charge stays."""
    spare: set[str] = set()
    for rule in before.rules:
        spare |= names_used(rule)
    for rule in after.rules:
        spare -= names_used(rule)
    for real_bill in after.real_bills:
        spare -= real_bill.answers.keys()
    spare -= set(_UTILITYS_OWN)
    return replace(after, questions=tuple(each for each in after.questions if each.key not in spare))


def identity(question: Question) -> object:
    """What makes two questions the same one, however they are worded."""
    if question.kind == DAYS:
        return DAYS
    if question.seasons:
        return tuple(question.seasons)
    if question.months:
        takes_over = question.average_applies_from
        return question.months, question.dropped, takes_over and read_month(takes_over)
    return question.kind, fold(question.label), question.posted, tuple(map(fold, question.labels.values()))


def _is_namesake(question: Question, wanted: Question) -> bool:
    """An average, and a plain figure of the same name, are one question to a resident."""
    is_alike = (question.kind, fold(question.label)) == (wanted.kind, fold(wanted.label))
    return is_alike and bool(question.months) != bool(wanted.months)


class Needs:
    """Gathers the questions of one charge, which is new unless it has a `key`."""

    def __init__(self, book: RateBook, key: str = "") -> None:
        self.book, self.key = book, key
        self.questions = dict(book.question)

    def other_users(self, name: str) -> list[Charge | Notice]:
        return users_of(name, self.book, but=self.key)

    def free_name(self, words: str) -> str:
        return free_name(words, {*self.questions, *self.book.charge})

    def keep(self, question: Question) -> Question:
        self.questions[question.key] = question
        return question

    def add(self, question: Question) -> Question:
        return self.keep(replace(question, key=self.free_name(question.key)))

    def find(self, wanted: Question) -> Question | None:
        for question in self.questions.values():
            if identity(question) == identity(wanted):
                return question
        return next((each for each in self.questions.values() if _is_namesake(each, wanted)), None)

    def need(self, wanted: Question) -> Question:
        found = self.find(wanted)
        if found is None:
            return self.add(wanted)
        example = wanted.example or found.example
        if wanted.months and not found.months:
            return self.keep(replace(wanted, key=found.key, example=example))
        return self.keep(replace(found, example=example))

    def named(self, wanted: Question) -> Question:
        """For a question that every page knows by its name."""
        found = self.questions.get(wanted.key)
        return found if found and found.kind == wanted.kind else self.need(wanted)
