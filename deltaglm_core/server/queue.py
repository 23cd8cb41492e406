"""Long computations, in order, away from the threads that answer visitors."""

import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from deltaglm_core.cache import before_computing, cached
from deltaglm_core.progress import Progress
from deltaglm_core.server.turns import turns

_UNWATCHED_SECONDS = 15
_REST_PER_SECOND_WORKED = 9  # while pages are waiting, a job takes a tenth of the time
_MAX_REST_SECONDS = 2.0
_LONGEST_DEFERRAL_SECONDS = 15  # and none begins, unless it has waited this long
_HEAD_START_SECONDS = 2.0  # how long a job has the queue to itself
_MAX_RUNNING = 3  # each may hold much memory
_LOOK_SECONDS = 0.2
_TRIAL_SECONDS = 0.3  # of work, for a job that finds every place taken


class _StoppedError(BaseException):
    """Not an `Exception`, so that it passes through a computation that handles its own failures."""


class _PostponedError(_StoppedError):
    """A job has outlasted its trial. It gives back its memory and its locks, and begins again when a place is free."""


@dataclass(eq=False)
class Job:
    key: Hashable
    compute: Callable[[Progress], Any]
    share: float = 0.0
    result: Any = None
    error: Exception | None = None
    stopped: bool = False
    started: float | None = None  # None while it waits
    tried: bool = False
    finished: threading.Event = field(default_factory=threading.Event)
    watchers: dict[Hashable, float] = field(default_factory=dict)  # when each last asked for news

    @property
    def has_head_start(self) -> bool:
        return self.started is not None and time.monotonic() - self.started < _HEAD_START_SECONDS


class JobQueue:
    """First come, first served. Visitors who want the same result share one job.

    A job that outlasts its head start lets the next one begin, and rests during that one's head start. Only a few
    run at once, but the next is always given a brief trial. So a quick job never waits for a neighbour's minute. A job
    stops when all its watchers have withdrawn, or have gone quiet while there are other jobs.
    """

    def __init__(self) -> None:
        self._jobs: list[Job] = []
        self._moved = threading.Condition()

    def submit(self, key: Hashable, compute: Callable[[Progress], Any], *, watcher: Hashable) -> Job:
        """The job for `key`, queued now if there is none. Its result goes into the cache under `key`."""
        with self._moved:
            job = next((job for job in self._jobs if job.key == key and not job.stopped), None)
            if job is None:
                job = Job(key, compute)
                self._jobs.append(job)
                threading.Thread(target=self._work, args=(job,), name="job", daemon=True).start()
            job.watchers[watcher] = time.monotonic()
            return job

    def ahead_of(self, job: Job, *, watcher: Hashable) -> int:
        """How many jobs this one waits for. Asking shows that the watcher is still there."""
        with self._moved:
            job.watchers[watcher] = time.monotonic()
            wanted = [other for other in self._jobs if not other.stopped]
            return wanted.index(job) if job in wanted and job.started is None else 0

    def withdraw(self, job: Job, *, watcher: Hashable) -> None:
        with self._moved:
            job.watchers.pop(watcher, None)
            job.stopped = job.stopped or not job.watchers
            self._moved.notify_all()

    def _work(self, job: Job) -> None:
        try:
            while True:
                self._wait_for_turn(job)
                with suppress(_PostponedError):
                    job.result = self._run(job)
                    break
        except _StoppedError:
            pass
        except Exception as error:
            job.error = error
        with self._moved:
            self._jobs.remove(job)
            self._moved.notify_all()
        job.finished.set()

    def _has_place(self, job: Job) -> bool:
        return self._jobs.index(job) < _MAX_RUNNING

    def _wait_for_turn(self, job: Job) -> None:
        patience = time.monotonic() + _LONGEST_DEFERRAL_SECONDS

        def may_start() -> bool:
            if turns.is_backed_up and time.monotonic() < patience:
                return False
            if job.tried:
                return self._has_place(job)
            return all(other.tried and not other.has_head_start for other in self._jobs[: self._jobs.index(job)])

        with self._moved:
            job.started = None
            self._moved.notify_all()
            while not (job.stopped or may_start()):
                self._moved.wait(_LOOK_SECONDS)
            job.started, job.tried = time.monotonic(), True

    def _run(self, job: Job) -> Any:
        resumed, worked = time.monotonic(), 0.0

        def may_go_on() -> bool:
            return job.stopped or job.has_head_start or not any(other.has_head_start for other in self._jobs)

        def progress(share: float) -> None:
            nonlocal resumed, worked
            worked += (stretch := time.monotonic() - resumed)
            with self._moved:
                if worked > _TRIAL_SECONDS and not (job.stopped or self._has_place(job)):
                    raise _PostponedError
            # Every rest has an end, since a page or a newer job may be waiting for this one's result.
            rest = min(stretch * _REST_PER_SECOND_WORKED, _MAX_REST_SECONDS)
            turns.stand_aside(rest)
            with self._moved:
                self._moved.wait_for(may_go_on, rest)
                quiet = time.monotonic() - max(job.watchers.values(), default=0) > _UNWATCHED_SECONDS
                job.stopped = job.stopped or (quiet and len(self._jobs) > 1)
            resumed = time.monotonic()
            if job.stopped:
                raise _StoppedError
            job.share = min(max(share, 0.0), 1.0)

        before_computing.set(lambda: progress(job.share))
        progress(0)
        return cached(job.key, lambda: job.compute(progress))


queue = JobQueue()
