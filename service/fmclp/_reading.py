"""From files and frames to an instance."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol

from numpy.typing import ArrayLike, NDArray

from fmclp._errors import as_sdk_errors, explaining_faults
from fmclp._instance import ReadingNote, ReadingWarning, ReadInstance
from fmclp._instance_frames import frame_of
from fmclp_client._keywords import explaining_keywords
from fmclp_service import planning
from fmclp_service.columns.documents import with_parts
from fmclp_service.fields.kinds import suggestion
from fmclp_service.fields.options import OPTIONS
from fmclp_service.fields.reading import KEYWORDS
from fmclp_service.inputs import read_request
from fmclp_worker.model.instance import CoverageRule


class Frame(Protocol):
    """A DataFrame or a GeoDataFrame."""

    @property
    def iloc(self) -> Any: ...


File = str | os.PathLike[str]
Fuzzy = float | Sequence[float] | NDArray[Any] | str  # 100, (80, 100, 130) or "80,100,130"
Ids = Iterable[int | str] | int | str  # ["a", 7], or as on the command line: "a,7"
Entries = Mapping[str, Any] | Iterable[str]  # {"north": "1..3"}, or as on the command line: ["north=1..3"]


def _elsewhere(name: str) -> str:
    return "It is an option: give it to solve()." if name in OPTIONS else suggestion(name, list(KEYWORDS))


@explaining_keywords(_elsewhere)
def read(
    points: File | Frame | Mapping[str, Any],
    *,
    sites: File | Frame | None = None,
    existing: File | Frame | None = None,
    require: Ids | None = None,
    exclude: Ids | None = None,
    distances: File | Frame | ArrayLike | None = None,
    grid: float | str | None = None,
    cell: float | str | None = None,
    within: File | Frame | None = None,
    avoid: File | Frame | None = None,
    regions: File | Frame | None = None,
    radius: Fuzzy | None = None,
    budget: Fuzzy | None = None,
    max_sites: int | str | None = None,
    add: int | str | None = None,
    move: int | str | None = None,
    close: int | str | None = None,
    coverage: CoverageRule | None = None,
    demand_spread: float | str | None = None,
    distance_spread: float | str | None = None,
    decay: Iterable[Sequence[float] | Mapping[str, float]] | Mapping[float, float] | str | None = None,
    group_limits: Entries | None = None,
    min_spacing: float | str | None = None,
    region_floors: Entries | None = None,
    capacity: Fuzzy | None = None,
    busy: Fuzzy | None = None,
    max_vehicles: int | str | None = None,
    room: int | str | None = None,
    roads: File | None = None,
    mode: Literal["walk", "bike", "drive"] | None = None,
    speed: Fuzzy | None = None,
    direction: Literal["to-site", "from-site"] | None = None,
    name: str | None = None,
    demand_unit: str | None = None,
    cost_unit: str | None = None,
    columns: Entries | None = None,
    crs: object | None = None,
    encoding: str | None = None,
    skip_incomplete: bool = False,
    as_frames: bool = False,
    progress: Callable[[str, int, int | None], None] | None = None,
    column: Entries | None = None,
    group_limit: Entries | None = None,
    region_floor: Entries | None = None,
) -> dict[str, Any]:
    """An instance from a table, a layer, a raster or a data frame of demand, or from a JSON instance.

    The keywords are the flags of `fmclp convert`, as text or as values: `radius="4,5,5.5km"`. `distances` may
    also be a 2-D array, with a row for each point and a column for each site. With `as_frames`, the points,
    the sites and the pairs are DataFrames. `progress` gets the stage, the count done and the total.
    Raises InvalidInstance.
    """
    keywords = _in_the_plural(locals())
    with as_sdk_errors():
        request = read_request(points, progress=progress, **keywords)
        for note in request.notes:
            warnings.warn(note, ReadingNote, stacklevel=3)
        with explaining_faults(request):
            doubts = planning.check(request)
    if request.body.get("options"):
        doubts += (f"The options in {request.file} are no part of the instance. Give them to solve.",)
    for doubt in (*request.warnings, *doubts):
        warnings.warn(doubt, ReadingWarning, stacklevel=3)
    return ReadInstance.of(with_parts(request.document, frame_of) if as_frames else request.instance, request)


def _in_the_plural(given: Mapping[str, Any]) -> dict[str, Any]:
    """A flag that is repeated has its name in the singular, and that is a keyword too."""
    keywords = {name: given[name] for name in KEYWORDS}
    for name, field in KEYWORDS.items():
        if field.flag and (singular := field.flag.each) and given[singular] is not None:
            if given[name] is not None:
                raise TypeError(f"read() got both {singular} and {name}. Keep one.")
            keywords[name] = given[singular]
    return keywords
