import json
import sys
from pathlib import Path

import geopandas
import pandas
import pytest
import shapely

from fmclp_service.inputs import InputError, read_request
from fmclp_service.inputs.formats.layers.shapes import axes_of_shapely, spot_of, spot_of_text
from tests.service.inputs.samples import (
    TOWN_POINTS,
    TOWNS,
    pairs_of,
    points_of,
    read,
    refusal,
    values_of,
    warnings_of,
    zipped,
)

IN_FEET = "+proj=tmerc +lon_0=7.5 +datum=WGS84 +units=us-ft"
HORSESHOE = shapely.from_wkt("POLYGON ((0 0, 9 0, 9 8, 7 8, 7 1, 1 1, 1 8, 0 8, 0 0))")
AREAS = [
    HORSESHOE,
    shapely.box(0, 0, 10, 10) - shapely.box(2, 2, 9, 9),
    shapely.MultiPolygon([shapely.box(20, 0, 21, 1), HORSESHOE]),
    shapely.from_wkt("POLYGON Z ((0 0 5, 4 1 5, 1 3 5, 0 0 5))"),
]


def towns(system=4326):
    table = pandas.DataFrame(TOWN_POINTS)
    geometry = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs=4326)
    return geopandas.GeoDataFrame(table, geometry=geometry).to_crs(system)


def written(frame, name, **options):
    if name.endswith(".parquet"):
        frame.to_parquet(name, **options)
    else:
        frame.to_file(name, **options)
    return Path(name)


def shapefile_parts():
    return {f"shapes/{path.name}": path.read_bytes() for path in Path().glob("a.*")}


