"""Undoes what a spreadsheet does to meter sizes: 5/8 becomes May 8, and 1-1/2 becomes January 1, 2002."""

import re
from datetime import date

from tariffs.engine.errors import Unreadable
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_date

_MONTH_NAME_OR_THREE_NUMBERS = re.compile(r"[a-zA-Z]{3}|[/-].*[/-]")


def restore_size(question: Question, text: str) -> str:
    """The question's size that a date stands for. Any other text comes back as it is."""
    if question.kind != "size" or not _MONTH_NAME_OR_THREE_NUMBERS.search(text):
        return text
    day = _as_date(text)
    if day is None:
        return text

    if day.year in (2002, 2004):  # the halves or quarters of a mixed number were taken for the year
        size = f"{day.month}-{day.day}/{day.year - 2000}"
    elif day.month != day.day:  # either can have come first, and a fraction has the smaller on top
        size = f"{min(day.month, day.day)}/{max(day.month, day.day)}"
    else:
        return text
    return size if size in question.labels else text


def _as_date(text: str) -> date | None:
    """A spreadsheet may show no year, as in "8-May"."""
    for spelling in (text, f"{text}-2000", f"{text.replace('-', ' ')} 2000"):
        try:
            return read_date(spelling)
        except Unreadable:
            continue
    return None
