"""Every box that a charge's form can show."""

import re
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from django import forms
from django.utils.dates import MONTHS
from django.utils.translation import gettext as _

from tariffs import models
from tariffs.admin.fields import Typed, lines, read_percentage, read_price, read_sizes, tick_choices
from tariffs.drafting.charges import order
from tariffs.drafting.charges.asking import FOR_ALL, FOR_THIS
from tariffs.drafting.charges.building import AS_STORED, total_names
from tariffs.drafting.charges.choices import new_choice
from tariffs.drafting.charges.kinds import KINDS, LIST, MOST_SEASONS, SEASONS, SIZES
from tariffs.drafting.charges.order import ChargeGroup
from tariffs.drafting.charges.recipes import CAPPED, ON_AVERAGE, WHOLE_BILL, total_of
from tariffs.drafting.charges.wording import YearlyDay, people_question
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import digits
from tariffs.engine.questions import Choice
from tariffs.engine.reading import fold, read_measure, read_number, read_volume, read_yearly_day
from tariffs.engine.tariff import OCCASIONS, Charge, RateBook, Schedule
from tariffs.engine.units import UNITS
from tariffs.engine.words import quoted
from tariffs.review.errors.questions import MOST_CHOICES
from tariffs.review.places import place_of

Fields = dict[str, forms.Field]
LONGEST_LABEL = 200


def read_figure(text: str) -> str:
    return digits(read_number(text), 10)


def read_water(unit: str, text: str) -> str:
    return digits(read_volume(text, unit, unit), 10)


def _read_size(text: str) -> str:
    if not read_number(text):
        raise Unreadable(_("This must be more than zero."))
    return read_figure(text)


def _read_people(text: str) -> str:
    return digits(people_question().read_number(text, "", ""))


def _read_per(text: str) -> str:
    if measure := read_measure(text):
        return measure.key
    raise Unreadable(_("%s is not an amount of water. Write it like 1,000 gallons or CCF.") % quoted(text))


def _read_word(text: str) -> str:
    if read_measure(text) or "%" in text:
        raise Unreadable(_("For a price on water or a percentage, choose that kind of charge above."))
    return text.removeprefix("per ")


def _read_last_day(text: str) -> YearlyDay:
    if not re.search(r"\d", text):
        raise Unreadable(_("Give the day as well as the month, as in October 31."))
    return (2, 28) if re.fullmatch(r"(?i)(feb\w*\.? |0?2/)29", text) else read_yearly_day(text)


def read_labels(text: str) -> list[str]:
    labels = lines(text)
    if not 0 < len(labels) < MOST_CHOICES:
        raise Unreadable(_("List at least one, and fewer than %d.") % MOST_CHOICES)
    seen = set()
    for label in labels:
        if len(label) > LONGEST_LABEL:
            message = _("%(label)s is too long. The limit is %(most)d characters.")
            raise Unreadable(message % {"label": quoted(label), "most": LONGEST_LABEL})
        if fold(label) in seen:
            raise Unreadable(_("%s is listed twice.") % quoted(label))
        seen.add(fold(label))
    return labels


def read_choices(text: str) -> list[Choice]:
    choices: list[Choice] = []
    for label in read_labels(text):
        choices.append(new_choice(label, [choice.value for choice in choices]))
    return choices


def _box(read: Callable[[str], Any], label: str, hint: str = "", size: int = 12, **options: Any) -> Typed:
    options = {"required": False, "max_length": 100, "widget": forms.TextInput({"size": size})} | options
    return Typed(read, label=label, help_text=hint, **options)


def _list(read: Callable[[str], Any], label: str, hint: str) -> Typed:
    widget = forms.Textarea({"rows": 4, "cols": 24})
    return _box(read, label, hint, required=True, max_length=4000, widget=widget)


def _gone() -> dict[str, str]:
    """Django's own message would quote the value behind the choice."""
    return {"invalid_choice": _("Something that you chose here is no longer offered. Choose again.")}


def _menu(label: str, choices: dict[str, Any], hint: str = "", **options: Any) -> forms.ChoiceField:
    options = {"required": "" not in choices} | options
    return forms.ChoiceField(label=label, choices=choices, help_text=hint, error_messages=_gone(), **options)


def _ticks(label: str, choices: Any, hint: str = "", required: bool = False) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=choices,
        help_text=hint,
        required=required,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Tick at least one."), **_gone()},
    )


def _others(book: RateBook, stored: Charge | None) -> list[Charge]:
    return [each for each in book.charges if each is not stored and each.occasion in OCCASIONS]


