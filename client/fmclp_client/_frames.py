"""Results as pandas data frames, with the column names of the exports."""

from collections.abc import Mapping, Sequence
from typing import Any

Row = Mapping[str, Any]

_PLAN = ("covered_demand*", "scenario_demand*", "covered_share*", "cost*", "covered_points", "open_sites")
_SOLUTION = (*_PLAN, "proven_pareto", "shortfall")
_NAMES = ("point", "site", "region", "alternative")


def result_frame(result: Row, rows: str) -> Any:
    width = len(result["total_demand"])
    changes: tuple[str, ...] = ("added", "closed", "change*") if "today" in result else ()
    changes += ("vehicles",) * ("vehicles" in result["solutions"][0])
    if _one_of(rows, "plans", "curve") == "plans":
        return _frame(_numbered("plan", result["solutions"]), ("plan", *_SOLUTION, *changes), width)
    if not (steps := result.get("curve")):
        raise ValueError("This result has no curve: solve with the option `curve`.")
    limit = limit_of(steps[0]).replace("budget", "budget*")
    flat = [{**step, **(step["solution"] or {})} for step in steps]
    return _frame(
        flat, (limit, "status", "ideal_point*", "ideal_bound*", *_SOLUTION, "adds*", *changes), width
    )


def detail_frame(detail: Row, rows: str) -> Any:
    width = len(detail["covered_demand"])
    if _one_of(rows, "points", "sites", "regions") == "points":
        today = ["share_today*"] if "today" in detail else []
        return _frame(
            detail["assignments"],
            ("point", "demand*", "site", "distance*", "share*", "covered", *today),
            width,
        )
    if rows == "regions":
        return _frame(detail.get("regions") or [], ("region", "covered_demand*", "covered_share*"), width)
    sites = _numbered("order", detail.get("sites") or [])
    load = ["load*"] if any(site.get("load") for site in sites) else []
    best = [
        {"alternative": it["site"], "alternative_change": it["change"]} if it else {}
        for it in ((site.get("alternatives") or [None])[0] for site in sites)
    ]
    rival = ["alternative", "alternative_change*"] if any(best) else []
    vehicles = vehicles_by_site(detail)
    flat = [
        {**site, **other, "vehicles": vehicles.get(site["site"])}
        for site, other in zip(sites, best, strict=True)
    ]
    return _frame(
        flat, ("order", "site", "gain*", "loss*", *load, *rival, *["vehicles"] * bool(vehicles)), width
    )


def vehicles_by_site(plan: Row) -> dict[Any, int]:
    """Empty without `busy`."""
    return dict(zip(plan["open_sites"], plan.get("vehicles", ()), strict=False))


def limit_of(step: Row) -> str:
    """The name of the limit in which the steps of a curve differ."""
    return next(
        name
        for name in ("budget", "max_sites", "add", "move", "close", "max_vehicles")
        if step.get(name) is not None
    )


def _one_of(rows: str, *known: str) -> str:
    if rows not in known:
        raise ValueError(f"rows must be one of {', '.join(map(repr, known))}, not {rows!r}")
    return rows


def _numbered(name: str, rows: Sequence[Row]) -> list[Row]:
    return [{name: number, **row} for number, row in enumerate(rows, 1)]


def _frame(rows: Sequence[Row], fields: Sequence[str], width: int) -> Any:
    """A field marked * is fuzzy, and gets a column for each component."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame() needs pandas: pip install pandas") from error
    columns = {}
    for field in fields:
        name = field.removesuffix("*")
        values = [row.get(name) for row in rows]
        if name != field:
            for k, ending in enumerate(_endings(width)):
                columns[name + ending] = pandas.Series([value and value[k] for value in values], dtype=float)
        else:
            # Beside a missing value, pandas would turn whole-number ids into floats.
            kind = object if name in _NAMES and None in values else None
            columns[name] = pandas.Series([tuple(v) if type(v) is list else v for v in values], dtype=kind)
    return pandas.DataFrame(columns)


def _endings(width: int) -> list[str]:
    """A reply does not name the alpha levels between 0 and 1, so those cuts are counted."""
    if width == 3:
        return ["_low", "", "_high"]
    cuts = ["", *(f"_cut{n}" for n in range(1, width // 2 - 1)), "_1"]
    return [f"_low{cut}" for cut in cuts] + [f"_high{cut}" for cut in reversed(cuts)]
