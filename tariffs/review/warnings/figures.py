"""One table's figures against the same table's in the last schedule."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from statistics import median_low
from typing import NamedTuple

from tariffs.engine.numbers import Number, divide, magnitude, percent_change, signed_percent
from tariffs.engine.words import gettext as _
from tariffs.review.findings import Finding
from tariffs.review.schedule_diff import CellKey, RateCell

# Percent. Bills, fees, services and postings go by this too. A single price usually meets OUT_OF_STEP first.
LARGE_CHANGE = 25
OUT_OF_STEP = 1  # percentage points, beyond what rounding to a cent explains
MISPLACED_POINT = 5  # times last year's figure, or times the next tier's price
FEWEST_PRICES = 3  # that can be said to have a usual change
MOST_SEPARATE = 4  # warnings of one kind about one table; more are made into one
Cells = dict[CellKey, RateCell]


def table_warning(code: str, message: str, cells: Iterable[RateCell] = ()) -> Finding:
    """Whoever knows which charge the table belongs to fills in its place."""
    return Finding("", message, code=code, figures=frozenset(cell.name for cell in cells))


def each_named(items: Iterable[object]) -> str:
    """Lists every item, however many, since staff accept them together."""
    return "; ".join(dict.fromkeys(map(str, items)))


class Pair(NamedTuple):
    """One cell, last year and this year."""

    old: RateCell
    new: RateCell
    was: Number
    now: Number

    @property
    def change(self) -> Number | None:
        return percent_change(self.was, self.now)

    @property
    def has_wrong_sign_or_point(self) -> bool:
        if self.was * self.now < 0:
            return True
        low, high = sorted((magnitude(self.was), magnitude(self.now)))
        return low > 0 and high >= MISPLACED_POINT * low

    def is_far_from(self, usual: Number) -> bool:
        # One cent, as a percentage of the price.
        rounding = divide(1, magnitude(self.was)) if self.was else 0
        return magnitude((self.change or 0) - usual) > OUT_OF_STEP + rounding

    def __str__(self) -> str:
        values = {"cell": self.new.name, "was": self.old.text, "now": self.new.text}
        change = "" if self.change is None else f" ({signed_percent(self.change)})"
        return _("%(cell)s goes from %(was)s to %(now)s") % values + change


def pairs(old: Cells, new: Cells) -> list[Pair]:
    """The cells that hold a plain figure in both tables."""
    found = []
    for key, cell in new.items():
        if key in old:
            was, now = old[key].value, cell.value
            if was is not None and now is not None:
                found.append(Pair(old[key], cell, was, now))
    return found


def _priced_before(found: Sequence[Pair]) -> list[Pair]:
    return [pair for pair in found if pair.new.is_price and pair.was]


def usual_change(found: list[Pair]) -> Number | None:
    """The middle change in price, if there are enough prices to have one."""
    prices = _priced_before(found)
    if len(prices) < FEWEST_PRICES:
        return None
    return median_low(pair.change or 0 for pair in prices)


def change_together(found: Sequence[Pair], percent: Number) -> bool:
    """Whether more than half of the prices change by about this much."""
    prices = _priced_before(found)
    near = [pair for pair in prices if not pair.is_far_from(percent)]
    return 2 * len(near) > len(prices)


def has_other_tiers(old: Cells, new: Cells) -> bool:
    """Whether a row has more or fewer tiers than it had, so that its prices cannot be compared."""
    old_accounts = {account for account, _tier, _is_price in old}
    new_accounts = {account for account, _tier, _is_price in new}
    for account, tier, is_price in old.keys() ^ new.keys():
        is_minimum = tier == 0
        if is_price and not is_minimum and account in old_accounts and account in new_accounts:
            return True
    return False


def _whole_table_warning(prices: list[Pair], usual: Number, expected: Number | None) -> str:
    """For a table whose prices change together, by `usual`."""
    said = _("Most prices in this table change by about %s.") % signed_percent(usual)
    if expected is None:
        return said if magnitude(usual) > LARGE_CHANGE else ""
    unexpected = [pair for pair in prices if pair.is_far_from(expected)]
    if 2 * len(unexpected) > len(prices):
        return said + " " + _("%s was expected.") % signed_percent(expected)
    return ""


def _stands_out(pair: Pair, usual: Number | None) -> bool:
    if not pair.was:
        return bool(pair.now)
    if usual is None:
        return magnitude(pair.change or 0) > LARGE_CHANGE
    return pair.is_far_from(usual)


def _out_of_step(mistyped: list[Pair], rest: Number | None) -> Iterator[Finding]:
    """`rest` is the change in the other prices, if they agree on one."""
    ending = "." if rest is None else _(", while the rest change by about %s.") % signed_percent(rest)
    if len(mistyped) > MOST_SEPARATE:
        yield table_warning(
            "price-out-of-step", each_named(mistyped) + ending, [each.new for each in mistyped]
        )
    else:
        for pair in mistyped:
            yield table_warning("price-out-of-step", f"{pair}{ending}", [pair.new])


def _extra_decimals(prices: list[Pair]) -> Iterator[Finding]:
    cells = []
    for pair in prices:
        had = len(pair.old.text.partition(".")[2])
        has = len(pair.new.text.partition(".")[2].rstrip("0"))
        if has > max(2, had):
            cells.append(pair.new)
    if cells:
        message = _("These have more decimals than before, perhaps hidden in a spreadsheet: %s.")
        names = each_named(f"{cell.name} ({cell.text})" for cell in cells)
        yield table_warning("extra-decimals", message % names, cells)


def price_warnings(
    old: Cells, new: Cells, expected: Number | None, *, others_agree: bool = True
) -> Iterator[Finding]:
    """`expected` is the change that the rest of the schedule leads one to expect of this table.

    `others_agree` says that the service's other prices do change by that much, so that a price which does not
    is more likely a mistake than a decision.
    """
    prices = [pair for pair in pairs(old, new) if pair.new.is_price]

    # What each price is held against, and whether the other prices really do change by that much.
    middle = usual_change(prices)
    if middle is None:
        # Too few prices to compare with each other.
        usual = expected
        rest_agree = others_agree and expected is not None
    elif change_together(prices, middle):
        usual = middle
        rest_agree = True
        if message := _whole_table_warning(prices, middle, expected):
            yield table_warning("table-differs", message, _price_cells(new))
    else:
        # Each price changes in its own way, as after a rate study.
        usual = middle if expected is None else expected
        rest_agree = False

    mistyped = []
    unexplained = []  # these stand out, but there is no rule for them to depart from
    ordinary = []
    prices = list(dict.fromkeys(prices))  # the accounts that share a row share its prices
    has_a_rule = rest_agree and not has_other_tiers(old, new)
    for pair in prices:
        if not _stands_out(pair, usual):
            ordinary.append(pair)
        elif has_a_rule or pair.has_wrong_sign_or_point:
            mistyped.append(pair)
        else:
            unexplained.append(pair)

    yield from _out_of_step(mistyped, usual if rest_agree else None)
    if unexplained:
        message = _all_that_changed(prices, unexplained, mistyped)
        yield table_warning("prices-changed", message, _price_cells(new))
    yield from _extra_decimals(ordinary)


def _price_cells(table: Cells) -> list[RateCell]:
    return [cell for cell in table.values() if cell.is_price]


def _all_that_changed(prices: list[Pair], unexplained: list[Pair], mistyped: list[Pair]) -> str:
    """When no one price is to blame, every change is listed, apart from those with a warning of their own."""
    changed = {pair for pair in prices if pair.was != pair.now}
    to_list = changed.union(unexplained).difference(mistyped)
    return each_named(pair for pair in prices if pair in to_list) + "."


def _changed_limits(old: Cells, new: Cells, named: Collection[str]) -> Iterator[Finding]:
    limits = []
    for pair in pairs(old, new):
        if not pair.new.is_price and pair.was != pair.now and pair.new.name not in named:
            limits.append(pair)
    if any(pair.has_wrong_sign_or_point for pair in limits):
        yield table_warning("limit-jumps", each_named(limits) + ".")
    elif limits:
        yield table_warning("limits-changed", each_named(limits) + ".")


def _changed_formulas(old: Cells, new: Cells, words: Mapping[RateCell, str]) -> Iterator[Finding]:
    changes = []
    for key, now in new.items():
        was = old.get(key)
        if was is None or was.text == now.text:
            continue
        if was.value is None or now.value is None:
            changes.append(f"{now.name}: {words.get(was, was.text)} → {words.get(now, now.text)}")
    if changes:
        yield table_warning("formula-changed", _("A formula has changed. %s.") % each_named(changes))


def shape_warnings(
    old: Cells, new: Cells, named: Collection[str] = (), in_words: Mapping[RateCell, str] | None = None
) -> Iterator[Finding]:
    """Limits, formulas and rows seldom change at all.

    `named` are the cells that have a warning already. `in_words` has words for the cells that hold formulas.
    """
    words = in_words or {}
    yield from _changed_limits(old, new, named)
    yield from _changed_formulas(old, new, words)

    added = []
    for key, cell in new.items():
        if key not in old and cell.name not in named:
            added.append(f"{cell.name} ({words.get(cell, cell.text)})")
    if old and added:
        yield table_warning("prices-added", _("These are new in the table: %s.") % each_named(added))

    gone = [cell.name for key, cell in old.items() if key not in new and cell.is_price]
    if gone:
        yield table_warning("prices-removed", _("These are no longer in the table: %s.") % each_named(gone))
