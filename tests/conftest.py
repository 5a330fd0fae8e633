import os
import signal

# Before NumPy loads, as the commands do.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The developer's own settings must not reach the tests.
for name in [name for name in os.environ if name.startswith("FMCLP_")]:
    del os.environ[name]
os.environ["no_proxy"] = ",".join(filter(None, ["127.0.0.1,localhost", os.environ.get("no_proxy")]))
# A shell starts `make test &` with SIGINT ignored, and nohup does so with SIGHUP. Children inherit that.
signal.pthread_sigmask(signal.SIG_SETMASK, [])
for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGTERM):
    if signal.getsignal(number) == signal.SIG_IGN:
        # A handler, which a child does not inherit: this process itself goes on ignoring a hang-up.
        signal.signal(number, signal.default_int_handler if number == signal.SIGINT else lambda *_: None)

pytest_plugins = ["tests.support.fixtures"]
