"""What osmium does not see in an XML file, or does not take."""

import bz2
import gzip
import re
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from pathlib import Path
from typing import NamedTuple

_OPENERS: dict[str, Callable[[Path], BufferedIOBase]] = {
    "osm": lambda path: path.open("rb"),
    "osm.gz": gzip.GzipFile,
    "osm.bz2": bz2.BZ2File,
}
_CHUNK_BYTES = 4_000_000
_DELETED = re.compile(rb"""<(?:node|way|relation)\s[^>]*(?:action=["']delete|visible=["']false)[^>]*""")
_ID = re.compile(rb"""\sid=["'](-?\d+)""")
_MEMBER_GEOMETRY = re.compile(rb"(<member\s[^<>]*>)(?:\s*<nd\b[^<>]*>)+\s*(?=</member>)")


class Oddities(NamedTuple):
    deleted: set[bytes]  # the objects that an editor has kept but marked, named as in OPL: `w7`
    has_member_geometry: bool  # from Overpass's `out geom`


def find_oddities(path: Path, file_format: str) -> Oddities:
    deleted: set[bytes] = set()
    has_member_geometry = False
    for text in _chunks(path, file_format) if file_format in _OPENERS else ():
        has_member_geometry |= b"</member>" in text and bool(_MEMBER_GEOMETRY.search(text))
        if b"delete" in text or b"false" in text:
            for element in _DELETED.findall(text):
                deleted.update(element[1:2] + number for number in _ID.findall(element))
    return Oddities(deleted, has_member_geometry)


def copy_without_member_geometry(path: Path, file_format: str, target: Path) -> None:
    with target.open("wb") as file:
        file.writelines(_MEMBER_GEOMETRY.sub(rb"\1", text) for text in _chunks(path, file_format))


def _chunks(path: Path, file_format: str) -> Iterator[bytes]:
    """Each ends before a node, a way or a relation, so that none of those is split."""
    with _OPENERS[file_format](path) as file:
        rest = b""
        while chunk := file.read(_CHUNK_BYTES):
            text = rest + chunk
            cut = max(0, *(text.rfind(start) for start in (b"<node", b"<way", b"<relation")))
            yield text[:cut]
            rest = text[cut:]
        yield rest
