"""Which reader a file needs. Its content tells, since a pipe has no file ending."""

from dataclasses import dataclass, field

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.delimited import read_delimited
from fmclp_service.inputs.formats.grid import Fit, Grid

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class Source:
    """A file's content, and its name for messages."""

    name: str
    data: bytes = field(repr=False)


def read_grid(source: Source, table: str, fit: Fit, notes: list[str]) -> Grid:
    """The cells of the table called `table`; `fit` picks the sheet or the separator."""
    name = "standard input" if source.name == "-" else source.name
    if source.data.startswith(_ZIP):
        # openpyxl is slow to import, and most commands never need it.
        from fmclp_service.inputs.formats.workbook import read_workbook

        return read_workbook(name, source.data, table, fit, notes)
    if source.data.startswith(_COMPOUND_FILE):
        raise InputError(
            f"{name}: this is an old .xls workbook or one encrypted with a password. "
            "Save it as xlsx without a password, or as CSV."
        )
    if source.data.startswith(_GZIP):
        raise InputError(f"{name}: the file is compressed with gzip. Unpack it first.")
    return read_delimited(name, source.data, fit, notes)
