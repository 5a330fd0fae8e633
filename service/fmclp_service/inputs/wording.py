"""Users' text inside messages: short, on one line, and harmless to a terminal."""

import shlex
from collections.abc import Sequence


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


def column_flag(table: str, field: str, header: str = "HEADER") -> str:
    """The flag as it is typed in a shell."""
    return "--column " + shlex.quote(f"{table}.{field}={printable(header, 200)}")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def figure(value: float) -> str:
    return f"{value:,.12g}"
