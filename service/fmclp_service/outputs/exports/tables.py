"""Plans as tables of flat columns, which is what spreadsheets and GIS programs can sort and style by."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.instance import OTHERS, Id, Instance, Labels
from fmclp_worker.model.options import Limit
from fmclp_worker.model.plans.evaluation import UNCOVERED, PlanDetail
from fmclp_worker.model.result import CurveStep, Plan, Result, Solution

# Figures are an array, with NaN for an empty cell; anything else is a list, with None.
Column = Floats | Sequence[Any]
Table = dict[str, Column]

_BATCH_ROWS = 50_000
_LONGEST_CELL = 32_000  # a spreadsheet takes 32,767 characters


@dataclass(frozen=True, eq=False)
class Places:
    """A table whose rows may have coordinates."""

    table: Table
    coordinates: Floats | None  # rows × (x, y) or (lon within ±180, lat); NaN where a row has none
    later: tuple[str, ...] = ()  # the columns that were added since the coordinates were the last

    def with_coordinates(self, *names: str) -> Table:
        axes = () if self.coordinates is None else self.coordinates.T
        table = self.table | dict(zip(names, axes, strict=False))
        return {name: table[name] for name in sorted(table, key=lambda name: name in self.later)}


def column_names(field: str, shape: Shape) -> list[str]:
    """A name for each component; the ends of a cut above 0 carry its level, as in `demand_low_0.5`."""
    if shape.alpha_levels is None:
        return [f"{field}_low", field, f"{field}_high"]
    levels = [f"_{level:.15g}" if level else "" for level in shape.alpha_levels]
    return [f"{field}_low{level}" for level in levels] + [f"{field}_high{level}" for level in levels[::-1]]


def length(table: Table) -> int:
    return len(next(iter(table.values())))


def batches(table: Table) -> Iterator[list[Sequence[Any]]]:
    """The columns as Python values, some rows at a time."""
    for start in range(0, length(table), _BATCH_ROWS):
        parts = (column[start : start + _BATCH_ROWS] for column in table.values())
        yield [
            np.where(np.isnan(it), np.array(None), it).tolist() if isinstance(it, np.ndarray) else it
            for it in parts
        ]


def rows_of(table: Table) -> Iterator[tuple[Any, ...]]:
    for columns in batches(table):
        yield from zip(*columns, strict=True)


def points_table(instance: Instance, detail: PlanDetail) -> Places:
    """A row per demand point, in input order."""
    points, shape, ids = instance.points, instance.shape, instance.sites.ids
    table: Table = {
        "point": points.ids,
        **_fuzzy("demand", points.demand, shape),
        "site": [None if site == UNCOVERED else ids[site] for site in detail.assignment.site.tolist()],
        **_fuzzy("distance", detail.assignment.distance, shape),
        **_fuzzy("share", detail.share, shape),
        **_labels("region", points.region, np.arange(len(points.ids))),
    }
    later: Table = {"covered": detail.covered.tolist()}
    later |= _fuzzy("share_today", detail.today.share, shape) if detail.today else {}
    return Places(table | later, _positions(points.coordinates, instance.geographic), tuple(later))


def sites_table(instance: Instance, detail: PlanDetail, in_build_order: bool = True) -> Places:
    """A row per open site."""
    sites, shape = instance.sites, instance.shape
    numbered = sorted(enumerate(detail.order, 1), key=lambda it: it[0] if in_build_order else it[1].site)
    rows = np.array([entry.site for _, entry in numbered], dtype=np.intp)
    by_site = np.argsort(detail.assignment.site)
    starts, stops = np.searchsorted(detail.assignment.site[by_site], [rows, rows + 1])
    served = (instance.points.demand * detail.share)[by_site]
    totals = [figures.total(served[start:stop]) for start, stop in zip(starts, stops, strict=True)]
    loads = [entry.load for _, entry in numbered]
    table: Table = {
        "site": [sites.ids[row] for row in rows],
        "required": sites.required[rows].tolist(),
        **_fuzzy("cost", sites.cost[rows], shape),
        **_fuzzy("radius", sites.radius[rows], shape),
        **_fuzzy("served_demand", totals if sites.capacity is None else loads, shape),
        "served_points": (stops - starts).tolist(),
        **_reach(instance, rows),
        "order": [number for number, _ in numbered],
        **_fuzzy("gain", [entry.gain for _, entry in numbered], shape),
        **_fuzzy("loss", [entry.loss for _, entry in numbered], shape),
        **_labels("group", sites.group, rows),
    }
    if sites.capacity is not None:
        table |= _fuzzy("load", loads, shape) | _fuzzy("capacity", sites.capacity[rows], shape)
    table |= {"existing": sites.existing[rows].tolist()} if detail.today else {}
    if instance.busy is not None:
        table["vehicles"] = detail.vehicles_at(rows)
    return Places(table, _site_positions(instance, rows), ("existing", "vehicles"))


def closed_table(instance: Instance, detail: PlanDetail) -> Places | None:
    """A row per existing site that shuts, if any does."""
    if not (rows := detail.closed).size:
        return None
    table: Table = {
        "site": [instance.sites.ids[row] for row in rows],
        **_labels("group", instance.sites.group, rows),
    }
    return Places(table, _site_positions(instance, rows))


def _site_positions(instance: Instance, rows: Indices) -> Floats | None:
    places = instance.sites.coordinates
    return _positions(None if places is None else places[rows], instance.geographic)


def plans_table(instance: Instance, detail: PlanDetail, result: Result | None) -> Table:
    """A row per plan of the result; without one, the plan of the detail alone."""
    plans: Sequence[Plan] = result.solutions if result else [detail.plan]
    exported = [
        (it.open_sites, it.vehicles) == (detail.plan.open_sites, detail.plan.vehicles) for it in plans
    ]
    return {
        "plan": range(1, len(plans) + 1),
        "exported": exported,
        **(_proofs(result.solutions) if result else {"feasible": [detail.feasible]}),
        **_plans(plans, instance.shape),
        **{
            name: np.where(exported, np.array(it, dtype=float), np.nan)
            for name, it in detail.way._asdict().items()
        },
        **_changes(plans, instance.shape),
        **_fuzzy("covered_twice", [detail.covered_twice if it else None for it in exported], instance.shape),
        **_vehicles(plans),
    }


def further_tables(instance: Instance, detail: PlanDetail, result: Result | None) -> dict[str, Table]:
    """Those that apply of the regions, the curve, the target, the warnings, today and the alternatives."""
    tables: dict[str, Table] = {}
    if regions := detail.regions:
        floors = [
            instance.region_floors.get(str(it.region), instance.region_floors.get(OTHERS)) for it in regions
        ]
        tables["regions"] = {
            "region": [it.region for it in regions],
            **_fuzzy("covered_demand", [it.covered_demand for it in regions], instance.shape),
            **_fuzzy("covered_share", [it.covered_share for it in regions], instance.shape),
            "floor": np.array(floors, dtype=float),
        }
    if result and result.curve:
        tables["curve"] = _curve(result.curve, instance.shape)
    if result and result.target:
        tables["target"] = {name: [value] for name, value in vars(result.target).items()}
    if warnings := [*detail.violations, *(result.warnings if result else ())]:
        tables["warnings"] = {"warning": warnings}
    if detail.today and detail.turnover:
        tables["today"] = {}
        for name, value in (vars(detail.today.as_today) | detail.turnover._asdict()).items():
            tables["today"] |= _fuzzy(name, [value], instance.shape)
    if swaps := [
        (it.site, other) for it in detail.order for other in (detail.alternatives or {}).get(it.site, ())
    ]:
        tables["alternatives"] = {
            "site": [instance.sites.ids[site] for site, _ in swaps],
            "alternative": [instance.sites.ids[other.site] for _, other in swaps],
            **_fuzzy("change", [other.change for _, other in swaps], instance.shape),
        }
    return tables


def _curve(steps: Sequence[CurveStep], shape: Shape) -> Table:
    name = Limit.of(steps[0]).name
    limits = [getattr(step, name) for step in steps]
    solutions = [step.solution for step in steps]
    return {
        **(_fuzzy(name, limits, shape) if name == "budget" else {name: limits}),
        "status": [step.status for step in steps],
        **_fuzzy("ideal_point", [step.ideal_point for step in steps], shape),
        **_fuzzy("ideal_bound", [step.ideal_bound for step in steps], shape),
        **_proofs(solutions),
        **_plans(solutions, shape),
        **_fuzzy("adds", [step.adds for step in steps], shape),
        **_changes(solutions, shape),
        **_vehicles(solutions),
    }


def _vehicles(plans: Sequence[Plan | None]) -> Table:
    if all(not plan or plan.vehicles is None for plan in plans):
        return {}
    return {
        "fleet": [plan and sum(plan.vehicles or ()) for plan in plans],
        "vehicles": [plan and _in_one_cell(plan.vehicles or ()) for plan in plans],
    }


def _changes(plans: Sequence[Plan | None], shape: Shape) -> Table:
    if not any(plan and plan.change for plan in plans):
        return {}
    return {
        **{
            name: [plan and _in_one_cell(getattr(plan, name)) for plan in plans]
            for name in ("added", "closed")
        },
        **_fuzzy("change", [plan.change if plan else None for plan in plans], shape),
    }


def _proofs(solutions: Sequence[Solution | None]) -> Table:
    return {
        "proven_pareto": [it and it.proven_pareto for it in solutions],
        "shortfall": np.array([it and it.shortfall for it in solutions], dtype=float),
    }


def _plans(plans: Sequence[Plan | None], shape: Shape) -> Table:
    table: Table = {}
    for field in ("covered_demand", "scenario_demand", "covered_share", "cost"):
        table |= _fuzzy(field, [getattr(plan, field, None) for plan in plans], shape)
    return table | {
        "covered_points": [plan and plan.covered_points for plan in plans],
        "sites": [plan and len(plan.open_sites) for plan in plans],
        "open_sites": [plan and _in_one_cell(plan.open_sites) for plan in plans],
    }


def _in_one_cell(ids: Sequence[Id]) -> str:
    names = list(map(str, ids))
    fit = int(np.searchsorted(np.cumsum([len(name) + 2 for name in names]), _LONGEST_CELL))
    return ", ".join(names[:fit]) + (f" and {len(names) - fit:,} more" if names[fit:] else "")


def _fuzzy(field: str, numbers: Floats | Sequence[Sequence[float] | None], shape: Shape) -> Table:
    """A figure that is missing or endless leaves its cell empty."""
    if isinstance(numbers, np.ndarray):
        cleaned = figures.clean_array(np.where(np.isinf(numbers), np.nan, numbers))
    else:  # a plan's figures, which are clean already and must equal those in the JSON
        missing = [math.nan] * shape.components
        cleaned = np.array([it or missing for it in numbers], dtype=float).reshape(-1, shape.components)
    return dict(zip(column_names(field, shape), cleaned.T, strict=True))


def _labels(field: str, labels: Labels | None, rows: Indices) -> Table:
    if labels is None:
        return {}
    names = [*labels.names, None]  # a row with none has the index -1
    return {field: [names[index] for index in labels.index[rows].tolist()]}


def _reach(instance: Instance, rows: Indices) -> Table:
    """How far each site covers on the map; under `scenario`, in each case."""
    distances, shape, radius = instance.distances, instance.shape, instance.sites.radius[rows]
    if not isinstance(distances, MetricDistances):
        return {}
    if instance.coverage == "scenario":
        return _fuzzy("reach", distances.scenario_reach(radius, shape), shape)
    return {"reach": np.array(figures.clean_all(distances.reach(radius, shape)))}


def _positions(coordinates: Floats | None, geographic: bool) -> Floats | None:
    if coordinates is None or not geographic:
        return coordinates
    positions = coordinates.copy()
    for row in np.flatnonzero(np.abs(positions[:, 0]) > 180):
        longitude = float(positions[row, 0])
        positions[row, 0] = figures.difference(longitude, math.copysign(360, longitude))
    return positions
