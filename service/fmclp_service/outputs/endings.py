"""The format that a file's name asks for."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from fmclp_service.backdrop import Backdrop

_EXPORTS = ("xlsx", "csv", "gpkg", "geojson", "json", "tif")


def format_of(path: Path) -> str:
    return path.suffix.lower().removeprefix(".").replace("tiff", "tif")


def why_not_exportable(path: Path) -> str | None:
    if format_of(path) not in _EXPORTS:
        return f"{path.name!r} must end in one of .{', .'.join(_EXPORTS)}."
    if format_of(path) == "gpkg" and not find_spec("pyogrio"):
        return "a GeoPackage needs the extra geo: in the project's folder, pip install '.[geo]'."
    return None


def why_no_raster(path: Path, backdrop: Backdrop, ids: Sequence[object] | None = None) -> str | None:
    """`ids` are those of the points, if they may have changed since the reading."""
    if format_of(path) != "tif":
        return None
    if not backdrop.raster:
        return f"{path.name!r} would be a raster, and the demand is not from one. Export a .gpkg for a map."
    if ids is not None and list(ids) != list(backdrop.raster.ids):
        return f"{path.name!r} needs the points as they were read from the raster, and they have changed."
    return None
