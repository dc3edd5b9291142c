"""A utility with its own labels and texts in another language. Every figure and name stays as it is."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, TypeVar

from tariffs.engine.questions import Choice, Question
from tariffs.engine.tariff import Charge, Fee, Notice, RateBook, Schedule
from tariffs.engine.utility import HelpTopic, Proposal, Utility
from tariffs.engine.words import UNTRANSLATED

T = TypeVar("T")
Say = Callable[[str], str]
TEXTS: dict[type, tuple[str, ...]] = {
    Question: ("label", "help", "measure"),
    Choice: ("label",),
    Charge: ("label", "explanation", "citation", "assumption"),
    Notice: ("text",),
    Fee: ("label", "amount", "terms", "citation"),
    Schedule: ("source", "notes"),
    HelpTopic: ("title", "text"),
    Proposal: ("title", "summary"),
    Utility: ("name", "kind"),
}


def _said(value: T, say: Say, **parts: Any) -> T:
    texts = {name: getattr(value, name) for name in TEXTS[type(value)]}
    worded = {name: say(text) for name, text in texts.items() if any(map(str.isalpha, text))}
    return replace(value, **worded | parts)  # type: ignore[type-var]


def _question(question: Question, say: Say) -> Question:
    choices = []
    for choice in question.choices:
        # A choice with no label is shown by its value, so a value that is a word needs translating.
        if not choice.label and choice.value.isalpha():
            choices.append(_said(replace(choice, label=choice.value), say))
        else:
            choices.append(_said(choice, say))
    worded = _said(question, say, choices=tuple(choices))
    vars(worded).update(spellings=worded.spellings | question.spellings)  # an answer holds in both languages
    return worded


def _charge(charge: Charge, say: Say) -> Charge:
    if charge.measure or not any(map(str.isalpha, charge.per)):
        return _said(charge, say)
    worded = _said(charge, say, per=say(charge.per))
    vars(worded).update(measure=None, per_plural=say(charge.per_plural))  # English rules would misread it
    return worded


@lru_cache(maxsize=200)
def _book(schedule: Schedule, say: Say) -> RateBook:
    book = schedule.book
    return replace(
        book,
        questions=tuple(_question(each, say) for each in book.questions),
        charges=tuple(_charge(each, say) for each in book.charges),
        notices=tuple(_said(each, say) for each in book.notices),
        fees=tuple(_said(each, say) for each in book.fees),
    )


def _schedules(schedules: tuple[Schedule, ...], say: Say) -> tuple[Schedule, ...]:
    return tuple(_said(each, say, load=partial(_book, each, say)) for each in schedules)


def _reworded(utility: Utility, say: Say) -> Utility:
    proposal = utility.proposal
    return _said(
        utility,
        say,
        schedules=_schedules(utility.schedules, say),
        posted=tuple(rate._replace(source=say(rate.source)) for rate in utility.posted),
        help=tuple(_said(each, say) for each in utility.help),
        proposal=proposal and _said(proposal, say, steps=_schedules(proposal.steps, say)),
    )


def translated(utility: Utility, language: str, *, is_marked: bool = True) -> Utility:
    """Text with no translation stays, between marks that let a page tell screen readers its language."""
    known = utility.translations.get(language, {})

    def say(text: str) -> str:
        if known.get(text):
            return known[text]
        if is_marked and text != utility.name:
            return text.join(UNTRANSLATED)
        return text

    return _reworded(utility, say)


def texts_of(utility: Utility) -> list[str]:
    """All that a resident can read in the utility's own words, the newest schedule's first."""
    found: dict[str, str] = {}
    same = _reworded(utility, lambda text: found.setdefault(text, text))
    proposed = same.proposal.steps if same.proposal else ()
    for schedule in reversed((*same.schedules, *proposed)):
        schedule.load()  # a schedule's charges are only reworded, and so only found, when it loads
    return list(found)
