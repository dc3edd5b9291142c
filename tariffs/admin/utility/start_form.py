"""The guided start for a new utility."""

import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from tariffs.admin.charges.saving import translate_our_words
from tariffs.admin.fields import DayField, Typed, read_percentage, read_price, read_sizes
from tariffs.drafting.starter import StarterService, starter_book
from tariffs.engine import tariff
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import digits
from tariffs.engine.reading import read_volume
from tariffs.engine.units import UNITS
from tariffs.models import Schedule, Utility
from tariffs.models.fields import options
from tariffs.models.schedule import PERIOD_OPTIONS, UNIT_OPTIONS, create_draft

PRICED_PER = ("kgal", "ccf", "kcf", "m3")
CHARGES = ("water", "sewer", "other")  # how the names of the boxes for simple rates begin


def _prices(text: str) -> list[str]:
    return [read_price(part) for part in re.split(r"[\r\n\t;]+|, ", text) if part.strip()]


def _optional(read: Any, label: Any, help_text: Any, rows: int = 0) -> Typed:
    widget = forms.Textarea({"rows": rows, "cols": 20}) if rows else forms.TextInput({"size": 14})
    return Typed(read, label=label, help_text=help_text, required=False, widget=widget, max_length=4000)


_BASE_HELP = _(
    "Dollars on every bill. One amount for all, or one on each line in the order of the meter sizes."
)
_PRICE_HELP = _("In dollars. Leave it empty if there are tiers or seasons: those come next.")
_TAX_HELP = _("Only if a tax is added to these charges.")


class StartForm(forms.Form):
    name = forms.CharField(
        label=_("Name"), max_length=200, help_text=_("As residents know it, such as Lakeview Water District.")
    )
    effective_from = DayField(
        label=_("First day"), help_text=_("The day that these rates began, or will begin.")
    )
    source = forms.CharField(
        label=_("Source"),
        max_length=300,
        required=False,
        help_text=_("The ordinance or rate sheet. Residents see it on every bill."),
    )
    period = forms.ChoiceField(
        label=_("Billed"), choices=PERIOD_OPTIONS, help_text=_("How often a customer gets a bill.")
    )
    unit = forms.ChoiceField(
        label=_("Unit"), choices=UNIT_OPTIONS, help_text=_("The unit of usage on your bills.")
    )
    per = forms.ChoiceField(
        label=_("Usage is priced per"),
        choices=options({key: UNITS[key].one for key in PRICED_PER}),
        help_text=_("As the rates are printed. One CCF is 100 cubic feet."),
    )
    typical = forms.CharField(
        label=_("A typical home's usage"),
        max_length=30,
        help_text=_("For one bill, in that unit. The estimator opens with it."),
    )
    sizes = _optional(
        read_sizes,
        _("Meter sizes"),
        _("One on each line, smallest first. Leave it empty if no price depends on the size."),
        4,
    )
    has_both = forms.BooleanField(
        label=_("We bill both water and sewer"),
        required=False,
        help_text=_("Residents who have only one of them can then say so."),
    )
    water_base = _optional(_prices, _("Water base charge"), _BASE_HELP, 4)
    water_price = _optional(read_price, _("Water usage price"), _PRICE_HELP)
    water_tax = _optional(read_percentage, _("Tax on water, percent"), _TAX_HELP)
    sewer_base = _optional(_prices, _("Sewer base charge"), _BASE_HELP, 4)
    sewer_price = _optional(read_price, _("Sewer usage price"), _PRICE_HELP)
    sewer_share = _optional(
        read_percentage,
        _("Percent of usage billed for sewer"),
        _("Leave it empty if sewer is billed on all the water used."),
    )
    sewer_tax = _optional(read_percentage, _("Tax on sewer, percent"), _TAX_HELP)
    other_label = forms.CharField(
        label=_("Name of another fixed charge"),
        max_length=200,
        required=False,
        help_text=_("Such as Garbage. You can add more afterwards."),
    )
    other_price = _optional(read_price, _("Its amount"), _("Dollars on every bill."))

    def sections(self) -> Iterator[tuple[Any, list[forms.BoundField]]]:
        titles = {"water": _("Water"), "sewer": _("Sewer"), "other": _("Anything else")}
        for prefix, title in titles.items():
            yield title, [each for each in self if each.name.startswith(prefix)]

    def utility_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name != "per" and not name.startswith(CHARGES)]

    def has_charges(self) -> bool:
        return any(each.data for each in self if each.name.startswith(CHARGES))

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        self.slug = slugify(name)[:120]
        if not self.slug:
            raise forms.ValidationError(
                gettext("The name needs some letters or digits, for its web address.")
            )
        if Utility.objects.filter(Q(slug=self.slug) | Q(name__iexact=name)).exists():
            raise forms.ValidationError(gettext("There is already a utility with this name."))
        return name

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        try:
            data["typical"] = digits(read_volume(data["typical"], data["unit"], data["unit"]))
        except Unreadable as error:
            self.add_error("typical", str(error))
        sizes = len(data["sizes"] or ())
        for name in ("water_base", "sewer_base"):
            if len(data[name] or ()) not in (0, 1, sizes):
                self.add_error(
                    name, gettext("Give one amount, or one for each of the %d meter sizes.") % sizes
                )
        if data["sewer_share"] and not data["sewer_price"]:
            message = gettext("Give the sewer usage price too, or enter this percent with that charge later.")
            self.add_error("sewer_share", message)
        if bool(data["other_label"]) != bool(data["other_price"]):
            self.add_error("other_price", gettext("Give both the charge's name and its amount."))
        return data

    def _services(self) -> list[StarterService]:
        data = self.cleaned_data
        water = StarterService(
            "water", data["water_base"] or (), data["water_price"] or "", tax=data["water_tax"] or ""
        )
        sewer = StarterService(
            "sewer",
            data["sewer_base"] or (),
            data["sewer_price"] or "",
            share=data["sewer_share"] or "",
            tax=data["sewer_tax"] or "",
        )
        return [water, sewer]

    def schedule(self) -> tariff.Schedule:
        data = self.cleaned_data
        other = data["other_label"], data["other_price"] or ""
        book = starter_book(
            data["sizes"] or (),
            data["typical"],
            data["per"],
            self._services(),
            other,
            has_both=data["has_both"],
        )
        return tariff.Schedule(
            data["effective_from"], data["period"], data["unit"], lambda: book, source=data["source"]
        )

    def save_draft(self, utility: Utility) -> Schedule:
        draft = create_draft(utility, self.schedule())
        translate_our_words(draft)
        return draft


class FirstDraftForm(StartForm):
    """For a utility that exists, and whose only draft was deleted."""

    def __init__(self, data: Any, utility: Utility) -> None:
        super().__init__(data, initial={"name": utility.name})
        self.fields["name"].disabled = True

    def clean_name(self) -> str:
        return str(self.initial["name"])
