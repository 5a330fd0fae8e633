"""Inner loops as machine code. A loop's annotations are its one signature.

The loops hold no lock, so threads run them side by side. They are compiled once, and kept on disk.
"""

import atexit
import hashlib
import os
import shutil
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba import types
from numba.core.codegen import get_host_cpu_features
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

Reals = Annotated[NDArray[np.float64], types.float64[::1]]
RealTable = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Singles = Annotated[NDArray[np.float32], types.float32[::1]]
Int64s = Annotated[NDArray[np.int64], types.int64[::1]]
Int64Table = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Int32s = Annotated[NDArray[np.int32], types.int32[::1]]
Positions = Annotated[NDArray[np.uint32], types.uint32[::1]]  # unsigned, which spares a test in each look-up
Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]

# A position as a plain number. Compiled `int` would leave it unsigned, and a difference of two would wrap.
signed = cast(Callable[[Any], int], np.int64)

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
# Sums may be taken in any order, so that they use vector instructions. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "nsz"},
}

_X86_64_V3 = {"+avx", "+avx2", "+bmi", "+bmi2", "+f16c", "+fma", "+lzcnt", "+movbe", "+popcnt", "+xsave"}


def _aim_at_usual_processors() -> None:
    """numba keeps machine code by the exact model, so an image would compile anew on most servers."""
    config: Any = numba.config
    own = get_host_cpu_features()  # type: ignore[no-untyped-call]
    features = own if config.CPU_FEATURES is None else config.CPU_FEATURES
    config.CPU_NAME = "x86-64-v3" if set(features.split(",")) >= _X86_64_V3 else "generic"
    config.CPU_FEATURES = ""


_aim_at_usual_processors()

_entries: list[Any] = []
_for_search: list[Any] = []  # those of them that a small instance can mostly do without
_lock = threading.Lock()


def compiled(function: Function) -> Function:
    """A loop that Python calls."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_cache_folder())  # type: ignore[attr-defined]
    try:
        _entries.append(numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
    return cast(Function, _entries[-1])


def compiled_for_search(function: Function) -> Function:
    """One that `load` may leave for its first call."""
    _for_search.append(entry := cast(Any, compiled(function)))

    def call(*arguments: Any) -> Any:
        if not entry.overloads:
            _load([entry], lambda: None)
        return entry(*arguments)

    return cast(Function, call)


def inner(function: Function) -> Function:
    """A step that only compiled loops call."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(**_OPTIONS | options)(function))


def load(on_compile: Callable[[], None], with_search: bool) -> None:
    """Those that have been imported. `on_compile` is called first if some must be compiled."""
    _load([entry for entry in _entries if with_search or entry not in _for_search], on_compile)


def _load(entries: list[Any], on_compile: Callable[[], None]) -> None:
    with _lock:
        waiting = [entry for entry in entries if not entry.overloads]
        if is_told := not all(map(_is_on_disk, waiting)):
            on_compile()
        for entry in waiting:
            hints = get_type_hints(entry.py_func, include_extras=True)
            signature = tuple(_machine_type(hint) for name, hint in hints.items() if name != "return")
            try:
                entry.compile(signature)
            except Exception:  # a damaged file can raise anything; a fault of the loop's own comes again
                if not is_told:
                    is_told = True
                    on_compile()
                entry.recompile()  # which empties its index on disk
                entry.compile(signature)
            entry.disable_compile()


def _is_on_disk(entry: Any) -> bool:
    module = entry.__module__.rpartition(".")[2]
    return any(_cache_folder().glob(f"*/{module}.{entry.__name__}-*.nbi"))


def _machine_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if hasattr(hint, "__metadata__"):
        return hint.__metadata__[0]
    fields = get_type_hints(hint, include_extras=True).values()
    return types.BaseTuple.from_types([*map(_machine_type, fields)], hint)  # type: ignore[no-untyped-call]


@cache
def _cache_folder() -> Path:
    """The first place that can be written to. It starts with whatever was compiled at installation."""
    package = Path(__file__).parent
    # Numba would notice a change in a loop's own file, but not in that of a step which the loop calls.
    sources = (path.read_bytes() for path in sorted(package.rglob("*.py")))
    loops = b"".join(source for source in sources if b"solver.compiled import" in source)
    setting = f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode()  # type: ignore[attr-defined]
    name = f"loops-{hashlib.sha256(loops + setting).hexdigest()[:16]}"
    installed = package / "__pycache__"
    for place in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), installed, _users_cache()]):
        with suppress(OSError):
            return _prepared(Path(place, name), installed / name)
    scratch = tempfile.mkdtemp(prefix="fmclp-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return _prepared(Path(scratch, name), installed / name)


def _users_cache() -> Path | None:
    with suppress(RuntimeError):  # a container's user may have no home
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fmclp")
    return None


def _prepared(folder: Path, installed: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    for source in installed.glob("*/*.nb?"):
        if not (copy := folder / source.relative_to(installed)).exists():
            copy.parent.mkdir(exist_ok=True)
            draft = shutil.copyfile(source, f"{copy}.{os.getpid()}")
            Path(draft).replace(copy)  # at once, since another process may be reading
    return folder
