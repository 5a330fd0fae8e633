"""One run's settings: which cases it takes, from which data, and what it remembers of the slow rivals."""

import hashlib
import json
import math
import random
import re
from dataclasses import dataclass, field
from pathlib import Path

import click
import orjson

from benchmarks.cases.generator import DEFAULT_FOLDER, Generator
from benchmarks.cases.records import RECORDS
from benchmarks.measuring import timed
from benchmarks.rivals import milp
from fmclp_service.schemas import load_instance

KEPT = Path(__file__).resolve().parents[1] / ".bench"

_SECONDS = click.FloatRange(min=0, min_open=True)
_OPTIONS = [
    click.option(
        "--data",
        type=click.Path(file_okay=False, path_type=Path),
        default=DEFAULT_FOLDER,
        help="The folder of the public files. A map that it lacks is made up.  [default: ../shared/data]",
    ),
    click.option(
        "--only", default="", metavar="PATTERN", help="The cases that this regular expression finds."
    ),
    click.option("--cap", type=_SECONDS, metavar="SECONDS", help="Stop each baseline or plain model sooner."),
    click.option("--fresh", is_flag=True, help="Measure those anew, though .bench/ remembers them."),
    click.option("--no-baseline", is_flag=True, help="Run none of those; what is remembered still counts."),
    click.option("--limit", type=_SECONDS, metavar="SECONDS", help="Shorten fmclp's time limits, for a try."),
    click.option("--shuffle", type=int, metavar="SEED", help="Put the points and sites in a random order."),
]


def bench_options(command):
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@dataclass
class Bench:
    data: Path = DEFAULT_FOLDER
    only: str = ""
    cap: float | None = None
    fresh: bool = False
    no_baseline: bool = False
    limit: float | None = None
    shuffle: int | None = None
    seeds: tuple = (0,)
    kept: Path = KEPT
    picked: int = field(default=0, init=False)

    def __post_init__(self):
        try:
            re.compile(self.only)
        except re.error as error:
            raise click.BadParameter(f"not a regular expression: {error}", param_hint="--only") from None
        self.generator = Generator(self.data)

    def pick(self, names):
        names = [name for name in names if re.search(self.only, name)]
        self.picked += len(names)
        return names

    def pick_seeded(self, kinds):
        return self.pick(f"{kind}-s{seed}" for seed in self.seeds for kind in kinds)

    def announce(self, names):
        """Say whatever makes the figures differ from the published ones."""
        sources = {name.partition("-")[0] for name in names if self.generator.is_made_up(name)}
        if made_up := sorted({"bmcp" if source.startswith("bmcp") else source for source in sources}):
            print(
                f"MADE-UP MAPS stand in for {', '.join(made_up)}: {self.data} lacks their public files. "
                "They have the same sizes, and the answers are checked against the baseline's."
            )
        if self.cap:
            print(f"The rivals stop after {self.cap:g} s: a ratio to one that was stopped is a lower bound.")
        if self.limit:
            print(f"Every time limit is cut to {self.limit:g} s, so the targets do not apply.")

    def seconds(self, time_limit):
        return min(time_limit, self.limit or math.inf)

    def document(self, name, without=None, **changes):
        document = self.generator.instance(name) | changes
        document.pop(without, None)
        if self.shuffle is not None:
            rng = random.Random(self.shuffle)
            for rows in ("demand_points", "sites"):
                rng.shuffle(document.get(rows, []))
        return document

    def record(self, name):
        return None if self.generator.is_made_up(name) else RECORDS.get(name)

    def right_front(self, name):
        path = self.data.parent / "expected/fronts.json"
        is_known = path.exists() and not self.generator.is_made_up(name)
        return json.loads(path.read_text()).get(name) if is_known else None

    def rival(self, work, document, cap, *, same_time=False, **arguments):
        """What `work(instance, seconds)` answers, with its `seconds`; None if it is skipped.

        A longer run serves for a shorter one, unless the point is what it finds in the `same_time`.
        """
        cap = min(cap, self.cap or math.inf)
        solver = milp.version(arguments.get("solver", "highs"))
        path = self._file(work.__name__, document, solver, arguments, same_time and float(cap))
        known = self._recall(path)
        if self.no_baseline or (known and (known["finished"] or known["cap"] >= cap)):
            return known
        seconds, answer = timed(work, load_instance(document), cap, **arguments)
        return self._keep(path, answer | {"seconds": seconds, "cap": cap})

    def remembered(self, work, document):
        path = self._file(work.__name__, document, self.limit)
        return self._recall(path) or self._keep(path, work(self, document))

    def _file(self, kind, document, *more):
        digest = hashlib.sha256(orjson.dumps([document, more])).hexdigest()[:16]
        return self.kept / kind / f"{document['name']}-{digest}.json"

    def _recall(self, path):
        return json.loads(path.read_text()) if path.exists() and not self.fresh else None

    def _keep(self, path, answer):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".draft")
        draft.write_text(json.dumps(answer))
        draft.replace(path)
        return answer
