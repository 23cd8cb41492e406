"""One bounded store of computed results for the whole process, keyed by content.

A key holds the digests of whole files and every choice that the result depends on, so a caller can only be given what
it could have computed itself.
"""

import threading
from collections.abc import Callable, Hashable, Mapping
from types import ModuleType
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd
import pyarrow as pa
from cachetools import LRUCache

T = TypeVar("T")

LIMIT_BYTES = 1_000_000_000
_FEW_ROWS = 200
_OVERHEAD_BYTES = 200_000  # what is not counted in an entry; it also bounds the number of entries


def _size(value: Any, seen: set[int]) -> int:
    """The bytes in the arrays and frames that a result holds, at any depth, each counted once."""
    if id(value) in seen or isinstance(value, type | ModuleType):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return _size(value.base, seen) if isinstance(value.base, np.ndarray) else value.nbytes
    if isinstance(value, pd.Series | pd.Categorical | pd.Index | pa.Array | pa.ChunkedArray):
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        # Measuring a few sample rows would take longer than making them.
        return 8 * value.size if len(value) < _FEW_ROWS else int(value.memory_usage(index=False).sum())
    if isinstance(value, bytes | str):
        return len(value)
    if isinstance(value, Mapping):
        return sum(_size(item, seen) for item in value.values())
    if isinstance(value, tuple | list):
        return sum(_size(item, seen) for item in value)
    is_ours = type(value).__module__.startswith(("deltaglm_core.", "scipy.sparse"))
    return _size(getattr(value, "__dict__", ()), seen) if is_ours and not hasattr(value, "is_cached_apart") else 0


def size_of(value: Any) -> int:
    """A result's bytes, less those of the rows and records that it refers to, which are entries of their own."""
    return _size(vars(value) if hasattr(value, "is_cached_apart") else value, set())


# An entry larger than the store takes half of it, so that a huge table is still read only once.
_store: LRUCache[Hashable, Any] = LRUCache(
    LIMIT_BYTES, getsizeof=lambda value: min(size_of(value) + _OVERHEAD_BYTES, LIMIT_BYTES // 2)
)
_guard = threading.Lock()
_computing: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()


def cached(key: Hashable, compute: Callable[[], T]) -> T:
    """The stored result for `key`, computed if need be. Threads that want the same one wait for the first."""
    with _guard:
        lock = _computing.setdefault(key, threading.RLock())
    with lock:
        with _guard:
            if key in _store:
                return _store[key]
        value = compute()
        with _guard:
            _store[key] = value
        return value


def peek(key: Hashable) -> Any:
    """The stored result, or None."""
    with _guard:
        return _store.get(key)


def is_cached(key: Hashable) -> bool:
    with _guard:
        return key in _store


def discard(key: Hashable) -> None:
    with _guard:
        _store.pop(key, None)


def clear_cache() -> None:
    with _guard:
        _store.clear()
