"""The compiled loops against plain recomputation."""

import os
import subprocess
import sys
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from fmclp_service.schemas import load_instance
from fmclp_worker.model import figures
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.rules import rules_of
from fmclp_worker.solver import warm_up
from fmclp_worker.solver.backends.judge import Judge
from fmclp_worker.solver.bounds import probing
from fmclp_worker.solver.bounds.relaxation import Relaxation
from fmclp_worker.solver.control import Control
from fmclp_worker.solver.local_search import districts, neighbours, portfolio
from fmclp_worker.solver.local_search.crossover import cross
from fmclp_worker.solver.local_search.greedy import greedy_plan
from fmclp_worker.solver.models import formulations
from fmclp_worker.solver.objectives import objective_of
from fmclp_worker.solver.presolve import dominance, limits, merging
from fmclp_worker.solver.problem.archive import Archive
from fmclp_worker.solver.problem.cliques import cliques_of
from fmclp_worker.solver.problem.goals import BestComponent, Compromise, ParetoTest
from fmclp_worker.solver.problem.precision import Precision
from fmclp_worker.solver.problem.problem import Problem
from fmclp_worker.solver.sweep.diagram import Diagram
from fmclp_worker.solver.sweep.pricing import Duals
from fmclp_worker.solver.tree import covering, lanes, program, simplex
from tests.support.brute_force import dominates, subsets
from tests.support.instances import scattered, with_features
from tests.support.shared import ROOT
from tests.support.solving import solved

LIKELY = np.array([0.0, 1.0, 0.0])
MIXES = ["", "scenario decay", "groups", "spacing floors", "capacity", "groups spacing capacity"]
ADDITIVE_MIXES = [it for it in MIXES if "capacity" not in it]


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    warm_up()


def domain_of(document):
    instance = load_instance(document)
    rows = find_coverage(instance).rows()
    return limits.drop_useless(
        Problem.of(
            instance, rows, objective_of(instance, rows), [r.restriction() for r in rules_of(instance)]
        ).domain
    )


def small_domains(features, count=12):
    """Each with the values of all its plans."""
    for seed in range(count):
        domain = domain_of(with_features(seed, features))
        plans = (np.array(plan, dtype=int) for plan in subsets(range(len(domain))))
        values = {tuple(p): domain.values(p)[1] for p in plans if domain.fits(p) and domain.suffices(p)}
        if len(domain) and max(values.values(), default=0) > 0:
            yield domain, values


def relaxed(domain, needed=0.0):
    relaxation = Relaxation(domain, BestComponent.free(1, 3), domain.reachable, None)
    relaxation.tighten(60, needed, Control(np.inf))
    return relaxation


def test_sums_and_counts():
    domain = domain_of(scattered(60, 5, 0.2))
    dense, plan = domain.cover.matrix.toarray(), np.array([3, 7, 20])
    assert np.allclose(domain.cover.add_up(domain.demand), dense @ domain.demand)
    assert (domain.cover.times_covered(plan) == dense[plan].sum(axis=0)).all()


def test_merging_and_dominance_take_all_that_they_can():
    domain = domain_of(scattered(150, 5, 0.15))
    rows = {frozenset(np.flatnonzero(line)) for line in domain.cover.matrix.toarray()}
    kept = dominance.drop_dominated(domain)
    dense = kept.cover.matrix.toarray()
    largest = [one for one in rows if not any(one < other for other in rows)]
    assert sorted(map(sorted, largest)) == sorted(np.flatnonzero(line).tolist() for line in dense)
    merged = merging.merge_rows(kept)
    assert len(merged.demand) == len(np.unique(dense, axis=1).T) < len(kept.demand)
    assert np.allclose(merged.cover.matrix @ merged.demand, dense @ kept.demand)


@pytest.mark.parametrize("density", [0, 0.1, 0.6, 1])
def test_cliques_hold_every_conflict_and_nothing_else(density):
    pairs = np.argwhere(np.triu(np.random.default_rng(0).random((30, 30)) < density, 1))
    cliques = cliques_of(pairs, 30).toarray()
    within = {pair for clique in cliques for pair in combinations(np.flatnonzero(clique), 2)}
    assert within == set(map(tuple, pairs))


