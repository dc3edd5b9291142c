"""Which of the usage form's answers about a file are the resident's own.

The form sends back our guesses along with their corrections. A guess must stay a guess, and a correction
belongs to the file, sheet and column that it was made for, so the form also carries what it was shown.
"""

import json
import zlib
from collections.abc import Mapping
from typing import IO

from tariffs.formats.usage import ABOUT_ROWS, OPTIONS, Setting

FIELD = "read-as"
_PLACES = ("sheet", "value_column")  # another of these holds other figures


def mark_of(file: IO[bytes]) -> int:
    mark = 0
    while chunk := file.read(1 << 20):
        mark = zlib.crc32(chunk, mark)
    file.seek(0)
    return mark


def record(mark: int, settings: list[Setting], own: Mapping[str, str]) -> str:
    return json.dumps([mark, {setting.key: setting.value for setting in settings}, list(own)])


def corrections(sent: Mapping[str, str], recorded: str, mark: int) -> dict[str, str]:
    try:
        earlier_mark, shown, own = json.loads(recorded[:5000])
        shown, own = dict(shown), set(own)
    except (ValueError, TypeError, RecursionError):
        return dict(sent)
    if mark != earlier_mark:
        return {}
    changed = [key for key in OPTIONS if key in sent and sent[key] != shown.get(key)]
    if changed:
        own.discard("high_usage")
    if "meter_id" in changed:
        own -= set(ABOUT_ROWS)
    for key in changed:
        if key in _PLACES:
            later_options = OPTIONS[OPTIONS.index(key) :]
            own -= set(later_options) - {"time_zone"}
    return {key: text for key, text in sent.items() if key in own or key in changed}
