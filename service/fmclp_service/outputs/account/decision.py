"""The decision, in the user's own units. The terminal and the report lead with it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.account.cases import scenarios
from fmclp_service.outputs.account.wording import count, figure, fit_a_sentence, percent, with_unit
from fmclp_worker.model import figures
from fmclp_worker.model.distances import MetricDistances
from fmclp_worker.model.fuzzy import central
from fmclp_worker.model.instance import Id
from fmclp_worker.model.plans.evaluation import Turnover, Way
from fmclp_worker.model.result import Solution


class Marked(NamedTuple):
    """A part of a sentence that a page sets off."""

    text: str
    kind: Literal["id", "count", "figure", "loss"]


Sentence = list[str | Marked]


def as_text(*sentences: Sentence) -> str:
    said = ("".join(it if isinstance(it, str) else it.text for it in sentence) for sentence in sentences)
    return " ".join(filter(None, said))


def decision_on(plan: Solution, account: Account) -> Sentence:
    """`Add 3 sites to cover 12,400 more people within 15 min on foot, from 41.2% to 58.0% of the demand.`"""
    likely, today = account.cases.likely, account.result.today
    if not plan.open_sites and not today:
        if plan.proven_pareto or account.own:
            return ["The plan opens no site and covers no demand."]
        return ["No plan that covers any demand was found, so this one opens no site."]
    verb = "cover" if account.given.sites.capacity is None else "serve"
    share, whole = Marked(likely.of(plan.covered_share, percent), "figure"), _whole(account)
    if today and plan.change and (change := plan.change[likely.first]):
        amount = _amount(account.write(abs(change)), account, "more" if change > 0 else "less")
        link = f" to {verb} " if change > 0 else f", and {verb} "
        before = likely.of(today.covered_share, percent)
        return [*_action(plan, link), *amount, _reach(account), f", from {before} to ", share, whole]
    amount = _amount(likely.of(plan.covered_demand, account.write), account)
    if not today:
        return [*_action(plan, f" to {verb} "), *amount, _reach(account), ", or ", share, whole]
    if plan.added or plan.closed or _moves_vehicles(plan, account):
        return [*_action(plan, f", and still {verb} "), *amount, _reach(account), ", or ", share, whole]
    sites = len(plan.open_sites)
    fleet = f", with {count(sum(plan.vehicles), 'vehicle')}," if plan.vehicles else ""
    start = f"Today’s {count(sites, 'site')}{fleet} {verb}{'s' * (sites == 1)} "
    return [*["Change nothing. "] * (not account.own), start, *amount, _reach(account), ", or ", share, whole]


def range_of(plan: Solution, account: Account) -> Sentence:
    """The true worst and best case, where they are known and say more."""
    covered, (worst, _, best) = plan.scenario_demand, scenarios(account.given.shape).each
    if not covered or len({*covered, *plan.covered_demand}) == 1:
        return []
    shares = figures.shares(covered, account.given.points.total)
    low, high = (f"{case.of(covered, account.write)} ({case.of(shares, percent)})" for case in (worst, best))
    return [
        f"At worst the {'expected ' * bool(plan.vehicles)}cover is ",
        Marked(low, "count"),
        ", and at best ",
        Marked(high, "count"),
        ".",
    ]


def losses_of(turnover: Turnover | None, account: Account) -> Sentence:
    """A net figure must not hide those who lose, in whichever case."""
    if not turnover or not any(turnover.no_longer_covered):
        return []
    (won, lost), likely, write = turnover, account.cases.single_likely.first, account.write
    if not lost[likely]:
        most = _amount(write(max(lost)), account, kind="loss")
        return ["In the likely case nobody loses, but in another, cover is lost for ", *most, "."]
    gained = [", and won for ", *_amount(write(won[likely]), account)] if won[likely] else []
    return ["Cover is lost for ", *_amount(write(lost[likely]), account, kind="loss"), *gained, "."]


def way_in_words(way: Way, account: Account) -> str:
    if way.mean_distance is None or way.max_distance is None:
        return ""
    mean, most = (
        with_unit(figure(it, 6 if it >= 1000 else 3), _distance_unit(account))
        for it in (way.mean_distance, way.max_distance)
    )
    return f"Those who are covered have {mean} to their site in the mean, and {most} at most."


def _distance_unit(account: Account) -> str | None:
    given = account.given
    is_in_metres = given.geographic and isinstance(given.distances, MetricDistances)
    return "m" if is_in_metres else given.units.distance or account.distance_unit


def _moves_vehicles(plan: Solution, account: Account) -> bool:
    if not plan.vehicles:
        return False
    sites = account.given.sites
    return not np.array_equal(sites.rows_of(plan.open_sites, plan.vehicles), sites.today)


def _action(plan: Solution, link: str) -> Sentence:
    if not plan.vehicles:
        return [*_action_on_sites(plan), link]
    fleet = Marked(count(sum(plan.vehicles), "vehicle"), "count")
    if plan.added or plan.closed:
        return [*_action_on_sites(plan), ", with ", fleet, " in all,", link.removeprefix(",")]
    sites = (
        _sites(plan.open_sites) if plan.added is None else [f"today’s {count(len(plan.open_sites), 'site')}"]
    )
    return ["Station ", fleet, " at ", *sites, link]


def _action_on_sites(plan: Solution) -> Sentence:
    if plan.added is None or plan.closed is None:
        return ["Open ", *_sites(plan.open_sites)]
    moved = min(len(plan.added), len(plan.closed))
    verb, rest = ("add", plan.added) if len(plan.added) > moved else ("close", plan.closed)
    if not moved:
        return [f"{verb.capitalize()} ", Marked(count(len(rest), "site"), "count")]
    more: Sentence = [f" and {verb} ", Marked(f"{len(rest) - moved:,}", "count")] if len(rest) > moved else []
    return ["Move ", Marked(count(moved, "site"), "count"), *more]


def _sites(ids: Sequence[Id]) -> Sentence:
    """Short names say more than a count."""
    if not fit_a_sentence(ids):
        return [Marked(count(len(ids), "site"), "count")]
    said: Sentence = ["site " if len(ids) == 1 else "sites "]
    for index, name in enumerate(ids):
        said += ["" if not index else " and " if index == len(ids) - 1 else ", ", Marked(str(name), "id")]
    return said


def _amount(
    written: str, account: Account, change: str = "", kind: Literal["figure", "loss"] = "figure"
) -> Sentence:
    expected = "" if account.given.busy is None else "an expected "
    if unit := account.given.units.demand:
        return [expected, Marked(f"{written} {change.replace('less', 'fewer')}".strip(), kind), f" {unit}"]
    if change:
        return [expected, Marked(f"{written} {change}", kind), " demand"]
    return [f"{expected or 'a '}demand of ", Marked(written, kind)]


def _whole(account: Account) -> str:
    whole = "demand" if account.given.units.demand else "total"
    if not account.cases.vary:
        return f" of the {whole}."
    return f" of the likely {whole}." if account.ignores_scenarios else f" of the {whole} in the likely case."


def _reach(account: Account) -> str:
    """The likely radius, if all sites share one and its unit is known."""
    radii, unit = central(account.given.sites.radius), _distance_unit(account)
    if not unit or (radii != radii[0]).any():
        return ""
    radius, unit = (radii[0] / 1000, "km") if unit == "m" and radii[0] >= 1000 else (radii[0], unit)
    travel = account.streets.travel if account.streets else ""
    return f" within {with_unit(figure(radius, 6), unit)} {travel}".rstrip()
