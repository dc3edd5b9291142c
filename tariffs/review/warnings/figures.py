"""Figures in one table that look mistyped: against the last schedule's, and against their neighbours."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise, permutations
from math import log
from statistics import median, median_low
from typing import NamedTuple

from tariffs.engine.numbers import Number, divide, magnitude, percent_change, signed_percent
from tariffs.engine.reading import read_inches
from tariffs.engine.tariff import Charge, RateBook
from tariffs.engine.words import gettext as _
from tariffs.review.schedule_diff import Cell, CellKey

LARGE_CHANGE = 25  # percent
OUT_OF_STEP = 1  # percentage points, beyond what rounding to a cent explains
FAR_APART = 8  # times the next row or tier
WILD = 5  # times last year's figure, or times the next tier's price: a misplaced point
USUAL_PER_KGAL, USUAL_AMOUNT = 6, 30  # dollars; they only settle which of two figures to blame
MOST_TICKS = 4  # for one kind of slip in one table; more share a tick
Cells = dict[CellKey, Cell]
_Link = tuple[CellKey, CellKey, bool]


class Doubt(NamedTuple):
    text: str
    cells: Collection[Cell] = ()
    is_slip: bool = True  # or else a change that is likely to be meant
    kind: str = ""  # the same from year to year, where the text names figures that rise

    def repeats(self, earlier: "Doubt") -> bool:
        names = {cell.name for cell in earlier.cells}
        is_alike = (self.kind or self.text) == (earlier.kind or earlier.text)
        return is_alike and all(cell.name in names for cell in self.cells)


class Pair(NamedTuple):
    old: Cell
    new: Cell
    was: Number
    now: Number

    @property
    def change(self) -> Number | None:
        return percent_change(self.was, self.now)

    @property
    def is_wild(self) -> bool:
        low, high = sorted((magnitude(self.was), magnitude(self.now)))
        return self.was * self.now < 0 or 0 < WILD * low <= high

    def is_far_from(self, usual: Number) -> bool:
        rounding = divide(1, magnitude(self.was)) if self.was else 0
        return magnitude((self.change or 0) - usual) > OUT_OF_STEP + rounding

    def __str__(self) -> str:
        values = {"cell": self.new.name, "was": self.old.text, "now": self.new.text}
        change = "" if self.change is None else f" ({signed_percent(self.change)})"
        return _("%(cell)s goes from %(was)s to %(now)s") % values + change


def pairs(old: Cells, new: Cells) -> list[Pair]:
    return [
        Pair(old[key], cell, was, now)
        for key, cell in new.items()
        if key in old and (was := old[key].value) is not None and (now := cell.value) is not None
    ]


def usual_change(found: list[Pair]) -> Number | None:
    """The middle change in price, if there are enough prices to have one."""
    changes = [pair.change or 0 for pair in found if pair.new.is_price and pair.was]
    return median_low(changes) if len(changes) > 2 else None


def has_pace(found: list[Pair]) -> bool:
    """Whether most prices change in step, so that one that does not stands out."""
    usual, prices = usual_change(found), [pair for pair in found if pair.new.is_price and pair.was]
    return usual is not None and 2 * sum(pair.is_far_from(usual) for pair in prices) < len(prices)


def _all(items: Collection[object]) -> str:
    """Every one is named, since a single tick accepts them all."""
    return "; ".join(dict.fromkeys(map(str, items)))


def _decimals(cell: Cell) -> int:
    return len(cell.text.partition(".")[2].rstrip("0"))


def is_reshaped(old: Cells, new: Cells) -> bool:
    """Whether a row has other tiers than it had, so that its prices no longer answer to last year's."""
    rows = {key[0] for key in old} & {key[0] for key in new}
    return any(key[0] in rows and key[1] and key[2] for key in old.keys() ^ new.keys())


