"""An OpenStreetMap file as arrays.

Handing osmium's objects to Python one by one takes ten times as long as all else. So osmium writes the
streets as OPL, its format of one line for each object, and NumPy reads the numbers in bulk.
"""

import mmap
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.roads.osm.extent import Extent
from fmclp_service.inputs.roads.rules import maxspeed, ways
from fmclp_service.inputs.roads.rules.ways import Tags
from fmclp_service.inputs.wording import flag, printable
from fmclp_worker.model.arrays import Floats, Indices, Mask

_CHUNK_BYTES = 4_000_000
_NOWHERE = 999  # stands for the coordinates of a node that the file lacks
_KEYS = "|".join(sorted(ways.KEYS | maxspeed.KEYS))
_TAG = re.compile(rf"(?:^T|,)((?:{_KEYS})(?::[^=]*)?)=([^,]*)".encode())
_NAMES = [re.compile(rb"(?:^T|,)%s=([^,]*)" % key) for key in (b"name", b"ref")]
_ESCAPE = re.compile("%([0-9a-f]+)%")
_TO_SPACES = bytes.maketrans(b"Nnxy,", b"     ")
_DELETED = re.compile(rb"""<(?:way|node)\s[^>]*(?:action=["']delete|visible=["']false)[^>]*""")
_ID = re.compile(rb"""\sid=["'](-?\d+)""")


@dataclass(frozen=True, eq=False)
class Extract:
    """The vertices of all streets, way after way. A node is listed once for each time that a way has it."""

    node_ids: Indices
    coordinates: Floats
    joined: Mask  # whether a segment leads from this vertex to the next
    kinds: Indices  # for each vertex, its way's entry in `tags`
    tags: list[Tags]
    way_starts: Indices  # the first vertex of each way
    names: list[bytes]  # per way, for `unescaped`
    barriers: dict[int, Tags]
    declared: Extent | None  # the bounds in the file's header
    missing_nodes: int


def read_extract(path: Path, checkpoint: Callable[[], None]) -> Extract:
    name = f"{flag('roads')} {printable(str(path), 200)}"
    if find_spec("osmium") is None:
        raise InputError(
            f"{name}: reading streets needs the extra geo. In the project's folder, run: pip install '.[geo]'"
        )
    try:
        file_format = _format(path, name)
        with TemporaryDirectory(prefix="fmclp-roads-") as folder:
            return _read(path, file_format, Path(folder, "streets.opl"), name, checkpoint)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from error


def _format(path: Path, name: str) -> str:
    """By the content, since downloads are often misnamed."""
    with path.open("rb") as file:
        start = file.read(4096)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if re.search(rb"<osm\b", start):
        return "osm"
    if start.startswith((b"\x1f\x8b", b"BZh")):
        return "osm.bz2" if start.startswith(b"BZh") else "osm.gz"
    cause = "is not an OpenStreetMap extract" if start else "is empty"
    raise InputError(f"{name} {cause}. Give an .osm.pbf or .osm file.")