def _percentages(book: RateBook, stored: Charge | None, kind: str) -> Fields:
    group = ChargeGroup.DISCOUNT if kind == "discount" else ChargeGroup.TAX
    basis = order.basis_of(stored, book) if stored else None
    ticked = basis.terms if basis else ()
    others = _others(book, stored)
    # Water and sewer are always offered, so that a tax on one can be entered before its charges.
    services = {"water", "sewer", *(each.service for each in others)}
    offered = {WHOLE_BILL, *map(total_of, services), *ticked}
    terms = {total: name for total, name in total_names().items() if total in offered}
    earlier = {}
    for other in others:
        if order.group_of(other, book) <= group or other.key in ticked:
            terms[other.key] = place_of(other, book)
        if order.group_of(other, book) < group:
            earlier[other.key] = place_of(other, book)
    if kind == "discount":
        hint = _("A total is before taxes. It counts another discount only if you tick that too.")
    else:
        hint = _("A total is after discounts. It counts another tax only if you tick that too.")
    return {
        "of": _ticks(_("A percentage of"), terms, hint, required=True),
        "left_out": _ticks(_("Leave out of the percentage"), earlier, _("For a charge that is exempt.")),
    }


def _discounts() -> Fields:
    offs = {
        "percent": _("A percentage"),
        "amount": _("Dollars off each bill"),
        "water": _("Less for water used"),
    }
    return {
        "off": _menu(_("The discount is"), offs, widget=forms.RadioSelect),
        "is_credit": forms.BooleanField(
            label=_("It is a credit, which can take the bill below zero"),
            required=False,
            help_text=_("Otherwise it stops at zero: $150 off an $82 bill leaves nothing to pay."),
        ),
    }


def _average(water: Callable[[str], str], unit: str) -> Fields:
    months = {str(number): name for number, name in MONTHS.items()}
    counts = {"": _("None"), "1": "1", "2": "2", "3": "3"}
    return {
        "average_use": _menu(
            _("What is billed"),
            {ON_AVERAGE: _("The winter average"), CAPPED: _("The water used, but no more than the average")},
            widget=forms.RadioSelect,
        ),
        "first_month": _menu(_("First month averaged"), months),
        "last_month": _menu(_("Last month averaged"), months),
        "drop_highest": _menu(_("Highest months left out"), counts),
        "drop_lowest": _menu(_("Lowest months left out"), counts),
        "takes_over": _menu(_("A new average takes over in"), {"": _("The month after the last"), **months}),
        "first_day": _box(
            read_yearly_day,
            _("The average counts from"),
            _("Such as May 1. Leave this and the next empty if it counts all year."),
        ),
        "last_day": _box(
            _read_last_day,
            _("The average counts through"),
            _("Such as October 31. For the rest of the year, the water used is billed."),
        ),
        "no_average": _menu(
            _("With no average given"),
            {"ask": _("Ask for it before showing a bill"), "usage": _("Bill the water used")},
        ),
        "average_example": _box(
            water,
            _("A typical home's average"),
            _("In %s. If you leave it empty, the typical usage stands in.") % unit,
        ),
    }


def _counting() -> Fields:
    return {
        "count_label": _box(
            str,
            _("What residents are asked"),
            _("They answer with a number."),
            40,
            required=True,
            max_length=LONGEST_LABEL,
        ),
        "count_example": _box(read_figure, _("A typical answer"), _("The estimator opens with it.")),
        "count_size": _box(
            _read_size,
            _("How many make one billed unit"),
            _("2,500 if the price is for each 2,500 square feet. Empty if it is for each one."),
        ),
        "count_rounding": _menu(
            _("Part of a unit"),
            {
                "": _("Is billed as that part"),
                "ceil": _("Is rounded up"),
                "round": _("Is rounded to the nearest"),
                "floor": _("Is dropped"),
            },
        ),
        "count_word": _box(
            _read_word,
            _("A billed unit is called"),
            _("Such as unit, acre or cart."),
            required=True,
            max_length=30,
        ),
    }


