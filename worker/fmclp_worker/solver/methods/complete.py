"""The whole front: search each zone that no known plan dominates, until all are proven empty."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.context import SearchContext
from fmclp_worker.solver.local_search import neighbours
from fmclp_worker.solver.methods import subproblem, zones
from fmclp_worker.solver.methods.subproblem import Subproblem
from fmclp_worker.solver.presolve.rounds import presolve
from fmclp_worker.solver.problem.archive import Incumbent
from fmclp_worker.solver.problem.goals import BestComponent


def find_front(context: SearchContext, essential: list[int], tell: Callable[[int], None]) -> None:
    """Under a `gap`, each plan also stands for those that pass it by no more than the leeway."""
    archive = context.archive
    step, leeway = archive.precision.visible_step, archive.leeway
    leeway = np.where(leeway < step, 0, leeway - step)
    corners, searched = np.full((1, len(essential)), -np.inf), 0
    split_around: set[Incumbent] = set()
    tell(searched)
    _fill_by_swaps(context, swapped := set[Incumbent](), leeway)
    context = _focused(context, essential)
    while True:
        for plan in archive.plans:
            if plan not in split_around:
                context.control.check()
                split_around.add(plan)
                corners = zones.split(corners, (plan.values + leeway)[essential])
        if not len(corners):
            break
        tell(searched)
        # The roomiest zone first: it is the likeliest to hold a plan, and its proof covers the most.
        room = archive.bound[essential] - np.maximum(corners, archive.values.min(axis=0)[essential])
        chosen = int(np.log(np.maximum(room, 0) + step[essential]).sum(axis=1).argmax())
        floor = np.full(len(step), -np.inf)
        floor[essential] = corners[chosen] + step[essential]
        if archive.is_ruled_out(floor):
            corners = np.delete(corners, chosen, axis=0)
        else:
            _search_zone(context, floor)
            _fill_by_swaps(context, swapped, leeway)
            searched += 1
    if not leeway.any():
        archive.close_front()


def _fill_by_swaps(context: SearchContext, swapped: set[Incumbent], leeway: Floats) -> None:
    """Most of a long front lies one swap from another part of it, so the zones mostly need only proofs."""
    domain, archive = context.domain, context.archive
    while neighbours.suits(domain) and (waiting := [plan for plan in archive.plans if plan not in swapped]):
        context.control.check()
        swapped.add(plan := max(waiting, key=lambda plan: plan.values.sum()))
        known = archive.values + leeway + archive.precision.noise
        plans, values = neighbours.better_neighbours(domain, domain.plan_of(plan.sites), known)
        for index in np.argsort(-values.sum(axis=1)):
            archive.offer(domain.sites[plans[index]])


def _focused(context: SearchContext, essential: list[int]) -> SearchContext:
    """With only the sites of the plans that pass the most central known plan in some component."""
    archive, domain = context.archive, context.domain
    if len(domain) <= subproblem.SMALL:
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


def _search_zone(context: SearchContext, floor: Floats) -> None:
    """Either a new plan splits the zone, or it is ruled out."""
    archive = context.archive
    # The component with the least room makes the objective, since its cutoff prunes the most.
    component = int((floor / np.maximum(archive.bound, archive.precision.noise)).argmax())
    goal = BestComponent.above(component, floor)
    Subproblem(context, goal).run()
    archive.rule_out(np.where(np.arange(len(floor)) == component, archive.score_to_beat(goal), floor))
