"""GeoPackage, Shapefile, dBase, FlatGeobuf and Parquet, through the libraries of the extra `geo`."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from fmclp_service.inputs.errors import InputError, needing_geo
from fmclp_service.inputs.formats.grid import Grid, Row
from fmclp_service.inputs.formats.layers.fields import Field, layer_grid
from fmclp_service.inputs.formats.layers.geoarrow import shapes_of_arrow
from fmclp_service.inputs.formats.layers.shapes import axes_of_shapely
from fmclp_service.inputs.formats.layers.systems import DEGREES
from fmclp_service.inputs.formats.parts import AREAS, Sought, fitting_part, named_part, part_label
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.formats.text.code_pages import settle_code_page
from fmclp_service.inputs.formats.text.encoding import decode
from fmclp_service.inputs.wording import printable

PARQUET = b"PAR1"
SHAPEFILE_PARTS = ("shp", "shx", "dbf", "prj", "cpg")

_SHAPEFILE = b"\x00\x00\x27\x0a"
_DBASE = (b"\x03", b"\x04", b"\x30", b"\x31", b"\x83", b"\x8b", b"\xf5")
_ONE_FILE = (b"SQLite format 3\x00", b"fgb\x03")
# A dBase file's own mark of its code page: none, or "whatever the machine used".
_NO_CODE_PAGE = (b"\x00", b"\x57")


def is_layer(source: Source) -> bool:
    return source.data.startswith(_ONE_FILE) or _has_sidecars(source)


def _has_sidecars(source: Source) -> bool:
    is_dbase = source.path is not None and source.path.suffix.lower() == ".dbf"
    return source.data.startswith(_SHAPEFILE) or (is_dbase and source.data.startswith(_DBASE))


def read_layer(source: Source, sought: Sought) -> Grid:
    with needing_geo(f"{source.name}: reading this layer"):
        import pyogrio
        import shapely

    with _reporting_damage(source), _whole_file(source) as file:
        kinds = dict(pyogrio.list_layers(file).tolist())

        def head(layer: str) -> list[Row]:
            # A geometry stands in for the columns of coordinates.
            return [(*pyogrio.read_info(file, layer)["fields"], *(("lat", "lon") if kinds[layer] else ()))]

        layer = named_part(source, "layer", list(kinds)) or fitting_part(
            source, "layer", list(kinds), head, sought
        )
        if layer is None:
            raise InputError(f"{source.name}: the file holds no layer of features.")
        undeclared = isinstance(file, Path) and _has_sidecars(source) and _lacks_code_page(file, source)
        about, positions, shapes, columns = pyogrio.raw.read(
            file,
            layer=layer,
            encoding="ISO-8859-1" if undeclared else None,
            read_geometry=sought.table != "distances",
            force_2d=True,
            return_fids=True,
        )
        own_key = pyogrio.read_info(file, layer)["fid_column"]
        shapes = None if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
        axes = () if shapes is None else axes_of_shapely(shapes)
    fields: list[Field] = list(zip(about["fields"], columns, strict=True))
    fields, garbled = _decoded(source, fields, sought) if undeclared else (fields, "")
    counted = (own_key or "fid").lower() not in {name.lower() for name, _ in fields}
    if counted:
        fields.append((own_key or "FID", positions))
    label = part_label(source, "layer", layer, list(kinds), sought) if len(kinds) > 1 else source.name
    grid = layer_grid(label, fields, axes, _stated(about["crs"]), shapes if sought.table == AREAS else None)
    return replace(grid, garbled=garbled, position=len(fields) - 1 if counted and not own_key else None)


def read_parquet(source: Source, sought: Sought) -> Grid:
    with needing_geo(f"{source.name}: reading Parquet"):
        import pyarrow.parquet
        import shapely  # noqa: F401

    with _reporting_damage(source):
        table = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(source.data)).read(use_threads=False)
        geo = json.loads((table.schema.metadata or {}).get(b"geo", "{}"))
        described, shape_name = geo.get("columns", {}), geo.get("primary_column", "geometry")
        encoding = described.get(shape_name, {}).get("encoding")
        shapes = shapes_of_arrow(table[shape_name], encoding) if shape_name in table.column_names else None
        axes = () if shapes is None else axes_of_shapely(shapes)
        fields: list[Field] = [
            (
                "" if name.startswith("__index_level_") else name,
                _values(column),
            )
            for name, column in zip(table.column_names, table.columns, strict=True)
            if name not in described and (not axes or name != shape_name)
        ]
    table, shapes = None, shapes if sought.table == AREAS else None
    pyarrow.default_memory_pool().release_unused()
    fields.sort(key=lambda field: field[0] != "")  # pandas stores its index last
    # In GeoParquet a system that is left out is longitude and latitude, and null is unknown.
    system = described[shape_name].get("crs", DEGREES) if shape_name in described else None
    system = json.dumps(system) if isinstance(system, dict) else system
    return layer_grid(source.name, fields, () if sought.table == "distances" else axes, system, shapes)


def _values(column: Any) -> Any:
    """Beside a null, NumPy would make floats of whole numbers. DLPack spares Arrow's import of pandas."""
    kind = str(column.type)
    if kind.startswith(("float", "double", "int", "uint")) and len(column) and not column.null_count:
        return np.concatenate([np.from_dlpack(chunk) for chunk in column.chunks])
    return np.array(column) if kind in ("float", "double") else column.to_pylist()


