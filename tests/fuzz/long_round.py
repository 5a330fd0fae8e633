"""`make fuzz`: atheris on each parser, guided by coverage. What it finds is kept in .fuzz/."""

import hashlib
import os
import re
import subprocess
import sys
import tempfile
import traceback
from contextlib import nullcontext
from pathlib import Path

import atheris
import click

FOLDER = Path(".fuzz").absolute()
MOST_SECONDS, MOST_MEGABYTES = 10, 2_000  # for one input
SECONDS_OF_A_PROCESS = 200  # under atheris it grows by a kilobyte with each input

with (
    atheris.instrument_imports(include=["fmclp_service", "fmclp_worker"])
    if "--alone" in sys.argv
    else nullcontext()
):
    from tests.fuzz.seeds import WORDS
    from tests.fuzz.targets import TARGETS


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(TARGETS))
@click.option("--seconds", default=600, show_default=True, help="For each parser.")
@click.option("--alone", is_flag=True, hidden=True, help="In this process, which libFuzzer ends.")
def main(names, seconds, alone):
    if alone:
        _fuzz(names[0], seconds)
    faults = 0
    for name in names or TARGETS:
        inputs = status = 0
        for spent in range(0, seconds, SECONDS_OF_A_PROCESS):
            if not status:
                more, status = _in_new_process(name, min(seconds - spent, SECONDS_OF_A_PROCESS))
                inputs += more
        found = sorted((FOLDER / name / "found").iterdir())
        print(f"{name}: {inputs:,} inputs, exit status {status}", *found, sep="\n  ", flush=True)
        faults += len(found) + bool(status)
    sys.exit(bool(faults))


def _in_new_process(name, seconds):
    """How many inputs it tried, and its exit status."""
    command = [sys.executable, "-m", __spec__.name, name, "--alone", f"--seconds={seconds}"]
    with tempfile.TemporaryDirectory() as scratch:
        ran = subprocess.run(command, env=os.environ | {"TMPDIR": scratch}, capture_output=True, check=False)
    (FOLDER / name / "log").write_bytes(ran.stderr)
    return sum(map(int, re.findall(rb"number_of_executed_units: (\d+)", ran.stderr))), ran.returncode


def _fuzz(name, seconds):
    target, corpus, found = TARGETS[name], FOLDER / name / "corpus", FOLDER / name / "found"
    for folder in (corpus, found):
        folder.mkdir(parents=True, exist_ok=True)
    for earlier in list(found.iterdir()):  # it is found again unless it is mended
        earlier.rename(corpus / earlier.name)
    for seed in target.seeds:
        (corpus / hashlib.sha256(seed).hexdigest()).write_bytes(seed)
    os.chdir(tempfile.mkdtemp())
    Path("words").write_text(
        "".join('"{}"\n'.format("".join(f"\\x{it:02x}" for it in word)) for word in WORDS)
    )

    def run(data):
        """An exception does not end the round: its first input is kept, under the line that raised it."""
        try:
            target.run(data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [it for it in frames if "site-packages" not in it.filename][-1]
            kept = found / f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
            if not kept.exists():
                kept.write_bytes(data)
                traceback.print_exc()

    limits = [f"-max_total_time={seconds}", f"-timeout={MOST_SECONDS}", f"-rss_limit_mb={MOST_MEGABYTES}"]
    more = ["-dict=words", "-max_len=8192", "-print_final_stats=1", f"-artifact_prefix={found}/"]
    atheris.Setup([name, str(corpus), *limits, *more], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
