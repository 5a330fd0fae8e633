"""The distances of a draft, measured along streets."""

from dataclasses import replace
from itertools import compress

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.pairs import Ends, PairColumns
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.joining.draft import Draft
from fmclp_service.inputs.joining.lengths import distance_unit
from fmclp_service.inputs.joining.validating import validated
from fmclp_service.inputs.progress import Progress
from fmclp_service.inputs.request import Request
from fmclp_service.inputs.units import MINUTES, Unit
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import longest_measured

_NEAR_A_STREET_METRES = 50, 500  # half the spacing of a grid, but within these


def check_road_flags(arguments: Arguments, *, distances: bool) -> None:
    if arguments.roads and distances:
        raise InputError(f"{flag('roads')} and {flag('distances')} both give the distances. Keep one.")
    if arguments.roads and not arguments.mode:
        raise InputError(
            f"{flag('roads')} needs {flag('mode', 'walk')}, {flag('mode', 'bike')} or "
            f"{flag('mode', 'drive')}."
        )
    idle = [flag(name) for name in ("mode", "speed", "direction") if getattr(arguments, name) is not None]
    if idle and not arguments.roads:
        raise InputError(
            f"{' and '.join(idle)}: there are no streets to travel. Give {flag('roads', 'FILE')} as well."
        )


def farthest_reach(draft: Draft, arguments: Arguments, radius: float) -> float:
    """No straight line that lies within that radius is longer."""
    if not arguments.mode or distance_unit(draft, arguments) != MINUTES:
        return radius
    from fmclp_service.inputs.roads import MODES, metres_per_minute

    return radius * metres_per_minute(MODES[arguments.mode], arguments.speed)


def measure_along_streets(
    draft: Draft, arguments: Arguments, unit: Unit | None, request: Request, progress: Progress | None
) -> None:
    from fmclp_service.inputs.roads import MODES, road_pairs

    assert arguments.roads is not None
    assert arguments.mode is not None
    instance = validated(draft, request)
    points, sites = instance.points, instance.sites
    assert points.coordinates is not None
    assert sites.coordinates is not None
    found = road_pairs(
        arguments.roads,
        points.coordinates,
        sites.coordinates,
        longest_measured(sites.radius.max(axis=1), arguments.distance_spread or 0),
        timed=unit == MINUTES,
        mode=arguments.mode,
        speed=arguments.speed,
        direction=arguments.direction or "to-site",
        max_pairs=request.limits.max_covering_pairs,
        progress=progress,
        point_ids=points.ids,
        site_ids=sites.ids,
        near_street=(near_street := _near_street(draft, len(sites.ids))),
    )
    # A spot of the grid that reaches nobody is no candidate.
    kept = (np.bincount(found.sites, minlength=len(sites.ids)) > 0) | np.isinf(near_street)
    if draft.grid and not kept.all():
        draft.keep("sites", kept)
        draft.grid = draft.grid._replace(size=draft.grid.size - int((~kept).sum()))
    site_ends = Ends(list(compress(sites.ids, kept)), (np.cumsum(kept, dtype=np.int32) - 1)[found.sites])
    pairs = PairColumns(Ends(points.ids, found.points), site_ends, Numbers.of(found.values))
    label = str(arguments.roads)
    draft.set("distances", {"pairs": pairs}, label, lambda _: label)
    draft.notes.if_changed["radius"] = (
        "The streets were measured only as far as the radius that was read. For a wider one, read again."
    )
    draft.notes.routine.extend(found.notes)
    draft.notes.doubts.extend(found.warnings)
    draft.notes.facts.update(found.facts)
    request.streets = replace(found.streets, travel=MODES[arguments.mode].label)
    request.paths.append(arguments.roads)


def _near_street(draft: Draft, sites: int) -> Floats:
    metres = np.full(sites, np.inf)
    if draft.grid:
        metres[sites - draft.grid.size :] = np.clip(draft.grid.spacing / 2, *_NEAR_A_STREET_METRES)
    return metres
