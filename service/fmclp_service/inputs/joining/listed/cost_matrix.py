"""Distances as a bare array: a row for each point and a column for each site, in their tables' order."""

import numpy as np

from fmclp_service.columns.numbers import Numbers
from fmclp_service.columns.pairs import Ends, PairColumns
from fmclp_service.columns.places import Columns
from fmclp_service.inputs.columns.origins import Path, index_in
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.joining.draft import Draft, Listing
from fmclp_service.inputs.joining.listed.gaps import note_odd_figures
from fmclp_service.inputs.wording import flag
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.instance import NumberedIds


def add_cost_matrix(draft: Draft, matrix: Floats, label: str) -> None:
    """NaN and inf are out of reach."""
    height, width = matrix.shape
    rows = positions_along(draft, "demand_points", height)
    if "sites" not in draft.document and rows is not None and width != height:
        draft.set("sites", Columns(width, {"id": NumberedIds(np.arange(width) + 1)}), label, lambda _: label)
        draft.notes.add(
            f"{label}: the sites are its columns, numbered from 1. {flag('sites', ...)} can name them."
        )
    part = "sites" if "sites" in draft.document else "demand_points"
    if rows is None or (columns := positions_along(draft, part, width)) is None:
        points, sites = len(draft.columns("demand_points")), len(draft.columns(part))
        wanted = f" and {sites:,} columns, one for each site" if part == "sites" else ""
        turned = " Transpose it." if width == points != height else ""
        raise InputError(
            f"{label}: it is {height:,} × {width:,}, and needs {points:,} rows, one for each "
            f"point{wanted}.{turned}"
        )
    if part != "sites":
        draft.notes.add(
            f"{label}: it is square, so its columns were taken for the points, each of which is a site."
        )
    kept = matrix[np.ix_(rows, columns)]
    down, across = np.nonzero(kept < np.inf)
    ends = (
        Ends(draft.columns("demand_points").plain("id"), down),
        Ends(draft.columns(part).plain("id"), across),
    )
    pairs = PairColumns(*ends, Numbers.of(kept[down, across]))

    def locate(path: Path) -> str:
        pair = index_in(path, len(pairs))
        return label if pair is None else f"{label}, at [{rows[down[pair]]}, {columns[across[pair]]}]"

    draft.set("distances", {"pairs": pairs}, label, locate)
    draft.listing = Listing(label)
    note_odd_figures(label, pairs, draft.notes)


def positions_along(draft: Draft, part: str, length: int) -> Indices | None:
    """Of the places along a side of this length, which may also have the rows that were skipped."""
    if length == len(draft.columns(part)):
        return np.arange(length)
    places = draft.places.get(part)
    return np.flatnonzero(places.kept) if places and length == len(places.kept) else None
