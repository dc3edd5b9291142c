"""Questions, working figures, notices and choices that lead to nothing, and questions asked twice."""

import re
from collections.abc import Iterator
from itertools import combinations

from tariffs.engine.bill import PERCENT, PLACEHOLDER
from tariffs.engine.questions import DAYS, Question
from tariffs.engine.tariff import BILL, WORKING, RateBook, Schedule
from tariffs.engine.words import gettext as _
from tariffs.engine.words import quoted
from tariffs.review.conditions import can_be, condition_of
from tariffs.review.errors.accounts import unbilled_choices
from tariffs.review.findings import Finding
from tariffs.review.places import place_of

from .one_charge import lacks_its_days

_FILLER = {"a", "an", "the", "your", "you", "do", "are", "is", "of", "what", "which"}


def _names_used(book: RateBook) -> set[str]:
    """By any charge or notice, in its formulas or in its words."""
    used = book.reach(*book.rules)
    for charge in book.charges:
        used.update(PLACEHOLDER.findall(charge.label + charge.explanation + charge.citation))
    for notice in book.notices:
        used.update(PLACEHOLDER.findall(notice.text))
    return used


def _unused_parts(book: RateBook) -> Iterator[Finding]:
    used, priced = _names_used(book), book.reach(*book.charges)
    has_water = any(charge.service == "water" for charge in book.charges)
    is_on_an_average = any(question.months and question.key in priced for question in book.questions)
    if is_on_an_average and not has_water:
        used.add("usage")  # every schedule starts with it, and sewer alone can do without

    for question in book.questions:
        place = place_of(question, book)
        if question.months and question.key not in priced:
            message = _("No charge uses this average. If sewer goes by it, open that charge and say so.")
            yield Finding(place, message, code="question-unused")
        elif question.key not in used:
            meant_for = []
            if question.kind == DAYS:
                meant_for = [charge.key for charge in book.charges if lacks_its_days(charge)]
            message = _("No charge uses it, so it is never asked and changes no bill.")
            yield Finding(place, message, code="question-unused", involves=frozenset(meant_for))

    for charge in book.charges:
        if charge.occasion == WORKING and charge.key not in used:
            message = _("This working figure is on no bill, and no other charge uses it.")
            yield Finding(place_of(charge, book), message, charge.key, code="figure-unused")


def unused_warnings(schedule: Schedule) -> Iterator[Finding]:
    book = schedule.book
    yield from _unused_parts(book)
    for notice in book.notices:
        if not can_be(True, condition_of(notice), book, notice.applies):
            message = _("No account fits it, so it can never be shown.")
            yield Finding(place_of(notice, book), message, code="notice-never-shown")

    charges = [charge for charge in book.charges if charge.occasion == BILL and charge.per != PERCENT]
    for question, value in unbilled_choices(schedule):
        # A charge that names the choice shows that it was thought of.
        if not any(value in charge.applies.get(question.key, ()) for charge in charges):
            message = _("With the usual other answers, nothing is charged for the choice %s.")
            message %= quoted(question.labels[value])
            yield Finding(place_of(question, book), message, code="choice-not-charged")


def _telling_words(text: str) -> frozenset[str]:
    words = set(re.findall(r"\w+", text.casefold())) - _FILLER
    return frozenset(word.removesuffix("s") for word in words)


def _ask_the_same(one: Question, other: Question) -> bool:
    if one.is_choice != other.is_choice:
        return False
    if _telling_words(one.label) == _telling_words(other.label):
        return True
    if one.kind == DAYS and other.kind == DAYS:
        return True
    # Two lists of the same stages, though not two that are each only on or off.
    if one.posted and other.posted and len(one.choices) > 2:
        return set(map(_telling_words, one.labels.values())) == set(
            map(_telling_words, other.labels.values())
        )
    return False


def repeated_questions(book: RateBook) -> Iterator[Finding]:
    repeats: set[str] = set()
    for first, second in combinations(book.questions, 2):
        if second.key not in repeats and _ask_the_same(first, second):
            repeats.add(second.key)
            message = _(
                "It asks the same thing as an earlier question, %s, and an answer to one does not answer the "
                "other. Have the charges share one question, or word the two differently."
            )
            yield Finding(place_of(second, book), message % quoted(first.label), code="questions-alike")
