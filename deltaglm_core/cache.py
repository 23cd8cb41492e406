"""One bounded store of computed results for the whole process, keyed by content.

A key holds the digests of whole files and every choice that the result depends on, so a caller can only be given what
it could have computed itself. Results share their arrays: each counts once, for as long as any result holds it.
"""

import gc
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from contextvars import ContextVar
from types import FunctionType, ModuleType
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd
import pyarrow as pa

T = TypeVar("T")
Block = tuple[int, int]  # an object's address and its bytes

LIMIT_BYTES = 1_000_000_000  # or twice the largest result if that is more, so that a huge table is read only once
_LARGE_BYTES = 5_000
_ENTRY_BYTES = 200_000  # for a key and for what a result adds to itself later; it also bounds the number of entries

before_computing: ContextVar[Callable[[], None]] = ContextVar("before_computing", default=lambda: None)
"""Where a background job may rest, or stop by raising, in work that reports no progress."""


class _Holders:
    """How many stored results hold each block, and the bytes of all the blocks that are held."""

    def __init__(self) -> None:
        self.bytes = 0
        self._counts: dict[Block, int] = {}

    def add(self, blocks: Iterable[Block], holders: int) -> None:
        for block in blocks:
            before = self._counts.pop(block, 0)
            if after := before + holders:
                self._counts[block] = after
            self.bytes += block[1] * (bool(after) - bool(before))


_store: OrderedDict[Hashable, tuple[Any, list[Block]]] = OrderedDict()  # the least recently used first
_weighed: dict[int, tuple[int, list[Block]]] = {}  # by a stored result's address: its attributes' count and its blocks
_holders = _Holders()
_guard = threading.RLock()
_computing: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()


def _blocks(value: Any) -> list[Block]:
    """The large objects that a value keeps alive, at any depth, after one block for all the small ones."""
    sizes: dict[int, int] = {}
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if id(item) in sizes or isinstance(item, type | ModuleType):
            continue
        if (known := _weighed.get(id(item))) and item is not value:
            sizes.update(known[1])
            waiting.extend(_attributes(item)[known[0] :])  # the properties that it has worked out since
        else:
            sizes[id(item)], parts = _bytes_and_parts(item)
            waiting.extend(parts)
    small = sum(size for size in sizes.values() if size < _LARGE_BYTES)
    return [(id(value), small + _ENTRY_BYTES), *(block for block in sizes.items() if block[1] >= _LARGE_BYTES)]


def _attributes(item: Any) -> list[Any]:
    return list(getattr(item, "__dict__", {}).values())


def _bytes_and_parts(item: Any) -> tuple[int, Iterable[Any]]:
    if isinstance(item, np.ndarray) and isinstance(item.base, np.ndarray):
        return 0, [item.base]
    if isinstance(item, np.ndarray):
        return item.nbytes, item.flat if item.dtype.hasobject else ()
    if isinstance(item, pa.Array | pa.ChunkedArray):
        return item.nbytes, ()
    if isinstance(item, FunctionType):  # not its module's globals
        return 0, item.__closure__ or ()
    counts_its_parts = isinstance(item, pd.DataFrame | pd.Series | pd.Index | pd.Categorical)
    return 0 if counts_its_parts else sys.getsizeof(item), gc.get_referents(item)


def _bytes(blocks: Iterable[Block]) -> int:
    return sum(size for _, size in blocks)


def cached(key: Hashable, compute: Callable[[], T]) -> T:
    """The stored result for `key`, computed if need be. Threads that want the same one wait for the first."""
    with _guard:
        lock = _computing.setdefault(key, threading.RLock())
    with lock:
        with _guard:
            if key in _store:
                _store.move_to_end(key)
                return _store[key][0]
        before_computing.get()()
        value = compute()
        blocks = _blocks(value)
        with _guard:
            discard(key)  # a job's computation may have stored it under the same key
            _store[key] = value, blocks
            _weighed[id(value)] = len(_attributes(value)), blocks
            _holders.add(blocks, 1)
            if _holders.bytes > LIMIT_BYTES:
                limit = max(LIMIT_BYTES, *(2 * _bytes(held) for _, held in _store.values()))
                while _holders.bytes > limit:
                    discard(next(iter(_store)))
        return value


def is_cached(key: Hashable) -> bool:
    with _guard:
        return key in _store


def discard(key: Hashable) -> None:
    with _guard:
        if key in _store:
            value, blocks = _store.pop(key)
            _weighed.pop(id(value), None)
            _holders.add(blocks, -1)


def clear_cache() -> None:
    with _guard:
        for key in list(_store):
            discard(key)


def size_of(value: Any) -> int:
    return _bytes(_blocks(value))
