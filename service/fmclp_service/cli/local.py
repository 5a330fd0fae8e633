"""The work, in this process."""

import signal
from collections.abc import Iterable
from dataclasses import astuple
from functools import partial
from typing import Any

from fmclp_service.cli.engine import Answer, Export, ShowProgress
from fmclp_service.hosting.settings import WorkerSettings, from_environment
from fmclp_service.outputs.exports import export
from fmclp_service.outputs.report import render_report
from fmclp_service.schemas import Limits, dump_result, load_evaluation, load_job_request
from fmclp_worker.model.options import as_solved
from fmclp_worker.model.plan import evaluate


class Local:
    def __init__(self) -> None:
        self._limits = from_environment(Limits)

    def solve(self, body: dict[str, Any], show: ShowProgress) -> Answer:
        from fmclp_worker.solver import solve

        instance, options = load_job_request(body, self._limits)
        interrupts: list[int] = []
        usual = signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
        try:
            result = solve(
                instance,
                options,
                should_stop=lambda: bool(interrupts),
                on_progress=lambda progress: show(*astuple(progress)),
                threads=from_environment(WorkerSettings).threads(slots=1),
                max_covering_pairs=self._limits.max_covering_pairs,
            )
        finally:
            signal.signal(signal.SIGINT, usual)
        solved = as_solved(instance, options)

        def export_first(format_: str) -> Iterable[bytes]:
            sites = solved.sites.rows_of(result.solutions[0].open_sites)
            return export(solved, evaluate(solved, sites, max_pairs=self._limits.max_covering_pairs), format_)

        return Answer(dump_result(result), partial(render_report, instance, options, result), export_first)

    def evaluate(self, instance: dict[str, Any], open_sites: list[str]) -> Export:
        loaded, sites = load_evaluation({"instance": instance, "open_sites": open_sites}, self._limits)
        return partial(export, loaded, evaluate(loaded, sites, max_pairs=self._limits.max_covering_pairs))
