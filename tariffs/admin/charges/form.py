"""The form for a charge with no formulas. Its boxes depend on the answers so far."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from tariffs.admin.fields import read_percentage, read_price, read_sizes, read_ticks
from tariffs.drafting.charges import kinds, stages
from tariffs.drafting.charges.asking import Blame, own_questions, stages_typed
from tariffs.drafting.charges.building import Builder
from tariffs.drafting.charges.needs import users_of
from tariffs.drafting.charges.recipes import Limit, recipe_of
from tariffs.drafting.charges.wording import size_question
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_measure
from tariffs.engine.tariff import Charge, RateBook, Schedule
from tariffs.engine.units import UNITS
from tariffs.engine.words import listed
from tariffs.review.errors.charges import charge_errors, unpaid_prices
from tariffs.review.errors.schedule import errors, is_priceable
from tariffs.review.places import place_of

from .fields import Fields, all_fields, read_choices, read_figure, read_labels, read_water
from .limits import is_indoor, limit_help, read_own_limit
from .opening import likely_kinds, stored_values
from .prices import MOST_ROWS, Axes, PriceTable, is_cell, read_discount, read_rate
from .sections import sections

LISTS = ("stages", "sizes", "list_choices")  # the boxes that the rows of prices come from


def posted_values(data: QueryDict, fields: Fields) -> dict[str, Any]:
    """What a page sent. A box that it did not show is left out."""
    values: dict[str, Any] = {"shared": ""}  # a browser sends nothing until one of its buttons is chosen
    for name in data:
        if name in fields or is_cell(name):
            values[name] = str(data[name]).replace("\r\n", "\n").strip()
    for name, field in fields.items():
        if isinstance(field, forms.MultipleChoiceField):
            values[name] = data.getlist(name)
        elif isinstance(field, forms.BooleanField):
            values[name] = name in data
    return values


class RecipeForm(forms.Form):
    """Always bound: a page that has just opened shows its typical bill too."""

    use_required_attribute = False
    allows_missing_prices = False

    def __init__(
        self, schedule: Schedule, stored: Charge | None, opening: kinds.Values, posted: kinds.Values
    ) -> None:
        self.schedule, self.stored = schedule, stored
        self.values = {name: value for name, value in {**opening, **posted}.items() if not is_cell(name)}
        self.own_questions = own_questions(stored, schedule.book)
        asked_elsewhere = self._asked_elsewhere()
        self._untick(asked_elsewhere)
        self.axes = self._axes()
        self.table = PriceTable(self.axes, kinds.has_tiers(self.values), posted, opening)
        super().__init__(self.values | self.table.values)

        self.sections = sections(self.values, has_indoor=any(map(is_indoor, self.table.values.values())))
        known = all_fields(schedule, stored, self.values["kind"], asked_elsewhere)
        self.fields = {name: known[name] for section in self.sections for name in section.names}
        for name in ("ticks", "left_out"):
            if name in self.fields and not cast(forms.ChoiceField, self.fields[name]).choices:
                del self.fields[name]
        if sharing := self._sharing():
            self.fields["shared"].help_text = sharing
        else:
            del self.fields["shared"]

        boxes = [*self.fields, *(row.cells[0][0] for row in self.table.rows)]
        self.unseen = [name for name in boxes if name not in posted]
        self.fields |= self.table.fields(
            self._price_reader(), self._limit_reader(), kinds.has_own_limits(self.values)
        )
        self.charge: Charge | None = None
        self.result = schedule

    def _asked_elsewhere(self) -> list[str]:
        """The questions that have boxes of their own in this form, and so are not offered as ticks."""
        keys = []
        if self.values["kind"] == "seasonal":
            keys.append(kinds.SEASONS)
        drought = stages.drought_question(self.schedule.book, self.stored)
        if drought and self.values["kind"] == "drought":
            keys.append(drought.key)
        if self.own_questions.yes_or_no and self.values.get("asks"):
            keys.append(self.own_questions.yes_or_no.key)
        return keys

    def _untick(self, keys: list[str]) -> None:
        for name in ("depends_on", "ticks"):
            self.values[name] = [tick for tick in self.values[name] if tick.partition("=")[0] not in keys]

    def _sharing(self) -> str:
        """Who else uses the questions that this form words. Blank if nobody does."""
        book, own, sentences = self.schedule.book, self.own_questions, []
        boxes = {
            "asks": own.yes_or_no,
            "count_label": own.counted,
            "own_label": own.own_limit,
            "first_month": own.average,
            "stages": own.stages,
        }
        for box, question in boxes.items():
            if not (self.stored and question and box in self.fields):
                continue
            if others := users_of(question.key, book, but=self.stored.key):
                names = {
                    "question": question.label,
                    "others": listed(place_of(each, book) for each in others),
                }
                sentences.append(_("“%(question)s” is also used by: %(others)s.") % names)
        return " ".join(sentences)

    def _axes(self) -> Axes:
        implied = {"seasonal": [kinds.SEASONS], "drought": [kinds.STAGES]}.get(self.values["kind"], [])
        axes: Axes = {}
        for axis in (*self.values["depends_on"], *implied):
            try:
                axes[axis] = self._answers_to(axis)
            except Unreadable:  # the list's own box says why
                axes[axis] = {}
        return axes

    def _answers_to(self, axis: str) -> dict[str, str]:
        """The label of each answer that needs a price."""
        values, book = self.values, self.schedule.book
        if axis == kinds.SEASONS:
            names = (values.get(f"season_name_{slot}") for slot in range(kinds.MOST_SEASONS))
            return {str(slot): name for slot, name in enumerate(names) if name}
        if axis == kinds.SIZES:
            return size_question(read_sizes(values.get("sizes", ""))).labels
        if axis == kinds.LIST:
            return {choice.value: choice.label for choice in read_choices(values.get("list_choices", ""))}
        if axis == kinds.STAGES:
            labels = read_labels(values.get("stages", ""))
            typed = stages_typed(labels, book, self.stored, values.get("shared", ""))
            return {stage.value: stage.label or stage.value for stage in typed}
        if axis not in book.question:
            return {}
        known = book.question[axis].labels
        ticked = read_ticks(values["ticks"]).get(axis, known)
        return {value: label for value, label in known.items() if value in ticked}

    def _price_reader(self) -> Callable[[str], str]:
        def percent(text: str) -> str:
            read_percentage(text, 100 if self.values["kind"] == "discount" else 200)
            return read_price(text.removesuffix("%"))

        read = percent if kinds.is_percent(self.values) else partial(read_rate, read=read_price)
        return partial(read_discount, read) if self.values["kind"] == "discount" else read

    def _limit_reader(self) -> Callable[[str], Limit]:
        unit = self.schedule.unit
        if kinds.has_own_limits(self.values):
            return partial(read_own_limit, unit)
        read = partial(read_water, unit) if kinds.is_on_water(self.values) else read_figure
        return lambda text: Limit(read(text))

    @property
    def price_heading(self) -> str:
        values = self.values
        if kinds.is_percent(values):
            return _("Percent")
        if kinds.has_tiers(values) and values["method"] == "block":
            return _("Dollars")
        counted = {"daily": _("day"), "dwelling": _("dwelling"), "area": values.get("count_word")}
        per = counted.get(values["kind"])
        if kinds.is_on_water(values):
            if measure := read_measure(values["per"][:100]):
                per = measure.name
        return _("Dollars per %s") % per if per else _("Dollars")

    @property
    def limit_heading(self) -> str:
        if not kinds.is_on_water(self.values):
            return _("Up to, in billed units")
        words = {
            "day": _("Up to, in %(unit)s a day"),
            "dwelling": _("Up to, in %(unit)s for each dwelling"),
            "both": _("Up to, in %(unit)s a day for each dwelling"),
            "own": _("Up to"),
        }.get(self.values["limits"], _("Up to, in %(unit)s"))
        return words % {"unit": _(UNITS[self.schedule.unit].plural)}

    @property
    def limit_help(self) -> str:
        return limit_help(self.schedule.unit) if kinds.has_own_limits(self.values) else ""

    @property
    def price_rows(self) -> list[tuple[str, list[list[Any]]]]:
        return self.table.drawn(self)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.table.is_too_large:
            message = _(
                "That makes over %d rows. Tick fewer, or use the form with formulas for a large table."
            )
            self.add_error("depends_on", message % MOST_ROWS)
        rows = list(self.table.read(self, may_skip=self.allows_missing_prices or bool(data.get("has_gaps"))))
        if self.errors:
            return data
        builder = Builder(self.schedule, self.stored, data, read_ticks(data.get("ticks", ())))
        try:
            charge, book = builder.build(self.axes, rows)
        except Unreadable as error:
            box = error.name if isinstance(error, Blame) and error.name in self.fields else None
            self.add_error(box, str(error))
            return data
        self.charge, self.result = charge, replace(self.schedule, load=lambda: book)
        return data

    def check(self) -> bool:
        """Whether the charge is sound, as publishing would judge it."""
        if not (self.is_valid() and self.charge):
            return False
        for message in charge_errors(self.charge, self.result):
            self.add_error(None, message)
        if self.errors:
            return False
        if is_priceable(self.result):
            if any(unpaid_prices(self.charge, self.result.book)):
                message = _(
                    "One of the prices is for accounts that are left out here, so nobody would pay it. "
                    "Include those accounts, or make that price 0."
                )
                self.add_error("ticks" if self.values["ticks"] else "asks", message)
        else:
            # Another charge's fault must not stop this one from being saved.
            for finding in errors(self.result):
                if finding.charge == self.charge.key:
                    self.add_error(None, finding.message)
        return not self.errors

    def problems(self) -> list[str]:
        found = []
        for name, messages in self.errors.items():
            prefix = f"{self[name].label}: " if name in self.fields else ""
            found += [f"{prefix}{message}" for message in messages]
        return found


def _with_priced_stages_charged(book: RateBook, charge: Charge) -> RateBook:
    """A stage can be given a price in the table of rates. Saving the charge's form then bills it."""
    question = stages.question_of(charge, book)
    if question is None or set(charge.applies[question.key]) == set(stages.values_used(charge, question)):
        return book
    applies = {**charge.applies, question.key: tuple(stages.values_used(charge, question))}
    charges = (replace(each, applies=applies) if each is charge else each for each in book.charges)
    return replace(book, charges=tuple(charges))


def plain_values(schedule: Schedule, charge: Charge) -> dict[str, Any] | None:
    """The charge in this form's terms; None unless saving them would give back the same rates."""
    book, recipe = schedule.book, recipe_of(charge)
    if recipe is None or not charge.rows or not set(charge.by) <= book.question.keys():
        return None
    for kind in likely_kinds(charge, recipe, book):
        try:
            values = stored_values(schedule, charge, recipe, kind)
        except (Unreadable, KeyError):  # a row for a choice that has since been removed
            return None
        form = RecipeForm(schedule, charge, values, {})
        # A choice that was added to one of its questions since then opens with an empty box.
        form.allows_missing_prices = kind in (charge.entered_as, "drought")
        expected = _with_priced_stages_charged(book, charge) if kind == "drought" else book
        if form.is_valid() and form.result.book == expected:
            return values
    return None
