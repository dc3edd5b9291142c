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


def refuse_energy(text: str) -> None:
    if service := read_label(text).energy:
        raise not_water(service)


def settle_unit(named: set[FileUnit | None], decisions: Decisions, *, is_unnamed: bool) -> FileUnit | None:
    """`named` holds each row's unit. None comes back where each row keeps its own, or nobody knows.

    The option `unit` answers only for a file that names none, never for one that names a strange one.
    """
    known = {unit for unit in named if unit}
    given, fallback = (find_unit(decisions.given(key), alone=True) for key in ("file_unit", "unit"))
    guess = (
        next(iter(known)) if len(named) == len(known) == 1 else fallback if is_unnamed and not known else None
    )
    units = {unit.choice: unit for unit in (*map(find_unit, _USUAL), guess, given) if unit}
    choices, default = list(units), guess.choice[0] if guess else ""
    if len(named) == len(known) > 1:
        choices.append((default := AS_WRITTEN, _("As each row says")))
    question = _("The file does not name a unit of water that we know. Which unit is it in?")
    value = decisions.settle("file_unit", choices, default, question, given.choice[0] if given else None)
    return next((unit for choice, unit in units.items() if choice[0] == value), None)


def split_figure(text: str) -> tuple[str, str] | None:
    """A cell's number, and any unit after it. A mark such as E for "estimated" is passed over."""
    parts = _FIGURE.fullmatch(text) if len(text) <= LONGEST_VALUE else None
    if parts is None or not parts[1].strip("-+−.,"):
        return None
    if not parts[2]:
        return parts[1], ""
    after = read_label(parts[2])
    return None if after.words else (parts[1], parts[2] if after.is_measured else "")


def read_figure(figure: str, decimal_comma: bool) -> Number:
    value = read_signed(with_decimal_point(figure) if decimal_comma else figure)
    return value if value.denominator <= 10**PLACES else round_half_up(value, PLACES)


def numbers_in(cells: Iterable[str]) -> Numbers:
    found = list(map(split_figure, cells))
    commas = has_decimal_commas((figure[0] for figure in found if figure), "")

    def read(figure: tuple[str, str] | None) -> float | None:
        with suppress(Unreadable):
            return float(read_figure(figure[0], commas)) if figure else None
        return None

    return list(map(read, found))
