"""The form for a question. Staff see its choices by their labels, and never the values behind those."""

import re
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.fields import lines
from tariffs.drafting.charges.choices import new_choice, relabelled, stored_values
from tariffs.drafting.charges.questions import with_question
from tariffs.drafting.charges.wording import day_name
from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import BILL_MONTH, Choice, Question
from tariffs.engine.reading import fold, read_inches, read_yearly_day, size_name
from tariffs.engine.words import listed, quoted
from tariffs.review.errors.questions import MOST_CHOICES, check_question

from .part_forms import PartForm

LONGEST_LABEL, LONGEST_VALUE = 200, 100


def _read_size(text: str) -> str:
    inches = read_inches(text)
    return size_name(inches) if inches else text


def _line(choice: Choice, question: Question) -> str:
    label = choice.label or choice.value
    namesakes = [each for each in question.choices if fold(each.label or each.value) == fold(label)]
    if question.kind == "choice" and len(namesakes) == 1 and "|" not in label:
        return label
    return f"{choice.value} | {choice.label} | {choice.each}".rstrip(" |")


def _labelled_choices(rows: list[list[str]], stored: Question) -> list[Choice]:
    """A line with no bar is a label. It keeps the value of the choice that it stands for."""
    labels = [row[0] for row in rows]
    values = stored_values(labels, stored, list(stored.labels))
    taken = [*stored.labels, *(row[0] for row in rows if len(row) > 1)]
    choices = []
    for row, label, value in zip(rows, labels, values, strict=True):
        if len(row) > 1:
            choice = Choice(*row)
        elif value:
            choice = relabelled(stored, value, label)
        else:
            choice = new_choice(label, taken)
            # In a list whose choices are their own values, a new one is too, if it can be.
            is_unlabelled = not any(each.label for each in stored.choices)
            can_be_a_value = "," not in label and len(label) <= LONGEST_VALUE
            if is_unlabelled and can_be_a_value and fold(label) not in map(fold, taken):
                choice = Choice(label)
        taken.append(choice.value)
        choices.append(choice)
    shown = [fold(row[0]) for row in rows]
    if len(set(shown)) < len(shown):
        raise Unreadable(_("List each choice once."))
    return choices


class QuestionForm(PartForm):
    options = forms.CharField(
        label=gettext_lazy("Choices"),
        required=False,
        max_length=40_000,
        widget=forms.Textarea({"rows": 8}),
        help_text=gettext_lazy(
            "One on each line. A choice that you reword in its place keeps its prices. For a number that "
            "residents add up from a list, give a short name, a label and an amount: "
            "“sink | Kitchen sink | 1.5”."
        ),
    )
    starts = forms.CharField(
        label=gettext_lazy("First day of each choice"),
        required=False,
        max_length=4000,
        widget=forms.Textarea({"rows": 4, "cols": 20}),
        help_text=gettext_lazy(
            "One on each line, in the order of the choices, such as May 16. "
            "Each runs until the next one starts, every year, and the bill's dates answer the question."
        ),
    )
    choices: tuple[Choice, ...] = ()

    def prepare(self) -> None:
        super().prepare()
        self.stored = stored = self.book.question[self.instance.key] if self.instance.pk else Question("", "")
        self.initial = {
            **self.initial,
            "options": "\n".join(_line(choice, stored) for choice in stored.choices),
            "starts": "\n".join(choice.starts for choice in stored.choices).strip(),
        }
        label = stored.labels.get(stored.default, "")
        if (
            stored.kind == "choice"
            and 0 < len(label) <= LONGEST_VALUE
            and stored.find(label) == stored.default
        ):
            self.initial["default"] = label

    def clean(self) -> dict[str, Any] | None:
        data = super().clean() or {}
        self.settle_key(data.get("label", ""))
        if self.errors:
            return data
        with self.blaming("options"):
            self.choices = self._read_choices(data["options"], data["kind"])
        if self.errors:
            return data
        with self.blaming("starts"):
            self._start_seasons(lines(data["starts"]))
        settings = {name: value for name, value in data.items() if name in Question.__dataclass_fields__}
        question = Question(**{"key": self.instance.key} | settings, choices=self.choices)
        with self.blaming("default"):
            data["default"] = self._default(question)
            question = replace(question, default=data["default"])
        if self.instance.pk:
            with self.blaming("options" if question.is_choice else "kind"):
                with_question(self.book, question)
        if not self.errors:
            with self.blaming(None):
                check_question(question, self.schedule.unit)
        return data

    def _read_choices(self, text: str, kind: str) -> tuple[Choice, ...]:
        rows = []
        for line in filter(str.strip, text.splitlines()):
            rows.append([part.strip() for part in re.split(r"[|\t]", line.strip())])
        if len(rows) > MOST_CHOICES:
            raise Unreadable(_("A question can have at most %d choices.") % MOST_CHOICES)
        if any(len(row) > 3 or max(map(len, row)) > LONGEST_LABEL for row in rows):
            raise Unreadable(_("A line has more than three parts, or a label of over 200 characters."))
        if kind in ("choice", "size") and not rows:
            raise Unreadable(_("List at least one choice."))
        if kind == "choice":
            choices = _labelled_choices(rows, self.stored)
        elif kind == "size":
            choices = [Choice(_read_size(row[0]), *row[1:]) for row in rows]
        else:
            choices = [Choice(*row) for row in rows]
        with_no_days = tuple(replace(choice, starts="") for choice in choices)
        check_question(Question("list", "", choices=with_no_days or (Choice("any"),)), self.schedule.unit)
        return with_no_days

    def _start_seasons(self, days: list[str]) -> None:
        if days and len(days) != len(self.choices):
            raise Unreadable(_("Give one day for each of the %d choices.") % len(self.choices))
        if days:
            pairs = zip(self.choices, map(read_yearly_day, days), strict=True)
            self.choices = tuple(replace(choice, starts=day_name(day)) for choice, day in pairs)

    def _default(self, question: Question) -> str:
        typed = question.default
        if not (question.is_choice and typed):
            return typed
        # The box still has the old words of a choice that is being reworded.
        is_untouched = typed == self.initial.get("default") and self.stored.default in question.labels
        value = self.stored.default if is_untouched else question.find(typed)
        if value is None and typed != BILL_MONTH:
            message = _("%(typed)s is not one of the choices: %(known)s.")
            raise Unreadable(message % {"typed": quoted(typed), "known": listed(question.labels.values())})
        return value or typed
