"""An event loop that takes a page's elements in batches.

Streamlit wakes the loop for each element that a page draws, and Python then changes threads twice. With a hundred
elements to a page, that cost a fifth of the server's time.
"""

import asyncio
import sys
import threading
from collections.abc import Callable
from contextvars import Context
from typing import Any

PAGE_THREAD = "ScriptRunner.scriptThread"  # Streamlit's name for it
_BATCH_SECONDS = 0.03

if sys.platform == "win32":
    _UsualLoop = asyncio.ProactorEventLoop
else:
    _UsualLoop = asyncio.SelectorEventLoop


class BatchingLoop(_UsualLoop):
    """Calls from the threads that draw pages wait a moment, and are then made together, in their order."""

    def __init__(self) -> None:
        super().__init__()
        self._batch: list[tuple[asyncio.Handle, Callable[..., object], tuple[Any, ...], Context | None]] = []
        self._batch_guard = threading.Lock()

    def call_soon_threadsafe(  # type: ignore[override]
        self, callback: Callable[..., object], *args: Any, context: Context | None = None
    ) -> asyncio.Handle:
        if threading.current_thread().name != PAGE_THREAD or self.is_closed():
            return super().call_soon_threadsafe(callback, *args, context=context)
        handle = asyncio.Handle(callback, args, self, context)
        with self._batch_guard:
            self._batch.append((handle, callback, args, context))
            is_first = len(self._batch) == 1
        if is_first:
            super().call_soon_threadsafe(self.call_later, _BATCH_SECONDS, self._take_batch)
        return handle

    def _take_batch(self) -> None:
        with self._batch_guard:
            batch, self._batch = self._batch, []
        for handle, callback, args, context in batch:
            if not handle.cancelled():
                self.call_soon(callback, *args, context=context)
