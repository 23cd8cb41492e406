"""Long tasks on all of the computer's cores, each in a process of its own."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context
from typing import TypeVar

from deltaglm_core import cache
from deltaglm_core.server.process import pin_blas
from deltaglm_core.server.workers import usual_count

T = TypeVar("T")


def in_parallel(tasks: Sequence[Callable[[], T]], *, worthwhile: bool) -> Iterator[T]:
    """The tasks' results in their order, each as soon as it is known. Tasks, results and errors must pickle.

    A process takes seconds to start, which only long tasks make `worthwhile`.
    """
    count = min(usual_count(), len(tasks)) if worthwhile else 1
    if count < 2:
        yield from (task() for task in tasks)
        return
    pin_blas()
    pool = ProcessPoolExecutor(count, get_context("spawn"), initializer=_share_memory, initargs=(count,))
    try:
        for future in [pool.submit(task) for task in tasks]:
            yield future.result()
    except BrokenProcessPool:  # the system ends a process for want of memory
        raise MemoryError from None
    finally:
        pool.shutdown(cancel_futures=True)


def _share_memory(count: int) -> None:
    cache.LIMIT_BYTES //= count
