"""The wrapper of an .xls workbook: a small file system, of sectors and a table that chains them together.

xlrd can unwrap it too, but follows a damaged chain round in a circle until memory runs out. The layout is
in Microsoft's [MS-CFB].
"""

import struct
from collections.abc import Sequence

from .problems import damaged, locked

OLE = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA  # larger numbers end a chain, or mark a free sector
_ENTRY_SIZE = 128
_SMALL_SECTOR_SIZE = 64
_SMALLEST_ORDINARY_STREAM = 4096
_MOST_EXTRA_LISTS = 10  # enough for a file of 80 MB


def _numbers(data: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _sector(sectors: bytes, size: int, number: int) -> bytes:
    return sectors[number * size : (number + 1) * size]


def _chain(sectors: bytes, size: int, table: Sequence[int], first: int) -> bytes:
    """One stream. For each sector, `table` gives the number of the next."""
    pieces: list[bytes] = []
    number = first
    while number <= _LAST_SECTOR:
        if len(pieces) * size > len(sectors):
            raise damaged()  # the chain goes round in a circle
        pieces.append(_sector(sectors, size, number))
        number = table[number]
    return b"".join(pieces)


def _sector_table(data: bytes, sectors: bytes, size: int) -> Sequence[int]:
    """The header lists the table's first sectors. A large file lists the rest in a chain of its own."""
    table_sectors = list(_numbers(data[76:512]))
    next_list, list_count = struct.unpack_from("<II", data, 68)
    for _list in range(min(list_count, _MOST_EXTRA_LISTS)):
        *listed, next_list = _numbers(_sector(sectors, size, next_list))
        table_sectors += listed
    pieces = [_sector(sectors, size, number) for number in table_sectors if number <= _LAST_SECTOR]
    return _numbers(b"".join(pieces)[: len(data)])


def workbook_stream(data: bytes) -> bytes:
    size = 2 ** min(data[30], 12)
    sectors = data[size:]  # the header takes the room of one
    table = _sector_table(data, sectors, size)
    (directory_start,) = struct.unpack_from("<I", data, 48)
    directory = _chain(sectors, size, table, directory_start)

    for offset in range(0, len(directory), _ENTRY_SIZE):
        name = directory[offset : offset + 64].decode("utf-16-le", "replace").partition("\0")[0].lower()
        if name == "encryptedpackage":  # an .xlsx workbook with a password is wrapped like this
            raise locked()
        if name not in ("workbook", "book"):
            continue
        first, length = struct.unpack_from("<II", directory, offset + 116)
        if length >= _SMALLEST_ORDINARY_STREAM:
            return _chain(sectors, size, table, first)

        # Small streams lie in small sectors, inside the first entry's stream, with a table of their own.
        (small_sectors_start,) = struct.unpack_from("<I", directory, 116)
        (small_table_start,) = struct.unpack_from("<I", data, 60)
        small_sectors = _chain(sectors, size, table, small_sectors_start)
        small_table = _numbers(_chain(sectors, size, table, small_table_start))
        return _chain(small_sectors, _SMALL_SECTOR_SIZE, small_table, first)
    raise damaged()
