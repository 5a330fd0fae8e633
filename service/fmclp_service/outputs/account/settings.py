"""What was solved, exactly enough to repeat the run."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.account.wording import count, estimate, figure, percent_as_given, shorten, span
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import ListedDistances
from fmclp_worker.model.figures import total
from fmclp_worker.model.instance import NO_DECAY, OTHERS, Instance, Quota
from fmclp_worker.model.options import Options

_MOST_LISTED = 30
_LONGEST_FACT = 4_000
_SOLVERS = {"gurobi": "Gurobi", "highs": "HiGHS"}
_METHODS = {
    "tchebycheff": "The best plan for each of several attitudes to risk",
    "complete": "Every plan that no other beats",
    "crisp": "One plan, with every uncertain figure at its most likely value",
}
_RULES = {
    "scenario": "By scenario. The worst case has the lowest demand, the longest distance and the shortest "
    "radius; the best case has the reverse.",
    "componentwise": "A point counts if its lowest, likely and highest distance are each within the lowest, "
    "likely and highest radius.",
}


class Setting(NamedTuple):
    label: str
    text: str
    code: str = ""  # the field and the value that ask for it, where the text does not make them plain


def settings_of(account: Account, facts: Mapping[str, str]) -> list[Setting]:
    """A fact from the file readers knows more than the instance does, so it replaces a line of its label."""
    given = account.given
    problem = [*_data(account), *_reach(given), *_limits(account), *_rules(given)]
    read = {label: Setting(label, shorten(text, _LONGEST_FACT)) for label, text in facts.items()}
    lines = {line.label: line for line in problem} | read
    return [*lines.values(), *(line for line in _search(account) if line.label not in lines)]


def _data(account: Account) -> Iterator[Setting]:
    points, sites = account.given.points, account.given.sites
    demand = estimate(total(points.demand))
    yield Setting("Demand points", f"{len(points.ids):,}, with a demand of {demand} in all")
    required = f", of which {sites.required.sum():,} must open" if sites.required.any() else ""
    yield Setting("Possible sites", f"{len(sites.ids):,}{required}")
    if account.has_costs:
        yield Setting("Cost of a site", _per_site(sites.cost))
    if levels := account.given.shape.alpha_levels:
        yield Setting("Fuzzy numbers", f"Given at the levels {', '.join(map(figure, levels))}")


def _reach(instance: Instance) -> Iterator[Setting]:
    distances = instance.distances
    if isinstance(distances, ListedDistances):
        unit, measured = "", "As listed in the data" + ("" if distances.is_crisp else ", with their spreads")
    else:
        on_globe = distances.metric == "haversine"
        unit = " m" if on_globe else ""
        measured = "As the crow flies, on the globe" if on_globe else "In a straight line between x and y"
        if not distances.is_crisp:
            below, above = percent_as_given(distances.below), percent_as_given(distances.above)
            measured += f", and up to {below} shorter or {above} longer"
    if len(instance.sites.ids):
        yield Setting("Radius", _per_site(instance.sites.radius, unit))
    yield Setting("Distances", measured)
    if not instance.has_crisp_reach:
        yield Setting("Coverage", _RULES[instance.coverage], f"coverage: {instance.coverage}")
    if instance.decay != NO_DECAY:
        steps = (
            f"{percent_as_given(share)} within {percent_as_given(within)}" for within, share in instance.decay
        )
        code = ",".join(f"{within:.15g}:{share:.15g}" for within, share in instance.decay)
        yield Setting(
            "Gradual coverage", f"A point counts {', '.join(steps)} of the radius", f"decay: {code}"
        )


def _limits(account: Account) -> Iterator[Setting]:
    given, options = account.given, account.options
    counts = [step.max_sites for step in options.curve or () if step.max_sites is not None]
    budgets = [_exactly(step.budget) for step in options.curve or () if step.budget is not None]
    if counts:
        yield Setting("Sites allowed", f"In turn {_series(counts)}", "curve")
    elif given.max_sites is not None:
        yield Setting("Sites allowed", f"{given.max_sites:,}")
    if budgets:
        yield Setting("Budget", f"In turn {'; '.join(budgets)}", "curve")
    elif given.budget is not None:
        yield Setting("Budget", _exactly(given.budget.tolist()))
    if (share := options.target_share) is not None:
        wanted = "all that can be covered" if share == "all" else f"{percent_as_given(share)} of the demand"
        yield Setting("Target", f"The least likely cost that covers {wanted}", f"target_share: {share}")


def _rules(instance: Instance) -> Iterator[Setting]:
    if instance.group_limits:
        quotas = {name: _quota(quota) for name, quota in instance.group_limits.items()}
        yield Setting("Sites per group", _by_name(quotas, "group"))
    if instance.min_spacing:
        unit = " m" if instance.geographic else ""
        yield Setting("Spacing", f"Open sites lie at least {_exactly([instance.min_spacing])}{unit} apart")
    if instance.region_floors:
        floors = {name: percent_as_given(share) for name, share in instance.region_floors.items()}
        yield Setting("Floors by region", _by_name(floors, "region"))
    if (capacity := instance.sites.capacity) is not None:
        limited = capacity[np.isfinite(capacity[:, 0])]
        if len(limited):
            free = len(capacity) - len(limited)
            yield Setting(
                "Capacity", _per_site(limited) + (f"; none for {count(free, 'site')}" if free else "")
            )


def _search(account: Account) -> Iterator[Setting]:
    options, result = account.options, account.result
    one_plan = not account.cases.vary and not (result.method == "crisp" and account.ignores_scenarios)
    sought = "The plan that covers most" if one_plan else _METHODS[result.method]
    yield Setting("Searched for", sought, "" if one_plan else f"method: {result.method}")
    if options.weights:
        weights = [
            f"({', '.join(f'{value:.15g}' for value in weight.lambdas)}) with rho {weight.rho:.15g}"
            for weight in options.weights
        ]
        yield Setting("Weights", _some(weights))
    if options.gap:
        yield Setting("Gap allowed", percent_as_given(options.gap))
    if options.time_limit != Options().time_limit:
        yield Setting("Time allowed", f"{figure(options.time_limit)} s")
    solvers = f" with {' and '.join(_SOLVERS[name] for name in result.solvers)}" if result.solvers else ""
    so_far = " so far" if result.status == "running" else ""
    yield Setting("Solved by", f"fmclp {version('fmclp')}{solvers}, in {figure(result.seconds, 2)} s{so_far}")


def _series(counts: list[int]) -> str:
    strides = np.unique(np.diff(counts)).tolist()
    if len(strides) != 1 or len(counts) < 3:
        return "; ".join(f"{number:,}" for number in counts)
    return f"{counts[0]:,} to {counts[-1]:,}" + (f", in steps of {strides[0]:,}" if strides != [1] else "")


def _exactly(number: Sequence[float]) -> str:
    if len(number) > 4 and len(set(number)) > 1:
        return " · ".join(figure(value, 15) for value in number)
    return estimate(number, 15)


def _per_site(numbers: Floats, unit: str = "") -> str:
    if (numbers == numbers[0]).all():
        likely, bracket, extremes = _exactly(numbers[0].tolist()).partition(" (")
        return likely + unit + bracket + extremes
    return f"Differs by site, from {figure(numbers.min())} to {figure(numbers.max())}{unit}"


def _quota(quota: Quota) -> str:
    fewest, most = quota
    if most is None:
        return f"at least {fewest}"
    return span([str(fewest), str(most)]) if fewest else f"at most {most}"


def _by_name(settings: Mapping[str, str], noun: str) -> str:
    named = [f"{shorten(name, 60)}: {text}" for name, text in settings.items() if name != OTHERS]
    others = [f"each {'other ' if named else ''}{noun}: {settings[OTHERS]}"] if OTHERS in settings else []
    return "; ".join(filter(None, [_some(named), *others]))


def _some(texts: list[str]) -> str:
    more = len(texts) - _MOST_LISTED
    return "; ".join(texts[:_MOST_LISTED]) + (f"; and {more:,} more" if more > 0 else "")
