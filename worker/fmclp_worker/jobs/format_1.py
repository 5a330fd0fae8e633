"""Results in format 1, which has no `scenario_demand`. Its queue is migrated in lua/queue.lua.

A job keeps the format in which it came, so that the API of that release can read it while the workers are
newer. What the format lacks stands in a field of its own, beside the result.
"""

from dataclasses import replace

import numpy as np
import orjson

from fmclp_worker.model.errors import TooManyPairs
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.evaluation import Evaluator
from fmclp_worker.model.result import Result

SUPPLEMENT = "scenario_demands"


def split(result: bytes) -> dict[str, bytes]:
    """The fields that hold a result of the newest format."""
    document = orjson.loads(result)
    del document["curve"], document["target"]
    demands = [solution.pop("scenario_demand") for solution in document["solutions"]]
    return {"result": orjson.dumps(document), SUPPLEMENT: orjson.dumps(demands)}


def joined(result: Result, supplement: bytes) -> Result:
    solutions = tuple(
        replace(solution, scenario_demand=demand and tuple(demand))
        for solution, demand in zip(result.solutions, orjson.loads(supplement), strict=True)
    )
    return replace(result, solutions=solutions)


def work_out_supplement(result: Result, instance: Instance, max_pairs: int) -> bytes:
    """For a result that a release of format 1 stored."""
    unknown = orjson.dumps([None] * len(result.solutions))
    if (scenario := instance.by_scenario()) is None:
        return unknown
    plans = [np.sort(instance.sites.rows_of(solution.open_sites)) for solution in result.solutions]
    try:
        sites = np.unique(np.concatenate(plans))
        evaluator = Evaluator(scenario, sites, max_pairs=max_pairs * scenario.shape.components)
    except TooManyPairs:
        return unknown
    return orjson.dumps([evaluator.detail(plan).covered_demand for plan in plans])
