"""Values as people type them. Pages, the API and files all read through here."""

import re
from contextlib import suppress
from datetime import date
from fractions import Fraction
from functools import lru_cache

from .errors import Unreadable
from .numbers import Number, exact, grouped, simplest
from .units import BILL_UNITS, UNIT_SPELLINGS, UNITS, Measure, convert
from .words import MONTHS, UNTRANSLATED, listed, quoted
from .words import gettext as _

LONGEST_VALUE = 100
LARGEST_NUMBER = 10_000_000_000
FIRST_YEAR, LAST_YEAR = 1900, 2199

_PLAIN = str.maketrans(
    {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
    | {"⁄": "/", "×": "x", "−": "-", "–": "-", "‑": "-", "“": '"', "”": '"', "″": '"', "’": "'"}
    | dict.fromkeys("\u200b\u200e\u200f\ufeff" + "".join(UNTRANSLATED), "")
)
_DECIMAL = re.compile(
    r"(?:(?:[1-9]\d{0,2}([, '])\d{3}(?:\1\d{3})*|\d+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d\d?)?", re.I
)
_DOLLARS = re.compile(r" ?(?:dollars|d[oó]lares|usd)$", re.I)
_FRACTION = re.compile(r"(?:(\d+)[ |-]+)?(\d+) ?/ ?([1-9]\d*)")
_NUMBER_THEN_UNIT = re.compile(r"(.*?[\d.]) ?([^\W\d].*)")
_MULTIPLES = {
    "ten": 10,
    "hundred": 100,
    "thousand": 1000,
    "k": 1000,
    "million": 1_000_000,
    "mil": 1000,
    "cien": 100,
}
_MEASURE = re.compile(
    r"(?:per |each |/ ?|x ?)?(?:one |a )?(?:([1-9]\d{0,2}(?:[, ]\d{3})+|\d*\.?\d+)(?:'?s)?[ -]?)?"
    rf"(?:({'|'.join(_MULTIPLES)})s?[ -]?)?(?:of |de )?({'|'.join(map(re.escape, UNIT_SPELLINGS))})"
)
_INCHES = re.compile(r"[ -]*(?:\"|''|inch(?:es)?|pulg(?:adas?|\.)?|in\b\.?)")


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
    bare = typed.replace("$", "", 1).strip() if "$" in (*typed[:2], typed[-1:]) else _DOLLARS.sub("", typed)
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


@lru_cache(maxsize=1024)
def read_measure(text: str) -> Measure | None:
    """Any spelling and multiple of a unit, such as "per 1,000 gal."; None if the text is not one."""
    plain = " ".join(re.sub(r"\.(?!\d)", "", text.translate(_PLAIN).casefold()).replace("_", " ").split())
    parts = _MEASURE.fullmatch(plain)
    if parts is None:
        return None
    times = (exact(re.sub("[, ]", "", parts[1])) if parts[1] else 1) * _MULTIPLES.get(parts[2], 1)
    gallons = times * UNITS[unit := UNIT_SPELLINGS[parts[3]]].gallons
    named = (Measure(1, key) for key, each in UNITS.items() if each.gallons == gallons)
    return next(named, Measure(simplest(times), unit)) if times else None


def read_unit(text: str) -> str:
    measure = read_measure(tidy(text))
    if measure is None or measure.times != 1:
        raise Unreadable(
            _("%(unit)s is not a unit we know. Use one of: %(known)s.")
            % {"unit": quoted(text), "known": listed(BILL_UNITS)}
        )
    return measure.unit


def split_unit(text: str) -> tuple[str, str | None]:
    """A typed volume's number, and its unit if it names one."""
    if text.isdecimal():
        return text, None
    typed = tidy(text)
    if "$" in typed:
        raise Unreadable(_("Enter an amount of water here, not dollars."))
    typed = re.sub(r"(?i)^([\d.]{1,6}) ?(?:k|mil|thousand)$", r"\g<1>e3", typed)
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


# Spanish is read on every page, so that an answer still holds after a switch of language.
_MESES = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"


def _month_numbers() -> dict[str, int]:
    numbers = {}
    for names in (MONTHS, _MESES.split()):
        for number, name in enumerate(names, 1):
            numbers[name.lower()] = number
            numbers[name[:3].lower()] = number
    return numbers | {"sept": 9, "setiembre": 9}


_MONTH_NUMBERS = _month_numbers()
_DATE_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<y>\d{4})([-/.])(?P<m>\d\d?)\2(?P<d>\d\d?)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<m>\d\d?)([-/])(?P<d>\d\d?)\2(?P<y>\d{4}|\d\d)",
        r"(?:[a-z]+,? )??(?P<m>[a-z]+)\.? (?P<d>\d\d?)(?:st|nd|rd|th)?(?:, ?| )(?P<y>\d{4})",
        r"(?:[^\W\d]+,? )?(?P<d>\d\d?)(?:st|nd|rd|th)?[ /-](?P<m>[a-z]+)\.?,?[ /-](?P<y>\d{4}|\d\d)",
    )
]


@lru_cache(maxsize=4096)
def read_date(text: str) -> date:
    typed = tidy(text)
    # A spreadsheet writes midnight after a date.
    bare = re.sub(r"[ t](?:0?0:00(?::00)?|12:00(?::00)? ?am)$", "", typed.casefold())
    bare = re.sub(
        r" del? |(?<=\d)(?:\.?[º°]|ro|ero) (?:de )?", " ", bare.replace("primero", "1").removeprefix("el ")
    )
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


def read_month(text: str) -> int:
    typed = tidy(text).casefold().removesuffix(".")
    month = int(typed) if typed.isdecimal() else _MONTH_NUMBERS.get(typed, 0)
    if not 1 <= month <= 12:
        raise Unreadable(_("%s is not a month. Give its name, or its number from 1 to 12.") % quoted(typed))
    return month


def read_yearly_day(text: str) -> tuple[int, int]:
    """The month and day of something that comes round each year. February 29 does not."""
    typed = tidy(text)
    for whole in (f"{typed} 2001", f"{typed}/2001", f"{typed}-2001", f"{typed} 1 2001"):
        with suppress(Unreadable):
            day = read_date(whole)
            return day.month, day.day
    raise Unreadable(_("%s is not a day of every year. Write it like May 16.") % quoted(typed))
