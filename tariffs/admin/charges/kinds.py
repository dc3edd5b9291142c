"""The kinds of charge that staff choose from, and what each one asks."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from tariffs.drafting.recipes import WHOLE_BILL

Values = Mapping[str, Any]
FORMULA = "formula"
# What a price can depend on, beside the questions that the schedule has already.
SEASONS, SIZES, LIST = "+season", "+meter", "+list"
MOST_SEASONS = 4


class Kind(NamedTuple):
    name: Any
    example: Any
    starts_with: Values = {}


KINDS = {
    "fixed": Kind(_("A fixed amount"), _("A base charge, by meter size if you like. Trash, or a state fee.")),
    "daily": Kind(_("By the day"), _("So much for each day between the two meter readings.")),
    "usage": Kind(
        _("Water used"),
        _("One price or tiers. Limits can be for each day or dwelling, or each account's own."),
        {"label": _("Usage")},
    ),
    "seasonal": Kind(
        _("Water used, by season"),
        _("Summer and winter prices, from any day of the year."),
        {"label": _("Usage")},
    ),
    "sewer": Kind(
        _("Sewer on a winter average"),
        _("Billed on the average or capped by it, all year or for part of it."),
        {"label": _("Usage"), "service": "sewer"},
    ),
    "drought": Kind(
        _("A drought surcharge"),
        _("On the water used, only for the days that you post a stage."),
        {"label": _("Drought surcharge")},
    ),
    "dwelling": Kind(_("For each dwelling"), _("So much for each home or apartment on the meter.")),
    "area": Kind(
        _("By area, or another count"),
        _("Stormwater by paved area, or so much for each cart or fixture."),
        {"service": "stormwater", "count_label": _("Paved and roofed area, in square feet")},
    ),
    "tax": Kind(
        _("A tax or percentage"),
        _("Added to the whole bill, or to some services or charges."),
        {"label": _("Tax"), "service": "other"},
    ),
    "discount": Kind(
        _("A discount"),
        _("A percentage or an amount off, for those who answer yes to a question."),
        {"service": "other", "of": [WHOLE_BILL]},
    ),
}
_ON_WATER = ("usage", "seasonal", "sewer", "drought")
_AVERAGE = ("first_month", "last_month", "drop_highest", "drop_lowest", "takes_over")


def is_on_water(values: Values) -> bool:
    return values["kind"] in _ON_WATER or (values["kind"] == "discount" and values["off"] == "water")


def is_percent(values: Values) -> bool:
    return bool(values["kind"] == "tax" or (values["kind"] == "discount" and values["off"] == "percent"))


def has_tiers(values: Values) -> bool:
    return bool((is_on_water(values) or values["kind"] == "area") and values["method"] != "fixed")


def has_own_limits(values: Values) -> bool:
    return is_on_water(values) and has_tiers(values) and values["limits"] == "own"


def _own_figure(values: Values) -> list[str]:
    if values["own_figure"] != "average":
        return ["own_figure", *_when(values["own_figure"] == "other", "own_label", "own_example")]
    # Sewer on a winter average has asked for its months already.
    return ["own_figure", *_when(values["kind"] != "sewer", *_AVERAGE, "average_example")]


class Section(NamedTuple):
    key: str
    title: Any
    names: list[str]
    is_folded: bool = False


def _when(test: object, *names: str) -> list[str]:
    return list(names) if test else []


def sections(values: Values, *, has_indoor: bool = False) -> list[Section]:
    """Only what bears on the answers so far."""
    kind, varies = values["kind"], values["depends_on"]
    on_water, is_discount = is_on_water(values), kind == "discount"
    has_limits = on_water and has_tiers(values)
    seasons = (f"season_{part}_{slot}" for slot in range(MOST_SEASONS) for part in ("name", "start"))
    average = ["average_use", *_AVERAGE, "first_day", "last_day", "no_average"]
    pricing = [
        *_when(is_discount, "off"),
        *_when(is_percent(values), "of"),
        *_when(kind == "drought", "stages"),
        *_when(kind == "area", "count_label", "count_example", "count_size", "count_rounding", "count_word"),
        *_when(on_water, "per"),
        *_when(on_water or kind == "area", "method"),
        *_when(has_limits, "limits"),
        *_when(has_own_limits(values), *_own_figure(values)),
        "depends_on",
        *_when(SIZES in varies, "sizes"),
        *_when(LIST in varies, "list_label", "list_choices"),
    ]
    seldom = [
        *_when(on_water, "share", "most"),
        *_when(not is_discount, "minimum"),
        *("occasion", "before", "has_gaps", "rises", "assumption"),
    ]
    found = [
        Section("what", _("What it is"), ["kind", "label", "service"]),
        Section(
            "average",
            _("The winter average"),
            _when(kind == "sewer", *average, *_when(values["no_average"] != "usage", "average_example")),
        ),
        Section("pricing", _("How it is priced"), pricing),
        Section("seasons", _("Seasons"), _when(SEASONS in varies or kind == "seasonal", *seasons)),
        Section("prices", _("Discount") if is_discount else _("Prices"), []),
        Section(
            "indoor",
            _("The indoor budget"),
            _when(has_indoor and has_own_limits(values), "people", "indoor_rounding"),
        ),
        Section(
            "who",
            _("Who gets it") if is_discount else _("Who pays it, if not everyone"),
            ["asks", "ticks"],
            not is_discount,
        ),
        Section("band", _("Only on bills with low use, or high use"), ["above", "up_to"], True),
        Section("words", _("Explain it to residents"), ["explanation", "citation"], True),
        Section("seldom", _("Seldom needed"), seldom, True),
    ]
    return [each for each in found if each.names or each.key == "prices"]
