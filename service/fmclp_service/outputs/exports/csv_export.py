"""A plan's detail as CSV: who is served from where."""

import re

from fmclp_service.outputs.exports.columns import column_names
from fmclp_worker.model.instance import Id, Instance
from fmclp_worker.model.plan import UNCOVERED, PlanDetail

# Some spreadsheets trim a cell before they look for a formula.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
# Others split at semicolons or tabs, which would start a new cell inside an id.
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')

_BATCH_ROWS = 50_000


def plan_csv(instance: Instance, detail: PlanDetail) -> str:
    """A header and a row per demand point; an uncovered point has no site and no distance."""
    shape, points = instance.shape, instance.points
    header = ["point", *column_names("demand", shape), "site", *column_names("distance", shape)]
    # As many digits as the JSON has: see figures.clean_array.
    number = ",".join(["{:.14g}"] * shape.components).format
    no_site = "," * shape.components
    sites = {site: _cell(instance.sites.ids[site]) for site in detail.sites.tolist()}

    parts = [",".join(header) + "\r\n"]
    for start in range(0, len(points.ids), _BATCH_ROWS):
        batch = slice(start, start + _BATCH_ROWS)
        rows = []
        for point, demand, site, distance in zip(
            points.ids[batch],
            points.demand[batch].tolist(),
            detail.serving_site[batch].tolist(),
            detail.distance[batch].tolist(),
            strict=True,
        ):
            service = no_site if site == UNCOVERED else f"{sites[site]},{number(*distance)}"
            rows.append(f"{_cell(point)},{number(*demand)},{service}\r\n")
        parts.append("".join(rows))
    return "".join(parts)


def _cell(name: Id) -> str:
    """An id that a spreadsheet shows and never runs."""
    if not isinstance(name, str):
        return str(name)
    if _FORMULA.match(name):
        name = "'" + name
    return '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) else name
