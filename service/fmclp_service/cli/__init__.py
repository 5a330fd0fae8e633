"""The command line. Each command imports what it needs when it runs, so that --help is quick."""

import os
import sys
import threading

import click

# Before NumPy loads. The matrices are small, and BLAS threads would only fight the solver's for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from fmclp_service.cli import plan_commands, service_commands


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="fmclp")
def fmclp() -> None:
    """Where to open sites so as to cover the most demand, when every figure is uncertain.

    \b
    Examples:
      fmclp solve instance.json
      fmclp solve towns.xlsx --radius 4,5,5.5km --coverage scenario --max-sites 6 --report plan.html
      fmclp serve

    Exit status: 0 done, 2 bad input, 1 any other failure.
    """


for _command in (*plan_commands.COMMANDS, *service_commands.COMMANDS):
    fmclp.add_command(_command)


def main() -> None:
    try:
        try:
            fmclp(prog_name="fmclp")
        except OSError as error:  # such as a full disk behind standard output
            click.echo(f"Error: {error}", err=True)
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the flush at exit would fail again
            sys.exit(1)
    except SystemExit as ending:
        # A solver that was stopped may still be in native code, which a normal exit can crash.
        if any(thread.name == "fmclp-solve" for thread in threading.enumerate()):
            sys.stdout.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 0)
        raise
