"""The whole front: search each zone that no known plan dominates, until all are proven empty."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.methods import pursuit, zones
from fmclp_worker.solver.methods.pursuit import Pursuit
from fmclp_worker.solver.problem.findings import Candidate
from fmclp_worker.solver.problem.goals import BestComponent
from fmclp_worker.solver.reductions import shrink
from fmclp_worker.solver.search import neighbours
from fmclp_worker.solver.workshop import Workshop


def find_front(workshop: Workshop, essential: list[int], tell: Callable[[int], None]) -> None:
    """Under a `gap`, each plan also stands for those that pass it by no more than the leeway."""
    findings = workshop.findings
    step, leeway = findings.precision.visible_step, findings.leeway
    leeway = np.where(leeway < step, 0, leeway - step)
    corners, searched = np.full((1, len(essential)), -np.inf), 0
    split_around: set[Candidate] = set()
    tell(searched)
    _fill_by_swaps(workshop, swapped := set[Candidate](), leeway)
    workshop = _focused(workshop, essential)
    while True:
        for plan in findings.plans:
            if plan not in split_around:
                workshop.watch.check()
                split_around.add(plan)
                corners = zones.split(corners, (plan.values + leeway)[essential])
        if not len(corners):
            break
        tell(searched)
        # The roomiest zone first: it is the likeliest to hold a plan, and its proof covers the most.
        room = findings.bound[essential] - np.maximum(corners, findings.values.min(axis=0)[essential])
        chosen = int(np.log(np.maximum(room, 0) + step[essential]).sum(axis=1).argmax())
        floor = np.full(len(step), -np.inf)
        floor[essential] = corners[chosen] + step[essential]
        if findings.is_ruled_out(floor):
            corners = np.delete(corners, chosen, axis=0)
        else:
            _search_zone(workshop, floor)
            _fill_by_swaps(workshop, swapped, leeway)
            searched += 1
    if not leeway.any():
        findings.close_front()


def _fill_by_swaps(workshop: Workshop, swapped: set[Candidate], leeway: Floats) -> None:
    """Most of a long front lies one swap from another part of it, so the zones mostly need only proofs."""
    domain, findings = workshop.domain, workshop.findings
    while neighbours.suits(domain) and (waiting := [plan for plan in findings.plans if plan not in swapped]):
        workshop.watch.check()
        swapped.add(plan := max(waiting, key=lambda plan: plan.values.sum()))
        known = findings.values + leeway + findings.precision.noise
        plans, values = neighbours.better_neighbours(domain, domain.plan_of(plan.sites), known)
        for index in np.argsort(-values.sum(axis=1)):
            findings.offer(domain.sites[plans[index]])


def _focused(workshop: Workshop, essential: list[int]) -> Workshop:
    """With only the sites of the plans that pass the most central known plan in some component."""
    findings, domain = workshop.findings, workshop.domain
    if len(domain) <= pursuit.SMALL:
        return workshop
    central = findings.values[(findings.best - findings.values).max(axis=1).argmin()]
    kept = np.zeros(len(domain), dtype=bool)
    for k in essential:
        if central[k] < findings.bound[k] - findings.precision.noise[k]:
            kept[domain.plan_of(Pursuit(workshop, _passing(k, central, workshop)).narrow().sites)] = True
    return replace(workshop, domain=shrink.shrink(domain.keeping(kept)), price_shares=None)


def _passing(component: int, values: Floats, workshop: Workshop) -> BestComponent:
    least = values[component] + workshop.findings.precision.step[component]
    return replace(BestComponent.free(component, len(values)), least_score=least, wants_all=True)


def _search_zone(workshop: Workshop, floor: Floats) -> None:
    """Either a new plan splits the zone, or it is ruled out."""
    findings = workshop.findings
    # The component with the least room makes the objective, since its cutoff prunes the most.
    component = int((floor / np.maximum(findings.bound, findings.precision.noise)).argmax())
    goal = BestComponent.above(component, floor)
    Pursuit(workshop, goal).run()
    findings.rule_out(np.where(np.arange(len(floor)) == component, findings.score_to_beat(goal), floor))
