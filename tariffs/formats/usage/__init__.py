"""A resident's own usage, from a water portal's export or a sheet of their own."""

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
        if is_xml(member) and (not name or "espi" in head_of(member) or "feed" in head_of(member)):
            feeds.append(member)
        else:
            others.append(name)
    del member  # a file from a zip, unpacked in memory
    if not feeds:
        return read_sheet(file, decisions)
    if others:
        decisions.notes.append(_("The zip's other files were left out: %s.") % listed(others[:10]))
    return read_feeds(feeds, decisions)
