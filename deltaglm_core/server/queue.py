"""Long computations, one at a time, away from the threads that answer visitors."""

import threading
import time
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from deltaglm_core.cache import cached
from deltaglm_core.progress import Progress
from deltaglm_core.server.turns import turns
from deltaglm_core.study import Series

_UNWATCHED_SECONDS = 15
_REST_PER_SECOND_WORKED = 9  # while pages are waiting, a job takes a tenth of the time
_LONGEST_REST = 2.0


def is_long(series: Series) -> bool:
    """Whether a series' result takes many fits."""
    return bool(series.bootstrap) or "auto" in (series.presence.terms, series.positive.terms)


class _StoppedError(BaseException):
    """Not an `Exception`, so that it passes through a computation that handles its own failures."""


@dataclass(eq=False)
class Job:
    key: Hashable
    compute: Callable[[Progress], Any]
    share: float = 0.0
    result: Any = None
    error: Exception | None = None
    stopped: bool = False
    finished: threading.Event = field(default_factory=threading.Event)
    watchers: dict[Hashable, float] = field(default_factory=dict)  # when each last asked for news


class JobQueue:
    """First come, first served. Visitors who want the same result share one job.

    A job stops when all its watchers have withdrawn, or have gone quiet while others are waiting.
    """

    def __init__(self) -> None:
        self._jobs: deque[Job] = deque()  # the first is running
        self._guard = threading.Lock()

    def submit(self, key: Hashable, compute: Callable[[Progress], Any], *, watcher: Hashable) -> Job:
        """The job for `key`, queued now if there is none. Its result goes into the cache under `key`."""
        with self._guard:
            job = next((job for job in self._jobs if job.key == key and not job.stopped), None)
            if job is None:
                job = Job(key, compute)
                self._jobs.append(job)
                if len(self._jobs) == 1:
                    threading.Thread(target=self._work, name="jobs", daemon=True).start()
            job.watchers[watcher] = time.monotonic()
            return job

    def ahead_of(self, job: Job, *, watcher: Hashable) -> int:
        """How many jobs come before this one. Asking shows that the watcher is still there."""
        with self._guard:
            job.watchers[watcher] = time.monotonic()
            waiting = [other for other in self._jobs if not other.stopped]
            return waiting.index(job) if job in waiting else 0

    def withdraw(self, job: Job, *, watcher: Hashable) -> None:
        with self._guard:
            job.watchers.pop(watcher, None)
            job.stopped = job.stopped or not job.watchers

    def _work(self) -> None:
        more = True
        while more:
            job = self._jobs[0]
            try:
                job.result = self._run(job)
            except _StoppedError:
                pass
            except Exception as error:
                job.error = error
            with self._guard:
                self._jobs.popleft()
                more = bool(self._jobs)
            job.finished.set()

    def _run(self, job: Job) -> Any:
        resumed = time.monotonic()

        def progress(share: float) -> None:
            nonlocal resumed
            turns.stand_aside(min((time.monotonic() - resumed) * _REST_PER_SECOND_WORKED, _LONGEST_REST))
            resumed = time.monotonic()
            with self._guard:
                quiet = time.monotonic() - max(job.watchers.values(), default=0) > _UNWATCHED_SECONDS
                job.stopped = job.stopped or (quiet and len(self._jobs) > 1)
            if job.stopped:
                raise _StoppedError
            job.share = min(max(share, 0.0), 1.0)

        progress(0)
        return cached(job.key, lambda: job.compute(progress))


queue = JobQueue()
