"""Answers as objects, frames and text."""

import pickle
import subprocess
import sys

import pytest

from fmclp_client import PlanDetail, Progress, Result

PLAN = {
    "open_sites": [7, "<b>\x1b"],
    "covered_demand": [10, 20, 3000],
    "covered_share": [0.1, 0.2, 0.3],
    "cost": [2, 2, 2],
    "covered_points": 1,
}
SOLUTION = PLAN | {"proven_pareto": True, "shortfall": 0}
OLD_RESULT = {
    "status": "optimal", "method": "complete", "solvers": [], "seconds": 1, "total_demand": [100, 100, 10000],
    "ideal_point": [10, 20, 3000], "ideal_bound": [10, 20, 3000], "ideal_attained": True, "complete": True,
    "resolution": 1, "solutions": [SOLUTION], "runs": [], "warnings": ["Mind <i>this</i>."],
}  # fmt: skip
ASSIGNMENTS = [
    {"point": 1, "demand": [1, 2, 3], "site": 7, "distance": [4, 5, None]},
    {"point": 2, "demand": [1, 2, 3], "site": None, "distance": None},
]
OLD_DETAIL = PLAN | {"feasible": True, "violations": [], "assignments": ASSIGNMENTS}
NEW_SOLUTION = SOLUTION | {"scenario_demand": [5, 20, 3000]}
CURVE = [
    {"max_sites": 1, "status": "infeasible", "ideal_point": None, "ideal_bound": None, "solution": None},
    {
        "max_sites": 2,
        "status": "optimal",
        "ideal_point": [1, 2, 3],
        "ideal_bound": [1, 2, 3],
        "solution": NEW_SOLUTION,
    },
]
DETAIL = OLD_DETAIL | {
    "assignments": [row | {"share": [0, 0.5, 1]} for row in ASSIGNMENTS],
    "sites": [{"site": 7, "gain": [1, 2, 3], "loss": [0, 1, 2], "load": [1, 1, 1]}],
    "regions": [{"region": "hills", "covered_demand": [1, 2, 3], "covered_share": [0, 0.5, 1]}],
}


def test_the_answers_of_an_older_service():
    result, detail = Result._read(OLD_RESULT), PlanDetail._read(OLD_DETAIL)
    assert (result.curve, result.target, result.best.scenario_demand) == (None, None, None)
    assert (detail.sites, detail.regions, detail.assignments[0].share) == ((), None, None)
    assert Progress._read({"stage": "queued", "done": 0, "total": None, "solutions": 0}).bound is None
    assert (len(result.to_frame()), len(detail.to_frame()), len(detail.to_frame("sites"))) == (1, 2, 0)
    assert repr(detail).startswith("Plan: 2 sites at a cost of 2")


def test_the_new_fields():
    target = {"share": "all", "cost": 2, "cost_bound": 1}
    result = Result._read(OLD_RESULT | {"curve": CURVE, "target": target})
    assert [(step.max_sites, step.budget) for step in result.curve] == [(1, None), (2, None)]
    assert (result.curve[0].solution, result.curve[1].solution.scenario_demand) == (None, (5, 20, 3000))
    assert (result.target.share, result.target.cost_bound) == ("all", 1)
    assert pickle.loads(pickle.dumps(result)) == result
    detail = PlanDetail._read(DETAIL)
    assert (detail.sites[0].load, detail.regions[0].region, detail.assignments[0].share) == (
        (1, 1, 1),
        "hills",
        (0, 0.5, 1),
    )


def test_frames():
    result, detail = Result._read(OLD_RESULT | {"curve": CURVE}), PlanDetail._read(DETAIL)
    (plan,) = result.to_frame().to_dict("records")
    assert (plan["plan"], plan["covered_demand_high"], plan["open_sites"]) == (1, 3000, (7, "<b>\x1b"))
    curve = result.to_frame("curve").set_index("max_sites")
    assert (curve.covered_demand.isna()[1], curve.scenario_demand_low[2], curve.status[1]) == (
        True,
        5,
        "infeasible",
    )
    points = detail.to_frame()
    assert (repr(points.site.tolist()), points.share.tolist()) == ("[7, None]", [0.5, 0.5])
    assert points.distance_high.isna().all()
    assert (detail.to_frame("sites").load[0], detail.to_frame("regions").covered_share[0]) == (1, 0.5)
    with pytest.raises(ValueError, match="no curve"):
        Result._read(OLD_RESULT).to_frame("curve")


def test_a_result_prints_as_a_short_table():
    assert repr(Result._read(OLD_RESULT | {"solutions": [NEW_SOLUTION]})).splitlines() == [
        "Result: optimal, 1 plan, the whole front (complete)",
        "plan   covered demand    worst to best case   cost   proven   open sites",
        "1      10 / 20 / 3,000   5 / 20 / 3,000       2      Pareto   7, <b>\\x1b",
        'To choose plans by their worst to best case, use "coverage": "scenario".',
        "Warning: Mind <i>this</i>.",
    ]


def test_a_long_result_stays_short_and_keeps_the_best_for_each_case():
    plans = [
        SOLUTION | {"covered_demand": [n, 500, 900 - n], "open_sites": [*range(999)]} for n in range(300)
    ]
    text = repr(Result._read(OLD_RESULT | {"solutions": plans, "curve": CURVE * 100}))
    assert len(text) < 3000
    assert "299 / 500 / 601" in text


def test_users_text_stays_text_in_a_notebook():
    html = (
        Result._read(OLD_RESULT)._repr_html_()
        + PlanDetail._read(DETAIL | {"violations": ["<b>"]})._repr_html_()
    )
    assert (html.count("&lt;b&gt;"), "<b>" in html, "<i>" in html) == (2, False, False)


def test_pandas_is_not_imported_before_it_is_needed():
    code = "import sys, fmclp_client; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
