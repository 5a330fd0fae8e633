"""Read, solve, evaluate and report, in this process and with no service.

>>> instance = fmclp.read("towns.csv", radius="4,5,5.5km", coverage="scenario", max_sites=6)
>>> result = fmclp.solve(instance, method="complete")
>>> fmclp.report(instance, result).save("plan.html")

The results and the exceptions are those of `fmclp_client`. What `__all__` lists is public.
"""

from fmclp._reading import ReadingNote, ReadingWarning, read
from fmclp._report import Report, report
from fmclp._solving import evaluate, solve

__all__ = ["ReadingNote", "ReadingWarning", "Report", "evaluate", "read", "report", "solve"]
