"""The names of a covered demand's components. "At worst" and "at best" go only to figures that are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fmclp_service.outputs.account.wording import span
from fmclp_worker.model.arrays import Floats
from fmclp_worker.model.fuzzy import Shape
from fmclp_worker.model.instance import Instance


class Case(NamedTuple):
    """One way things may turn out, and the components that give it: two for a flat top."""

    label: str
    phrase: str  # to follow a figure
    first: int
    last: int
    name: str = ""  # as a noun

    def of(self, number: Sequence[float], write: Callable[[float], str]) -> str:
        return span(map(write, sorted((number[self.first], number[self.last]))))


@dataclass(frozen=True)
class Cases:
    each: tuple[Case, ...]  # three, or one where nothing varies
    in_all: str = ""  # to end a sentence that holds in each of them
    extent: str = ""  # from the first to the last
    are_scenarios: bool = False

    @property
    def vary(self) -> bool:
        return len(self.each) > 1

    @property
    def likely(self) -> Case:
        return self.each[len(self.each) // 2]

    @property
    def components(self) -> list[int]:
        """Those that the page shows."""
        return sorted({k for case in self.each for k in (case.first, case.last)})

    @property
    def single_likely(self) -> Case:
        """For figures that are given in one component alone: of a flat top, its low end."""
        label, phrase, first, last, name = self.likely
        end = " (low end)" if first != last else ""
        return Case(label + end, phrase + end, first, first, name)


def scenarios(shape: Shape) -> Cases:
    each = _three(
        shape, ["At worst", "Most likely", "At best"], "{}", ["worst case", "likely case", "best case"]
    )
    return Cases(each, " in every case", "Worst to best case", are_scenarios=True)


def cases_of(instance: Instance) -> Cases:
    """What the figures of `instance` mean under its own rule of coverage."""
    reach_varies = not (instance.flattened_from or instance.has_crisp_reach)
    by_scenario = instance.coverage == "scenario"
    supply_varies = spreads(instance.sites.capacity) or spreads(instance.busy)
    if not (spreads(instance.points.demand) or supply_varies or (by_scenario and reach_varies)):
        label = "Covered" if instance.busy is None else "Expected cover"
        return Cases((Case(label, "", instance.shape.likely, instance.shape.likely),))
    if by_scenario or not reach_varies:
        return scenarios(instance.shape)
    noun = "estimates" if supply_varies else "demand"
    labels = [f"{level} {noun}" for level in ("Low", "Likely", "High")]
    each = _three(instance.shape, labels, "with {}", [label.lower() for label in labels])
    return Cases(each, f" with low, likely or high {noun}", f"Low to high {noun}")


def spreads(numbers: Floats | None) -> bool:
    return numbers is not None and bool((numbers[..., 0] != numbers[..., -1]).any())


def _three(shape: Shape, labels: list[str], phrase: str, names: list[str]) -> tuple[Case, ...]:
    last = shape.components - 1
    ends = [(0, 0), (shape.likely, last - shape.likely), (last, last)]
    return tuple(
        Case(label, phrase.format(label.lower()), *pair, name)
        for label, pair, name in zip(labels, ends, names, strict=True)
    )
