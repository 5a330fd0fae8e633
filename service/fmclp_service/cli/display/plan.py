"""One plan, from the JSON of its detail: its figures, the order to build its sites, and its regions."""

import math
from typing import Any

import numpy as np

from fmclp_service.cli.display import console, words
from fmclp_service.outputs.account.cases import cases_of
from fmclp_service.outputs.account.wording import DemandFormat, count, percent, with_unit
from fmclp_service.planning import Evaluation
from fmclp_worker.model.figures import show_share
from fmclp_worker.model.instance import OTHERS, Instance

_MOST_UNCOVERED = 10
_MOST_REGIONS = 30


def print_evaluation(evaluation: Evaluation) -> None:
    instance, detail = evaluation.instance, evaluation.head
    covered, by_scenario = detail["covered_demand"], detail.get("scenario_demand")
    write = DemandFormat.of(instance.points.total, [tuple(covered)])
    share = cases_of(instance).likely.of(detail["covered_share"], percent)
    facts = {
        "Open sites": words.some_ids(detail["open_sites"]),
        "Covered demand": f"{with_unit(words.fuzzy(covered, write), instance.units.demand)}, or {share}",
    }
    if by_scenario not in (None, covered):
        facts[words.cases(len(covered)).capitalize()] = (
            f"{words.fuzzy(by_scenario, write)}, as --coverage scenario counts"
        )
    uncovered, ids = np.flatnonzero(~evaluation.detail.covered), instance.points.ids
    perhaps = np.count_nonzero(evaluation.detail.share[uncovered].any(axis=1))
    first = [ids[row] for row in uncovered[:_MOST_UNCOVERED]]
    facts |= {
        "Covered points": f"{detail['covered_points']:,} of {len(ids):,}"
        + (f", and {perhaps:,} more in some other case" if perhaps else ""),
        "Not covered": words.some_ids(first, _MOST_UNCOVERED, len(uncovered)),
        "Cost": with_unit(words.fuzzy(detail["cost"]), instance.units.cost),
        "Feasible": "yes" if detail["feasible"] else "no",
    }
    console.print_facts(facts)
    for violation in detail["violations"]:
        console.say(f"  - {violation}")
    print_parts(detail, instance, write, "The order to build")


def print_parts(detail: dict[str, Any], instance: Instance, write: DemandFormat, heading: str) -> None:
    """The sites and the regions, where they say something."""
    sites = detail["sites"]
    if len(sites) > 1 or (sites and "load" in sites[0]):
        console.say("", f"{heading}:")
        _print_sites(sites, instance, write)
    if regions := detail.get("regions"):
        console.say()
        _print_regions(regions, instance, write)


def _print_sites(sites: list[dict[str, Any]], instance: Instance, write: DemandFormat) -> None:
    shown = sites[: words.MOST_SITES]
    rows = instance.sites.rows_of([site["site"] for site in shown])
    columns = {
        "order": [
            f"{order}{' (required)' if instance.sites.required[row] else ''}"
            for order, row in enumerate(rows, 1)
        ],
        "adds": [words.fuzzy(site["gain"], write) for site in shown],
        "lost without it": [words.fuzzy(site["loss"], write) for site in shown],
    }
    if (capacity := instance.sites.capacity) is not None:
        columns["load"] = [words.fuzzy(site["load"], write) for site in shown]
        columns["capacity"] = [
            "unlimited" if math.isinf(it[0]) else words.fuzzy(it) for it in capacity[rows].tolist()
        ]
    if groups := instance.sites.group:
        columns["group"] = [str(groups.names[index]) if index >= 0 else "" for index in groups.index[rows]]
    console.print_table(columns | {"site": [str(site["site"]) for site in shown]})
    _print_rest(len(sites) - len(shown), "site")


def _print_regions(regions: list[dict[str, Any]], instance: Instance, write: DemandFormat) -> None:
    """Of many, those that are covered least."""
    shown = regions
    if len(regions) > _MOST_REGIONS:
        shown = sorted(regions, key=lambda region: min(region["covered_share"]))[:_MOST_REGIONS]
    columns = {
        "region": [str(region["region"]) for region in shown],
        "covered demand": [words.fuzzy(region["covered_demand"], write) for region in shown],
        "share": [_shares(region["covered_share"]) for region in shown],
    }
    if floors := instance.region_floors:
        given = (floors.get(name, floors.get(OTHERS)) for name in columns["region"])
        columns["floor"] = ["" if floor is None else f"{100 * floor:.10g}%" for floor in given]
    console.print_table(columns)
    _print_rest(len(regions) - len(shown), "better covered region")


def _shares(shares: list[float]) -> str:
    return show_share(shares[0]) if len(set(shares)) == 1 else " / ".join(map(show_share, shares))


def _print_rest(rows: int, noun: str) -> None:
    if rows:
        console.say(f"and {count(rows, noun)} more: see --export plan.xlsx.")
