"""Sites that lie far from all demand, and the slip that would put them there."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from fmclp_service.fields.rows import GLOBE
from fmclp_service.inputs.joining.draft import EXISTING, Draft
from fmclp_service.inputs.wording import counted, quoted
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import arc_lengths, on_globe

_FAR_METRES, _AMONG_METRES = 100_000, 10_000
_MOST_NAMED = 3
_SLIPS: dict[str, Callable[[Floats], Floats]] = {
    "the sign of its latitude is likely wrong": lambda spots: spots * (1, -1),
    "the sign of its longitude is likely wrong": lambda spots: spots * (-1, 1),
    "the signs of its latitude and longitude are likely wrong": lambda spots: -spots,
    "its latitude and longitude have likely changed places": lambda spots: spots[:, ::-1],
}


def note_strays(draft: Draft) -> None:
    parts = [
        it
        for it in ("sites", EXISTING)
        if draft.places.get(it) not in (None, draft.places.get("demand_points"))
    ]
    if not parts or not len(points := on_globe(draft.sample_of_spots("demand_points", GLOBE))):
        return
    tree, extent = cKDTree(points), float(np.linalg.norm(np.ptp(points, axis=0)))

    def away(spots: Floats) -> Floats:
        positions = on_globe(spots)
        return arc_lengths(positions, points[tree.query(positions)[1]])

    for part in parts:
        spots = draft.columns(part).coordinates(GLOBE)
        rows = np.flatnonzero(np.isfinite(spots.sum(axis=1)) & spots.any(axis=1))  # 0, 0 has its own warning
        rows = rows[away(spots[rows]) > _FAR_METRES]
        spots, ids = spots[rows], draft.columns(part).plain("id")
        causes = np.full(len(rows), "", dtype=object)
        for cause, mend in _SLIPS.items():
            causes[(causes == "") & (away(mend(spots)) < _AMONG_METRES)] = cause
        # In a wide country, a site may well lie far from all the points of the sample.
        metres = away(spots)
        strays = np.flatnonzero((causes != "") | (metres > 2 * extent))
        for at in strays[:_MOST_NAMED].tolist():
            more = (
                f" So do {counted(len(strays) - _MOST_NAMED, 'other site')}."
                if len(strays) > _MOST_NAMED and at == strays[_MOST_NAMED - 1]
                else ""
            )
            draft.notes.warn(
                f"{draft.locate([part, int(rows[at])])}: {quoted(str(ids[rows[at]]))} lies about "
                f"{float(f'{metres[at] / 1000:.2g}'):,.0f} km from any demand; "
                f"{causes[at] or 'check its coordinates'}.{more}"
            )
