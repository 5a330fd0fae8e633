"""The flags that say how to solve. Only their form is checked here; the options' schema checks the values."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import click

_NUMBER = r"\s*(\d{1,18}(?:\.\d{1,18})?(?:[eE][+-]?\d{1,2})?|\.\d{1,18})\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")
_SHARE = re.compile(rf"{_NUMBER}(%?)")


def _share(text: str) -> float:
    if not (found := _SHARE.fullmatch(text)):
        raise click.BadParameter(f"{text!r} is not a share. Write it as 0.05 or 5%.")
    return _plain(Decimal(found[1]) / (100 if found[2] else 1))


def _share_or_all(text: str) -> float | str:
    return "all" if text.lower() == "all" else _share(text)


def _steps(text: str) -> list[Any]:
    """`5,10,20`, `1..20` and `100..1000:100`, or a mixture. A fuzzy step is `90/100/120`."""
    from fmclp_service.schemas.options import MOST_CURVE_STEPS  # slow to import, so not for --help

    steps: list[Any] = []
    for part in text.split(","):
        if found := _RANGE.fullmatch(part):
            first, last, stride = (Decimal(number or 1) for number in found.groups())
            if last < first or not stride:
                raise click.BadParameter(f"{part!r} does not rise. Write FIRST..LAST or FIRST..LAST:STEP.")
            if (last - first) / stride >= MOST_CURVE_STEPS:
                raise click.BadParameter(
                    f"{part!r} has over {MOST_CURVE_STEPS} steps. Write FIRST..LAST:STEP with a wider STEP."
                )
            steps += [_plain(first + n * stride) for n in range(int((last - first) / stride) + 1)]
        elif all(re.fullmatch(_NUMBER, number) for number in part.split("/")):
            numbers = [_plain(Decimal(number)) for number in part.split("/")]
            steps.append(numbers if len(numbers) > 1 else numbers[0])
        else:
            raise click.BadParameter(f"{part!r} is not a step. Write 5,10,20 or 1..20 or 100..1000:100.")
    return steps


def _plain(number: Decimal) -> float:
    return int(number) if number == int(number) and number < 2**53 else float(number)


_DECLARATIONS = (
    click.option(
        "--method",
        type=click.Choice(["tchebycheff", "complete", "crisp"]),
        help="A Pareto plan per weight (default), the whole front, or the most likely values alone.",
    ),
    click.option(
        "--curve", type=_steps, metavar="STEPS", help="Solve for each number of sites: 1..20 or 5,10,20."
    ),
    click.option(
        "--budget-curve",
        type=_steps,
        metavar="STEPS",
        help="Solve for each budget: 100..1000:100 or 90/100/120,200.",
    ),
    click.option(
        "--target-share",
        type=_share_or_all,
        metavar="SHARE",
        help="Find the cheapest plan that covers this share: 0.9, or all.",
    ),
    click.option(
        "--gap",
        type=_share,
        metavar="SHARE",
        help="Stop once the plans are proven within this share of the best: 0.01.",
    ),
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Then give the best plans so far. Default: 600."
    ),
    click.option(
        "--solver",
        type=click.Choice(["auto", "gurobi", "highs"]),
        help="Default: Gurobi where its licence serves.",
    ),
)


def takes_options(command: Callable[..., None]) -> Callable[..., None]:
    for declare in reversed(_DECLARATIONS):
        command = declare(command)
    return command


def pop_options(flags: dict[str, Any]) -> dict[str, Any]:
    """Take these flags out of a command's, as the options of a request. None is not given."""
    if len([name for name in ("curve", "budget_curve", "target_share") if flags[name] is not None]) > 1:
        raise click.UsageError("Give only one of --curve, --budget-curve and --target-share.")
    counts, budgets = flags.pop("curve"), flags.pop("budget_curve")
    options = {name: flags.pop(name) for name in ("method", "target_share", "gap", "time_limit", "solver")}
    return options | {"curve": {"max_sites": counts} if counts else budgets and {"budget": budgets}}
