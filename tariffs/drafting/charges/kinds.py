"""The kinds of charge that staff choose from."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tariffs.engine.words import gettext_noop as _

Values = Mapping[str, Any]  # the answers in a charge's form, by the names of its boxes
FORMULA = "formula"  # the kind of a charge whose formulas staff wrote themselves
# What a price can depend on, beside the questions that the schedule has already.
SEASONS, SIZES, LIST, STAGES = "+season", "+meter", "+list", "+stage"
MOST_SEASONS = 4


class Kind(NamedTuple):
    name: str
    example: str
    service: str = "water"  # what its form opens with


KINDS = {
    "fixed": Kind(_("A fixed amount"), _("A base charge, by meter size if you like. Trash, or a state fee.")),
    "daily": Kind(_("By the day"), _("So much for each day between the two meter readings.")),
    "usage": Kind(
        _("Water used"),
        _("One price or tiers. Limits can be for each day or dwelling, or each account's own."),
    ),
    "seasonal": Kind(_("Water used, by season"), _("Summer and winter prices, from any day of the year.")),
    "sewer": Kind(
        _("Sewer on a winter average"),
        _("Billed on the average or capped by it, all year or for part of it."),
        "sewer",
    ),
    "drought": Kind(
        _("A drought surcharge"), _("On the water used, only for the days that you post a stage.")
    ),
    "dwelling": Kind(_("For each dwelling"), _("So much for each home or apartment on the meter.")),
    "area": Kind(
        _("By area, or another count"),
        _("Stormwater by paved area, or so much for each cart or fixture."),
        "stormwater",
    ),
    "tax": Kind(
        _("A tax or percentage"), _("Added to the whole bill, or to some services or charges."), "other"
    ),
    "discount": Kind(
        _("A discount"), _("A percentage or an amount off, for those who answer yes to a question."), "other"
    ),
}


def is_on_water(values: Values) -> bool:
    if values["kind"] == "discount":
        return bool(values["off"] == "water")
    return values["kind"] in ("usage", "seasonal", "sewer", "drought")


def is_percent(values: Values) -> bool:
    if values["kind"] == "discount":
        return bool(values["off"] == "percent")
    return bool(values["kind"] == "tax")


def has_tiers(values: Values) -> bool:
    can_have_tiers = is_on_water(values) or values["kind"] == "area"
    return bool(can_have_tiers and values["method"] != "fixed")


def has_own_limits(values: Values) -> bool:
    return is_on_water(values) and has_tiers(values) and values["limits"] == "own"
