"""What a route costs: metres, or minutes at a fuzzy speed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.roads.graph.linking import Graph
from fmclp_service.inputs.roads.graph.network import Pace
from fmclp_service.inputs.roads.rules.maxspeed import LANE_LIMIT, SHARES_OF_LIMIT, speed_limit
from fmclp_service.inputs.roads.rules.modes import Mode
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.arrays import Floats

_PUSHING_SLOWER = 3
_HIGHEST_USUAL_LIMIT = 140  # km/h
_MINUTES_PER_METRE_AT_1_KMH = 0.06


@dataclass(frozen=True, eq=False)
class Measure:
    """On land all components are multiples of one cost, so a single search finds the best route for each."""

    timed: bool
    pace: Pace
    leg_pace: float  # between a place and its street
    factors: Floats  # from the cost to the components
    description: str

    def ferry_costs(self, graph: Graph) -> Floats:
        """A row for each component. The wait runs from none to the longest; a crisp time has half of it."""
        if not self.timed:
            return graph.costs[None, graph.ferries]
        shares = np.linspace(0, 1, len(self.factors)) if len(self.factors) > 1 else np.array([0.5])
        costs: Floats = (graph.crossings + shares[:, None] * graph.waits) / self.factors[:, None]
        return costs


def measure_of(mode: Mode, speed: Sequence[float] | None, timed: bool) -> Measure:
    if speed is not None and not (
        len(speed) and np.isfinite(speed).all() and speed[0] > 0 and (np.diff(speed) >= 0).all()
    ):
        raise InputError(
            f"{flag('speed')} takes km/h above 0, from the lowest to the highest, such as 3.5,4.5,5.5."
        )
    if not timed:
        return Measure(
            timed,
            # A pushed metre is no longer than a ridden one, so pushing would undo every one-way street.
            lambda _tags, _direction, passage: np.inf if passage.against_traffic else 1,
            1,
            np.ones(1),
            "metres along the shortest route",
        )
    if speed is None:
        speed = mode.speed
    if speed is None:
        shares = ", ".join(f"{share:.0%}" for share in SHARES_OF_LIMIT)
        return Measure(
            timed,
            lambda tags, direction, _passage: 1 / speed_limit(tags, direction),
            1 / LANE_LIMIT,
            _minutes(SHARES_OF_LIMIT),
            f"minutes at {shares} of each road's speed limit",
        )
    return Measure(
        timed,
        lambda _tags, _direction, passage: _PUSHING_SLOWER if passage.pushed else 1,
        1,
        _minutes(speed),
        f"minutes at {', '.join(f'{value:g}' for value in speed)} km/h",
    )


def metres_per_minute(mode: Mode, speed: Sequence[float] | None) -> float:
    """At the most, on usual roads."""
    fastest = 1 / measure_of(mode, speed, timed=True).factors[0]
    return float(fastest if speed or mode.speed else fastest * _HIGHEST_USUAL_LIMIT)


def _minutes(speed: Sequence[float]) -> Floats:
    """The highest speed gives the lowest time."""
    return np.array([_MINUTES_PER_METRE_AT_1_KMH / value for value in reversed(speed)])
