"""What is out of reach only because a table does not list it, and figures that are hardly distances."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from fmclp_service.columns.pairs import PairColumns
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import flag, listed


def note_gaps(
    label: str, pairs: PairColumns, point_ids: Collection[str], site_ids: Collection[str], notes: Notes
) -> None:
    points, sites = (set(ends.as_json()) for ends in (pairs.points, pairs.sites))
    for name, ids, named in (("points", point_ids, points), ("sites", site_ids, sites)):
        if absent := [id_ for id_ in ids if id_ not in named]:
            say = notes.warn if 2 * len(absent) > len(ids) else notes.add
            say(f"{label}: no distances for these {name}: {listed(absent, 5)}.")
    if not sites <= set(point_ids) or points.isdisjoint(sites):
        return
    # Two tables that both count from 1 share ids without sharing places.
    say = notes.add if all(map(str.isdecimal, sites)) and len(sites) < len(point_ids) - 1 else notes.warn
    trips = {
        (point, site)
        for point, site in zip(pairs.points.as_json(), pairs.sites.as_json(), strict=True)
        if point in sites
    }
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


def note_odd_figures(label: str, pairs: PairColumns, notes: Notes) -> None:
    distances = pairs.distances.likely
    at_zero = ((pairs.points[at], pairs.sites[at]) for at in np.flatnonzero(distances == 0).tolist())
    if pairs.distances.width > 1 or not (zeros := Counter(point for point, site in at_zero if point != site)):
        return
    if len(pairs) > 3 and np.isin(distances, (0, 1)).all():
        notes.warn(
            f"{label}: every figure is 0 or 1, and each was read as a distance. If 1 means covered, empty "
            f"the cells that hold 0 and give {flag('radius', '1')}."
        )
    elif zeros.total() > max(2, len(pairs) / 20) and max(zeros.values()) > 1:
        notes.warn(
            f"{label}: {zeros.total():,} of the distances are 0, and so within any radius. If 0 means no "
            "route, empty those cells."
        )
