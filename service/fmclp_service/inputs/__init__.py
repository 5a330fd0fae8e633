"""A planner's files and flags in, a JSON-ready request out."""

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.reading import local_limits, read_request
from fmclp_service.inputs.request import Request

__all__ = ["InputError", "Request", "local_limits", "read_request"]
