"""The places of an OpenStreetMap extract that have a tag, as in `city.osm.pbf:amenity=clinic,hospital`."""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from fmclp_service.inputs.errors import InputError, needing_geo
from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.layers.fields import layer_grid
from fmclp_service.inputs.formats.layers.shapes import axes_of_shapely
from fmclp_service.inputs.formats.layers.systems import DEGREES
from fmclp_service.inputs.formats.parts import Sought
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.wording import counted, printable, quoted

CREDIT = "© OpenStreetMap contributors"

_TAG = re.compile(r"\s*([^=]+?)\s*(?:=(.*))?", re.DOTALL)


class _Place(NamedTuple):
    name: str  # empty if it has none
    code: str
    shape: Any


def osm_format(start: bytes) -> str | None:
    """By the first bytes, since downloads are often misnamed."""
    if b"OSMHeader" in start[:32]:
        return "pbf"
    return "osm" if re.search(rb"<osm\b", start) else None


def read_tagged_places(source: Source, file_format: str, sought: Sought) -> Grid:
    if not (tag := _TAG.fullmatch(source.part or "")):
        raise InputError(
            f"{source.name}: say which places of this map are meant, as in "
            f"{printable(source.name)}:amenity=clinic,hospital."
        )
    with needing_geo(f"{source.name}: reading a map"):
        import osmium
        import shapely

    key, values = tag[1], {it.strip() for it in (tag[2] or "*").split(",")}
    try:
        places, others = _tagged(osmium.io.FileBuffer(source.data, file_format), key, values)
    except (RuntimeError, ValueError) as error:
        raise InputError(
            f"{source.name}: the map is cut short or damaged ({printable(str(error), 120)}). Fetch it again."
        ) from error
    label = f"{source.name}:{printable(source.part or '')}"
    if not places:
        usual = (
            f" Its usual values of {quoted(key)} are {', '.join(map(printable, others))}." if others else ""
        )
        raise InputError(f"{label}: no node or area has that tag.{usual}")
    shapes = np.array([it.shape for it in places])
    inner, outer = shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "intersects")
    sizes = shapely.area(shapes)
    # A facility is often mapped as its grounds, and again as a building or a node on them.
    twice = {
        one
        for one, other in zip(inner.tolist(), outer.tolist(), strict=True)
        if (sizes[one], other) < (sizes[other], one) and places[one].name in ("", places[other].name)
    }
    kept = [at for at in range(len(places)) if at not in twice]
    mapped_twice = (
        f", without {len(twice):,} that lie within another of the same name or have none" if twice else ""
    )
    sought.notes.add(f"{label}: {counted(len(kept), 'place')}{mapped_twice}.")
    sought.notes.facts["Places from the map"] = CREDIT
    names = [places[at].name[:150] or places[at].code for at in kept]
    return layer_grid(label, [("id", names)], axes_of_shapely(shapes[kept]), DEGREES)


def _tagged(file: Any, key: str, values: set[str]) -> tuple[list[_Place], list[str]]:
    """And the most common other values of the key."""
    import osmium
    import shapely

    wanted, factory = osmium.filter.KeyFilter(key), osmium.geom.WKBFactory()
    places, others = [], Counter[str]()
    for it in osmium.FileProcessor(file).with_areas(wanted).with_filter(wanted):
        name = (it.tags.get("name") or "").strip()
        own = [value.strip() for value in it.tags[key].split(";")]
        if not (matching := [value for value in own if value in values or ("*" in values and value != "no")]):
            others.update(own)
        elif isinstance(it, osmium.osm.Node) and it.location.valid():
            places.append(
                _Place(
                    name,
                    f"{matching[0][:60]} n{it.id}",
                    shapely.Point(it.lon, it.lat),
                )
            )
        elif isinstance(it, osmium.osm.Area) and it.num_rings()[0]:
            code = f"{matching[0][:60]} {'w' if it.from_way() else 'r'}{it.orig_id()}"
            places.append(_Place(name, code, shapely.from_wkb(factory.create_multipolygon(it))))
    return places, [value for value, _ in others.most_common(8)]