def price_doubts(old: Cells, new: Cells, expected: Number | None, *, is_firm: bool = True) -> Iterator[Doubt]:
    """`expected` is the change that the rest of the schedule leads one to expect of this table.

    It is firm if straying from it is more likely a slip than a decision.
    """
    found = pairs(old, new)
    prices = [pair for pair in found if pair.new.is_price]
    own = usual_change(found) if has_pace(found) else None
    usual = expected if own is None else own
    if own is not None:
        if expected is None:
            if magnitude(own) > LARGE_CHANGE:
                yield Doubt(
                    _("Most prices in this table change by about %s.") % signed_percent(own), (), False
                )
        elif 2 * sum(pair.is_far_from(expected) for pair in prices) > len(prices):
            text = _("Most prices in this table change by about %s.") % signed_percent(own)
            yield Doubt(text + " " + _("%s was expected.") % signed_percent(expected), (), False)
    # Without a pace of its own, a table of several prices has been worked out afresh.
    is_afresh = own is None and usual_change(found) is not None
    usual = usual_change(found) if usual is None else usual
    odd = [
        pair
        for pair in dict.fromkeys(prices)
        if (pair.now and not pair.was)
        or (usual is None and magnitude(pair.change or 0) > LARGE_CHANGE)
        or (usual is not None and pair.was and pair.is_far_from(usual))
    ]
    has_rest = own is not None or (is_firm and not is_afresh and usual is not None)
    is_lone = has_rest and not is_reshaped(old, new)
    slips = [pair for pair in odd if is_lone or pair.is_wild]
    rest = _(", while the rest change by about %s.") % signed_percent(usual) if has_rest else "."
    for some in [[pair] for pair in slips] if len(slips) <= MOST_TICKS else [slips]:
        yield Doubt(_all(some) + rest, [pair.new for pair in some])
    if odd != slips:
        # Where there is no rule to depart from, no price is the odd one.
        moved = [pair for pair in prices if pair.was != pair.now or pair in odd]
        others = [pair for pair in moved if pair not in slips]
        yield Doubt(_all(others) + ".", (), False)
    if finer := [
        pair.new
        for pair in prices
        if pair not in odd and _decimals(pair.new) > max(2, len(pair.old.text.partition(".")[2]))
    ]:
        message = _("These have more decimals than before, perhaps hidden in a spreadsheet: %s.")
        yield Doubt(message % _all([f"{cell.name} ({cell.text})" for cell in finer]), finer)


def shape_doubts(old: Cells, new: Cells, said: Collection[Cell] = ()) -> Iterator[Doubt]:
    """Limits, formulas and rows seldom change at all. `said` are cells that another finding covers."""
    limits = [pair for pair in pairs(old, new) if not pair.new.is_price and pair.was != pair.now]
    if limits := [pair for pair in limits if pair.new not in said]:
        yield Doubt(_all(limits) + ".", (), any(pair.is_wild for pair in limits))
    if formulas := [
        f"{cell.name}: {old[key].text} → {cell.text}"
        for key, cell in new.items()
        if key in old and None in (cell.value, old[key].value) and cell.text != old[key].text
    ]:
        yield Doubt(_("A formula has changed. %s.") % _all(formulas), (), False)
    added = [f"{cell.name} ({cell.text})" for key, cell in new.items() if key not in old and cell not in said]
    if old and added:
        yield Doubt(_("These are new in the table: %s.") % _all(added), (), False)
    if gone := [cell.name for key, cell in old.items() if key not in new and cell.is_price]:
        yield Doubt(_("These are no longer in the table: %s.") % _all(gone), (), False)


def against_last(old: Cells, new: Cells, expected: Number | None) -> Iterator[str]:
    return (doubt.text for doubt in (*price_doubts(old, new, expected), *shape_doubts(old, new)))


def _next_rows(
    charge: Charge, book: RateBook, account: dict[str, str]
) -> Iterator[tuple[dict[str, str], bool]]:
    """For each of the table's questions, the row with the next choice, and whether that is a larger size."""
    for key, value in account.items():
        values = list(book.question[key].labels)
        inches = read_inches(value) if book.question[key].kind == "size" else None
        if inches:
            sizes = sorted((size, each) for each in values if (size := read_inches(each)) and size > inches)
            later = [each for _size, each in sizes]
        else:
            later = values[values.index(value) + 1 :]
        rows = (account | {key: each} for each in later)
        if row := next((row for row in rows if tuple(row.values()) in charge.table), None):
            yield row, bool(inches)


