"""A plan beside the user's own data frames."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fmclp._errors import refusal
from fmclp._instance import request_for
from fmclp._instance_frames import frame_of, pandas
from fmclp_client import PlanDetail, Solution
from fmclp_client._bodies import Instance, evaluation_body, is_frame
from fmclp_service import planning
from fmclp_service.inputs import Request
from fmclp_service.inputs.formats.layers.frames import label_of
from fmclp_service.inputs.formats.values import cell_of
from fmclp_service.outputs.exports import tables
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import DemandPoints, Sites
from fmclp_worker.model.plans.evaluation import UNCOVERED

_OF_A_POINT = ("distance", "share", "covered")
_OF_A_SITE = ("order", "gain", "loss", "served", "load", "vehicles")


class _Rows(NamedTuple):
    frame: Any
    places: Indices  # per row of the frame, that of the instance; -1 for one that was left out
    ids: Any | None  # per row of the frame, as the user has them


def frames(instance: Instance, plan: Solution | PlanDetail) -> tuple[Any, Any]:
    """The points and the sites as DataFrames, with the plan's columns added.

    Frames that the instance was read from come back with their index and columns; a plan's column whose name
    they have gets the prefix `plan_`. Raises InvalidInstance.
    """
    if not isinstance(plan, Solution | PlanDetail):
        raise refusal(
            f"plan: give a solution, such as result.best, or a detail; not a {type(plan).__name__}."
        )
    with request_for(
        instance, lambda given: evaluation_body(given, plan.open_sites, plan.vehicles)
    ) as request:
        evaluation = planning.evaluate(request, request.body)
        solved, detail = evaluation.instance, evaluation.detail
    own = instance if isinstance(instance, Mapping) else {}
    site_part = "sites" if "sites" in request.document else "demand_points"
    points = _rows("demand_points", solved.points, own, request, solved.geographic)
    sites = _rows(site_part, solved.sites, own, request, solved.geographic)

    site_ids = np.fromiter(solved.sites.ids, object, len(solved.sites.ids))
    if sites.ids is not None:
        site_ids[sites.places[sites.places >= 0]] = np.asarray(sites.ids, dtype=object)[sites.places >= 0]
    serving = np.where(
        detail.assignment.site == UNCOVERED, np.array(None), site_ids[detail.assignment.site]
    ).tolist()
    of_points = {"site": serving} | _starting(_OF_A_POINT, tables.points_table(solved, detail).table)
    of_sites = _starting(_OF_A_SITE, tables.sites_table(solved, detail, in_build_order=False).table)
    among_open = np.full(len(site_ids) + 1, -1)
    among_open[detail.sites] = np.arange(len(detail.sites))
    opened = among_open[sites.places]
    closed = {"closed": np.isin(sites.places, detail.closed)} if detail.today else {}
    named = {} if sites.ids is not None else _taken({"site": site_ids.tolist()}, sites.places)
    return (
        _beside(points.frame, _taken(of_points, points.places)),
        _beside(sites.frame, named | {"open": opened >= 0} | _taken(of_sites, opened) | closed),
    )


def _rows(
    part: str, places: DemandPoints | Sites, own: Mapping[str, Any], request: Request, geographic: bool
) -> _Rows:
    if read := request.frames.get(part):
        row_of = {str(id_): row for row, id_ in enumerate(places.ids)}
        rows = np.full(len(read.frame), -1)
        rows[read.positions] = [row_of.get(id_, -1) for id_ in read.ids]
        if np.count_nonzero(rows >= 0) == len(places.ids):  # or else the instance has gained places since
            frame = read.frame if is_frame(read.frame) else read.frame.to_frame()
            return _Rows(frame, rows, None if read.header is None else _column(frame, read.header))
    frame = own[part] if is_frame(own.get(part)) else frame_of(part, request.document[part])
    if places.coordinates is not None:
        with suppress(ImportError):
            import geopandas

            geometry = geopandas.points_from_xy(
                *places.coordinates.T, crs="EPSG:4326" if geographic else None
            )
            geometry[np.isnan(places.coordinates[:, 0])] = None
            frame = geopandas.GeoDataFrame(frame.copy(), geometry=geometry)
    return _Rows(frame, np.arange(len(frame)), _column(frame, "id"))


def _column(frame: Any, header: str) -> Any:
    """A column or a level of the index, by the header that it was read under."""
    columns = [(label, frame.iloc[:, at]) for at, label in enumerate(frame.columns)]
    levels = [(name, frame.index.get_level_values(at)) for at, name in enumerate(frame.index.names)]
    return next((it for label, it in [*columns, *levels] if cell_of(label_of(label)) == header), None)


def _starting(words: Sequence[str], table: tables.Table) -> tables.Table:
    return {name: column for name, column in table.items() if name.partition("_")[0] in words}


def _taken(table: tables.Table, rows: Indices) -> dict[str, Any]:
    """Whole numbers and truth values keep their type beside a row that has none."""
    taken = {}
    for name, column in table.items():
        values = column if isinstance(column, np.ndarray) else pandas().array(column)
        values = pandas().api.extensions.take(values, rows, allow_fill=True)
        is_whole = values.dtype.kind in "bi" and not pandas().isna(values).any()
        taken[name] = values.to_numpy(values.dtype.numpy_dtype) if is_whole else values
    return taken


def _beside(frame: Any, columns: Mapping[str, Any]) -> Any:
    frame = frame.copy()
    for name, column in columns.items():
        while name in frame.columns or name in frame.index.names:
            name = f"plan_{name}"
        frame[name] = column
    return frame
