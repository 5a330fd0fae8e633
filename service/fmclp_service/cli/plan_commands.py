"""solve, evaluate and convert."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fmclp_service.cli import outputs
from fmclp_service.cli.reading_flags import reads_an_instance

if TYPE_CHECKING:
    from fmclp_service.cli.engine import Engine


_url = click.option("--url", metavar="URL", help="Work on this service, with the key in FMCLP_API_KEY.")
_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
_export = click.option(
    "--export",
    type=outputs.OutputFile(".csv", ".geojson", ".json"),
    help="Write which site serves each point, as .csv, .geojson or .json.",
)


@click.command()
@reads_an_instance
@click.option(
    "--method",
    type=click.Choice(["tchebycheff", "complete", "crisp"]),
    help="A Pareto plan per weight (default), the whole front, or the most likely values alone.",
)
@click.option(
    "--solver",
    type=click.Choice(["auto", "gurobi", "highs"]),
    help="Default: Gurobi where its licence serves.",
)
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="Then give the best plans so far. Default: 600."
)
@_url
@_json
@click.option("--report", type=outputs.OutputFile(), help="Write an HTML page with a map.")
@_export
def solve(
    method: str | None,
    solver: str | None,
    time_limit: float | None,
    url: str | None,
    as_json: bool,
    report: Path | None,
    export: Path | None,
    **reading: Any,
) -> None:
    """Find the Pareto-optimal plans.

    FILE is a JSON instance, a whole request body, or a table of demand points (CSV, TSV, xlsx); - is
    standard input. Ctrl-C prints the best plans so far. --export writes the first plan.

    \b
    Examples:
      fmclp solve instance.json --method complete
      fmclp solve towns.xlsx --radius 4000,5000,5500 --max-sites 6 \\
          --demand-spread 0.2 --report plan.html
      fmclp solve towns.csv --sites depots.csv --distances roads.csv \\
          --radius 5000 --budget 90,100,120 --column points.id=NAME
    """
    from fmclp_service.cli import display, inputs

    request = inputs.read_request(**reading)
    outputs.refuse_overwriting(map(str, request.paths), [report, export])
    request.set_options(method=method, solver=solver, time_limit=time_limit)
    with inputs.explaining_faults(request):
        with display.live_progress() as show_progress:
            answer = _engine(url).solve(request.body, show_progress)
        try:
            (display.print_json if as_json else display.print_result)(answer.result)
        finally:  # a closed pipe must not cost the files
            if report:
                outputs.write(report, [answer.report().encode()])
            if export:
                outputs.write(export, answer.export(outputs.format_of(export)))


@click.command()
@reads_an_instance
@click.option(
    "--open",
    "opened",
    required=True,
    multiple=True,
    metavar="ID,ID…",
    help="The sites to open; quote an id that holds a comma: '\"a,b\",c'.",
)
@_url
@_json
@_export
def evaluate(
    opened: tuple[str, ...], url: str | None, as_json: bool, export: Path | None, **reading: Any
) -> None:
    """Score a plan of your own, feasible or not.

    FILE is as for solve; a budget or --max-sites is optional.

    \b
    Example:
      fmclp evaluate towns.csv --radius 5000 --open Aden,Bray --export plan.csv
    """
    import orjson

    from fmclp_service.cli import display, inputs

    request = inputs.read_request(**reading)
    outputs.refuse_overwriting(map(str, request.paths), [export])
    ids = [id_.strip() for row in csv.reader(opened, skipinitialspace=True) for id_ in row if id_.strip()]
    with inputs.explaining_faults(request):
        in_format = _engine(url).evaluate(request.with_any_limit(), ids)
        if export:
            outputs.write(export, in_format(outputs.format_of(export)))
        (display.print_json if as_json else display.print_detail)(orjson.loads(b"".join(in_format("json"))))


@click.command()
@reads_an_instance
def convert(**reading: Any) -> None:
    """Print the instance as JSON, as it was understood.

    FILE is as for solve.

    \b
    Example:
      fmclp convert towns.xlsx --radius 5000 --max-sites 6 > towns.json
    """
    from fmclp_service.cli import display, inputs
    from fmclp_service.schemas import load_job_request

    request = inputs.read_request(**reading)
    with inputs.explaining_faults(request):
        # What is still missing can be given later, to `solve`.
        load_job_request({"instance": {"radius": 0} | request.with_any_limit()}, request.limits)
    display.print_json(request.instance)


def _engine(url: str | None) -> "Engine":
    if url:
        from fmclp_service.cli.remote import Remote

        return Remote(url)
    from fmclp_service.cli.local import Local

    return Local()


COMMANDS = (solve, evaluate, convert)
