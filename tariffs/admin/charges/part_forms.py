"""Forms for what a schedule holds. Ticks and lists stand in for the stored JSON."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.editing import DraftForm
from tariffs.admin.fields import lines, read_price, read_ticks, tick_choices, ticked
from tariffs.drafting.grid import MOST_ROWS, read_cell
from tariffs.drafting.needs import day_name, free_name
from tariffs.drafting.rises import rekeyed
from tariffs.engine import questions, tariff
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_inches, read_measure, read_yearly_day, size_name
from tariffs.engine.words import listed, quoted
from tariffs.models import Charge, Notice
from tariffs.models.books import read_book, to_value
from tariffs.models.fields import options
from tariffs.models.parts import CODES
from tariffs.review.errors.charges import charge_errors
from tariffs.review.errors.formulas import NUMBER, TRUTH, check_formula
from tariffs.review.errors.names import check_name
from tariffs.review.errors.schedule import check_question
from tariffs.review.places import place_of


def read_size(text: str) -> str:
    inches = read_inches(text)
    return size_name(inches) if inches else text.strip()


class PartForm(DraftForm):
    @cached_property
    def book(self) -> tariff.RateBook:
        return read_book(self.schedule.pk)

    def prepare(self) -> None:
        if not self.instance.pk:
            self.instance.schedule = self.schedule
            last = type(self.instance).objects.filter(schedule=self.schedule).last()
            self.initial = {**self.initial, "position": min(last.position + 10, 32_000) if last else 10}
        if key := self.fields.get("key"):
            key.required = False
            key.help_text = str(key.help_text) + " " + _("Leave it empty to have one made.")

    def list_field(self, name: str) -> forms.ChoiceField:
        return cast(forms.ChoiceField, self.fields[name])

    @contextmanager
    def blaming(self, name: str | None) -> Iterator[None]:
        try:
            yield
        except Unreadable as error:
            self.add_error(name if name in self.fields else None, str(error))

    def settle_key(self, *words: str) -> None:
        """A name never changes once it is given, because formulas and tables refer to it."""
        if "key" not in self.fields or "key" in self.errors:
            return
        taken = {*self.book.question, *self.book.charge}
        key = self.cleaned_data["key"] or free_name(" ".join(words), taken)
        with self.blaming("key"):
            check_name(key)
            if key in taken:
                raise Unreadable(_("Another question or charge has this name."))
        self.cleaned_data["key"] = key


class RuleForm(PartForm):
    """A charge or a notice: it applies to ticked accounts, and may have formulas."""

    formulas = {"condition": TRUTH}
    ticks = forms.MultipleChoiceField(
        label=gettext_lazy("Applies to"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=Notice._meta.get_field("applies").help_text,
    )

    def prepare(self) -> None:
        super().prepare()
        if "ticks" in self.fields:
            self.list_field("ticks").choices = tick_choices(self.book)
            self.initial = {**self.initial, "ticks": ticked(self.instance.applies)}

    def clean(self) -> dict[str, Any] | None:
        super().clean()
        self.instance.applies = read_ticks(self.cleaned_data.get("ticks", []))
        for name, kind in self.formulas.items():
            if source := self.cleaned_data.get(name):
                with self.blaming(name):
                    self.cleaned_data[name] = source = self.tidied(name, source)
                    check_formula(source, self.book, kind)
        return self.cleaned_data

    @staticmethod
    def tidied(name: str, source: str) -> str:
        return (
            read_cell(source, is_price=True)
            if name in ("minimum", "amount")
            else source.removeprefix("=").strip()
        )


class NoticeForm(RuleForm):
    formulas = {"condition": TRUTH, "amount": NUMBER}

    def prepare(self) -> None:
        super().prepare()
        if "question" in self.fields:
            self.list_field("code").choices = CODES
            self.initial = {**self.initial, "code": self.instance.code or "not-included"}
            self.fields["question"] = forms.ChoiceField(
                label=_("Shown beside"),
                choices={"": _("The question that it is about")}
                | {key: each.label for key, each in self.book.question.items()},
                required=False,
                help_text=_("For “No bill”: the answer that a resident should change."),
            )
            self.list_field("occasion").choices = [*options(tariff.OCCASIONS), ("", _("All of these"))]
            self.fields["occasion"].help_text = ""

    def clean(self) -> dict[str, Any] | None:
        data = super().clean() or {}
        if data.get("amount") and data.get("code") != "not-included":
            self.add_error("amount", _("Only a notice of something not included can have an amount."))
        return data


class ChargeForm(RuleForm):
    formulas = {"condition": TRUTH, "quantity": NUMBER, "limits_times": NUMBER, "minimum": NUMBER}
    depends_on = forms.MultipleChoiceField(
        label=gettext_lazy("Price depends on"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=Charge._meta.get_field("by").help_text,
    )
    reshaped: tariff.Charge | None = None

    def prepare(self) -> None:
        super().prepare()
        if "depends_on" in self.fields:
            self.list_field("depends_on").choices = [
                (each.key, each.label) for each in self.book.choice_questions
            ]
            self.initial = {**self.initial, "depends_on": self.instance.by}

    def clean_per(self) -> str:
        typed: str = self.cleaned_data["per"].removeprefix("per ")
        if measure := read_measure(typed):
            return measure.key
        if re.search(r"\d", typed):
            raise forms.ValidationError(
                _("Write an amount of water with its unit, like 1,000 gallons or CCF.")
            )
        return "%" if typed.lower() == "percent" else typed

    def clean(self) -> dict[str, Any] | None:
        data = super().clean() or {}
        self.settle_key(data.get("service", ""), data.get("label", ""))
        stored = self.book.charge.get(self.instance.key) if self.instance.pk else None
        by = tuple(data.get("depends_on", self.instance.by))
        if stored and set(by) != set(stored.by):
            with self.blaming("depends_on"):
                reshaped = rekeyed(stored, by, self.book.question)
                if len(reshaped.rows) > MOST_ROWS:
                    raise Unreadable(_("A table can have at most %d rows.") % MOST_ROWS)
                self.reshaped = reshaped
        self.instance.by = list(stored.by if stored and not self.reshaped else by)
        if stored and data.get("method") == "fixed" and any(row.tiers[0].up_to for row in stored.rows):
            self.add_error("method", _("The table has tiers. Remove them first, or keep this as it was."))
        if not self.errors:
            settings = {name: data[name] for name in data if name in tariff.Charge.__dataclass_fields__}
            charge = replace(to_value(tariff.Charge, self.instance), **settings)
            for message in charge_errors(charge, self.schedule.to_engine()):
                self.add_error(None, message)
        return data


class QuestionForm(PartForm):
    options = forms.CharField(
        label=gettext_lazy("Choices"),
        required=False,
        max_length=40_000,
        widget=forms.Textarea({"rows": 8}),
        help_text=gettext_lazy(
            "One on each line. To keep links and tables short, put a short name and a bar first: "
            "“senior | Aged 65 or over”. For a number that residents add up from a list, "
            "end with a bar and an amount."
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
    choices: tuple[questions.Choice, ...] = ()

    def prepare(self) -> None:
        super().prepare()
        stored = self.book.question[self.instance.key].choices if self.instance.pk else ()
        rows = (f"{each.value} | {each.label} | {each.each}".rstrip(" |") for each in stored)
        starts = "\n".join(each.starts for each in stored).strip()
        self.initial = {**self.initial, "options": "\n".join(rows), "starts": starts}

    def clean(self) -> dict[str, Any] | None:
        data = super().clean() or {}
        self.settle_key(data.get("label", ""))
        if self.errors:
            return data
        read: Callable[[str], str] = read_size if data["kind"] == "size" else str.strip
        with self.blaming("options"):
            rows = [re.split(r"[|\t]", line) for line in data["options"].splitlines() if line.strip()]
            if any(len(row) > 3 or len(row[-1]) > 200 or len("".join(row[1:2])) > 200 for row in rows):
                raise Unreadable(_("A line has more than three parts, or a label of over 200 characters."))
            self.choices = tuple(questions.Choice(read(row[0]), *map(str.strip, row[1:])) for row in rows)
        with self.blaming("starts"):
            self._start_seasons(lines(data["starts"]))
        if self.errors:
            return data
        settings = {
            name: value for name, value in data.items() if name in questions.Question.__dataclass_fields__
        }
        question = questions.Question(**{"key": self.instance.key} | settings, choices=self.choices)
        with self.blaming(None):
            if question.is_choice and question.default:
                data["default"] = question.find(question.default) or question.default
                question = replace(question, default=data["default"])
            check_question(question, self.schedule.unit)
            self._keep_what_is_used(question)
        return data

    def _start_seasons(self, days: list[str]) -> None:
        if days and len(days) != len(self.choices):
            raise Unreadable(_("Give one day for each of the %d choices.") % len(self.choices))
        if days:
            pairs = zip(self.choices, map(read_yearly_day, days), strict=True)
            self.choices = tuple(replace(choice, starts=day_name(day)) for choice, day in pairs)

    def _keep_what_is_used(self, question: questions.Question) -> None:
        for rule in self.book.rules:
            used = set(rule.applies.get(question.key, ()))
            is_keyed = isinstance(rule, tariff.Charge) and question.key in rule.by
            place = quoted(place_of(rule, self.book)) if used or is_keyed else ""
            if place and not question.is_choice:
                raise Unreadable(_("This must stay a list, because %s uses it.") % place)
            if missing := used - question.labels.keys():
                message = _("%(rule)s is ticked for %(values)s. Untick that before removing the choice.")
                raise Unreadable(message % {"rule": place, "values": listed(sorted(missing))})


class FeeForm(PartForm):
    def clean_amount(self) -> str:
        text: str = self.cleaned_data["amount"]
        try:
            return text and read_price(text)
        except Unreadable as error:
            raise forms.ValidationError(str(error) + " " + _("Put words under “Terms”.")) from None
