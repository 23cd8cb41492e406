"""Getting the server's process ready for many visitors at once."""

import gc
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module

from threadpoolctl import threadpool_limits

_HEAVY_MODULES = ("deltaglm_core.analysis", "scipy.optimize", "statsmodels.genmod.generalized_linear_model")
_OPEN_FILES = 4096
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_loading = threading.Lock()


@cache
def pin_blas() -> None:
    """Linear algebra on one thread: the matrices are small, and the other cores belong to other visitors."""
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"  # for the libraries yet to be loaded
    threadpool_limits(1)  # for those already loaded


def prepare_for_visitors() -> None:
    pin_blas()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)  # by default, it looks for cycles hundreds of times a page
    # macOS lets a process open 256 files and sockets unless it asks for more, and a browser takes up to seven.
    if sys.platform != "win32":
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= allowed < _OPEN_FILES:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (min(_OPEN_FILES, most) if most > 0 else _OPEN_FILES, most))


def load_libraries() -> None:
    """Import the statistics in one thread at a time, since two could each find the other's modules half made."""
    with _loading:
        _load()


@cache
def preload_libraries() -> None:
    """Start on that while the first visitor reads the Home page."""
    threading.Thread(target=load_libraries, name="preload", daemon=True).start()


@cache
def _load() -> None:
    for name in _HEAVY_MODULES:
        import_module(name)
    gc.freeze()  # the collector stops every visitor, so spare it the libraries' objects
