"""Zeros that stand for no route, since they would join places that lie far apart."""

import warnings
from dataclasses import replace

import numpy as np

from fmclp_service.inputs.distances.known_ids import Known
from fmclp_service.inputs.distances.pairs import Pairs
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.notes import Notes
from fmclp_service.inputs.wording import counted, quoted
from fmclp_worker.model.arrays import Floats, Indices, Mask

_SAMPLE = 15  # places to compare by
_FAR_APART = 0.25  # of the median distance
_DETOUR = 1.25  # by which the routes of two neighbours may differ
_IF_TRUE = "write a small figure, such as 0.0001, where a distance is really 0"


def without_false_zeros(pairs: Pairs, known: Known, notes: Notes) -> Pairs:
    zeros = np.flatnonzero(pairs.distances.highest == 0)
    # A router that writes 0 for no route lists every pair.
    if not zeros.size or len(pairs.distances) < 0.9 * pairs.shape[0] * pairs.shape[1]:
        return pairs
    points, sites = pairs.points.index[zeros], pairs.sites.index[zeros]
    own_point = pairs.sites.positions_in(pairs.points.labels)
    is_own = own_point[sites] == points
    if 2 * is_own.sum() <= (own_point >= 0).sum():  # numbered points and numbered sites
        is_own[:] = False
    if is_own.all():
        return pairs
    matrix = pairs.as_matrix()
    limit, unsure = _far_apart(matrix), 0
    if (expected := _by_coordinates(pairs, known, zeros)) is not None:
        false = zeros[(expected > limit) & ~is_own]
    else:
        is_false = _join_far_rows(matrix, points, sites, limit) | _join_far_rows(
            matrix.T, sites, points, limit
        )
        false, unsure = zeros[is_false & ~is_own], int((~is_false & ~is_own).sum())
    return _as_no_route(pairs, false, unsure, notes) if false.size else pairs


def _as_no_route(pairs: Pairs, false: Indices, unsure: int, notes: Notes) -> Pairs:
    point, site = pairs.points.label_of(false[0]), pairs.sites.label_of(false[0])
    found = (
        f"{counted(len(false), 'distance')} of 0, as between {quoted(point)} and {quoted(site)}, would join "
        "places that lie far apart"
    )
    if unsure > 5 * len(false):
        notes.warn(f"{pairs.label}: {found}. If 0 means no route there, empty those cells.")
        return pairs
    if unsure:
        raise InputError(
            f"{pairs.locate((int(false[0]), 2))}: {found}, while {unsure:,} more may be true. Empty the "
            f"cells where 0 means no route, and {_IF_TRUE}."
        )
    notes.warn(f"{pairs.label}: {found}, so those were read as no route. Otherwise {_IF_TRUE}.")
    kept = np.ones(len(pairs.distances), dtype=bool)
    kept[false] = False
    return replace(pairs, distances=pairs.distances.among(kept).spread_over(kept))


def _by_coordinates(pairs: Pairs, known: Known, wanted: Indices) -> Floats | None:
    """What the distances of those pairs should be; None unless the others go with the straight lines."""
    points, sites = (
        known.points.spots(pairs.points.labels),
        (known.sites or known.points).spots(pairs.sites.labels),
    )

    def lines(some: Indices) -> Floats:
        return np.asarray(
            np.linalg.norm(points[pairs.points.index[some]] - sites[pairs.sites.index[some]], axis=1)
        )

    figures = pairs.distances.likely
    sample = np.flatnonzero((figures > 0) & (figures < np.inf))[:: len(figures) // 10_000 + 1]
    sample = sample[lines(sample) > 0]
    straight, listed = lines(sample), figures[sample]
    if len(sample) < 8 or not np.ptp(straight) * np.ptp(listed) or np.corrcoef(straight, listed)[0, 1] < 0.7:
        return None
    expected = lines(wanted) * float(np.median(listed / straight))
    return None if np.isnan(expected).all() else expected


def _far_apart(matrix: Floats) -> float:
    """More than rounding explains."""
    figures = matrix[matrix > 0]
    sample = figures[:: len(figures) // 10_000 + 1]
    if not sample.size:
        return np.inf
    step = np.diff(np.unique(sample), prepend=0).min()
    return max(_FAR_APART * float(np.median(sample)), 2 * float(step))


def _join_far_rows(matrix: Floats, rows: Indices, columns: Indices, limit: float) -> Mask:
    """Of the zeros at these cells, those in a column whose zeros are in rows that differ elsewhere.

    Two places that are 0 from a third must be equally far from everything else.
    """
    is_shared = np.bincount(columns)[columns] > 1
    if not is_shared.any():
        return is_shared
    order = np.flatnonzero(is_shared)[np.argsort(columns[is_shared], kind="stable")]
    shared, starts = np.unique(columns[order], return_index=True)
    sample = matrix[:, :: matrix.shape[1] // _SAMPLE + 1][rows[order]]
    sample[sample == 0] = np.nan
    spans = np.fmax.reduceat(sample, starts) - _DETOUR * np.fmin.reduceat(sample, starts)
    spans[np.add.reduceat(~np.isnan(sample), starts, dtype=np.intp) < 2] = np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # the rows may have no figure in common
        return np.isin(columns, shared[np.nanmedian(spans, axis=1) > limit])
