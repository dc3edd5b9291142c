"""A usage that no home has. Typing 21 for 21 thousand gallons is an easy mistake."""

from typing import NamedTuple

from tariffs.analysis.usual_home import against_usual, likelier_units
from tariffs.engine.estimate import Estimate
from tariffs.engine.numbers import digits, grouped
from tariffs.engine.reading import split_unit
from tariffs.engine.units import convert, volume_text
from tariffs.engine.words import gettext as _

from .visit import Visit


class UsageRemark(NamedTuple):
    text: str
    instead: list[tuple[str, str]]  # what may have been meant, and its link


def usage_remark(visit: Visit, result: Estimate) -> UsageRemark | None:
    if (usual := against_usual(result)) is None:
        return None
    unit = split_unit((visit.answers | visit.onward).get("usage", ""))[1] or result.unit
    if (units := likelier_units(usual, unit)) is None:
        return None
    number = convert(result.numbers["usage"], result.schedule.unit, unit)
    values = {"usage": volume_text(number, unit), "times": grouped(usual.times, 0)}
    if usual.times > 1:
        text = _("That is %(times)s times a typical home's usage. Check the number and its unit.")
    else:
        text = _(
            "%(usage)s is far less than a home uses. "
            "Bills often count in thousands of gallons, or in CCF (100 cubic feet)."
        )
    instead = [
        (
            _("Did you mean %s?") % volume_text(number, other),
            visit.link(visit.page, usage=digits(number), unit=other),
        )
        for other in units
    ]
    return UsageRemark(text % values, instead)
