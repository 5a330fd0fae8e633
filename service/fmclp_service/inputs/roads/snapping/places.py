"""Whether the points and sites fit the extract, and what to tell the user where they do not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.roads.osm.extent import Extent
from fmclp_service.inputs.roads.osm.extract import Extract
from fmclp_service.inputs.wording import flag, listed
from fmclp_worker.model.arrays import Floats, Mask

_FAR_METRES = 250
# A farm may lie beyond the last street. Most of the data may not, nor anything by a long way.
_FRINGE_METRES = 1_000
_ELSEWHERE_METRES = 10_000


@dataclass(frozen=True, eq=False)
class Places:
    noun: str
    coordinates: Floats
    ids: Sequence[object]  # empty if unknown

    def among(self, kept: Mask) -> "Places":
        return Places(self.noun, self.coordinates[kept], list(compress(self.ids, kept)))

    def that_lie(self, chosen: Mask) -> str:
        """`2 of 30 points ("a", "b") lie`."""
        rows = np.flatnonzero(chosen).tolist()
        names = f" ({listed([str(self.ids[row]) for row in rows], 3)})" if len(self.ids) else ""
        plural, verb = "s" * (len(chosen) != 1), "lies" if len(rows) == 1 else "lie"
        return f"{len(rows):,} of {len(chosen):,} {self.noun}{plural}{names} {verb}"


def check_inside(places: Places, extract: Extract, name: str) -> None:
    streets = Extent.around(extract.coordinates[extract.on_street])
    beyond = streets.metres_outside(places.coordinates)
    outside = beyond > _FRINGE_METRES
    if 2 * outside.sum() <= len(outside):
        if extract.declared:
            beyond = np.minimum(beyond, extract.declared.metres_outside(places.coordinates))
        outside = beyond > _ELSEWHERE_METRES
    if not outside.any():
        return
    swapped = (streets.metres_outside(places.coordinates[outside, ::-1]) <= _FRINGE_METRES).mean() > 0.5
    advice = (
        "Their lat and lon seem swapped."
        if swapped
        else "Use an extract that covers them, or leave them out."
    )
    raise InputError(
        f"{flag('roads')} {name}: {places.that_lie(outside)} outside the extract. Its streets span "
        f"{streets}; the {places.noun}s span {Extent.around(places.coordinates)}. {advice}"
    )


def snapping_warnings(places: Places, away: Floats, obstructed: Mask, apart: Mask) -> Iterator[str]:
    if obstructed.any():
        yield (
            f"{places.that_lie(obstructed)} across a river, other water or a motorway from any usable street "
            "nearby. The straight way across counts, though there may be no bridge."
        )
    if (far := away > _FAR_METRES).any():
        yield (
            f"{places.that_lie(far)} far from any usable street: more than {_FAR_METRES} m, and up to "
            f"{away.max():,.0f} m. The straight way to the street counts, whatever lies in between."
        )
    if apart.any():
        yield (
            f"{places.that_lie(apart)} on streets that are not connected with those of most points, as on "
            "an island. No route leads from the one part to the other."
        )
