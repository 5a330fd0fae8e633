"""The HTML report, for a notebook or a file."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from fmclp._errors import as_sdk_errors, refusal
from fmclp._reading import request_of
from fmclp_client import Result
from fmclp_client._bodies import Instance, job_body, read_file
from fmclp_service.planning import Answer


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


def report(instance: Instance, result: Result | Mapping[str, Any] | str | os.PathLike[str]) -> Report:
    """The page for a result of this instance, solved here or on a service; also its JSON, or a file of that.

    Raises InvalidInstance if the two do not belong together.
    """
    if isinstance(result, str | os.PathLike):
        document = read_file(Path(result))
    else:
        document = result.to_dict() if isinstance(result, Result) else result
    if not isinstance(document, Mapping):
        raise refusal(f"A report needs the result of solve, not a {type(document).__name__}.")
    with as_sdk_errors():
        return Report(Answer.recalled(request_of(job_body(instance, {}), instance), document).report())
