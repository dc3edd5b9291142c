"""A row's menu, and what staff chose in it."""

import re

from django.utils.translation import gettext as _

from tariffs.drafting.rises import has_figures

from .asking import OpenPoints
from .lines import RateRow
from .matching import LEAVE_OUT, Matcher
from .names import Names
from .placing import ChargeOffer


def correct(line: RateRow, matcher: Matcher, asking: OpenPoints) -> None:
    """What staff chose for a row outweighs our guess."""
    names, said = matcher.names, asking.said.get(line.name, "")
    line.guess = line.target.title if line.target else _("Left out")
    grid = names.all_places.get(re.split("[:/]", said)[0])
    if said == LEAVE_OUT:
        line.leave_out(_("You chose to leave it out."))
    elif said in names.all_places:
        place = names.all_places[said]
        matcher.placer.place_line(
            line, ChargeOffer(place, ignores_size=names.size_column(place.grid) is None)
        )
    elif grid and (target := names.targets(grid.grid).get(said)):
        line.target, line.reason = target, ""
    elif said.removeprefix("rise/") in names.edits.services and line.is_percentages:
        line.target, line.reason = names.rise_of([said.removeprefix("rise/")]), ""
    else:
        return
    line.correction = said


def options_for(line: RateRow, names: Names) -> dict[str, str]:
    """For its menu: each figure of the charge that it is in, then every other charge."""
    options = {LEAVE_OUT: _("Leave it out")}
    chosen = names.all_places.get(re.split("[:/]", line.correction)[0])
    grid = line.grid
    if line.target:
        grid = line.target.grid
    elif chosen:
        grid = chosen.grid
    if line.is_percentages:
        options |= {f"rise/{key}": names.rise_of([key]).title for key in names.edits.services}
    if grid:
        options |= {key: target.title for key, target in names.targets(grid).items()}
    for key, place in names.all_places.items():
        if has_figures(place.grid.charge):
            options[key] = place.title
    return options
