"""A result: what is proven, the curve or the target, and the plans."""

from collections.abc import Sequence
from itertools import pairwise

from fmclp_service.cli.display import console, words
from fmclp_service.cli.display.progress import largest_gap
from fmclp_service.outputs.account.wording import count, percent_at_most
from fmclp_worker.model import figures
from fmclp_worker.model.result import CurveStep, Result, Solution, Target

_MOST_PLANS = 10
_MOST_SITES_IN_A_STEP = 10
_STOPPED = {"time_limit": "The time limit was reached", "cancelled": "Stopped"}


def print_result(result: Result, by_scenario: bool) -> None:
    """`by_scenario` says that the plans were chosen under that rule."""
    if result.curve:
        _print_curve(result.curve, by_scenario)
        console.say()
    if result.target:
        console.say(_target(result.target, result.solutions[0]))
    console.say(("At the last step: " if result.curve else "") + _headline(result))
    console.say()
    _print_plans(result, by_scenario)
    console.say()
    facts = {"Ideal point": words.fuzzy(result.ideal_point)}
    if result.ideal_point != result.ideal_bound:
        facts = {"Best found": facts["Ideal point"], "No plan passes": words.fuzzy(result.ideal_bound)}
    facts["Total demand"] = words.fuzzy(result.total_demand)
    solvers = f" on {' and '.join(result.solvers)}" if result.solvers else ""
    facts["Method"] = f"{result.method}{solvers}, {result.seconds:.2f} s"
    console.print_facts(facts)
    if _cases_differ([*result.solutions, *(step.solution for step in result.curve or ())]):
        console.say()
        console.say(*_why_cases_differ(result))


def _headline(result: Result) -> str:
    plans = len(result.solutions)
    if result.ideal_attained:
        return f"One plan is proven best: no other covers more{' at that cost' if result.target else ''}."
    if result.status == "within_gap":
        gap = percent_at_most(largest_gap(result.ideal_point, result.ideal_bound))
        return (
            f"{count(plans, 'plan')}, within the gap that you allowed: the best found is at most {gap} short."
        )
    if result.status != "optimal":
        stopped = _STOPPED.get(result.status, f"The status is {result.status}")
        best = "plan" if plans == 1 else count(plans, "plan")
        return f"{stopped}. The best {best} so far; better ones may exist."
    rest = ": the whole front." if result.complete else ". --method complete finds any others."
    return count(plans, "Pareto-optimal plan") + rest


def _target(target: Target, plan: Solution) -> str:
    share = (
        "all that any sites can"
        if target.share == "all"
        else f"{100 * float(target.share):.10g}% of the demand"
    )
    cost = f"{count(len(plan.open_sites), 'site')} at a likely cost of {words.fuzzy([target.cost])}"
    if target.cost_bound >= target.cost:
        return f"To cover {share} takes {cost}. No cheaper plan does it."
    return (
        f"To cover {share}, {cost} will do. No plan does it for less than {words.fuzzy([target.cost_bound])}."
    )


def _why_cases_differ(result: Result) -> tuple[str, str]:
    if result.method == "crisp":
        cause, flags = (
            "takes every figure at its most likely value",
            "--coverage scenario and another --method",
        )
    else:
        cause, flags = "follows the paper's rule, in which only the demand varies", "--coverage scenario"
    return (
        f"The covered demand {cause}.",
        f"To choose plans by their true worst, likely and best cases, use {flags}.",
    )


def _print_plans(result: Result, by_scenario: bool) -> None:
    leading = _leading(result.solutions, by_scenario) if len(result.solutions) > _MOST_PLANS else {}
    shown = list(leading or range(len(result.solutions)))
    plans = [result.solutions[index] for index in shown]
    console.print_table(
        {
            "plan": [str(index + 1) for index in shown],
            **_figures(plans, by_scenario, len(result.total_demand)),
            "proven": ["best" if result.ideal_attained else _proof(plan) for plan in plans],
            **({"choose it for": [", ".join(why) for why in leading.values()]} if leading else {}),
            "open sites": [words.some_ids(plan.open_sites) for plan in plans],
        }
    )
    if leading:
        console.say(
            f"and {len(result.solutions) - len(shown):,} more: see --report, --json or --export plans.xlsx."
        )


