"""The parts of a message: users' text, short and harmless to a terminal, and the names of flags."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import EllipsisType

from fmclp_service.fields.kinds import YesNo
from fmclp_service.fields.reading import KEYWORDS

_OTHER_FLAGS = {"open_sites": "--open", "curve.budget": "--budget-curve"}
_is_python = ContextVar("is_python", default=False)


def printable(text: str, most: int = 60) -> str:
    shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text[:most])
    return shown + "…" * (len(text) > most)


def quoted(text: str, most: int = 60) -> str:
    return f'"{printable(text, most)}"'


def listed(texts: Sequence[str], most: int = 12) -> str:
    """`"a", "b" and 12 more`."""
    shown = ", ".join(map(quoted, texts[:most]))
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown


def some_rows(numbers: Sequence[int], most: int = 5) -> str:
    """`row 3`, or `rows 3, 9 and 12 more`."""
    shown = ", ".join(map(str, numbers[:most]))
    more = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
    return f"{'row' if len(numbers) == 1 else 'rows'} {shown}{more}"


@contextmanager
def in_python() -> Iterator[None]:
    """Messages name keywords, and not flags."""
    token = _is_python.set(True)
    try:
        yield
    finally:
        _is_python.reset(token)


def flag(name: str, value: str | EllipsisType | None = None) -> str:
    """As the user would write it. `...` asks for any value, and so does a placeholder such as FILE."""
    field = KEYWORDS.get(name)
    if not _is_python.get():
        typed = (
            field.flag_name
            if field
            else _OTHER_FLAGS.get(name, "--" + name.rpartition(".")[2].replace("_", "-"))
        )
        return f"{typed} {value}" if isinstance(value, str) else typed
    if value is None:
        return name
    if value is ... or value in ("FILE", "NAME"):
        return f"{name}={True if field and isinstance(field.kind, YesNo) else '…'}"
    return f"{name}={value if value.replace('.', '', 1).isdecimal() else repr(value)}"


def column_flag(table: str, field: str, header: str = "HEADER") -> str:
    name, header = f"{table}.{field}", printable(header, 200)
    if _is_python.get():
        return f"columns={{{name!r}: {header!r}}}"
    return flag("columns", shlex.quote(f"{name}={header}"))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def figure(value: float) -> str:
    return f"{value:,.12g}"
