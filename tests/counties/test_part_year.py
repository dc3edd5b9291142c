"""Baltimore County's Schedules B and E are computed, not stored. part_year.csv has the cells as printed."""

import csv
from decimal import Decimal
from pathlib import Path

import pytest

from tests.helpers import total

with Path(__file__).with_name("part_year.csv").open(encoding="utf-8", newline="") as file:
    HEADER, *ROWS = csv.reader(file)


def quote(schedule, kind, row, month):
    if row == "point":
        return quote(schedule, kind, 101, month) - quote(schedule, kind, 100, month)
    account = f"service=water&meter={row}" if schedule == "B" else f"service=sewer&fixtures={row}"
    return Decimal(total("baltimore-md", f"date={month}-15&class={kind}&{account}", "connection"))


def test_every_cell_is_on_file():
    assert len({tuple(row[:3]) for row in ROWS}) * len(HEADER[3:]) == 648


@pytest.mark.parametrize("row", ROWS, ids=lambda row: " ".join(row[:3]))
def test_the_connection_quote_gives_the_printed_row(row):
    assert [str(quote(*row[:3], month)) for month in HEADER[3:]] == row[3:]
