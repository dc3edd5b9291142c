"""How a quantity falls into a charge's tiers. Where the last tier ends below it, there are no slices."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from .numbers import Number
from .words import gettext_noop

Limits = Iterable[Number | None]
# A tier's index, the limits below and above it, and the quantity that pays its price.
Slice = tuple[int, Number, Number | None, Number]


def tier_by_tier(limits: Limits, quantity: Number) -> list[Slice]:
    """A fixed price is the case of one open tier."""
    slices: list[Slice] = []
    above: Number = 0
    # All limits first, so that the questions asked do not come and go with the usage typed.
    for index, limit in enumerate(tuple(limits)):
        if limit is not None and limit <= above:
            continue  # a limit such as a water budget can leave a tier empty
        if limit is None or quantity <= limit:
            slices.append((index, above, limit, quantity - above if above else quantity))
            return slices
        slices.append((index, above, limit, limit - above))
        above = limit
    return []


def all_in_one_tier(limits: Limits, quantity: Number) -> list[Slice]:
    above: Number = 0
    for index, limit in enumerate(limits):
        if limit is None or quantity <= limit:
            return [(index, above, limit, quantity)]
        above = limit
    return []


class Method(NamedTuple):
    """One way of pricing a quantity."""

    words: str
    slices: Callable[[Limits, Number], list[Slice]]
    has_tiers: bool = True
    is_one_tier: bool = False  # the tier that the quantity falls in prices all of it
    is_lump_sum: bool = False  # the price is the whole amount, and is not multiplied by the quantity

    @property
    def is_graduated(self) -> bool:
        return self.has_tiers and not self.is_one_tier


PRICING = {
    "fixed": Method(gettext_noop("One price, times the quantity"), tier_by_tier, has_tiers=False),
    "graduated": Method(gettext_noop("Tiers: only the part inside a tier pays its price"), tier_by_tier),
    "all-units": Method(
        gettext_noop("All units: the tier that the total falls in sets one price for all of it"),
        all_in_one_tier,
        is_one_tier=True,
    ),
    "block": Method(
        gettext_noop("Blocks: one amount, for the block that the total falls in"),
        all_in_one_tier,
        is_one_tier=True,
        is_lump_sum=True,
    ),
}