def test_the_greedy_plan_takes_the_largest_gain_each_time():
    domain = domain_of(scattered(300, 12, 0.1))
    dense, left = domain.cover.matrix.toarray(), domain.demand[:, 1].copy()
    for site in (plan := greedy_plan(domain, LIKELY)):
        assert dense[site] @ left == (dense @ left).max()
        left[dense[site]] = 0
    assert len(plan) == 12


@pytest.mark.parametrize("features", MIXES)
def test_no_plan_passes_a_bound_or_a_ceiling(features):
    closed = 0
    for domain, values in small_domains(features):
        best = max(values.values())
        relaxation = relaxed(domain, needed=0.9 * best)
        probing.probe(relaxation, 0.9 * best, Control(np.inf))
        assert relaxation.bound >= best
        assert all(
            (relaxation.ceiling[list(p)] >= value).all() for p, value in values.items() if value >= 0.9 * best
        )
        closed += (relaxation.ceiling < 0.9 * best).sum()
    assert closed


@pytest.mark.parametrize("features", MIXES)
def test_each_search_knows_the_worth_of_its_plan(features):
    found_best = []
    for domain, values in small_domains(features):
        relaxation, start = relaxed(domain), greedy_plan(domain, LIKELY)
        trial = portfolio.Trial(relaxation, start, max(values.values()), 6000, 0, np.zeros(1, dtype=bool))
        worth = []
        for style in portfolio.ANNEALING + (portfolio.TABU if domain.objective.is_additive else ()):
            (fault, claimed), sites = style(trial)
            plan = domain.plan_of(sites)
            assert (fault == 0) == (tuple(plan) in values)
            covered = (domain.cover.times_covered(plan) > 0) @ relaxation.relaxed.weights
            assert claimed == pytest.approx(
                covered if domain.objective.is_additive else domain.values(plan)[1]
            )
            worth.append(values.get(tuple(plan), 0))
        found_best.append(max(worth) == max(values.values()))
    assert np.mean(found_best) > 0.7


def test_the_neighbours_are_all_the_swaps_that_no_known_plan_dominates():
    domain, plan = domain_of(scattered(50, 4, 0.2)), np.array([1, 5, 9, 30])
    plans, values = neighbours.better_neighbours(domain, plan, domain.values(plan)[None])
    assert np.allclose(values, [domain.values(each) for each in plans])
    known = np.vstack([values, domain.values(plan)])
    for closing in plan:
        for opening in np.setdiff1d(np.arange(50), plan):
            assert (known >= domain.values(np.append(plan[plan != closing], opening))).all(axis=1).any()


@pytest.mark.parametrize("features", ADDITIVE_MIXES)
def test_a_sweep_finds_every_value_that_none_dominates(features):
    for domain, plans in small_domains(features):
        every = {tuple(domain.values(np.array(plan, dtype=int)).round(9)) for plan in plans}
        front = {one for one in every if not any(dominates(other, one) for other in every)}
        per_row, per_limit, bounds = domain.demand / 3, np.zeros((len(domain.limits.upper), 3)), np.ones(3)
        floors = np.zeros((len(domain.floors.least) if domain.floors else 0, 3))
        duals = Duals(np.eye(3), floors, per_row, per_limit, bounds, bounds)
        zones = np.array([*front] * 70) - 1e-6  # enough of them for blocks
        found, is_all = Diagram(domain).sweep(duals, zones, 10**9, None, Control(np.inf))
        assert is_all
        assert {tuple(np.sort(plan)) for plan in found} <= plans.keys()
        assert {tuple(domain.values(plan).round(9)) for plan in found} == front


def goals_for(domain):
    most, free = domain.reachable, np.full(3, -np.inf)
    yield BestComponent.free(1, 3)
    yield ParetoTest(floor=0.3 * most)
    for lambdas, rho in [((1, 1, 1), 0), ((1, 0, 1), 0.001)]:
        yield Compromise(lambdas=np.array(lambdas, dtype=float), rho=rho, ideal=0.7 * most, floor=free)


