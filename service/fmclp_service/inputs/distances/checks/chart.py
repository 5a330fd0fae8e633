"""A chart between the same places leaves out what goes without saying: its diagonal, or one of its halves."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.inputs.columns.numbers import is_figure
from fmclp_service.inputs.columns.origins import Path, index_in
from fmclp_service.inputs.distances.pairs import End, Pairs
from fmclp_service.inputs.notes import Notes
from fmclp_worker.model.arrays import Indices, Mask


def completed(pairs: Pairs, notes: Notes) -> Pairs:
    return _with_diagonal(_with_other_half(pairs, notes), notes)


def _with_other_half(pairs: Pairs, notes: Notes) -> Pairs:
    """Where every two places have their distance in one direction only, as in a road atlas."""
    points, sites = pairs.points, pairs.sites
    # The first or the last place may lack its row, or its column.
    if abs(len(points.labels) - len(sites.labels)) > 1 or pairs.distances.width > 1:
        return pairs
    places = [*points.labels, *compress(sites.labels, sites.positions_in(points.labels) < 0)]
    count = len(places)
    if count > min(pairs.shape) + 1:
        return pairs
    here, there = points.positions_in(places)[points.index], sites.positions_in(places)[sites.index]
    is_given = (pairs.distances.likely > 0) & (here != there)
    if not _is_half(places, here[is_given], there[is_given]):
        return pairs
    notes.add(f"{pairs.label}: the distances are given in one direction, and were taken to hold both ways.")
    given, each = np.flatnonzero(is_given), np.arange(count)

    def widened(end: End, other: End, own: Indices, opposite: Indices) -> End:
        index = np.concatenate([own[given], opposite[given], each])
        return End(
            places, index, end.header, lambda label: (end if label in end.labels else other).place(label)
        )

    figures = pairs.distances.likely[given]
    return _changed(
        pairs,
        widened(points, sites, here, there),
        widened(sites, points, there, here),
        Numbers.of(np.concatenate([figures, figures, np.zeros(count)])),
        np.tile(given, 2),
    )


def lists_one_half(one: Sequence[str], other: Sequence[str]) -> bool:
    """Whether pairs with these labels are completed alike, whichever end is taken for the point."""
    both = End.of([*one, *other], "", str)
    here, there = np.split(both.index, 2)
    return _is_half(both.labels, here[here != there], there[here != there])


def _is_half(places: Sequence[str], here: Indices, there: Indices) -> bool:
    """Whether each two places are listed exactly once."""
    count = len(places)
    # A few numbered points and sites may be so by chance.
    if len(here) != count * (count - 1) // 2 or count < (5 if all(map(is_figure, places)) else 4):
        return False
    return bool(np.bincount(np.minimum(here, there) * count + np.maximum(here, there)).max() == 1)


def _with_diagonal(pairs: Pairs, notes: Notes) -> Pairs:
    """A place is 0 from itself, where the table gives none of those distances."""
    points, sites = pairs.points, pairs.sites
    own_point = sites.positions_in(points.labels)
    shared = np.flatnonzero(own_point >= 0)
    if len(shared) < 2:
        return pairs
    is_own = own_point[sites.index] == points.index
    if pairs.distances.present[is_own].any() or not _are_same_places(pairs, shared, is_own):
        return pairs
    notes.add(f"{pairs.label}: no place has a distance to itself, so each was taken to be 0.")
    kept = np.flatnonzero(~is_own)
    return _changed(
        pairs,
        replace(points, index=np.append(points.index[kept], own_point[shared])),
        replace(sites, index=np.append(sites.index[kept], shared)),
        Numbers.end_to_end([pairs.distances.among(~is_own), Numbers.of(np.zeros(len(shared)))]),
        kept,
    )


def _are_same_places(pairs: Pairs, shared: Indices, is_own: Mask) -> bool:
    """Whether a label that is on both sides stands for one place, whose own cell is blank on purpose."""
    cells, listed = pairs.shape[0] * pairs.shape[1] - len(shared), int(pairs.distances.present.sum())
    is_named = not all(is_figure(pairs.sites.labels[site]) for site in shared)
    if is_named and is_own.sum() == len(shared):
        return True
    if len(shared) < 3:
        return False
    # Two tables that both count from 1 share labels without sharing places.
    is_no_chance = max(1 - listed / cells, 0) ** len(shared) < 1e-3
    return is_no_chance or (len(shared) == max(pairs.shape) and _goes_both_ways(pairs))


def _goes_both_ways(pairs: Pairs) -> bool:
    """As a list of the pairs within some distance of each other does."""
    listed, count = pairs.distances.present, pairs.shape[0]
    here, there = (
        pairs.points.index[listed],
        pairs.sites.positions_in(pairs.points.labels)[pairs.sites.index[listed]],
    )
    return bool(np.isin(here * count + there, there * count + here).mean() > 0.9)


def _changed(pairs: Pairs, points: End, sites: End, distances: Numbers, sources: Indices) -> Pairs:
    """`sources` are the pairs that the first of the new ones come from."""
    label, locate_source = pairs.label, pairs.locate

    def locate(path: Path) -> str | None:
        pair = index_in(path, len(sources))
        return label if pair is None else locate_source((int(sources[pair]), *path[1:]))

    return replace(pairs, points=points, sites=sites, distances=distances, locate=locate)
