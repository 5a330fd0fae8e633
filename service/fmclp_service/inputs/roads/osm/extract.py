"""The streets, ferries, waters, barriers and turn restrictions of an OpenStreetMap file."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from fmclp_service.inputs.errors import InputError, needing_geo
from fmclp_service.inputs.formats.layers.osm import osm_format
from fmclp_service.inputs.roads.osm.extent import Extent
from fmclp_service.inputs.roads.osm.opl import NOWHERE, Lines, Relation
from fmclp_service.inputs.roads.osm.xml_text import copy_without_member_geometry, find_oddities
from fmclp_service.inputs.roads.rules import access, turns
from fmclp_service.inputs.roads.rules.classes import CLASSES, Tags, is_street
from fmclp_service.inputs.wording import flag, printable
from fmclp_worker.model.arrays import Floats, Indices, Mask

if TYPE_CHECKING:
    from osmium.io import File

_CHUNK_BYTES = 4_000_000
_SAMPLE_OF_WAYS = 100
_WANTED = [*CLASSES, *(("type", value) for value in turns.TYPES)]


@dataclass(frozen=True, eq=False)
class Extract:
    """The vertices of all ways, way after way. A node is listed once for each time that a way has it."""

    node_ids: Indices
    coordinates: Floats
    joined: Mask  # whether a segment leads from this vertex to the next
    on_street: Mask  # not on a ferry's line or a water's
    kinds: Indices  # for each vertex, its way's entry in `tags`
    tags: list[Tags]
    way_ids: Indices
    way_starts: Indices  # the first vertex of each way
    names: list[bytes]  # per way, for `unescaped`
    barriers: dict[int, Tags]
    restrictions: list[Relation]
    declared: Extent | None  # the bounds in the file's header
    missing_nodes: int  # of streets

    def ways_of(self, vertices: Indices) -> Indices:
        return np.searchsorted(self.way_starts, vertices, side="right") - 1

    def vertices_of(self, way: int) -> slice:
        is_last = way + 1 == len(self.way_starts)
        return slice(self.way_starts[way], len(self.node_ids) if is_last else self.way_starts[way + 1])


def read_extract(path: Path, checkpoint: Callable[[], None]) -> Extract:
    name = f"{flag('roads')} {printable(str(path), 200)}"
    with needing_geo(f"{name}: reading streets"):
        import osmium

    try:
        file_format = _format(path, name)
        with TemporaryDirectory(prefix="fmclp-roads-") as folder:
            return _read(path, file_format, Path(folder, "streets.opl"), name, checkpoint)
    except (RuntimeError, ValueError, IndexError, EOFError, zlib.error, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{name} is cut short, damaged or no OpenStreetMap extract ({printable(str(error), 120)}). "
            "Download or export it again."
        ) from error
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from error


def _format(path: Path, name: str) -> str:
    """By the content, since downloads are often misnamed."""
    with path.open("rb") as file:
        start = file.read(4096)
    if plain := osm_format(start):
        return plain
    if start.startswith((b"\x1f\x8b", b"BZh")):
        return "osm.bz2" if start.startswith(b"BZh") else "osm.gz"
    cause = "is not an OpenStreetMap extract" if start else "is empty"
    raise InputError(f"{name} {cause}. Give an .osm.pbf or .osm file.")


def _read(path: Path, file_format: str, opl: Path, name: str, checkpoint: Callable[[], None]) -> Extract:
    import osmium

    deleted, has_member_geometry = find_oddities(path, file_format)
    if has_member_geometry:
        copy_without_member_geometry(path, file_format, opl.with_suffix(".osm"))
        path, file_format = opl.with_suffix(".osm"), "osm"
    # An absolute path, or osmium would take some names for an address or for the standard input.
    source = osmium.io.File(path.absolute(), file_format)
    header = osmium.FileProcessor(source).header
    if header.has_multiple_object_versions:
        raise InputError(f"{name} holds changes or history, not a map. Give an ordinary extract.")
    _write_opl(source, opl, checkpoint, look_up_nodes=True)
    lines = _read_opl(opl, deleted, checkpoint)
    tags, sizes = lines.tags_of_kinds(), np.array(lines.sizes, dtype=np.intp)
    if not any(map(is_street, tags)):
        raise InputError(f"{name} has no streets (ways with a highway tag). It may be cut short or filtered.")

    vertices = np.concatenate(lines.vertices)
    node_ids, coordinates = vertices[:, 0].astype(np.intp), vertices[:, 1:]
    _locate_new_nodes(source, node_ids, coordinates)
    if (lacking := coordinates[:, 0] == NOWHERE).any() and _has_coordinates_on_ways(source):
        _write_opl(source, opl, checkpoint, look_up_nodes=False)
        coordinates[lacking] = np.concatenate(_read_opl(opl, deleted, checkpoint).vertices)[lacking, 1:]
        # Overpass may leave out the nodes' ids. Ways then meet where their coordinates do.
        places = np.unique(coordinates[node_ids == 0] @ [1, 1j], return_inverse=True)[1]
        node_ids[node_ids == 0] = min(node_ids.min(), 0) - 1 - places

    kinds = np.repeat(lines.kinds, sizes)
    found, on_street = coordinates[:, 0] != NOWHERE, np.array([*map(is_street, tags)])[kinds]
    joined = found & np.roll(found, -1)
    joined[np.cumsum(sizes) - 1] = False
    if not (joined & on_street).any():
        raise InputError(f"{name} lacks the nodes of its streets. Export the ways together with their nodes.")
    box = header.box()
    low, high = box.bottom_left, box.top_right
    return Extract(
        node_ids=node_ids[found],
        coordinates=coordinates[found],
        joined=joined[found],
        on_street=on_street[found],
        kinds=kinds[found],
        tags=tags,
        way_ids=np.array(lines.way_ids),
        way_starts=np.append(0, np.cumsum(found))[np.cumsum(sizes) - sizes],
        names=lines.names,
        barriers=lines.barriers,
        restrictions=lines.restrictions,
        declared=Extent(low.lon, low.lat, high.lon, high.lat) if box.valid() else None,
        missing_nodes=len(np.unique(node_ids[on_street & ~found])),
    )


def _write_opl(source: "File", opl: Path, checkpoint: Callable[[], None], *, look_up_nodes: bool) -> None:
    """Looking up a way's nodes overwrites any coordinates that the way has itself."""
    import osmium

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    locations.apply_nodes_to_ways = look_up_nodes
    target = osmium.io.File(opl, "opl,add_metadata=false,locations_on_ways=true")
    with osmium.SimpleWriter(target, overwrite=True) as writer:
        # Two passes, since a file may list ways before their nodes.
        for entities, wanted in (
            (osmium.osm.NODE, osmium.filter.KeyFilter(*access.NODE_KEYS)),
            (osmium.osm.WAY | osmium.osm.RELATION, osmium.filter.TagFilter(*_WANTED)),
        ):
            checkpoint()
            with osmium.io.Reader(source, entities) as reader:
                osmium.apply(reader, locations, wanted, writer)


