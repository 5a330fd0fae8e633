"""Data frames and arrays in, and frames and files out."""

import warnings

import geopandas
import numpy as np
import pandas
import pytest

import fmclp
import fmclp_client
from fmclp_service.columns.pairs import PairColumns
from fmclp_service.columns.places import Columns
from tests.support.instances import TOWNS_FILE, north_side

pytestmark = pytest.mark.filterwarnings("ignore::fmclp.ReadingNote")

COSTS = np.array([[1, 9], [9, 0.5], [np.inf, 1.9], [np.nan, 9]])


def homes():
    columns = {"id": [10, 20, 30, 40], "x": [0, 9, 9, 50], "y": [0, 0, 1.9, 0], "demand": [100, 80, 30, 5]}
    return pandas.DataFrame(columns | {"share": list("abcd")}, index=pandas.Index([7, 5, 3, 1], name="row"))


def depots():
    return pandas.DataFrame(
        {"x": [1, 9], "y": [0, 0], "capacity": [10, 20]}, index=pandas.Index([501, 502], name="no")
    )


def test_the_users_frames_come_back_with_the_plans_columns():
    given = homes()
    given.loc[1, "demand"] = np.nan
    with pytest.warns(fmclp.ReadingWarning, match="left out 1 incomplete row"):
        instance = fmclp.read(given, sites=depots(), radius=2, max_sites=1, skip_incomplete=True)
    points, sites = fmclp.frames(instance, fmclp.solve(instance).best)
    pandas.testing.assert_frame_equal(points[given.columns], given)
    pandas.testing.assert_frame_equal(sites[depots().columns], depots())
    assert points.site.tolist() == [pandas.NA, 502, 502, pandas.NA]
    assert points.covered.tolist() == [False, True, True, pandas.NA]
    assert points.plan_share.tolist()[:3] == [0, 1, 1]
    assert (sites.open.tolist(), sites.loc[502, "gain"], sites.loc[502, "order"]) == ([False, True], 110, 1)
    assert points.join(sites.open, on="site").open.sum() == 2
    assert "site" not in given


def test_without_sites_the_points_are_those_too_and_geometry_stays():
    given = geopandas.GeoDataFrame(
        homes()[["id", "demand"]],
        geometry=geopandas.points_from_xy([5e5, 5.01e5, 6e5, 7e5], [5.5e6] * 4),
        crs=25832,
    )
    instance = fmclp.read(given, radius="2km")
    points, sites = fmclp.frames(instance, fmclp.evaluate(instance, [10]))
    assert (points.crs, sites.crs, points.covered.dtype) == (given.crs, given.crs, bool)
    assert (points.site.tolist()[:2], sites.open.tolist()) == ([10, 10], [True, False, False, False])


def test_from_files_the_frames_are_made_of_the_instance():
    plan = fmclp.solve(TOWNS_FILE).best
    points, sites = fmclp.frames(TOWNS_FILE, plan)
    assert isinstance(points, geopandas.GeoDataFrame)
    assert (points.demand * points.share).sum() == plan.covered_demand[1]
    assert tuple(sites.id[sites.open]) == plan.open_sites
    assert set(points.site.dropna()) <= set(sites.id)


@pytest.mark.parametrize(
    ("source", "flags"),
    [
        (
            homes(),
            {"sites": depots(), "distances": COSTS, "radius": 2, "distance_spread": 0.1, "max_sites": 1},
        ),
        (homes(), {"radius": 2, "demand_spread": 0.2, "max_sites": 2}),
        (
            north_side(distances={"pairs": [["a", "west", 1], ["b", "east", [1, 2, None]]]}),
            {"coverage": "scenario"},
        ),
        (
            north_side(
                demand_points=[
                    {"id": 1, "x": 1, "y": 0, "demand": [1, 2, 3, 4], "region": 7},
                    {"id": "b", "x": 9, "y": 0, "demand": 5},
                ]
            ),
            {},
        ),
    ],
)
def test_an_instance_of_frames_gives_the_same_answers_without_rows(source, flags, served, monkeypatch):
    plain, framed = fmclp.read(source, **flags), fmclp.read(source, **flags, as_frames=True)
    assert (type(plain["demand_points"]), type(framed["demand_points"])) == (list, pandas.DataFrame)
    expected = fmclp.solve(plain)
    assert fmclp_client.solve(framed, url=served.url).solutions == expected.solutions
    detail = fmclp.evaluate(plain, expected.best.open_sites)
    for kind in (Columns, PairColumns):
        monkeypatch.delattr(kind, "of_json")
        monkeypatch.delattr(kind, "as_json")
    assert fmclp.solve(framed).solutions == expected.solutions
    assert fmclp.evaluate(framed, expected.best.open_sites) == detail
    assert "Proven" in fmclp.report(framed, expected).html


