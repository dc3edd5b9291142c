"""What a file says about itself, and what it holds besides its classes."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.utils.text import slugify
from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import digits
from tariffs.engine.reading import read_date, read_measure, read_number, read_unit
from tariffs.engine.tariff import Fee, RateBook, Schedule
from tariffs.engine.units import BILL_UNITS
from tariffs.engine.utility import Utility
from tariffs.engine.words import listed, quoted

from ..documents import Fields, Located, Scalar, require
from .tables import Cells, Key, read_table
from .wording import label

LONGEST_NAME = 120
_PERIODS = {
    "month": ("monthly", "month"),
    "two-months": ("bimonthly", "everytwomonths"),
    "quarter": ("quarterly", "quarter"),
    "half-year": ("semiannually", "semiannual"),
    "year": ("annually", "annual", "yearly"),
}
_DESCRIPTIONS = ("metadata", "author_info", "rate_structure")

T = TypeVar("T")


def _field(metadata: Fields, name: str, read: Callable[[str], T]) -> T:
    text = require(metadata, name, Scalar)
    try:
        return read(" ".join(text.split()))
    except Unreadable as error:
        raise Located(text.line, f"{quoted(name)}: {error}") from None


def _name(text: str) -> str:
    if not slugify(text) or max(len(text), len(slugify(text))) > LONGEST_NAME:
        raise Unreadable(
            _("It needs a letter from A to Z or a digit, and at most %d characters.") % LONGEST_NAME
        )
    return text


def _period(text: str) -> str:
    for period, spellings in _PERIODS.items():
        if re.sub(r"[\W_]", "", text.lower()) in spellings:
            return period
    known = listed(spellings[0] for spellings in _PERIODS.values())
    raise Unreadable(_("%(value)s must be one of: %(known)s.") % {"value": quoted(text), "known": known})


def _unit(text: str) -> str:
    for spelling in (text, text + "s"):
        with suppress(Unreadable):
            if (unit := read_unit(spelling)) in BILL_UNITS:
                return unit
    message = _("%(value)s must be one of: %(known)s.")
    raise Unreadable(message % {"value": quoted(text), "known": listed(BILL_UNITS)})


def _bill_unit(metadata: Fields) -> str:
    """The format's default is ccf, which a misspelt field's name must not bring about."""
    if metadata.get("bill_unit"):
        return _field(metadata, "bill_unit", _unit)
    for name, value in metadata.items():
        if isinstance(value, Scalar) and read_measure(value[:LONGEST_NAME]):
            raise Located(value.line, _("%s gives a unit. Name it “bill_unit”.") % quoted(name))
    return "ccf"


def _link(metadata: Fields) -> str:
    """Files put all sorts of things here. Only a web address is kept."""
    link = str(metadata.get("prop_218_link", "")).strip()
    try:
        URLValidator(schemes=["http", "https"])(link)
    except ValidationError:
        return ""
    return link if len(link) <= 500 else ""


def read_heading(document: Fields) -> Utility:
    """The utility and its one schedule, as yet without rates."""
    metadata = require(document, "metadata", Fields)
    name = _field(metadata, "utility_name", _name)
    schedule = Schedule(
        effective_from=_field(metadata, "effective_date", read_date),
        period=_field(metadata, "bill_frequency", _period),
        unit=_bill_unit(metadata),
        load=RateBook,
        source=_("The rates of %s, as published in the Open Water Rate Specification") % name,
        source_url=_link(metadata),
    )
    return Utility(slugify(name), name, (schedule,))


def _fee(name: str, key: Key, cells: Cells) -> Fee:
    """One row of an amount's table, such as the capacity charge for one size of meter."""
    labels = [label(name)]
    for choice in key:
        labels.append(label(choice.replace("|", " ")))
    amount = read_number(listed(cell.write() for cell in cells))
    terms = _("The published rates list this apart from the regular bill.")
    return Fee(listed(labels)[:200], digits(amount, 2, 2), terms)


def read_fees(document: Fields) -> tuple[tuple[Fee, ...], list[str]]:
    """Amounts outside the classes, such as `capacity_charge`, and a sentence on whatever else is there."""
    fees: list[Fee] = []
    left_out = []
    for name, value in document.items():
        if name in _DESCRIPTIONS or not value:
            continue
        try:
            fees += [_fee(name, key, cells) for key, cells in read_table(value).rows.items()]
        except Unreadable:
            message = _("%s is left out: it is outside “rate_structure”. Is it indented too little?")
            left_out.append(str(Located(value.line, message % quoted(name))))
    return tuple(fees), left_out
