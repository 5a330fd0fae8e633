"""A result or a plan beside the request that it answers, and all that can be made of the two."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import orjson

from fmclp_service.fields.faults import quote
from fmclp_service.inputs import Request
from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.exports import export
from fmclp_service.schemas import (
    Fault,
    InvalidRequest,
    detail_json,
    dump_options,
    dump_result,
    load_job_request,
    load_result,
)
from fmclp_worker.model import figures
from fmclp_worker.model.arrays import Indices
from fmclp_worker.model.instance import Instance
from fmclp_worker.model.options import Limit, Options, Weight, as_solved, default_weights
from fmclp_worker.model.plans.evaluation import PlanDetail, evaluate
from fmclp_worker.model.result import Result


@dataclass(eq=False)
class Evaluation:
    """One plan. Its figures are worked out when they are first needed."""

    instance: Instance
    sites: Indices  # each once for each of its vehicles
    max_pairs: int
    result: Result | None = None  # that it is from

    @cached_property
    def detail(self) -> PlanDetail:
        return evaluate(self.instance, self.sites, max_pairs=self.max_pairs)

    @cached_property
    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = orjson.loads(b"".join(detail_json(self.instance, self.detail)))
        return document

    def account(self, request: Request) -> Account:
        """As a plan of the user's own."""
        return Account.of_own(
            self.detail, request.streets, request.distance_unit, request.warnings, request.backdrop
        )

    def report(self, request: Request) -> str:
        from fmclp_service.outputs.report import render_report

        return render_report(self.account(request), facts=request.facts)

    def export(self, format_: str, request: Request) -> Iterable[bytes]:
        return export(self.instance, self.detail, format_, self.result, request.backdrop.raster)


@dataclass(frozen=True, eq=False)
class Answer:
    request: Request
    instance: Instance  # as it was given
    options: Options
    result: Result  # with the warnings of the reading first
    document: dict[str, Any]  # its JSON, which from a newer service may say more

    @classmethod
    def of(
        cls,
        request: Request,
        instance: Instance,
        options: Options,
        result: Result,
        document: dict[str, Any] | None = None,
    ) -> "Answer":
        warnings = list(dict.fromkeys([*request.warnings, *result.warnings]))
        document = {**(document or dump_result(result)), "warnings": warnings}
        return cls(request, instance, options, replace(result, warnings=tuple(warnings)), document)

    @classmethod
    def recalled(cls, request: Request, document: Any) -> "Answer":
        """From the JSON of a result that is said to answer the request. It tells the options that matter."""
        result = load_result(document, request.limits)
        body = {"instance": request.document, "options": _options_of(result)}
        answer = cls.of(request, *load_job_request(body, request.limits), result, document)
        if difference := answer._difference():
            raise InvalidRequest([Fault((), f"The result is not from this instance: {difference}.")])
        return answer

    def plan(self, index: int) -> Evaluation:
        solved, plan = as_solved(self.instance, self.options), self.result.solutions[index]
        sites = solved.sites.rows_of(plan.open_sites, plan.vehicles)
        return Evaluation(solved, sites, self.request.limits.max_covering_pairs, self.result)

    @cached_property
    def account(self) -> Account:
        return Account(
            self.instance,
            self.options,
            self.result,
            self.request.streets,
            self.request.distance_unit,
            self.request.backdrop,
        )

    def report(self, first: int = 0) -> str:
        from fmclp_service.outputs.report import render_report

        return render_report(self.account, first=first, facts=self.request.facts)

    def _difference(self) -> str | None:
        plans = [
            *self.result.solutions,
            *(step.solution for step in self.result.curve or () if step.solution),
        ]
        known = self.instance.sites.row_by_name
        if unknown := [site for plan in plans for site in plan.open_sites if str(site) not in known]:
            return f"there is no site {quote(unknown[0])}"
        if any(plan.vehicles and len(plan.vehicles) != len(plan.open_sites) for plan in plans):
            return "a plan's vehicles do not match its sites"
        first, told = self.plan(0), self.result.solutions[0].covered_demand
        found = first.detail.covered_demand
        if len(found) != len(told) or not np.allclose(found, told, rtol=1e-9, atol=0):
            return f"here its first plan covers {figures.show(found)}, not {figures.show(told)}"
        return None


def _options_of(result: Result) -> dict[str, Any]:
    weights = tuple(Weight(run.lambdas, run.rho) for run in result.runs)
    options = Options(
        result.method,
        weights=None if weights in ((), default_weights(len(result.total_demand))) else weights,
        curve=tuple(map(Limit.of, result.curve or ())) or None,
        target_share=result.target.share if result.target else None,
    )
    return {name: value for name, value in dump_options(options).items() if name != "time_limit"}