def test_a_fault_in_a_frame_of_an_instance_has_its_row():
    instance = fmclp.read(homes(), radius=2, max_sites=1, as_frames=True)
    instance["demand_points"].loc[2, "demand"] = -3
    instance["demand_points"]["colour"] = [None, None, None, "red"]
    with pytest.raises(
        fmclp.InvalidInstance, match=r'(?s)"30": -3.0 is negative.*Unknown field "colour"'
    ) as refusal:
        fmclp.solve(instance)
    assert refusal.value.errors[0]["pointer"] == "/instance/demand_points/2/demand"


def test_a_cost_matrix_has_a_row_for_each_point_and_a_column_for_each_site():
    demand = homes()[["id", "demand"]]
    pairs = fmclp.read(demand, sites=depots(), distances=COSTS, radius=2)["distances"]["pairs"]
    assert [pair for pair in pairs if pair[2] < 9] == [
        ["10", "501", 1],
        ["20", "502", 0.5],
        ["30", "502", 1.9],
    ]
    assert fmclp.solve(
        fmclp.read(demand, distances=COSTS.tolist(), radius=2, max_sites=1)
    ).best.open_sites == ("2",)
    assert "sites" not in fmclp.read(demand, distances=np.arange(16).reshape(4, 4), radius=2)
    with pytest.raises(fmclp.InvalidInstance, match=r"it is 2 × 4, and needs 4 rows.*Transpose it"):
        fmclp.read(demand, sites=depots(), distances=COSTS.T, radius=2)
    with pytest.raises(fmclp.InvalidInstance, match=r"at \[0, 0\].*negative"):
        fmclp.read(demand, distances=COSTS - 2, radius=2)


def test_a_column_that_a_later_field_would_have_needed_is_a_doubt():
    instance = fmclp.read(homes(), sites=depots(), radius=2, max_sites=1)
    with pytest.warns(fmclp.ReadingWarning, match='column "capacity" went unread.*capacity=…') as told:
        changed = instance | {"capacity": 200}
    assert (told[0].filename, str(told[0].message)) == (__file__, fmclp.solve(changed).warnings[0])
    with pytest.warns(fmclp.ReadingWarning, match='every site costs 1, while the figures under "capacity"'):
        instance |= {"budget": 5}


def test_an_index_that_is_not_taken_for_the_ids_is_a_doubt():
    places = homes()[["x", "y"]]
    with pytest.warns(fmclp.ReadingWarning, match="its index has no name"):
        fmclp.read(places.rename_axis(None), radius=2)
    with warnings.catch_warnings(action="error", category=fmclp.ReadingWarning):
        assert fmclp.read(places, radius=2)["demand_points"][0]["id"] == "7"
        fmclp.read(places.reset_index(drop=True), radius=2)


def test_an_export_takes_a_result_or_a_detail(tmp_path):
    instance, path = north_side(), tmp_path / "plan.xlsx"
    fmclp.export(instance, fmclp.solve(instance), path, plan=2)
    assert pandas.read_excel(path, "open sites", engine="openpyxl").site.tolist() == ["west"]
    fmclp.export(instance, fmclp.evaluate(instance, ["west", "east"]), path)
    assert pandas.read_excel(path, "plans", engine="openpyxl").feasible.tolist() == [False]
    with pytest.raises(fmclp.InvalidInstance, match="no plan 3; they count from 1 to 2"):
        fmclp.export(instance, fmclp.solve(instance), path, plan=3)
    with pytest.raises(fmclp.InvalidInstance, match="must end in one of"):
        fmclp.export(instance, fmclp.solve(instance), tmp_path / "plan.pdf")
