"""The flags, made from the declared fields. Their values are passed on as typed."""

from collections.abc import Callable, Iterable
from typing import Any

import click

from fmclp_service.fields.field import Field
from fmclp_service.fields.kinds import Choice, YesNo
from fmclp_service.fields.reading import FILE, IDS

Command = Callable[..., None]

DROPPED = "dropped files"  # in the context's `meta`: a warning for each flag


def flags_for(fields: Iterable[Field]) -> Callable[[Command], Command]:
    def declare(command: Command) -> Command:
        for field in reversed(list(fields)):
            if field.flag:
                command = click.option(field.flag_name, field.name, **_settings(field))(command)
        return command

    return declare


def _settings(field: Field) -> dict[str, Any]:
    assert field.flag
    settings: dict[str, Any] = {"metavar": field.flag.metavar, "help": field.flag.help}
    if isinstance(field.kind, Choice):
        return settings | {"type": click.Choice(field.kind.choices)}
    if field.flag.each:
        return settings | {"multiple": True, "help": f"{field.flag.help} May be repeated."}
    if field.flag.metavar == IDS:
        return settings | {"multiple": True, "callback": lambda _, __, given: "\n".join(given) or None}
    if field.flag.metavar == FILE:
        return settings | {"multiple": True, "callback": last_file}
    return settings | {"is_flag": isinstance(field.kind, YesNo)}


def last_file(ctx: click.Context, flag: click.Parameter, files: tuple[object, ...]) -> object:
    """A flag that is given twice takes the last, and says so if that drops a file."""
    if dropped := [str(file) for file in dict.fromkeys(files) if file != files[-1]]:
        doubt = f"{flag.opts[0]} takes one file, so {files[-1]} is used and not {' or '.join(dropped)}."
        ctx.meta.setdefault(DROPPED, []).append(doubt)
    return files[-1] if files else None
