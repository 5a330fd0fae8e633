"""What a reader knows of the ground beyond the instance, for a report's map and an export as a raster."""

from collections.abc import Sequence
from dataclasses import dataclass

from fmclp_service.streets import Streets
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import Id


@dataclass(frozen=True, eq=False)
class Raster:
    """The grid that the demand came from."""

    height: int
    width: int
    transform: tuple[float, ...]  # from a column and a row to x and y, as six figures
    system: str
    cells: Indices  # those that count, each as row × width + column
    points: Indices | None  # the point of each; None if each is its own
    ids: Sequence[Id]  # of the points as they were read
    metres: tuple[float, float]  # how wide and high the ground is for which one point stands


@dataclass(frozen=True, eq=False)
class Backdrop:
    outlines: Streets | None = None  # of areas, in the coordinates of the instance
    raster: Raster | None = None


NO_BACKDROP = Backdrop()
