"""solve, evaluate and convert."""

import shlex
import sys
from collections.abc import Sequence
from itertools import compress, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fmclp_service.cli import outputs
from fmclp_service.cli.curves import curve_flags, pop_curve
from fmclp_service.cli.failures import BadInput, printable
from fmclp_service.cli.flags import flags_for, last_file
from fmclp_service.fields.options import OPTIONS
from fmclp_service.fields.reading import KEYWORDS
from fmclp_service.outputs.endings import format_of

if TYPE_CHECKING:
    from fmclp_service.inputs import Request
    from fmclp_service.planning import Answer, Evaluation

# The order to build a larger plan takes a while to work out, so it waits for --plan.
_MOST_SITES_UNASKED = 30

_EXISTING, _ALL = "existing", "all"

_url = click.option("--url", metavar="URL", help="Work on this service, with the key in FMCLP_API_KEY.")
_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
_report = click.option(
    "--report",
    type=outputs.ReportFile(),
    multiple=True,
    callback=last_file,
    help="Write an HTML page with a map.",
)
_export = click.option(
    "--export",
    "exports",
    type=outputs.ExportFile(),
    multiple=True,
    help="Write the plan in detail, as .xlsx, .csv, .gpkg, .geojson, .json or .tif. May be repeated.",
)


