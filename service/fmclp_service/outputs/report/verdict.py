"""What is proven about the first plan and about the list of plans, in plain words."""

from typing import NamedTuple

from fmclp_service.outputs.report.wording import cases_of, percent_at_most
from fmclp_worker.model.result import Result

_STOPS = {"time_limit": "The search reached its time limit", "cancelled": "The search was cancelled"}


class Verdict(NamedTuple):
    proven: bool
    label: str
    sentences: list[str]


def verdict_on(result: Result) -> Verdict:
    best = result.solutions[0]
    fuzzy = len(cases_of(result)) > 1
    gap = percent_at_most(best.shortfall)
    in_every_case = " in every case" if fuzzy else ""
    near = f"This plan is within {gap} of the most that any plan could cover{in_every_case}."

    if result.ideal_attained or (best.proven_pareto and not fuzzy):
        verdict = Verdict(True, "Proven best", [_why_best(result, fuzzy)])
    elif best.proven_pareto:
        trade = "No plan covers more in one case without covering less in another."
        verdict = Verdict(True, "Proven Pareto-optimal", [trade, near])
    else:
        bounded = [near] if best.shortfall < 1 else []
        verdict = Verdict(False, "Not proven", ["A better plan may exist.", *bounded])

    if result.status != "optimal":
        verdict.sentences.append(f"{_STOPS[result.status]}; this page shows the best found by then.")
    if result.method == "crisp":
        verdict.sentences.append(
            "The crisp method took every uncertain figure at its most likely value, "
            "so this says nothing about the worst or the best case."
        )
    return verdict


def completeness(result: Result) -> str:
    """Whether a plan worth a look may be missing from the list."""
    if result.complete or result.ideal_attained:
        if len(result.solutions) == 1:
            return "This plan is proven to match or beat any other."
        return "The list is proven complete: one of these matches or beats any other plan."
    if result.status != "optimal":
        return "The search stopped early, so good plans may be missing."
    if result.method == "tchebycheff":
        return "Other Pareto-optimal plans may exist: the method “complete” finds them all."
    return "The list is not proven complete."


def _why_best(result: Result, fuzzy: bool) -> str:
    if not any(result.solutions[0].covered_demand):
        return "No plan within the limits covers any demand."
    cases = ", whether at worst, most likely or at best" if fuzzy else ""
    return f"No plan within the limits covers more{cases}."
