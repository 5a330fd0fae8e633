"""`make bench`."""

import click

from benchmarks.bench import Bench, bench_options
from benchmarks.cases.maps import CITIES, TOWNS
from benchmarks.cases.records import BMCP_RECORDS
from benchmarks.measuring import timed_solve
from benchmarks.parts import (
    curves,
    fronts,
    memory,
    open_data,
    parallel,
    points,
    reading,
    records,
    roads,
    rules,
    service,
    small,
    today,
    valhalla,
    vehicles,
    walk,
)
from fmclp_service.schemas import load_instance
from fmclp_worker.solver import warm_up

PARTS = {
    "fronts": fronts.on_highs,
    "scenario": fronts.under_scenario,
    "walk": walk.run,
    "gurobi": fronts.on_gurobi,
    "cities": records.cities,
    "bmcp": records.budgets,
    "country": records.country,
    "proofs": records.proofs,
    "spopt": records.spopt,
    "gap": records.gap,
    "near-equal": small.near_equal,
    "command": small.command,
    "curves": curves.curves,
    "targets": curves.targets,
    "today": today.run,
    "rules": rules.rules,
    "spacing": rules.spacing,
    "capacities": rules.capacities,
    "vehicles": vehicles.run,
    "threads": parallel.threads,
    "workers": parallel.workers,
    "service": service.run,
    "memory": memory.run,
    "roads": roads.run,
    "valhalla": valhalla.run,
    "reading": reading.run,
    "points": points.run,
    "open-data": open_data.run,
}


@click.command(epilog=f"The parts: quick, {', '.join(PARTS)}.")
@click.argument("parts", nargs=-1, type=click.Choice(["quick", *PARTS]), metavar="[PART]...")
@click.option("--chart", "chart_path", type=click.Path(), help="Draw the benchmark set to this file.")
@click.option("--seed", "seeds", multiple=True, default=[0], help="Of the benchmark set; may be repeated.")
@bench_options
def main(parts, chart_path, **options):
    """Run the named parts, or all. `quick` is a few cases of the benchmark set, for daily work."""
    bench = Bench(**options)
    bench.announce([*TOWNS, *CITIES, "us10", *BMCP_RECORDS])
    warm_up()
    for solver in ("highs", "gurobi"):  # so that no case pays for an import
        timed_solve(load_instance(bench.document("ms30-card-p5-s0")), solver)
    for part in parts or PARTS:
        times = (PARTS | {"quick": fronts.quick})[part](bench)
        if chart_path and times:
            from benchmarks import chart  # only this needs matplotlib

            chart.draw(times, chart_path)
    if not bench.picked:
        raise click.UsageError("--only finds no case in these parts.")


if __name__ == "__main__":
    main()
