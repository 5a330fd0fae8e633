"""A planner's files and flags in, a JSON-ready request out."""

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.encoding import decode
from fmclp_service.inputs.formats.files import Source
from fmclp_service.inputs.joining.reader import read_tables
from fmclp_service.inputs.reading import read_request
from fmclp_service.inputs.request import Request

__all__ = ["InputError", "Request", "Source", "decode", "read_request", "read_tables"]
