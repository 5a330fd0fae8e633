"""What is out of reach only because a table does not list it, and figures that are hardly distances."""

from collections.abc import Collection
from itertools import compress

import numpy as np

from fmclp_service.columns.pairs import Ends, PairColumns
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import flag, listed
from fmclp_worker.model.arrays import Indices


def note_gaps(
    label: str, pairs: PairColumns, point_ids: Collection[str], site_ids: Collection[str], notes: Notes
) -> None:
    points, sites = (_named(ends) for ends in (pairs.points, pairs.sites))
    for name, ids, named in (("points", point_ids, points), ("sites", site_ids, sites)):
        if absent := [id_ for id_ in ids if id_ not in named]:
            say = notes.warn if 2 * len(absent) > len(ids) else notes.add
            say(f"{label}: no distances for these {name}: {listed(absent, 5)}.")
    if not sites <= set(point_ids) or points.isdisjoint(sites):
        return
    # Two tables that both count from 1 share ids without sharing places.
    say = notes.add if all(map(str.isdecimal, sites)) and len(sites) < len(point_ids) - 1 else notes.warn
    here, there = pairs.points.index.astype(np.intp), _own_points(pairs)
    if not (here == there).any():
        say(
            f"{label}: no site has a distance to the point of the same id, so none covers it. "
            "If they are the same place, list the distance 0."
        )
    is_site = np.array([id_ in sites for id_ in pairs.points.ids])
    between = is_site[here] & (here != there)
    here, there, count = here[between], there[between], len(is_site) + 1
    if between.any() and not np.isin(here * count + there, there * count + here).any():
        say(
            f"{label}: each pair is given in one direction only, and the other is out of reach. "
            "If distances hold both ways, list both."
        )


def _named(ends: Ends) -> set[str]:
    return set(compress(ends.ids, np.bincount(ends.index, minlength=len(ends.ids))))


def _own_points(pairs: PairColumns) -> Indices:
    """For each pair, the index of the point that has the id of its site; -1 for none."""
    position = {id_: at for at, id_ in enumerate(pairs.points.ids)}
    return np.take([position.get(id_, -1) for id_ in pairs.sites.ids], pairs.sites.index).astype(np.intp)


def note_odd_figures(label: str, pairs: PairColumns, notes: Notes) -> None:
    distances = pairs.distances.likely
    if pairs.distances.width > 1 or distances.all():
        return
    zeros = np.bincount(pairs.points.index[(distances == 0) & (pairs.points.index != _own_points(pairs))])
    if not zeros.size:
        return
    if len(pairs) > 3 and np.isin(distances, (0, 1)).all():
        notes.warn(
            f"{label}: every figure is 0 or 1, and each was read as a distance. If 1 means covered, empty "
            f"the cells that hold 0 and give {flag('radius', '1')}."
        )
    elif zeros.sum() > max(2, len(pairs) / 20) and zeros.max() > 1:
        notes.warn(
            f"{label}: {zeros.sum():,} of the distances are 0, and so within any radius. If 0 means no "
            "route, empty those cells."
        )
