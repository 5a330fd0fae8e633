"""The three forms of an instance's distances."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Any, get_args

import numpy as np
from marshmallow import Schema, ValidationError, validates_schema
from numpy.typing import NDArray

from fmclp_service.columns.numbers import Numbers, joined
from fmclp_service.columns.pairs import Ends, PairColumns
from fmclp_service.fields.faults import Faults, quote
from fmclp_service.fields.kinds import (
    AMOUNT,
    Bulk,
    Choice,
    FuzzyNumber,
    Number,
    Strict,
    StrictSchema,
    context,
)
from fmclp_service.fields.rows import GLOBE, PLANE
from fmclp_service.schemas.instance.rows import Table, first_rows
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import ListedDistances, Metric, MetricDistances, may_cover
from fmclp_worker.model.fuzzy import Shape

_SHARE = Number(high=1)
_ID = {"type": ["string", "integer"]}
_AMOUNT = {"type": "number", "minimum": 0}
_FORMS = [_AMOUNT, {"type": "array", "items": _AMOUNT | {"type": ["number", "null"]}, "minItems": 3}]


class ListedDistance(FuzzyNumber):
    """Its last components may be null: out of reach in those alone."""

    def read(self, value: Any) -> tuple[float, ...]:
        if isinstance(value, list) and any(a is None and b is not None for a, b in pairwise(value)):
            raise ValidationError(f"{quote(value)} has a value after a null; only the last ones may be null.")
        return super().read(value)

    def read_component(self, value: Any) -> float:
        return math.inf if value is None else super().read_component(value)


_DISTANCE = ListedDistance()


class Spread(Strict):
    def read(self, value: Any) -> tuple[float, float]:
        if not isinstance(value, list):
            return _SHARE.read(value), _SHARE.read(value)
        if len(value) != 2:
            raise ValidationError(f"{quote(value)} is not a spread. Write one share, or [below, above].")
        return _SHARE.read(value[0]), AMOUNT.read(value[1])

    def json_schema(self, nested: Callable[[type[Schema]], Any]) -> dict[str, Any]:
        both = {"type": "array", "items": AMOUNT.json_schema(nested), "minItems": 2, "maxItems": 2}
        return {"oneOf": [_SHARE.json_schema(nested), both]}


class DistancesSchema(StrictSchema):
    matrix = Bulk(
        {"type": "array", "items": {"oneOf": [*_FORMS, {"type": "null"}]}},
        "A row per demand point and a column per site. null is out of reach, also as a last component.",
    )
    pairs = Bulk(
        {"type": "array", "prefixItems": [_ID, _ID, {"oneOf": _FORMS}], "minItems": 3, "maxItems": 3},
        "[point id, site id, distance]; a pair that is not listed is out of reach, as is a null component.",
    )
    metric = Choice(get_args(Metric), "euclidean on x and y, or haversine (metres) on lat and lon.")
    spread = Spread("Widens a measured d to (d·(1 − below), d, d·(1 + above)).")

    @validates_schema(pass_original=True)
    def _one_form(self, _data: Any, given: dict[str, Any], **_: Any) -> None:
        if sum(form in given for form in ("matrix", "pairs", "metric")) > 1 or not given:
            raise ValidationError('Give exactly one of "matrix", "pairs" and "metric".')
        if "spread" in given and given.keys() & {"matrix", "pairs"}:
            raise ValidationError('"spread" goes with "metric". Write listed distances as fuzzy.', "spread")


@dataclass(frozen=True, eq=False)
class Listing:
    """Listed distances as they were given."""

    points: NDArray[np.int32]
    sites: NDArray[np.int32]
    column: Numbers

    def within(self, radius: Floats, shape: Shape) -> ListedDistances:
        """Without the pairs that are out of reach in any case."""
        values = self.column.narrowest(shape)
        near = np.flatnonzero(may_cover(values, radius[self.sites, -1:]))
        return ListedDistances(self.points[near], self.sites[near], values.take(near, axis=0))


def read_distances(
    given: dict[str, Any] | None, points: Table, sites: Table, faults: Faults
) -> Listing | MetricDistances | None:
    """None comes with a fault."""
    found = len(faults.found)
    form = {} if given is None else faults.load(DistancesSchema(), given)
    if len(faults.found) > found:
        return None
    if "matrix" in form:
        return _read_matrix(form["matrix"], points, sites, faults.at("matrix"))
    if "pairs" in form:
        return _read_pairs(form["pairs"], points, sites, faults.at("pairs"))
    return _read_metric(form, points, sites, faults)


def _read_metric(form: dict[str, Any], points: Table, sites: Table, faults: Faults) -> MetricDistances:
    systems = points.systems | sites.systems
    metric: Metric = form.get("metric", "haversine" if GLOBE in systems else "euclidean")
    system = GLOBE if metric == "haversine" else PLANE
    wanted = "lat and lon" if system == GLOBE else "x and y"
    if not systems:
        faults.add(
            'No row has coordinates. Give x and y, or lat and lon, or distances as "matrix" or "pairs".'
        )
    elif system not in systems:
        faults.at("metric").add(f"The {metric} metric needs {wanted}, and the rows have other coordinates.")
    else:
        for table in dict.fromkeys([points, sites]):
            for row in first_rows(~np.any([table.has(name) for name in (*PLANE, *GLOBE)], axis=0)):
                table.at(row).add(f"The distances come from coordinates, so this row needs {wanted}.")
    return MetricDistances(metric, *form.get("spread", (0.0, 0.0)))


def _read_matrix(matrix: list[Any], points: Table, sites: Table, faults: Faults) -> Listing | None:
    if len(matrix) != len(points):
        faults.add(f"The matrix has {len(matrix):,} rows and needs {len(points):,}, one per demand point.")
        return None
    misshapen = np.array([not isinstance(row, list) or len(row) != len(sites) for row in matrix])
    for row in first_rows(misshapen):
        faults.at(row, subject=f"The row of {points.name(row)}").add(
            f"It must be a list of {len(sites):,} distances, one per site, not {quote(matrix[row])}."
        )
    if misshapen.any():
        return None

    values = joined(matrix)
    cells = np.arange(len(values))
    if type(None) in set(map(type, values)):
        given = [value is not None for value in values]
        values, cells = list(compress(values, given)), np.flatnonzero(given)
    point_rows, site_rows = (rows.astype(np.int32) for rows in np.divmod(cells, len(sites)))

    def place(cell: int) -> Faults:
        point, site = int(point_rows[cell]), int(site_rows[cell])
        return faults.at(point, site, subject=f"From {points.name(point)} to {sites.name(site, 'site')}")

    column = Numbers.of_json(values, open_ended=True)
    _check_distances(column, values.__getitem__, place)
    return Listing(point_rows, site_rows, column)


def _read_pairs(
    given: list[Any] | PairColumns, points: Table, sites: Table, faults: Faults
) -> Listing | None:
    if isinstance(given, list) and not (set(map(type, given)) <= {list} and set(map(len, given)) <= {3}):
        for row in first_rows(np.array([not isinstance(pair, list) or len(pair) != 3 for pair in given])):
            faults.at(row).add(f"A pair is [point id, site id, distance], not {quote(given[row])}.")
        return None
    pairs = PairColumns.of_json(given) if isinstance(given, list) else given

    def place(row: int) -> Faults:
        point, site = quote(pairs.points[row]), quote(pairs.sites[row])
        return faults.at(row, subject=f"From demand point {point} to site {site}")

    def rows_of(ends: Ends, table: Table, position: int, noun: str) -> NDArray[np.int32]:
        rows: NDArray[np.int32] = table.find(ends.ids)[ends.index]
        for row in first_rows(rows < 0):
            place(row).at(position).add(f"Unknown id: there is no {noun} {quote(ends[row])}.")
        return rows

    point_rows = rows_of(pairs.points, points, 0, "demand point")
    site_rows = rows_of(pairs.sites, sites, 1, "site")
    keys = point_rows.astype(np.int64) * len(sites) + site_rows
    order = np.argsort(keys, kind="stable")
    repeated = np.zeros(len(pairs), dtype=bool)
    repeated[order[1:][np.diff(keys[order]) == 0]] = True
    for row in first_rows(repeated & (point_rows >= 0) & (site_rows >= 0)):
        place(row).add(f"This pair is repeated; it is first listed at index {np.argmax(keys == keys[row])}.")

    value_of = (lambda row: given[row][2]) if isinstance(given, list) else pairs.distance_of
    _check_distances(pairs.distances, value_of, lambda row: place(row).at(2))
    return Listing(point_rows, site_rows, pairs.distances)


def _check_distances(column: Numbers, value_of: Callable[[int], Any], place: Callable[[int], Faults]) -> None:
    for row in first_rows(column.wrong([1, *context().fuzzy_widths], *AMOUNT.bounds, open_ended=True)):
        try:
            _DISTANCE.read(value_of(row))
        except ValidationError as error:
            place(row).add_messages(error.messages)
