"""The report: one HTML page that carries its own style, script and data.

Its size has a ceiling whatever the input, because each part has one: the dots, the sites, their
names, the plans, and the bits that say which plan opens and covers what.
"""

import base64
import hashlib
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from fmclp_service.outputs.report import wording
from fmclp_service.outputs.report.comparison import MOST_PLANS, MOST_SITES, Comparison, compare
from fmclp_service.outputs.report.dots import gather
from fmclp_service.outputs.report.map_data import build_map
from fmclp_service.outputs.report.packing import fit_names, pack, script_json
from fmclp_service.outputs.report.plan_table import plan_rows
from fmclp_service.outputs.report.projection import project
from fmclp_service.outputs.report.verdict import completeness, verdict_on
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Options, as_solved
from fmclp_worker.model.result import Result

if TYPE_CHECKING:  # the API loads no reader
    from fmclp_service.inputs.roads.streets import Streets

_BITS_FOR_PLANS = 7_500_000


def _read(*names: str) -> str:
    assets = files("fmclp_service.outputs.report") / "assets"
    return "\n".join((assets / name).read_text(encoding="utf-8") for name in names)


def _hash_source(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


_STYLE = _read("report.css")
_SCRIPT = _read(
    "helpers.js", "viewport.js", "map_layers.js", "map_tooltip.js", "map.js", "charts.js", "main.js"
)

# Only this script and this style may run, and nothing may be fetched. The image is the empty icon.
CONTENT_SECURITY_POLICY = (
    f"default-src 'none'; script-src {_hash_source(_SCRIPT)}; style-src {_hash_source(_STYLE)}; "
    "img-src data:; base-uri 'none'; form-action 'none'"
)

_TEMPLATES = Environment(
    loader=PackageLoader("fmclp_service.outputs.report", "assets"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(
    counted=wording.count,
    estimate=wording.estimate,
    figure=wording.figure,
    percent_at_most=wording.percent_at_most,
)


def render_report(
    instance: Instance,
    options: Options,
    result: Result,
    *,
    streets: "Streets | None" = None,
    facts: Mapping[str, str] | Iterable[tuple[str, str]] = (),
) -> str:
    """The page for a result, with `instance` as it was given. `facts` say how the files were read."""
    instance = as_solved(instance, options)
    plane = project(instance)
    dots = gather(plane.points) if plane else None
    bits_per_plan = 2 * (len(dots.starts) if dots else 0) + min(len(instance.sites.ids), MOST_SITES)
    comparison = compare(instance, result, min(MOST_PLANS, _BITS_FOR_PLANS // max(bits_per_plan, 1)))
    map_ = build_map(instance, plane, dots, comparison) if plane and dots else None
    data = _plan_data(instance, result, comparison) | {"map": map_.data if map_ else None}
    return _TEMPLATES.get_template("report.html").render(
        instance=instance,
        result=result,
        cases=wording.cases_of(result),
        write=wording.DemandFormat.of(result),
        first_sites=wording.names_for_headline(result.solutions[0].open_sites),
        verdict=verdict_on(result),
        completeness=completeness(result),
        comparison=comparison,
        rows=plan_rows(instance, result, comparison),
        map=map_,
        facts=dict(facts),
        policy=CONTENT_SECURITY_POLICY,
        style=Markup(_STYLE),
        script=Markup(_SCRIPT),
        data=Markup(script_json(data).decode()),
    )


def _plan_data(instance: Instance, result: Result, comparison: Comparison) -> dict[str, Any]:
    """What the script needs with or without a map."""
    drawn = comparison.drawn
    sites = comparison.sites[drawn]
    return {
        "memberships": instance.shape.memberships,
        "ideal": result.ideal_point,
        "total": result.total_demand,
        "places": wording.DemandFormat.of(result).places,
        "points": len(instance.points.ids),
        "sites": {
            "names": fit_names([instance.sites.ids[site] for site in sites]),
            "shared": pack(comparison.shared[drawn], bits=1),
            "required": pack(instance.sites.required[sites], bits=1),
        },
        "plans": [
            {
                "number": index + 1,
                "demand": result.solutions[index].covered_demand,
                "points": result.solutions[index].covered_points,
                "sites": len(result.solutions[index].open_sites),
                "opens": pack(opens[drawn], bits=1),
            }
            for index, opens in zip(comparison.plans, comparison.opens, strict=True)
        ],
    }
