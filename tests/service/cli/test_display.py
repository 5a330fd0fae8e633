"""What the commands say of a result, on results that are built for it."""

import json
import os
import sys
from dataclasses import replace

import pytest

from fmclp_service.cli.display import console, progress
from fmclp_service.cli.display.result import print_result
from fmclp_service.outputs.account.account import Account
from fmclp_worker.model.options import Options
from fmclp_worker.model.result import CurveStep, Progress, Target
from tests.service.cli.running import run, table_rows
from tests.service.outputs.builders import make_instance, make_result, village
from tests.support.instances import TOWNS_FILE, north_side


@pytest.fixture
def printed(capsys):
    def show(instance, result):
        print_result(Account(instance, Options(result.method), result))
        return capsys.readouterr().out

    return show


def test_the_papers_figures_are_not_called_worst_and_best():
    text = run("solve", TOWNS_FILE, "--method", "complete").stdout
    header, first = table_rows(text)[5:7]
    assert dict(zip(header[1:3], first[1:3], strict=True)) == {
        "covered demand": "2,950 / 4,270 / 5,910",
        "worst / likely / best": "2,570 / 4,270 / 5,910",
    }
    assert "use --coverage scenario" in text


def test_a_long_front_leads_with_the_compromise_and_the_best_for_each_case(printed):
    places = [(10 * n, 0) for n in range(12)]
    demands = [(n, 100 + (n == 7), 200 - n) for n in range(12)]
    instance = make_instance(places, demands, places, 1, coverage="scenario")
    text = printed(instance, make_result(instance, [[5], *([n] for n in range(12) if n != 5)]))
    header, *rows, more = table_rows(text)[2:8]
    assert header[1] == "worst / likely / best"
    assert [row[-2:] for row in rows] == [
        ["compromise", "s5"],
        ["worst case", "s11"],
        ["likely case", "s7"],
        ["best case", "s0"],
    ]
    assert more[0].startswith("and 8 more")
    assert "--coverage" not in text


def test_a_curve_has_a_row_for_each_step_with_or_without_a_plan(printed):
    instance = village(coverage="scenario")
    one, two = (make_result(instance, [plan]).solutions[0] for plan in ([2], [0, 2]))
    unproven = replace(two, proven_pareto=False, shortfall=0.01234)
    curve = (
        CurveStep(0, None, "infeasible", None, None, None),
        CurveStep(1, None, "optimal", one.covered_demand, one.covered_demand, one),
        CurveStep(2, None, "time_limit", two.covered_demand, (1030, 1310, 1620), unproven),
    )
    assert table_rows(printed(instance, make_result(instance, [[0, 2]], curve=curve)))[1:4] == [
        ["0", "(too small for the required sites or the rules)"],
        ["1", "1,000 / 1,200 / 1,500", "85.1%", "1", "best", "0%", "hub"],
        ["2", "1,020 / 1,300 / 1,605", "92.2%", "2", "+100", "not yet", "0.98%", "west, hub"],
    ]


def test_what_a_step_adds_is_that_of_the_ideal_point_and_not_of_the_compromise(printed):
    result = make_result(village(), [[2]])
    steps = (
        CurveStep(n, None, "optimal", *[(1000, likely, 1500)] * 2, result.solutions[0])
        for n, likely in [(1, 1200), (2, 1250)]
    )
    rows = table_rows(printed(village(), replace(result, curve=tuple(steps))))
    assert rows[4][:4] == ["2", "1,000 / 1,250 / 1,500", "+50", "1,000 / 1,200 / 1,500"]


@pytest.mark.parametrize(
    ("target", "sentence"),
    [
        (
            Target(0.9, 2, 2),
            "To cover 90% of the demand with low, likely or high demand takes 2 sites at a likely cost "
            "of 2. No cheaper plan",
        ),
        (
            Target("all", 3, 2),
            "2 sites at a likely cost of 3 will do. No plan does it with fewer than 2 sites.",
        ),
    ],
)
def test_a_target_says_whether_its_cost_is_proven(printed, target, sentence):
    assert sentence in printed(village(), make_result(village(), [[0, 2]], target=target))


def test_a_result_within_its_gap_is_not_called_proven(printed):
    result = make_result(village(), [[2]], proven=False, status="within_gap", ideal_bound=(1000, 1200, 1515))
    text = printed(village(), result)
    assert "at most 1.00% short" in text
    assert ["No plan passes", "1,000 / 1,200 / 1,515"] in table_rows(text)


def test_the_progress_line_has_the_best_and_the_gap():
    assert progress.of_solving(Progress("coverage", 0, None, 0)) == "Finding which site covers which point"
    now = Progress("curve", 3, 20, 1, (90, 990, 1000), (100, 1000, 1000))
    assert progress.of_solving(now) == "Solving each step (3 of 20): best 90 / 990 / 1,000, gap 10.00%"


def test_an_evaluation_shows_order_loads_regions_and_broken_rules():
    instance = north_side(budget=None, group_limits={"g": {"max": 1}})
    instance["sites"][0] |= {"group": "g", "capacity": 60}
    instance["sites"][1] |= {"group": "g"}
    instance["demand_points"][0]["region"] = "hills"
    rows = table_rows(run("evaluate", "-", "--open", "west,east", stdin=json.dumps(instance)).stdout)
    assert ["- The plan opens 2 of the sites of group 'g', and its limit is at most 1."] in rows
    assert ["1", *["70 / 80 / 140"] * 3, "unlimited", "g", "east"] in rows
    assert ["2", *["20 / 60 / 60"] * 3, "60", "g", "west"] in rows
    assert ["hills", "20 / 60 / 60", "100% / 60% / 57.14%"] in rows


def test_on_a_terminal_only_the_last_column_folds(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr("shutil.get_terminal_size", lambda: os.terminal_size((30, 20)))
    console.print_table({"a": ["東京 / 2"], "sites": ["Aden, Bray, Cork, Dover, Ely"]})
    assert capsys.readouterr().out.splitlines()[1:] == [
        "東京 / 2   Aden, Bray, Cork,",
        " " * 11 + "Dover, Ely",
    ]


def test_a_stopped_search_with_one_plan(printed):
    result = make_result(village(), [[2]], proven=False, status="cancelled")
    assert "The search was cancelled. The best plan so far; better ones may exist." in printed(
        village(), result
    )


def test_a_point_that_a_full_site_serves_only_at_low_demand_is_not_said_to_need_a_better_case():
    points = [{"id": n, "x": n, "y": 0, "demand": [1, 5, 9]} for n in range(2)]
    instance = json.dumps({"demand_points": points, "radius": 2, "capacity": 5})
    text = run("evaluate", "-", "--open", 0, stdin=instance).stdout
    assert ["Covered points", "1 of 2, and 1 more in some other case"] in table_rows(text)
