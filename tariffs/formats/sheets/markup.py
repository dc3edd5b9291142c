"""Telling and decoding files of HTML or XML, which billing systems often save under the name .xls."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from ..text import encoding_of

_CHUNK = 32 * 1024
_HTML_TAG = re.compile(r"<(?:!doctype html|html|table|meta|style|div|body)\b")


def head_of(file: IO[bytes]) -> str:
    """Enough of a file's start to tell its kind, in any encoding."""
    head = file.read(4096)
    file.seek(0)
    return head.replace(b"\0", b"").decode("ascii", "ignore").strip().lower()


def is_html(head: str) -> bool:
    return head.startswith("<") and _HTML_TAG.search(head) is not None


def text_chunks(file: IO[bytes]) -> Iterator[str]:
    """Decoded here, since an editor that saves in another encoding leaves the declaration as it was."""
    decoder = codecs.getincrementaldecoder(encoding_of(file))()
    yield decoder.decode(file.read(_CHUNK)).lstrip()
    while chunk := file.read(_CHUNK):
        yield decoder.decode(chunk)
