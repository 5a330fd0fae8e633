import json
import os
import socket
import subprocess
from contextlib import suppress

import highspy
import psutil
import pytest

from fmclp_worker.model.errors import LicenceError
from fmclp_worker.solver.backends import depth_first
from fmclp_worker.solver.backends.gurobi import Gurobi
from fmclp_worker.solver.backends.highs import Highs
from fmclp_worker.solver.problem import domain
from tests.support.instances import TOWNS_FILE, north_side, scattered
from tests.support.solving import front_of, on_both_solvers, solved
from tests.support.stack import FMCLP, eventually

BACKENDS = {"gurobi": Gurobi, "highs": Highs}


def one_site_per_point(demands, costs=None, **limits):
    return {
        "demand_points": [{"id": name, "demand": demand} for name, demand in demands.items()],
        "sites": [{"id": name, "cost": (costs or {}).get(name, 1)} for name in demands],
        "distances": {"pairs": [[name, name, 0.5] for name in demands]},
        "radius": 1,
    } | limits


@on_both_solvers
def test_the_pareto_test_replaces_a_weakly_efficient_plan(solver, monkeypatch):
    """Twenty plans tie under the weight and one is Pareto. A solver may be lucky, so both orders run."""
    models, real = [], BACKENDS[solver].maximise

    def recorded(self, model, verifier):
        models.append(model.name)
        return real(self, model, verifier)

    monkeypatch.setattr(BACKENDS[solver], "maximise", recorded)
    extremes = {"low": [50, 50, 50], "likely": [0, 120, 120], "high": [0, 0, 400]}
    weak = {f"weak {n}": [30, 100, 110 + n] for n in range(19)}
    verdicts = set()
    for demands in ({"strong": [30, 100, 140]} | weak, weak | {"strong": [30, 100, 140]}):
        instance = one_site_per_point(extremes | demands, max_sites=1)
        result = solved(instance, solver=solver, weights=[{"lambda": [1, 1, 0], "rho": 0}])
        assert [(s.open_sites, s.proven_pareto) for s in result.solutions] == [(("strong",), True)]
        assert result.solvers == (solver,)
        verdicts.add(result.runs[0].pareto_test)
    assert "improved" in verdicts
    assert {"ModMMCLP'", "Pareto test"} <= set(models)


@pytest.mark.parametrize(("solver", "nodes"), [("gurobi", 0), ("highs", 0), ("highs", 100)])
@pytest.mark.parametrize(("excess", "covered"), [(3e-9, 12), (1e-7, 12), (1e-6, 12), (5e-10, 20), (0, 20)])
def test_a_plan_just_over_budget_is_cut_off(solver, nodes, excess, covered, monkeypatch):
    monkeypatch.setattr(depth_first, "MOST_NODES", nodes)
    costs = {"a": 0.5, "b": 0.5 + excess, "c": 0.4, "d": 0.3}
    instance = one_site_per_point({"a": 10, "b": 10, "c": 2, "d": 1}, costs, budget=1)
    assert solved(instance, solver=solver).ideal_point == (covered,) * 3


@on_both_solvers
def test_a_small_gain_on_a_large_total_is_not_lost(solver):
    demands = {"a": [10**6, 10**6, 10**6 + 1], "b": [10**6 - 1, 10**6 + 1, 10**6 + 1], "c": [9, 9, 10**6 + 2]}
    result = solved(one_site_per_point(demands, max_sites=1), solver=solver, method="complete")
    assert front_of(result) == set(map(tuple, demands.values()))


def test_highs_may_change_its_thread_count_between_jobs(monkeypatch):
    monkeypatch.setattr(depth_first, "MOST_NODES", 0)
    for threads in (2, 1, 3):
        assert len(solved(north_side(), {"threads": threads}, solver="highs").solutions) == 2
    assert highspy.Highs().run() != highspy.HighsStatus.kError


