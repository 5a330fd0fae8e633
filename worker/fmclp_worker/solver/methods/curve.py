"""A curve: the steps get their plans and bounds by turns, and their proofs from the first on."""

from collections.abc import Sequence

import numpy as np

from fmclp_worker.model.instance import Instance
from fmclp_worker.model.rules import upper_limits
from fmclp_worker.solver.backends.choice import ChosenSolver
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.methods.pareto_search import ParetoSearch
from fmclp_worker.solver.presolve import limits
from fmclp_worker.solver.presolve.rounds import presolve, simplify
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.problem import Problem

# The steps of these differ in an upper limit alone, so they share the last step's reductions and bounds.
# Under `move` and `close`, a site that one step can spare may be needed by the next.
NESTED = ("max_sites", "budget", "add", "max_vehicles")

# With each round, the steps whose gap is this many more sites wide are proven before the search goes on.
_HARDNESS_PER_ROUND = 0.03


def under_limits_of(step: Instance, problem: Problem, domain: Domain) -> Domain:
    """The problem is that of the last step, and the domain is its own or a part of that."""
    return problem.restricted(domain, [limit.restriction() for limit in upper_limits(step)])


def trace(
    searches: Sequence[ParetoSearch], steps: Sequence[Instance], solver: ChosenSolver, control: Control
) -> None:
    last = searches[-1].archive.problem
    shared = simplify(last.domain)
    for search, step in zip(searches, steps, strict=True):
        control.check()
        if (own := search.archive.problem).has_same_rows_as(last):
            domain = limits.tighten_limits(limits.drop_useless(under_limits_of(step, last, shared)))
        else:
            domain = presolve(own.domain)
        search.set_up(domain, solver, control)

    # For a stop within the first round: the last step is the result's own, and its bound serves the others.
    control.reach("curve", 0, len(searches))
    searches[-1].advance()

    finished = rounds = 0
    while finished < len(searches):
        control.reach("curve", finished, len(searches))
        search, rounds_due = searches[finished], any(search.is_eager for search in searches[finished:])
        if not rounds_due or (not search.is_eager and search.hardness <= _HARDNESS_PER_ROUND * rounds):
            _learn_from_neighbours(searches, finished)
            search.finish(tell=False)
            finished += 1
            continue
        rounds += 1
        # Up and down by turns, so that a good plan travels both ways.
        for index in range(finished, len(searches))[:: 1 if rounds % 2 else -1]:
            if searches[index].is_eager:
                _learn_from_neighbours(searches, index)
                searches[index].advance()


def _learn_from_neighbours(searches: Sequence[ParetoSearch], index: int) -> None:
    archive, context = searches[index].archive, searches[index].context
    for smaller in searches[max(index - 1, 0) : index]:
        archive.learn_from(smaller.archive)
        if context.price_shares is None and smaller.archive.problem.has_same_rows_as(archive.problem):
            context.price_shares = smaller.context.price_shares
    for larger in searches[index + 1 : index + 2]:
        if larger.archive.problem.has_same_rows_as(archive.problem):
            for k, bound in enumerate(larger.archive.bound):
                archive.lower_bound_to(k, bound)
    near = [
        other.archive for other in searches[max(index - 1, 0) : index + 2] if other.archive is not archive
    ]
    context.hints = [found.plans[np.argmax(found.values.sum(axis=1))].sites for found in near if found.plans]
