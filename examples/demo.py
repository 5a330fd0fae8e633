"""Starts the stack, solves the 30 towns through the SDK, prints the Pareto set and stops."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import fmclp_client

TOWNS = Path(__file__).with_name("towns.json")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w+") as log:
        serve = [Path(sys.executable).with_name("fmclp"), "serve", "--port", "0", "--workers", "1"]
        with subprocess.Popen(
            [*serve, "--data-dir", folder], stdout=subprocess.PIPE, stderr=log, text=True
        ) as stack:
            try:
                url = re.search(r"http://\S+", stack.stdout.readline())
                if url is None:
                    log.seek(0)
                    sys.exit(f"The service did not start:\n{log.read()}")
                print(f"Solving {TOWNS.name} on the service at {url[0]}\n")
                show(fmclp_client.solve(TOWNS, method="complete", url=url[0]))
            finally:
                stack.terminate()


def show(result: fmclp_client.Result) -> None:
    print(f"{'open sites':<18}{'lowest':>8}{'likely':>8}{'highest':>8}   proven Pareto")
    for plan in result.solutions:
        sites = ", ".join(map(str, plan.open_sites))
        print(f"{sites:<18}{columns(plan.covered_demand)}   {'yes' if plan.proven_pareto else 'no'}")
    print(f"{'ideal point':<18}{columns(result.ideal_point)}")
    print(f"{'total demand':<18}{columns(result.total_demand)}")
    if result.complete:
        print(f"\nThese {len(result.solutions)} plans are the whole Pareto set.")


def columns(figures: tuple[float, ...]) -> str:
    return "".join(f"{figure:>8,.0f}" for figure in figures)


if __name__ == "__main__":
    main()
