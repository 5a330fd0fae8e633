"""Files that the commands write. They are checked before the work, so that no long solve is wasted."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fmclp_service.cli.failures import BadInput, Failure, printable
from fmclp_service.outputs.endings import format_of, why_no_raster, why_not_exportable

if TYPE_CHECKING:
    from fmclp_service.inputs import Request


class OutputFile(click.Path):
    def __init__(self) -> None:
        super().__init__(dir_okay=False, writable=True, readable=False, path_type=Path)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(os.fsdecode(super().convert(value, param, ctx)))
        if not (path.exists() or (path.parent.is_dir() and os.access(path.parent, os.W_OK))):
            self.fail(f"the folder {str(path.parent)!r} does not exist or is not writable.", param, ctx)
        return path


class ExportFile(OutputFile):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = super().convert(value, param, ctx)
        if cause := why_not_exportable(path):
            self.fail(cause, param, ctx)
        return path


class ReportFile(OutputFile):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from fmclp_service.cli.display import console

        path = super().convert(value, param, ctx)
        if format_of(path) not in ("", "html", "htm"):
            console.warn(
                f"The report is an HTML page, although its name ends in {path.suffix}. Name it "
                f"{path.stem}.html; for a PDF, open that in a browser and print it to a file."
            )
        return path


def check_against(request: "Request", report: Path | None, exports: Sequence[Path]) -> None:
    taken = {path.resolve() for path in request.paths}
    for path in filter(None, [report, *exports]):
        if path in exports and (cause := why_no_raster(path, request.backdrop)):
            raise BadInput(f"--export: {cause}")
        if path.resolve() in taken:
            raise BadInput(
                f"{path} is already one of this command's files, and would be lost. Choose another name."
            )
        taken.add(path.resolve())


def write(path: Path, pieces: Iterable[bytes]) -> None:
    try:
        with path.open("wb") as file:
            file.writelines(pieces)
    except OSError as error:
        raise Failure(f"Cannot write {path}: {error.strerror}.") from None
    click.echo(f"Wrote {printable(path)}", err=True)
