"""The one failure of reading."""


class InputError(Exception):
    """A file or a flag cannot be read as asked. Each line gives a place, the cause and the way out."""

    def __init__(self, *lines: str) -> None:
        super().__init__("\n".join(lines))

    @property
    def lines(self) -> list[str]:
        return str(self).split("\n")
