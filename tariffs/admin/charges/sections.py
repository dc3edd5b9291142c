"""Which boxes a charge's form shows, and where. It shows only what bears on the answers so far."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.drafting.charges import kinds
from tariffs.drafting.charges.kinds import Values

_AVERAGE = ["first_month", "last_month", "drop_highest", "drop_lowest", "takes_over"]


class FormSection(NamedTuple):
    key: str
    title: str
    names: list[str]
    is_folded: bool = False


def _average(values: Values) -> list[str]:
    if values["kind"] != "sewer":
        return []
    names = ["average_use", *_AVERAGE, "first_day", "last_day", "no_average"]
    if values["no_average"] != "usage":
        names.append("average_example")
    return names


def _own_figure(values: Values) -> list[str]:
    if values["own_figure"] == "other":
        return ["own_figure", "own_label", "own_example"]
    # Sewer on a winter average has asked for its months already.
    if values["own_figure"] == "average" and values["kind"] != "sewer":
        return ["own_figure", *_AVERAGE, "average_example"]
    return ["own_figure"]


def _pricing(values: Values) -> list[str]:
    kind, names = values["kind"], []
    if kind == "discount":
        names.append("off")
    if kinds.is_percent(values):
        names.append("of")
    if kind == "drought":
        names.append("stages")
    if kind == "area":
        names += ["count_label", "count_example", "count_size", "count_rounding", "count_word", "method"]
    if kinds.is_on_water(values):
        names += ["per", "method"]
        if kinds.has_tiers(values):
            names.append("limits")
        if kinds.has_own_limits(values):
            names += _own_figure(values)
    names.append("depends_on")
    if kinds.SIZES in values["depends_on"]:
        names.append("sizes")
    if kinds.LIST in values["depends_on"]:
        names += ["list_label", "list_choices"]
    return names


def _seasons(values: Values) -> list[str]:
    names = []
    if values["kind"] == "seasonal" or kinds.SEASONS in values["depends_on"]:
        for slot in range(kinds.MOST_SEASONS):
            names += [f"season_name_{slot}", f"season_start_{slot}"]
    return names


def _seldom(values: Values) -> list[str]:
    names = []
    if kinds.is_on_water(values):
        names += ["share", "most"]
    if kinds.is_percent(values):
        names.append("left_out")
    if values["kind"] != "discount":
        names.append("minimum")
    names.append("occasion")
    if values["kind"] not in ("tax", "discount"):  # their place follows from what they count
        names.append("before")
    return [*names, "has_gaps", "rises", "assumption"]


def sections(values: Values, *, has_indoor: bool = False) -> list[FormSection]:
    is_discount = values["kind"] == "discount"
    indoor = ["people", "indoor_rounding"] if has_indoor and kinds.has_own_limits(values) else []
    who = _("Who gets it") if is_discount else _("Who pays it, if not everyone")
    return [
        FormSection("what", _("What it is"), ["kind", "label", "service"]),
        FormSection("average", _("The winter average"), _average(values)),
        FormSection("pricing", _("How it is priced"), _pricing(values)),
        FormSection("seasons", _("Seasons"), _seasons(values)),
        FormSection("prices", _("Discount"), ["is_credit"])
        if is_discount
        else FormSection("prices", _("Prices"), []),
        FormSection("indoor", _("The indoor budget"), indoor),
        FormSection("who", who, ["asks", "ticks"], is_folded=not is_discount),
        FormSection("sharing", _("A question that others use too"), ["shared"]),
        FormSection("band", _("Only on bills with low use, or high use"), ["above", "up_to"], is_folded=True),
        FormSection("words", _("Explain it to residents"), ["explanation", "citation"], is_folded=True),
        FormSection("seldom", _("Seldom needed"), _seldom(values), is_folded=True),
    ]
