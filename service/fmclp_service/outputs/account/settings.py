"""What was solved, exactly enough to repeat the run. The declarations have the labels and sentences."""

import re
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from fmclp_service.fields import kinds
from fmclp_service.fields.field import Field
from fmclp_service.fields.instance import INSTANCE
from fmclp_service.fields.options import OPTIONS
from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.account.wording import (
    count,
    estimate,
    figure,
    percent_as_given,
    shorten,
    span,
    with_unit,
)
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.distances import ListedDistances
from fmclp_worker.model.figures import clean_all
from fmclp_worker.model.instance import OTHERS, DecayStep, Instance, Quota
from fmclp_worker.model.options import Options, Weight

_MOST_LISTED = 30
_LONGEST_FACT = 4_000
_SOLVERS = {"gurobi": "Gurobi", "highs": "HiGHS"}


class Setting(NamedTuple):
    label: str
    text: str
    code: str = ""  # the field and the value that ask for it, where the text does not make them plain


def settings_of(account: Account, facts: Mapping[str, str]) -> list[Setting]:
    """A fact from the file readers knows more than the instance does, so it replaces a line of its label."""
    given, result = account.given, account.result
    problem = [*_data(account), *_declared(INSTANCE, given, account)]
    read = {label: Setting(label, shorten(text, _LONGEST_FACT)) for label, text in facts.items()}
    lines = {line.label: line for line in problem} | read
    if account.own:
        return [*lines.values(), Setting("Worked out by", f"fmclp {version('fmclp')}")]
    solvers = f" with {' and '.join(_SOLVERS[name] for name in result.solvers)}" if result.solvers else ""
    took = f"{figure(result.seconds, 2)} s{' so far' if result.status == 'running' else ''}"
    return [
        *lines.values(),
        *_declared(OPTIONS, account.options, account),
        Setting("Solved by", f"fmclp {version('fmclp')}{solvers}, in {took}"),
    ]


def _data(account: Account) -> Iterator[Setting]:
    given = account.given
    points, sites, distances = given.points, given.sites, given.distances
    demand = with_unit(estimate(points.total), given.units.demand)
    yield Setting("Demand points", f"{len(points.ids):,}, with a demand of {demand} in all")
    marks_by_kind = {
        "stand today": sites.existing,
        "must open": sites.required,
        "must not open": sites.excluded,
    }
    marked = " and ".join(f"{marks.sum():,} {kind}" for kind, marks in marks_by_kind.items() if marks.any())
    yield Setting("Possible sites", f"{len(sites.ids):,}" + f", of which {marked}" * bool(marked))
    if account.has_costs:
        yield Setting("Cost of a site", _per_site(sites.cost, given.units.cost))
    if levels := given.shape.alpha_levels:
        yield Setting("Fuzzy numbers", f"Given at the levels {', '.join(map(figure, levels))}")
    if isinstance(distances, ListedDistances):
        measured = "As listed in the data" + ("" if distances.is_crisp else ", with their spreads")
    else:
        measured = (
            "As the crow flies, on the globe" if given.geographic else "In a straight line between x and y"
        )
        if not distances.is_crisp:
            below, above = percent_as_given(distances.below), percent_as_given(distances.above)
            measured += f", and up to {below} shorter or {above} longer"
    yield Setting("Distances", measured)


def _declared(fields: Mapping[str, Field], part: Instance | Options, account: Account) -> Iterator[Setting]:
    """The fields that are in use. A choice is told whenever it makes a difference."""
    idle = {
        "coverage": account.given.has_crisp_reach,
        "method": not (account.cases.vary or account.ignores_scenarios),
        "ties": account.options.ties == Options.ties,
    }
    for name, field in fields.items():
        if field.told is None or idle.get(name):
            continue
        label, sentence = field.told.label, field.told.sentence
        value = getattr(part, name) if hasattr(part, name) else getattr(account.given.sites, name)
        steps = [getattr(step, name, None) for step in account.options.curve or ()]
        if steps and steps[0] is not None:
            yield Setting(label, f"In turn {_series(steps)}", "curve")
        elif not isinstance(sentence, str):
            yield Setting(label, sentence[value], f"{name}: {value}")
        elif _is_set(value, getattr(type(part), name, None)) and (
            words := _words(field.kind, value, account.given)
        ):
            yield Setting(label, sentence.format(words))


