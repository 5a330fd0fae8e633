"""The columns or rows of a matrix that hold codes or other figures about the points, and so are no sites."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from fmclp_service.inputs.columns import languages
from fmclp_service.inputs.columns.table import Table
from fmclp_service.inputs.columns.vocabulary import any_of, is_known
from fmclp_service.inputs.distances.known_ids import Known
from fmclp_service.inputs.simplifying import simplify
from fmclp_service.inputs.units import words_of
from fmclp_service.inputs.wording import flag, listed
from fmclp_worker.model.arrays import Floats, Indices, Mask

_CODE_WORD = re.compile(
    f"id|no|nr|num|number|nummer|numero|code|kodu|cod|fips|zip|plz|rank|{any_of(languages.CODE)}"
)
_PADDED = re.compile(r"0\d+")
_ROWS, _COLUMNS = 24, 12  # enough to judge by


@dataclass(frozen=True)
class Figures:
    points: list[str]
    sites: list[str]
    positions: Indices  # of each cell in the next two, in a row for each point
    cells: Sequence[str]
    values: Floats


def true_sites(table: Table, figures: Figures, known: Known) -> Mask:
    sites = figures.sites
    is_site = np.ones(len(sites), dtype=bool)
    if known.sites:  # then the join leaves out what they do not list
        return is_site
    # A label that is a point's too stands for a place.
    labels = set(figures.points)
    is_point = (known.points.rows(sites) >= 0) | [site in labels for site in sites]
    if is_point.all():
        return is_site
    # An odd row, such as one of codes under the header, would hide an odd column.
    is_judged = known.points.rows(figures.points) >= 0
    rows = figures.positions[is_judged] if 2 * is_judged.sum() > len(is_judged) else figures.positions
    for reason, is_odd in _signs(figures, rows, is_point).items():
        found = is_odd & is_site & ~is_point
        if found.any() and 2 * is_odd.sum() < len(sites):  # what most have is the table's way
            is_site &= ~found
            table.warn(
                f"left out {listed(list(compress(sites, found)), 5)}: {reason}. To keep such a site, list "
                f"the sites with {flag('sites', 'FILE')}."
            )
    return is_site


def _signs(figures: Figures, rows: Indices, is_point: Mask) -> dict[str, Mask]:
    first = figures.values[rows[:_ROWS]]
    written = ([figures.cells[cell] for cell in column] for column in rows[:_ROWS].T.tolist())
    is_padded = np.array([any(map(_PADDED.fullmatch, cells)) for cells in written])
    is_whole = ~(first % 1 > 0).any(axis=0)
    # Beside a chart between the points themselves, a label that is no point stands out already.
    is_chart = 2 * is_point.sum() > len(is_point)
    steps = np.diff(first, axis=0)
    # Along a road, the distances of its stops may rise by 1 too.
    is_telling = len(steps) >= 4 and (is_chart or (np.abs(steps) > 2).mean() > 0.4)
    misfits = _misfits(figures.values[rows[:: len(rows) // _ROWS + 1]], is_point | (not is_chart))
    return {
        "figures that begin with 0 are codes": is_padded,
        "such a label stands for codes, not for a site": np.array(list(map(_is_called_code, figures.sites)))
        & is_whole,
        "figures that rise by 1 count the places": (steps == 1).all(axis=0) & is_telling,
        "by the other distances, no site can lie at these": misfits > (0.4 if is_chart else 0.7),
    }


def _is_called_code(label: str) -> bool:
    words = words_of(label) if label.isascii() else list(map(simplify, label.split()))
    if not words or any(map(str.isdecimal, words)):
        return False
    return bool(_CODE_WORD.fullmatch(words[-1]) or _CODE_WORD.fullmatch(words[0])) and not is_known(
        "distances", "site", label
    )


def _misfits(matrix: Floats, trusted: Mask) -> Floats:
    """For each column, the share of the pairs of rows that break the triangle inequality by far.

    Two points lie at least as far apart as their distances to any site differ, and no farther than their sum.
    """
    if len(matrix) < 5 or trusted.sum() < 3:
        return np.zeros(matrix.shape[1])
    one, other = np.triu_indices(len(matrix), 1)
    chosen = np.flatnonzero(trusted)[:: trusted.sum() // _COLUMNS + 1]
    figures = np.where(matrix > 0, matrix, np.nan)
    gaps, sums = np.abs(figures[one] - figures[other]), figures[one] + figures[other]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # two rows may have no figure in common
        # Quantiles, since an odd column may be among those that are compared with.
        least = np.nanquantile(gaps[:, chosen], 0.6, axis=1, method="lower", keepdims=True)
        most = np.nanquantile(sums[:, chosen], 0.4, axis=1, method="higher", keepdims=True)
    judged = ~np.isnan(sums + least)
    broken = (1.5 * sums < least) | (gaps > 1.5 * most)
    return np.where(judged.sum(axis=0) >= 10, broken.sum(axis=0) / np.maximum(judged.sum(axis=0), 1), 0)
