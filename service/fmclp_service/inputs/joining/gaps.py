"""What is out of reach only because a table does not list it, and figures that are hardly distances."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import listed


def note_gaps(
    label: str,
    triples: Sequence[list[Any]],
    point_ids: Collection[str],
    site_ids: Collection[str],
    notes: Notes,
) -> None:
    points, sites = {triple[0] for triple in triples}, {triple[1] for triple in triples}
    for name, ids, named in (("points", point_ids, points), ("sites", site_ids, sites)):
        if absent := [id_ for id_ in ids if id_ not in named]:
            say = notes.warn if 2 * len(absent) > len(ids) else notes.add
            say(f"{label}: no distances for these {name}: {listed(absent, 5)}.")
    if not sites <= set(point_ids) or points.isdisjoint(sites):
        return
    # Two tables that both count from 1 share ids without sharing places.
    say = notes.add if all(map(str.isdecimal, sites)) and len(sites) < len(point_ids) - 1 else notes.warn
    trips = {(point, site) for point, site, _ in triples if point in sites}
    if not any(point == site for point, site in trips):
        say(
            f"{label}: no site has a distance to the point of the same id, so none covers it. "
            "If they are the same place, list the distance 0."
        )
    between = [(point, site) for point, site in trips if point != site]
    if between and not any((site, point) in trips for point, site in between):
        say(
            f"{label}: each pair is given in one direction only, and the other is out of reach. "
            "If distances hold both ways, list both."
        )


def note_odd_figures(label: str, triples: Sequence[list[Any]], notes: Notes) -> None:
    zeros = Counter(point for point, site, distance in triples if distance == 0 and point != site)
    if not zeros:
        return
    if len(triples) > 3 and all(distance in (0, 1) for _, _, distance in triples):
        notes.warn(
            f"{label}: every figure is 0 or 1, and each was read as a distance. If 1 means covered, empty "
            "the cells that hold 0 and give --radius 1."
        )
    elif zeros.total() > max(2, len(triples) / 20) and max(zeros.values()) > 1:
        notes.warn(
            f"{label}: {zeros.total():,} of the distances are 0, and so within any radius. If 0 means no "
            "route, empty those cells."
        )
