"""From an extract, the points and the sites to the pairs within reach."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.roads.graph.network import Pace, build_network, on_globe
from fmclp_service.inputs.roads.graph.pieces import find_pieces
from fmclp_service.inputs.roads.graph.search import Routes, Search, Stops
from fmclp_service.inputs.roads.osm.extent import Extent
from fmclp_service.inputs.roads.osm.extract import read_extract
from fmclp_service.inputs.roads.rules.maxspeed import LANE_LIMIT, SHARES_OF_LIMIT, speed_limit
from fmclp_service.inputs.roads.rules.ways import MODES, Mode, is_pushed
from fmclp_service.inputs.roads.snapping.index import StreetIndex
from fmclp_service.inputs.roads.snapping.places import Places, check_inside, snapping_warnings
from fmclp_service.inputs.roads.streets import CREDIT, streets_around
from fmclp_service.inputs.wording import flag, listed, printable, quoted
from fmclp_service.streets import Streets
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.fuzzy import with_tolerance

DIRECTIONS = {"to-site": "from each point to the site", "from-site": "from the site to each point"}

Progress = Callable[[str, int, int | None], None]

_PUSHING_SLOWER = 3
_MINUTES_PER_METRE_AT_1_KMH = 0.06


@dataclass(frozen=True, eq=False)
class RoadPairs:
    """The pairs whose lowest distance is within the site's reach, by site and then by point."""

    points: Indices
    sites: Indices
    values: Floats  # metres in one column, or minutes in a column for each component of the speed
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    facts: dict[str, str]
    streets: Streets


@dataclass(frozen=True, eq=False)
class _Measure:
    """All components are multiples of one cost, so a single search finds the best route for each."""

    pace: Pace
    leg_pace: float  # between a place and its street
    factors: Floats  # from the cost to the components
    description: str


def road_pairs(
    extract: Path,
    points: Floats,
    sites: Floats,
    reach: Floats,
    *,
    timed: bool,
    mode: str,
    speed: Sequence[float] | None = None,
    direction: str = "to-site",
    max_pairs: int,
    progress: Progress | None = None,
    point_ids: Sequence[object] = (),
    site_ids: Sequence[object] = (),
) -> RoadPairs:
    """Places are rows of lon, lat. `reach` is each site's highest radius: minutes if `timed`, else metres."""
    _check_choice("mode", mode, list(MODES))
    _check_choice("direction", direction, list(DIRECTIONS))
    rules, name, tell = MODES[mode], printable(extract.name, 200), progress or (lambda *_: None)
    measure = _measure(rules, speed, timed)
    groups = Places("point", points, point_ids), Places("site", sites, site_ids)
    for places in groups:
        if not len(places.coordinates) or not (np.abs(places.coordinates) <= (360, 90)).all():
            raise InputError(f"{flag('roads')} needs {places.noun}s, each with a lat and a lon in degrees.")

    osm = read_extract(extract, lambda: tell("Reading the streets", 0, None))
    for places in groups:
        check_inside(places, osm, name)
    everywhere = np.concatenate([points, sites])
    streets, missing_nodes = streets_around(osm, Extent.around(everywhere)), osm.missing_nodes
    network = build_network(osm, rules, measure.pace)
    del osm
    if not network.lengths.any():
        raise InputError(
            f"{flag('roads')} {name}: none of its streets may be used {rules.label} ({flag('mode', mode)})."
        )
    # Every search starts at a site, so the way to a site is searched backwards.
    if direction == "to-site":
        network = network.reversed()

    tell("Finding the nearest streets", 0, len(everywhere))
    graph, index = network.graph(), StreetIndex(network)
    pieces = find_pieces(network, graph, index)
    spots = index.nearest(on_globe(points), pieces.finishes), index.nearest(on_globe(sites), pieces.starts)
    del index
    tell("Finding the nearest streets", len(everywhere), len(everywhere))

    same_places = np.split(np.unique(everywhere @ [1, 1j], return_inverse=True)[1], [len(points)])
    point_stops, site_stops = (
        Stops(found, same, found.away * measure.leg_pace)
        for found, same in zip(spots, same_places, strict=True)
    )
    # Twice the tolerance, so that rounding drops no pair that the model would count.
    search = Search(
        network, site_stops, point_stops, with_tolerance(with_tolerance(reach)) / measure.factors[0]
    )
    point_rows, site_rows, costs = _gathered(search.routes(graph), len(sites), max_pairs, tell)

    main_piece = int(np.bincount(pieces.labels[spots[0].segments]).argmax())
    warnings = [
        warning
        for places, found in list(zip(groups, spots, strict=True))[
            : 1 if np.array_equal(points, sites) else 2
        ]
        for warning in snapping_warnings(places, found.away, pieces.labels[found.segments], main_piece)
    ]
    if speed is not None and not timed:
        warnings.append(
            f"{flag('speed')} is not used, since the radius is a length. For a time, write it like 15min."
        )
    travel = f"{rules.label}, {DIRECTIONS[direction]}"
    notes = [f"{name}: {len(costs):,} pairs are within reach {travel}; {measure.description}."]
    if missing_nodes:
        notes.append(f"{name}: it lacks {missing_nodes:,} of its streets' nodes, and the streets end there.")
    facts = {
        "Streets": f"{name}, {CREDIT}",
        "Travel": travel,
        "Distances": measure.description,
        "From a point to its street": f"{np.median(spots[0].away):,.0f} m in the median, "
        f"{spots[0].away.max():,.0f} m at most",
    }
    values = costs[:, None] * measure.factors
    return RoadPairs(point_rows, site_rows, values, tuple(notes), tuple(warnings), facts, streets)


