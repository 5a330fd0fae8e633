import csv
import io

import numpy as np
import pytest

from fmclp_service.outputs.exports import plan_csv, tables
from fmclp_worker.model.fuzzy import TRAPEZOID, Shape
from fmclp_worker.model.plans.evaluation import evaluate
from tests.service.outputs.builders import make_instance, village


def export(instance, sites):
    return plan_csv(instance, evaluate(instance, np.array(sites, dtype=int)))


def rows(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("batch", [3, 1000])
def test_a_row_per_point_with_its_site_and_distance(monkeypatch, batch):
    monkeypatch.setattr(tables, "_BATCH_ROWS", batch)
    assert export(village(), [1, 2]) == (
        "point,demand_low,demand,demand_high,site,distance_low,distance,distance_high,"
        "share_low,share,share_high,covered\r\n"
        "a,20,100,105,,,,,0,0,0,false\r\n"
        "b,70,80,140,east,0,0,0,1,1,1,true\r\n"
        "c,30,30,30,,,,,0,0,0,false\r\n"
        "d,1000,1200,1500,hub,0.9,1,1.1,1,1,1,true\r\n"
    )


def test_figures_have_no_binary_noise():
    instance = make_instance([(0.3, 0)], [0.1 + 0.2], [(0.1, 0)], 1)
    assert rows(export(instance, [0]))[1][:8] == ["p0", "0.3", "0.3", "0.3", "s0", "0.2", "0.2", "0.2"]


@pytest.mark.parametrize(
    ("shape", "ends"),
    [
        (TRAPEZOID, ["low", "low_1", "high_1", "high"]),
        (Shape((0, 0.5, 1)), ["low", "low_0.5", "low_1", "high_1", "high_0.5", "high"]),
    ],
)
def test_wider_shapes_name_each_cut(shape, ends):
    header, *body = rows(export(village(shape=shape), [1]))
    assert header == [
        "point",
        *(f"demand_{end}" for end in ends),
        "site",
        *(f"distance_{end}" for end in ends),
        *(f"share_{end}" for end in ends),
        "covered",
    ]
    assert {len(row) for row in body} == {len(header)}


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+2", "@SUM(A1)", "\tx", "\rx", " =1+1", '=A1&",x"'])
def test_an_id_never_becomes_a_formula(name):
    instance = make_instance([(0, 0)], [1], [(0, 0)], 1, point_ids=[name], site_ids=[name])
    row = rows(export(instance, [0]))[1]
    assert (row[0], row[4]) == ("'" + name, "'" + name)


@pytest.mark.parametrize("name", [-5, 7, "007", "a=b", 'say "hi", twice', "two\nlines", "São José"])
def test_other_ids_come_back_as_given(name):
    instance = make_instance([(0, 0)], [1], [(0, 0)], 1, point_ids=[name])
    assert rows(export(instance, [0]))[1][0] == str(name)


def test_a_semicolon_starts_no_new_cell():
    instance = make_instance([(0, 0)], [1], [(0, 0)], 1, point_ids=["a;=1+1"])
    assert export(instance, []).splitlines()[1] == '"a;=1+1",1,1,1,,,,,0,0,0,false'
