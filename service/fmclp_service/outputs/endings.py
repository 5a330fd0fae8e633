"""The format that a file's name asks for."""

from importlib.util import find_spec
from pathlib import Path

_EXPORTS = ("xlsx", "csv", "gpkg", "geojson", "json")


def format_of(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def why_not_exportable(path: Path) -> str | None:
    if format_of(path) not in _EXPORTS:
        return f"{path.name!r} must end in one of .{', .'.join(_EXPORTS)}."
    if format_of(path) == "gpkg" and not find_spec("pyogrio"):
        return "a GeoPackage needs the extra geo: in the project's folder, pip install '.[geo]'."
    return None
