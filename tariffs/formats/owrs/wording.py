"""Residents' words for the format's names."""

import re

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

LONGEST_LABEL = 100
_LABELS = {
    # Classes
    "residential_single": gettext_noop("Single-family home"),
    "residential_multi": gettext_noop("Multi-family housing"),
    "residential_multiple": gettext_noop("Multi-family housing"),
    "residential_duplex": gettext_noop("Duplex"),
    "nonresidential": gettext_noop("Non-residential"),
    "governmental": gettext_noop("Government"),
    "recycled": gettext_noop("Recycled water"),
    "reclaimed": gettext_noop("Reclaimed water"),
    "raw": gettext_noop("Untreated water"),
    # Choices
    "inside_city": gettext_noop("Inside the city"),
    "outside_city": gettext_noop("Outside the city"),
    "true": gettext_noop("Yes"),
    "false": gettext_noop("No"),
    "temp": gettext_noop("Temporary"),
    # Fields
    "bill": gettext_noop("Other charge"),
    "commodity_charge": gettext_noop("Water usage"),
    "variable_drought_surcharge": gettext_noop("Drought surcharge on usage"),
    "variable_wastewater_charge": gettext_noop("Wastewater charge on usage"),
    "budget": gettext_noop("Water budget"),
    "indoor": gettext_noop("Indoor water budget"),
    "outdoor": gettext_noop("Outdoor water budget"),
    "gpcd": gettext_noop("Gallons per person per day"),
    "flat_rate": gettext_noop("Price of water"),
    "landscape_factor": gettext_noop("Share of plants' need that is allowed"),
    "volumetric_conversion_factor": gettext_noop("Factor that converts the units"),
    # Inputs
    "class": gettext_noop("Type of account"),
    "meter": gettext_noop("Meter size"),
    "usage": gettext_noop("Water used"),
    "hhsize": gettext_noop("People in the household"),
    "et_amount": gettext_noop("Water that plants need (evapotranspiration)"),
    "irr_area": gettext_noop("Area that you water"),
    "irrigated_area": gettext_noop("Total area that you water"),
    "days_in_period": gettext_noop("Days in the billing period"),
    "number_dwelling_units": gettext_noop("Dwelling units"),
    "comm_budget": gettext_noop("Commercial budget"),
    "usage_indoor_budget_ccf": gettext_noop("Indoor water budget, in CCF"),
    "hhsize_group": gettext_noop("Size of the household"),
    "water_font": gettext_noop("Source of the water"),
    "usage_month": gettext_noop("Month"),
    "city_limits": gettext_noop("Location"),
}
_SERVICES = (
    ("sewer", "sewer|wastewater"),
    ("stormwater", "storm"),
    ("fire", "fire"),
    ("reclaimed", "recycled|reclaimed"),
    ("irrigation", "^irrigation|irrigation$"),
)
_INITIALS = re.compile(r"[b-df-hj-np-tv-xz]{3,5}")  # a short word with no vowel, such as mwd
_MONEY = re.compile(r"(?:charges?|rates?|prices?|fees?|costs?)(?:_commodity|_drought|_wastewater)?$")


def plain(text: str) -> str:
    """A file's text, safe among ours: braces would be taken for a place to fill in."""
    return text.replace("{", "(").replace("}", ")")


def label(name: str) -> str:
    words = plain(name).replace("_", " ").split()
    if len(words) > 1 and words[-1] == "commodity":
        words.pop()
    if name.isupper() and len(name) > 3:
        words = [word.lower() for word in words]
    if known := _LABELS.get("_".join(words).lower()):
        return _(known)
    # As in RESIDENTIAL_SINGLE_LOW_DENSITY.
    if words[:1] == ["residential"] and (known := _LABELS.get("_".join(words[:2]))):
        words[:2] = [_(known) + ","]
    words = [word.upper() if _INITIALS.fullmatch(word) else word for word in words]
    text = re.sub(r"\b([Nn]on|[Mm]ulti) ", r"\1-", " ".join(words))
    return (text[:1].upper() + text[1:])[:LONGEST_LABEL] or _("Unnamed")


def service(*names: str) -> str:
    """The service that the first telling name points to, or else water."""
    for name in names:
        for key, pattern in _SERVICES:
            if re.search(pattern, name.lower()):
                return key
    return "water"


def is_money(name: str) -> bool:
    return bool(_MONEY.search(name))
