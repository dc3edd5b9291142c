"""A resident's own usage, from a water portal's export or a sheet of their own.

`read_usage` turns a file into intervals of water used, which analysis/usage_bills.py prices. Each step
records its choices, questions and notes in one `Decisions` (decisions.py). A step repairs only what the file
itself proves. Otherwise it asks, and the file is read again with the answer among its options.

sheet.py takes a CSV file or a workbook through these steps:

1. Which sheets: sheet_choice.py. Where the table and its columns are: layout.py and columns.py.
2. Which columns hold the dates (dating.py) and the water (figures.py).
3. The rows, as text: entries.py. Those that are not water: services.py. Those with no date: undated.py.
4. From text to times and numbers: points.py, with stamps.py, short_dates.py and amounts.py.
5. Which meter: meters.py.
6. That meter's water: history.py. It settles the unit (scales.py) and what the figures are
   (readings_or_usage.py), and then goes one of two ways:
   - Readings: register.py, with strays.py for dips and spikes, and counters.py for daily totals.
   - Usage: usage_rows.py, with negatives.py for corrections.

green_button.py reads XML, and joins at step 6. series.py holds the dated figure that the steps pass along.
"""

import io
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from threading import RLock
from typing import IO

from django.utils.translation import gettext as _

from tariffs.analysis.usage_bills import Interval
from tariffs.engine.utility import Utility
from tariffs.engine.words import listed

from ..sheets import files_in
from ..sheets.markup import head_of
from ..text import check_size
from .decisions import ABOUT_ROWS, MEGABYTES, OPTIONS, Decisions, Setting, UsageFile
from .green_button import is_xml, read_feeds
from .sheet import read_sheet

__all__ = [
    "ABOUT_ROWS",
    "MEGABYTES",
    "OPTIONS",
    "Setting",
    "UsageFile",
    "in_its_turn",
    "option_names",
    "read_usage",
]

_SMALL = 64 * 1024  # bytes
_one_large_file = RLock()


def in_its_turn(file: IO[bytes]) -> AbstractContextManager[object]:
    """Large files wait for one another: threads would be no faster, and would each hold a file's rows."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return _one_large_file if size > _SMALL else nullcontext()


def option_names(utility: Utility) -> dict[str, str]:
    """Each option's name in a request. A utility's own question keeps a name that they share."""
    return {key: f"file-{key}" if utility.knows(key) else key for key in OPTIONS}


def read_usage(file: IO[bytes], options: Mapping[str, str], time_zone: str) -> UsageFile:
    """`options` corrects what would be decided from the file. `time_zone` places times that are in UTC."""
    check_size(file, MEGABYTES)
    decisions = Decisions(options, time_zone)
    with in_its_turn(file):
        return decisions.result(_intervals(file, decisions))


def _intervals(file: IO[bytes], decisions: Decisions) -> list[Interval]:
    feeds, others = [], []
    for name, member in files_in(file, MEGABYTES):
        # XML that is uploaded alone has no name. In a zip, other XML may stand beside the feeds.
        if is_xml(member) and (not name or "espi" in head_of(member) or "feed" in head_of(member)):
            feeds.append(member)
        else:
            others.append(name)
    del member  # This frees a file that was unpacked from a zip.
    if not feeds:
        return read_sheet(file, decisions)
    if others:
        decisions.notes.append(_("The zip's other files were left out: %s.") % listed(others[:10]))
    return read_feeds(feeds, decisions)
