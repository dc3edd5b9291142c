"""Files from spreadsheets that write 1.234,50. One figure alone is ambiguous, but a column seldom is."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.words import quoted

_DECIMAL_COMMA = re.compile(r"-?(?:\d+,(?:\d\d?|\d{4,})|(?:0|\d{4,}),\d+|\d{1,3}(?:[.\s]\d{3})+,\d+)")
_EITHER_COMMA = re.compile(r"-?\d{1,3},\d{3}")


def has_decimal_commas(figures: Iterable[str], delimiter: str) -> bool:
    """A figure such as 12,5 settles it for its whole column, unless another has a decimal point."""
    marked = [figure for figure in figures if "," in figure or "." in figure]
    if any("," not in figure and not re.fullmatch(r"[1-9]\d{0,2}(?:\.\d{3})+", figure) for figure in marked):
        return False
    if any(map(_DECIMAL_COMMA.fullmatch, marked)):
        return True
    if delimiter == ";" and marked and all(map(_EITHER_COMMA.fullmatch, marked)):
        raise Unreadable(
            _("%s could mean more than one number. Write it as 1234 or as 1.234.") % quoted(marked[0])
        )
    return False


def with_decimal_point(figure: str) -> str:
    return figure.replace(".", "").replace(",", ".")
