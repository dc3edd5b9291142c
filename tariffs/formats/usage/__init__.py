"""A resident's own usage, from a water portal's export or a sheet of their own."""

from collections.abc import Mapping
from typing import IO

from ..text import check_size
from .decisions import MEGABYTES, OPTIONS, Decisions, Setting, UsageFile
from .green_button import is_xml, read_green_button
from .sheet import read_sheet

__all__ = ["MEGABYTES", "OPTIONS", "Setting", "UsageFile", "read_usage"]


def read_usage(file: IO[bytes], options: Mapping[str, str], time_zone: str) -> UsageFile:
    """`options` corrects what would be decided from the file. `time_zone` places times that are in UTC."""
    check_size(file, MEGABYTES)
    decisions = Decisions(options, time_zone)
    intervals = (read_green_button if is_xml(file) else read_sheet)(file, decisions)
    return decisions.result(intervals)
