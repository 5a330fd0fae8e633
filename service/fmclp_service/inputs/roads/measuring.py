"""From an extract, the points and the sites to the pairs within reach."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.layers.osm import CREDIT
from fmclp_service.inputs.progress import Progress
from fmclp_service.inputs.roads.graph.gathering import gather_pairs
from fmclp_service.inputs.roads.graph.linking import Graph, link
from fmclp_service.inputs.roads.graph.moves import find_moves
from fmclp_service.inputs.roads.graph.network import Network, build_network
from fmclp_service.inputs.roads.graph.pieces import find_pieces
from fmclp_service.inputs.roads.graph.search import Search, Stops
from fmclp_service.inputs.roads.measures import Measure, measure_of
from fmclp_service.inputs.roads.osm.extent import Extent
from fmclp_service.inputs.roads.osm.extract import read_extract
from fmclp_service.inputs.roads.rules.access import Access
from fmclp_service.inputs.roads.rules.ferries import USUAL_INTERVAL_MINUTES
from fmclp_service.inputs.roads.rules.modes import MODES
from fmclp_service.inputs.roads.snapping.choosing import Snapper
from fmclp_service.inputs.roads.snapping.index import StreetIndex
from fmclp_service.inputs.roads.snapping.obstacles import Obstacles
from fmclp_service.inputs.roads.snapping.places import Places, check_inside, snapping_warnings
from fmclp_service.inputs.roads.streets import streets_around
from fmclp_service.inputs.wording import flag, listed, printable, quoted
from fmclp_service.streets import Streets
from fmclp_worker.model.arrays import Floats, Indices, Mask
from fmclp_worker.model.distances import on_globe
from fmclp_worker.model.fuzzy import with_tolerance

DIRECTIONS = {"to-site": "from each point to the site", "from-site": "from the site to each point"}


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
    near_street: Floats | float = np.inf,
) -> RoadPairs:
    """Places are rows of lon, lat. `reach` is each site's highest radius: minutes if `timed`, else metres.

    A site that lies farther from a public street than its `near_street` metres gets no pairs.
    """
    _check_choice("mode", mode, list(MODES))
    _check_choice("direction", direction, list(DIRECTIONS))
    rules, name, tell = MODES[mode], printable(extract.name, 200), progress or (lambda *_: None)
    measure = measure_of(rules, speed, timed)
    groups = Places("point", points, point_ids), Places("site", sites, site_ids)
    for places in groups:
        if not len(places.coordinates) or not (np.abs(places.coordinates) <= (360, 90)).all():
            raise InputError(f"{flag('roads')} needs {places.noun}s, each with a lat and a lon in degrees.")

    osm = read_extract(extract, lambda: tell("Reading the streets", 0, None))
    is_optional = np.isfinite(near_street := np.broadcast_to(near_street, len(sites)))
    for places in (groups[0], groups[1].among(~is_optional)):
        check_inside(places, osm, name)
    everywhere = np.concatenate([points, sites[~is_optional]])
    streets, missing_nodes = streets_around(osm, Extent.around(everywhere)), osm.missing_nodes
    network, obstacles = build_network(osm, rules, measure.pace), Obstacles(osm)
    del osm
    if not network.lengths[network.ferries < 0].any():
        raise InputError(
            f"{flag('roads')} {name}: none of its streets may be used {rules.label} ({flag('mode', mode)})."
        )

    tell("Finding the nearest streets", 0, len(everywhere))
    to_site = direction == "to-site"
    index, is_taken = StreetIndex(network), ~is_optional
    nearest = index.nearest(
        on_globe(sites[is_optional]),
        network.frontage & (network.access == Access.PUBLIC),
        near_street[is_optional],
    )
    is_taken[is_optional] = np.isfinite(nearest.away)
    if not (taken := np.flatnonzero(is_taken)).size:
        raise InputError(
            f"{flag('grid')}: none of its spots lies near a street of {name}. Give a finer spacing."
        )
    graph, point_stops, site_stops, warnings = _joined(
        network,
        index,
        obstacles,
        groups[0],
        groups[1].among(is_taken),
        measure,
        is_optional[is_taken],
        to_site=to_site,
    )
    del index
    tell("Finding the nearest streets", len(everywhere), len(everywhere))

    # Twice the tolerance, so that rounding drops no pair that the model would count.
    limits = with_tolerance(with_tolerance(reach[taken])) / measure.factors[0]
    search = Search(network, graph, site_stops, point_stops, to_site=to_site, reach=limits)
    ferry_costs = measure.ferry_costs(graph)
    del graph
    pairs = gather_pairs(
        search, ferry_costs, limits, max_pairs, lambda done: tell("Measuring routes", done, len(taken))
    )

    if speed is not None and not timed:
        warnings.append(
            f"{flag('speed')} is not used, since the radius is a length. For a time, write it like 15min."
        )
    travel = f"{rules.label}, {DIRECTIONS[direction]}"
    description = measure.description
    if timed and pairs.near_a_ferry:
        description += (
            f", with a wait for each ferry of up to its interval, or else {USUAL_INTERVAL_MINUTES:g} minutes"
        )
    notes = [f"{name}: {len(pairs.costs):,} pairs are within reach {travel}; {description}."]
    if missing_nodes:
        notes.append(f"{name}: it lacks {missing_nodes:,} of its streets' nodes, and the streets end there.")
    if broken := network.restrictions.broken:
        notes.append(
            f"{name}: {broken:,} of its turn restrictions cannot be used, since their ways are missing, "
            "do not meet, or fit several turns."
        )
    away = point_stops.spots.away
    facts = {
        "Streets": f"{name}, {CREDIT}",
        "Travel": travel,
        "Distances": description,
        "From a point to its street": f"{np.median(away):,.0f} m in the median, {away.max():,.0f} m at most",
    }
    values = pairs.costs * measure.factors
    if pairs.near_a_ferry:  # separate searches round differently, and the components must not fall
        np.maximum.accumulate(values, axis=1, out=values)
    return RoadPairs(
        pairs.points,
        taken.astype(pairs.sites.dtype)[pairs.sites],
        values,
        tuple(notes),
        tuple(warnings),
        facts,
        streets,
    )


def _joined(
    network: Network,
    index: StreetIndex,
    obstacles: Obstacles,
    points: Places,
    sites: Places,
    measure: Measure,
    is_optional: Mask,
    *,
    to_site: bool,
) -> tuple[Graph, Stops, Stops, list[str]]:
    """The graph of the streets and the places; where the points and the sites meet it; and the warnings."""
    moves = find_moves(network)
    pieces = find_pieces(network, moves)
    snapper = Snapper(network, pieces, index, obstacles)
    point_spots, points_obstructed = snapper.snap(on_globe(points.coordinates), are_origins=to_site)
    site_spots, sites_obstructed = snapper.snap(on_globe(sites.coordinates), are_origins=not to_site)
    del snapper

    apart = pieces.labels != np.bincount(pieces.labels[point_spots.segments]).argmax()
    warnings = [*snapping_warnings(points, point_spots.away, points_obstructed, apart[point_spots.segments])]
    if not np.array_equal(points.coordinates, sites.coordinates):
        warnings += snapping_warnings(
            sites.among(own := ~is_optional),
            site_spots.away[own],
            sites_obstructed[own],
            apart[site_spots.segments[own]],
        )

    everywhere = np.concatenate([points.coordinates, sites.coordinates])
    same_places = np.split(np.unique(everywhere @ [1, 1j], return_inverse=True)[1], [len(points.coordinates)])
    point_stops, site_stops = (
        Stops(spots, same, spots.away * measure.leg_pace)
        for spots, same in zip((point_spots, site_spots), same_places, strict=True)
    )
    origins, destinations = (point_spots, site_spots) if to_site else (site_spots, point_spots)
    return link(network, moves, pieces, origins, destinations), point_stops, site_stops, warnings


def _check_choice(name: str, given: str, choices: list[str]) -> None:
    if given not in choices:
        raise InputError(f"{flag(name)} {quoted(str(given))} is unknown. Choose one of {listed(choices)}.")
