"""The flags of a curve. Only their form is checked here; the options' schema checks the values."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import click

from fmclp_service.fields.records import MOST_CURVE_STEPS
from fmclp_service.inputs.request import RANGED_FLAGS

_NUMBER = r"\s*(\d{1,18}(?:\.\d{1,18})?(?:[eE][+-]?\d{1,2})?|\.\d{1,18})\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")


def _steps(text: str) -> list[Any]:
    """`5,10,20`, `1..20` and `100..1000:100`, or a mixture. A fuzzy step is `90/100/120`."""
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


def curve_flags(command: Callable[..., None]) -> Callable[..., None]:
    budgets = "Solve for each budget: 100..1000:100 or 90/100/120,200."
    counts = "Solve for each number of sites: 1..20 or 5,10,20."
    for name, help_ in (("--budget-curve", budgets), ("--curve", counts)):
        command = click.option(name, type=_steps, metavar="STEPS", help=help_)(command)
    return command


def pop_curve(flags: dict[str, Any]) -> dict[str, Any] | None:
    """Take these flags out of a command's, as the option of a request. Some take a range or a list."""
    curves = {"max_sites": flags.pop("curve"), "budget": flags.pop("budget_curve")}
    for name in RANGED_FLAGS:
        if re.search(r",|\.\.", flags[name] or ""):
            try:
                curves[name] = _steps(flags.pop(name))
            except click.BadParameter as error:
                error.param_hint = f"--{name}"
                raise
    given = {name: steps for name, steps in curves.items() if steps}
    if len(given) + (flags["target_share"] is not None) > 1:
        raise click.UsageError(
            "Give only one of --curve, --budget-curve and --target-share, or a range for one of --add, "
            "--move, --close and --max-vehicles."
        )
    return given or None
