"""Files from spreadsheets that write 1.234,50. One figure alone is ambiguous, but a column seldom is."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.words import quoted

_DECIMAL_COMMA = re.compile(
    r"""-?(?:
        \d+,(?:\d\d?|\d{4,})           # 12,5: a comma between thousands has three digits after it
      | (?:0|\d{4,}),\d+               # 0,125 and 1234,125: and one to three before it, not a lone zero
      | \d{1,3}(?:[.\s]\d{3})+,\d+     # 1.234,125: the thousands are marked in another way
    )""",
    re.VERBOSE,
)
_EITHER_COMMA = re.compile(r"-?\d{1,3},\d{3}")
_POINTS_BETWEEN_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+")


def has_decimal_commas(figures: Iterable[str], delimiter: str) -> bool:
    """A figure such as 12,5 settles it for its whole column, unless another has a decimal point."""
    marked = [figure for figure in figures if "," in figure or "." in figure]
    for figure in marked:
        if "," not in figure and not _POINTS_BETWEEN_THOUSANDS.fullmatch(figure):
            return False
    if any(_DECIMAL_COMMA.fullmatch(figure) for figure in marked):
        return True
    # Spreadsheets put semicolons between cells where the comma is the decimal mark, so 1,234 is unclear.
    if delimiter == ";" and marked and all(_EITHER_COMMA.fullmatch(figure) for figure in marked):
        raise Unreadable(
            _("%s could mean more than one number. Write it as 1234 or as 1.234.") % quoted(marked[0])
        )
    return False


def with_decimal_point(figure: str) -> str:
    return figure.replace(".", "").replace(",", ".")
