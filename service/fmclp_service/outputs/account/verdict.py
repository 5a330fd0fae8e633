"""What is proven about a plan and about the list of plans, in plain words."""

import math
from typing import Literal, NamedTuple

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.account.wording import count, figure, percent_as_given, percent_at_most
from fmclp_service.outputs.report.plans.choices import Choice
from fmclp_worker.model.result import Solution, Target

_STOPS = {
    "time_limit": "The search reached its time limit",
    "cancelled": "The search was cancelled",
    "running": "The search is still running",
}


class Verdict(NamedTuple):
    kind: Literal["proven", "near", "unproven"]
    label: str
    sentences: list[str]


def verdict_on(choice: Choice, account: Account) -> Verdict:
    if choice.solution is None:
        return _on_no_plan(choice, account)
    verdict = _on_coverage(choice, choice.solution, account)
    if target := account.result.target:
        verdict = _with_target(verdict, target, choice, account)
    if choice.status == "within_gap":
        verdict.sentences.append(f"The search stopped early, within {_allowed_gap(account)}.")
    elif choice.status in _STOPS:
        until = "so far" if choice.status == "running" else "by then"
        verdict.sentences.append(f"{_STOPS[choice.status]}; this page shows the best found {until}.")
    return verdict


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


def _on_coverage(choice: Choice, plan: Solution, account: Account) -> Verdict:
    cases, gap = account.cases, percent_at_most(plan.shortfall)
    rivals = "within the limits"
    if account.result.target:
        rivals = "that meets it at this cost"
    elif choice.limit:
        rivals = f"with {choice.limit}"
    start = f"{cases.in_all.strip().capitalize()}, this" if cases.vary else "This"
    near = f"{start} one is within {gap} of the most that any plan {rivals} can cover."

    attained = account.result.ideal_attained if choice.number == 1 else not plan.shortfall
    if plan.proven_pareto and (attained or not cases.vary):
        more = f"more{cases.in_all.replace('every', 'any')}" if any(plan.covered_demand) else "any demand"
        counted = ", as coverage was counted" if account.ignores_scenarios else ""
        return Verdict("proven", "Proven best", [f"No plan {rivals} covers {more}{counted}."])
    if plan.proven_pareto:
        trade = "No plan covers more in one case without covering less in another."
        return Verdict("proven", "Proven Pareto-optimal", [trade, near])
    sentences = ["A plan that covers more may exist.", *([near] if plan.shortfall < 1 else [])]
    if choice.status == "within_gap":
        return Verdict("near", f"Proven within {gap}", sentences)
    return Verdict("unproven", "Not proven", sentences)


def _with_target(verdict: Verdict, target: Target, choice: Choice, account: Account) -> Verdict:
    wanted = (
        "all that the possible sites can cover" if target.share == "all" else percent_as_given(target.share)
    )
    met = f"It meets the target of {wanted}{account.cases.in_all}."
    if target.cost_bound >= target.cost:
        proof = "No cheaper plan does." if account.has_costs else "No plan with fewer sites does."
        return verdict._replace(sentences=[met, proof, *verdict.sentences])
    if account.has_costs:
        doubt = (
            f"A cheaper plan may too, but none that most likely costs less than {figure(target.cost_bound)}."
        )
    else:
        fewest = count(math.ceil(target.cost_bound - 1e-6), "site")
        doubt = f"Fewer sites may do, but it takes at least {fewest}."
    sentences = [met, doubt, *verdict.sentences]
    if choice.status != "within_gap":
        return Verdict("unproven", "Not proven", sentences)
    gap = percent_at_most(1 - target.cost_bound / target.cost)
    return Verdict("near", f"Cost proven within {gap}", sentences)


def _on_no_plan(choice: Choice, account: Account) -> Verdict:
    if choice.status == "infeasible":
        return Verdict(
            "proven", "Proven impossible", ["That is too little for the required sites or the rules."]
        )
    sentences = [f"{_STOPS.get(choice.status, 'The search stopped early')}, and there may still be one."]
    if choice.bound:
        likely = account.cases.likely
        most = f"{account.write(choice.bound[likely.last])} {likely.phrase}".rstrip()
        sentences.append(f"None covers more than {most}.")
    return Verdict("unproven", "Not proven", sentences)