def _leading(plans: Sequence[Solution], by_scenario: bool) -> dict[int, list[str]]:
    """Of a long front, the compromise and the best for each case. Ties go as in the report."""
    last = len(plans[0].covered_demand) - 1
    cases = (
        ("worst case", "likely case", "best case")
        if by_scenario
        else ("low demand", "likely demand", "high demand")
    )
    leading = {0: ["compromise"]}
    for case, k in zip(cases, (0, last // 2, last), strict=True):
        covered = [(it.covered_demand[k], it is plans[0], it.covered_demand[last // 2]) for it in plans]
        leading.setdefault(covered.index(max(covered)), []).append(case)
    return leading


def _print_curve(steps: Sequence[CurveStep], by_scenario: bool) -> None:
    plans = [step.solution for step in steps]
    components = max(len(plan.covered_demand) for plan in plans if plan)
    limits = [words.fuzzy(step.budget or [step.max_sites or 0]) for step in steps]
    columns = _figures(plans, by_scenario, components)
    gains = {"likely adds": _likely_gains(steps, (components - 1) // 2)}
    if any(step.solution and step.solution.covered_demand != step.ideal_point for step in steps):
        console.say(
            "At each step, the ideal point (the best found in each component), then the compromise plan:", ""
        )
        columns = {"ideal point": [words.fuzzy(step.ideal_point) for step in steps]} | gains | columns
    console.print_table(
        {
            "budget" if steps[0].budget else "max sites": limits,
            **(columns | gains),
            "proven": [_step_proof(step) for step in steps],
            "open sites": [
                words.some_ids(step.solution.open_sites, _MOST_SITES_IN_A_STEP)
                if step.solution
                else _why_no_plan(step)
                for step in steps
            ],
        }
    )


def _likely_gains(steps: Sequence[CurveStep], likely: int) -> list[str]:
    """Of the ideal point, since a compromise may give up likely demand for the other cases."""
    points = [None, *(step.ideal_point for step in steps)]
    return [
        f"{figures.difference(point[likely], before[likely]):+,.15g}" if before and point else ""
        for before, point in pairwise(points)
    ]


def _step_proof(step: CurveStep) -> str:
    if step.solution is None:
        return ""
    return (
        "best"
        if step.solution.proven_pareto and step.solution.covered_demand == step.ideal_bound
        else _proof(step.solution)
    )


def _why_no_plan(step: CurveStep) -> str:
    if step.status == "infeasible":
        return "(too small for the required sites or the rules)"
    return "(stopped before it had a plan)"


def _figures(plans: Sequence[Solution | None], by_scenario: bool, components: int) -> dict[str, list[str]]:
    is_fuzzy = any(plan and len(set(plan.covered_demand)) > 1 for plan in plans)
    covered = words.cases(components) if by_scenario and is_fuzzy else "covered demand"
    columns = {covered: [words.fuzzy(plan.covered_demand) if plan else "" for plan in plans]}
    if _cases_differ(plans):
        columns[words.cases(components)] = [
            words.fuzzy(plan.scenario_demand) if plan else "" for plan in plans
        ]
    return columns | {
        "share": [words.likely_share(plan.covered_share) if plan else "" for plan in plans],
        "cost": [words.fuzzy(plan.cost) if plan else "" for plan in plans],
    }


def _cases_differ(plans: Sequence[Solution | None]) -> bool:
    return any(plan and plan.scenario_demand not in (None, plan.covered_demand) for plan in plans)


def _proof(plan: Solution) -> str:
    return "Pareto" if plan.proven_pareto else f"within {percent_at_most(plan.shortfall)}"