def _check_choice(name: str, given: str, choices: list[str]) -> None:
    if given not in choices:
        raise InputError(f"{flag(name)} {quoted(str(given))} is unknown. Choose one of {listed(choices)}.")


def _measure(mode: Mode, speed: Sequence[float] | None, timed: bool) -> _Measure:
    if speed is not None and not (
        len(speed) and np.isfinite(speed).all() and speed[0] > 0 and (np.diff(speed) >= 0).all()
    ):
        raise InputError(
            f"{flag('speed')} takes km/h above 0, from the lowest to the highest, such as 3.5,4.5,5.5."
        )
    if not timed:
        return _Measure(lambda *_: 1, 1, np.ones(1), "metres along the shortest route")
    if speed is None:
        speed = mode.speed
    if speed is None:
        shares = ", ".join(f"{share:.0%}" for share in SHARES_OF_LIMIT)
        return _Measure(
            lambda tags, direction: 1 / speed_limit(tags, direction),
            1 / LANE_LIMIT,
            _minutes(SHARES_OF_LIMIT),
            f"minutes at {shares} of each road's speed limit",
        )
    return _Measure(
        lambda tags, _: _PUSHING_SLOWER if is_pushed(mode, tags) else 1,
        1,
        _minutes(speed),
        f"minutes at {', '.join(f'{value:g}' for value in speed)} km/h",
    )


def _minutes(speed: Sequence[float]) -> Floats:
    """The highest speed gives the lowest time."""
    return np.array([_MINUTES_PER_METRE_AT_1_KMH / value for value in reversed(speed)])


def _gathered(
    batches: Iterable[Routes], sites: int, max_pairs: int, tell: Progress
) -> tuple[Indices, Indices, Floats]:
    found, searched, pairs = [], 0, 0
    for routes in batches:
        found.append(routes)
        searched, pairs = searched + routes.searched, pairs + len(routes.costs)
        if pairs > max_pairs:
            raise InputError(
                f"{flag('roads')}: more than {max_pairs:,} pairs of a site and a point lie within the "
                "radius. Use a smaller radius, fewer sites or fewer points."
            )
        tell("Measuring routes", searched, sites)
    site_rows = np.concatenate([routes.sites for routes in found])
    order = np.argsort(site_rows, kind="stable")
    return (
        np.concatenate([routes.points for routes in found])[order],
        site_rows[order],
        np.concatenate([routes.costs for routes in found])[order],
    )
