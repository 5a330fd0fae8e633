"""What a job holds in a worker, against its points and pairs: the rule for sizing a worker."""

import threading

from benchmarks.measuring import check, heading, row
from benchmarks.serving import Service
from fmclp_service.schemas import load_instance
from fmclp_worker.jobs.running.memory import held_by
from fmclp_worker.jobs.running.room import LEAST_BYTES_PER_PAIR
from fmclp_worker.model.coverage import find_coverage
from tests.support.instances import hungry

# The rule of docs/operations.md.
FOR_A_JOB, PER_POINT, PER_PAIR = 500e6, 500, 100
CASES = {
    "sjc818-card-p20-s0": {"coverage": "scenario"},
    "kings-crisp-p100-s0": {},
    "manhattan-crisp-p50-s0": {"capacity": 22_000},
    "manhattan-crisp-p100-s0": {"busy": 0.4, "max_vehicles": 100},
    "uniform1000000-card-p15-s0": {},
    "dense": None,
    "us10-crisp-p2000-s0": {},
}


def run(bench):
    if not (names := bench.pick(CASES)):
        return
    limit = bench.seconds(20)
    columns = "case", "with", "points", "pairs", "MB of the job", "the rule allows", "MB of the idle worker"
    heading(f"A worker's memory, time_limit {limit:g}", *columns)
    for name in names:
        document = hungry()["instance"] if CASES[name] is None else bench.document(name, **CASES[name])
        instance = load_instance(document)
        points, pairs = len(instance.points.ids), find_coverage(instance).rows().cover.nnz
        idle, held = _peak(document, limit)
        check(held >= LEAST_BYTES_PER_PAIR * pairs, f"{name} would be refused, though it fits")
        allowed = FOR_A_JOB + PER_POINT * points + PER_PAIR * pairs
        row(
            name,
            ", ".join(CASES[name] or ()),
            f"{points:,}",
            f"{pairs:,}",
            held / 1e6,
            allowed / 1e6,
            idle / 1e6,
        )


def _peak(document, seconds):
    """The bytes of a worker with one slot before the job, and the most that the job adds."""
    with Service() as service:
        (worker,) = (it for it in service.process.popen.children() if "worker" in it.cmdline())
        sums, over = [], threading.Event()

        def watch():
            while not over.wait(0.02):
                sums.append(sum(map(held_by, [worker, *worker.children(recursive=True)])))

        watcher, idle = threading.Thread(target=watch), sum(map(held_by, [worker, *worker.children()]))
        watcher.start()
        try:
            service.solve(document, time_limit=seconds)
        finally:
            over.set()
            watcher.join()
    return idle, max(sums) - idle
