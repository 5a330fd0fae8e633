"""Instances for tests, as JSON values."""

import copy
import json
import random

from fmclp_service.api.examples import EXAMPLES
from fmclp_service.schemas.requests import JobRequestSchema
from tests.support.shared import ROOT

TOWNS_FILE = ROOT / "examples/towns.json"


def north_side(**changes):
    """Two Pareto plans: east (70, 80, 140), then west (20, 100, 105). A change to None drops the field."""
    changed = copy.deepcopy(EXAMPLES[JobRequestSchema]["instance"]) | changes
    return {name: value for name, value in changed.items() if value is not None}


def towns():
    return json.loads(TOWNS_FILE.read_text())


def scattered(points, max_sites, radius, seed=0, spread=0.9):
    """Points in the unit square with wide fuzzy demands, and a site at each."""
    draw = random.Random(seed)

    def point(id_):
        likely = draw.randint(10, 100)
        low, high = (round(likely * (1 + sign * spread * draw.random())) for sign in (-1, 1))
        return {"id": id_, "x": draw.random(), "y": draw.random(), "demand": [low, likely, high]}

    return {"demand_points": [point(n) for n in range(points)], "radius": radius, "max_sites": max_sites}


def endless():
    """Has a good plan at once, and a front that takes hours."""
    return {"instance": scattered(900, 40, 0.08), "options": {"method": "complete", "solver": "highs"}}


def hungry(points=12_000):
    """With 12,000 points it has 13 million pairs, and takes over 500 MB."""
    return {"instance": scattered(points, 5, 0.18), "options": {"solver": "highs", "time_limit": 60}}


def tricky(seed, components=3, scale=1, sites=9, points=12):
    """A small instance on a coarse grid of values, so that ties and equalities are common."""
    draw = random.Random(seed)
    widths = {3: [1, 3, 3, 3], 4: [1, 3, 4, 4, 4]}.get(components, [1, 3, 4, *[components] * 5])

    def fuzzy(low, high, unit=1, width=None):
        values = [
            float(f"{draw.randint(low, high) * unit:.12g}") for _ in range(width or draw.choice(widths))
        ]
        return sorted(values) if len(values) > 1 else values[0]

    most = draw.choice([3, 20, 20, 1000])
    demands = [0 if draw.random() < 0.1 else fuzzy(0, most, scale) for _ in range(points)]
    if draw.random() < 0.15:  # a constant objective
        demands = [[0, *demand[1:]] if isinstance(demand, list) else 0 for demand in demands]
    instance = {
        "demand_points": [{"id": f"p{n}", "demand": demand} for n, demand in enumerate(demands)],
        "sites": [
            {"id": n, "cost": fuzzy(0, 4, 0.1), "radius": fuzzy(3, 4, 0.1, components)} for n in range(sites)
        ],
        "distances": {
            "matrix": [
                [fuzzy(1, 4, 0.1) if draw.random() < 0.3 else None for _ in range(sites)]
                for _ in range(points)
            ]
        },
    }
    if components > 4:
        instance["alpha_levels"] = [level / (components // 2 - 1) for level in range(components // 2)]
    limits = draw.choice(["budget", "max_sites", "both"])
    if limits != "budget":
        instance["max_sites"] = draw.randint(1, 4)
    if limits != "max_sites":
        instance["budget"] = fuzzy(4, 9, 0.1)
    if draw.random() < 0.25:
        draw.choice(instance["sites"])["required"] = True
    elif draw.random() < 0.06:  # no site is affordable
        instance |= {"budget": 0.3, "sites": [site | {"cost": [0.1, 0.2, 0.4]} for site in instance["sites"]]}
    return instance


def with_features(seed, features, components=3, sites=8):
    """A tricky instance with some of scenario, decay, groups, spacing, floors and capacity."""
    draw, instance = (
        random.Random(f"{seed} {features}"),
        tricky(f"{seed} {features}", components, sites=sites),
    )
    points, candidates = instance["demand_points"], instance["sites"]
    if "scenario" in features:
        instance["coverage"] = "scenario"
        for row in instance["distances"]["matrix"]:
            for j, cell in enumerate(row):
                if isinstance(cell, list) and draw.random() < 0.1:
                    row[j] = [*cell[:-1], None]
    if "decay" in features:
        steps = draw.choice([[(0.5, 1), (1, 0.4)], [(0.4, 0.9), (0.75, 0.5), (1, 0.25)], [(1, 0.7)]])
        instance["decay"] = [{"within": within, "share": share} for within, share in steps]
    if "groups" in features:
        for n, site in enumerate(candidates):
            site["group"] = "abc"[n] if n < 3 else draw.choice(["a", "b", "c", None])
        quotas = [{"min": 1}, {"max": 1}, {"max": 1}, {"min": 1, "max": 2}, {"max": 0}, {"min": 2, "max": 2}]
        instance["group_limits"] = {
            name: draw.choice(quotas) for name in draw.sample("abc*", draw.randint(1, 2))
        }
    if "spacing" in features:
        for site in candidates:
            site |= {"x": draw.randint(0, 6), "y": draw.randint(0, 6)}
        instance["min_spacing"] = draw.choice([1, 2, 3, 5])
    if "floors" in features:
        for n, point in enumerate(points):
            point["region"] = "xyz"[n] if n < 3 else draw.choice(["x", "y", "z", None])
        names = draw.sample("xyz*", draw.randint(1, 2))
        instance["region_floors"] = {name: draw.choice([0.1, 0.1, 0.25, 0.5]) for name in names}
    if "capacity" in features:
        most = max(
            point["demand"][-1] if isinstance(point["demand"], list) else point["demand"] for point in points
        )
        for site in draw.sample(candidates, sites - 2):
            site["capacity"] = sorted(draw.randint(0, 4 * int(most)) / 2 for _ in range(3))
        if draw.random() < 0.5:
            instance["capacity"] = most
    return instance