def _is_set(value: Any, default: Any) -> bool:
    return isinstance(value, np.ndarray) or value not in (None, default)


def _words(kind: kinds.Strict, value: Any, instance: Instance) -> str:
    match kind, value:
        case kinds.Keyed(), _:
            return _by_name({name: _words(kind.values, it, instance) for name, it in value.items()}, kind.by)
        case kinds.ListOf(), _:
            return _some([_words(kind.items, it, instance) for it in value], ", ")
        case _, DecayStep(within, share):
            return f"{percent_as_given(share)} within {percent_as_given(within)}"
        case _, Quota(fewest, most):
            return (
                f"at least {fewest}"
                if most is None
                else span([str(fewest), str(most)])
                if fewest
                else f"at most {most}"
            )
        case _, Weight(lambdas, rho):
            return f"({', '.join(f'{it:.15g}' for it in lambdas)}) with rho {rho:.15g}"
        case kinds.TargetShare(), _:
            return "all that can be covered" if value == "all" else f"{percent_as_given(value)} of the demand"
        case kinds.Share(), _:
            return percent_as_given(value)
        case kinds.Length(), _:
            return with_unit(_exactly([value]), "m" if instance.geographic else None) if value else ""
        case kinds.Reach(), _:
            in_metres = instance.geographic and not isinstance(instance.distances, ListedDistances)
            return _per_site(value, "m" if in_metres else instance.units.distance)
        case kinds.FuzzyShare(), _:
            return re.sub(r"([\d.]+)", r"\1%", _exactly(clean_all(100 * value)))
        case kinds.FuzzyNumber(), _:
            return _per_site(np.atleast_2d(value))
        case kinds.Number(), np.ndarray():
            return _per_site(np.column_stack([value] * 3))
    return _exactly([value])


def _series(steps: list[Any]) -> str:
    if not isinstance(steps[0], int):
        return "; ".join(map(_exactly, steps))
    strides = np.unique(np.diff(steps)).tolist()
    if len(strides) != 1 or len(steps) < 3:
        return "; ".join(f"{number:,}" for number in steps)
    return f"{steps[0]:,} to {steps[-1]:,}" + (f", in steps of {strides[0]:,}" if strides != [1] else "")


def _exactly(number: Sequence[float]) -> str:
    if len(number) > 4 and len(set(number)) > 1:
        return " · ".join(figure(value, 15) for value in number)
    return estimate(number, 15)


def _per_site(numbers: Floats, unit: str | None = None) -> str:
    limited = numbers[np.isfinite(numbers[:, 0])]
    if not len(limited):
        return ""
    rest = f"; none for {count(len(numbers) - len(limited), 'site')}" if len(limited) < len(numbers) else ""
    if (limited == limited[0]).all():
        return with_unit(_exactly(limited[0].tolist()), unit) + rest
    return with_unit(f"Differs by site, from {figure(limited.min())} to {figure(limited.max())}", unit) + rest


def _by_name(settings: Mapping[str, str], noun: str) -> str:
    named = [f"{shorten(name, 60)}: {text}" for name, text in settings.items() if name != OTHERS]
    others = [f"each {'other ' if named else ''}{noun}: {settings[OTHERS]}"] if OTHERS in settings else []
    return "; ".join(filter(None, [_some(named, "; "), *others]))


def _some(texts: list[str], separator: str) -> str:
    more = len(texts) - _MOST_LISTED
    return separator.join([*texts[:_MOST_LISTED], *([f"and {more:,} more"] if more > 0 else [])])
