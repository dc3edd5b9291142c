"""Every box that a charge's form can show."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.utils.dates import MONTHS
from django.utils.translation import gettext as _

from tariffs.admin.fields import Typed, lines, read_percentage, read_price, read_sizes, tick_choices
from tariffs.drafting.needs import LAST, NO_STAGE, YearlyDay, people_question
from tariffs.drafting.recipes import CAPPED, ON_AVERAGE, WHOLE_BILL
from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import digits
from tariffs.engine.questions import Choice, choice_named
from tariffs.engine.reading import read_measure, read_number, read_volume, read_yearly_day
from tariffs.engine.tariff import OCCASIONS, SERVICES, RateBook, Schedule
from tariffs.engine.units import UNITS
from tariffs.engine.words import quoted
from tariffs.models import Charge
from tariffs.review.errors.schedule import MOST_CHOICES
from tariffs.review.places import place_of

from .kinds import KINDS, LIST, MOST_SEASONS, SEASONS, SIZES

Fields = dict[str, forms.Field]
AS_STORED = ("label", "service", "explanation", "citation", "has_gaps", "rises", "assumption")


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


def read_choices(text: str) -> list[Choice]:
    choices = [choice_named(line) for line in lines(text)]
    values = {choice.value for choice in choices} - {NO_STAGE}
    if not 0 < len(values) == len(choices) <= MOST_CHOICES or any(len(each.label) > 200 for each in choices):
        message = _("List each one once, in a few words other than “None”, and at most %d of them.")
        raise Unreadable(message % MOST_CHOICES)
    return choices


def _box(read: Callable[[str], Any], label: str, hint: str = "", size: int = 12, **options: Any) -> Typed:
    options = {"required": False, "max_length": 100, "widget": forms.TextInput({"size": size})} | options
    return Typed(read, label=label, help_text=hint, **options)


def _list(read: Callable[[str], Any], label: str, hint: str) -> Typed:
    widget = forms.Textarea({"rows": 4, "cols": 24})
    return _box(read, label, hint, required=True, max_length=4000, widget=widget)


def _menu(label: str, choices: dict[str, Any], hint: str = "", **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label, choices=choices, help_text=hint, required="" not in choices, **options
    )


def _ticks(label: str, choices: Any, hint: str = "", required: bool = False) -> forms.MultipleChoiceField:
    widget = forms.CheckboxSelectMultiple
    return forms.MultipleChoiceField(
        label=label,
        choices=choices,
        help_text=hint,
        required=required,
        widget=widget,
        error_messages={"required": _("Tick at least one.")},
    )


def percent_terms(book: RateBook, key: str) -> dict[str, str]:
    """What a percentage can be taken on, by its formula."""
    others = [each for each in book.charges if each.key != key and each.occasion in OCCASIONS]
    services = dict.fromkeys(each.service for each in others)
    return {
        WHOLE_BILL: _("The whole bill"),
        **{f'subtotal("{each}")': _("%s: every charge") % _(SERVICES[each]) for each in services},
        **{each.key: place_of(each, book) for each in others},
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
            str, _("What residents are asked"), _("They answer with a number."), 40, required=True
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


def _pricing(book: RateBook, key: str, water: Callable[[str], str], unit: str) -> Fields:
    varies = {each.key: each.label for each in book.choice_questions if not each.seasons}
    if "meter" not in book.question:
        varies[SIZES] = _("Meter size")
    varies |= {SEASONS: _("The season"), LIST: _("Something else, such as the type of account")}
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
    offs = {
        "percent": _("A percentage"),
        "amount": _("Dollars off each bill"),
        "water": _("Less for water used"),
    }
    return {
        "off": _menu(_("The discount is"), offs, widget=forms.RadioSelect),
        "of": _ticks(_("A percentage of"), percent_terms(book, key), required=True),
        "stages": _list(
            read_choices,
            _("Stages"),
            _("One on each line. Once these rates are published, post a stage from the front page."),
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


def all_fields(schedule: Schedule, key: str) -> Fields:
    """`key` names the charge being edited, if it is not new."""
    book, unit = schedule.book, _(UNITS[schedule.unit].plural)
    water = partial(read_water, schedule.unit)
    places = {each.key: _("Before %s") % place_of(each, book) for each in book.charges if each.key != key}
    fields: Fields = {
        **forms.fields_for_model(Charge, AS_STORED),
        "kind": _menu(_("Kind of charge"), {name: kind.name for name, kind in KINDS.items()}),
        **_average(water, unit),
        **_counting(),
        **_pricing(book, key, water, unit),
        **_seasons(),
        "asks": _box(
            str,
            _("Only those who answer yes to"),
            _("A new question for residents, such as “Are you 65 or older?”"),
            40,
            max_length=200,
        ),
        "ticks": _ticks(
            _("Only these accounts"),
            tick_choices(book),
            _("Where a question has no ticks, any answer will do."),
        ),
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
        "before": _menu(
            _("Its place on the bill"),
            {"": _("Where it is") if key else _("The usual place"), **places, LAST: _("Last")},
            _("A tax or discount counts only the charges before it. A new charge usually goes before them."),
        ),
    }
    fields["label"].help_text = _("As it is printed on the bill, such as “Base charge”.")
    return fields
