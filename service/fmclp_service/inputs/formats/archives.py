"""Compressed files and zip archives, unpacked no further than the limit on size."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from fmclp_service.inputs.errors import InputError
from fmclp_service.schemas import Limits

ZIP = (b"PK\x03\x04", b"PK\x05\x06")

_COMPRESSIONS: dict[tuple[bytes, ...], Callable[[io.BytesIO], Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
}
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)
# The XML of a workbook and the outlines of a layer are that much bulkier than the same table as text.
_BULK = 4
# Real data packs to about a tenth; what packs far better gets no such allowance.
_BEST_RATIO = 50
_PIECE = 1 << 24


def decompressed(name: str, data: bytes, limits: Limits) -> bytes:
    for marks, open_stream in _COMPRESSIONS.items():
        if data.startswith(marks):
            pieces, size = [], 0
            with _reporting_damage(name), open_stream(io.BytesIO(data)) as stream:
                while piece := stream.read(_PIECE):
                    size += len(piece)
                    check_size(name, size, limits.max_body_bytes)
                    pieces.append(piece)
            return b"".join(pieces)
    return data


def open_zip(name: str, data: bytes, limits: Limits) -> zipfile.ZipFile:
    """An archive whose members are sound, and together within the limit."""
    with _reporting_damage(name):
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        is_padding = size > _BEST_RATIO * len(data)
        check_size(name, size, limits.max_body_bytes * (1 if is_padding else _BULK))
        if any(member.flag_bits & 1 for member in members):
            raise InputError(f"{name}: the archive is encrypted with a password. Unpack it first.")
        # A member that is larger than it declares fails here, before a reader trusts it.
        if archive.testzip() is not None:
            raise zipfile.BadZipFile
    return archive


def check_size(name: str, size: int, most: int) -> None:
    if size > most:
        shown = f"{most / 2**20:,.0f} MB" if most >= 2**20 else f"{most:,} bytes"
        raise InputError(
            f"{name}: the file unpacks to more than the limit of {shown}. Keep only the rows and columns "
            "that are needed, or raise FMCLP_MAX_BODY_BYTES."
        )


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise InputError(f"{name}: the file is damaged or cut off. Save or fetch it again.") from None
