"""Requests that use, between them, every field of the OpenAPI document. Generated clients must take them."""

import json
import re

from tests.support.instances import north_side
from tests.support.shared import ROOT

_POINTS = [
    {"id": 1, "lat": 52.5, "lon": 13.4, "demand": [1, 2, 3, 4], "region": "city"},
    {"id": "b", "lat": 52.6, "lon": 13.4, "demand": 5, "region": None},
]
_SITES = [
    {"id": 1, "lat": 52.5, "lon": 13.4, "required": True, "group": "north"},
    {"id": "b", "lat": 52.6, "lon": 13.4, "group": 2},
]
_TOWN = {"demand_points": _POINTS, "sites": _SITES, "radius": [400, 500, 600]}
_PAIRS = [["a", "west", 1], ["b", "east", [1, 2, None]], ["c", "east", [0, 1, 2]]]


def _in_the_manual():
    for page in sorted(ROOT.glob("docs/*.md")):
        for text in re.findall(r"```json\n(.*?)```", page.read_text(), re.DOTALL):
            if "demand_points" in text:
                yield document if "instance" in (document := json.loads(text)) else {"instance": document}


REQUESTS = [
    *_in_the_manual(),
    {
        "instance": north_side(distances={"matrix": [[1, None], [None, [0, 1, None]], [9, [1, 2, 3]]]}),
        "options": {
            "weights": [{"lambda": [1, 0, 0]}, {"lambda": [1, 1, 1], "rho": 0.01}],
            "solver": "highs",
        },
        "metadata": {"order": "4711"},
        "priority": -2,
    },
    {
        "instance": north_side(distances={"pairs": _PAIRS}, coverage="scenario", budget=None),
        "options": {"method": "complete", "curve": {"budget": [100, [180, 200, 230]]}, "time_limit": 60},
    },
    {
        "instance": _TOWN
        | {
            "distances": {"metric": "haversine", "spread": [0.1, 0.2]},
            "alpha_levels": [0, 0.5, 1],
            "decay": [{"within": 0.5, "share": 1}, {"within": 1, "share": 0.4}],
            "group_limits": {"north": {"min": 1}, "*": {"max": 1}},
            "min_spacing": 500,
            "units": {"demand": "people", "distance": "m", "cost": "EUR"},
            "region_floors": {"city": 0.5},
        },
        "options": {"curve": {"max_sites": [0, 1, 2]}, "gap": 0.05},
    },
    {
        "instance": _TOWN | {"sites": [_SITES[0] | {"capacity": 2}, _SITES[1]], "capacity": [3, 4, 5]},
        "options": {"method": "crisp", "target_share": 0.5},
    },
    *(
        {
            "instance": _TOWN
            | {
                "sites": [
                    _SITES[1] | {"existing": True},
                    _SITES[0],
                    {"id": 3, "lat": 52, "lon": 13, "excluded": True},
                ]
            }
            | {"add": 2, "move": 1, "close": 0},
            "options": {"curve": {change: [1]}, "ties": "nearest"},
        }
        for change in ("add", "move", "close")
    ),
    {
        "instance": _TOWN
        | {"sites": [_SITES[1] | {"existing": True, "vehicles": 2}, _SITES[0] | {"room": 1}]}
        | {"busy": [0.2, 0.3, 0.45], "max_vehicles": 3, "room": 2},
        "options": {"curve": {"max_vehicles": [2, 3]}},
    },
    {"instance": _TOWN | {"max_sites": 2}, "options": {"target_share": "all"}},
]
