"""What can be said of an instance before it is solved."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fmclp_service.inputs import Request
from fmclp_service.schemas import load_evaluation
from fmclp_worker.model.advice import doubts_about_reach
from fmclp_worker.model.coverage import find_coverage
from fmclp_worker.model.errors import TooManyPairs
from fmclp_worker.model.instance import Instance

_SAMPLED_SITES = 20


def check(request: Request) -> tuple[str, ...]:
    """Raises InvalidRequest, or returns the doubts. A radius, a limit and the sites may still come later."""
    given, limits = request.document, request.limits
    if "sites" not in given:
        limits = replace(limits, max_sites=max(limits.max_sites, limits.max_demand_points))
    instance, _ = load_evaluation({"instance": {"radius": 0} | given, "open_sites": []}, limits)
    return doubts_about(instance) if instance.sites.radius.any() else ()


def doubts_about(instance: Instance) -> tuple[str, ...]:
    """Signs of a radius in the wrong unit. A solve finds them by itself."""
    first = np.arange(min(len(instance.sites.ids), _SAMPLED_SITES))
    with suppress(TooManyPairs):
        # A few sites nearly always clear the doubt, and spare the coverage of all.
        if doubts_about_reach(instance, find_coverage(instance, first)):
            return doubts_about_reach(instance, find_coverage(instance))
    return ()
