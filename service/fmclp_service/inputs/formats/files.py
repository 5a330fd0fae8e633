"""Which reader a file needs. Its content tells, since a pipe has no file ending."""

import re
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.archives import ZIP, check_size, open_zip
from fmclp_service.inputs.formats.grid import Grid
from fmclp_service.inputs.formats.layers import gis
from fmclp_service.inputs.formats.layers.frames import read_frame
from fmclp_service.inputs.formats.layers.geojson import is_json_table, read_json_table
from fmclp_service.inputs.formats.layers.osm import osm_format, read_tagged_places
from fmclp_service.inputs.formats.parts import Sought, fitting_part, named_part
from fmclp_service.inputs.formats.rasters.geotiff import as_raster
from fmclp_service.inputs.formats.sheets.workbook import COMPOUND_FILE, is_workbook, read_workbook
from fmclp_service.inputs.formats.sources import Source
from fmclp_service.inputs.formats.text.delimited import read_delimited
from fmclp_service.inputs.wording import quoted

_TEXT = (".csv", ".tsv", ".txt", ".tab", ".dat", ".geojson", ".json")
_BINARY = (".shp", ".dbf", ".gpkg", ".fgb", ".parquet", ".xlsx", ".xls", ".ods")
_NO_TABLE = re.compile(r"__MACOSX/|(.*/)?(\.|readme|licen[cs]e)", re.IGNORECASE)


def read_grid(source: Source, sought: Sought) -> Grid:
    if source.frame is not None:
        return read_frame(source, sought)
    if source.data.startswith(ZIP):
        archive = open_zip(source.name, source.data, source.limits)
        if is_workbook(archive):
            return read_workbook(source, archive, sought)
        return _read_member(source, archive, sought)
    if source.data.startswith(COMPOUND_FILE):
        return read_workbook(source, None, sought)
    if gis.is_layer(source):
        return gis.read_layer(source, sought)
    if file_format := osm_format(source.data[:4096]):
        return read_tagged_places(source, file_format, sought)
    if as_raster(source):
        raise InputError(f"{source.name}: a raster can only give the demand, and not the {sought.table}.")
    if source.part is not None and source.data:
        raise InputError(
            f"{source.name}: the file is one table, with no sheet or layer {quoted(source.part)}. "
            "Give the file's name alone."
        )
    if source.data.startswith(gis.PARQUET):
        return gis.read_parquet(source, sought)
    return read_json_table(source, sought) if is_json_table(source) else read_delimited(source, sought)


def _read_member(source: Source, archive: zipfile.ZipFile, sought: Sought) -> Grid:
    members = _tables_in(archive)
    if not members:
        raise InputError(
            f"{source.name}: this zip archive is no workbook, and holds no table or layer that can be read. "
            "Save the table as CSV, xlsx or GeoPackage."
        )
    if len(members) == 1:
        # NAME is then a sheet or a layer of the one member, unless it is the member's own.
        ((name, member),) = members.items()
        part = None if source.part in (name, PurePosixPath(member).name) else source.part
        return _read_unpacked(source, archive, member, part, sought)
    names = {name: member for member in members.values() for name in (member, PurePosixPath(member).name)}
    if source.part in names:
        return _read_unpacked(source, archive, names[source.part], None, sought)
    # Members are told apart by their names alone, which spares unpacking them all.
    unweighed = replace(sought, fit=lambda _: 0)
    chosen = named_part(source, "file", list(members)) or fitting_part(
        source, "file", list(members), lambda _: [()], unweighed
    )
    return _read_unpacked(source, archive, members[chosen or ""], None, sought)


def _tables_in(archive: zipfile.ZipFile) -> dict[str, str]:
    """The members that may be tables, by their shortest names."""
    paths = [PurePosixPath(name) for name in archive.namelist() if not _NO_TABLE.match(name)]
    shapes = {path.with_suffix("") for path in paths if path.suffix.lower() == ".shp"}
    tables = [
        path
        for path in paths
        if path.suffix.lower() in _TEXT + _BINARY
        and (path.suffix.lower() == ".shp" or path.with_suffix("") not in shapes)
    ]
    tables = [path for path in tables if path.suffix.lower() != ".txt"] or tables  # beside data: a read-me
    distinct = len({path.stem for path in tables}) == len(tables)
    return {path.stem if distinct else str(path): str(path) for path in tables}


def _read_unpacked(
    source: Source, archive: zipfile.ZipFile, member: str, part: str | None, sought: Sought
) -> Grid:
    path = PurePosixPath(member)
    if path.suffix.lower() in _TEXT:
        check_size(source.name, archive.getinfo(member).file_size, source.limits.max_body_bytes)
    data = archive.read(member)
    unpacked = replace(source, name=f"{source.name}, file {quoted(member)}", data=data, path=None, part=part)
    if data.startswith(ZIP) and not is_workbook(open_zip(unpacked.name, data, source.limits)):
        raise InputError(f"{unpacked.name}: this is an archive inside an archive. Unpack it first.")
    if path.suffix.lower() not in (".shp", ".dbf"):
        return read_grid(unpacked, sought)
    with TemporaryDirectory() as folder:
        # Under names of our own, so that no member can choose where it is written.
        for name in archive.namelist():
            stem, _, ending = name.rpartition(".")
            if stem == member.rpartition(".")[0] and ending.lower() in gis.SHAPEFILE_PARTS:
                Path(folder, f"layer.{ending.lower()}").write_bytes(archive.read(name))
        return read_grid(replace(unpacked, path=Path(folder, "layer" + path.suffix.lower())), sought)