def grid(side):
    """Equal demands leave the simplex method many pivots that gain nothing."""
    points = [{"id": n, "x": n % side, "y": n // side} for n in range(side**2)]
    return {"demand_points": points, "radius": 1.5, "max_sites": side**2 // 9}


@pytest.mark.parametrize("stall", [simplex.STALL, 2])
@pytest.mark.parametrize(
    "document",
    [
        scattered(150, 12, [0.1, 0.13, 0.16], 1, 0.5) | {"coverage": "scenario"},
        scattered(150, 8, 0.2, 2, 0.9) | {"min_spacing": 0.3},
        grid(13),
        *(with_features(seed, "scenario groups floors") for seed in range(6)),
    ],
)
def test_the_simplex_method_reaches_the_optimum_of_highs_from_any_start(document, stall):
    domain = domain_of(document)
    precision = Precision.of(domain.reachable, np.zeros(3), 0)
    for n, goal in enumerate(goals_for(domain) if len(domain) else ()):
        model = formulations.formulate(domain, goal, precision)
        rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
        plain = milp(-model.objective, constraints=rows, bounds=Bounds(model.lower, model.upper))
        is_short = np.random.default_rng(n).random(len(domain.demand)) < n / 3
        lp, at, unit = program.formulate(domain, goal, is_short)
        status, scratch, never = simplex.NO_ROOM, simplex.Scratch.of(at), np.zeros(1, dtype=bool)
        while status == simplex.NO_ROOM:
            at = at.with_room()
            status, bound = simplex.solve(lp, at, scratch, -1e3, simplex.Effort(10**5, stall, never))
        assert status == simplex.SOLVED
        if plain.success:
            best = (model.offset - plain.fun) / formulations.scale_of(goal, precision)
            assert bound * unit == pytest.approx(best, abs=1e-7 * goal.span(precision))
        else:
            assert bound < -1e3


@pytest.mark.parametrize("features", ADDITIVE_MIXES)
def test_the_tree_alone_finds_the_best_plan_for_each_goal(features, monkeypatch):
    monkeypatch.setattr(covering, "_WITH_INVERSE", 1)
    monkeypatch.setattr(lanes, "_NODES_IN_ONE_LANE", 2)
    for domain, plans in small_domains(features):
        values = np.array([domain.values(np.array(plan, dtype=int)) for plan in plans])
        for goal in goals_for(domain):
            archive = Archive(Problem(domain, np.zeros(len(domain), dtype=bool), np.zeros(3), np.zeros(3), 0))
            judge = Judge(goal, domain, archive, Control(np.inf), None, has_true_bounds=True)
            assert covering.exhaust(domain, goal, judge, 10**5)
            assert archive.best_score(goal) == pytest.approx(goal.score(values).max())


@pytest.mark.parametrize("features", ADDITIVE_MIXES)
def test_beside_some_sites_are_just_the_plans_that_they_complete(features):
    for domain, plans in small_domains(features):
        fixed = np.array(max(plans, key=len)[:1])
        rest = domain.beside(fixed, np.arange(len(domain)) != fixed)
        for part in (np.array(part, dtype=int) for part in subsets(range(len(rest)))):
            whole = np.union1d(fixed, domain.plan_of(rest.sites[part]))
            assert (rest.fits(part) and rest.suffices(part)) == (tuple(whole) in plans)
            assert rest.values(part) + domain.values(fixed) == pytest.approx(domain.values(whole))


@pytest.mark.parametrize("features", ADDITIVE_MIXES)
def test_a_district_gets_the_best_sites_near_it(features, monkeypatch):
    monkeypatch.setattr(districts, "_MOST_NEAR", 1)
    improved = 0
    for domain, plans in small_domains(features):
        dense, values = domain.cover.matrix.toarray(), {it: domain.values(np.array(it, int)) for it in plans}
        for goal, plan in product(goals_for(domain), [it for it in plans if len(it) > 1][:3]):
            rest, district = np.array(plan[:1]), np.array(plan[1:])
            near = {*rest, *np.flatnonzero(dense[:, dense[district].any(axis=0)].any(axis=1))}
            best = max(goal.score(it) for other, it in values.items() if {*rest} < {*other} <= near | {*plan})
            archive = Archive(Problem(domain, np.zeros(99, dtype=bool), np.zeros(3), np.zeros(3), 0))
            archive.offer(domain.sites[list(plan)])
            districts.DistrictSearch(goal, Control(np.inf))._solve(archive, domain, district, rest)
            assert archive.best_score(goal) == pytest.approx(best)
            improved += best > goal.score(values[plan])
    assert improved


def test_districts_take_a_greedy_plan_close_to_the_best_within_their_effort():
    document, goal = scattered(400, 24, 0.08), BestComponent.free(1, 3)
    domain, best = domain_of(document), solved(document, solver="highs", method="crisp").ideal_point[1]
    archive = Archive(Problem(domain, np.zeros(400, dtype=bool), np.zeros(3), np.ones(3), 1))
    archive.offer(domain.sites[greedy_plan(domain, LIKELY)])
    greedy, search = archive.best[1], districts.DistrictSearch(goal, Control(np.inf))
    first, others = (search.improve(archive, domain, allowed) for allowed in (1, np.inf))
    assert 0 < 10 * first < others
    assert best - archive.best[1] < (best - greedy) / 4
    assert search.improve(archive, domain, np.inf) == 0


def test_a_score_is_rounded_up_to_one_that_a_plan_may_have():
    for domain, plans in small_domains("scenario"):
        values = np.array([domain.values(np.array(plan, dtype=int)) for plan in plans])
        grain = np.array([figures.last_decimal_place(column) for column in domain.demand.T])
        precision = Precision.of(domain.reachable, grain, grain.min())
        for goal in goals_for(domain):
            scores = np.unique(goal.score(values))
            for score in scores[np.isfinite(scores)]:
                assert all(goal.rounded_up(score - less, precision) <= score for less in (0, 0.3, 1, 2.5))
        assert BestComponent.free(1, 3).rounded_up(grain[1] / 2, precision) == pytest.approx(
            grain[1], rel=1e-3
        )


def test_a_cross_takes_the_better_part_of_each_plan():
    points = [
        {"id": n, "x": x, "y": 0, "demand": w} for n, (x, w) in enumerate([(0, 9), (2, 1), (50, 2), (52, 8)])
    ]
    domain = domain_of({"demand_points": points, "radius": 1, "max_sites": 2})
    assert sorted(cross(domain, domain.demand[:, 1], np.array([0, 2]), np.array([1, 3]))) == [0, 3]


@pytest.mark.parametrize(("add", "left"), [(0, [0, 3, 4]), (1, list(range(9)))])
def test_no_site_is_searched_that_the_existing_ones_leave_no_place_for(add, left):
    points = [{"id": n, "x": 10 * n, "y": 0} for n in range(3)]
    sites = [point | {"existing": point["id"] == 0} for point in points]
    fleet = {"busy": 0.5, "max_vehicles": 3, "add": add}
    assert domain_of({"demand_points": points, "sites": sites, "radius": 1, **fleet}).sites.tolist() == left


@pytest.mark.timeout(600)  # it compiles every loop
@pytest.mark.skipif("NUMBA_BOUNDSCHECK" in os.environ, reason="this is that run")
def test_all_this_with_bounds_checks_on(tmp_path):
    command = [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", "-k", "not damaged", __file__]
    env = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    ran = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stdout
    assert list(tmp_path.rglob("*.nbc"))


def test_machine_code_serves_another_processor_and_is_compiled_again_if_damaged(tmp_path):
    code = "from fmclp_worker.solver import warm_up; warm_up(lambda: print('compiling'))"

    def start(**processor):
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | processor
        return subprocess.check_output([sys.executable, "-c", code], env=env, text=True)

    start()
    kept = sorted(tmp_path.rglob("*.nbc"))
    assert (start(NUMBA_CPU_NAME="cascadelake"), sorted(tmp_path.rglob("*.nbc"))) == ("", kept)
    next(tmp_path.rglob("*._count-*.nbi")).write_bytes(b"")
    machine_code = next(tmp_path.rglob("*._add_up-*.nbc"))
    machine_code.write_bytes(machine_code.read_bytes()[:999])
    assert (start(), start()) == ("compiling\n", "")
