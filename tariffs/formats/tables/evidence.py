"""How columns of figures bear on one another, judged on their first rows."""

from collections.abc import Iterable
from itertools import pairwise
from statistics import median

Numbers = list[float | None]  # a column's cells; None for one that is no figure


def mostly(flags: Iterable[object]) -> bool:
    found = list(map(bool, flags))
    return 2 * sum(found) >= len(found) > 0


def nearly_all(flags: Iterable[object]) -> bool:
    """Leaves room for a misreading or a new meter."""
    found = list(map(bool, flags))
    return 4 * sum(found) >= 3 * len(found) > 0


def agree(one: float, other: float) -> bool:
    """Allows for a figure that was rounded, or converted from another unit."""
    return abs(one - other) <= abs(other) / 100


def less(later: Numbers, earlier: Numbers) -> Numbers:
    return [None if a is None or b is None else a - b for a, b in zip(later, earlier, strict=False)]


def factor(used: Numbers, steps: Numbers) -> float | None:
    """What `steps` are multiplied by to give `used`, if nearly all rows agree on it."""
    pairs = [(each, step) for each, step in zip(used, steps, strict=False) if each and step is not None]
    ratios = {step: each / step for each, step in pairs if step > 0}
    if not ratios:
        return None
    usual = median(ratios.values())
    # Among two rows, any other factor than 1 can be chance.
    is_telling = len(ratios) > 2 or usual == 1
    return usual if is_telling and nearly_all(agree(each, usual * step) for each, step in pairs) else None


def steps_of(readings: Numbers) -> list[Numbers]:
    """A register's steps, in each way that they can line up with the rows. None unless it goes one way."""
    moves = [after > before for before, after in pairwise(filter(None, readings)) if after != before]
    if nearly_all(moves):
        steps = less(readings[1:], readings)
    elif nearly_all(not move for move in moves):  # the newest row is first
        steps = less(readings, readings[1:])
    else:
        return []
    return [steps, [None, *steps]]


def follows_on(earlier: Numbers, later: Numbers) -> bool:
    """Whether each row's `earlier` reading is the `later` one of the row beside it. Zeros prove nothing."""
    earlier = [each or None for each in earlier]
    gaps = less(earlier[1:], later), less(earlier, later[1:])
    return any(each.count(0) > 1 and mostly(gap == 0 for gap in each) for each in gaps)
