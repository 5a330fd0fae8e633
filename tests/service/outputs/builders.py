"""Small instances, and results made without a solver from plans that a test names."""

from dataclasses import asdict, replace

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.distances import ListedDistances, MetricDistances
from fmclp_worker.model.fuzzy import TRIANGLE
from fmclp_worker.model.instance import DemandPoints, Instance, Sites
from fmclp_worker.model.options import Limit, Options
from fmclp_worker.model.plans.evaluation import evaluate
from fmclp_worker.model.result import CurveStep, Result, Solution


def make_instance(
    points, demand, sites, radius, *, point_ids=None, site_ids=None, shape=TRIANGLE, distances=None, **fields
):
    """`points` and `sites` are coordinates. All sites cost 1 and have the same radius."""
    each_site = np.ones((len(sites), shape.components))
    return Instance(
        shape,
        DemandPoints(
            point_ids or [f"p{row}" for row in range(len(points))],
            shape.lift(np.array(demand, dtype=float).reshape(len(points), -1)),
            np.array(points, dtype=float),
        ),
        Sites(
            site_ids or [f"s{row}" for row in range(len(sites))],
            each_site * shape.lift(np.array(radius, dtype=float).reshape(-1)),
            each_site,
            np.zeros(len(sites), dtype=bool),
            np.array(sites, dtype=float),
        ),
        distances or MetricDistances("haversine" if fields.get("geographic") else "euclidean"),
        **fields,
    )


def make_result(instance, plans, proven=True, **fields):
    """A result whose solutions open the sites at these rows."""
    described = [evaluate(instance, np.array(rows, dtype=np.intp)).plan for rows in plans]
    ideal = tuple(np.max([plan.covered_demand for plan in described], axis=0).tolist())
    bound = fields.get("ideal_bound", ideal)
    solutions = tuple(
        Solution(
            **asdict(plan),
            proven_pareto=proven,
            shortfall=max(figures.shares(np.subtract(bound, plan.covered_demand), bound)),
        )
        for plan in described
    )
    defaults = {
        "status": "optimal",
        "method": "complete",
        "solvers": ("highs",),
        "seconds": 0.25,
        "total_demand": figures.total(instance.points.demand),
        "ideal_point": ideal,
        "ideal_bound": bound,
        "ideal_attained": proven and len(plans) == 1,
        "complete": proven,
        "resolution": 1.0,
        "solutions": solutions,
        "runs": (),
        "warnings": (),
        "today": (today := evaluate(instance, np.empty(0)).today) and today.as_today,
    }
    return Result(**defaults | fields)


def make_curve(instance, plans_by_limit, **fields):
    """Options and a result for steps of `max_sites`. A step's plan may be None, which makes it infeasible."""
    steps, result = [], None
    for limit, plan in plans_by_limit.items():
        if plan is None:
            steps.append(CurveStep(limit, None, "infeasible", None, None, None))
        else:
            result = make_result(instance, [plan], **fields)
            steps.append(
                CurveStep(
                    limit, None, result.status, result.ideal_point, result.ideal_bound, *result.solutions
                )
            )
    return Options(curve=tuple(map(Limit, plans_by_limit))), replace(result, curve=tuple(steps))


def village(**fields):
    """Every site reaches 1.5 / 0.9, so `west` covers a, `east` b but not c, and `hub` d."""
    defaults = {
        "points": [(0, 0), (9, 0), (9, 1.9), (4, 5)],
        "demand": [(20, 100, 105), (70, 80, 140), (30, 30, 30), (1000, 1200, 1500)],
        "sites": [(1, 0), (9, 0), (4, 4)],
        "radius": (1.5, 2, 2.4),
        "point_ids": ["a", "b", "c", "d"],
        "site_ids": ["west", "east", "hub"],
        "distances": MetricDistances("euclidean", 0.1, 0.1),
        "max_sites": 2,
    }
    return make_instance(**defaults | fields)


VILLAGE_PLANS = [[1, 2], [0, 2]]


def village_distances():
    """The village's covering pairs, as a table would give them."""
    points, sites = np.array([[0, 1, 3], [0, 1, 2]], dtype=np.int32)
    return ListedDistances(points, sites, np.ones((3, 3)))


def village_without_coordinates():
    instance = village(distances=village_distances())
    points, sites = (replace(rows, coordinates=None) for rows in (instance.points, instance.sites))
    return replace(instance, points=points, sites=sites)
