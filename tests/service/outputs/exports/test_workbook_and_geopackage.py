import io
from dataclasses import replace

import geopandas
import numpy as np
import openpyxl
import pyogrio
import pytest
from python_calamine import CalamineWorkbook

from fmclp_service.outputs.exports import export, workbook_export
from fmclp_service.schemas import load_instance
from fmclp_worker.model.plans.evaluation import evaluate
from fmclp_worker.model.result import CurveStep, Target
from tests.service.outputs.builders import (
    VILLAGE_PLANS,
    make_instance,
    make_result,
    village,
    village_without_coordinates,
)
from tests.support.instances import north_side


def exported(instance, sites, format_, result=None):
    return b"".join(export(instance, evaluate(instance, np.array(sites, dtype=int)), format_, result))


def sheets(*arguments, result=None):
    book = CalamineWorkbook.from_filelike(io.BytesIO(exported(*arguments, "xlsx", result)))
    grids = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {
        name: [dict(zip(header, row, strict=True)) for row in rows] for name, (header, *rows) in grids.items()
    }


def column(rows, name):
    return [row[name] for row in rows]


def with_a_curve():
    result = make_result(village(), VILLAGE_PLANS, warnings=("Mind the gap.",))
    first = CurveStep(None, (0, 0, 0), "infeasible", None, None, None)
    last = CurveStep(None, (2, 2, 3), "optimal", result.ideal_point, result.ideal_bound, result.solutions[0])
    return replace(result, curve=(first, last))


def test_a_workbook_has_the_plans_the_sites_in_order_the_points_and_the_curve():
    book = sheets(village(), [0, 2], result=with_a_curve())
    assert list(book) == ["plans", "open sites", "points", "curve", "warnings", "alternatives"]
    assert [(row["plan"], row["exported"], row["open_sites"]) for row in book["plans"]] == [
        (1, False, "east, hub"),
        (2, True, "west, hub"),
    ]
    assert [(row["order"], row["site"], row["gain"], row["x"]) for row in book["open sites"]] == [
        (1, "hub", 1200, 4),
        (2, "west", 100, 1),
    ]
    assert column(book["points"], "site") == ["west", "", "", "hub"]
    assert [(row["budget_high"], row["status"], row["covered_demand"]) for row in book["curve"]] == [
        (0, "infeasible", ""),
        (3, "optimal", 1280),
    ]


def test_a_workbook_has_the_target():
    result = make_result(village(), VILLAGE_PLANS, target=Target("all", 2, 1))
    assert sheets(village(), [1, 2], result=result)["target"] == [
        {"share": "all", "cost": 2, "cost_bound": 1}
    ]


def test_an_evaluation_has_its_groups_loads_regions_and_broken_rules():
    given = north_side(coverage="scenario")
    given["sites"][0] |= {"group": "g", "capacity": 60}
    given["demand_points"][0]["region"] = "hills"
    book = sheets(load_instance(given), [0, 1])
    fields = ("site", "group", "load", "served_demand", "capacity", "reach")
    assert [tuple(map(row.get, fields)) for row in book["open sites"]] == [
        ("east", "", 110, 110, "", 2),
        ("west", "g", 60, 60, 60, 2),
    ]
    assert [(row["share_low"], row["share"], row["region"]) for row in book["points"]] == [
        (1, 0.6, "hills"),
        (1, 1, ""),
        (0, 1, ""),
    ]
    assert column(book["regions"], "covered_share") == [0.6]
    assert column(book["plans"], "feasible") == [False]
    assert "passes the budget" in book["warnings"][0]["warning"]


def test_ids_stay_what_they_are_in_a_workbook():
    ids = ["=1+1", "#N/A", "007", " a\x1b\r\nb", "_x0041_", 7, 123456789012345678]
    instance = make_instance([(0, 0)] * 7, [1] * 7, [(0, 0)], 1, point_ids=ids, site_ids=["=A1"])
    assert column(sheets(instance, [0])["points"], "point") == [*ids[:-1], "123456789012345678"]
    book = openpyxl.load_workbook(io.BytesIO(exported(instance, [0], "xlsx")))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}


def test_points_that_overfill_a_sheet_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbook_export, "_MOST_ROWS", 2)
    book = sheets(village(), [])
    assert {name: column(rows, "point") for name, rows in book.items() if "points" in name} == {
        "points": ["a", "b"],
        "points 2": ["c", "d"],
    }


def test_a_geopackage_has_layers_in_degrees(tmp_path):
    instance = make_instance(
        [(190, 50), (11, 50)], [1, 2], [(11, 50)], 100, point_ids=[7, "far"], site_ids=[3], geographic=True
    )
    (path := tmp_path / "a.gpkg").write_bytes(exported(instance, [0], "gpkg"))
    points, sites = (geopandas.read_file(path, layer=layer) for layer in ("points", "open_sites"))
    assert (points.crs.to_epsg(), points.geometry.x.tolist(), sites.geometry.y.tolist()) == (
        4326,
        [-170, 11],
        [50],
    )
    assert (points.point.tolist(), points.covered.tolist()) == (["7", "far"], [False, True])
    assert (points.site.isna().tolist(), sites.site.tolist(), sites.gain.tolist()) == (
        [True, False],
        [3],
        [2],
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("instance", "sites"), [(village(), [1, 2]), (village(), []), (village_without_coordinates(), [1])]
)
def test_a_geopackage_claims_no_system_for_x_and_y_and_holds_the_curve(tmp_path, instance, sites):
    (path := tmp_path / "a.gpkg").write_bytes(exported(instance, sites, "gpkg", with_a_curve()))
    assert pyogrio.read_info(path, layer="points")["crs"] is None
    assert pyogrio.read_info(path, layer="open_sites")["features"] == len(sites)
    assert pyogrio.read_dataframe(path, layer="curve").status.tolist() == ["infeasible", "optimal"]
