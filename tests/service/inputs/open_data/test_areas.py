"""--within, --avoid and --regions."""

from pathlib import Path

import geopandas
import pandas
import pytest
import shapely
from shapely import box

import fmclp
from fmclp_service.inputs import InputError
from tests.service.inputs.open_data.making import areas, demands, read, table

pytestmark = pytest.mark.filterwarnings("ignore::fmclp.ReadingNote", "ignore::fmclp.ReadingWarning")

POINTS = "id,lon,lat,demand\nin,10.01,50.01,1\nhole,10.05,50.05,2\nedge,10.105,50.01,4\nfar,10.3,50.01,8\n"
TOWN = box(10, 50, 10.1, 50.1) - box(10.04, 50.04, 10.06, 50.06)


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp", "fgb", "parquet", None])
def test_only_the_points_within_count_in_any_format_and_system(ending):
    layer = geopandas.GeoDataFrame({"name": ["town"]}, geometry=[TOWN], crs=4326).to_crs(25832)
    if ending:
        (layer.to_parquet if ending == "parquet" else layer.to_file)(layer := f"town.{ending}")
    assert demands(read(table("points.csv", POINTS), within=layer)[1]) == {"in": 1}


def test_an_area_may_lie_across_the_date_line():
    fiji = areas("fiji.geojson", shapely.Polygon([(179, -18), (-179, -18), (-179, -16), (179, -16)]))
    points = table("points.csv", "id,lon,lat\nwest,179.5,-17\neast,-179.5,-17\nfar,100,-17\n")
    assert list(read(points, within=fiji)[1].points.ids) == ["west", "east"]


def test_new_sites_stand_within_and_outside_what_is_to_be_avoided_and_existing_ones_anywhere():
    sites = table(
        "sites.csv",
        "id,lon,lat,existing\nok,10.02,50.02,\nlake,10.09,50.09,\nout,10.2,50,\nold,10.2,50.1,yes\n",
    )
    keywords = {
        "within": areas("town.geojson", TOWN),
        "avoid": areas("lake.geojson", box(10.01, 50.03, 10.1, 50.1)),
    }
    found = read(table("points.csv", POINTS), sites=sites, add=1, grid="1km", radius="5km", **keywords)[
        1
    ].sites
    assert list(found.ids[:3]) == ["ok", "old", "grid-1"]
    assert shapely.contains_xy(TOWN - box(10.01, 50.03, 10.1, 50.1), *found.coordinates[2:].T).all()


@pytest.mark.parametrize("distances", ["pairs.csv", [[1, 9], [9, 9], [9, 9], [9, 1]]])
def test_listed_distances_follow(distances):
    table("pairs.csv", "point,site,distance\nin,a,1\nhole,a,9\nedge,a,9\nfar,b,1\n")
    sites = table("sites.csv", "id,lon,lat\na,10.02,50.02\nb,10.3,50\n")
    instance = read(
        table("points.csv", POINTS),
        sites=sites,
        distances=distances,
        radius=2,
        within=areas("town.geojson", TOWN),
    )[1]
    assert (demands(instance), instance.sites.excluded.tolist(), instance.distances.values.tolist()) == (
        {"in": 1},
        [False, True],
        [[1]],
    )


def test_a_point_takes_its_region_or_the_nearest_within_1_km():
    layer = areas(
        "parts.geojson",
        TOWN,
        box(10.04, 50.04, 10.06, 50.06),
        country=["X", "X"],
        code=["X01", "X02"],
        district=["Ring", "Core"],
    )
    for columns, names in (((), ["Ring", "Core"]), (["regions.id=code"], ["X01", "X02"])):
        request, instance = read(
            table("points.csv", POINTS), regions=layer, columns=columns, region_floors={"*": 0.1}
        )
        assert (instance.points.region.names, instance.points.region.index.tolist()) == (names, [0, 1, 0, -1])
        assert any("1 of the points lie in no region, and took the nearest" in it for it in request.notes)
        assert "1 of the points lie in no region, nor near one" in request.warnings[0]


def test_frames_come_back_whole_with_the_plan_beside_the_rows_within():
    frame = pandas.read_csv(table("points.csv", POINTS))
    instance = fmclp.read(frame, within=areas("town.geojson", TOWN), radius="1km", max_sites=1)
    points, _ = fmclp.frames(instance, fmclp.solve(instance).best)
    assert points.share.fillna(-1).tolist() == [1, -1, -1, -1]


@pytest.mark.parametrize(
    ("keywords", "told"),
    [
        ({"within": "elsewhere.geojson"}, r"no point of points\.csv lies in elsewhere\.geojson"),
        ({"regions": "elsewhere.geojson"}, r"no point of points\.csv lies in elsewhere\.geojson"),
        ({"avoid": "points.csv"}, "holds no areas"),
        ({"avoid": "line.geojson"}, "holds no areas"),
        ({"avoid": "empty.geojson"}, r"empty\.geojson: .*empty"),
        ({"within": "broken.geojson"}, "row 1: its shape is broken"),
        ({"regions": "town.geojson", "columns": ["regions.id=nome"]}, 'no such field. It has "name"'),
        ({"columns": ["regions.id=name"]}, "only with --regions"),
        (
            {"avoid": "town.geojson", "sites": "required.csv"},
            '"a" must open, but no new site may stand in town',
        ),
    ],
)
def test_a_refusal_gives_the_cause(keywords, told):
    areas("elsewhere.geojson", box(0, 0, 1, 1)), areas("town.geojson", TOWN, name=["town"])
    areas("line.geojson", shapely.LineString([(10, 50), (11, 51)]))
    (
        table("empty.geojson", ""),
        table("broken.geojson", Path("town.geojson").read_text().replace("10.0,", "null,", 1)),
    )
    Path("required.csv").write_text("id,lon,lat,required\na,10.02,50.02,yes\n")
    with pytest.raises(InputError, match=told):
        read(table("points.csv", POINTS), **keywords)
