"""The SDK for fmclp. What `__all__` lists is public; the modules behind it are not.

>>> result = fmclp_client.solve("towns.json", method="complete")
>>> result.best.open_sites
"""

from fmclp_client._client import Client, solve
from fmclp_client._errors import (
    ApiError,
    FmclpError,
    InvalidInstance,
    JobFailed,
    ServiceUnavailable,
    WaitTimeout,
)
from fmclp_client._job import Job
from fmclp_client._results import Assignment, PlanDetail, Progress, Result, Run, Solution

__all__ = [
    "ApiError",
    "Assignment",
    "Client",
    "FmclpError",
    "InvalidInstance",
    "Job",
    "JobFailed",
    "PlanDetail",
    "Progress",
    "Result",
    "Run",
    "ServiceUnavailable",
    "Solution",
    "WaitTimeout",
    "solve",
]
