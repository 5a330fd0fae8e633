"""CSV, TSV and xlsx tables in, a JSON-ready instance out."""

from fmclp_service.tables.encoding import decode
from fmclp_service.tables.errors import TableError
from fmclp_service.tables.files import Source
from fmclp_service.tables.reader import TableInstance, read_tables

__all__ = ["Source", "TableError", "TableInstance", "decode", "read_tables"]