def _read(path: Path, file_format: str, opl: Path, name: str, checkpoint: Callable[[], None]) -> Extract:
    import osmium

    # An absolute path, or osmium would take some names for an address or for the standard input.
    source = osmium.io.File(path.absolute(), file_format)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    try:
        header = osmium.FileProcessor(source).header
        if header.has_multiple_object_versions:
            raise InputError(f"{name} holds changes or history, not a map. Give an ordinary extract.")
        target = osmium.io.File(opl, "opl,add_metadata=false,locations_on_ways=true")
        with osmium.SimpleWriter(target) as writer:
            # Two passes, since a file may list ways before their nodes.
            for entity, key in ((osmium.osm.NODE, "barrier"), (osmium.osm.WAY, "highway")):
                checkpoint()
                with osmium.io.Reader(source, entity) as reader:
                    osmium.apply(reader, locations, osmium.filter.KeyFilter(key), writer)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{name} is cut short, damaged or no OpenStreetMap extract ({printable(str(error), 120)}). "
            "Download or export it again."
        ) from error
    del locations

    lines = _Lines(_deleted(path) if file_format == "osm" else set())
    with opl.open("rb") as file:
        while chunk := file.readlines(_CHUNK_BYTES):
            checkpoint()
            lines.add(chunk)
    if not lines.sizes:
        raise InputError(f"{name} has no streets (ways with a highway tag). It may be cut short or filtered.")
    vertices = np.concatenate(lines.vertices)
    node_ids, coordinates = vertices[:, 0].astype(np.intp), vertices[:, 1:]
    # An editor gives new nodes negative ids, which osmium's index does not keep.
    if len(new := np.flatnonzero(node_ids < 0)):
        drawn = {
            node.id: (node.lon, node.lat)
            for node in osmium.FileProcessor(source, osmium.osm.NODE)
            if isinstance(node, osmium.osm.Node) and node.id < 0 and node.location.valid()
        }
        coordinates[new] = [drawn.get(node, (_NOWHERE, _NOWHERE)) for node in node_ids[new].tolist()]

    found = coordinates[:, 0] != _NOWHERE
    joined = found & np.roll(found, -1)
    joined[np.cumsum(lines.sizes) - 1] = False
    if not joined.any():
        raise InputError(f"{name} lacks the nodes of its streets. Export the ways together with their nodes.")
    box = header.box()
    low, high = box.bottom_left, box.top_right
    return Extract(
        node_ids=node_ids[found],
        coordinates=coordinates[found],
        joined=joined[found],
        kinds=np.repeat(lines.kinds, lines.sizes)[found],
        tags=[_decoded(tags) for tags in lines.known],
        way_starts=np.append(0, np.cumsum(found))[np.cumsum(lines.sizes) - lines.sizes],
        names=lines.names,
        barriers=lines.barriers,
        declared=Extent(low.lon, low.lat, high.lon, high.lat) if box.valid() else None,
        missing_nodes=len(np.unique(node_ids[~found])),
    )


def _deleted(path: Path) -> set[bytes]:
    """The objects, named as in OPL, that an editor has kept in the file but marked as deleted."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        if text.find(b"delete") < 0 and text.find(b"false") < 0:
            return set()
        return {
            element[1:2] + number for element in _DELETED.findall(text) for number in _ID.findall(element)
        }


class _Lines:
    """Gathers lines such as `n7 Tbarrier=gate x1.5 y2.5` and `w3 Thighway=path Nn7x1.5y2.5,n8xy`."""

    def __init__(self, deleted: set[bytes]) -> None:
        self.vertices: list[Floats] = []  # rows of id, lon, lat
        self.sizes: list[int] = []
        self.kinds: list[int] = []
        self.names: list[bytes] = []
        self.known: dict[tuple[tuple[bytes, bytes], ...], int] = {}
        self.barriers: dict[int, Tags] = {}
        self._deleted = deleted

    def add(self, lines: list[bytes]) -> None:
        kind_of, name_of = lru_cache(None)(self._kind), lru_cache(None)(_name)
        node_lists = []
        for line in lines:
            name, tags, nodes = line.split(b" ", 2)
            if name in self._deleted:
                continue
            if name.startswith(b"n"):
                self.barriers[int(name[1:])] = _decoded(tuple(_TAG.findall(tags)))
            elif (size := nodes.count(b"n")) > 1 and (kind := kind_of(tags)) is not None:
                node_lists.append(nodes)
                self.sizes.append(size)
                self.kinds.append(kind)
                self.names.append(name_of(tags))
        numbers = b"".join(node_lists).replace(b"xy", b"x%dy%d" % (_NOWHERE, _NOWHERE)).translate(_TO_SPACES)
        self.vertices.append(np.fromstring(numbers, sep=" ").reshape(-1, 3))

    def _kind(self, text: bytes) -> int | None:
        """Ways that differ only in tags that no rule reads, such as the name, are of one kind."""
        tags = tuple(_TAG.findall(text))
        if dict(tags)[b"highway"].decode() not in ways.HIGHWAYS:
            return None
        return self.known.setdefault(tags, len(self.known))


def _name(tags: bytes) -> bytes:
    return next((found[1] for pattern in _NAMES if (found := pattern.search(tags))), b"")


def unescaped(text: bytes) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text.decode())


def _decoded(tags: tuple[tuple[bytes, bytes], ...]) -> Tags:
    return {key.decode(): unescaped(value) for key, value in tags}
