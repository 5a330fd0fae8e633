"""The one failure of reading."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(Exception):
    """A file or a flag cannot be read as asked. Each line gives a place, the cause and the way out."""

    def __init__(self, *lines: str) -> None:
        super().__init__("\n".join(lines))

    @property
    def lines(self) -> list[str]:
        return str(self).split("\n")


class Refusals:
    """Collects the failures of steps that do not depend on each other, so that one run tells all."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.lines += error.lines

    def raise_any(self) -> None:
        if self.lines:
            raise InputError(*dict.fromkeys(self.lines))


@contextmanager
def needing_geo(subject: str) -> Iterator[None]:
    """Around the import of a library of the extra `geo`."""
    try:
        yield
    except ImportError:
        raise InputError(
            f"{subject} needs the extra \"geo\". In the folder of fmclp's source, run: pip install '.[geo]'"
        ) from None
