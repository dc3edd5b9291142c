"""The form for a charge with no formulas. Its boxes depend on the answers so far."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from tariffs.admin.fields import read_percentage, read_price, read_sizes, read_ticks
from tariffs.drafting.needs import size_question
from tariffs.drafting.recipes import Limit, recipe_of
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import read_measure
from tariffs.engine.tariff import Charge, Schedule
from tariffs.engine.units import UNITS
from tariffs.review.errors.charges import charge_errors
from tariffs.review.errors.schedule import errors, is_priceable

from . import kinds
from .building import STAGES, Blame, Builder
from .fields import all_fields, read_choices, read_figure, read_water
from .limits import is_indoor, limit_help, read_own_limit
from .opening import stored_values
from .prices import MOST_ROWS, Axes, PriceTable, is_cell, read_discount, read_rate


def posted_values(data: QueryDict, fields: dict[str, forms.Field]) -> dict[str, Any]:
    """What a page sent. A box that it did not show is left out."""
    values: dict[str, Any] = {
        name: str(data[name]).replace("\r\n", "\n").strip()
        for name in data
        if name in fields or is_cell(name)
    }
    for name, field in fields.items():
        if isinstance(field, forms.MultipleChoiceField):
            values[name] = data.getlist(name)
        elif isinstance(field, forms.BooleanField):
            values[name] = name in data
    return values


class RecipeForm(forms.Form):
    """Always bound: a page that has just opened shows its typical bill too."""

    use_required_attribute = False

    def __init__(
        self, schedule: Schedule, stored: Charge | None, opening: kinds.Values, posted: kinds.Values
    ) -> None:
        self.schedule, self.stored = schedule, stored
        self.values = values = {
            name: value for name, value in {**opening, **posted}.items() if not is_cell(name)
        }
        known = all_fields(schedule, stored.key if stored else "")
        if values["kind"] == "seasonal":
            varies: Any = known["depends_on"]
            varies.choices = [each for each in varies.choices if each[0] != kinds.SEASONS]
            values["depends_on"] = [each for each in values["depends_on"] if each != kinds.SEASONS]
        self.axes = self._axes()
        self.table = PriceTable(self.axes, kinds.has_tiers(values), posted, opening)
        super().__init__(values | self.table.values)
        self.sections = kinds.sections(values, has_indoor=any(map(is_indoor, self.table.values.values())))
        self.fields = {name: known[name] for section in self.sections for name in section.names}
        if not schedule.book.choice_questions:
            del self.fields["ticks"]
        boxes = [*self.fields, *(row.cells[0][0] for row in self.table.rows)]
        self.unseen = [name for name in boxes if name not in posted]
        self.fields |= self.table.fields(
            self._price_reader(), self._limit_reader(), kinds.has_own_limits(values)
        )
        self.charge: Charge | None = None
        self.result = schedule

    def _axes(self) -> Axes:
        values, book = self.values, self.schedule.book
        applies = read_ticks(values["ticks"])
        axes: Axes = {}
        implied = {"seasonal": [kinds.SEASONS], "drought": [STAGES]}.get(values["kind"], [])
        for axis in (*values["depends_on"], *implied):
            axes[axis] = {}
            with suppress(Unreadable):  # the box itself says why
                if axis == kinds.SEASONS:
                    names = (values.get(f"season_name_{slot}") for slot in range(kinds.MOST_SEASONS))
                    axes[axis] = {str(slot): name for slot, name in enumerate(names) if name}
                elif axis == kinds.SIZES:
                    axes[axis] = size_question(read_sizes(values.get("sizes", ""))).labels
                elif axis in (kinds.LIST, STAGES):
                    typed = values.get("stages" if axis == STAGES else "list_choices", "")
                    axes[axis] = {each.value: each.label for each in read_choices(typed)}
                elif axis in book.question:
                    labels = book.question[axis].labels
                    axes[axis] = {
                        value: labels[value] for value in labels if value in applies.get(axis, labels)
                    }
        return axes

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
        per = {"daily": _("day"), "dwelling": _("dwelling"), "area": values.get("count_word")}.get(
            values["kind"]
        )
        if kinds.is_on_water(values) and (measure := read_measure(values["per"][:100])):
            per = measure.name
        is_block = kinds.has_tiers(values) and values["method"] == "block"
        return _("Dollars per %s") % per if per and not is_block else _("Dollars")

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
        rows = list(self.table.read(self, may_skip=bool(data.get("has_gaps"))))
        if self.errors:
            return data
        try:
            charge, book = Builder(self.schedule, self.stored, {"method": "fixed"} | data).build(
                self.axes, rows
            )
        except Unreadable as error:
            self.add_error(error.name if isinstance(error, Blame) else None, str(error))
            return data
        self.charge, self.result = charge, replace(self.schedule, load=lambda: book)
        return data

    def check(self) -> bool:
        """Whether the charge is sound, as publishing would judge it."""
        if self.is_valid() and self.charge:
            for message in charge_errors(self.charge, self.result):
                self.add_error(None, message)
            # Another charge's fault must not stop this one from being saved.
            for finding in [] if self.errors or is_priceable(self.result) else errors(self.result):
                if finding.charge == self.charge.key:
                    self.add_error(None, finding.message)
        return not self.errors

    def problems(self) -> list[str]:
        return [
            f"{self[name].label}: {message}" if name in self.fields else str(message)
            for name, messages in self.errors.items()
            for message in messages
        ]


def plain_values(schedule: Schedule, charge: Charge) -> dict[str, Any] | None:
    """The charge in this form's terms; None unless saving them would give back exactly the same rates."""
    recipe = recipe_of(charge)
    if recipe is None or not charge.rows or not set(charge.by) <= schedule.book.question.keys():
        return None
    try:
        values = stored_values(schedule, charge, recipe)
    except (Unreadable, KeyError):  # a row for a choice that has since been removed
        return None
    form = RecipeForm(schedule, charge, values, {})
    return values if form.is_valid() and form.result.book == schedule.book else None
