"""One plan: the decision, its figures, the order to build its sites, and its regions."""

import math
from collections.abc import Sequence

import numpy as np

from fmclp_service.cli.display import console, words
from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.account.decision import as_text, decision_on, losses_of, range_of, way_in_words
from fmclp_service.outputs.account.wording import count, percent, with_unit
from fmclp_worker.model.figures import show_share
from fmclp_worker.model.instance import OTHERS
from fmclp_worker.model.plans.build_order import OpenSite
from fmclp_worker.model.plans.evaluation import PlanDetail, Region
from fmclp_worker.model.result import Solution

_MOST_UNCOVERED = 10
_MOST_REGIONS = 30
_MOST_KEPT = 10  # beside changes


def print_decision(plan: Solution, detail: PlanDetail | None, account: Account) -> None:
    more = as_text(range_of(plan, account), losses_of(detail.turnover if detail else None, account))
    console.say(*filter(None, [as_text(decision_on(plan, account)), more]), "")


def print_evaluation(detail: PlanDetail, account: Account) -> None:
    instance, plan, write = detail.instance, account.result.solutions[0], account.write
    print_decision(plan, detail, account)
    covered, share = plan.covered_demand, account.cases.likely.of(plan.covered_share, percent)
    facts = {
        "Open sites": words.some_ids(words.stationed(plan.open_sites, plan)),
        "Covered demand" if plan.vehicles is None else "Expected cover": (
            f"{with_unit(words.fuzzy(covered, write), instance.units.demand)}, or {share}"
        ),
        "Reached twice": with_unit(words.fuzzy(detail.covered_twice, write), instance.units.demand),
    }
    if plan.scenario_demand not in (None, covered):
        facts[words.cases(len(covered)).capitalize()] = (
            f"{words.fuzzy(plan.scenario_demand, write)}, as --coverage scenario counts"
        )
    uncovered, ids = np.flatnonzero(~detail.covered), instance.points.ids
    perhaps = np.count_nonzero(detail.share[uncovered].any(axis=1))
    first = [ids[row] for row in uncovered[:_MOST_UNCOVERED]]
    facts |= {
        "Covered points": f"{plan.covered_points:,} of {len(ids):,}"
        + (f", and {perhaps:,} more in some other case" if perhaps else ""),
        "Not covered": words.some_ids(first, _MOST_UNCOVERED, len(uncovered)),
        "Cost": with_unit(words.fuzzy(plan.cost), instance.units.cost),
        "Feasible": "yes" if detail.feasible else "no",
    }
    console.print_facts(facts)
    for violation in detail.violations:
        console.say(f"  - {violation}")
    print_parts(detail, account, "The order to build", in_full=True)


def print_parts(detail: PlanDetail, account: Account, heading: str, *, in_full: bool) -> None:
    """The sites and the regions, where they say something. The alternatives and distances take a while."""
    existing, sites = detail.instance.sites.existing, list(detail.order)
    kept, new = [it for it in sites if existing[it.site]], [it for it in sites if not existing[it.site]]
    if len(new) > 1 or (new and (in_full or detail.today or new[0].load)):
        console.say("", f"{heading}:")
        _print_sites(new, detail, account, in_full)
    if detail.closed.size:
        console.say("", f"To close: {words.some_ids([_name(site, account) for site in detail.closed])}")
    if kept and (in_full or len(kept) <= _MOST_KEPT or detail.instance.max_vehicles):
        console.say("", "Existing sites that stay:")
        _print_sites(kept, detail, account, in_full)
    if (in_full or account.options.ties == "nearest") and (way := way_in_words(detail.way, account)):
        console.say("", way)
    if regions := detail.regions:
        console.say()
        _print_regions(regions, account)


def _name(site: int, account: Account) -> str:
    address = account.addresses.of(site)
    return str(account.given.sites.ids[site]) + f" ({address})" * bool(address)


def _print_sites(sites: list[OpenSite], detail: PlanDetail, account: Account, in_full: bool) -> None:
    shown, instance, write = sites[: words.MOST_SITES], detail.instance, account.write
    rows = [it.site for it in shown]
    columns = {
        "order": [
            f"{n}{' (required)' * bool(instance.sites.required[row])}" for n, row in enumerate(rows, 1)
        ],
        "adds": [words.fuzzy(site.gain, write) for site in shown],
        "lost without it": [words.fuzzy(site.loss, write) for site in shown],
    }
    if instance.sites.existing[rows[0]]:  # there is nothing to build
        del columns["order"], columns["adds"]
    if instance.busy is not None:
        columns["vehicles"] = [f"{it:,}" for it in detail.vehicles_at(rows)]
        if detail.today and instance.sites.existing[rows[0]]:
            columns["today"] = [f"{it:,}" for it in detail.today.vehicles_at(rows)]
    if (capacity := instance.sites.capacity) is not None:
        columns["load"] = [words.fuzzy(site.load, write) for site in shown]
        columns["capacity"] = [
            "unlimited" if math.isinf(it[0]) else words.fuzzy(it) for it in capacity[rows].tolist()
        ]
    if groups := instance.sites.group:
        columns["group"] = [str(groups.names[index]) if index >= 0 else "" for index in groups.index[rows]]
    if in_full and (alternatives := detail.alternatives) and any(alternatives[row] for row in rows):
        ids, likely = instance.sites.ids, instance.shape.likely
        columns["best alternative"] = [
            "".join(f"{ids[it.site]} ({write.signed(it.change[likely])})" for it in alternatives[row][:1])
            for row in rows
        ]
    console.print_table(columns | {"site": [_name(row, account) for row in rows]})
    _print_rest(len(sites) - len(shown), "site")


def _print_regions(regions: Sequence[Region], account: Account) -> None:
    """Of many, those that are covered least."""
    shown = regions
    if len(regions) > _MOST_REGIONS:
        shown = sorted(regions, key=lambda region: min(region.covered_share))[:_MOST_REGIONS]
    columns = {
        "region": [str(it.region) for it in shown],
        "covered demand": [words.fuzzy(it.covered_demand, account.write) for it in shown],
        "share": [_shares(it.covered_share) for it in shown],
    }
    if floors := account.given.region_floors:
        given = (floors.get(name, floors.get(OTHERS)) for name in columns["region"])
        columns["floor"] = ["" if floor is None else f"{100 * floor:.10g}%" for floor in given]
    console.print_table(columns)
    _print_rest(len(regions) - len(shown), "better covered region")


def _shares(shares: Sequence[float]) -> str:
    return show_share(shares[0]) if len(set(shares)) == 1 else " / ".join(map(show_share, shares))


def _print_rest(rows: int, noun: str) -> None:
    if rows:
        console.say(f"and {count(rows, noun)} more: see --export plan.xlsx.")
