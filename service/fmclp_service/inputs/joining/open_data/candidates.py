"""Candidates on a grid, and the areas in which a new site may stand."""

import math
from contextlib import suppress

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.flags import components
from fmclp_service.inputs.joining.draft import Draft, GridOfSites
from fmclp_service.inputs.joining.existing import sites_of
from fmclp_service.inputs.joining.open_data.areas import NONE
from fmclp_service.inputs.joining.open_data.lattice import Lattice, round_sizes
from fmclp_service.inputs.joining.open_data.sifting import Sifter
from fmclp_service.inputs.joining.open_data.table_points import spots_of
from fmclp_service.inputs.joining.streets import farthest_reach
from fmclp_service.inputs.progress import Progress
from fmclp_service.inputs.request import Request
from fmclp_service.inputs.wording import counted, flag, listed
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import longest_measured

_SPARE_FOR_STREETS = 10  # times the limit on sites, since most spots of a grid may lie near no street


def confine_sites(draft: Draft, sifter: Sifter, arguments: Arguments) -> None:
    """Existing sites stay wherever they are."""
    if not sifter.areas.keys() & {"within", "avoid"} or (
        "sites" not in draft.document and "avoid" not in sifter.areas
    ):
        return
    if not len(sites := draft.document.setdefault("sites", sites_of(draft))):
        return
    stays = _is_allowed(spots_of(draft, "sites", sifter, arguments), sifter) | sites.marked("existing")
    where = " or ".join(
        f"{side} {sifter.areas[name].grid.label}"
        for name, side in (("within", "outside"), ("avoid", "in"))
        if name in sifter.areas
    )
    if (clashing := ~stays & sites.marked("required")).any():
        named = listed(list(map(str, sites.among(clashing).plain("id"))), 5)
        raise InputError(f"{draft.origin('sites')}: {named} must open, but no new site may stand {where}.")
    if stays.all():
        return
    draft.notes.add(
        f"{draft.origin('sites')}: {counted(int((~stays).sum()), 'candidate')} {where} cannot open."
    )
    if draft.uses_listed_distances(arguments):  # which name them
        draft.document["sites"] = sites.changing(
            excluded=[it or None for it in (sites.marked("excluded") | ~stays).tolist()]
        )
    else:
        draft.keep("sites", stays)


def lay_grid(draft: Draft, sifter: Sifter, arguments: Arguments, request: Request, tell: Progress) -> None:
    assert arguments.grid
    ground, points = sifter.ground, spots_of(draft, "demand_points", sifter, arguments)
    lattice, reach = ground.lattice("grid", arguments.grid, points), _reach(draft, arguments)
    most = request.limits.max_sites * (_SPARE_FOR_STREETS if arguments.roads else 1)
    tell("Laying the grid", 0, None)
    if (keys := _squares_around(lattice, points, reach, 2 * most)) is not None:
        spots, metric = lattice.centres(keys), ground.metric
        spots = spots[_is_allowed(spots, sifter)]
        tree = cKDTree(metric.embed(points), leafsize=64, balanced_tree=False, compact_nodes=False)
        bound = np.nextafter(metric.embedded_length(np.array(reach)), np.inf)
        spots = spots[np.isfinite(tree.query(metric.embed(spots), distance_upper_bound=bound)[0])]
    if keys is None or len(spots) > most:
        wider = (Lattice(side, ground.is_globe) for side in round_sizes(1.2 * lattice.side))
        fitting = next(it for it in wider if _squares_around(it, points, reach, most) is not None)
        raise InputError(
            f"{flag('grid')} {arguments.grid} gives more than {most:,} candidates. Try "
            f"{flag('grid', ground.length(fitting.side))}."
        )
    if not len(spots):
        raise InputError(
            f"{flag('grid')} {arguments.grid}: no spot of the grid that may take a site reaches any demand. "
            "Give a finer spacing."
        )
    others, prefix = draft.columns("sites"), "grid-"
    while any(str(id_).startswith(prefix) for id_ in others.plain("id")):
        prefix = f"new-{prefix}"
    draft.append_sites(
        ground.columns([f"{prefix}{n + 1}" for n in range(len(spots))], spots), lambda _: flag("grid")
    )
    draft.grid = GridOfSites(len(spots), lattice.side, ground.length(lattice.side))


def _is_allowed(spots: Floats, sifter: Sifter) -> Mask:
    allowed = np.ones(len(spots), dtype=bool)
    for keyword in sifter.areas.keys() & {"within", "avoid"}:
        allowed &= (sifter.areas[keyword].holding(spots) != NONE) == (keyword == "within")
    return allowed


def _reach(draft: Draft, arguments: Arguments) -> float:
    """The longest straight line over which a site of the grid may cover, in some case."""
    with suppress(LookupError, TypeError, ValueError, AttributeError):
        spread = arguments.distance_spread or draft.document.get("distances", {}).get("spread", 0)
        reach = float(longest_measured(max(components(draft.document["radius"])), np.max(spread)))
        if 0 <= reach < math.inf:
            return farthest_reach(draft, arguments, reach)
    raise InputError(f"{flag('grid')} needs a radius for its sites. Give {flag('radius', ...)}, from 0 up.")


def _squares_around(lattice: Lattice, points: Floats, reach: float, most: int) -> Indices | None:
    """None if they are more than that."""
    if (reach / lattice.side) ** 2 > most:
        return None
    rows, count = [], 0
    for row in lattice.around(np.unique(lattice.keys(points)), reach):
        rows.append(row)
        if (count := count + len(row)) > most:
            return None
    return np.concatenate(rows)
