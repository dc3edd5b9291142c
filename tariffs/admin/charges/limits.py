"""A tier's limit as staff type it, where limits can rest on each account's own figure."""

import re

from django.utils.translation import gettext as _

from tariffs.admin.fields import read_percentage
from tariffs.drafting.charges.recipes import Limit
from tariffs.engine.errors import Unreadable
from tariffs.engine.reading import split_unit
from tariffs.engine.units import UNITS

from .fields import read_water

MOST_PERCENT = 1000
# The figure itself, by any name that says no more than that.
_FIGURE = r"(?:(?:the|winter|account's|own|sewer|water) )*(?:average|avg|awc|figure|budget|cap|allowance)"
_SHARE = re.compile(rf"(?:(?P<percent>[^%]+?) ?(?:%|percent)(?: of)? ?)?(?:{_FIGURE})?", re.I)
_EACH = r"(?: (?:a|per|each|for each) | ?/ ?)"
_INDOOR = re.compile(rf"(?P<water>.+?)(?:{_EACH}(?:person|capita),?{_EACH}day| ?gpcd)", re.I)


def limit_help(unit: str) -> str:
    message = _(
        "Type each limit as an amount (2 %(unit)s), a percentage of the account's figure (125%%), "
        "that figure plus an amount (100%% + 3 %(unit)s), or an indoor budget (55 gallons a person a day)."
    )
    return message % {"unit": _(UNITS[unit].plural)}


def is_indoor(text: str) -> bool:
    return bool(re.search("person|capita|gpcd", text, re.I))


def _term(unit: str, text: str) -> tuple[str, str]:
    """Which part of a limit it is, and its figure."""
    if share := _SHARE.fullmatch(text):
        return "percent", read_percentage(share["percent"] or "100", MOST_PERCENT)
    if indoor := _INDOOR.fullmatch(text):
        return "indoor", read_water("gal", indoor["water"])
    return "amount", read_water(unit, text)


def read_own_limit(unit: str, text: str) -> Limit:
    """A number by itself could be an amount or a percentage, so it is refused. "+ 3" adds to the figure."""
    terms = [" ".join(term.split()) for term in re.split(r"\+|\bplus\b", text, flags=re.I)]
    try:
        parts = dict(_term(unit, term) for term in terms)
    except Unreadable as error:
        raise Unreadable(f"{error} {limit_help(unit)}") from None
    is_bare = list(parts) == ["amount"] and not split_unit(text)[1]
    if is_bare or len(parts) < len(terms) or not terms[-1]:
        raise Unreadable(_("Say what this limit is.") + " " + limit_help(unit))
    return Limit(**parts)


def typed_own_limit(unit: str, limit: Limit) -> str:
    """In the English that `read_own_limit` takes."""
    parts = (
        limit.indoor and f"{limit.indoor} gallons a person a day",
        limit.percent and f"{limit.percent}%",
        limit.amount and f"{limit.amount} {UNITS[unit].plural}",
    )
    return " + ".join(filter(None, parts))