def test_a_stop_frees_the_core_even_inside_highs_own_mip(monkeypatch):
    """The model's first LP alone takes long, and HiGHS looks at no signal meanwhile."""
    monkeypatch.setattr(domain, "SMALL", 10**9)
    monkeypatch.setattr(depth_first, "MOST_NODES", 0)
    solvers = []

    def is_busy():
        with suppress(psutil.NoSuchProcess):  # two threads ask, and one may come after the end
            children = (it for it in psutil.Process().children() if "highs_process" in str(it.cmdline()))
            solvers.extend(child for child in children if child.cpu_times().user > 0.8)
        return bool(solvers)

    assert solved(scattered(6000, 90, 0.06), {"should_stop": is_busy}, solver="highs").status == "cancelled"
    eventually(lambda: not solvers[0].is_running(), seconds=5)


def solve_the_towns(folder, *flags, **environment):
    command = [FMCLP, "solve", TOWNS_FILE, "--json", "--method", "complete", *flags]
    return subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, check=False
    )


class TestWhenGurobiFails:
    @pytest.fixture
    def front(self):
        return sorted(
            map(list, front_of(solved(json.loads(TOWNS_FILE.read_text()), solver="highs", method="complete")))
        )

    def assert_right(self, ran, front, solver):
        result = json.loads(ran.stdout)
        assert (result["status"], result["solvers"]) == ("optimal", [solver])
        assert sorted(solution["covered_demand"] for solution in result["solutions"]) == front
        return " ".join(result["warnings"])

    @pytest.mark.parametrize("licence", ["COMPUTESERVER=127.0.0.1:{}", "TOKENSERVER=127.0.0.1\nPORT={}"])
    def test_a_licence_server_that_never_answers(self, tmp_path, front, licence):
        with socket.create_server(("127.0.0.1", 0)) as silent:
            (tmp_path / "gurobi.lic").write_text(licence.format(silent.getsockname()[1]) + "\n")
            ran = solve_the_towns(
                tmp_path, "--time-limit", "60", GRB_LICENSE_FILE=str(tmp_path / "gurobi.lic")
            )
        assert "so HiGHS took over" in self.assert_right(ran, front, "highs")

    def test_out_of_memory(self, tmp_path, front):
        (tmp_path / "gurobi.env").write_text("MemLimit 0.00001\n")
        assert "ran out of memory" in self.assert_right(solve_the_towns(tmp_path), front, "highs")
        alone = solve_the_towns(tmp_path, "--solver", "gurobi")
        assert (alone.returncode, "ran out of memory" in alone.stderr, "Traceback" in alone.stderr) == (
            1,
            True,
            False,
        )

    def test_a_stray_settings_file_cannot_end_a_search_early(self, tmp_path, front):
        settings = "MIPGap 0.5\nSolutionLimit 1\nTimeLimit 0\nBestObjStop 1\nNodeLimit 0\nIterationLimit 1\n"
        (tmp_path / "gurobi.env").write_text(settings)
        assert not self.assert_right(solve_the_towns(tmp_path), front, "gurobi")


class TestTheGurobiLicence:
    @pytest.fixture
    def too_large(self, monkeypatch):
        monkeypatch.setattr(domain, "SMALL", 10**9)
        demands = {f"p{n}": 1 + n for n in range(2100)}
        return one_site_per_point(demands, {"p2099": 2}, budget=2)

    def test_auto_passes_a_large_model_to_highs_and_says_so(self, too_large):
        result = solved(too_large)
        assert (result.status, result.solvers) == ("optimal", ("highs",))
        assert "too large for the Gurobi licence, so HiGHS took over" in result.warnings[0]

    def test_gurobi_alone_fails_with_the_way_out(self, too_large):
        with pytest.raises(LicenceError, match=r'too large for the Gurobi licence.*"auto" or "highs"'):
            solved(too_large, solver="gurobi")

    def test_auto_prefers_gurobi(self):
        assert solved(scattered(30, 3, 0.2)).solvers == ("gurobi",)
