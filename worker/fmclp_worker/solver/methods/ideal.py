"""The ideal point: each component's own maximum."""

from functools import partial

import numpy as np

from fmclp_worker.solver.goals import BestComponent
from fmclp_worker.solver.narrowing import Narrowing
from fmclp_worker.solver.search import Search


def find_ideal_point(search: Search) -> None:
    """Settle the essential components, and leave behind the kernels that the later questions use."""
    findings, watch = search.findings, search.watch
    components = len(findings.bound)
    # The middle first: its best plan is a good one for both sides, which makes their kernels small.
    order = sorted(search.essential, key=lambda k: abs(2 * k + 1 - components))
    narrowings = {k: Narrowing(search, k) for k in order}
    for done, narrowing in enumerate(narrowings.values()):
        watch.reach("heuristic", done, len(order))
        narrowing.survey()

    marks = np.full(components, -np.inf)
    for done, (k, narrowing) in enumerate(narrowings.items()):
        watch.reach("ideal_point", done, len(order))
        if ideal_attained(search):
            break
        among_marked = BestComponent(k, marks.copy())
        kernel = narrowing.kernel(partial(search.score_to_beat, among_marked))
        search.kernels.add(k, search.score_to_beat(among_marked), kernel)

        goal = BestComponent.free(k, components)
        if not findings.is_settled(k):
            if search.score_to_beat(goal) > search.score_to_beat(among_marked):
                kernel = narrowing.kernel(partial(search.score_to_beat, goal))
            search.maximise(goal, kernel)
        findings.lower_bound_to(k, findings.best[k])
        # One plan reaches the earlier marks and this one, which is no lower than the kernel assumed.
        marks[k] = search.best_score(among_marked) - findings.precision.noise
    if ideal_attained(search):
        findings.close_front()


def settle_the_rest(search: Search) -> None:
    """The maxima of the components that are mixes of the essential ones."""
    findings = search.findings
    for k in range(len(findings.bound)):
        if not findings.is_settled(k):
            search.watch.check()
            search.maximise(BestComponent.free(k, len(findings.bound)))
        findings.lower_bound_to(k, findings.best[k])


def ideal_attained(search: Search) -> bool:
    findings = search.findings
    at_bound = findings.bound < findings.values + findings.precision.step
    return bool(at_bound[:, search.essential].all(axis=1).any())
