"""The places of a draft as the validator reads them, for the steps that need them sound."""

from typing import Any

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.joining.draft import Draft
from fmclp_service.inputs.request import Request
from fmclp_service.schemas import InvalidRequest, load_instance
from fmclp_worker.model.instance import Instance

_PLACES_AND_RADII = ("demand_points", "sites", "radius", "alpha_levels")


def validated(draft: Draft, request: Request, **stand_ins: Any) -> Instance:
    given = {name: draft.document[name] for name in _PLACES_AND_RADII if name in draft.document}
    try:
        return load_instance(given | stand_ins, request.limits)
    except InvalidRequest as error:
        faults = ((f"/instance{fault.pointer}", fault.detail) for fault in error.faults)
        raise InputError(*request.explain(faults)) from None
