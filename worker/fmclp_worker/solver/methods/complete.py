"""The whole front: search each zone that no known plan dominates, until all are proven empty."""

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.local_search import neighbours
from fmclp_worker.solver.methods.subproblem import Subproblem
from fmclp_worker.solver.methods.zones import OpenZones
from fmclp_worker.solver.presolve.rounds import presolve
from fmclp_worker.solver.problem.archive import Incumbent
from fmclp_worker.solver.problem.goals import BestComponent
from fmclp_worker.solver.sweep import directions, proof

_SWAP_LEEWAY = 0.25  # of the whole; with all of it, swaps stall far below the front
_FEW_SMALL_MODELS = 12  # a solver is through with them before a sweep has its prices
_HARD, _ROUNDS = 0.3, 3  # a hardness, and the rounds of search that it is worth
_FEWEST_SWEPT = 4  # zones; fewer are left to the tree


def find_front(context: SearchContext, essential: list[int], tell: Callable[[int], None]) -> None:
    """`tell` hears how many zones have been searched."""
    archive, zones = context.archive, OpenZones(context.archive, essential, context.control)
    swapped, searched = set[Incumbent](), 0

    def fill() -> None:
        _fill_by_swaps(context, swapped, _SWAP_LEEWAY * zones.leeway)

    # All zones in one sweep or, if that grows too large, ever fewer at a time. With a gap, trees come next.
    most = sys.maxsize if proof.suits(context.domain) else 0
    while most >= _FEWEST_SWEPT and len(zones.floors()):
        tell(searched)
        fill()
        if len(zones.floors()) <= (_FEW_SMALL_MODELS if context.domain.is_small else 0):
            break
        if _sweep(context, zones, floors := zones.roomiest(most), fill):
            searched += len(floors)
        else:
            most = 0 if zones.leeway.any() else len(floors) // 4
    if len(zones.floors()):
        context = _focused(context, essential)
    while len(zones.floors()):
        tell(searched)
        if archive.is_ruled_out((floors := zones.roomiest(1))[0]):
            zones.close_within(floors)
        else:
            _search_zone(context, floors[0], zones.leeway)
            fill()
            searched += 1
    if not zones.leeway.any():
        archive.close_front()


def _sweep(context: SearchContext, zones: OpenZones, floors: Floats, fill: Callable[[], None]) -> bool:
    """Whether it was finished. It closes the zones that it has proven empty."""

    def still_open() -> Floats:
        nonlocal floors
        floors = zones.within(floors)
        return floors

    empty = proof.search(context, directions.across(zones.spans), still_open, fill)
    context.archive.rule_out(empty)
    zones.close_within(empty)
    return not len(zones.within(floors))


def _fill_by_swaps(context: SearchContext, swapped: set[Incumbent], leeway: Floats) -> None:
    """Most of a long front lies one swap from another part of it, so the zones mostly need only proofs."""
    domain, archive = context.domain, context.archive
    while neighbours.suits(domain) and (waiting := [plan for plan in archive.plans if plan not in swapped]):
        swapped.update(waiting)
        for plan in sorted(waiting, key=lambda plan: -plan.values.sum()):
            context.control.check()
            if plan in archive.plans:  # unless a better one has ousted it
                known = archive.values + (leeway + archive.precision.noise)
                plans, values = neighbours.better_neighbours(domain, domain.plan_of(plan.sites), known)
                for index in np.argsort(-values.sum(axis=1)):
                    archive.offer(domain.sites[plans[index]])


def _focused(context: SearchContext, essential: list[int]) -> SearchContext:
    """With only the sites of the plans that pass the most central known plan in some component."""
    archive, domain = context.archive, context.domain
    if domain.is_small:
        return context
    central = archive.values[(archive.best - archive.values).max(axis=1).argmin()]
    kept = np.zeros(len(domain), dtype=bool)
    for k in essential:
        if central[k] < archive.bound[k] - archive.precision.noise[k]:
            kept[domain.plan_of(Subproblem(context, _passing(k, central, context)).narrow().sites)] = True
    return replace(context, domain=presolve(domain.keeping(kept)), price_shares=None)


def _passing(component: int, values: Floats, context: SearchContext) -> BestComponent:
    least = values[component] + context.archive.precision.step[component]
    return replace(BestComponent.free(component, len(values)), least_score=least, wants_all=True)


def _search_zone(context: SearchContext, floor: Floats, leeway: Floats) -> None:
    """Either a new plan splits the zone, or it is ruled out."""
    archive = context.archive
    # The component with the least room makes the objective, since its cutoff prunes the most.
    component = int((floor / np.maximum(archive.bound, archive.precision.noise)).argmax())
    goal = BestComponent.above(component, floor)
    zone = Subproblem(context, goal)
    if leeway.any() and zone.is_eager:
        zone.advance()
        if zone.hardness > _HARD and _finds_better(context, BestComponent.above(component, floor - leeway)):
            return
    zone.run()
    archive.rule_out(np.where(np.arange(len(floor)) == component, archive.score_to_beat(goal), floor))


def _finds_better(context: SearchContext, goal: BestComponent) -> bool:
    """Under a `gap`, a plan just short of a zone shrinks it too, and so spares most of a hard proof."""
    archive, search = context.archive, Subproblem(context, goal)
    before = archive.best_score(goal)
    for _ in range(_ROUNDS):
        search.advance(insisting=True)
    return archive.best_score(goal) > before
