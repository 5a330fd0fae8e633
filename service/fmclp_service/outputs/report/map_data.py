"""What the page's script needs to draw the map, and what its caption must own up to."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fmclp_service.outputs.report.comparison import Comparison
from fmclp_service.outputs.report.dots import Dots, cover_by_plan
from fmclp_service.outputs.report.packing import fit_names, pack
from fmclp_service.outputs.report.projection import Plane, located
from fmclp_service.outputs.report.wording import count, figure
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import EARTH_RADIUS_METRES, MetricDistances
from fmclp_worker.model.figures import clean
from fmclp_worker.model.fuzzy import central
from fmclp_worker.model.instance import Instance

# Positions are sent as whole numbers, with this many steps from the centre to the farthest.
_STEPS = 5_000_000
# Up to this far from its centre, the projection stretches no length by more than 1%.
_TRUE_SCALE_METRES = 1_500_000


@dataclass(frozen=True, eq=False)
class Map:
    data: dict[str, Any]
    notes: list[str]
    circles: bool
    aggregated: bool


def build_map(instance: Instance, plane: Plane, dots: Dots, comparison: Comparison) -> Map:
    sites = comparison.sites[comparison.drawn]
    everything = np.concatenate([plane.points, plane.sites])
    farthest = float(np.nanmax(np.hypot(*everything.T)))
    step = max(farthest / _STEPS, 1e-300)
    last = instance.shape.components - 1
    demand = dots.add_up(instance.points.demand)[:, [0, last // 2, (last + 1) // 2, last]]
    first_points = dots.members[dots.starts]
    reach = None
    if isinstance(instance.distances, MetricDistances):
        reach = _rounded(instance.distances.reach(instance.sites.radius[sites], instance.shape))
    data = {
        "step": step,
        "earthRadius": EARTH_RADIUS_METRES if plane.spherical else None,
        "dots": {
            "places": _places(dots.positions, step),
            "spacing": dots.spacing(),
            "counts": dots.counts.tolist() if dots.side else None,
            "names": fit_names([instance.points.ids[point] for point in first_points]),
            "demand": [_rounded(number) for number in demand],
        },
        "sites": {
            "places": _places(plane.sites[sites], step),
            "reach": reach,
            "cost": _rounded(central(instance.sites.cost[sites])) if instance.budget is not None else None,
        },
        "cover": [pack(cover, bits=2) for cover in cover_by_plan(instance, dots, comparison)],
    }
    notes = _notes(plane, dots, comparison, farthest)
    return Map(data, notes, circles=reach is not None, aggregated=dots.side is not None)


def _places(positions: Floats, step: float) -> list[list[int] | None]:
    return [None if math.isnan(x) else [round(x), round(y)] for x, y in (positions / step).tolist()]


def _rounded(values: Floats) -> list[float]:
    """Enough digits for a tooltip; whole numbers stay exact and lose their ".0"."""
    return [
        round(value) if value >= 1e6 or value.is_integer() else clean(value, 7) for value in values.tolist()
    ]


def _notes(plane: Plane, dots: Dots, comparison: Comparison, farthest: float) -> list[str]:
    notes = []
    if dots.side:
        side = figure(dots.side) + (" m" if plane.spherical else " units")
        notes.append(
            f"The {len(dots.members):,} demand points are too many to draw one by one, "
            f"so each dot stands for those in a square {side} wide."
        )
    if len(comparison.drawn) < len(comparison.sites):
        notes.append(
            f"Only {len(comparison.drawn):,} of the {len(comparison.sites):,} sites in the plans are drawn; "
            "the dots show the coverage of them all."
        )
    unplaced = {
        "demand point": len(plane.points) - len(dots.members),
        "site": int((~located(plane.sites[comparison.sites])).sum()),
    }
    if missing := [count(number, noun) for noun, number in unplaced.items() if number]:
        notes.append(
            f"Counted in every figure, but not drawn for lack of coordinates: {' and '.join(missing)}."
        )
    if not plane.spherical:
        notes.append("The scale bar is in the units of the coordinates.")
    elif farthest > _TRUE_SCALE_METRES:
        notes.append(
            "The area is too large to lie flat: the scale holds along lines through the middle of the data, "
            "and shapes stretch farther out."
        )
    return notes
