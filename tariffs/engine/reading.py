"""Values as people type them. Pages, the API and files all read through here."""

import re
from datetime import date
from fractions import Fraction
from functools import lru_cache

from .errors import Unreadable
from .numbers import Number, exact, grouped, simplest
from .units import BILL_UNITS, UNIT_SPELLINGS, convert
from .words import MONTHS, listed, quoted
from .words import gettext as _

LONGEST_VALUE = 100
LARGEST_NUMBER = 10_000_000_000
FIRST_YEAR, LAST_YEAR = 1900, 2199

_PLAIN = str.maketrans(
    {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
    | {"⁄": "/", "×": "x", "−": "-", "–": "-", "‑": "-", "“": '"', "”": '"', "″": '"', "’": "'"}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_DECIMAL = re.compile(
    r"(?:(?:[1-9]\d{0,2}([, '])\d{3}(?:\1\d{3})*|\d+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d\d?)?", re.I
)
_FRACTION = re.compile(r"(?:(\d+)[ |-]+)?(\d+) ?/ ?([1-9]\d*)")
_NUMBER_THEN_UNIT = re.compile(r"(.*?[\d.]) ?([^\W\d].*)")
_INCHES = re.compile(r"[ -]*(?:\"|''|inch(?:es)?|in\b\.?)")


def tidy(text: str) -> str:
    if len(text) > LONGEST_VALUE:
        raise Unreadable(_("That is too long. The limit is %d characters.") % LONGEST_VALUE)
    return " ".join(text.translate(_PLAIN).split())


def fold(text: str) -> str:
    """A name or choice without the case, spacing and punctuation that people vary."""
    return re.sub(r"[\s_|-]+", "_", text.translate(_PLAIN).strip().casefold())


def read_signed(text: str) -> Number:
    if text.isdecimal() and len(text) < 11:
        return int(text)
    typed = tidy(text)
    bare = typed.replace("$", "", 1).strip() if "$" in (*typed[:2], typed[-1:]) else typed
    sign = -1 if bare.startswith("-") else 1
    bare = bare[1:].strip() if bare.startswith(("-", "+")) else bare
    if _DECIMAL.fullmatch(bare):
        value = exact(re.sub("[, ']", "", bare))
    elif parts := _FRACTION.fullmatch(bare):
        value = simplest(int(parts[1] or 0) + Fraction(int(parts[2]), int(parts[3])))
    elif re.fullmatch(r"[\d. ]*\d,[\d,.]+", bare):
        raise Unreadable(
            _("%s could mean more than one number. Use a point for decimals, as in 1,234.5.") % quoted(typed)
        )
    else:
        raise Unreadable(_("%s is not a number.") % quoted(typed))
    if value > LARGEST_NUMBER:
        raise Unreadable(_("That is too large. The limit is %s.") % grouped(LARGEST_NUMBER))
    return sign * value


def read_number(text: str) -> Number:
    value = read_signed(text)
    if value < 0:
        raise Unreadable(_("This cannot be negative."))
    return value


def read_unit(text: str) -> str:
    spelling = tidy(text).casefold().replace(".", "").replace("_", " ")
    if spelling not in UNIT_SPELLINGS:
        raise Unreadable(
            _("%(unit)s is not a unit we know. Use one of: %(known)s.")
            % {"unit": quoted(text), "known": listed(BILL_UNITS)}
        )
    return UNIT_SPELLINGS[spelling]


def split_unit(text: str) -> tuple[str, str | None]:
    """A typed volume's number, and its unit if it names one."""
    if text.isdecimal():
        return text, None
    typed = tidy(text)
    if "$" in typed:
        raise Unreadable(_("Enter an amount of water here, not dollars."))
    parts = _NUMBER_THEN_UNIT.fullmatch(typed)
    if parts is None or re.fullmatch(r"e[+-]?\d+", parts[2], re.I):
        return typed, None
    return parts[1], read_unit(parts[2])


def read_volume(text: str, unit: str, into: str) -> Number:
    number, named = split_unit(text)
    return convert(read_number(number), named or unit, into)


@lru_cache(maxsize=1024)
def read_inches(text: str) -> Number | None:
    """A meter size, or None if the text is not one. A 5/8 x 3/4 meter is a 5/8 meter on a wider pipe."""
    bare = _INCHES.sub("", tidy(text).casefold()).removesuffix("meter").strip()
    sides = re.split(r" ?(?:x|by) ?", bare)
    if len(sides) > 2 or not all(
        _FRACTION.fullmatch(side) or re.fullmatch(r"\d*\.?\d+", side) for side in sides
    ):
        return None
    try:
        return read_number(sides[0]) or None
    except Unreadable:
        return None


def size_name(inches: Number) -> str:
    whole, part = divmod(inches, 1)
    return "-".join(str(piece) for piece in (whole, part) if piece)


_MONTH_NUMBERS = {
    spelling: number for number, name in enumerate(MONTHS, 1) for spelling in (name.lower(), name[:3].lower())
} | {"sept": 9}
_DATE_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<y>\d{4})([-/.])(?P<m>\d\d?)\2(?P<d>\d\d?)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<m>\d\d?)([-/])(?P<d>\d\d?)\2(?P<y>\d{4}|\d\d)",
        r"(?:[a-z]+,? )??(?P<m>[a-z]+)\.? (?P<d>\d\d?)(?:st|nd|rd|th)?(?:, ?| )(?P<y>\d{4})",
        r"(?P<d>\d\d?)(?:st|nd|rd|th)?[ -](?P<m>[a-z]+)\.?,?[ -](?P<y>\d{4}|\d\d)",
    )
]


@lru_cache(maxsize=4096)
def read_date(text: str) -> date:
    typed = tidy(text)
    # A spreadsheet writes midnight after a date.
    bare = re.sub(r"[ t](?:0?0:00(?::00)?|12:00(?::00)? ?am)$", "", typed.casefold())
    parts = next(filter(None, (form.fullmatch(bare) for form in _DATE_FORMS)), None)
    if parts is None or not (parts["m"].isdecimal() or parts["m"] in _MONTH_NUMBERS):
        raise Unreadable(_("%s is not a date. Write it like 7/1/2024, month first.") % quoted(typed))
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < 70 else 1900
    month = _MONTH_NUMBERS.get(parts["m"]) or int(parts["m"])
    if not 1 <= month <= 12:
        raise Unreadable(_("There is no month %d. Put the month first, as in 7/1/2024.") % month)
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise Unreadable(
            _("The year must be from %(first)d to %(last)d.") % {"first": FIRST_YEAR, "last": LAST_YEAR}
        )
    try:
        return date(year, month, int(parts["d"]))
    except ValueError:
        raise Unreadable(_("%s is not a day on the calendar.") % quoted(typed)) from None
