"""The detail of as many plans as the page has room for, and as can be worked out in a short time."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.report.map.sheet import Sheet
from fmclp_service.outputs.report.packing import plain, script_json
from fmclp_service.outputs.report.plans.appraisal import Appraisal, appraise, effort_of
from fmclp_service.outputs.report.plans.choices import Choice, Choices
from fmclp_service.outputs.report.plans.gaps import Gap, GapFinder, bearing_from_nearest, usual_reach
from fmclp_service.outputs.report.plans.reachable import reachable_shares
from fmclp_service.outputs.report.plans.site_list import SiteList
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.instance import Id
from fmclp_worker.model.plans.evaluation import Evaluator, PlanDetail

MOST_EFFORT = 15_000_000  # see effort_of
_LEAST_BYTES_PER_SITE = 10


class GapRow(NamedTuple):
    gap: Gap
    point: Id  # the largest
    region: Id | None
    place: list[float] | None
    bearing: tuple[str, Id] | None  # words, and the site as the map calls it
    out_of_reach: float


class Detail(NamedTuple):
    data: dict[str, Any]  # for the script
    html: dict[str, str]  # by the slot of the page that it fills


@dataclass(frozen=True, eq=False)
class Details:
    of: dict[Choice, Detail]
    sites: dict[str, Any]


Render = Callable[[Appraisal, list[GapRow]], dict[str, str]]


def details_of(account: Account, choices: Choices, sheet: Sheet | None, render: Render, room: int) -> Details:
    """The first plan always has its detail, if need be with only its first sites. `room` is in bytes."""
    wanted = _plans_that_may_fit(account, choices, room)
    maker = _Maker(account, sheet, render, list(wanted.values()))
    details: dict[Choice, Detail] = {}
    effort = 0
    for choice, sites in wanted.items():
        effort += effort_of(plan := maker.evaluator.detail(sites))
        if details and effort > MOST_EFFORT:
            break
        detail, room = maker.detail(plan, room)
        if room >= 0 or not details:
            details[choice] = detail
        if room < 0:
            break
    return Details(details, maker.sites.data(row[0] for it in details.values() for row in it.data["sites"]))


def _plans_that_may_fit(account: Account, choices: Choices, room: int) -> dict[Choice, Indices]:
    wanted: dict[Choice, Indices] = {}
    for choice in choices.by_priority():
        if choice.solution:
            room -= _LEAST_BYTES_PER_SITE * len(choice.solution.open_sites)
            if wanted and room < 0:
                break
            wanted[choice] = np.sort(account.solved.sites.rows_of(choice.solution.open_sites))
    return wanted


class _Maker:
    def __init__(self, account: Account, sheet: Sheet | None, render: Render, plans: list[Indices]) -> None:
        self._account, self._sheet, self._render = account, sheet, render
        instance = account.solved
        # The solve has already held these pairs to whatever limit was set.
        self.evaluator = Evaluator(instance, np.unique(np.concatenate(plans)), max_pairs=sys.maxsize)
        self._reachable = np.maximum(reachable_shares(instance), self.evaluator.coverage.shares())
        self.sites = SiteList(account)
        reach = usual_reach(instance, sheet.plane, plans[0]) if sheet else 0
        self._gaps = GapFinder(len(instance.points.ids), sheet.dots if sheet else None, reach)
        self._out_of_reach = self._demand_beyond(self._reachable)

    def detail(self, plan: PlanDetail, room: int) -> tuple[Detail, int]:
        """With the room that is left, which is negative if some sites did not fit."""
        appraisal = appraise(plan, self._reachable)
        gaps = self._gaps.largest(self._demand_beyond(plan.share))
        order = np.array([it.site for it in plan.order], dtype=np.intp)
        html = self._render(appraisal, [self._gap_row(gap, order) for gap in gaps])
        rows: list[list[float]] = []
        data = {"sites": rows, "gaps": [gap.disc and plain(gap.disc, 8) for gap in gaps]}
        cover = (
            self._sheet.cover(plan.share, plan.by_scenario.share if plan.by_scenario else None)
            if self._sheet
            else {}
        )
        room -= len(script_json(data | cover)) + sum(len(part.encode()) for part in html.values())
        shown = self._account.cases.components
        for it in plan.order:
            index, size = self.sites.add(it.site)
            row = [
                index,
                *plain(number[k] for number in (it.gain, it.loss, it.load) if number for k in shown),
            ]
            if (room := room - size - len(script_json(row)) - 1) < 0:
                break
            rows.append(row)
        return Detail(data | cover, html), room

    def _demand_beyond(self, share: Floats) -> Floats:
        instance = self._account.solved
        return instance.points.demand[:, instance.shape.likely] * (1 - share[:, instance.shape.likely])

    def _gap_row(self, gap: Gap, order: Indices) -> GapRow:
        instance, point = self._account.solved, gap.points[0]
        points, bearing = instance.points, None
        if found := bearing_from_nearest(gap, instance, order):
            words, position = found
            bearing = (
                words,
                instance.sites.ids[order[position]] if self._account.ids_fit_the_map else position + 1,
            )
        region = points.region.index[point] if points.region else -1
        return GapRow(
            gap,
            points.ids[point],
            points.region.names[region] if points.region and region >= 0 else None,
            points.coordinates[point].tolist() if points.coordinates is not None and gap.disc else None,
            bearing,
            float(self._out_of_reach[gap.points].sum()),
        )
