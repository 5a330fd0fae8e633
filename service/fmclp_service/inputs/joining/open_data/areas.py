"""A layer of areas, and which of them holds each place."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.inputs.errors import InputError, needing_geo
from fmclp_service.inputs.formats.files import read_grid
from fmclp_service.inputs.formats.grid import Grid, cell_at
from fmclp_service.inputs.formats.layers.systems import DEGREES, are_degrees, is_local, transformer
from fmclp_service.inputs.formats.parts import AREAS, Sought
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.joining.open_data.lattice import METRES_PER_DEGREE
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import column_flag, counted, flag, listed, quoted
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import MetricDistances

NONE = -1

_NAMING = re.compile(r"region|name|nom|label", re.IGNORECASE)
_PIECES_OF_AN_EDGE = 200  # of the layer's width; a straight edge bends in another system
_STEPS_ALONG_AN_EDGE = 20  # within the distance that counts as near


@dataclass(frozen=True, eq=False)
class Areas:
    grid: Grid
    shapes: Any  # one for each row of the grid below its header; None for one that has none
    is_globe: bool = False

    @classmethod
    def read(cls, source: Source, keyword: str, notes: Notes) -> "Areas":
        with needing_geo(f"{flag(keyword)}: reading areas"):
            import shapely

        grid = read_grid(source, Sought(AREAS, lambda head: 2 * any("lat" in row for row in head[:1]), notes))
        shapes = np.array([]) if grid.shapes is None else grid.shapes[np.asarray(grid.row_numbers[1:]) - 1]
        if (
            not len(shapes)
            or not (is_area := shapely.get_dimensions(shapes) == 2).any()
            or not shapely.area(shapes[is_area]).any()
        ):
            raise InputError(
                f"{flag(keyword)}: {grid.label} holds no areas. Give a layer of polygons, such as GeoJSON or "
                "a GeoPackage."
            )
        if not np.isfinite(shapely.get_coordinates(shapes)).all():
            raise InputError(f"{grid.label}: some corners of its areas are no numbers. Save the layer again.")
        if others := int((~is_area).sum()):
            notes.warn(f"{grid.label}: left out {counted(others, 'feature')} without an area.")
        shapes = np.where(is_area, shapes, np.array(None))
        if grid.system and are_degrees(*shapely.get_coordinates(shapes).T):
            shapes = np.array([_unbroken(it) for it in shapes])
        return cls(grid, shapely.make_valid(shapes, method="structure", keep_collapsed=False))

    def on_the_globe(self, crs: str | None) -> "Areas":
        import shapely

        west, south, east, north = shapely.total_bounds(self.shapes)
        is_degrees = max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 90
        system = self.grid.system or (crs if crs and not is_degrees else DEGREES if is_degrees else None)
        if not system or is_local(system):
            raise InputError(
                f"{self.grid.label}: its reference system is unknown. Save it with one, or name it with "
                f"{flag('crs', 'EPSG:25832')}."
            )
        convert, _ = transformer(system, self.grid.label)
        shapes = shapely.segmentize(self.shapes, max(east - west, north - south) / _PIECES_OF_AN_EDGE)
        shapes = shapely.transform(shapes, convert)
        if not np.isfinite(shapely.get_coordinates(shapes)).all():
            raise InputError(
                f"{self.grid.label}: some of its corners are no place on the earth. Check its reference "
                "system."
            )
        return replace(self, shapes=np.array([_unbroken(it) for it in shapes]), is_globe=True)

    def holding(self, spots: Floats) -> Indices:
        """The first area that holds each spot, its edge included."""
        import shapely

        found, order = np.full(len(spots), NONE), np.argsort(spots[:, 1], kind="stable")
        xs, ys = spots[order].T
        for shape, area, (west, south, east, north) in zip(*self._parts, strict=True):
            band = slice(np.searchsorted(ys, south), np.searchsorted(ys, north, side="right"))
            turned = (
                (xs[band] - west) % 360 + west if self.is_globe and (east > 180 or west < -180) else xs[band]
            )
            near = np.flatnonzero((turned >= west) & (turned <= east) & (found[order[band]] == NONE))
            found[order[band][near[shapely.intersects_xy(shape, turned[near], ys[band][near])]]] = area
        return found

    def nearest(self, spots: Floats, within: float) -> Indices:
        """The area whose edge is nearest, if that is so near: in metres on the globe."""
        import shapely

        step = within / _STEPS_ALONG_AN_EDGE / (METRES_PER_DEGREE if self.is_globe else 1)
        metric = MetricDistances("haversine" if self.is_globe else "euclidean")
        if within not in self._edges:
            corners, area = shapely.get_coordinates(shapely.segmentize(self.shapes, step), return_index=True)
            self._edges[within] = cKDTree(metric.embed(corners)), np.append(area, NONE)
        tree, area = self._edges[within]
        return np.asarray(
            area[
                tree.query(
                    metric.embed(spots), distance_upper_bound=float(metric.embedded_length(np.array(within)))
                )[1]
            ]
        )

    def rings(self) -> list[Floats]:
        import shapely

        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(self._parts[0])]

    def names(self, header: str | None, notes: Notes) -> list[str]:
        """Of each area. Without a header, from the column that tells the most of them apart."""
        grid = self.grid
        headers = grid.rows[0][: -2 if grid.located else None]
        columns = {name: [cell_at(row, at) for row in grid.rows[1:]] for at, name in enumerate(headers)}
        if header is None:
            header = max(columns, key=lambda name: _aptness(name, columns[name]), default=None)
            if header is None:
                return list(map(str, grid.row_numbers[1:]))
            notes.add(
                f"{grid.label}: the regions are named by {quoted(header)}. For another field, give "
                f"{column_flag('regions', 'id')}."
            )
        if header not in columns:
            raise InputError(
                f"{column_flag('regions', 'id', header)}: {grid.label} has no such field. It has "
                f"{listed(headers, 40)}."
            )
        if grid.garbled and not all(map(str.isascii, columns[header])):
            raise InputError(grid.garbled)
        if "" in columns[header]:
            raise InputError(
                f"{grid.place(1 + columns[header].index(''))}: {quoted(header)} is empty. Give each region a "
                "name."
            )
        return list(map(str, columns[header]))

    @cached_property
    def _parts(self) -> tuple[Any, Indices, Floats]:
        import shapely

        parts, area = shapely.get_parts(self.shapes, return_index=True)
        shapely.prepare(parts)
        return parts, area, shapely.bounds(parts)

    @cached_property
    def _edges(self) -> dict[float, tuple[cKDTree, Indices]]:
        return {}


def _aptness(header: str, cells: Sequence[str]) -> tuple[bool, bool, bool, int, bool, float]:
    letters = sum(letter.isalpha() for cell in cells for letter in cell) / (sum(map(len, cells)) or 1)
    is_full, is_text = "" not in cells, letters > 0.2
    return (
        is_full,
        header.lower() == "region",
        is_text,
        len(set(cells)),
        bool(_NAMING.search(header)),
        round(letters, 1),
    )


def _unbroken(shape: Any) -> Any:
    """A part that lies across the 180th meridian, with its longitudes counted on beyond it."""
    import shapely

    def mended(part: Any) -> Any:
        steps = np.abs(np.diff(shapely.get_coordinates(part.exterior)[:, 0]))
        leaps = (steps > 300) & (steps < 360)  # an edge from -180 to 180 runs round the world
        return (
            shapely.transform(part, lambda spots: np.column_stack([spots[:, 0] % 360, spots[:, 1]]))
            if leaps.any()
            else part
        )

    if shape is None or shape.is_empty or shape.bounds[2] - shape.bounds[0] < 300:
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.multipolygons([mended(part) for part in parts if part.geom_type == "Polygon"])
