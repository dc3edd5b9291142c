"""Which rows belong to which meter, and which meter the bills are for."""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from operator import attrgetter

from django.utils.translation import gettext as _

from tariffs.engine.words import listed

from .columns import names_meters
from .decisions import MOST_METERS, Decisions, too_many_meters
from .entries import Collector
from .series import Point, Tags
from .stamps import in_repeated_hour

ALL_METERS = "all"
_LONGEST_NAME = 90
Groups = dict[str, list[Point]]


def grouped(points: list[Point], name_of: Callable[[Tags], str]) -> Groups:
    names = {tags: name_of(tags) for tags in {point.tags for point in points}}
    groups = defaultdict(list)
    for point in points:
        groups[names[point.tags]].append(point)
    return groups


def in_turn(groups: Groups) -> list[str]:
    """The groups' names, oldest first. Empty if any two have dates that overlap."""
    spans = {}
    for name, points in groups.items():
        times = [point.time for point in points]
        spans[name] = min(times), max(times)
    names = sorted(groups, key=lambda name: spans[name])
    for earlier, later in pairwise(names):
        earlier_end, later_start = spans[earlier][1], spans[later][0]
        if earlier_end > later_start or spans[earlier] == spans[later]:
            return []
    return names


def split_meters(points: list[Point], collector: Collector) -> Groups:
    """Groups the rows by the columns that name meters, and by one other if it explains why times repeat.

    A place here is an index into a row's `tags.labels`.
    """
    all_labels = {point.tags.labels for point in points}
    texts_at = [{labels[place] for labels in all_labels} for place in range(len(collector.seen))]

    meter_places = []
    for place, column in enumerate(collector.label_columns):
        if names_meters(column) or column is collector.figures.multiplier:
            if len(collector.seen[place]) > MOST_METERS:
                raise too_many_meters()
            # A name that is written only once, at the top, tells no meters apart.
            if len(texts_at[place] - {""}) > 1:
                meter_places.append(place)

    other_places = []
    for place, texts in enumerate(texts_at):
        could_be_names = len(texts) > 1 and len(collector.seen[place]) <= MOST_METERS
        if could_be_names and place not in meter_places and not _are_remarks(points, place):
            other_places.append(place)

    repeats = _count_repeats(points, meter_places) if other_places else 0
    if repeats:
        # The best column leaves the fewest repeats, and then has the fewest different texts.
        trials = []
        for place in other_places:
            trials.append((_count_repeats(points, [*meter_places, place]), len(texts_at[place]), place))
        repeats_left, _texts, best_place = min(trials)
        if 2 * repeats_left < repeats:
            meter_places.append(best_place)

    meters = _split_by(points, meter_places)
    if len(meters) > MOST_METERS:
        raise too_many_meters()
    return meters


def _split_by(points: list[Point], places: list[int]) -> Groups:
    def name_of(tags: Tags) -> str:
        name = " / ".join(tags.labels[place] for place in places)
        return name[:_LONGEST_NAME] or "-"

    return grouped(points, name_of)


def _count_repeats(points: list[Point], places: list[int]) -> int:
    """How often one meter would have two figures for one time. An exact copy needs no explaining."""
    repeats = 0
    for meter in _split_by(points, places).values():
        meter.sort(key=attrgetter("time", "value"))
        for before, after in pairwise(meter):
            if before.time == after.time and before.value != after.value and not in_repeated_hour(after.time):
                repeats += 1
    return repeats


def _are_remarks(points: list[Point], place: int) -> bool:
    """A meter's name recurs. A remark, such as "new meter", stands once among blanks."""
    counts = Counter(point.tags.labels[place] for point in points)
    blanks = counts.pop("", 0)
    return blanks > 1 and set(counts.values()) == {1}


def settle_meter(meters: Groups, decisions: Decisions) -> tuple[list[list[Point]], bool]:
    """The chosen meters, and whether they ran side by side. Otherwise each was replaced by the next."""
    if len(meters) == 1:
        return list(meters.values()), False
    names_in_turn = in_turn(meters)
    choices = [(name, name) for name in meters]
    if names_in_turn:
        choices.append((ALL_METERS, _("Each in turn")))
        guess = ALL_METERS
    else:
        choices.append((ALL_METERS, _("All, added up")))
        guess = ""
    question = _("The file holds more than one meter, or kind of row. Which one is this bill for?")
    chosen = decisions.settle("meter_id", choices, guess, question)

    if not chosen:
        return [], False
    if chosen in meters:
        others = [name for name in meters if name != chosen]
        decisions.notes.append(_("Rows for other meters were left out: %s.") % listed(others[:10]))
        return [meters[chosen]], False
    if names_in_turn:
        return [meters[name] for name in names_in_turn], False
    return list(meters.values()), True
