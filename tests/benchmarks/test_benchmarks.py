import csv
import json
import runpy
from dataclasses import replace

import pytest

from benchmarks import checking
from benchmarks.bench import Bench
from benchmarks.cases.generator import Generator
from benchmarks.cases.records import PROVEN, RECORDS
from benchmarks.cases.rules import with_rules
from benchmarks.measuring import timed_solve
from benchmarks.parts import fronts, valhalla
from benchmarks.parts.records import below_record
from benchmarks.rivals.baseline import published_algorithm
from fmclp_service.schemas import load_instance
from tests.support.shared import SHARED, named_instance, needs_shared

TINY = "ms30-card-p4-s0"


@pytest.fixture
def bench(tmp_path):
    return Bench(data=tmp_path / "absent", kept=tmp_path)


@needs_shared
@pytest.mark.parametrize(
    ("name", "dense"),
    [
        ("ms30-card-p5-s0", True),
        ("ms30-budget-p8-s3-w90", False),
        ("sjc324-budget-p20-s0", False),
        ("sjc402-crisp-p3-s1", False),
        ("manhattan-card-p80-s0", False),
        ("kings-crisp-p50-s0", False),
        ("us10-card-p2000-s0", False),
        ("uniform500-card-p15-s0", False),
        ("bmcp_600_585_0.05_2000", False),
    ],
)
def test_a_name_means_the_same_as_in_the_testbed(name, dense):
    theirs = runpy.run_path(str(SHARED / "tools/testbed.py"))["instance"](name, dense)
    is_same = named_instance(name, dense) == theirs  # a difference would take minutes to print
    assert is_same


@needs_shared
def test_the_records_are_the_published_ones():
    rows = list(csv.DictReader((SHARED / "expected/records.csv").read_text().splitlines()))
    assert {row["name"]: int(row["best_known"]) for row in rows} == RECORDS
    assert {row["name"] for row in rows if row["proven"] == "yes"} == PROVEN


@pytest.mark.parametrize(
    ("name", "points"), [(TINY, 30), ("bronx-crisp-p50-s0", 3839), ("bmcp_600_585_0.05_2000", 585)]
)
def test_a_made_up_map_has_the_public_size_and_repeats(tmp_path, name, points):
    first, second = (Generator(tmp_path).instance(name) for _ in range(2))
    assert len(first["demand_points"]) == points
    assert first == second


def test_without_the_data_it_says_so_and_races_the_baseline(bench, capsys):
    bench.announce([TINY])
    assert list(fronts.on_highs(bench, [TINY.removesuffix("-s0")])) == [TINY]
    printed = capsys.readouterr().out
    assert "MADE-UP MAPS stand in for ms30" in printed
    assert "Times faster than the baseline" in printed


def test_a_wrong_answer_ends_the_run(bench):
    run = fronts.race(bench, bench.document(TINY, coverage="scenario"), {"tchebycheff": 60})
    result = run.results["tchebycheff"]
    low = tuple(value - 1 for value in result.ideal_point)
    worse = tuple(replace(it, score=it.score + 1) for it in result.runs)
    for wrong in (replace(result, ideal_point=low, ideal_bound=low), replace(result, runs=worse)):
        with pytest.raises(SystemExit, match="WRONG"):
            checking.against_baseline(TINY, wrong, run.baseline)


def test_the_rules_bind_and_the_baseline_agrees(bench):
    document, binds = with_rules(bench, TINY)
    ruled, free = (fronts.race(bench, it, {"complete": 60}) for it in (document, bench.document(TINY)))
    assert binds
    assert ruled.baseline["finished"]
    assert ruled.baseline["ideal"][1] < free.baseline["ideal"][1]


def test_a_baseline_is_remembered_unless_it_was_cut_shorter(bench):
    def ask(cap=60, name=TINY, **changes):
        return replace(bench, **changes).rival(published_algorithm, bench.document(name), cap)

    assert ask(no_baseline=True) is None
    assert not ask(cap=1e-9)["finished"]
    assert (whole := ask())["finished"]
    assert ask() == ask(no_baseline=True) == whole != ask(fresh=True)
    assert ask(name="ms30-card-p3-s0", no_baseline=True) is None


def test_a_plan_past_a_record_is_recounted_and_kept(bench):
    name = "bmcp_8_30_0.1_500"
    document = bench.document(name)
    _, result = timed_solve(load_instance(document))
    best = result.solutions[0]
    bench.record = lambda _: best.covered_demand[1] / 2
    with pytest.raises(SystemExit, match="WRONG"):
        below_record(bench, name, document, result, replace(best, open_sites=best.open_sites[1:]), 1)
    assert below_record(bench, name, document, result, best, 1) == -1
    (kept,) = bench.kept.glob("records/*")
    assert json.loads(kept.read_text())["open_sites"] == sorted(best.open_sites)


def test_without_the_data_valhalla_is_left_out_with_the_reason(bench, capsys):
    valhalla.run(bench)
    assert "Porto Alegre is left out: it needs porto_alegre.csv" in capsys.readouterr().out
