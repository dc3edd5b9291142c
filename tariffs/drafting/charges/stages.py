"""Drought stages. A schedule has one question for them, however many charges have a price for a stage."""

from collections.abc import Sequence
from dataclasses import replace

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Choice, Question
from tariffs.engine.reading import fold
from tariffs.engine.tariff import Charge, Notice, RateBook
from tariffs.engine.words import gettext as _

from .choices import new_choice, relabelled, stored_values
from .wording import DROUGHT, NO_STAGE, stage_question


def has_stages(question: Question) -> bool:
    """Whether staff post one of its choices, and its default stands for none."""
    return question.posted and question.kind == "choice" and question.default in question.labels


def stages_in(question: Question) -> list[str]:
    return [value for value in question.labels if value != question.default]


def question_of(charge: Charge, book: RateBook) -> Question | None:
    """The question that switches this charge on, if it is billed only while a stage is posted."""
    for question in book.questions:
        ticked = charge.applies.get(question.key)
        if ticked and has_stages(question) and question.default not in ticked:
            return question
    return None


def drought_question(book: RateBook, charge: Charge | None = None) -> Question | None:
    if charge and (own := question_of(charge, book)):
        return own
    in_use = [question_of(each, book) for each in book.charges if each.entered_as == "drought"]
    for question in book.questions:
        words = f"{question.key} {question.label}".lower()
        if has_stages(question) and (question in in_use or DROUGHT in words or "stage" in words):
            return question
    return None


def values_used(rule: Charge | Notice, question: Question) -> list[str]:
    """The choices that the rule is ticked for or has a price for, in the question's order."""
    used = set(rule.applies.get(question.key, ()))
    if isinstance(rule, Charge) and question.key in rule.by:
        for row in rule.rows:
            used.update(row.choices[rule.by.index(question.key)])
    return [value for value in question.labels if value in used]


def is_no_stage(label: str, question: Question) -> bool:
    names = (NO_STAGE, question.labels[question.default], *stage_question().labels.values())
    return fold(label) in map(fold, names)


def typed_stages(labels: Sequence[str], question: Question, shown: Sequence[str]) -> list[Choice]:
    """A charge's stages. `shown` are those that it had, which a changed line rewords."""
    labels = [label for label in labels if not is_no_stage(label, question)]
    if not labels:
        raise Unreadable(_("List at least one stage in which this is charged."))
    taken, stages = list(question.labels), []
    for label, value in zip(labels, stored_values(labels, question, shown), strict=True):
        if not value:
            stage = new_choice(label, taken)
        elif value in shown:
            stage = relabelled(question, value, label)
        else:
            stage = relabelled(question, value, value)  # another charge's, in that charge's words
        taken.append(stage.value)
        stages.append(stage)
    return stages


def with_stages(question: Question, stages: Sequence[Choice], dropped: Sequence[str]) -> Question:
    """Other charges' stages stay where they are."""
    typed = {stage.value: stage for stage in stages}
    choices = []
    for choice in question.choices:
        if choice.value not in dropped:
            choices.append(typed.get(choice.value, choice))
    choices += [stage for stage in stages if stage.value not in question.labels]
    in_typed_order = iter(stages)
    choices = [next(in_typed_order) if choice.value in typed else choice for choice in choices]
    return replace(question, choices=tuple(choices))
