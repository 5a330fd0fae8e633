"""A warm `fmclp serve` with one worker and one thread, on loopback."""

import threading
from contextlib import contextmanager, suppress

import psutil

import fmclp_client
from benchmarks.measuring import peak_megabytes, timed
from tests.support.instances import north_side
from tests.support.stack import Stack


class Service(Stack):
    def __enter__(self):
        try:
            self.process = self.serve()
            for _ in range(2):
                self.solve(north_side())
        except BaseException as failure:
            self.__exit__(failure)
            raise
        return self

    def solve(self, document, **options):
        """The seconds from `solve()` to its result, and that result."""
        return timed(fmclp_client.solve, document, solver="highs", url=self.url, **options)

    @contextmanager
    def peaks(self):
        """Megabytes by process id. They are asked for all along, since a solver's process may not last."""
        peaks, over = {}, threading.Event()

        def watch():
            is_last = False
            while not is_last:
                is_last = over.wait(0.5)
                for process in self.process.family:
                    with suppress(psutil.Error, OSError, IndexError):  # it has just ended
                        peaks[process.pid] = peak_megabytes(process)

        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            yield peaks
        finally:
            over.set()
            watcher.join()
