"""HiGHS's own MIP, in a process of its own: it can go for minutes without a look at any stop signal.

The process reads models from its standard input and writes what it finds to its standard output. It is run by
path, and imports nothing of ours, so that it starts quickly. It ends as soon as its input is closed.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any

import highspy
import numpy as np


def load(arrays: tuple[Any, ...]) -> highspy.Highs:
    """`arrays` are the arguments of `passModel`."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(*arrays)  # a model that it refuses ends with a status that says so
    return highs


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not pass for a reply
    while True:
        _branch_and_cut(replies, *requests.get())


def _branch_and_cut(
    replies: Any, arrays: tuple[Any, ...], sites: int, cutoff: float, options: dict[str, Any]
) -> None:
    highs, told = load(arrays), [-np.inf]
    for name, value in {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "objective_bound": -cutoff,
        **options,
    }.items():
        highs.setOptionValue(name, value)

    def tell(*message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    def on_pause(event: Any) -> None:
        if event.data_out.mip_dual_bound > told[0]:
            told[0] = event.data_out.mip_dual_bound
            tell("bound", -told[0])

    def plan_in(x: Any) -> Any:
        return np.flatnonzero(np.array(x[:sites]) > 0.5)

    highs.cbMipImprovingSolution.subscribe(lambda event: tell("plan", plan_in(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(on_pause)
    highs.run()
    tell(highs.getModelStatus().name, plan_in(highs.getSolution().col_value), -highs.getObjectiveValue())


if __name__ == "__main__":
    _serve()
