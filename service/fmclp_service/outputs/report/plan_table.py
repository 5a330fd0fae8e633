"""The rows of the table of plans."""

from typing import NamedTuple

from fmclp_service.outputs.report.comparison import Comparison
from fmclp_service.outputs.report.wording import DemandFormat, Names, cases_of, percent, some_names, span
from fmclp_worker.model.arrays import Mask
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.result import Result, Solution


class Cell(NamedTuple):
    label: str
    demand: str
    share: str
    leads: bool  # no other plan covers more in this case


class Row(NamedTuple):
    number: int
    solution: Solution
    cells: list[Cell]
    opened: Names  # against the first plan
    closed: Names


def plan_rows(instance: Instance, result: Result, comparison: Comparison) -> list[Row]:
    def names(chosen: Mask) -> Names:
        return some_names([instance.sites.ids[site] for site in comparison.sites[chosen]], most=3, length=24)

    first = comparison.opens[0]
    rows = []
    for index, opens in zip(comparison.plans, comparison.opens, strict=True):
        solution = result.solutions[index]
        cells = _cells(result, solution)
        rows.append(Row(index + 1, solution, cells, names(opens & ~first), names(first & ~opens)))
    return rows


def _cells(result: Result, solution: Solution) -> list[Cell]:
    write = DemandFormat.of(result)
    cells = []
    for case in cases_of(result):
        ends = case.first, case.last
        share = span(map(percent, sorted(solution.covered_share[k] for k in ends)))
        leads = all(result.ideal_point[k] - solution.covered_demand[k] <= result.resolution / 2 for k in ends)
        demand = write.in_case(solution.covered_demand, case)
        cells.append(Cell(case.label, demand, share, leads and len(result.solutions) > 1))
    return cells
