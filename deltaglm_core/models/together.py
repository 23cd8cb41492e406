"""Independent fits at the same time, on a core each."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from deltaglm_core.progress import Progress

T = TypeVar("T")

_libraries = cache(ThreadpoolController)
_REPORT_SECONDS = 0.1


def together(jobs: Sequence[Callable[[Progress], T]], progress: Progress) -> list[T]:
    """Each job's result, or the first one's error. Only the calling thread reports progress, and may stop them all."""
    shares, stopped = [0.0] * len(jobs), threading.Event()
    resting = threading.Lock()  # a shared server pauses a computation inside `progress`, and the jobs must pause too

    def report(number: int, share: float) -> None:
        with resting:
            if stopped.is_set():
                raise InterruptedError
        shares[number] = max(share, shares[number])

    # Matrices of this size gain little from the algebra's own threads, which would fight the jobs for the cores.
    with _libraries().limit(limits=1), ThreadPoolExecutor(len(jobs)) as pool:
        try:
            progress(0.0)
            running = [pool.submit(job, partial(report, number)) for number, job in enumerate(jobs)]
            results = []
            for each in running:
                while wait([each], _REPORT_SECONDS).not_done:
                    with resting:
                        progress(sum(shares) / len(jobs))
                results.append(each.result())
            progress(1.0)
            return results
        finally:
            stopped.set()
