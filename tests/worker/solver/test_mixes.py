"""All features together, against brute force and against each other. `make mixes` runs a long round."""

import os
from itertools import count, pairwise

import numpy as np
import pytest

from fmclp_service.schemas import InvalidRequest, load_job_request
from fmclp_worker.model.errors import RulesClash, StoppedWithoutPlan, TargetOutOfReach
from fmclp_worker.model.options import as_solved
from fmclp_worker.model.plans.evaluation import evaluate
from fmclp_worker.solver import solve
from tests.support.brute_force import BruteForce, exact
from tests.support.mixes import draw_mix
from tests.support.solving import as_if_hard, as_if_large, seeds, solved, with_cramped_sweeps, without_sweeps

CASES, BATCH = int(os.environ.get("MIXES", 600)), 50


@pytest.mark.parametrize("batch", seeds(CASES // BATCH))
def test_a_mix_of_all_features_is_right(batch, monkeypatch):
    if batch % 2:
        as_if_large(monkeypatch)
    if batch % 4 == 3:
        as_if_hard(monkeypatch)
    if batch % 6 > 1:
        (without_sweeps if batch % 6 > 3 else with_cramped_sweeps)(monkeypatch)
    answered = 0
    for seed in range(batch * BATCH, (batch + 1) * BATCH):
        mix = draw_mix(seed)
        try:
            answered += Check(mix).run()
        except BaseException as error:
            error.add_note(f"seed {seed}: {mix}")
            raise
    assert answered >= BATCH / 4


def test_a_floor_of_0_bars_no_alternative_among_unrounded_demands():
    assert Check(draw_mix(2712)).run()


def floats(figures):
    return np.array(figures, dtype=float)


def stationed(plan):
    """Each site once for each of its vehicles."""
    return tuple(np.repeat(plan.open_sites, plan.vehicles or 1).tolist())


def swapped(plan, site, other):
    return tuple(sorted(other if it == site else it for it in plan))


class Check:
    def __init__(self, mix):
        self.mix, self.options = mix, mix.options
        ((self.limit, self.steps),) = mix.options.get("curve", {None: []}).items()
        given = BruteForce(mix.for_brute_force, mix.components)
        self.truths = [given.under(**mix.limit(self.limit, step)) for step in self.steps] or [given]
        self.truth, self.total = self.truths[-1], floats(given.total)
        self.as_given, self.last_step = given, {self.limit: self.steps[-1]} if self.steps else {}
        if mix.options["method"] == "crisp":
            self.as_given = BruteForce(mix.with_matrix, mix.components)
        # What the manual lets count as equal, and what summing floats can change.
        self.resolution, self.noise = 1.01e-7 * self.total, 1e-13 * self.total

    def run(self):
        """Whether the request has a plan."""
        try:
            self.instance, self.loaded = load_job_request(
                {"instance": self.mix.instance, "options": self.options}
            )
        except InvalidRequest as error:
            assert "break a limit by themselves" in str(error)  # noqa: PT017
            assert not self.as_given.under(**self.last_step).values
            return False
        plans, looks, stop_at = self.eligible(), count(), self.mix.stop_at
        try:
            result = solve(
                self.instance, self.loaded, should_stop=lambda: stop_at is not None and next(looks) >= stop_at
            )
        except StoppedWithoutPlan:
            assert stop_at is not None
            return False
        except (RulesClash, TargetOutOfReach) as error:
            assert not plans
            assert isinstance(error, RulesClash) != bool(self.truth.values) or stop_at is not None  # noqa: PT017
            return False
        self.check(result, plans, is_stopped=stop_at is not None)
        if result.status == "cancelled":  # a job that is handed back goes on from there
            self.check(solve(self.instance, self.loaded, earlier=result), plans, is_stopped=False)
        return True

    def eligible(self):
        """The values of the plans that keep the rules and meet any target."""
        truth, share = self.truth, self.options.get("target_share", 0)
        everything = truth.covered_demand(
            tuple(sorted(set(range(len(self.mix.instance["sites"]))) - truth.excluded))
        )
        wanted = everything if share == "all" else [exact(share) * whole for whole in truth.total]
        wanted = floats(wanted) * (1 - 1e-12)
        return {
            plan: floats(values) for plan, values in truth.values.items() if (floats(values) >= wanted).all()
        }

    def check(self, result, plans, is_stopped):
        allowed = {"optimal", "within_gap" if self.options["gap"] else "", "cancelled" if is_stopped else ""}
        assert {part.status for part in (result, *(result.curve or ()))} <= allowed | {"infeasible"}
        assert (abs(floats(result.total_demand) - self.total) <= self.noise).all()
        if self.truth.existing:
            today = floats(self.truth.covered_demand(self.truth.today))
            assert (abs(today - result.today.covered_demand) <= self.noise).all()
        if result.target:
            plans = self.check_target(result, plans)
        self.check_ideal(result, plans)
        found = [
            self.check_solution(solution, result, plans, self.truth, -1) for solution in result.solutions
        ]
        self.check_front(result, found, plans)
        for index, (step, truth) in enumerate(zip(result.curve or (), self.truths, strict=False)):
            self.check_step(index, step, truth)
        for smaller, larger in pairwise(result.curve or ()):
            if smaller.ideal_point and self.limit != "close":
                assert (floats(larger.ideal_bound) >= floats(smaller.ideal_point) - self.resolution).all()

    def check_target(self, result, plans):
        """Gives the plans that the result was chosen among."""
        costs = {plan: float(self.truth.cost(plan)[self.truth.likely]) for plan in plans}
        target, least = result.target, min(costs.values())
        assert target.cost_bound - 1e-9 <= least <= target.cost + 1e-9
        assert (
            result.status == "cancelled"
            or target.cost_bound >= (1 - self.options["gap"]) * target.cost - 1e-9
        )
        assert result.status != "optimal" or target.cost_bound == target.cost
        return {plan: values for plan, values in plans.items() if costs[plan] <= target.cost + 1e-9}

    def check_ideal(self, part, plans):
        best, found, bound = (
            np.max([*plans.values()], axis=0),
            floats(part.ideal_point),
            floats(part.ideal_bound),
        )
        assert (found <= best + self.noise).all()
        assert (best <= bound + self.resolution).all()
        assert (found <= bound).all()
        assert part.status != "optimal" or part.ideal_point == part.ideal_bound
        if part.status == "within_gap":
            assert (bound - found <= self.options["gap"] * bound + self.resolution).all()

    def check_solution(self, solution, part, plans, truth, step):
        sites, covered = stationed(solution), floats(solution.covered_demand)
        assert (abs(plans[sites] - covered) <= self.noise).all()
        assert solution.cost == pytest.approx(floats(truth.cost(sites)), rel=1e-13)
        by_scenario, whole = (
            self.as_given.covered_demand(sites, "scenario"),
            floats(self.as_given.total),
        )
        assert (abs(floats(by_scenario) - solution.scenario_demand) <= 1e-13 * whole).all()
        assert (covered <= floats(part.ideal_point) + self.resolution).all()
        assert (covered >= (1 - solution.shortfall) * floats(part.ideal_bound) - 20 * self.noise).all()
        assert solution.proven_pareto or part.status != "optimal"
        others = np.array([*plans.values()])
        beats = (others >= covered).all(axis=1) & (others > covered + self.resolution).any(axis=1)
        assert not (solution.proven_pareto and beats.any())
        self.check_no_change_is_needless(sites, plans, truth)
        if "ties" in self.options and part.status != "cancelled":
            self.check_ties(sites, plans, truth, part.status)

        instance = as_solved(self.instance, self.loaded, step)
        detail = evaluate(instance, instance.sites.rows_of(sites))
        assert detail.violations == ()
        assert vars(detail.plan).items() <= vars(solution).items()
        shares = [detail.share, solution.covered_share, *(it.covered_share for it in detail.regions or ())]
        assert all(np.min(share) >= 0 and np.max(share) <= 1 for share in shares)
        assert solution.covered_points == np.count_nonzero(detail.share[:, truth.likely])
        assert (abs((detail.share * instance.points.demand).sum(axis=0) - covered) <= self.noise).all()
        assert (abs(sum(floats(site.gain) for site in detail.order) - covered) <= 9 * self.noise).all()
        assert (abs(floats(truth.covered_twice(sites)) - detail.covered_twice) <= self.noise).all()
        assert (solution.vehicles is None) == ("busy" not in self.mix.instance)
        self.check_today(solution, detail, truth)
        self.check_alternatives(sites, detail, truth)
        if instance.sites.capacity is None:
            mean = truth.mean_distance(sites)
            assert detail.way.mean_distance == pytest.approx(None if mean is None else float(mean))
            longest = max((float(way) for _, way in truth.ways(sites)), default=None)
            assert detail.way.max_distance == pytest.approx(longest)
        return covered

    def check_no_change_is_needless(self, sites, plans, truth):
        def loses_nothing(plan):
            if (plan := tuple(sorted(plan))) not in plans:
                return False
            is_longer = "ties" in self.options and (truth.mean_distance(plan) or 0) > (
                truth.mean_distance(sites) or 0
            )
            return not is_longer and all(
                a >= b for a, b in zip(truth.values[plan], truth.values[sites], strict=True)
            )

        shut, new = truth.existing - set(sites), set(sites) - truth.existing
        spare = [n for n, site in enumerate(sites) if site in new or sites.count(site) > 1]
        assert not any(loses_nothing([*sites, site]) for site in shut)
        assert not any(loses_nothing(sites[:n] + sites[n + 1 :]) for n in spare)
        assert not any(loses_nothing(swapped(sites, site, other)) for site in new for other in shut)

    def check_ties(self, sites, plans, truth, status):
        if (mean := truth.mean_distance(sites)) is not None:
            least = min(truth.mean_distance(it) for it in plans if truth.values[it] == truth.values[sites])
            # Demand × distance has the resolution of any other sum.
            blur = 10 * self.resolution[truth.likely] / truth.values[sites][truth.likely]
            assert mean * (1 - self.options["gap"] * (status == "within_gap")) <= least + blur

    def check_today(self, solution, detail, truth):
        if not truth.existing:
            assert (solution.added, solution.closed, solution.change, detail.today) == (None,) * 4
            return
        sites, existing = set(solution.open_sites), truth.today
        assert solution.added == tuple(sorted(sites - truth.existing))
        assert solution.closed == tuple(sorted(truth.existing - sites))
        today, (won, lost) = floats(truth.covered_demand(existing)), map(floats, detail.turnover)
        assert (abs(today - detail.today.covered_demand) <= self.noise).all()
        for change in (floats(solution.covered_demand) - today, won - lost):
            assert (abs(change - solution.change) <= 9 * self.noise).all()
        kept = len(sites & truth.existing)
        assert {it.site for it in detail.order[:kept]} <= truth.existing

    def check_alternatives(self, sites, detail, truth):
        for site in sites:
            swaps = {other: swapped(sites, site, other) for other in range(len(self.mix.instance["sites"]))}
            changes = {
                other: floats([a - b for a, b in zip(truth.values[plan], truth.values[sites], strict=True)])
                for other, plan in swaps.items()
                if other not in sites and plan in truth.values
            }
            best = sorted(changes, key=lambda other: -changes[other][truth.likely])[:3]
            found = detail.alternatives[site]
            assert len(found) == len(best)
            for it, other in zip(found, best, strict=True):
                assert (abs(changes[it.site] - it.change) <= 9 * self.noise).all()
                apart = changes[other][truth.likely] - changes[it.site][truth.likely]
                assert it.site == other or 0 < abs(apart) <= 9 * self.noise[truth.likely]

    def check_front(self, result, found, plans):
        ideal, every = floats(result.ideal_point), np.array([*plans.values()])
        leeway = self.resolution + (result.status == "within_gap") * self.options["gap"] * floats(
            result.ideal_bound
        )
        if result.ideal_attained:
            assert (found[0] + self.resolution >= every).all()
        is_whole = result.method != "tchebycheff" and result.status != "cancelled"
        assert result.complete or not is_whole or result.status != "optimal"
        if result.complete or is_whole:
            raised = np.array(found) + (self.resolution if result.complete else leeway)
            assert all((raised >= values).all(axis=1).any() for values in every)
        for run in result.runs if result.status != "cancelled" else ():
            assert score(run, ideal, found[run.solution] + leeway) <= score(run, ideal, every).min()

    def check_step(self, index, step, truth):
        if step.solution is None:
            assert step.status == "cancelled" or (step.status == "infeasible" and not truth.values)
            return
        plans = {plan: floats(values) for plan, values in truth.values.items()}
        self.check_ideal(step, plans)
        covered = self.check_solution(step.solution, step, plans, truth, index)
        # Required sites that pass a fuzzy budget are refused, also where its central value would take them.
        if step.status == "optimal" and self.as_given.under(**{self.limit: self.steps[index]}).values:
            options = {name: self.options[name] for name in ("method", "solver")}
            alone = solved(self.mix.instance | {self.limit: self.steps[index]}, **options)
            assert (abs(floats(step.ideal_point) - alone.ideal_point) <= self.resolution).all()
            ours, theirs = (
                max(floats(step.ideal_point) - it) for it in (covered, alone.solutions[0].covered_demand)
            )
            assert abs(ours - theirs) <= 2 * self.resolution.max()


def score(run, ideal, values):
    gaps = ideal - values
    return (gaps * run.lambdas).max(axis=-1) + run.rho * gaps.sum(axis=-1)
