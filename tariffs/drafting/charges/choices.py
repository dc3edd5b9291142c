"""A list of choices as staff type it: by label alone. Each keeps the value that links know it by."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from tariffs.engine.questions import Choice, Question, choice_named
from tariffs.engine.reading import fold


def new_choice(label: str, taken: Collection[str]) -> Choice:
    """`taken` are the values that other choices have."""
    folded = {fold(value) for value in taken}
    stem = value = choice_named(label).value
    number = 1
    while fold(value) in folded:
        number += 1
        value = f"{stem}-{number}"
    return Choice(value, label)


def stored_values(labels: Sequence[str], question: Question, shown: Sequence[str]) -> list[str]:
    """For each typed label, the value of the question's choice that it stands for. Blank for a new one.

    `shown` are the values that the box opened with. A line that takes the place of one of them rewords it.
    """
    by_label = {fold(label): value for value, label in question.labels.items()}
    values = [by_label.get(fold(label), "") for label in labels]
    for index, label in enumerate(labels):
        if not values[index] and label in question.labels and label not in values:
            values[index] = label

    changes = SequenceMatcher(None, list(shown), values, autojunk=False).get_opcodes()
    for change, old_start, old_end, start, end in changes:
        if change == "replace" and old_end - old_start == end - start:
            for old, index in zip(shown[old_start:old_end], range(start, end), strict=True):
                if not values[index] and old not in values:
                    values[index] = old
    return values


def relabelled(question: Question, value: str, label: str) -> Choice:
    choice = next(each for each in question.choices if each.value == value)
    return choice if label in (question.labels[value], value) else replace(choice, label=label)
