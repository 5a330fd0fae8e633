"""Figures and ids as cells of the terminal."""

from collections.abc import Callable, Sequence

from fmclp_service.outputs.account.wording import figure
from fmclp_worker.model.instance import Id
from fmclp_worker.model.result import Plan

MOST_SITES = 60


def fuzzy(values: Sequence[float] | None, write: Callable[[float], str] = figure) -> str:
    parts = list(map(write, values or ()))
    return parts[0] if len(set(parts)) == 1 else " / ".join(parts)


def cases(components: int) -> str:
    """The heading for figures that are true scenarios, and for no others."""
    return "worst / likely / best" if components == 3 else "worst to best case"


def stationed(ids: Sequence[Id], plan: Plan) -> list[str]:
    """Each with its vehicles, where it has several."""
    vehicles = dict(zip(plan.open_sites, plan.vehicles or (), strict=False))
    return [f"{id_} ×{vehicles[id_]:,}" if vehicles.get(id_, 1) > 1 else str(id_) for id_ in ids]


def some_ids(ids: Sequence[object], most: int = MOST_SITES, of: int | None = None) -> str:
    """`of` says how many there are in all, where `ids` are only the first."""
    rest = (len(ids) if of is None else of) - most
    return ", ".join(map(str, ids[:most])) + f" and {rest:,} more" * (rest > 0) or "none"
