"""The 2,713 blocks of Manhattan, each a candidate site. The optima are those of Máximo et al."""

import warnings

import pulp
from spopt.locate import MCLP

from benchmarks.baseline import Baseline
from benchmarks.measuring import check, heading, loaded, row, timed, timed_solve

OPTIMA = {50: 1_153_640, 60: 1_288_174, 70: 1_396_333, 80: 1_481_434, 90: 1_539_992}


def run():
    heading("Manhattan, crisp, proven: seconds", "sites", "fmclp", "one plain HiGHS model", "spopt on HiGHS")
    for p in (50, 60):
        instance = loaded(f"manhattan-crisp-p{p}-s0")
        ours, result = timed_solve(instance)
        check((result.status, result.ideal_point[1]) == ("optimal", OPTIMA[p]), f"Manhattan with {p} sites")
        rivals = [timed(rival, instance) for rival in (_plain_highs, _spopt)]
        check(all(round(covered) == OPTIMA[p] for _, covered in rivals), f"a rival with {p} sites")
        row(p, ours, *(seconds for seconds, _ in rivals))

    heading(
        "Manhattan, crisp, 60 s at most",
        "sites",
        "status",
        "seconds",
        "% below the optimum",
        "bound, % above",
    )
    for p in (70, 80, 90):
        seconds, result = timed_solve(loaded(f"manhattan-crisp-p{p}-s0"), time_limit=60)
        found, bound = result.ideal_point[1], result.ideal_bound[1]
        check(found <= OPTIMA[p] <= bound, f"the bound for Manhattan with {p} sites")
        row(p, result.status, seconds, 100 * (1 - found / OPTIMA[p]), 100 * (bound / OPTIMA[p] - 1))

    heading("Manhattan, fuzzy", "sites", "status", "seconds", "plans")
    seconds, result = timed_solve(loaded("manhattan-card-p50-s0"))
    check(result.ideal_point[1] <= OPTIMA[50] <= result.ideal_bound[1], "the fuzzy Manhattan")
    row(50, result.status, seconds, len(result.solutions))


def _plain_highs(instance):
    return Baseline(instance, "highs", cap=3600).best_in(1)[1]


def _spopt(instance):
    """From the distances to the optimum, as its users would: building the model counts."""
    places, demand = instance.points.coordinates, instance.points.demand[:, 1]
    distances = instance.distances.between(places[:, None], places[None])
    with warnings.catch_warnings(action="ignore"):
        model = MCLP.from_cost_matrix(distances, demand, instance.sites.radius[0, 1], instance.max_sites)
        model.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1), results=False)
    return model.problem.objective.value()
