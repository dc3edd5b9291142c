"""How many bills change by how much, in round bins, without keeping the changes."""

from bisect import bisect_right
from collections import Counter
from itertools import accumulate, count

from django.utils.translation import gettext as _

from tariffs.engine.numbers import signed_dollars

MOST_BINS = 10  # and one for each tail
_SIGNIFICANT = 3
# No bin is narrower than this part of the largest change, so that its edges have three digits too.
_FINEST = 30


def _bin(cents: int, width: int) -> int:
    """Bin 0 holds only the unchanged. Bin 1 runs from a cent to `width`, and bin -1 mirrors it."""
    return cents // width if cents < 0 else -(-cents // width)


def coarse(cents: int) -> int:
    """Rounded outward to three digits. That keeps the changes few, and moves none to another bin."""
    step: int = 10 ** max(0, len(str(abs(cents))) - _SIGNIFICANT)
    return _bin(cents, step) * step


def _edges(index: int, width: int) -> tuple[int, int]:
    far = index * width
    if index > 0:
        return far - width + 1, far
    return (far, far + width - 1) if index else (0, 0)


def _label(index: int, width: int) -> str:
    low, high = map(signed_dollars, _edges(index, width))
    if not index:
        return _("No change")
    return low if low == high else _("%(low)s to %(high)s") % {"low": low, "high": high}


def histogram(changes: Counter[int]) -> list[tuple[str, int]]:
    """Bins span the middle 98%, so that one factory does not put every home in the same bin."""
    if not changes:
        return []
    ordered = sorted(changes)
    running = list(accumulate(changes[cents] for cents in ordered))
    tail = running[-1] // 100
    low, high = (ordered[bisect_right(running, rank)] for rank in (tail, running[-1] - 1 - tail))
    widths = (step * 10**power // 10 for power in count() for step in (10, 20, 25, 50))
    width = next(
        width
        for width in widths
        if _bin(high, width) - _bin(low, width) < MOST_BINS and width * _FINEST >= max(-low, high)
    )
    first, last = _bin(low, width), _bin(high, width)
    counts: Counter[int] = Counter()
    for cents, bills in changes.items():
        counts[min(max(_bin(cents, width), first - 1), last + 1)] += bills
    bins = [(_label(index, width), counts[index]) for index in range(first, last + 1)]
    if below := counts[first - 1]:
        bins.insert(0, (_("%s or lower") % signed_dollars(_edges(first - 1, width)[1]), below))
    if above := counts[last + 1]:
        bins.append((_("%s or higher") % signed_dollars(_edges(last + 1, width)[0]), above))
    return bins
