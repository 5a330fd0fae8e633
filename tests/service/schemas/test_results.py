from dataclasses import replace

import orjson
import pytest

from fmclp_service.schemas import InvalidRequest, dump_result, load_result
from fmclp_worker.model.result import CurveStep, Result, Run, Solution, Target

PLAN = Solution((7, "b"), (1, 2, 3), (0.1, 0.2, 0.3), (2, 2, 2), 4, True, 0, scenario_demand=(0, 2, 4))
RUN = Run((1, 1, 1), 0, 0, 0, "confirmed")
RESULT = Result(
    "optimal", "complete", ("highs",), 1, (10,) * 3, (1, 2, 3), (1, 2, 3), True, True, 1, (PLAN,), (RUN,), ()
)
STEPS = (
    CurveStep(None, (1, 1, 1), "infeasible", None, None, None),
    CurveStep(None, (2, 2, 2), "within_gap", (1, 2, 3), (1, 2, 4), PLAN),
)


@pytest.mark.parametrize("more", [{}, {"curve": STEPS}, {"target": Target("all", 2, 1)}])
def test_a_result_comes_back_from_its_json(more):
    result = replace(RESULT, **more)
    document = orjson.loads(orjson.dumps(dump_result(result)))
    assert document.keys() & {"curve", "target"} == more.keys()
    assert load_result(document) == result


def test_a_step_has_its_own_limit_alone_and_null_figures_without_a_plan():
    step = dump_result(replace(RESULT, curve=STEPS))["curve"][0]
    nothing = dict.fromkeys(["ideal_point", "ideal_bound", "solution", "adds"])
    assert step == {"budget": [1, 1, 1], "status": "infeasible", **nothing}


def test_the_results_of_older_and_newer_releases_open():
    document = dump_result(RESULT) | {"status": "new", "novelty": 1}
    del document["solutions"][0]["scenario_demand"]
    assert load_result(document) == replace(
        RESULT, status="new", solutions=(replace(PLAN, scenario_demand=None),)
    )


def test_what_is_no_result_is_refused_by_its_place():
    with pytest.raises(InvalidRequest, match="/solutions/0/cost"):
        load_result(dump_result(RESULT) | {"solutions": [{}]})
