"""The objects that an editor has kept in an XML file, but marked as deleted."""

import bz2
import gzip
import re
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path

_OPENERS: dict[str, Callable[[Path], BufferedIOBase]] = {
    "osm": lambda path: path.open("rb"),
    "osm.gz": gzip.GzipFile,
    "osm.bz2": bz2.BZ2File,
}
_CHUNK_BYTES = 4_000_000
_DELETED = re.compile(rb"""<(?:node|way|relation)\s[^>]*(?:action=["']delete|visible=["']false)[^>]*""")
_ID = re.compile(rb"""\sid=["'](-?\d+)""")


def deleted_objects(path: Path, file_format: str) -> set[bytes]:
    """Named as in OPL: `w7`."""
    deleted: set[bytes] = set()
    if file_format not in _OPENERS:
        return deleted
    with _OPENERS[file_format](path) as file:
        rest = b""
        while chunk := file.read(_CHUNK_BYTES):
            text, bracket, last = (rest + chunk).rpartition(b"<")
            rest = bracket + last
            if b"delete" in text or b"false" in text:
                for element in _DELETED.findall(text):
                    deleted.update(element[1:2] + number for number in _ID.findall(element))
    return deleted