def _read_opl(opl: Path, deleted: set[bytes], checkpoint: Callable[[], None]) -> Lines:
    lines = Lines(deleted)
    with opl.open("rb") as file:
        while chunk := file.readlines(_CHUNK_BYTES):
            checkpoint()
            lines.add(chunk)
    return lines


def _locate_new_nodes(source: "File", node_ids: Indices, coordinates: Floats) -> None:
    """An editor gives new nodes negative ids, which osmium's index does not keep."""
    import osmium

    if len(new := np.flatnonzero(node_ids < 0)):
        drawn = {
            node.id: (node.lon, node.lat)
            for node in osmium.FileProcessor(source, osmium.osm.NODE)
            if isinstance(node, osmium.osm.Node) and node.id < 0 and node.location.valid()
        }
        coordinates[new] = [drawn.get(node, (NOWHERE, NOWHERE)) for node in node_ids[new].tolist()]


def _has_coordinates_on_ways(source: "File") -> bool:
    """As from Overpass's `out geom` or `osmium add-locations-to-ways`, which list few nodes or none."""
    import osmium

    ways = osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.TagFilter(*CLASSES))
    return any(
        isinstance(way, osmium.osm.Way) and any(node.location.valid() for node in way.nodes)
        for way in islice(ways, _SAMPLE_OF_WAYS)
    )
