"""What a column's cells look like: labels, dates, amounts of water, percentages or counts."""

import re

from tariffs.drafting.spots import value_of
from tariffs.engine.reading import read_inches
from tariffs.formats.tables import error_in, shown

from .cells import figure_in, is_figure, looks_like_formula
from .columns import RateColumn
from .headings import read_start, read_when
from .names import Names
from .wording import with_per


def _are_sizes_or_tiers(cells: list[str]) -> bool:
    is_money = any("$" in cell or (re.search(r"\.\d\d", cell) and not cell.endswith("5")) for cell in cells)
    sizes = [read_inches(cell) for cell in cells if is_figure(cell)]
    return not is_money and all(size and size <= 16 and 8 * size % 1 == 0 for size in sizes)


def _stands_for_a_figure(cell: str) -> bool:
    return is_figure(cell) or bool(error_in(cell)) or looks_like_formula(cell)


def holds_labels(column: RateColumn, names: Names, *, is_first: bool, is_alone: bool) -> bool:
    heading = column.heading
    if names.question_headed(heading.text) or heading.is_names:
        return True
    if names.grid_named(column.cells[:1]) and not heading.names_a_time_or_tier:
        return True
    figures = sum(1 for cell in column.cells if _stands_for_a_figure(cell))
    words = len(column.cells) - figures
    if is_first and not is_alone:
        return words > 0 or (_are_sizes_or_tiers(column.cells) and not heading.names_a_time)
    if heading.names_a_time_or_tier or (heading.is_price and figures):
        return False
    return words > figures


def holds_amounts_of_water(column: RateColumn, names: Names) -> bool:
    """Whole numbers under a heading such as "Gallons"."""
    heading, wording = column.heading, names.wording(column.heading.text)
    if not wording.unit or wording.per or wording.names_a_line or heading.is_known or heading.is_lower_limit:
        return False
    figures = [cell for cell in column.cells if re.fullmatch(r"[\d,]+", cell)]
    return bool(figures) and len(figures) == sum(map(is_figure, column.cells)) >= len(column.cells) - 1


def bears_on_the_prices(column: RateColumn, names: Names) -> bool:
    """Whether a column of words after the prices gives their unit, their period, their tiers or a date."""
    for cell in column.cells:
        wording = names.wording(with_per(cell, column.heading.text))
        if wording.per or wording.unit or wording.period or wording.is_cents or wording.is_percent:
            return True
        if wording.names_a_line or read_start(cell) or re.match(r"\$? ?(per |/)", cell, re.I):
            return True
        is_only_a_change = wording.speaks_of_a_change and len(cell.split()) == 1
        if is_only_a_change or names.names_only_answers(wording):
            return True
    return False


def holds_dates(column: RateColumn) -> bool:
    """A spreadsheet turns the size 5/8 into a date too, so the heading has to say so."""
    if not re.search(
        r"\b(eff|effective|date|starts?|starting|begins?|as of|year|fy)\b", column.heading.text, re.I
    ):
        return False
    return bool(column.cells) and not column.heading.when and all(map(read_when, column.cells))


def is_percentages(column: RateColumn) -> bool:
    return all(figure_in(cell).endswith("%") for cell in column.cells)


def _values(column: RateColumn) -> list[float]:
    values = (value_of(figure_in(shown(cell))) for cell in column.cells)
    return [float(value) for value in values if value is not None]


def repeats_current(column: RateColumn, names: Names) -> bool:
    current = {float(value) for value in map(value_of, names.current.values()) if value is not None}
    values = set(_values(column))
    return bool(values) and 4 * len(values & current) > 3 * len(values)


def counts_accounts(column: RateColumn, following: RateColumn) -> bool:
    """A first year in whole dollars is close to the second year. Counts of accounts are not."""
    if any("." in cell or "$" in cell for cell in column.cells):
        return False
    pairs = list(zip(_values(column), _values(following), strict=False))
    return 2 * sum(not price / 2 <= count <= price * 2 for count, price in pairs) > len(pairs)
