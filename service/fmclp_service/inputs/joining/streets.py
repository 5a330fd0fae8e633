"""The distances of a draft, measured along streets."""

from collections.abc import Callable
from dataclasses import replace

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.pairs import Ends, PairColumns
from fmclp_service.inputs.arguments import Arguments
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.joining.draft import Draft
from fmclp_service.inputs.request import Request
from fmclp_service.inputs.units import MINUTES, Unit
from fmclp_service.inputs.wording import flag
from fmclp_service.schemas import InvalidRequest, load_instance

# Takes the stage, the count done, and the total if it is known.
Progress = Callable[[str, int, int | None], None]

# A spread shortens the lowest distance to a share of the measured one, which must not be 0 here.
_LEAST_SHARE = 1e-6
_PLACES_AND_RADII = ("demand_points", "sites", "radius", "alpha_levels")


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


def measure_along_streets(
    draft: Draft, arguments: Arguments, unit: Unit | None, request: Request, progress: Progress | None
) -> None:
    from fmclp_service.inputs.roads import MODES, road_pairs

    assert arguments.roads is not None
    assert arguments.mode is not None
    try:
        given = {name: draft.document[name] for name in _PLACES_AND_RADII if name in draft.document}
        instance = load_instance(given, request.limits)
    except InvalidRequest as error:
        faults = ((f"/instance{fault.pointer}", fault.detail) for fault in error.faults)
        raise InputError(*request.explain(faults)) from None
    points, sites = instance.points, instance.sites
    assert points.coordinates is not None
    assert sites.coordinates is not None
    found = road_pairs(
        arguments.roads,
        points.coordinates,
        sites.coordinates,
        sites.radius.max(axis=1) / max(1 - (arguments.distance_spread or 0), _LEAST_SHARE),
        timed=unit == MINUTES,
        mode=arguments.mode,
        speed=arguments.speed,
        direction=arguments.direction or "to-site",
        max_pairs=request.limits.max_covering_pairs,
        progress=progress,
        point_ids=points.ids,
        site_ids=sites.ids,
    )
    pairs = PairColumns(
        Ends(points.ids, found.points), Ends(sites.ids, found.sites), Numbers.of(found.values)
    )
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
