"""A raster or a grid that is too much to solve is refused early, with a size that would do."""

import math

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.flags import components
from fmclp_service.inputs.joining.draft import EXISTING, Draft
from fmclp_service.inputs.joining.open_data.lattice import Lattice, round_sizes
from fmclp_service.inputs.joining.open_data.sifting import Ground
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.merging import is_worth_merging

_MOST_CELLS_AS_SITES = 10_000
_OPENING = ("add", "move", "max_sites", "budget")
_SAMPLE = 2_000  # points


def settle_candidates(draft: Draft, ground: Ground, metres: float) -> None:
    """For a raster with no candidates. A small one has a site on every cell."""
    if len(points := draft.columns("demand_points")) <= _MOST_CELLS_AS_SITES:
        return
    spacing = _size_for(points.coordinates(ground.axes), ground, 2 * metres, _MOST_CELLS_AS_SITES // 3)
    advice = f"Lay candidates on a grid, as with {flag('grid', spacing)}, or give {flag('sites', 'FILE')}."
    cause = f"{draft.origin('demand_points')}: its {len(points):,} points are too many to be candidates"
    if EXISTING not in draft.places or not draft.asked.isdisjoint(_OPENING):
        raise InputError(f"{cause}. {advice}")
    draft.document["sites"] = draft.columns("sites")
    draft.notes.add(f"{cause}, so there are only the existing sites.")
    draft.notes.if_changed.update(dict.fromkeys(_OPENING, f"There are only the existing sites. {advice}"))


def refuse_too_many_pairs(draft: Draft, ground: Ground, arguments: Arguments, most: int) -> None:
    """Judged by a sample, and only where the distances are straight lines."""
    points, sites = (draft.columns(part).coordinates(ground.axes) for part in ("demand_points", "sites"))
    sites, radius = sites[np.isfinite(sites.sum(axis=1))], arguments.radius and draft.document.get("radius")
    if (
        not radius
        or not len(sites)
        or is_worth_merging(len(points), len(sites))
        or draft.has("radius", "sites")
    ):
        return
    reaches = components(radius)
    reaches = reaches if draft.document.get("coverage") == "scenario" else reaches[:1]
    metric = ground.metric
    tree, sample = cKDTree(metric.embed(sites)), metric.embed(points[:: len(points) // _SAMPLE + 1])
    lengths = metric.embedded_length(np.maximum(reaches, 0))
    each = sum(tree.query_ball_point(sample, length, return_length=True).mean() for length in lengths)
    if (excess := each * len(points) / most) > 1.1:
        ways = [flag("cell", _size_for(points, ground, max(reaches) / 100, int(0.8 * most / each)))]
        if draft.grid:
            ways.append(
                flag("grid", ground.length(next(round_sizes(1.1 * draft.grid.spacing * math.sqrt(excess)))))
            )
        raise InputError(
            f"About {float(f'{excess * most:.2g}'):,.0f} pairs of a site and a point lie within the radius, "
            f"and the limit is {most:,}. Try {' or '.join(ways)}."
        )


def _size_for(points: Floats, ground: Ground, least: float, most: int) -> str:
    """The first round size of square of which no more than so many hold a point."""
    sizes = round_sizes(least)
    while True:
        side = next(sizes)
        if (count := len(np.unique(Lattice(side, ground.is_globe).keys(points)))) <= max(most, 4):
            return ground.length(side)
        sizes = round_sizes(side * max(math.sqrt(count / max(most, 4)), 1.1))
