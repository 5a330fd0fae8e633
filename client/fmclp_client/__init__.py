"""The SDK for fmclp. What `__all__` lists is public; the modules behind it are not.

>>> result = fmclp_client.solve("towns.json", method="complete")
>>> result.best.open_sites
"""

from fmclp_client._client import Client, solve
from fmclp_client._errors import (
    ApiError,
    FmclpError,
    InvalidInstance,
    ServiceUnavailable,
)
from fmclp_client._job import Job, JobFailed, WaitTimeout
from fmclp_client._results import (
    Alternative,
    Assignment,
    CurveStep,
    OpenSite,
    PlanDetail,
    Progress,
    Region,
    Result,
    Run,
    Solution,
    Target,
    Today,
)

__all__ = [
    "Alternative",
    "ApiError",
    "Assignment",
    "Client",
    "CurveStep",
    "FmclpError",
    "InvalidInstance",
    "Job",
    "JobFailed",
    "OpenSite",
    "PlanDetail",
    "Progress",
    "Region",
    "Result",
    "Run",
    "ServiceUnavailable",
    "Solution",
    "Target",
    "Today",
    "WaitTimeout",
    "solve",
]
