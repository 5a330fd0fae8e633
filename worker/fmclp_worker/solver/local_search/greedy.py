"""A first plan, at any size."""

import numpy as np

from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.solver.compiled import Reals, compiled, inner
from fmclp_worker.solver.local_search.state import BROKEN_LIMITS, NO_SITE, SIZE, Choice, choose
from fmclp_worker.solver.problem.cover import Lines
from fmclp_worker.solver.problem.domain import Domain
from fmclp_worker.solver.problem.objective import NO_BAY, Bays

_BLOCK = 128


def usage_of(domain: Domain) -> Floats:
    """What share of the scarcest limit each site uses up."""
    usage: Floats = domain.budget_shares.max(axis=1, initial=1 / max(domain.max_sites, 1))
    return usage


def greedy_plan(domain: Domain, direction: Floats, usage: Floats | None = None) -> Indices:
    """Open the site that gains most for what it uses up, until none fits; first those that a count needs.

    The plan is in that order. It may miss a count or a floor.
    """
    choice, usage = Choice.of(domain, seed=0), usage_of(domain) if usage is None else usage
    caps = domain.objective.caps(domain, direction)
    worth, blocks = np.zeros(len(domain)), np.zeros(-(-len(domain) // _BLOCK))
    won = float(domain.objective.shares(np.ones(1)).mean())
    weights = domain.demand @ direction
    _open_greedily(choice, domain.cover.by_site, domain.bays, weights, won, caps, usage, worth, blocks)
    return choice.open_sites[: choice.counters[SIZE]]


@compiled
def _open_greedily(
    choice: Choice,
    cover: Lines,
    bays: Bays,
    left: Reals,
    won: float,
    caps: Reals,
    usage: Reals,
    worth: Reals,
    blocks: Reals,
) -> None:
    """A gain only ever falls, so a site that still leads after its gain is refreshed is the best.

    A site wins the share `won` of what is left of its rows. A further bay waits for the one before it.
    """
    for filling in range(1 if choice.counters[BROKEN_LIMITS] else 0, -1, -1):
        for site in range(len(worth)):
            worth[site] = np.inf if bays.first[site] == site else -1.0
            blocks[site // _BLOCK] = np.inf
        while len(blocks) and choice.counters[SIZE] < choice.max_sites:
            block = 0
            for other in range(len(blocks)):
                block = other if blocks[other] > blocks[block] else block
            site = first = block * _BLOCK
            for other in range(first, min(first + _BLOCK, len(worth))):
                site = other if worth[other] > worth[site] else site
            if worth[site] < blocks[block]:
                blocks[block] = worth[site]
                continue
            if worth[site] < 0 or (filling and not choice.counters[BROKEN_LIMITS]):
                break
            gain, start, end = 0.0, cover.starts[bays.first[site]], cover.starts[bays.first[site] + 1]
            for entry in range(start, end):
                gain += left[cover.columns[entry]]
            before, worth[site] = worth[site], min(gain, caps[site]) / usage[site]
            if worth[site] < before:
                continue
            if choice.position[site] == NO_SITE and _suits(choice, site, filling > 0, worth[site]):
                choose(choice, site)
                kept, further = 1 - (caps[site] / gain if gain > caps[site] else won), bays.following[site]
                for entry in range(start, end):
                    left[cover.columns[entry]] *= kept
                if further != NO_BAY:
                    worth[further] = blocks[further // _BLOCK] = np.inf
            worth[site] = -1.0


@inner
def _suits(choice: Choice, site: int, filling: bool, worth: float) -> bool:
    uses, fills = choice.limits.by_site, False
    for entry in range(uses.starts[site], uses.starts[site + 1]):
        limit = uses.columns[entry]
        if choice.used[limit] + uses.values[entry] > choice.limits.upper[limit]:
            return False
        fills |= choice.used[limit] < choice.limits.lower[limit]
    return fills if filling else worth > 0
