"""How a command fails: a message, an exit status and no traceback."""

import click


def printable(text: object) -> str:
    """Users' text with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(
        c if c.isprintable() or c == "\xa0" else c.encode("unicode_escape").decode() for c in str(text)
    )


class Failure(click.ClickException):
    def __init__(self, *lines: object) -> None:
        super().__init__("\n".join(map(printable, lines)))


class BadInput(Failure):
    exit_code = 2
