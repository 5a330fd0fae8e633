"""A plan's detail in each of its formats."""

from collections.abc import Iterable

import orjson

from fmclp_service.backdrop import Raster
from fmclp_service.outputs.exports.csv_export import plan_csv
from fmclp_service.outputs.exports.geojson_export import plan_geojson
from fmclp_service.outputs.exports.raster_export import plan_raster
from fmclp_service.schemas import detail_json
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.plans.evaluation import PlanDetail
from fmclp_worker.model.result import Result

# The formats that the service offers too.
MEDIA_TYPES = {"json": "application/json", "csv": "text/csv", "geojson": "application/geo+json"}


def export(
    instance: Instance,
    detail: PlanDetail,
    format_: str,
    result: Result | None = None,
    raster: Raster | None = None,
) -> Iterable[bytes]:
    """xlsx and gpkg also hold the `result` that the plan is from. Their libraries are slow to import."""
    if format_ == "csv":
        return [plan_csv(instance, detail).encode()]
    if format_ == "geojson":
        return [orjson.dumps(plan_geojson(instance, detail))]
    if format_ == "xlsx":
        from fmclp_service.outputs.exports.workbook_export import plan_workbook

        return [plan_workbook(instance, detail, result)]
    if format_ == "gpkg":
        from fmclp_service.outputs.exports.geopackage_export import plan_geopackage

        return [plan_geopackage(instance, detail, result)]
    if format_ == "tif":
        assert raster
        return [plan_raster(raster, detail)]
    return detail_json(instance, detail)
