"""Figures and their units, as usage files write them."""

import re
from collections.abc import Iterable
from contextlib import suppress

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable
from tariffs.engine.numbers import Number, round_half_up
from tariffs.engine.reading import LONGEST_VALUE, read_signed

from ..decimal_commas import has_decimal_commas, with_decimal_point
from ..labels import FileUnit, find_unit, read_label
from ..tables.evidence import Numbers
from .decisions import Decisions

AS_WRITTEN = "as-written"
PLACES = 9  # digits past these are the noise of a program's floating point
_FIGURE = re.compile(r"'?([-+−]?[\d.,](?:[\d.,'\s]*[\d.])?(?:[eE][-+]?\d+)?)\s*(\(?[^\W\d].{0,30}|\*)?")
_USUAL = ("gal", "10 gal", "100 gal", "kgal", "cf", "10 cf", "ccf", "m3", "l", "dl")


class NotWater(Unreadable):
    pass


def not_water(service: str) -> NotWater:
    return NotWater(_("This file is for %s, not water. Download your water usage instead.") % service)


def settle_unit(named: set[FileUnit | None], decisions: Decisions, *, is_unnamed: bool) -> FileUnit | None:
    """`named` holds each row's unit. None comes back where each row keeps its own, or nobody knows.

    The option `unit` answers only for a file that names none, never for one that names a strange one.
    """
    known = {unit for unit in named if unit}
    every_row_has_one = len(known) == len(named)
    guess = None
    if every_row_has_one and len(known) == 1:
        [guess] = known
    elif is_unnamed and not known:
        guess = find_unit(decisions.given("unit"), alone=True)
    given = find_unit(decisions.given("file_unit"), alone=True)

    units = {unit.name: unit for unit in (*map(find_unit, _USUAL), guess, given) if unit}
    choices = [unit.choice for unit in units.values()]
    default = guess.name if guess else ""
    if every_row_has_one and len(known) > 1:
        choices.append((AS_WRITTEN, _("As each row says")))
        default = AS_WRITTEN
    question = _("The file does not name a unit of water that we know. Which unit is it in?")
    name = decisions.settle("file_unit", choices, default, question, given.name if given else None)
    return units.get(name)


def split_figure(text: str) -> tuple[str, str] | None:
    """A cell's number, and any unit after it. A mark such as E for "estimated" is passed over."""
    parts = _FIGURE.fullmatch(text) if len(text) <= LONGEST_VALUE else None
    if parts is None:
        return None
    number, after = parts.groups()
    if not number.strip("-+−.,"):
        return None
    if not after:
        return number, ""
    label = read_label(after)
    if label.words:  # as in "12 Elm Street"
        return None
    return number, after if label.is_measured else ""


def read_figure(figure: str, decimal_comma: bool) -> Number:
    value = read_signed(with_decimal_point(figure) if decimal_comma else figure)
    return value if value.denominator <= 10**PLACES else round_half_up(value, PLACES)


def numbers_in(cells: Iterable[str]) -> Numbers:
    """Rough numbers, for comparing columns. A cell that is no figure gives None."""
    found = list(map(split_figure, cells))
    commas = has_decimal_commas((figure[0] for figure in found if figure), "")

    def read(figure: tuple[str, str] | None) -> float | None:
        with suppress(Unreadable):
            return float(read_figure(figure[0], commas)) if figure else None
        return None

    return list(map(read, found))
