"""The style, the script and the templates of the page, and the policy that lets nothing else run."""

import base64
import hashlib
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from fmclp_service.outputs.account import wording
from fmclp_service.outputs.report.map.sheet import TILE_SERVER

_PACKAGE = "fmclp_service.outputs.report"


def _read(pattern: str, *names: str) -> str:
    assets = files(_PACKAGE) / "assets"
    return "\n".join(assets.joinpath(pattern.format(name)).read_text(encoding="utf-8") for name in names)


def _hash_source(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


_STYLE = _read("styles/{}.css", "page", "map", "tables", "charts", "devices")
_SCRIPT = _read(
    "scripts/{}.js",
    *("helpers", "site_csv", "sites", "site_table", "chart", "curve_chart", "trade_off_chart"),
    *(f"map/{name}" for name in ("globe", "viewport", "layers", "streets", "tiles", "tooltip", "map")),
    "main",
)

# The images are the empty icon, and the map tiles that a reader may ask for.
CONTENT_SECURITY_POLICY = (
    f"default-src 'none'; script-src {_hash_source(_SCRIPT)}; style-src {_hash_source(_STYLE)}; "
    f"img-src data: {TILE_SERVER}; base-uri 'none'; form-action 'none'"
)

TEMPLATES = Environment(
    loader=PackageLoader(_PACKAGE, "assets/templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals.update(
    policy=CONTENT_SECURITY_POLICY, style=Markup(_STYLE), script=Markup(_SCRIPT), percent=wording.percent
)
TEMPLATES.tests.update(nameable=wording.fit_a_sentence)
TEMPLATES.filters.update(
    counted=wording.count,
    estimate=wording.estimate,
    figure=wording.figure,
    percent_as_given=wording.percent_as_given,
    percent_at_most=wording.percent_at_most,
    gist=wording.gist,
    shorten=wording.shorten,
    with_unit=wording.with_unit,
)
