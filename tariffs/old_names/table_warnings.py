"""The first release gave a table's warnings as plain sentences."""

from collections.abc import Iterator

from tariffs.engine.numbers import Number
from tariffs.engine.tariff import Charge, RateBook
from tariffs.review.warnings.figures import Cells, price_warnings, shape_warnings
from tariffs.review.warnings.neighbours import neighbour_warnings


def against_last(old: Cells, new: Cells, expected: Number | None) -> Iterator[str]:
    for warning in (*price_warnings(old, new, expected), *shape_warnings(old, new)):
        yield warning.message


def against_neighbours(charge: Charge, book: RateBook, old: Cells, new: Cells) -> Iterator[str]:
    for warning in neighbour_warnings(charge, book, old, new):
        yield warning.message
