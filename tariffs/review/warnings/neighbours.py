"""Each price in a table against its neighbours: the next tier's, and the next row's."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from math import log
from statistics import median
from typing import NamedTuple

from tariffs.engine.numbers import Number, divide, magnitude
from tariffs.engine.questions import Question
from tariffs.engine.reading import read_inches
from tariffs.engine.tariff import Charge, RateBook
from tariffs.engine.words import gettext as _
from tariffs.review.findings import Finding
from tariffs.review.schedule_diff import CellKey, RateCell

from .figures import MISPLACED_POINT, MOST_SEPARATE, Cells, each_named, table_warning

FAR_APART = 8  # times the next row or tier
USUAL_PER_KGAL, USUAL_AMOUNT = 6, 30  # dollars; they only settle which of two figures to blame
POINT_SHIFTS = (10, 100, 1000, divide(1, 10), divide(1, 100), divide(1, 1000))


class Neighbours(NamedTuple):
    first: CellKey
    second: CellKey
    most_fall: int  # the first price may be this many times the second; 1 where prices never fall

    def disagree(self, first_price: Number, second_price: Number) -> bool:
        if not first_price or not second_price:
            return False
        return first_price > self.most_fall * second_price or second_price > FAR_APART * first_price


def _later_choices(question: Question) -> dict[str, tuple[list[str], int]]:
    """For each choice: those after it, the nearest first, and how far the price may fall to them."""
    values = list(question.labels)
    found = {value: (values[place + 1 :], FAR_APART) for place, value in enumerate(values)}
    if question.kind == "size":
        # A larger meter never costs less, in whatever order the sizes are listed.
        sizes = []
        for value in values:
            if inches := read_inches(value):
                sizes.append((inches, value))
        sizes.sort()
        for inches, value in sizes:
            found[value] = ([larger for size, larger in sizes if size > inches], 1)
    return found


def _all_neighbours(charge: Charge, book: RateBook) -> Iterator[Neighbours]:
    later = {key: _later_choices(book.question[key]) for key in charge.by}
    # A larger block never costs less. A higher tier's price may be lower.
    most_fall_to_next_tier = 1 if charge.pricing.is_lump_sum else MISPLACED_POINT
    for values, tiers in charge.table.items():
        account = dict(zip(charge.by, values, strict=True))
        here = frozenset(account.items())
        for tier in range(1, len(tiers)):
            yield Neighbours((here, tier, True), (here, tier + 1, True), most_fall_to_next_tier)
        for key, value in account.items():
            choices, most_fall = later[key][value]
            for choice in choices:
                other = account | {key: choice}
                if tuple(other.values()) in charge.table:
                    there = frozenset(other.items())
                    for tier in range(1, len(tiers) + 1):
                        yield Neighbours((here, tier, True), (there, tier, True), most_fall)
                    break


def _size(cell: RateCell | None) -> Number:
    """0 for a cell that is missing, or holds a formula."""
    return magnitude(cell.value or 0) if cell else 0


def _usual_price(charge: Charge) -> Number:
    if charge.measure and not charge.pricing.is_lump_sum:
        return USUAL_PER_KGAL * charge.measure.size("kgal")
    return USUAL_AMOUNT


class _Disagreements:
    """Which of a table's prices disagree with which. What the last table also had was accepted then."""

    def __init__(self, charge: Charge, book: RateBook, old: Cells, new: Cells) -> None:
        self.charge, self.table = charge, new
        self.neighbours: dict[RateCell, list[Neighbours]] = defaultdict(list)
        self.opponents: dict[RateCell, list[RateCell]] = defaultdict(list)
        for pair in _all_neighbours(charge, book):
            first_price, second_price = _size(new.get(pair.first)), _size(new.get(pair.second))
            if not first_price or not second_price:
                continue
            if pair.disagree(_size(old.get(pair.first)), _size(old.get(pair.second))):
                continue
            first, second = new[pair.first], new[pair.second]
            self.neighbours[first].append(pair)
            self.neighbours[second].append(pair)
            if pair.disagree(first_price, second_price) and second not in self.opponents[first]:
                self.opponents[first].append(second)
                self.opponents[second].append(first)

    def fits_if_multiplied(self, cell: RateCell, factor: Number) -> bool:
        for pair in self.neighbours[cell]:
            first, second = self.table[pair.first], self.table[pair.second]
            first_price = _size(first) * factor if first == cell else _size(first)
            second_price = _size(second) * factor if second == cell else _size(second)
            if pair.disagree(first_price, second_price):
                return False
        return True

    def has_misplaced_point(self, cell: RateCell) -> bool:
        return any(self.fits_if_multiplied(cell, shift) for shift in POINT_SHIFTS)

    def distance_from_the_rest(self, cell: RateCell) -> float:
        """From the prices around it and its opponent, or from a usual price if there are none."""
        disputed = {cell, self.opponents[cell][0]}
        around = set()
        for each in disputed:
            for pair in self.neighbours[each]:
                around |= {self.table[pair.first], self.table[pair.second]}
        around -= disputed
        middle = median(log(_size(each)) for each in around) if around else log(_usual_price(self.charge))
        return abs(log(_size(cell)) - middle)


def neighbour_warnings(
    charge: Charge, book: RateBook, old: Cells, new: Cells, named: Collection[str] = ()
) -> Iterator[Finding]:
    """Where two prices disagree, only one is blamed. `named` are the cells that have a warning already."""
    found = _Disagreements(charge, book, old, new)

    def reasons_to_blame(cell: RateCell) -> tuple[bool, int, bool, float]:
        """The weightiest first."""
        return (
            cell.name in named,
            len(found.opponents[cell]),
            found.has_misplaced_point(cell),
            found.distance_from_the_rest(cell),
        )

    sentences: dict[RateCell, str] = {}
    for cell in sorted(found.opponents, key=reasons_to_blame, reverse=True):
        not_blamed = [other for other in found.opponents[cell] if other not in sentences]
        if not_blamed:
            sentences[cell] = _("%(odd)s is out of line with %(others)s.") % {
                "odd": f"{cell.text} ({cell.name})",
                "others": each_named(f"{other.text} ({other.name})" for other in not_blamed),
            }

    blamed = [cell for cell in dict.fromkeys(new.values()) if cell in sentences]
    if len(blamed) > MOST_SEPARATE:
        yield table_warning("price-out-of-line", " ".join(sentences[cell] for cell in blamed), blamed)
    else:
        for cell in blamed:
            yield table_warning("price-out-of-line", sentences[cell], [cell])
