"""A workbook saves dates, times and percentages as plain numbers. Each cell's format tells which it is."""

import re
from datetime import datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

from ..labels import find_unit
from .cells import EPOCH, Cell

FIGURE, PERCENTAGE, DATE, TIME, DURATION = "figure", "percentage", "date", "time", "duration"
EPOCH_1904 = datetime(1904, 1, 1)  # which workbooks from old Macs count their days from
SECONDS_IN_A_DAY = 86_400
_LAST_DAY = 2_900_000  # a little before the year 10000
_LONGEST_CODE = 255
_EXACT = Context(prec=400, rounding=ROUND_HALF_UP)

# Excel's numbered formats (ECMA-376 part 1, 18.8.30), as far as they bear on a value. Numbers 27 to 36 and
# 50 to 58 are East Asian, and 71 to 81 are Thai. Some are a date in one language and a time in another.
# Those are listed as dates, since a date of less than one day comes out as a time anyway.
_NUMBERS_OF_FORMATS = {
    "0": (1, 3, 5, 6, 37, 38, 41, 42),
    "0.00": (2, 4, 7, 8, 39, 40, 43, 44),
    "0%": (9,),
    "0.00%": (10,),
    "m/d/yy": (14, 15, 16, 17, 22, *range(27, 32), 34, 35, 36, *range(50, 59), 71, 72, 73, 74, 77, 81),
    "h:mm": (18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80),
    "[h]:mm": (46, 79),
}
BUILT_IN_FORMATS: dict[int, str] = {}
for _code, _numbers in _NUMBERS_OF_FORMATS.items():
    BUILT_IN_FORMATS.update(dict.fromkeys(_numbers, _code))

# The pieces of a format code. Any other character is a symbol, such as 0, # or d.
_PIECE = re.compile(
    r"""
      "(?P<quoted>[^"]*)"
    | \\(?P<escaped>.)
    | (?P<ignored> [_*]. | \[(?![hms]+\])[^\]]*\] )  # padding, or a color, currency or condition
    | (?P<symbol> general | . )
    """,
    re.VERBOSE | re.IGNORECASE,
)
_ELAPSED = re.compile(r"\[[hms]+\]")
_DIGITS = re.compile(r"(?=\.?[#0?])(?P<whole>[#0?,-]*)(?:\.(?P<decimals>[#0?]*))?")


class NumberFormat(NamedTuple):
    kind: str = FIGURE
    digits: int = 0  # the fewest before the point, as in the ZIP code 02134
    places: int | None = None  # None shows all that there are
    unit: str = ""  # written after the figure, as in "420 cu ft"


def unit_in(words: str) -> str:
    """The words after a figure, if they are only the name of a unit of water."""
    words = words.strip()
    if words[:1].isalpha() and find_unit(words, alone=True):
        return words
    return ""


def _split_code(code: str) -> tuple[str, str]:
    """A format's symbols in lower case, and the words that it writes after the figure."""
    symbols = ""
    words = ""
    for piece in _PIECE.finditer(code[:_LONGEST_CODE]):
        symbol = (piece["symbol"] or "").lower()
        if symbol == ";":
            break  # the other sections are for negative numbers, zero and text
        if symbol in ("0", "#", "?", "general"):
            words = ""
        elif symbol == " ":
            words += " "
        else:
            words += piece["quoted"] or piece["escaped"] or ""
        if symbol != "general":
            symbols += symbol
    return symbols, words


@lru_cache(maxsize=512)
def read_format(code: str) -> NumberFormat:
    """What one of Excel's format codes, such as `#,##0.00 "gal"`, says about a number."""
    symbols, words = _split_code(code)
    if "d" in symbols or "y" in symbols:
        return NumberFormat(DATE)
    if _ELAPSED.search(symbols):
        return NumberFormat(DURATION)
    if "h" in symbols or "s" in symbols:
        return NumberFormat(TIME)
    if "m" in symbols:  # with no hours or seconds beside it, this is a month
        return NumberFormat(DATE)

    # A comma after the digits shows the number in thousands, so the words are not the saved number's unit.
    is_scaled = symbols.rstrip().endswith(",")
    unit = "" if is_scaled else unit_in(words)

    digits = _DIGITS.search(symbols)
    is_scientific_or_fraction = "e" in symbols or "/" in symbols
    if digits is None or is_scientific_or_fraction:
        return NumberFormat(unit=unit)
    kind = PERCENTAGE if "%" in symbols else FIGURE
    return NumberFormat(kind, digits["whole"].count("0"), len(digits["decimals"] or ""), unit)


def moment_text(moment: datetime) -> str:
    """In ISO form, to the nearest second and without a time zone. Midnight is left out."""
    moment = (moment + timedelta(milliseconds=500)).replace(microsecond=0, tzinfo=None)
    if moment.time() == time():
        return moment.date().isoformat()
    return str(moment)


def _clock_text(days: float) -> str:
    """Hours, minutes and seconds. The hours can pass 24."""
    minutes, seconds = divmod(round(abs(days) * SECONDS_IN_A_DAY), 60)
    hours, minutes = divmod(minutes, 60)
    sign = "-" if days < 0 else ""
    return f"{sign}{hours:02}:{minutes:02}:{seconds:02}"


def number_cell(value: float, code: str = "", epoch: datetime = EPOCH) -> str:
    """A number under one of Excel's format codes."""
    return formatted(value, read_format(code), epoch)


def formatted(value: float, number_format: NumberFormat, epoch: datetime = EPOCH) -> str:
    """The text for a number. A figure keeps all of its digits, even where its format shows fewer."""
    kind, digits, places, unit = number_format
    if kind == DURATION and abs(value) < _LAST_DAY:
        return _clock_text(value)
    if kind in (DATE, TIME) and 0 <= value < _LAST_DAY:
        # A format that shows only the time can hide a date. But 24:00 is a time, at the end of a day.
        is_time_of_day = value < 1 or (kind == TIME and value < 2)
        if is_time_of_day:
            return _clock_text(value)
        return moment_text(epoch + timedelta(days=value))

    if not abs(value) < 1e15:  # written this way round, it also catches "nan"
        return f"{value:.0f}"
    text = f"{value:.15g}"  # the digits that a spreadsheet keeps
    if unit:
        return f"{text} {unit}"
    if places is None:
        return text

    held = Decimal(text)
    percent_sign = ""
    if kind == PERCENTAGE:
        held = held.scaleb(2)
        percent_sign = "%"
    held = held.normalize()
    text = f"{held:f}{percent_sign}"
    if digits > 1 and text.isdigit():
        return text.zfill(digits)

    visible = held.quantize(Decimal(1).scaleb(-places), context=_EXACT)
    if visible == held:
        return text
    cell = Cell(text)
    cell.shown = f"{visible:f}{percent_sign}"
    return cell
