"""What earlier releases stored; and an instance, options and a result that use every stored field."""

import base64
import json
from dataclasses import replace

import numpy as np

from fmclp_service.schemas import load_job_request
from fmclp_worker.model.distances import ListedDistances
from fmclp_worker.model.instance import DecayStep, Labels, Quota, Units
from fmclp_worker.model.options import Limit, Options, Weight
from fmclp_worker.model.result import CurveStep, Result, Run, Solution, Target, Today
from tests.support.instances import north_side
from tests.support.shared import ROOT

FIXTURE_KEY = "fixture-key"

PLAIN, _ = load_job_request({"instance": north_side()})
FULL = replace(
    PLAIN,
    name="every field",
    points=replace(PLAIN.points, region=Labels(["rural", 7], np.array([0, 1, -1]))),
    sites=replace(
        PLAIN.sites,
        group=Labels(["north"], np.array([-1, 0])),
        capacity=np.array([[50, 60, 70], [np.inf] * 3]),
    ),
    distances=ListedDistances(np.int32([0, 1]), np.int32([0, 1]), np.array([[1, 2, np.inf], [0, 0, 0]])),
    max_sites=2,
    coverage="scenario",
    decay=(DecayStep(0.5, 1), DecayStep(1, 0.4)),
    group_limits={"north": Quota(1, None), "*": Quota(0, 2)},
    min_spacing=1.5,
    region_floors={"rural": 0.25},
)
FULL_OF_FORMAT_3 = replace(
    FULL,
    sites=replace(FULL.sites, existing=np.array([True, False]), excluded=np.array([False, True])),
    units=Units("people", None, "EUR"),
    add=2,
    move=1,
    close=0,
)
FULL_WITH_VEHICLES = replace(
    FULL_OF_FORMAT_3,
    sites=replace(FULL_OF_FORMAT_3.sites, room=np.array([np.inf, 2]), vehicles=np.array([3.0, 0])),
    busy=np.array([0.2, 0.3, 0.45]),
    max_vehicles=5,
)
OPTIONS = Options(
    "complete", (Weight((1, 0, 0), 0.01),), "highs", 50, 0.05, (Limit(budget=(1, 2, 3)), Limit(2)), "all"
)
_PLAN = Solution(
    ("east",), (70, 80, 140), (0.5, 0.4, 0.5), (1, 2, 3), 1, False, 0.2, scenario_demand=(1, 2, 3)
)
SAVED = Result(
    *(
        "running",
        "complete",
        ("highs",),
        4.5,
        (120, 210, 275),
        (70, 80, 140),
        (70, 100, 140),
        False,
        False,
        1,
    ),
    solutions=(_PLAN,),
    runs=(Run((1, 0, 0), 0.01, 0, 0.2, "not_needed"),),
    warnings=("A warning.",),
    curve=(
        CurveStep(None, (1, 2, 3), "infeasible", None, None, None),
        CurveStep(1, None, "optimal", (70, 80, 140), (70, 80, 140), _PLAN),
        CurveStep(2, None, "running", (70, 80, 140), (70, 100, 140), _PLAN),
    ),
    target=Target("all", 2, 1),
)
OPTIONS_OF_FORMAT_3 = replace(OPTIONS, curve=(Limit(add=0), Limit(move=1), Limit(close=2)), ties="nearest")
_MOVED = replace(_PLAN, added=("east",), closed=(), change=(-1, 0, 1))
SAVED_OF_FORMAT_3 = replace(
    SAVED,
    solutions=(_MOVED,),
    curve=(CurveStep.at(Limit(move=0), "optimal", solution=_MOVED),),
    today=Today((1, 2, 3), (0.1, 0.1, 0.1), None),
)
OPTIONS_WITH_VEHICLES = replace(
    OPTIONS_OF_FORMAT_3, curve=(*OPTIONS_OF_FORMAT_3.curve, Limit(max_vehicles=5))
)
_STATIONED = replace(_MOVED, vehicles=(3,))
SAVED_WITH_VEHICLES = replace(
    SAVED_OF_FORMAT_3,
    solutions=(_STATIONED,),
    curve=(CurveStep.at(Limit(max_vehicles=5), "optimal", solution=_STATIONED),),
)


def fixture(name):
    return json.loads((ROOT / "tests/fixtures" / name).read_text())


def restore(stack, name):
    """Start Redis with the store of a fixture."""
    stored = fixture(name)
    stack.start_redis()
    for command in stored["commands"]:
        words = (base64.b64decode(word["base64"]) if isinstance(word, dict) else word for word in command)
        stack.redis.execute_command(*words)
    return stored


def cut_to(now, then):
    """Without the fields that were added since."""
    if isinstance(then, dict):
        return {name: cut_to(now[name], value) for name, value in then.items()}
    return [cut_to(*pair) for pair in zip(now, then, strict=True)] if isinstance(then, list) else now
