"""HTML, CSV and GeoJSON out."""

from fmclp_service.report.csv_export import plan_csv
from fmclp_service.report.geojson_export import plan_geojson
from fmclp_service.report.page import CONTENT_SECURITY_POLICY, render_report

__all__ = ["CONTENT_SECURITY_POLICY", "plan_csv", "plan_geojson", "render_report"]
