"""Forms for what a schedule holds. Ticks and lists stand in for the stored JSON."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs.admin.editing import DraftForm
from tariffs.admin.fields import read_price, read_ticks, tick_choices, ticked
from tariffs.drafting.charges.needs import free_name
from tariffs.drafting.charges.order import with_formulas
from tariffs.drafting.grid import MOST_ROWS, read_cell
from tariffs.drafting.rises import rekeyed
from tariffs.engine import tariff
from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_measure
from tariffs.models import Charge, Notice
from tariffs.models.books import read_book, to_value
from tariffs.models.fields import options
from tariffs.models.parts import CODES
from tariffs.review.errors.charges import charge_errors, unpaid_prices
from tariffs.review.errors.formulas import NUMBER, TRUTH, check_formula
from tariffs.review.errors.names import check_name
from tariffs.review.errors.schedule import is_priceable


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
        self._reshape_table(stored, tuple(data.get("depends_on", self.instance.by)))
        if stored and data.get("method") == "fixed" and any(row.tiers[0].up_to for row in stored.rows):
            self.add_error("method", _("The table has tiers. Remove them first, or keep this as it was."))
        if not self.errors:
            settings = {name: data[name] for name in data if name in tariff.Charge.__dataclass_fields__}
            charge = replace(to_value(tariff.Charge, self.instance), **settings)
            for message in charge_errors(charge, self.schedule.to_engine()):
                self.add_error(None, message)
            priced = self.reshaped or stored
            self._check_among_the_others(replace(charge, rows=priced.rows if priced else ()), stored)
        return data

    def _reshape_table(self, stored: tariff.Charge | None, by: tuple[str, ...]) -> None:
        """Makes the prices depend on these questions. A table that cannot be reshaped stays as it is."""
        if stored is None:
            self.instance.by = list(by)
            return
        self.instance.by = list(stored.by)
        if set(by) == set(stored.by):
            return
        with self.blaming("depends_on"):
            reshaped = rekeyed(stored, by, self._questions_as_ticked())
            if len(reshaped.rows) > MOST_ROWS:
                raise Unreadable(_("A table can have at most %d rows.") % MOST_ROWS)
            self.reshaped = reshaped
            self.instance.by = list(by)

    def _questions_as_ticked(self) -> dict[str, Question]:
        """With only the choices that pay this charge, so that no other gets a price."""
        questions = dict(self.book.question)
        for key, values in self.instance.applies.items():
            choices = tuple(choice for choice in questions[key].choices if choice.value in values)
            questions[key] = replace(questions[key], choices=choices)
        return questions

    def _check_among_the_others(self, charge: tariff.Charge, stored: tariff.Charge | None) -> None:
        with self.blaming("quantity"):
            book = with_formulas(self.book, charge)
            rates = replace(self.schedule.to_engine(), load=lambda: book)
            if stored and stored.applies != charge.applies and is_priceable(rates):
                for finding in unpaid_prices(charge, book):
                    self.add_error("ticks", finding.message)


class FeeForm(PartForm):
    def clean_amount(self) -> str:
        text: str = self.cleaned_data["amount"]
        try:
            return text and read_price(text)
        except Unreadable as error:
            raise forms.ValidationError(str(error) + " " + _("Put words under “Terms”.")) from None
