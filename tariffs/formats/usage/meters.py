"""Which rows belong to which meter, and which meter the bills are for."""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from operator import attrgetter

from django.utils.translation import gettext as _

from tariffs.engine.words import listed

from .decisions import MOST_METERS, Decisions, too_many_meters
from .entries import Collector
from .series import Point, Tags
from .stamps import in_repeated_hour

ALL_METERS = "all"
Groups = dict[str, list[Point]]


def grouped(points: list[Point], name_of: Callable[[Tags], str]) -> Groups:
    names = {tags: name_of(tags) for tags in {point.tags for point in points}}
    groups = defaultdict(list)
    for point in points:
        groups[names[point.tags]].append(point)
    return groups


def in_turn(groups: Groups) -> list[str]:
    """Their names, oldest first, if no two have dates that overlap. Otherwise none."""
    spans = {name: (min(p.time for p in group), max(p.time for p in group)) for name, group in groups.items()}
    names = sorted(groups, key=lambda name: spans[name])
    follow = all(spans[old][1] <= spans[new][0] and spans[old] != spans[new] for old, new in pairwise(names))
    return names if follow else []


def _are_remarks(points: list[Point], at: int) -> bool:
    """A meter's name recurs. A remark, such as "new meter", stands once among blanks."""
    counts = Counter(point.tags.labels[at] for point in points)
    return counts.pop("", 0) > 1 and {*counts.values()} == {1}


def split_meters(points: list[Point], collector: Collector) -> Groups:
    """By the columns that name meters, and by any other that explains why times repeat."""
    seen, multiplier = collector.seen, collector.figures.multiplier
    named = [
        at for at, column in enumerate(collector.label_columns) if column.names_meters or column is multiplier
    ]
    if any(len(seen[at]) > MOST_METERS for at in named):
        raise too_many_meters()
    labels = {point.tags.labels for point in points}
    varied = {at: found for at in range(len(seen)) if len(found := {each[at] for each in labels}) > 1}
    # A name that is written only once, at the top, tells no meters apart.
    telling = [at for at in named if len(varied.get(at, set()) - {""}) > 1]
    others = [
        at
        for at in varied
        if at not in telling and len(seen[at]) <= MOST_METERS and not _are_remarks(points, at)
    ]

    def split(places: list[int]) -> Groups:
        return grouped(points, lambda tags: " / ".join(tags.labels[at] for at in places)[:90] or "-")

    def repeats(places: list[int]) -> int:
        """A row that only copies another, as from a second download, needs no explaining."""
        meters = (sorted(meter, key=attrgetter("time", "value")) for meter in split(places).values())
        pairs = (pair for meter in meters for pair in pairwise(meter))
        return sum(a.time == b.time and a.value != b.value and not in_repeated_hour(a.time) for a, b in pairs)

    if others and (unexplained := repeats(telling)):
        left, _count, best = min((repeats([*telling, at]), len(varied[at]), at) for at in others)
        telling += [best] if 2 * left < unexplained else []
    if len(meters := split(telling)) > MOST_METERS:
        raise too_many_meters()
    return meters


def settle_meter(meters: Groups, decisions: Decisions) -> tuple[list[list[Point]], bool]:
    """The chosen meters, and whether they ran side by side. Otherwise each was replaced by the next."""
    if len(meters) == 1:
        return list(meters.values()), False
    names = in_turn(meters)
    choices = [(name, name) for name in meters]
    choices.append((ALL_METERS, _("Each in turn") if names else _("All, added up")))
    question = _("The file holds more than one meter, or kind of row. Which one is this bill for?")
    chosen = decisions.settle("meter_id", choices, ALL_METERS if names else "", question)
    if chosen in meters:
        others = [name for name in meters if name != chosen]
        decisions.notes.append(_("Rows for other meters were left out: %s.") % listed(others[:10]))
        return [meters[chosen]], False
    return [meters[name] for name in names or meters if chosen], not names
