"""How many bills change by how much, in round bins, without keeping the changes."""

from bisect import bisect_right
from collections import Counter
from itertools import accumulate

from django.utils.translation import gettext as _

from tariffs.engine.numbers import signed_dollars

MOST_BINS = 10  # and one for each tail
_SIGNIFICANT = 3
# No bin is narrower than this part of the largest change, so that its edges have three digits too.
_FINEST = 30


def _bin(cents: int, width: int) -> int:
    """Bin 0 holds only the unchanged. Bin 1 runs from a cent to `width`, and bin -1 mirrors it."""
    if cents < 0:
        return cents // width
    return (cents + width - 1) // width


def coarse(cents: int) -> int:
    """Rounded outward to three digits. That keeps the changes few, and moves none to another bin."""
    step: int = 10 ** max(0, len(str(abs(cents))) - _SIGNIFICANT)
    return _bin(cents, step) * step


def _edges(index: int, width: int) -> tuple[int, int]:
    far = index * width
    if index > 0:
        return far - width + 1, far
    if index < 0:
        return far, far + width - 1
    return 0, 0


def _label(index: int, width: int) -> str:
    low, high = map(signed_dollars, _edges(index, width))
    if not index:
        return _("No change")
    return low if low == high else _("%(low)s to %(high)s") % {"low": low, "high": high}


def _middle_range(changes: Counter[int]) -> tuple[int, int]:
    """The lowest and the highest change, without the hundredth of the bills at each end."""
    ordered = sorted(changes)
    bills_so_far = list(accumulate(changes[cents] for cents in ordered))
    bills = changes.total()
    tail = bills // 100
    return ordered[bisect_right(bills_so_far, tail)], ordered[bisect_right(bills_so_far, bills - 1 - tail)]


def _width(low: int, high: int) -> int:
    """The narrowest round width, in cents, that covers the range in few enough bins."""
    scale = 1
    while True:
        for tenths in (10, 20, 25, 50):
            width = tenths * scale // 10
            if _bin(high, width) - _bin(low, width) < MOST_BINS and width * _FINEST >= max(-low, high):
                return width
        scale *= 10


def histogram(changes: Counter[int]) -> list[tuple[str, int]]:
    """Bins span the middle 98%, so that one factory does not put every home in the same bin."""
    if not changes:
        return []
    low, high = _middle_range(changes)
    width = _width(low, high)
    first, last = _bin(low, width), _bin(high, width)

    counts: Counter[int] = Counter()
    below = above = 0
    for cents, bills in changes.items():
        index = _bin(cents, width)
        if index < first:
            below += bills
        elif index > last:
            above += bills
        else:
            counts[index] += bills

    bins = [(_label(index, width), counts[index]) for index in range(first, last + 1)]
    if below:
        _low, edge = _edges(first - 1, width)
        bins.insert(0, (_("%s or lower") % signed_dollars(edge), below))
    if above:
        edge, _high = _edges(last + 1, width)
        bins.append((_("%s or higher") % signed_dollars(edge), above))
    return bins
