"""The report and the exports."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from fmclp._errors import refusal
from fmclp._instance import request_for
from fmclp_client import PlanDetail, Result
from fmclp_client._bodies import Instance, job_body, read_file
from fmclp_service import planning
from fmclp_service.outputs.endings import format_of, why_no_raster, why_not_exportable
from fmclp_service.planning import Answer

Saved = Mapping[str, Any] | str | os.PathLike[str]  # JSON, or a file of it


@dataclass(frozen=True)
class Report:
    """One self-contained page. It shows itself in a notebook."""

    html: str

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_bytes(self.html.encode())

    def __str__(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return f"<Report of {len(self.html) // 1000:,} kB; .save(path) writes it>"

    def _repr_html_(self) -> str:
        # In a frame, the page and the notebook cannot touch each other's style or data.
        return (
            f'<iframe title="fmclp report" srcdoc="{escape(self.html)}" '
            'sandbox="allow-scripts allow-downloads allow-modals allow-popups" '
            'style="width: 100%; height: 800px; border: 0"></iframe>'
        )


def report(instance: Instance, result: Result | PlanDetail | Saved) -> Report:
    """The page for a result or a detail, made here or on a service; also its JSON, or a file of that.

    Raises InvalidInstance if the two do not belong together.
    """
    document = _document("A report", result)
    with request_for(instance, lambda given: job_body(given, {})) as request:
        if "open_sites" in document:
            return Report(planning.evaluate(request, document).report(request))
        return Report(Answer.recalled(request, document).report())


def export(
    instance: Instance, result: Result | PlanDetail | Saved, path: str | os.PathLike[str], plan: int = 1
) -> None:
    """Write one plan in detail, as .xlsx, .csv, .gpkg, .geojson, .json or, for a raster, .tif.

    Plans count from 1. Raises InvalidInstance.
    """
    path, document = Path(path), _document("An export", result)
    if cause := why_not_exportable(path):
        raise refusal(f"path: {cause}")
    is_detail = "open_sites" in document
    with request_for(instance, lambda given: job_body(given, {})) as request:
        answer = None if is_detail else Answer.recalled(request, document)
        if plan not in range(1, (plans := len(answer.result.solutions) if answer else 1) + 1):
            raise refusal(f"plan: there is no plan {plan!r}; they count from 1 to {plans}.")
        chosen = answer.plan(plan - 1) if answer else planning.evaluate(request, document)
        if cause := why_no_raster(path, request.backdrop, chosen.instance.points.ids):
            raise refusal(f"path: {cause}")
        pieces = list(chosen.export(format_of(path), request))
    with path.open("wb") as file:
        file.writelines(pieces)


def _document(
    output: str,
    result: object,
) -> Mapping[str, Any]:
    document = read_file(Path(result)) if isinstance(result, str | os.PathLike) else result
    if isinstance(document, Result | PlanDetail):
        return document._json
    if not isinstance(document, Mapping):
        raise refusal(
            f"{output} needs a plan's detail or the result of solve, not a {type(document).__name__}."
        )
    return document
