"""What is proven about a plan and about the list of plans, in plain words."""

import math
from typing import Literal, NamedTuple

from fmclp_service.outputs.account.account import Account, Standing
from fmclp_service.outputs.account.wording import count, figure, percent_as_given, percent_at_most, with_unit
from fmclp_worker.model.plans.evaluation import PlanDetail
from fmclp_worker.model.result import Solution, Target

_STOPS = {
    "time_limit": "The search reached its time limit",
    "cancelled": "The search was cancelled",
    "solver_error": "The solver failed on one of its models",
    "running": "The search is still running",
}


class Verdict(NamedTuple):
    kind: Literal["proven", "near", "unproven"]
    label: str
    sentences: list[str]


def verdict_on(choice: Standing, account: Account) -> Verdict:
    if account.own:
        return _on_own(account.own)
    if choice.solution is None:
        return _on_no_plan(choice, account)
    verdict = _on_coverage(choice, choice.solution, account)
    if target := account.result.target:
        verdict = _with_target(verdict, target, choice.solution, account)
    if account.options.ties == "nearest":
        verdict.sentences.append(on_ties(choice.status))
    if choice.status == "within_gap":
        verdict.sentences.append(f"The search stopped early, within {_allowed_gap(account)}.")
    elif choice.status in _STOPS:
        until = "so far" if choice.status == "running" else "by then"
        verdict.sentences.append(f"{_STOPS[choice.status]}; this page shows the best found {until}.")
    return verdict


def on_ties(status: str) -> str:
    if status in ("optimal", "within_gap"):
        nearly = ", to within the gap" * (status == "within_gap")
        return f"Of the plans that cover as much, none has a shorter mean distance{nearly}."
    return "A plan that covers as much may have a shorter mean distance."


def _on_own(plan: PlanDetail) -> Verdict:
    if plan.violations:
        return Verdict("unproven", "Breaks a rule", list(plan.violations))
    label = "Today’s network" if plan.is_today else "Your own plan"
    return Verdict("near", label, ["It keeps every limit and rule. It was not compared with other plans."])


def headline(account: Account) -> str:
    """How many plans there are, and how far they are proven."""
    result, plans = account.result, len(account.plans)
    if result.ideal_attained:
        return f"One plan is proven best: no other covers more{' at that cost' if result.target else ''}."
    if result.status == "within_gap":
        gap = percent_at_most(account.plans[0].unproven)
        return (
            f"{count(plans, 'plan')}, within the gap that you allowed: the best found is at most {gap} short."
        )
    if result.status != "optimal":
        best = "plan" if plans == 1 else count(plans, "plan")
        return f"{_stop(result.status)}. The best {best} so far; better ones may exist."
    rest = ": the whole front." if result.complete else ". --method complete finds any others."
    return count(plans, "Pareto-optimal plan") + rest


def proof_of(choice: Standing) -> str:
    """In a word, for a table."""
    if choice.solution is None:
        return ""
    return "best" if choice.is_best else "Pareto" if choice.solution.proven_pareto else "not yet"


def _stop(status: str) -> str:
    return _STOPS.get(status, "The search stopped early")


def completeness(account: Account) -> str:
    """Whether a plan worth a look may be missing from the list."""
    result = account.result
    other = "other plan that meets the target at this cost" if result.target else "other plan"
    if result.status == "within_gap" and result.method == "complete":
        return f"One of these matches any {other}, to within {_allowed_gap(account)}."
    if result.complete:
        return f"The list is proven complete: one of these matches or beats any {other}."
    if result.status != "optimal":
        stop = "is still running" if result.status == "running" else "stopped early"
        return f"The search {stop}, so good plans may be missing."
    return "Other good trade-offs may exist: the method “complete” finds them all."


def _allowed_gap(account: Account) -> str:
    """A result that was read from a file does not tell how large it was."""
    gap = account.options.gap
    return f"the gap of {percent_as_given(gap)} that was allowed" if gap else "the gap that was allowed"


def _on_coverage(choice: Standing, plan: Solution, account: Account) -> Verdict:
    cases, rivals = account.cases, "within the limits"
    if account.result.target:
        rivals = "that meets the target at this cost"
    elif choice.limit:
        rivals = f"with {choice.limit}"
    if plan.proven_pareto and (choice.is_best or not cases.vary):
        more = f"more{cases.in_all.replace('every', 'any')}" if any(plan.covered_demand) else "any demand"
        counted = ", as coverage was counted" if account.ignores_scenarios else ""
        return Verdict("proven", "Proven best", [f"No plan {rivals} covers {more}{counted}."])

    sentences, unproven = [], percent_at_most(choice.unproven)
    if choice.gives_up:
        sentences.append(
            f"It gives up at most {percent_at_most(choice.gives_up)} against the best plan for any one case."
        )
    if 0 < choice.unproven < 1:
        found = "the best found for each case" if choice.gives_up else "it"
        sentences.append(
            f"Up to {unproven} is unproven: {found} is that near to what any plan {rivals} can cover."
        )
    if plan.proven_pareto:
        trade = "No plan covers more in one case without covering less in another."
        return Verdict("proven", "Proven Pareto-optimal", [trade, *sentences])
    sentences.insert(0, "A plan that covers more may exist.")
    if choice.status == "within_gap":
        # With the best of each case proven, only the gap says how near a compromise is.
        return Verdict("near", f"Proven within {unproven if choice.unproven else 'the gap'}", sentences)
    return Verdict("unproven", "Not proven", sentences)


def on_target(target: Target, plan: Solution, account: Account) -> str:
    """What the target takes, and whether less might do."""
    wanted = (
        "all that any sites can"
        if target.share == "all"
        else f"{percent_as_given(target.share)} of the demand"
    )
    wanted += account.cases.in_all + ", even at worst," * account.cases.are_scenarios
    sites, noun = (plan.open_sites, "site") if plan.added is None else (plan.added, "new site")
    takes, least = count(len(sites), noun), count(math.ceil(target.cost_bound - 1e-6), noun)
    takes += f" at a likely cost of {with_unit(figure(target.cost), account.given.units.cost)}"
    if target.cost_bound >= target.cost:
        return f"To cover {wanted} takes {takes}. No cheaper plan does it."
    least = (
        f"less than {figure(target.cost_bound)}"
        if plan.cost[0] != len(sites) or account.has_costs
        else f"fewer than {least}"
    )
    return f"To cover {wanted.removesuffix(',')}, {takes} will do. No plan does it with {least}."


def _with_target(verdict: Verdict, target: Target, plan: Solution, account: Account) -> Verdict:
    sentences = [on_target(target, plan, account), *verdict.sentences]
    if target.cost_bound >= target.cost:
        return verdict._replace(sentences=sentences)
    if account.result.status != "within_gap":
        return Verdict("unproven", "Not proven", sentences)
    return Verdict(
        "near", f"Cost proven within {percent_at_most(1 - target.cost_bound / target.cost)}", sentences
    )


def _on_no_plan(choice: Standing, account: Account) -> Verdict:
    if choice.status == "infeasible":
        return Verdict(
            "proven", "Proven impossible", ["That is too little for the required sites or the rules."]
        )
    sentences = [f"{_stop(choice.status)}, and there may still be one."]
    if choice.bound:
        likely = account.cases.likely
        most = f"{account.write(choice.bound[likely.last])} {likely.phrase}".rstrip()
        sentences.append(f"None covers more than {most}.")
    return Verdict("unproven", "Not proven", sentences)