def _pricing(
    book: RateBook, asked_elsewhere: Collection[str], water: Callable[[str], str], unit: str
) -> Fields:
    varies = {each.key: each.label for each in book.choice_questions if not each.seasons}
    if "meter" not in book.question:
        varies[SIZES] = _("Meter size")
    varies |= {SEASONS: _("The season"), LIST: _("Something else, such as the type of account")}
    varies = {key: label for key, label in varies.items() if key not in asked_elsewhere}
    methods = {
        "fixed": _("One price for all of it"),
        "graduated": _("Tiers: only the part inside a tier pays its price"),
        "all-units": _("All units: the tier that the total falls in sets one price for all of it"),
        "block": _("Blocks: one dollar amount, for the block that the total falls in"),
    }
    limits = {
        "": _("For each bill"),
        "day": _("For each day"),
        "dwelling": _("For each dwelling"),
        "both": _("For each dwelling, each day"),
        "own": _("Each account's own, such as a winter average or a budget"),
    }
    return {
        "stages": _list(
            read_labels,
            _("Stages"),
            _(
                "Those in which this is charged, one on each line. "
                "Once these rates are published, post a stage from the front page."
            ),
        ),
        "per": _box(
            _read_per,
            _("Prices are per"),
            _("As it is printed: 1,000 gallons, CCF, 100 gallons, 1,000 cubic feet."),
            20,
            required=True,
        ),
        "method": _menu(_("Kind of price"), methods, widget=forms.RadioSelect),
        "limits": _menu(_("The limits are"), limits),
        "own_figure": _menu(
            _("The account's figure is"),
            {
                "average": _("Its winter average"),
                "other": _("Something else, such as a budget or sewer cap"),
                "none": _("There is none: the limits go by the people in the home"),
            },
            widget=forms.RadioSelect,
        ),
        "own_label": _box(
            str,
            _("What that figure is called"),
            _("Residents are asked for it by this name."),
            30,
            required=True,
        ),
        "own_example": _box(water, _("A typical home's figure"), _("In %s, for one bill.") % unit),
        "people": _box(
            _read_people, _("People in a home"), _("Until the resident gives another number."), required=True
        ),
        "indoor_rounding": _menu(
            _("A bill's budget, in %s") % unit,
            {
                "": _("Is not rounded"),
                "round": _("Is rounded to the nearest"),
                "ceil": _("Is rounded up"),
                "floor": _("Is rounded down"),
            },
        ),
        "depends_on": _ticks(
            _("The price depends on"), varies, _("Tick none if it is the same for everyone.")
        ),
        "sizes": _list(read_sizes, _("Meter sizes"), _("One on each line, smallest first.")),
        "list_label": _box(str, _("What it depends on"), _("Residents are asked this."), 30, required=True),
        "list_choices": _list(read_choices, _("Its choices"), _("One on each line, the most usual first.")),
    }


def _seasons() -> Fields:
    fields: Fields = {}
    for slot in range(MOST_SEASONS):
        fields[f"season_name_{slot}"] = _box(str, _("Name of season %d") % (slot + 1), size=16)
        fields[f"season_start_{slot}"] = _box(read_yearly_day, _("First day of season %d") % (slot + 1))
    return fields


def _who(book: RateBook, asked_elsewhere: Collection[str]) -> Fields:
    questions = tuple(each for each in book.questions if each.key not in asked_elsewhere)
    changes = {
        FOR_ALL: _("Change it for the others too"),
        FOR_THIS: _("Leave theirs as it is, and give this charge its own"),
    }
    return {
        "asks": _box(
            str,
            _("Only those who answer yes to"),
            _("A question for residents, such as “Are you 65 or older?”"),
            40,
            max_length=LONGEST_LABEL,
        ),
        "ticks": _ticks(
            _("Only these accounts"),
            tick_choices(RateBook(questions)),
            _("Where a question has no ticks, any answer will do."),
        ),
        "shared": _menu(_("If you change it here"), changes, required=False, widget=forms.RadioSelect),
    }


def _place(book: RateBook, stored: Charge | None) -> forms.ChoiceField:
    places = {"": _("Where it is") if stored else _("The usual place")}
    for other in _others(book, stored):
        if order.group_of(other, book) == ChargeGroup.ORDINARY:
            places[other.key] = _("Before %s") % place_of(other, book)
    places[order.LAST] = _("Last")
    return _menu(_("Its place on the bill"), places, _("Discounts and taxes always come after it."))


def all_fields(
    schedule: Schedule, stored: Charge | None, kind: str = "", asked_elsewhere: Collection[str] = ()
) -> Fields:
    """`stored` is the charge being edited. The questions in `asked_elsewhere` are not offered as ticks."""
    book, unit = schedule.book, _(UNITS[schedule.unit].plural)
    water = partial(read_water, schedule.unit)
    fields: Fields = {
        **forms.fields_for_model(models.Charge, AS_STORED),
        "kind": _menu(_("Kind of charge"), {name: _(each.name) for name, each in KINDS.items()}),
        **_average(water, unit),
        **_counting(),
        **_percentages(book, stored, kind),
        **_discounts(),
        **_pricing(book, asked_elsewhere, water, unit),
        **_seasons(),
        **_who(book, asked_elsewhere),
        "above": _box(water, _("Only if usage is over"), _("In %s, for the whole bill.") % unit),
        "up_to": _box(
            water,
            _("Only if usage is at most"),
            _("For a low-use price. On the usual charge, put the same figure in the box above."),
        ),
        "share": _box(read_percentage, _("Percent of the water that is billed"), _("Empty for all of it.")),
        "most": _box(water, _("The most water that is billed"), _("In %s. Empty for no cap.") % unit),
        "minimum": _box(read_price, _("Minimum"), _("The least that this charge can come to, in dollars.")),
        "occasion": _menu(
            _("Charged on"),
            {name: _(words) for name, words in OCCASIONS.items()},
            _("One-time charges appear on the fees page."),
        ),
        "before": _place(book, stored),
    }
    fields["label"].help_text = _("As it is printed on the bill, such as “Base charge”.")
    if stored and "{meter}" in stored.label:
        fields["label"].help_text = _(
            "As it is printed on the bill. {meter} becomes the resident's meter size."
        )
    return fields
