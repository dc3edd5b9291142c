"""One cell of a rate table, as people write it: $5.07, 5.07*, $5.07 per 1,000 gal, 4%, or a dash."""

import re

_NUMBER = r"[-+−(]?\$? ?-?(?:\d{1,3}(?:[ ']\d{3})+|[\d,]*)\.?\d+(?:[eE][-+]?\d\d?)? ?[%)$]?"
_FOOTNOTE = r"(?: ?(?:[*†‡¹²³⁴]+|\([\da-z]\)|\[[\da-z]\]))?"
_BASIS = r"(?: ?(?:/ ?(?=[a-z]|1,?00)|per |a |each\b|monthly|quarterly|¢|cents\b).*)?"
_FIGURE = re.compile(rf"({_NUMBER}){_FOOTNOTE}({_BASIS})", re.I)
_NO_CHANGE = re.compile(r"\$? ?[-–—]*|no change|unchanged|same", re.I)
_UNDECIDED = re.compile(
    r"(?:n/?a|t\.?b\.?[adc]|to be [a-z]+|not (?:yet )?(?:set|known)|pending|unknown|undecided|\?)[.*?]*", re.I
)
_FREE = re.compile(r"no charge|free", re.I)
_LONGEST_FIGURE = 60


def is_figure(cell: str) -> bool:
    return len(cell) < _LONGEST_FIGURE and bool(_FIGURE.fullmatch(cell) or _FREE.fullmatch(cell))


def is_bare_number(figure: str) -> bool:
    """Whether nothing in it says dollars or percent."""
    return is_figure(figure) and figure[-1].isdecimal() and "$" not in figure


def is_nothing(cell: str) -> bool:
    """Whether it gives no figure, on purpose."""
    return bool(_NO_CHANGE.fullmatch(cell)) or is_undecided(cell)


def is_undecided(cell: str) -> bool:
    """ "TBD" does not say that a price stays the same, as a dash does."""
    return bool(_UNDECIDED.fullmatch(cell))


def figure_in(cell: str) -> str:
    """Without a footnote's mark or what the price is per. A cell that is no figure comes back whole."""
    if is_nothing(cell):
        return ""
    if _FREE.fullmatch(cell):
        return "0"
    found = _FIGURE.fullmatch(cell) if len(cell) < _LONGEST_FIGURE else None
    return found[1].strip() if found else str(cell)


def words_after(cell: str) -> str:
    found = _FIGURE.fullmatch(cell) if len(cell) < _LONGEST_FIGURE else None
    return found[2].strip() if found else ""


def looks_like_formula(cell: str) -> bool:
    return bool(re.search(r"[a-z]_[a-z]|\b(?:if|rate|min|max|round|mod)\(|\w \* \w", cell))


def cell_name(row: int, column: int) -> str:
    return f"{letters(column)}{row}"


def letters(column: int) -> str:
    """A column's name in a spreadsheet, from its place counted from 0."""
    last = chr(ord("A") + column % 26)
    return letters(column // 26 - 1) + last if column >= 26 else last
