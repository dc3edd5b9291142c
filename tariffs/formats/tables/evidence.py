"""How columns of figures bear on one another, judged on their first rows."""

from collections.abc import Iterable
from itertools import pairwise
from statistics import median

Numbers = list[float | None]  # a column's cells; None for one that is no figure


def mostly(flags: Iterable[object]) -> bool:
    """Whether at least half are true. False if there are none."""
    return _share_that_is_true(flags) >= 0.5


def nearly_all(flags: Iterable[object]) -> bool:
    """Whether three quarters are true, which leaves room for a misreading or a new meter."""
    return _share_that_is_true(flags) >= 0.75


def _share_that_is_true(flags: Iterable[object]) -> float:
    found = [bool(flag) for flag in flags]
    if not found:
        return 0
    return found.count(True) / len(found)


def agree(one: float, other: float) -> bool:
    """Allows for a figure that was rounded, or converted from another unit."""
    return abs(one - other) <= abs(other) / 100


def less(later: Numbers, earlier: Numbers) -> Numbers:
    """One column minus another, row by row."""
    differences: Numbers = []
    for after, before in zip(later, earlier, strict=False):
        if after is None or before is None:
            differences.append(None)
        else:
            differences.append(after - before)
    return differences


def factor(used: Numbers, steps: Numbers) -> float | None:
    """What `steps` are multiplied by to give `used`, if nearly all rows agree on it."""
    pairs = [(amount, step) for amount, step in zip(used, steps, strict=False) if amount and step is not None]
    ratio_by_step = {step: amount / step for amount, step in pairs if step > 0}
    if not ratio_by_step:
        return None
    usual = median(ratio_by_step.values())
    if len(ratio_by_step) <= 2 and usual != 1:
        return None  # among two rows, any other factor than 1 can be chance
    if nearly_all(agree(amount, usual * step) for amount, step in pairs):
        return usual
    return None


def steps_of(readings: Numbers) -> list[Numbers]:
    """How far a meter moved from row to row. Empty unless the readings nearly all go one way.

    The steps are given twice, since a step's usage can stand in the earlier row or in the later one.
    """
    known = [reading for reading in readings if reading]
    rises = [after > before for before, after in pairwise(known) if after != before]
    if nearly_all(rises):
        steps = less(readings[1:], readings)
    elif nearly_all(not rise for rise in rises):  # the newest row is first
        steps = less(readings, readings[1:])
    else:
        return []
    return [steps, [None, *steps]]


def follows_on(earlier: Numbers, later: Numbers) -> bool:
    """Whether each row's `earlier` reading is the `later` one of the row beside it. Zeros prove nothing."""
    earlier = [reading or None for reading in earlier]
    gaps_if_oldest_first = less(earlier[1:], later)
    gaps_if_newest_first = less(earlier, later[1:])
    for gaps in (gaps_if_oldest_first, gaps_if_newest_first):
        if gaps.count(0) > 1 and mostly(gap == 0 for gap in gaps):
            return True
    return False
