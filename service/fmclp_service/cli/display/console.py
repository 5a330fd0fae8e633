"""Notes, warnings, JSON and tables, in which users' text cannot steer the terminal."""

import shutil
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import click
import orjson
from rich.cells import cell_len, chop_cells

from fmclp_service.cli.failures import printable

_GUTTER = "   "
_NARROWEST_LAST_COLUMN = 16


def note(*sentences: str) -> None:
    for sentence in sentences:
        click.secho(f"Note: {printable(sentence)}", dim=True, err=True)


def warn(*sentences: str, err: bool = True) -> None:
    for sentence in sentences:
        _echo(f"{click.style('Warning:', fg='yellow', bold=True)} {printable(sentence)}", err)


def say(*lines: str) -> None:
    _echo("\n".join(map(printable, lines)))


def print_json(document: dict[str, Any]) -> None:
    """A field per line, and a line for each object of a list: readable, and not three lines a number."""

    def spread(value: Any) -> bytes:
        if not (isinstance(value, list) and value and isinstance(value[0], dict)):
            return orjson.dumps(value)
        lines = bytearray()
        for row in value:  # one at a time, since each piece holds on to 4 kB of orjson's
            lines += b",\n    " + orjson.dumps(row)
        return b"[" + lines[1:] + b"\n  ]"

    fields = (b"  " + orjson.dumps(name) + b": " + spread(value) for name, value in document.items())
    click.echo(b"{\n" + b",\n".join(fields) + b"\n}")


def print_facts(facts: Mapping[str, str]) -> None:
    width = max(map(len, facts))
    for name, fact in facts.items():
        say(f"{name:<{width}}  {fact}")


def print_table(columns: Mapping[str, Sequence[str]]) -> None:
    """A figure is never broken. On a terminal the last column folds; in a pipe a row stays on one line."""
    rows = [list(map(printable, row)) for row in [columns, *zip(*columns.values(), strict=True)]]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    indent = sum(widths[:-1]) + len(_GUTTER) * (len(widths) - 1)
    room = shutil.get_terminal_size().columns - indent if sys.stdout.isatty() else widths[-1]
    if room < min(widths[-1], _NARROWEST_LAST_COLUMN):
        room = widths[-1]  # the terminal wraps it
    for number, (*cells, last) in enumerate(rows):
        start = "".join(
            it + " " * (width - cell_len(it)) + _GUTTER for it, width in zip(cells, widths, strict=False)
        )
        line = (start + ("\n" + " " * indent).join(_folded(last, room))).rstrip()
        _echo(line if number else click.style(line, bold=True))


def _folded(text: str, room: int) -> list[str]:
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and cell_len(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, room)
    return lines[1:]


def _echo(text: str, err: bool = False) -> None:
    encoding = getattr(sys.stderr if err else sys.stdout, "encoding", None) or "utf-8"
    click.echo(text.encode(encoding, "backslashreplace").decode(encoding), err=err)
