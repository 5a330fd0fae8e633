"""The one failure of the table readers."""


class TableError(Exception):
    """A table cannot be read as asked; the message gives the place, the cause and the way out."""
