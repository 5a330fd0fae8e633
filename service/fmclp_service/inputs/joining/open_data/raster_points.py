"""The cells of a raster as demand points."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fmclp_service.backdrop import Raster
from fmclp_service.columns.places import Columns
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.layers.systems import is_local, name_of, transformer
from fmclp_service.inputs.formats.rasters.doubts import doubt_about
from fmclp_service.inputs.formats.rasters.geotiff import Band, Box, open_raster
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.joining.open_data.areas import Areas
from fmclp_service.inputs.joining.open_data.lattice import round_sizes
from fmclp_service.inputs.joining.open_data.sifting import Sifter
from fmclp_service.inputs.joining.open_data.squares import Points, Squares
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.progress import Progress
from fmclp_service.inputs.wording import counted, figure, flag
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.instance import NumberedIds

_SAMPLE = 5_000  # cells of each window


def read_raster(
    source: Source, sifter: Sifter, arguments: Arguments, notes: Notes, tell: Progress
) -> tuple[Columns, Raster]:
    lattice = arguments.cell and sifter.ground.lattice("cell", arguments.cell, np.empty((0, 2)))
    pieces, squares = list[Points](), Squares(lattice) if lattice else None
    with open_raster(source, notes) as band:
        scan = _Scan(band, _system_of(band, arguments.crs), sifter)
        for points in scan.pieces(tell):
            (pieces.append if squares is None else squares.add)(points)
            if (scan.count if squares is None else len(squares)) > source.limits.max_demand_points:
                raise _too_many(source, band, sifter, max(scan.metres), lattice.side if lattice else 0)
        raster = scan.finish(notes)
    if squares is None or not lattice:
        points = Points(*(np.concatenate(column) for column in zip(*pieces, strict=True)))
        pieces.clear()
    else:
        sifter.tell_sums(summed := squares.finish(), lattice.side, source.name, "cell", notes)
        points, (width, height) = summed.points, np.maximum(raster.metres, lattice.side).tolist()
        ids = NumberedIds(np.arange(len(points.spots)) + 1)
        raster = replace(raster, points=summed.of_point, ids=ids, metres=(width, height))
    return sifter.as_columns(raster.ids, points), raster


class _Scan:
    """One pass over the cells that count."""

    def __init__(self, band: Band, system: str, sifter: Sifter) -> None:
        self._band, self._system, self._sifter = band, system, sifter
        self._numbers, self._sample, self._total = list[Indices](), list[Floats](), 0.0
        self.count, self.metres = 0, (0.0, 0.0)  # the size of one of them

    def pieces(self, tell: Progress) -> Iterator[Points]:
        band, sifter = self._band, self._sifter
        to_globe, from_globe = transformer(self._system, band.name)
        windows = band.windows(_box(band, sifter.areas.get("within"), from_globe))
        for done, cells in enumerate(band.cells(windows)):
            tell("Reading the raster", done, len(windows))
            spots = _on_globe(to_globe(centres := band.centres(cells.numbers)), band.name)
            if not (inside := sifter.inside(spots)).any():
                continue
            if not self.count:
                self.metres = _cell_metres(band, centres[inside.argmax()], to_globe)
            spots, counts = spots[inside], cells.counts[inside]
            self._numbers.append(cells.numbers[inside])
            self._sample.append(counts[:: len(counts) // _SAMPLE + 1].copy())
            self.count, self._total = self.count + len(counts), self._total + counts.sum()
            yield Points(spots, counts[:, None], sifter.regions(spots))

    def finish(self, notes: Notes) -> Raster:
        band, (wide, high) = self._band, self.metres
        if not self.count and "within" not in self._sifter.areas:
            raise InputError(f"{band.name}: no cell holds a count above 0. Check the file, and its band.")
        self._sifter.tell(band.name, "cell", notes)
        if doubt := doubt_about(band, np.concatenate(self._sample), wide * high / 1e6):
            notes.warn(f"{band.name}: {doubt}. Each cell was read as a count all the same.")
        notes.facts["Raster"] = about = f"{counted(self.count, 'cell')} of {wide:,.0f} × {high:,.0f} m"
        notes.add(
            f"{band.name}: {about} in {name_of(self._system)}, with a demand of "
            f"{figure(round(self._total, 2))} in all."
        )
        cells, height, width = np.concatenate(self._numbers), band.dataset.height, band.dataset.width
        self._numbers.clear()
        ids = NumberedIds(cells, partial(_cell_id, width))
        return Raster(height, width, band.transform, self._system, cells, None, ids, self.metres)


def _cell_id(width: int, number: int) -> str:
    return f"r{number // width}c{number % width}"


def _system_of(band: Band, crs: str | None) -> str:
    if system := band.system if band.system and not is_local(band.system) else crs:
        return system
    raise InputError(
        f"{band.name}: the raster states no reference system. Name it, as in {flag('crs', 'EPSG:4326')}."
    )


def _box(band: Band, within: Areas | None, from_globe: Callable[[Floats], Floats]) -> Box | None:
    """Around the areas, in the raster's system; None where that may not hold them in one piece."""
    if not within or not (np.abs((corners := np.concatenate(within.rings()))[:, 0]) < 179).all():
        return None
    spots = from_globe(corners)
    if np.allclose(spots, corners, atol=1) and band.dataset.bounds.right > 181:  # its longitudes run to 360
        return None
    (west, south), (east, north) = spots.min(axis=0), spots.max(axis=0)
    return west, south, east, north


def _on_globe(spots: Floats, name: str) -> Floats:
    if not (np.abs(spots) <= (540, 90)).all():
        raise InputError(
            f"{name}: some of its cells with a count lie nowhere on the earth. Check its reference system."
        )
    beyond = np.abs(spots[:, 0]) > 180
    spots[beyond, 0] = (spots[beyond, 0] + 180) % 360 - 180
    return spots


def _cell_metres(band: Band, centre: Floats, to_globe: Callable[[Floats], Floats]) -> tuple[float, float]:
    """The width of that cell, and the height that gives its area, also where the projection shears it."""
    a, b, _, d, e, _ = band.transform
    metric, corners = MetricDistances("haversine"), to_globe(centre + np.array([[0, 0], [a, d], [b, e]]) / 2)
    across, down = metric.embed(corners[1:]) - metric.embed(corners[:1])
    width = 2 * float(metric.between(corners[0], corners[1]))
    height = width * float(np.linalg.norm(np.cross(across, down)) / (across @ across))
    return (width, height) if 0 < width * height < np.inf else (1.0, 1.0)


def _too_many(source: Source, band: Band, sifter: Sifter, metres: float, side: float) -> InputError:
    most = source.limits.max_demand_points
    fitting = next(
        round_sizes(max(1.5 * metres * np.sqrt(band.dataset.height * band.dataset.width / most), 2 * side))
    )
    return InputError(
        f"{source.name}: it gives more than {most:,} points. Sum them into squares with "
        f"{flag('cell', sifter.ground.length(fitting))}, or keep a part with {flag('within', 'FILE')}."
    )