def _neighbours(charge: Charge, book: RateBook) -> Iterator[_Link]:
    """Pairs of price cells, and whether the second should be at least the first."""
    for values, tiers in charge.table.items():
        account = dict(zip(charge.by, values, strict=True))
        here, numbers = frozenset(account.items()), range(1, len(tiers) + 1)
        for lower, upper in pairwise(numbers):
            yield (here, lower, True), (here, upper, True), charge.pricing.is_lump_sum
        for row, is_larger in _next_rows(charge, book, account):
            for number in numbers:
                yield (here, number, True), (frozenset(row.items()), number, True), is_larger


def _size(cell: Cell | None) -> Number:
    return magnitude(cell.value or 0) if cell else 0


def _is_odd(link: _Link, low: Number, high: Number) -> bool:
    first, second, should_rise = link
    most_fall = 1 if should_rise else WILD if first[0] == second[0] else FAR_APART
    return bool(low and high) and (low > most_fall * high or high > FAR_APART * low)


def _has_lost_its_point(cell: Cell, links: list[_Link], table: Cells) -> bool:
    """Whether moving the decimal point would bring it into line with all its neighbours."""

    def size(key: CellKey, shift: Number) -> Number:
        return _size(table[key]) * (shift if table[key] == cell else 1)

    return any(
        not any(_is_odd(link, size(link[0], shift), size(link[1], shift)) for link in links)
        for power in (10, 100, 1000)
        for shift in (power, divide(1, power))
    )


def _usual_price(charge: Charge) -> Number:
    measure = None if charge.pricing.is_lump_sum else charge.measure
    return USUAL_PER_KGAL * measure.size("kgal") if measure else USUAL_AMOUNT


def neighbour_doubts(
    charge: Charge, book: RateBook, old: Cells, new: Cells, said: Collection[Cell] = ()
) -> Iterator[Doubt]:
    """Where two figures disagree, one is blamed: the one that disagrees with more, or strays further."""
    links: dict[Cell, list[_Link]] = defaultdict(list)
    rivals: dict[Cell, list[Cell]] = defaultdict(list)
    for link in _neighbours(charge, book):
        was, now = ([_size(table.get(key)) for key in link[:2]] for table in (old, new))
        # What the last schedule also had was accepted then.
        if all(now) and not _is_odd(link, *was):
            for one, other in permutations((new[link[0]], new[link[1]])):
                links[one].append(link)
                if _is_odd(link, *now) and other not in rivals[one]:
                    rivals[one].append(other)

    def guilt(cell: Cell) -> tuple[bool, int, bool, float]:
        pair = {cell, rivals[cell][0]}
        around = {new[key] for each in pair for link in links[each] for key in link[:2]} - pair
        middle = median(map(log, map(_size, around))) if around else log(_usual_price(charge))
        is_mendable = _has_lost_its_point(cell, links[cell], new)
        return cell in said, len(rivals[cell]), is_mendable, abs(log(_size(cell)) - middle)

    found: dict[Cell, str] = {}
    for cell in sorted(rivals, key=guilt, reverse=True):
        if others := [rival for rival in rivals[cell] if rival not in found]:
            found[cell] = _("%(odd)s is out of line with %(others)s") % {
                "odd": f"{cell.text} ({cell.name})",
                "others": _all([f"{each.text} ({each.name})" for each in others]),
            }
    blamed = [cell for cell in dict.fromkeys(new.values()) if cell in found]
    for some in [[cell] for cell in blamed] if len(blamed) <= MOST_TICKS else [blamed]:
        yield Doubt(". ".join(found[cell] for cell in some) + ".", some)


def against_neighbours(charge: Charge, book: RateBook, old: Cells, new: Cells) -> Iterator[str]:
    return (doubt.text for doubt in neighbour_doubts(charge, book, old, new))
