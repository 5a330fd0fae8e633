"""The detail of as many plans as the page has room for, and as can be worked out in a short time."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.report.map.sheet import Sheet
from fmclp_service.outputs.report.packing import plain, script_json
from fmclp_service.outputs.report.plans.appraisal import Appraisal, appraise, effort_of, effort_of_rivals
from fmclp_service.outputs.report.plans.choices import Choice, Choices
from fmclp_service.outputs.report.plans.gaps import Gap, GapFinder, bearing_from_nearest, usual_reach
from fmclp_service.outputs.report.plans.reachable import reachable_shares
from fmclp_service.outputs.report.plans.site_list import SiteList
from fmclp_worker.model.arrays import Floats, Indices
from fmclp_worker.model.instance import Id
from fmclp_worker.model.plans.evaluation import Evaluator, PlanDetail

MOST_EFFORT = 15_000_000  # see effort_of
_LEAST_BYTES_PER_SITE = 10
_MOST_CLOSED = 2_000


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
    last_site: int  # of the list of sites, as far as it is needed


@dataclass(frozen=True, eq=False)
class Details:
    of: dict[Choice, Detail]
    sites: dict[str, Any]
    today: dict[str, Any]  # for the map


Render = Callable[[Appraisal, list[GapRow]], dict[str, str]]


def details_of(account: Account, choices: Choices, sheet: Sheet | None, render: Render, room: int) -> Details:
    """The first plan always has its detail, if need be with only its first sites. `room` is in bytes."""
    wanted = _plans_that_may_fit(account, choices, room)
    maker = _Maker(account, sheet, render, list(wanted.values()))
    details: dict[Choice, Detail] = {}
    effort = for_rivals = 0
    for choice, sites in wanted.items():
        effort += effort_of(plan := maker.evaluator.detail(sites))
        if details and effort > MOST_EFFORT:
            break
        for_rivals += effort_of_rivals(plan)
        detail, room = maker.detail(plan, room, in_full=not details or for_rivals <= MOST_EFFORT // 2)
        if room >= 0 or not details:
            details[choice] = detail
        if room < 0:
            break
    today = {"today": sheet.cover(maker.evaluator.today)} if sheet and maker.evaluator.today else {}
    return Details(
        details, maker.sites.data(max((it.last_site for it in details.values()), default=-1)), today
    )


def _plans_that_may_fit(account: Account, choices: Choices, room: int) -> dict[Choice, Indices]:
    wanted: dict[Choice, Indices] = {}
    for choice in choices.by_priority():
        if choice.solution:
            room -= _LEAST_BYTES_PER_SITE * len(choice.solution.open_sites)
            if wanted and room < 0:
                break
            wanted[choice] = account.solved.sites.rows_of(
                choice.solution.open_sites, choice.solution.vehicles
            )
    return wanted


class _Maker:
    def __init__(self, account: Account, sheet: Sheet | None, render: Render, plans: list[Indices]) -> None:
        self._account, self._sheet, self._render = account, sheet, render
        instance = account.solved
        # A solve has already held these pairs to whatever limit was set.
        most = account.own.max_pairs if account.own else sys.maxsize
        self.evaluator = Evaluator(instance, np.concatenate(plans), max_pairs=most)
        self._reachable = np.maximum(reachable_shares(instance), self.evaluator.coverage.shares())
        self.sites = SiteList(account)
        reach = usual_reach(instance, sheet.plane, plans[0]) if sheet else 0
        self._gaps = GapFinder(len(instance.points.ids), sheet.dots if sheet else None, reach)
        self._out_of_reach = self._demand_beyond(self._reachable)

    def detail(self, plan: PlanDetail, room: int, in_full: bool) -> tuple[Detail, int]:
        """With the room that is left, which is negative if some sites did not fit. In full, it has the
        alternatives and the distances too.
        """
        appraisal = appraise(plan, self._reachable, in_full)
        gaps = self._gaps.largest(self._demand_beyond(plan.share))
        # What changes comes first, so that it is what stays if room runs out.
        existing = plan.instance.sites.existing
        listed = sorted(enumerate(plan.order, 1), key=lambda it: existing[it[1].site])
        order = np.array([it.site for _, it in listed], dtype=np.intp)
        html = self._render(appraisal, [self._gap_row(gap, order) for gap in gaps])
        rows: list[list[Any]] = []
        closed: list[int] = []
        data = {"sites": rows, "closed": closed, "gaps": [gap.disc and plain(gap.disc, 8) for gap in gaps]}
        if plan.instance.busy is not None:
            data["vehicles"] = plan.vehicles_at(order)
        cover = self._sheet.cover(plan) | self._sheet.turnover(plan) if self._sheet else {}
        room -= len(script_json(data | cover)) + sum(len(part.encode()) for part in html.values())
        shown, likely, last = self._account.cases.components, plan.instance.shape.likely, -1
        alternatives = (plan.alternatives if in_full else None) or {}

        before = self.sites.size
        closed += map(self.sites.add, plan.closed[:_MOST_CLOSED].tolist())
        room -= len(script_json(closed))
        for turn, it in listed:
            others = alternatives.get(it.site, ())
            row = [
                self.sites.add(it.site),
                turn,
                [[self.sites.add(other.site), *plain([other.change[likely]])] for other in others],
                *plain(number[k] for number in (it.gain, it.loss, it.load) if number for k in shown),
            ]
            room, before = room - (self.sites.size - before) - len(script_json(row)) - 1, self.sites.size
            if room < 0:
                break
            rows.append(row)
            last = len(self.sites) - 1
        return Detail(data | cover, html, max([last, *closed])), room

    def _demand_beyond(self, share: Floats) -> Floats:
        instance = self._account.solved
        return instance.points.demand[:, instance.shape.likely] * (1 - share[:, instance.shape.likely])

    def _gap_row(self, gap: Gap, order: Indices) -> GapRow:
        instance, point = self._account.solved, gap.points[0]
        points, bearing = instance.points, None
        if found := bearing_from_nearest(gap, instance, order):
            words, position = found
            is_named = self._account.ids_fit_the_map or instance.sites.existing[order[position]]
            bearing = (
                words,
                instance.sites.ids[order[position]] if is_named else position + 1,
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