class _Repeatable(click.Command):
    """Keeps the command as it was typed, for the report. The URL is left out: it may hold a password."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        kept = (
            word for before, word in pairwise(["", *args]) if "--url" not in (before, word.partition("=")[0])
        )
        ctx.meta["typed"] = printable(shlex.join(["fmclp", ctx.info_name or "", *kept]))
        return super().parse_args(ctx, args)


@click.command(cls=_Repeatable)
@click.argument("file")
@flags_for(KEYWORDS.values())
@curve_flags
@flags_for(OPTIONS.values())
@_url
@_json
@_report
@_export
@click.option(
    "--plan",
    type=click.IntRange(1),
    metavar="N",
    help="The plan to show in full, export and open the report on. Default: 1.",
)
def solve(
    url: str | None,
    as_json: bool,
    report: Path | None,
    exports: tuple[Path, ...],
    plan: int | None,
    **flags: Any,
) -> None:
    """Find the Pareto-optimal plans.

    FILE is a table, a layer or a raster of demand, a JSON instance or a whole request body; - is
    standard input. Ctrl-C prints the best plans so far.

    \b
    Examples:
      fmclp solve towns.xlsx --radius 4,5,5.5km --coverage scenario \\
          --max-sites 6 --report plan.html
      fmclp solve towns.xlsx --existing clinics.csv --radius 5km --add 3
      fmclp solve towns.xlsx --radius 5km --curve 1..20 --export plans.xlsx
      fmclp solve towns.csv --sites depots.csv --distances roads.csv \\
          --radius 5000 --budget 90,100,120 --column points.id=NAME
      fmclp solve people.tif --existing map.osm.pbf:amenity=clinic \\
          --grid 1km --radius 5km --add 10
      fmclp solve towns.xlsx --radius 9km --busy 0.2,0.3,0.45 --max-vehicles 12
      fmclp solve instance.json --method complete --gap 0.01
    """
    from fmclp_service.cli import reading
    from fmclp_service.cli.display import console

    curve = pop_curve(flags)
    options = {"curve": curve} | reading.pop_options(flags)
    request = reading.read_request(asked=curve or (), **flags)
    outputs.check_against(request, report, exports)
    request.set_options(**options)
    request.facts["Command"] = click.get_current_context().meta["typed"]
    with reading.explaining_faults(request):
        answer = _solve(request, url)
        plans, index = len(answer.result.solutions), (plan or 1) - 1
        chosen = answer.plan(index) if index < plans else None
        try:
            if as_json:
                console.print_json(answer.document)
            else:
                _print_answer(answer, chosen, plan)
        finally:  # a closed pipe must not cost the files
            if report:
                outputs.write(report, [answer.report(index if chosen else 0).encode()])
            if chosen:
                _export_to(exports, chosen, request)
    if not chosen:
        lost = " Nothing was exported." if exports else ""
        raise BadInput(f"--plan: there is no plan {plan}; the last is {plans}.{lost}")


def _export_to(paths: tuple[Path, ...], plan: "Evaluation", request: "Request") -> None:
    for path in paths:
        outputs.write(path, plan.export(format_of(path), request))


def _solve(request: "Request", url: str | None) -> "Answer":
    from fmclp_service import planning
    from fmclp_service.cli import reading
    from fmclp_service.cli.display import console, progress

    with progress.live_line() as show:
        if not url:
            return planning.solve(
                request, lambda now: show(progress.of_solving(now)), lambda: console.note(planning.COMPILING)
            )
        from fmclp_service.planning import remote

        with reading.explaining_refusals(request):
            return remote.solve(request, url, lambda now: show(progress.of_solving(now)))


def _print_answer(answer: "Answer", chosen: "Evaluation | None", plan: int | None) -> None:
    from fmclp_service.cli.display import console
    from fmclp_service.cli.display.plan import print_decision, print_parts
    from fmclp_service.cli.display.result import print_result

    if chosen:
        print_decision(
            answer.result.solutions[(plan or 1) - 1],
            chosen.detail if answer.result.today else None,
            answer.account,
        )
    print_result(answer.account)
    if chosen and (plan or (~chosen.instance.sites.existing[chosen.sites]).sum() <= _MOST_SITES_UNASKED):
        print_parts(chosen.detail, answer.account, f"The order to build plan {plan or 1}", in_full=bool(plan))
    elif chosen:
        console.say("", "--plan 1 shows the order in which to build its sites.")
    on_screen = answer.request.warnings if sys.stdout.isatty() and sys.stderr.isatty() else ()
    if warnings := [warning for warning in answer.result.warnings if warning not in on_screen]:
        console.say()
        console.warn(*warnings, err=False)


@click.command(cls=_Repeatable)
@click.argument("file")
@flags_for(KEYWORDS.values())
@click.option(
    "--open",
    "opened",
    multiple=True,
    metavar="ID,ID…",
    help="The sites to open; existing (the default) and all stand for those. "
    "Quote an id that holds a comma: '\"a,b\",c'.",
)
@click.option(
    "--vehicles", metavar="N,N…", help="With --busy: how many stand at each open site, in that order."
)
@_url
@_json
@_report
@_export
def evaluate(
    opened: tuple[str, ...],
    vehicles: str | None,
    url: str | None,
    as_json: bool,
    report: Path | None,
    exports: tuple[Path, ...],
    **flags: Any,
) -> None:
    """Score a plan of your own, feasible or not.

    FILE is as for solve; a budget or --max-sites is optional.

    \b
    Examples:
      fmclp evaluate towns.csv --existing clinics.csv --radius 5km --report today.html
      fmclp evaluate towns.csv --radius 5km --open Aden,Bray --export plan.xlsx
    """
    from fmclp_service import planning
    from fmclp_service.cli import reading
    from fmclp_service.cli.display import console
    from fmclp_service.cli.display.plan import print_evaluation
    from fmclp_service.inputs.flags import parse_ids

    words = parse_ids("\n".join(opened)) if opened else (_EXISTING,)
    request = reading.read_request(asked=[_EXISTING] * (_EXISTING in words), **flags)
    outputs.check_against(request, report, exports)
    request.facts["Command"] = click.get_current_context().meta["typed"]
    plan: dict[str, Any] = {"open_sites": _sites_meant(words, request)}
    if vehicles is not None:
        plan["vehicles"] = reading.parse_counts("vehicles", vehicles)
    with reading.explaining_faults(request):
        if url:
            from fmclp_service.planning import remote

            with reading.explaining_refusals(request):
                evaluation = remote.evaluate(request, plan, url)
        else:
            evaluation = planning.evaluate(request, plan)
        console.warn(*(doubts := planning.doubts_about(evaluation.instance)))
        request.warnings += doubts
        if report:
            outputs.write(report, [evaluation.report(request).encode()])
        _export_to(exports, evaluation, request)
        if as_json:
            console.print_json(evaluation.document)
        else:
            print_evaluation(evaluation.detail, evaluation.account(request))


def _sites_meant(words: Sequence[str], request: "Request") -> list[str]:
    """`existing` and `all` stand for those sites, unless a site has that id."""
    from fmclp_service.columns.places import Columns

    sites = request.document.get("sites", request.document.get("demand_points"))
    if not isinstance(sites, Columns) or {_EXISTING, _ALL}.isdisjoint(words):
        return list(words)
    ids = list(map(str, sites.plain("id")))
    meant = {_ALL: ids, _EXISTING: list(compress(ids, sites.marked("existing")))}
    meant = {word: some for word, some in meant.items() if word not in ids}
    if _EXISTING in words and meant.get(_EXISTING) == []:
        raise BadInput(
            "There is no existing site. Name the sites with --open, or give today's with --existing."
        )
    return [id_ for word in words for id_ in meant.get(word, [word])]


@click.command()
@click.argument("file")
@flags_for(KEYWORDS.values())
def convert(**flags: Any) -> None:
    """Print the instance as JSON, as it was understood.

    FILE is as for solve.

    \b
    Example:
      fmclp convert towns.xlsx --radius 5km --max-sites 6 > towns.json
    """
    from fmclp_service import planning
    from fmclp_service.cli import reading
    from fmclp_service.cli.display import console

    request = reading.read_request(**flags)
    with reading.explaining_faults(request):
        console.warn(*planning.check(request))
    console.print_json(request.instance)


COMMANDS = (solve, evaluate, convert)
