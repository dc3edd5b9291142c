"""Counts the tiers that a table names only by their ranges, and works out where each one ends."""

from collections.abc import Sequence

from tariffs.engine.numbers import Number

from .lines import RateRow
from .wording import Band


def _end_of(low: Number) -> Number:
    """A tier "from 8,001" follows one that ends at 8,000."""
    return low - 1 if low % 10 == 1 else low


def _is_first(line: RateRow, band: Band, above: RateRow | None) -> bool:
    if line.tier == 1:
        return True
    end_above = above.limit if above else None
    if band.low is not None:
        return band.low <= 1 and band.low != end_above
    # "Up to 16,000" is a later tier only under one that ends sooner.
    if band.high is None or line.tier:
        return False
    return end_above is None or band.high <= end_above


def _follows(line: RateRow, band: Band, above: RateRow) -> bool:
    """False if a tier is skipped between them. Where this one starts may be all that ends the one above."""
    if band.low is None:
        return True
    if above.limit is None and above.tier and line.tier in (0, above.tier + 1):
        above.limit = _end_of(band.low)
    return above.limit is None or 0 <= band.low - above.limit <= 1


def _continue_from(above: RateRow, line: RateRow, band: Band) -> None:
    if above.tier and not line.tier:
        line.tier = above.tier + 1
    if band.width is not None and above.limit is not None:
        line.limit = above.limit + band.width
    # A unit that is written once holds for its neighbor.
    if above.band is not None and not (band.unit and above.band.unit):
        unit = band.unit or above.band.unit
        line.band, above.band = band._replace(unit=unit), above.band._replace(unit=unit)


def number_tiers(lines: Sequence[RateRow]) -> None:
    last_of_size: dict[tuple[Number, ...], RateRow] = {}
    for line in lines:
        sizes = line.sized.sizes if line.sized else ()
        above = last_of_size.get(sizes)
        last_of_size[sizes] = line
        if line.band is None:
            continue
        line.limit = line.band.high
        if _is_first(line, line.band, above):
            line.tier = line.tier or 1
        elif above and _follows(line, line.band, above):
            _continue_from(above, line, line.band)
