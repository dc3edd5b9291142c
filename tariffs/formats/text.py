"""Bytes to text, however the file was saved."""

import codecs
import io
import re
from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

MEGABYTE = 1024 * 1024
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(file: IO[bytes], megabytes: int) -> None:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    if size > megabytes * MEGABYTE:
        raise Unreadable(_("The file is too large. The limit is %d MB.") % megabytes)
    if not size:
        raise Unreadable(_("The file is empty."))


def _decodes(file: IO[bytes], encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while chunk := file.read(MEGABYTE):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    finally:
        file.seek(0)
    return True


def encoding_of(file: IO[bytes]) -> str:
    """A byte-order mark settles it. Otherwise UTF-8, or else the code page of American Windows."""
    head = file.read(4096)
    file.seek(0)
    for encoding in _likely_encodings(file, head):
        if _decodes(file, encoding):
            return encoding
    if b"\0" in head or head.startswith(b"%PDF"):
        raise Unreadable(
            _("This is not a text file. It may be a picture, a PDF or a compressed file, or be damaged.")
        )
    raise Unreadable(_("This file's encoding cannot be told. Save it again as UTF-8."))


def _likely_encodings(file: IO[bytes], head: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return [encoding]

    if b"\0" in head:
        # In UTF-16, every other byte of western text is zero. No other text holds zeros.
        high_bytes = {"utf-16-le": head[1::2], "utf-16-be": head[::2]}
        return [encoding for encoding, high in high_bytes.items() if high.count(0) > 0.8 * len(high)]
    if head.startswith(b"%PDF"):
        return []

    # Four such bytes in a row are a word in another alphabet, whose code page cannot be told.
    has_other_alphabet = re.search(rb"[\xa1-\xff]{4}", file.read(MEGABYTE))
    file.seek(0)
    if has_other_alphabet:
        return ["utf-8"]
    return ["utf-8", "cp1252", "latin-1"]


def read_text(file: IO[bytes], megabytes: int) -> str:
    check_size(file, megabytes)
    encoding = encoding_of(file)
    return file.read().decode(encoding)
