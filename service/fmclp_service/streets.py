"""The streets that a reader hands to a report, for the background of its map and to name sites by."""

from collections.abc import Sequence
from dataclasses import dataclass

from fmclp_worker.model.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Streets:
    """Polylines of two or more vertices. Line i runs from `starts[i]` to the next start, or to the end."""

    coordinates: Floats  # a row of lon, lat for each vertex
    starts: Indices
    ranks: Indices  # 0 motorway and trunk, 1 primary, 2 secondary, 3 tertiary, 4 side street, 5 lane or path
    names: Sequence[str] = ()  # per line, where they are known; "" for one that has none
    travel: str = ""  # how the distances were measured along them: on foot
