"""The whole front: search each zone that no known plan dominates, until all are proven empty."""

import numpy as np

from fmclp_worker.model.arrays import Floats
from fmclp_worker.solver.findings import Candidate
from fmclp_worker.solver.goals import BestComponent
from fmclp_worker.solver.methods import zones
from fmclp_worker.solver.search import Search


def find_front(search: Search) -> None:
    findings, essential = search.findings, search.essential
    step = findings.precision.visible_step
    corners = np.full((1, len(essential)), -np.inf)
    split_around: set[Candidate] = set()
    searched = 0
    while True:
        for plan in findings.plans:
            if plan not in split_around:
                search.watch.check()
                split_around.add(plan)
                corners = zones.split(corners, plan.values[essential])
        if not len(corners):
            break
        search.watch.reach("front", searched)
        # The roomiest zone first: it is the likeliest to hold a plan, and its proof covers the most.
        room = findings.bound[essential] - np.maximum(corners, findings.values.min(axis=0)[essential])
        chosen = int(np.log(room + step[essential]).sum(axis=1).argmax())
        floor = np.full(len(step), -np.inf)
        floor[essential] = corners[chosen] + step[essential]
        if findings.is_ruled_out(floor):
            corners = np.delete(corners, chosen, axis=0)
        else:
            _search_zone(search, floor)
            searched += 1
    findings.close_front()


def _search_zone(search: Search, floor: Floats) -> None:
    """Either a new plan splits the zone, or it is ruled out."""
    findings = search.findings
    # The component with the least room makes the objective, since its cutoff prunes the most.
    goal = BestComponent(int((floor / np.maximum(findings.bound, findings.precision.noise)).argmax()), floor)
    search.maximise(goal)
    findings.rule_out(goal.floor_for(search.score_to_beat(goal)))
