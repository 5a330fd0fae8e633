"""The work behind the commands and the package `fmclp`, from a request that was read to its outputs.

Nothing here prints. It raises InvalidRequest, SolveError and BadSetting, and with a URL the SDK's errors.
"""

from fmclp_service.planning.answer import Answer, Evaluation
from fmclp_service.planning.checking import check, doubts_about
from fmclp_service.planning.local import COMPILING, evaluate, solve

__all__ = ["COMPILING", "Answer", "Evaluation", "check", "doubts_about", "evaluate", "solve"]
