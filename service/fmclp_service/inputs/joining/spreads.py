"""`--demand-spread` and `--distance-spread`: crisp figures widened to triangles.

The instance may be JSON that is not validated yet. What is malformed passes through for the validator.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.notes import Notes
from fmclp_worker.model.figures import clean

Document = dict[str, Any]


def widen_demand(document: Document, spread: float, origin: str) -> None:
    points = document.get("demand_points")
    if not isinstance(points, list):
        return
    widen = _widener(spread, f"--demand-spread: the demands in {origin}")
    unweighted = not any(isinstance(point, dict) and "demand" in point for point in points)
    document["demand_points"] = [
        point | {"demand": widen(point.get("demand", 1))}
        if isinstance(point, dict) and (unweighted or "demand" in point)
        else point
        for point in points
    ]


def widen_distances(document: Document, spread: float, origin: str, notes: Notes) -> None:
    distances = document.get("distances", {})
    if not isinstance(distances, dict):
        return
    widen = _widener(spread, f"--distance-spread: the distances in {origin}")
    widened = dict(distances)
    if isinstance(pairs := distances.get("pairs"), list):
        widened["pairs"] = [
            [pair[0], pair[1], widen(pair[2])] if isinstance(pair, list) and len(pair) == 3 else pair
            for pair in pairs
        ]
    elif isinstance(matrix := distances.get("matrix"), list):
        widened["matrix"] = [list(map(widen, row)) if isinstance(row, list) else row for row in matrix]
    elif "distances" not in document:
        widened = {"metric": _metric(document.get("demand_points")), "spread": spread}
    elif "metric" in distances:
        if "spread" in distances:
            notes.add("--distance-spread replaces the spread of the instance.")
        widened["spread"] = spread
    document["distances"] = widened


def _metric(points: Any) -> str:
    geographic = isinstance(points, list) and any(
        isinstance(point, dict) and "lat" in point for point in points
    )
    return "haversine" if geographic else "euclidean"


def _widener(spread: float, subject: str) -> Callable[[Any], Any]:
    below, above = round(1 - spread, 15), round(1 + spread, 15)

    @lru_cache(maxsize=1 << 16)
    def ends(value: float) -> tuple[float, float]:
        # Rounding must not carry an end past a value that has more digits.
        return min(clean(value * below), value), max(clean(value * above), value)

    def widen(value: Any) -> Any:
        if isinstance(value, list):
            raise InputError(f"{subject} are fuzzy already. Drop the flag, or give single values.")
        if type(value) not in (int, float) or not 0 <= value < 1e300:
            return value
        low, high = ends(value)
        return [float(low), float(value), float(high)]

    return widen