def collection(*geometries, **members):
    features = [{"type": "Feature", "properties": {"pop": 5}, "geometry": shape} for shape in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def by_id(points):
    return sorted(points, key=lambda point: point["id"])


# Degrees, metres, a system whose north comes first, false metres, and feet.
@pytest.mark.parametrize("system", [4326, 25832, 31466, 3857, IN_FEET])
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb", "a.parquet"])
def test_a_layer_in_any_system_becomes_degrees(name, system):
    found = by_id(points_of(written(towns(system), name)))
    assert found == [pytest.approx(point, abs=1e-6) for point in TOWN_POINTS]


@pytest.mark.parametrize("system", [4326, 25832])
def test_geojson_with_and_without_a_system(system):
    assert points_of(written(towns(system), "a.geojson")) == [pytest.approx(p, abs=1e-7) for p in TOWN_POINTS]


def test_other_tables_in_json():
    features = json.loads(towns().to_json())["features"]
    esri = [
        {
            "attributes": f["properties"],
            "geometry": dict(zip("xy", f["geometry"]["coordinates"], strict=True)),
        }
        for f in features
    ]
    assert points_of("\n".join(map(json.dumps, features))) == TOWN_POINTS
    assert points_of(json.dumps({"spatialReference": {"wkid": 4326}, "features": esri})) == TOWN_POINTS
    assert points_of(json.dumps(TOWN_POINTS)) == TOWN_POINTS
    assert "only the first 2" in warnings_of(json.dumps({"features": esri, "exceededTransferLimit": True}))


def test_parquet_as_other_programs_write_it():
    assert points_of(written(towns(), "a.parquet", geometry_encoding="geoarrow")) == TOWN_POINTS
    assert points_of(written(pandas.DataFrame(TOWN_POINTS).set_index("id"), "b.parquet")) == TOWN_POINTS


@pytest.mark.parametrize("area", AREAS)
def test_an_area_stands_inside_itself_at_the_same_point_in_every_format(area):
    spot = tuple(axis[0].value for axis in axes_of_shapely(shapely.from_wkt([area.wkt])))
    assert area.contains(shapely.Point(spot))
    assert spot_of(json.loads(shapely.to_geojson(area))) == pytest.approx(spot)
    assert spot_of_text(area.wkt)[0] == pytest.approx(spot)


def test_the_geometry_wins_over_stale_columns_unless_they_are_chosen():
    layer = written(towns().assign(lat=1.0, lon=2.0), "a.gpkg")
    assert values_of(layer, "lat") == [50.9375, 50.8]
    assert values_of(layer, "lat", columns=["points.lat=lat"]) == [1, 1]


def test_a_layer_of_no_known_system_needs_one_under_a_unit():
    written(towns(25832), "a.shp")
    Path("a.prj").unlink()
    assert "x" in points_of(Path("a.shp"))[0]
    assert "--crs" in refusal(Path("a.shp"), radius="5km")
    assert values_of(Path("a.shp"), "lat", crs=25832) == pytest.approx([50.9375, 50.8])
    assert "--crs" in refusal(collection({"type": "Point", "coordinates": [356e3, 5644e3]}), radius="5km")


def test_a_bare_radius_on_a_layer_in_feet_is_a_doubt():
    assert "5000ft" in warnings_of(written(towns(IN_FEET), "a.gpkg"), radius=5000)


def test_a_zipped_shapefile_and_its_code_page():
    written(towns().assign(id=["Москва", "Тула"]), "a.shp", encoding="cp1251")
    assert values_of(zipped(shapefile_parts()), "id") == ["Москва", "Тула"]
    Path("a.cpg").unlink()
    assert "--encoding" in refusal(zipped(shapefile_parts()))
    assert values_of(zipped(shapefile_parts()), "id", encoding="cp1251") == ["Москва", "Тула"]
    written(towns(), "a.shp")
    Path("a.cpg").unlink()
    assert points_of(Path("a.shp")) == TOWN_POINTS
    Path("a.dbf").unlink()
    assert "lacks its .dbf" in refusal(Path("a.shp"))


def test_a_shapefile_is_joined_by_the_fid_that_arcgis_counts_from_0():
    layer = written(towns()[["demand", "geometry"]], "a.shp")
    assert values_of(layer, "id") == ["1", "2"]
    near = read(layer, None, "IN_FID,NEAR_FID,NEAR_DIST\n1,7,5\n0,7,9").instance
    assert [(point["id"], point["demand"]) for point in near["demand_points"]] == [("0", 1086), ("1", 912.5)]


def test_layers_are_chosen_by_their_fields_or_by_name():
    written(towns(), "a.gpkg", layer="towns")
    written(towns().drop(columns="demand").assign(id=["N", "S"]), "a.gpkg", layer="depots")
    assert [site["id"] for site in read_request("a.gpkg", sites="a.gpkg").instance["sites"]] == ["N", "S"]
    written(towns().head(1), "a.gpkg", layer="old")
    assert "a.gpkg:towns" in refusal(Path("a.gpkg"))
    request = read_request("a.gpkg:Towns")
    assert (request.instance["demand_points"], request.paths) == (TOWN_POINTS, [Path("a.gpkg")])
    with pytest.raises(InputError, match=r'no layer "new"\. It has "towns", "depots", "old"'):
        read_request("a.gpkg:new")


def test_lines_are_no_places_but_may_carry_distances():
    line = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
    assert "row 1: the shape is a line" in refusal(collection(line))
    trips = geopandas.GeoDataFrame(
        {"point": ["007"], "site": ["N"], "distance": [3]}, geometry=[shapely.geometry.shape(line)], crs=4326
    )
    assert "row 1: the shape is a line" in refusal(written(trips, "a.gpkg"))
    assert pairs_of(TOWNS, None, Path("a.gpkg")) == [["007", "N", 3]]


def test_a_feature_without_a_shape_is_incomplete():
    layer = collection(None, {"type": "MultiPoint", "coordinates": [[6, 50, 80]]})
    assert "no coordinates for row 1" in refusal(layer)
    assert points_of(layer, skip_incomplete=True) == [{"id": "2", "lat": 50, "lon": 6, "demand": 5}]


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.parquet", "a.geojson", "a.shp"])
def test_a_layer_that_is_cut_off_is_refused(name):
    path = written(towns(), name)
    path.write_bytes(path.read_bytes()[: -20 if name != "a.gpkg" else 9000])
    assert name in refusal(path)


def test_without_the_extra_text_works_and_the_rest_says_how_to_install_it(monkeypatch):
    layers = [written(towns(25832), name) for name in ("a.gpkg", "a.parquet", "a.geojson")]
    area = collection(json.loads(shapely.to_geojson(HORSESHOE)))
    for library in ("pyogrio", "pyarrow.parquet", "shapely", "pyproj"):
        monkeypatch.setitem(sys.modules, library, None)
    assert values_of(area, "lon") == [8]
    assert all("pip install '.[geo]'" in refusal(layer) for layer in layers)


def test_frames():
    table = pandas.DataFrame(TOWN_POINTS)
    assert read(table).instance == {"demand_points": TOWN_POINTS}
    assert points_of(table.convert_dtypes()) == TOWN_POINTS
    assert points_of(table.astype({"lat": "float32", "lon": "float32", "id": "category"})) == TOWN_POINTS
    assert points_of(towns(3857).rename_geometry("spot")) == [pytest.approx(point) for point in TOWN_POINTS]
    assert "no demand" in refusal(table.assign(demand=pandas.array([1, None], dtype="Int64")))


def test_an_index_is_the_id_if_it_is_named_or_text():
    table = pandas.DataFrame(TOWN_POINTS).rename(columns={"id": "ward"}).assign(name=["a", "b"])
    assert values_of(table.set_index("ward"), "id") == ["007", "Düren"]
    assert values_of(table.set_index("ward").rename_axis(None), "id") == ["007", "Düren"]
    assert values_of(table.iloc[::-1], "id") == ["b", "a"]


def test_distances_as_frames():
    matrix = pandas.DataFrame([[1.5, None], [float("inf"), 4]], index=["007", "Düren"], columns=[10, 20])
    expected = [["007", "10", 1.5], ["Düren", "20", 4]]
    assert pairs_of(TOWNS, None, matrix) == expected
    assert pairs_of(TOWNS, None, matrix.T) == expected
    assert (
        pairs_of(TOWNS, None, matrix.rename_axis(index="point", columns="site").stack().rename("km"))
        == expected
    )
    assert "label" in refusal("id\n0\n1", None, pandas.DataFrame([[7, 8], [9, 5]], columns=["N", "S"]))
