"""Zips, which include .xlsx and .ods workbooks, unpacked a piece at a time and within limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable

from ..text import MEGABYTE
from .problems import binary_workbook, damaged, locked
from .xml_stream import elements

ZIP = b"PK\x03\x04"
MOST_EXPANSION = 6  # times the limit on the file's size
# Sheets compress about tenfold. A workbook built to exhaust memory compresses a thousandfold.
MOST_COMPRESSION = 100
MOST_PARTS = 2_000
_DIRECTORY_ENTRY = b"PK\x01\x02"
_CHUNK = 32 * 1024
_LONGEST_NAME = 100
# The names of files that could hold a table. Hidden files, and the folder that a Mac adds, do not.
_TABLES = re.compile(r"(?!__MACOSX)(?:.*/)?[^./][^/]*\.(?:[ct]sv|txt|xls[xm]?|ods|xml|html?|zip)", re.I)


def open_archive(file: IO[bytes], megabytes: int) -> zipfile.ZipFile:
    # The parts are counted first, since opening a zip makes an object of each.
    part_count = 0
    while chunk := file.read(MEGABYTE):
        part_count += chunk.count(_DIRECTORY_ENTRY)
    if part_count > MOST_PARTS:
        raise Unreadable(_("The file has too many parts. The limit is %d.") % MOST_PARTS)
    try:
        archive = zipfile.ZipFile(file)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise damaged() from error

    parts = archive.infolist()
    if any(part.flag_bits & 1 for part in parts):  # the lowest flag marks an encrypted part
        raise locked()
    # Only these two methods are unpacked a piece at a time, and never past the size that they declare.
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise damaged()
    _check_unpacked(parts, megabytes * MOST_EXPANSION)
    overpacked = [part for part in parts if part.file_size > MOST_COMPRESSION * part.compress_size]
    if _unpacked_size(overpacked) > 2 * MEGABYTE:
        raise Unreadable(_("The file unpacks to over %d times its size. Save it as CSV.") % MOST_COMPRESSION)
    if _is_locked_open_document(archive):
        raise locked()
    return archive


def _is_locked_open_document(archive: zipfile.ZipFile) -> bool:
    """An .ods file with a password is an ordinary zip. Its manifest says that its parts are encrypted."""
    manifest = part_named(archive, "META-INF/manifest.xml")
    if not manifest:
        return False
    encrypted_parts = elements(chunks_of(archive, manifest), {"encryption-data"})
    return next(encrypted_parts, None) is not None


def _unpacked_size(parts: list[zipfile.ZipInfo]) -> int:
    return sum(part.file_size for part in parts)


def _check_unpacked(parts: list[zipfile.ZipInfo], megabytes: int) -> None:
    if _unpacked_size(parts) > megabytes * MEGABYTE:
        raise Unreadable(_("The file unpacks to more than %d MB, which is the limit.") % megabytes)


def part_named(archive: zipfile.ZipFile, name: str) -> str:
    """Excel minds neither the case of a part's name nor which way its slashes lean. Blank if missing."""
    wanted = name.lower()
    for saved_name in archive.namelist():
        if saved_name.replace("\\", "/").lower() == wanted:
            return saved_name
    return ""


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool(part_named(archive, "[Content_Types].xml") or part_named(archive, "content.xml"))


def members(archive: zipfile.ZipFile, megabytes: int) -> Iterator[tuple[str, IO[bytes]]]:
    """The files that could hold a table. Together they keep to the limit on one file."""
    parts = [part for part in archive.NameToInfo.values() if part.file_size]
    tables = [part for part in parts if _TABLES.fullmatch(part.filename)]
    if not tables:
        if any(part.filename.lower().endswith(".xlsb") for part in parts):
            raise binary_workbook()
        raise Unreadable(_("This zip holds no spreadsheet, CSV or XML file."))
    _check_unpacked(tables, megabytes)

    for part in tables:
        file = io.BytesIO()
        file.writelines(chunks_of(archive, part.filename))
        file.seek(0)
        if file.read(4) == ZIP:
            # A workbook in a zip unpacks again, and gets only its share of the limit on that.
            file.seek(0)
            share = part.file_size / _unpacked_size(tables)
            workbook = open_archive(file, megabytes)
            _check_unpacked(workbook.infolist(), int(megabytes * MOST_EXPANSION * share) + 1)
        file.seek(0)
        yield part.filename[-_LONGEST_NAME:], file


def chunks_of(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    if name not in archive.NameToInfo:
        name = part_named(archive, name)
    try:
        with archive.open(name) as part:
            while chunk := part.read(_CHUNK):
                yield chunk
    except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
        raise damaged() from error