@contextmanager
def _whole_file(source: Source) -> Iterator[Path | bytes]:
    """While a program has a GeoPackage open, its saved edits may lie in SQLite's log beside it."""
    log = source.path and Path(f"{source.path.resolve()}-wal")
    if _has_sidecars(source):
        yield _shapefile(source)
    elif log and log.is_file():
        # A copy, since opening the file itself would write to the user's folder.
        with TemporaryDirectory() as folder:
            Path(folder, "layer.gpkg").write_bytes(source.data)
            Path(folder, "layer.gpkg-wal").write_bytes(log.read_bytes())
            yield Path(folder, "layer.gpkg")
    else:
        yield source.data


def _sidecar(path: Path, ending: str) -> Path | None:
    candidates = (path.with_suffix(f".{ending}"), path.with_suffix(f".{ending.upper()}"))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def _shapefile(source: Source) -> Path:
    needed = ("shp", "shx", "dbf") if source.data.startswith(_SHAPEFILE) else ("dbf",)
    missing = [f".{ending}" for ending in needed if not (source.path and _sidecar(source.path, ending))]
    if missing or not source.path:
        raise InputError(
            f"{source.name}: a Shapefile is several files of one name, and this one lacks its "
            f"{' and '.join(missing)}. Keep them in one folder or one zip archive."
        )
    return source.path.absolute()


def _lacks_code_page(path: Path, source: Source) -> bool:
    if _sidecar(path, "cpg"):
        return False
    with (_sidecar(path, "dbf") or path).open("rb") as table:
        return source.encoding is not None or table.read(30)[29:] in _NO_CODE_PAGE


def _decoded(source: Source, fields: list[Field], sought: Sought) -> tuple[list[Field], str]:
    """Text that was read byte for byte, in the code page that a text file of it would get."""
    values = (value for name, column in fields for value in (name, *(column if _has_text(column) else ())))
    texts = list(dict.fromkeys(value for value in values if isinstance(value, str) and not value.isascii()))
    data = "\x1f".join(texts).encode("latin-1", "replace")
    decoded = decode(data, source.name, source.encoding)
    decoded, garbled = settle_code_page(source.name, data, decoded, sought.notes)
    meant = dict(zip(texts, decoded.text.split("\x1f"), strict=False))
    return [
        (meant.get(name, name), [meant.get(v, v) for v in it] if _has_text(it) else it) for name, it in fields
    ], garbled


def _has_text(column: Any) -> bool:
    return bool(column.dtype == object)


def _stated(system: str | None) -> str | None:
    """A GeoPackage must name a system, and has two that stand for none."""
    return None if not system or "undefined" in system[:60].lower() else system


@contextmanager
def _reporting_damage(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about file endings, measures and heights
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # GDAL, GEOS and Arrow each have their own
        raise InputError(
            f"{source.name}: the layer is damaged or cut off ({printable(str(error), 120)}). Save it again."
        ) from error
