"""A result: what is proven, the curve or the target, and the plans."""

from collections.abc import Mapping, Sequence

from fmclp_service.cli.display import console, words
from fmclp_service.outputs.account.account import Account, Standing
from fmclp_service.outputs.account.verdict import headline, on_target, on_ties, proof_of
from fmclp_service.outputs.account.wording import percent, percent_at_most, with_unit
from fmclp_worker.model.options import Limit
from fmclp_worker.model.result import CurveStep, Solution

_MOST_PLANS = 10
_MOST_SITES_IN_A_STEP = 10


def print_result(account: Account) -> None:
    result, write = account.result, account.write
    if result.curve:
        _print_curve(account, [it.step for it in account.steps if it.step])
        console.say()
    if result.target:
        console.say(on_target(result.target, result.solutions[0], account))
    console.say(("At the last step: " if result.curve else "") + headline(account))
    console.say(*[on_ties(result.status)] * (account.options.ties == "nearest"), "")
    _print_plans(account)
    console.say()
    facts = {"Ideal point": words.fuzzy(result.ideal_point, write)}
    if result.ideal_point != result.ideal_bound:
        facts = {"Best found": facts["Ideal point"], "No plan passes": words.fuzzy(result.ideal_bound, write)}
    if result.today:
        facts["Today"] = words.fuzzy(result.today.covered_demand, write)
    facts["Total demand"] = with_unit(words.fuzzy(result.total_demand, write), account.given.units.demand)
    solvers = f" on {' and '.join(result.solvers)}" if result.solvers else ""
    facts["Method"] = f"{result.method}{solvers}, {result.seconds:.2f} s"
    console.print_facts(facts)
    if _cases_differ(account.solutions):
        console.say("", *_why_cases_differ(result.method))


def _why_cases_differ(method: str) -> tuple[str, str]:
    cause, flags = "follows the paper's rule, in which only the demand varies", "--coverage scenario"
    if method == "crisp":
        cause, flags = "takes every figure at its most likely value", f"{flags} and another --method"
    return (
        f"The covered demand {cause}.",
        f"To choose plans by their true worst, likely and best cases, use {flags}.",
    )


def _print_plans(account: Account) -> None:
    """Of a long front, the compromise and the best for each case."""
    solutions = account.result.solutions
    leaders = account.leaders if len(solutions) > _MOST_PLANS else {}
    shown = list(leaders or range(len(solutions)))
    plans = [account.plans[index] for index in shown]
    reasons = [["compromise"] * (not n) + [case.name for case in cases] for n, cases in leaders.items()]
    _print_table(
        {
            "plan": [str(index + 1) for index in shown],
            **_figures(account, plans),
            **_proofs(plans),
            "choose it for": list(map(", ".join, reasons)),
            **_sites(plans, words.MOST_SITES),
        }
    )
    if leaders:
        console.say(f"and {len(solutions) - len(shown):,} more: see --report, --json or --export plans.xlsx.")


def _print_curve(account: Account, steps: Sequence[CurveStep]) -> None:
    write, likely = account.write, account.solved.shape.likely
    columns = _figures(account, account.steps)
    adds = {"likely adds": [write.signed(step.adds[likely]) if step.adds else "" for step in steps]}
    if any(step.gives_up for step in account.steps):
        console.say(
            "At each step, the ideal point (the best found in each component), then the compromise plan:", ""
        )
        columns = {"ideal point": [words.fuzzy(step.ideal_point, write) for step in steps]} | adds | columns
    limits = [Limit.of(step) for step in steps]
    _print_table(
        {
            limits[0].name.replace("_", " "): [words.fuzzy(it.budget or [it.value]) for it in limits],
            **(columns | adds),
            **_proofs(account.steps),
            **_sites(account.steps, _MOST_SITES_IN_A_STEP),
        }
    )


def _sites(standings: Sequence[Standing], most: int) -> dict[str, list[str]]:
    """With existing sites, only what changes."""
    plans = [it.solution for it in standings]
    cells = [
        _why_no_plan(it)
        if not plan
        else words.some_ids(
            words.stationed(plan.open_sites if plan.added is None else plan.added, plan), most
        )
        for plan, it in zip(plans, standings, strict=True)
    ]
    if not any(plan and plan.added is not None for plan in plans):
        return {"open sites": cells}
    closed = [words.some_ids(plan.closed, most) if plan and plan.closed else "" for plan in plans]
    return {"closed sites": closed, "new sites": [] if set(cells) == {"none"} and any(closed) else cells}


def _why_no_plan(step: Standing) -> str:
    if step.status == "infeasible":
        return "(too small for the required sites or the rules)"
    return "(stopped before it had a plan)"


def _figures(account: Account, standings: Sequence[Standing]) -> dict[str, list[str]]:
    plans, write, cases = [it.solution for it in standings], account.write, account.cases
    unit = account.given.units.cost
    by_case = words.cases(account.solved.shape.components)
    covered = by_case if cases.are_scenarios else "covered demand"
    if account.given.busy is not None:
        covered = f"expected cover: {by_case}" if cases.are_scenarios else "expected cover"
    columns = {covered: [words.fuzzy(plan.covered_demand, write) if plan else "" for plan in plans]}
    if _cases_differ(plans):
        columns[by_case] = [words.fuzzy(plan.scenario_demand, write) if plan else "" for plan in plans]
    return columns | {
        "against today": [words.fuzzy(plan.change, write.signed) if plan else "" for plan in plans],
        "share": [cases.likely.of(plan.covered_share, percent) if plan else "" for plan in plans],
        "vehicles": [f"{sum(plan.vehicles):,}" if plan and plan.vehicles else "" for plan in plans],
        with_unit("cost", unit and f"in {unit}"): [words.fuzzy(plan.cost) if plan else "" for plan in plans],
    }


def _proofs(standings: Sequence[Standing]) -> dict[str, list[str]]:
    def shares(values: list[float]) -> list[str]:
        pairs = zip(values, standings, strict=True)
        return [percent_at_most(value) if it.solution and any(values) else "" for value, it in pairs]

    return {
        "gives up": shares([it.gives_up for it in standings]),
        "proven": list(map(proof_of, standings)),
        "unproven": shares([it.unproven for it in standings]),
    }


def _cases_differ(plans: Sequence[Solution | None]) -> bool:
    return any(plan and plan.scenario_demand not in (None, plan.covered_demand) for plan in plans)


def _print_table(columns: Mapping[str, Sequence[str]]) -> None:
    console.print_table({name: cells for name, cells in columns.items() if any(cells)})
