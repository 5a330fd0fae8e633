"""The columns or rows of a matrix that hold codes or other figures about the points, and so are no sites."""

import re
import warnings
from collections.abc import Iterator, Sequence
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

_CODE_WORD = re.compile(f"id|no|nr|num|number|nummer|numero|code|kodu|fips|zip|plz|{any_of(languages.CODE)}")
_ABOUT_A_PLACE = re.compile("region|district|zone|area|state|county|province|type|class|rank|year|postcode")
_PADDED = re.compile(r"0\d+")
_ROWS = 16  # enough to judge by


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
    is_point, labels = known.points.rows(sites) >= 0, set(figures.points)
    if not _are_most(is_point):
        is_point |= [site in labels for site in sites]
    if is_point.all():
        return is_site
    # An odd row, such as one of codes under the header, would hide an odd column.
    is_judged = known.points.rows(figures.points) >= 0
    rows = np.flatnonzero(is_judged) if _are_most(is_judged) else np.arange(len(is_judged))
    for reason, is_odd in _signs(figures, rows, is_point):
        found = is_odd & is_site & ~is_point
        if found.any() and _are_most(~is_odd):  # what most have is the table's way
            is_site &= ~found
            table.warn(
                f"left out {listed(list(compress(sites, found)), 5)}: {reason}. To keep such a site, list "
                f"the sites with {flag('sites', 'FILE')}."
            )
    return is_site


def _are_most(marked: Mask) -> bool:
    return bool(2 * marked.sum() > len(marked))


def _signs(figures: Figures, rows: Indices, is_point: Mask) -> Iterator[tuple[str, Mask]]:
    first = figures.positions[rows[:_ROWS]]
    written = [[figures.cells[cell] for cell in column] for column in first.T.tolist()]
    if (
        len({len(cell) for cells in written for cell in cells if cell}) > 1
    ):  # else all are padded to one width
        yield (
            "figures that begin with 0 are codes",
            np.array([any(map(_PADDED.fullmatch, it)) for it in written]),
        )

    # Beside a chart between the points themselves, a label that is no point stands out already.
    is_chart = _are_most(is_point)
    steps = np.diff(figures.values[first], axis=0)
    # Along a road, the distances of its stops may rise by 1 too.
    if len(steps) >= 4 and (is_chart or (np.abs(steps) > 2).mean() > 0.4):
        yield "figures that rise by 1 count the places", (steps == 1).all(axis=0)

    spread = rows[:: (len(rows) - 1) // _ROWS + 1]
    sample = figures.values[figures.positions[spread]]
    sample = np.where(sample > 0, sample, np.nan)
    own = np.array([[figures.points[row] == site for site in figures.sites] for row in spread.tolist()])
    sample[own] = 0
    is_called = np.array(list(map(_is_called_code, figures.sites)))
    trusted = own.any(axis=0) & is_point if is_chart else ~is_called
    is_whole = ~(sample % 1 > 0).any(axis=0)
    if (is_called & is_whole).any():
        is_unlike = np.add(*_breaches(sample, trusted, share=1, slack=1.15)) > 0.03
        is_untold = len(sample) < 5 or trusted.sum() < 3
        yield "by its label and its figures, it holds codes", is_called & is_whole & (is_unlike | is_untold)

    reason = "by the other distances, no site can lie at these"
    if is_chart and len(sample) >= 5 and trusted.any():
        is_before = np.array(
            [site not in figures.points for site in figures.sites[: is_point.argmax()]], dtype=bool
        )
        breaches = np.add(*_breaches(sample, trusted, share=1, slack=1.3))
        usual, worst = np.median(breaches[trusted]), breaches[trusted].max()
        yield reason, breaches > 0.2 + worst
        # Before the chart is where codes stand, so there it takes figures that fit to make a site.
        fits = (breaches <= 0.08 + worst) & (usual < 0.2)
        yield reason, np.pad(is_before, (0, len(is_point) - len(is_before))) & is_whole & ~fits
    elif len(sample) >= 5 and len(is_point) > 2:
        # Not by every column, since an odd one may be among them.
        for shares in _breaches(sample, trusted, share=0.6, slack=1.5):
            yield reason, shares > 0.7


def _is_called_code(label: str) -> bool:
    words = words_of(label) if label.isascii() else list(map(simplify, label.split()))
    if not words or any(map(str.isdecimal, words)) or is_known("distances", "site", label):
        return False
    return any(map(_CODE_WORD.fullmatch, (words[0], words[-1]))) or bool(
        _ABOUT_A_PLACE.fullmatch(simplify(label))
    )


def _breaches(matrix: Floats, trusted: Mask, *, share: float, slack: float) -> tuple[Floats, Floats]:
    """For each column, the shares of the pairs of rows for which its figures are too small, and too large.

    Two points lie at least as far apart as their distances to a site differ, and no farther than their sum.
    The bounds are those that `share` of the trusted columns keep within.
    """
    one, other = np.triu_indices(len(matrix), 1)
    if not one.size or not trusted.any():
        return np.zeros(len(trusted)), np.zeros(len(trusted))
    chosen = np.flatnonzero(trusted)[:: (trusted.sum() - 1) // _ROWS + 1]
    gaps, sums = np.abs(matrix[one] - matrix[other]), matrix[one] + matrix[other]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # two rows may have no figure in common
        least = np.nanquantile(gaps[:, chosen], share, axis=1, method="lower", keepdims=True)
        most = np.nanquantile(sums[:, chosen], 1 - share, axis=1, method="higher", keepdims=True)
    judged = np.maximum((~np.isnan(sums + least)).sum(axis=0), 10)
    return (slack * sums < least).sum(axis=0) / judged, (gaps > slack * most).sum(axis=0) / judged
