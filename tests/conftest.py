import os

# Before NumPy loads, as the commands do.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The developer's own settings must not reach the tests.
for name in [name for name in os.environ if name.startswith("FMCLP_")]:
    del os.environ[name]

pytest_plugins = ["tests.support.fixtures"]
