"""A plan's detail in each of its formats."""

from collections.abc import Iterable

import orjson

from fmclp_service.outputs.exports.csv_export import plan_csv
from fmclp_service.outputs.exports.geojson_export import plan_geojson
from fmclp_service.schemas import detail_json
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plan import PlanDetail

MEDIA_TYPES = {"json": "application/json", "csv": "text/csv", "geojson": "application/geo+json"}


def export(instance: Instance, detail: PlanDetail, format_: str) -> Iterable[bytes]:
    if format_ == "csv":
        return [plan_csv(instance, detail).encode()]
    if format_ == "geojson":
        return [orjson.dumps(plan_geojson(instance, detail))]
    return detail_json(instance, detail)
