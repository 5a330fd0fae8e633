"""CSV, TSV and xlsx tables in, a JSON-ready instance out."""

from fmclp_service.inputs.errors import TableError
from fmclp_service.inputs.formats.encoding import decode
from fmclp_service.inputs.formats.files import Source
from fmclp_service.inputs.joining.reader import TableInstance, read_tables

__all__ = ["Source", "TableError", "TableInstance", "decode", "read_tables"]
