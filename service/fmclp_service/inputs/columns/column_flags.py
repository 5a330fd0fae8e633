"""The values of `--column TABLE.FIELD=HEADER`."""

import re
import unicodedata
from collections.abc import Collection, Sequence

from fmclp_service.inputs.columns.vocabulary import FIELDS, SITE_TERMS
from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.wording import flag, printable, quoted

# Field to header. An empty header says that the table has no such field.
Choices = dict[str, str]

_FLAG = re.compile(r"\s*(\w+)\.(\w+)\s*=(.*)", re.DOTALL)


def parse_column_flags(entries: Sequence[str], given: Collection[str]) -> dict[str, Choices]:
    """The choices for each table; `given` names the tables that are being read."""
    choices: dict[str, Choices] = {table: {} for table in FIELDS}
    for entry in entries:
        typed = f"{flag('columns')} {printable(entry, 200)}"
        parts = _FLAG.fullmatch(entry)
        if not parts:
            raise InputError(f"{typed}: write TABLE.FIELD=HEADER, such as points.demand=Population.")
        field, header = parts[2].lower(), unicodedata.normalize("NFC", parts[3].strip())
        table = _table_meant(typed, parts[1].lower(), field, given)
        if choices[table].setdefault(field, header) != header:
            raise InputError(f"{typed}: {field} is already set to {quoted(choices[table][field])}. Keep one.")
    return choices


def _table_meant(typed: str, table: str, field: str, given: Collection[str]) -> str:
    if table not in FIELDS:
        raise InputError(f"{typed}: there is no table {quoted(table)}. The tables are {', '.join(FIELDS)}.")
    if field not in FIELDS[table]:
        raise InputError(
            f"{typed}: {table} have no field {quoted(field)}. Their fields are {', '.join(FIELDS[table])}."
        )
    if field in SITE_TERMS and table != "existing" and "points" in given and "sites" not in given:
        return "points"
    if table not in given:
        way_out = "FILE is JSON, not a table" if table == "points" else f"give one with {flag(table, 'FILE')}"
        raise InputError(f"{typed}: there is no table of {table}; {way_out}. Otherwise leave it out.")
    if field in SITE_TERMS and table == "points":
        raise InputError(
            f"{typed}: with {flag('sites', ...)}, {field} comes from that table. Write sites.{field}."
        )
    return table
