"""The first release's classes for a usage file's table. The reader now uses those of formats/tables."""

from collections.abc import Iterator
from typing import IO, NamedTuple

from tariffs.formats.tables import Column, NumberedRow
from tariffs.formats.usage.columns import has_dates, heading_says, names_meters
from tariffs.formats.usage.layout import sheets_of, usage_table


class ReleasedColumn(Column):
    @property
    def says(self) -> str:
        return heading_says(self)

    @property
    def has_dates(self) -> bool:
        return has_dates(self)


class ReleasedSheet(NamedTuple):
    columns: list[ReleasedColumn]
    rows: Iterator[NumberedRow]
    delimiter: str


def open_sheet(file: IO[bytes]) -> ReleasedSheet:
    """Only the first."""
    table = usage_table(next(sheets_of(file)))
    columns = [ReleasedColumn(*column) for column in table.columns]
    return ReleasedSheet(columns, table.numbered(), table.delimiter)


def meter_columns(columns: list[Column], values: Column) -> list[Column]:
    return [column for column in columns if column is not values and names_meters(column)]
