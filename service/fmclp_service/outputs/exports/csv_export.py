"""A plan's detail as CSV: who is served from where."""

import re

from fmclp_service.outputs.exports.tables import batches, points_table
from fmclp_worker.model.instance import Id, Instance
from fmclp_worker.model.plans.evaluation import PlanDetail

# Some spreadsheets trim a cell before they look for a formula.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
# Others split at semicolons or tabs, which would start a new cell inside an id.
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')


def plan_csv(instance: Instance, detail: PlanDetail) -> str:
    """A header and a row per demand point; an uncovered point has no site and no distance."""
    table = points_table(instance, detail).table
    parts = [",".join(table)]
    for columns in batches(table):
        parts.append("\r\n".join(map(",".join, zip(*(map(_cell, it) for it in columns), strict=True))))
    return "\r\n".join([*parts, ""])


def _cell(value: Id | float | None) -> str:
    """A spreadsheet shows it and never runs it."""
    if type(value) is float:
        return f"{value:.14g}"  # as many digits as the JSON has: see figures.clean_array
    if type(value) is bool:
        return "true" if value else "false"
    if not isinstance(value, str):
        return "" if value is None else str(value)
    if _FORMULA.match(value):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value
