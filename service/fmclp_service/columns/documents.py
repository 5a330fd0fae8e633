"""An instance whose long parts may be columns."""

from collections.abc import Callable, Mapping
from typing import Any

from fmclp_service.fields.kinds import Columnar


def with_parts(document: Mapping[str, Any], change: Callable[[str, Any], Any]) -> dict[str, Any]:
    """A copy, in which `change(name, part)` stands for the points, the sites and the pairs."""
    changed = {
        name: change(name, it) if name in ("demand_points", "sites") else it for name, it in document.items()
    }
    if isinstance(distances := document.get("distances"), Mapping) and "pairs" in distances:
        changed["distances"] = {**distances, "pairs": change("pairs", distances["pairs"])}
    return changed


def as_json(document: Mapping[str, Any]) -> dict[str, Any]:
    return with_parts(document, lambda _, part: part.as_json() if isinstance(part, Columnar) else part)
