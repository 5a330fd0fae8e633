"""One plan, from the JSON of its detail: its figures, the order to build its sites, and its regions."""

import math
from typing import Any

from fmclp_service.cli.display import console, words
from fmclp_service.outputs.account.wording import count
from fmclp_worker.model.figures import show_share
from fmclp_worker.model.instance import OTHERS, Instance

_MOST_UNCOVERED = 10
_MOST_REGIONS = 30


def print_evaluation(detail: dict[str, Any], instance: Instance) -> None:
    uncovered = [row["point"] for row in detail["assignments"] if row["site"] is None]
    covered, by_scenario = detail["covered_demand"], detail.get("scenario_demand")
    facts = {
        "Open sites": words.some_ids(detail["open_sites"]),
        "Covered demand": f"{words.fuzzy(covered)}, or {words.likely_share(detail['covered_share'])}",
    }
    if by_scenario not in (None, covered):
        facts[words.cases(len(covered)).capitalize()] = (
            f"{words.fuzzy(by_scenario)}, as --coverage scenario counts"
        )
    points = len(detail["assignments"])
    perhaps = points - len(uncovered) - detail["covered_points"]
    facts |= {
        "Covered points": f"{detail['covered_points']:,} of {points:,}"
        + (f", and {perhaps:,} more in some other case" if perhaps else ""),
        "Not covered": words.some_ids(uncovered, _MOST_UNCOVERED),
        "Cost": words.fuzzy(detail["cost"]),
        "Feasible": "yes" if detail["feasible"] else "no",
    }
    console.print_facts(facts)
    for violation in detail["violations"]:
        console.say(f"  - {violation}")
    print_parts(detail, instance, "The order to build")


def print_parts(detail: dict[str, Any], instance: Instance, heading: str) -> None:
    """The sites and the regions, where they say something."""
    sites = detail.get("sites", [])  # an older service sends none
    if len(sites) > 1 or (sites and "load" in sites[0]):
        console.say("", f"{heading}:")
        _print_sites(sites, instance)
    if regions := detail.get("regions"):
        console.say()
        _print_regions(regions, instance)


def _print_sites(sites: list[dict[str, Any]], instance: Instance) -> None:
    shown = sites[: words.MOST_SITES]
    rows = instance.sites.rows_of([site["site"] for site in shown])
    columns = {
        "order": [
            f"{order}{' (required)' if instance.sites.required[row] else ''}"
            for order, row in enumerate(rows, 1)
        ],
        "adds": [words.fuzzy(site["gain"]) for site in shown],
        "lost without it": [words.fuzzy(site["loss"]) for site in shown],
    }
    if (capacity := instance.sites.capacity) is not None:
        columns["load"] = [words.fuzzy(site["load"]) for site in shown]
        columns["capacity"] = [
            "unlimited" if math.isinf(it[0]) else words.fuzzy(it) for it in capacity[rows].tolist()
        ]
    if groups := instance.sites.group:
        columns["group"] = [str(groups.names[index]) if index >= 0 else "" for index in groups.index[rows]]
    console.print_table(columns | {"site": [str(site["site"]) for site in shown]})
    _print_rest(len(sites) - len(shown), "site")


def _print_regions(regions: list[dict[str, Any]], instance: Instance) -> None:
    """Of many, those that are covered least."""
    shown = regions
    if len(regions) > _MOST_REGIONS:
        shown = sorted(regions, key=lambda region: min(region["covered_share"]))[:_MOST_REGIONS]
    columns = {
        "region": [str(region["region"]) for region in shown],
        "covered demand": [words.fuzzy(region["covered_demand"]) for region in shown],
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
