"""The commands, run in this process."""

import json

from click.testing import CliRunner

from fmclp_service.cli import fmclp


def run(*arguments, status=0, stdin=None):
    ran = CliRunner().invoke(fmclp, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    assert ran.exit_code == status, ran.output
    return ran


def as_json(*arguments, stdin=None):
    return json.loads(run(*arguments, "--json", stdin=stdin).stdout)


def table_rows(text):
    """Each line as its cells."""
    return [[cell.strip() for cell in line.split("  ") if cell.strip()] for line in text.splitlines()]
