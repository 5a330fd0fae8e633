"""Feasible rules for a town, with limits and floors that forbid the plan which is best without them."""

import math
from collections import Counter

import numpy as np

from benchmarks.measuring import timed_solve
from benchmarks.rivals.covering import Covering
from fmclp_service.schemas import load_instance

REGIONS = ("outskirts", "suburbs", "centre")
_FAVOUR = 10  # how much more a region's demand counts in the plan that shows its floor to be feasible


def with_rules(bench, name):
    """The instance, and whether a floor binds. Groups are the quadrants, and regions are three rings."""
    document = bench.document(name)
    places = np.array([(site["x"], site["y"]) for site in document["sites"]])
    middle = np.median(places, axis=0)
    edges = np.quantile(np.linalg.norm(places - middle, axis=1), [2 / 3, 1 / 3])
    for site in document["sites"]:
        site["group"] = ("north" if site["y"] > middle[1] else "south") + (
            "east" if site["x"] > middle[0] else "west"
        )
    for point in document["demand_points"]:
        point["region"] = REGIONS[(math.dist((point["x"], point["y"]), middle) < edges).sum()]
    document["min_spacing"] = document["sites"][0]["radius"][1]
    found = bench.remembered(binding_rules, document)
    return document | found["rules"], found["binds"]


def binding_rules(bench, document):
    """The busiest quadrant must give up a site. Then the floors lie halfway to a fairer plan."""

    def best_plan(document):
        return timed_solve(load_instance(document), time_limit=bench.seconds(60))[1].solutions[0].open_sites

    spaced = best_plan(document)
    counts = Counter(site["group"] for site in document["sites"] if site["id"] in spaced)
    most, busiest = max((count, group) for group, count in counts.items())
    limits = {"group_limits": {busiest: {"max": most - 1}, "*": {"max": most}}}
    document = document | limits
    model = Covering(load_instance(document))
    usual = _shares(model, best_plan(document))
    for region in sorted(REGIONS, key=usual.get):
        points = [
            point | {"demand": [round(_FAVOUR * value, 2) for value in point["demand"]]}
            if point["region"] == region
            else point
            for point in document["demand_points"]
        ]
        fairer = _shares(model, best_plan(document | {"demand_points": points}))
        floors = {it: math.floor(1e4 * min(fairer[it], (usual[it] + fairer[it]) / 2)) / 1e4 for it in REGIONS}
        if binds := floors[region] > usual[region]:
            break
    floors = {it: floor for it, floor in floors.items() if floor}
    return {"rules": limits | {"region_floors": floors}, "binds": binds}


def _shares(model, open_sites):
    """Of each region, in the component where it is least."""
    regions, reached = model.instance.points.region, model.reached(model.mask_of(open_sites))
    return {
        name: float((reached[rows] @ model.demand[rows] / model.demand[rows].sum(axis=0)).min())
        for name, rows in zip(regions.names, regions.members, strict=True)
    }
