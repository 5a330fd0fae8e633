"""Speed, memory and endurance. docs/performance.md has the figures and the method."""

import os

# Before NumPy loads: both sides of every comparison use one thread.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
