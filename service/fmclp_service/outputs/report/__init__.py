"""The HTML report."""

from fmclp_service.outputs.report.bundle import CONTENT_SECURITY_POLICY
from fmclp_service.outputs.report.page import render_report

__all__ = ["CONTENT_SECURITY_POLICY", "render_report"]
