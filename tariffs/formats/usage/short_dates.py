"""Dates such as "Jun-25" and "Nov 23", whose number could be a year or a day."""

import re
from collections.abc import Iterable
from itertools import pairwise

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.words import quoted

from .decisions import Decisions
from .stamps import month_in

_NAME_AND_NUMBER = re.compile(r"(?P<name>[a-zA-Z]{3,9})\.?(?P<mark>[ -])(?P<number>\d\d)")


def settle_short_dates(texts: Iterable[str], decisions: Decisions) -> None:
    """Lets them be read as months, or asks, or refuses them as days without a year."""
    found = [parts for parts in map(_NAME_AND_NUMBER.fullmatch, texts) if parts]
    if not found:
        return
    example = quoted(found[0][0])
    message = _("%s could be a day or a month. Write the dates with their year, like 2024-07-01.") % example
    numbers = {parts["number"] for parts in found}
    names = {parts["name"] for parts in found}
    if len(numbers) > len(names):  # In a run of months, the name varies more than the year.
        raise Unreadable(message)
    if all(parts["mark"] == "-" for parts in found):
        return  # This is how a spreadsheet writes a month.

    months = sorted({12 * int(parts["number"]) + month_in(parts["name"]) for parts in found})
    if any(after - before > 12 for before, after in pairwise(months)):
        raise Unreadable(message)
    # The number is proven to be a year if it goes up by one just as December turns to January.
    is_proven = len(numbers) > 1 and all(after - before <= 3 for before, after in pairwise(months))
    if not is_proven:
        question = _(
            "Is the number in %s a year? If it is a day, write the dates with their year, like 2024-07-01."
        )
        decisions.settle("short_years", [("yes", _("Yes"))], "", question % example)
