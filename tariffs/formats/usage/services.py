"""Which dated rows are water, where a file also has rows for energy, other charges or totals."""

from collections import defaultdict
from operator import attrgetter

from django.utils.translation import gettext as _

from ..labels import Label, read_label
from ..vocabulary import Idea
from .amounts import not_water
from .entries import Collector, UsageEntry, note_entries
from .series import Tags

_WATER = ""  # Any other kind of row goes by the name that its note shows.


def take_water_entries(collector: Collector) -> list[UsageEntry]:
    """Empties the collector, and notes the rows that are left out."""
    totals, other_charges = _("totals"), _("other charges")
    kind_of = _kinds(collector, totals, other_charges)
    by_kind = defaultdict(list)
    for entry in collector.entries:
        by_kind[kind_of[entry.tags]].append(entry)
    collector.entries = []

    water = by_kind.pop(_WATER, [])
    # A total stands for several rows. If it does not, it is the whole house's water beside a part's.
    if len(by_kind.get(totals, ())) > (len(water) + 1) // 2:
        water = sorted(water + by_kind.pop(totals), key=attrgetter("row"))
    for kind, entries in by_kind.items():
        note_entries(
            _("Rows for %(kind)s were left out: %%s.") % {"kind": kind}, entries, collector.decisions
        )
    energies = [kind for kind in by_kind if kind not in (totals, other_charges)]
    if energies:
        _check_rest_is_water(water, energies[0], collector)
    return water


def _kinds(collector: Collector, totals: str, other_charges: str) -> dict[Tags, str]:
    all_tags = {entry.tags for entry in collector.entries}
    labels_of = {tags: _labels(tags, collector) for tags in all_tags}
    # Only in a column that names services does "Sewer" or "Cost" mean that a row is not water.
    service_places: set[int] = set()
    for labels in labels_of.values():
        service_places.update(at for at, label in enumerate(labels) if label.is_water or label.energy)

    kinds = {}
    for tags, labels in labels_of.items():
        energies = [label.energy for label in labels if label.energy]
        cells = labels[:-1]  # The last label is the title.
        if energies:
            kinds[tags] = energies[0]
        elif any(_names_other_charge(labels[at]) for at in service_places):
            kinds[tags] = other_charges
        elif any(label.is_plain and label.has(Idea.TOTAL) and not label.has(Idea.METER) for label in cells):
            kinds[tags] = totals
        else:
            kinds[tags] = _WATER
    return kinds


def _names_other_charge(label: Label) -> bool:
    return not label.is_water and label.has(Idea.SEWER, Idea.ASIDE, Idea.AVERAGE)


def _labels(tags: Tags, collector: Collector) -> list[Label]:
    """In a remark or a title, only plain words count: "12 Electric Ave" is not about electricity."""
    are_free_text = [column.label.has(Idea.REMARK, Idea.ACCOUNT) for column in collector.label_columns]
    are_free_text.append(True)  # the title
    labels = []
    for text, is_free_text in zip(tags.labels, are_free_text, strict=True):
        label = read_label(text)
        labels.append(read_label("") if is_free_text and not label.is_plain else label)
    return labels


def _check_rest_is_water(rest: list[UsageEntry], energy: str, collector: Collector) -> None:
    """Beside energy, rows that nothing marks as water may well be gas."""
    if not rest:
        raise not_water(energy)
    texts = {collector.figures.column.words}
    for tags in {entry.tags for entry in rest}:
        texts.update(text for text in tags.labels if len(text) > 1)  # A "G" could be gas, not gallons.
    if not any(read_label(text).is_water for text in texts):
        question = _(
            "The file holds %s, and does not say that the rest is water. If it is, choose its column."
        )
        collector.decisions.ask_after_all("value_column", question % energy)
