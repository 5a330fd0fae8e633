"""JSON in and out. Whatever comes in is validated here, once."""

from fmclp_service.fields.faults import Fault, InvalidRequest
from fmclp_service.fields.limits import Limits
from fmclp_service.schemas.details import detail_json
from fmclp_service.schemas.instance import load_instance
from fmclp_service.schemas.json_text import BrokenJson, parse_json
from fmclp_service.schemas.options import dump_options
from fmclp_service.schemas.requests import load_evaluation, load_job_request
from fmclp_service.schemas.results import dump_result, load_result

__all__ = [
    "BrokenJson",
    "Fault",
    "InvalidRequest",
    "Limits",
    "detail_json",
    "dump_options",
    "dump_result",
    "load_evaluation",
    "load_instance",
    "load_job_request",
    "load_result",
    "parse_json",
]
