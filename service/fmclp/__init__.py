"""Read, solve, evaluate and report, in this process and with no service.

>>> instance = fmclp.read("towns.csv", radius="4,5,5.5km", coverage="scenario", max_sites=6)
>>> result = fmclp.solve(instance, method="complete")
>>> fmclp.report(instance, result).save("plan.html")

The results and the exceptions are those of `fmclp_client`. What `__all__` lists is public.
"""

from fmclp._instance import ReadingNote, ReadingWarning
from fmclp._outputs import Report, export, report
from fmclp._plan_frames import frames
from fmclp._reading import read
from fmclp._solving import evaluate, solve
from fmclp_client import FmclpError, InvalidInstance, JobFailed

__all__ = [
    "FmclpError",
    "InvalidInstance",
    "JobFailed",
    "ReadingNote",
    "ReadingWarning",
    "Report",
    "evaluate",
    "export",
    "frames",
    "read",
    "report",
    "solve",
]
