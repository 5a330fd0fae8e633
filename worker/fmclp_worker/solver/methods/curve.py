"""A curve: the steps get their plans and bounds by turns, and their proofs from the smallest up."""

from collections.abc import Sequence

import numpy as np

from fmclp_worker.model.instance import Instance
from fmclp_worker.model.rules.limits import upper_limits
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.methods.case import Case
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.setting import Setting
from fmclp_worker.solver.reductions import limits, shrink
from fmclp_worker.solver.watch import Watch

# With each round, the steps whose gap is this many more sites wide are proven before the search goes on.
_HARDNESS_PER_ROUND = 0.03


def under_limits_of(step: Instance, setting: Setting, domain: Domain) -> Domain:
    """The setting is that of the last step, and the domain is its own or a part of that."""
    return setting.restricted(domain, [limit.restriction() for limit in upper_limits(step)])


def trace(cases: Sequence[Case], steps: Sequence[Instance], solver: ChosenSolver, watch: Watch) -> None:
    setting = cases[-1].findings.setting
    shared = shrink.simplify(setting.domain)
    for case, step in zip(cases, steps, strict=True):
        watch.check()
        domain = limits.drop_useless(under_limits_of(step, setting, shared))
        case.set_up(limits.tighten_limits(domain), solver, watch)

    finished = rounds = 0
    while finished < len(cases):
        watch.reach("curve", finished, len(cases))
        case, rounds_due = cases[finished], any(case.is_eager for case in cases[finished:])
        if not rounds_due or (not case.is_eager and case.hardness <= _HARDNESS_PER_ROUND * rounds):
            _learn_from_neighbours(cases, finished)
            case.finish(tell=False)
            finished += 1
            continue
        rounds += 1
        # Up and down by turns, so that a good plan travels both ways.
        for index in range(finished, len(cases))[:: 1 if rounds % 2 else -1]:
            if cases[index].is_eager:
                _learn_from_neighbours(cases, index)
                cases[index].advance()


def _learn_from_neighbours(cases: Sequence[Case], index: int) -> None:
    case, workshop = cases[index], cases[index].workshop
    if index:
        for plan in cases[index - 1].findings.plans:
            case.findings.adopt(plan)
        if workshop.price_shares is None:
            workshop.price_shares = cases[index - 1].workshop.price_shares
    for larger in cases[index + 1 : index + 2]:
        for k, bound in enumerate(larger.findings.bound):
            case.findings.lower_bound_to(k, bound)
    near = [other.findings for other in cases[max(index - 1, 0) : index + 2] if other is not case]
    workshop.hints = [found.plans[np.argmax(found.values.sum(axis=1))].sites for found in near if found.plans]
