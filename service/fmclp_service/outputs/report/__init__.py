"""The HTML report."""

from fmclp_service.outputs.report.page import CONTENT_SECURITY_POLICY, render_report

__all__ = ["CONTENT_SECURITY_POLICY", "render_report"]
