"""`make bench`."""

import click

from benchmarks import chart, fronts, manhattan, parallel, service
from benchmarks.measuring import loaded, require_data, timed_solve

PARTS = ("fronts", "gurobi", "manhattan", "service", "parallel")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(["quick", *PARTS]))
@click.option("--chart", "chart_path", type=click.Path(), help="Draw the benchmark set to this file.")
def main(parts, chart_path):
    """Run the named parts, or all. `quick` is a few cases of the benchmark set, for daily work."""
    require_data()
    for solver in ("highs", "gurobi"):  # so that no case pays for an import
        timed_solve(loaded("ms30-card-p5-s0"), solver)
    for part in parts or PARTS:
        if part in ("quick", "fronts"):
            times = fronts.on_highs(fronts.QUICK_CASES if part == "quick" else fronts.CASES)
            if chart_path:
                chart.draw(times, chart_path)
        else:
            others = {"manhattan": manhattan.run, "service": service.run, "parallel": parallel.run}
            (others | {"gurobi": fronts.on_gurobi})[part]()


if __name__ == "__main__":
    main()
