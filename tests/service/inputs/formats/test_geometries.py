"""The rarer ways in which layers and databases keep their shapes."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import pyarrow
import pyarrow.parquet
import pytest
import shapely

from tests.service.inputs.samples import points_of, read, refusal, values_of

RING = shapely.box(6, 50, 7, 51) - shapely.box(6.1, 50.1, 6.8, 50.9)
SHAPES = [
    shapely.Point(6.5, 50.5),
    shapely.MultiPoint([(6, 50)]),
    RING,
    shapely.MultiPolygon([RING, shapely.box(8, 50, 8.1, 51)]),
]


def spot(shape):
    inside = shapely.point_on_surface(shape)
    return pytest.approx({"id": "a", "lat": inside.y, "lon": inside.x})


def layer(shapes, name, system=4326, **options):
    frame = geopandas.GeoDataFrame({"id": list("abc")[: len(shapes)]}, geometry=shapes, crs=system)
    (frame.to_parquet if name.endswith(".parquet") else frame.to_file)(name, **options)
    return Path(name)


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.geom_type)
def test_hexadecimal_shapes(shape):
    for solid in (shape, shapely.force_3d(shape, 12)):
        for options in ({"include_srid": True}, {"flavor": "iso"}, {"byte_order": 0, "include_srid": True}):
            text = shapely.to_wkb(shapely.set_srid(solid, 4326), hex=True, **options)
            assert points_of(f"id,geom\na,{text}") == [spot(shape)]
    assert points_of(f"id,geom\na,\\x{text.lower()}") == [spot(shape)]
    assert "cannot be read" in refusal(f"id,geom\na,{text[:-10]}")


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.geom_type)
def test_the_shapes_of_geoarrow(shape):
    path = layer([shapely.force_3d(shape), None], "a.parquet", geometry_encoding="geoarrow")
    assert points_of(path, skip_incomplete=True) == [spot(shape)]


def test_geoarrow_with_the_axes_in_one_list():
    kind = pyarrow.list_(pyarrow.list_(pyarrow.list_(pyarrow.float64(), 2)))
    rings = pyarrow.array([[[[0, 0], [4, 0], [4, 2], [0, 2], [0, 0]]]], kind)
    pyarrow.parquet.write_table(pyarrow.table({"id": ["a"], "geometry": rings}), "a.parquet")
    assert points_of(Path("a.parquet")) == [{"id": "a", "x": 2, "y": 1}]


@pytest.mark.parametrize(("west", "east", "lon"), [(179.5, -178.5, -179.5), (170, -178, 176), (-180, 180, 0)])
def test_an_area_across_the_180th_meridian(west, east, lon):
    area = shapely.box(west, -17, east, -16)
    geojson = json.dumps({"type": "Feature", "properties": {}, "geometry": area.__geo_interface__})
    for source in (geojson, f'id,wkt\na,"{area.wkt}"', layer([area], "a.fgb")):
        assert values_of(source, "lon") == [lon]


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.parquet"])
@pytest.mark.parametrize(("unit", "radius"), [('"Meter",1.0', 3048), ('"Foot",0.3048', 10_000)])
def test_a_local_system_is_a_plane_in_its_unit(name, unit, radius):
    path = layer([shapely.Point(10, 20)], name, f'LOCAL_CS["Works",UNIT[{unit}]]')
    instance = read(path, radius="3.048km").instance
    assert (instance["demand_points"], instance["radius"]) == ([{"id": "a", "x": 10, "y": 20}], radius)
    assert "--crs" in refusal(path, "lat,lon\n20,10")


def test_longitudes_that_count_on_beyond_180():
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.box(179, 1, 183, 2).__geo_interface__}
    assert values_of(json.dumps(feature), "lon") == [181]


def test_a_comment_above_geojson_is_named():
    assert "allows no comments" in refusal('// towns\n{"type": "FeatureCollection", "features": []}')


def test_the_saved_edits_of_a_geopackage_that_is_still_open():
    path = layer([shapely.Point(6, 50)], "a.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path, isolation_level=None)) as editor:
        editor.execute("PRAGMA journal_mode=WAL")
        editor.execute("UPDATE a SET id = 'edited'")
        assert values_of(path, "id") == ["edited"]
