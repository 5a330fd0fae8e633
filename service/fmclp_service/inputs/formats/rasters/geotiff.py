"""A GeoTIFF of counts, read by windows, so that memory follows the cells that have some."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fmclp_service.inputs.errors import InputError, needing_geo
from fmclp_service.inputs.formats.archives import ZIP, open_zip
from fmclp_service.inputs.formats.rasters.no_data import NoData
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import printable, quoted
from fmclp_worker.model.arrays import Floats, Indices

_TIFF = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
_WINDOW = 1_000_000  # cells
_LARGEST_BLOCK = 400_000_000  # bytes, which GDAL unpacks at once
# A real raster of nothing but sea packs about a thousand cells into a byte.
_FREE_CELLS, _CELLS_PER_BYTE, _MOST_CELLS = 200_000_000, 2_000, 20_000_000_000

Box = tuple[float, float, float, float]  # west, south, east, north


class Cells(NamedTuple):
    numbers: Indices  # row × the raster's width + column
    counts: Floats


def as_raster(source: Source) -> Source | None:
    """The GeoTIFF that the file is, or that is the only one in its zip archive."""
    if source.data.startswith(ZIP) and any(mark in source.data[-(1 << 20) :] for mark in (b".tif", b".TIF")):
        archive = open_zip(source.name, source.data, source.limits)
        names = [
            it for it in archive.namelist() if it.lower().endswith((".tif", ".tiff")) and "__MACOSX" not in it
        ]
        if len(names) == 1 and (source.part is None or source.part.isdecimal()) and not _has_tables(archive):
            source = replace(source, data=archive.read(names[0]))
    return source if source.data.startswith(_TIFF) else None


def _has_tables(archive: Any) -> bool:
    """A workbook may hold a picture, and a layer its preview."""
    return any(
        it.lower().endswith((".csv", ".shp", ".gpkg", ".geojson", "types].xml", "mimetype"))
        for it in archive.namelist()
    )


@contextmanager
def open_raster(source: Source, notes: Notes) -> Iterator["Band"]:
    with needing_geo(f"{source.name}: reading a raster"):
        import rasterio

    try:
        # From memory and with this one driver, so that the file can name no other file or address.
        with (
            warnings.catch_warnings(),
            rasterio.Env(GDAL_CACHEMAX=64 << 20),
            rasterio.MemoryFile(source.data) as file,
        ):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with file.open(driver="GTiff") as dataset:
                yield Band(dataset, source, notes)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        raise InputError(
            f"{source.name}: the raster is damaged or cut off. Save or fetch it again."
        ) from error


class Band:
    def __init__(self, dataset: Any, source: Source, notes: Notes) -> None:
        self.dataset, self.name, self._bytes, self._notes = dataset, source.name, len(source.data), notes
        self.number = _band_asked_for(source, dataset.count, notes)
        self.system: str | None = dataset.crs.to_wkt() if dataset.crs else None
        self.transform: tuple[float, ...] = tuple(dataset.transform)[:6]
        if (
            dataset.transform.is_identity
            or dataset.transform.is_degenerate
            or not np.isfinite(self.transform).all()
        ):
            raise InputError(
                f"{self.name}: the file does not say where its cells lie. Save it as a GeoTIFF; a world file "
                "(.tfw) beside it is not read."
            )
        if "complex" in (kind := dataset.dtypes[self.number - 1]):
            raise InputError(f"{self.name}: its cells hold complex numbers, and no counts.")
        self._block: tuple[int, int] = dataset.block_shapes[self.number - 1]
        if self._block[0] * self._block[1] * np.dtype(kind).itemsize * dataset.count > _LARGEST_BLOCK:
            raise InputError(
                f"{self.name}: the raster is stored in pieces too large to unpack. Save it in tiles."
            )

    def centres(self, numbers: Indices) -> Floats:
        """x and y, in the raster's own system."""
        rows, columns = np.divmod(numbers, self.dataset.width)
        return _mapped(self.dataset.transform, columns + 0.5, rows + 0.5)

    def windows(self, box: Box | None) -> list[tuple[tuple[int, int], tuple[int, int]]]:
        """The rows and the columns of pieces that cover the box, or else all."""
        (top, bottom), (left, right) = self._ranges(box)
        if (cells := (bottom - top) * (right - left)) > min(
            _FREE_CELLS + _CELLS_PER_BYTE * self._bytes, _MOST_CELLS
        ):
            raise InputError(
                f"{self.name}: {cells:,} cells are too many to read, from a file of {self._bytes:,} bytes. "
                "Cut out the area that is needed."
            )
        tall, wide = self._block
        width = max(min(right - left, max(_WINDOW // tall // wide * wide, min(wide, _WINDOW))), 1)
        height = max(_WINDOW // width // tall * tall, min(tall, _WINDOW // width), 1)
        return [
            ((row, min(row + height, bottom)), (column, min(column + width, right)))
            for row in range(top, bottom, height)
            for column in range(left, right, width)
        ]

    def cells(self, windows: list[tuple[tuple[int, int], tuple[int, int]]]) -> Iterator[Cells]:
        """Those above 0: for each window, and then those that only looked like marks of no data."""
        dataset, at = self.dataset, self.number - 1
        no_data, scale, offset = NoData(np.dtype(dataset.dtypes[at])), dataset.scales[at], dataset.offsets[at]

        def counted(numbers: Indices, stored: Floats) -> Cells:
            counts = stored * scale + offset
            return Cells(numbers[counts > 0], counts[counts > 0])

        for window in windows:
            read = dataset.read(self.number, window=window, masked=True)
            is_given = ~np.ma.getmaskarray(read) & np.isfinite(read.data) & ((read.data != 0) | (offset != 0))
            rows, columns = np.nonzero(is_given)
            numbers = (rows + window[0][0]) * dataset.width + columns + window[1][0]
            yield counted(*no_data.without_marks(numbers, read.data[is_given].astype(float)))
        yield counted(*no_data.settle(self.name, self._notes, are_below_zero=offset <= 0))

    def _ranges(self, box: Box | None) -> tuple[tuple[int, int], tuple[int, int]]:
        sizes = self.dataset.height, self.dataset.width
        if box is None or not np.isfinite(box).all():
            return (0, sizes[0]), (0, sizes[1])
        west, south, east, north = box
        columns, rows = _mapped(
            ~self.dataset.transform, np.repeat([west, east], 2), np.tile([south, north], 2)
        ).T
        down, across = (
            (int(np.clip(places.min() - 2, 0, size)), int(np.clip(places.max() + 2, 0, size)))
            for places, size in zip((rows, columns), sizes, strict=True)
        )
        return down, across


def _mapped(transform: Any, xs: Floats, ys: Floats) -> Floats:
    a, b, c, d, e, f = transform[:6]
    return np.column_stack([a * xs + b * ys + c, d * xs + e * ys + f])


def _band_asked_for(source: Source, bands: int, notes: Notes) -> int:
    if source.part is None:
        if bands > 1:
            notes.warn(
                f"{source.name}: it has {bands} bands, and the first was read. {printable(source.name)}:2 "
                "picks the second."
            )
        return 1
    if not source.part.isdecimal() or not 1 <= int(source.part[:9]) <= bands:
        raise InputError(
            f"{source.name}: there is no band {quoted(source.part)}. They count from 1 to {bands}."
        )
    return int(source.part)
