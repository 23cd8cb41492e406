import threading
import time
import uuid

import pytest

from deltaglm_core.cache import cached, is_cached
from deltaglm_core.server import queue as queue_module
from deltaglm_core.server.queue import JobQueue
from deltaglm_core.server.turns import Turns
from tests.browser.server import wait_until


class Work:
    """A computation that reports half done until it is released."""

    def __init__(self):
        self.key, self.started, self.released = uuid.uuid4(), threading.Event(), threading.Event()

    def __call__(self, progress):
        progress(0.5)
        self.started.set()
        while not self.released.wait(0.005):
            progress(0.5)
        return "done"


@pytest.fixture
def queue(monkeypatch):
    monkeypatch.setattr(queue_module, "_HEAD_START_SECONDS", 600)
    return JobQueue()


def submit(queue, watcher="me"):
    work = Work()
    return work, queue.submit(work.key, work, watcher=watcher)


def test_quick_jobs_run_one_at_a_time_in_order(queue):
    (first, first_job), (second, second_job) = submit(queue), submit(queue)
    assert first.started.wait(30)
    assert (first_job.share, second.started.is_set()) == (0.5, False)
    assert [queue.ahead_of(job, watcher="me") for job in (first_job, second_job)] == [0, 1]
    first.released.set()
    second.released.set()
    assert second_job.finished.wait(30)
    assert (first_job.result, is_cached(first.key)) == ("done", True)


def test_no_job_begins_while_pages_wait_for_each_other(queue, monkeypatch):
    monkeypatch.setattr(Turns, "is_backed_up", True)
    job = queue.submit(uuid.uuid4(), lambda _: 2, watcher="me")
    assert not job.finished.wait(0.3)
    monkeypatch.setattr(Turns, "is_backed_up", False)
    assert job.finished.wait(30) and job.result == 2


def test_a_quick_job_passes_any_number_of_long_ones_of_which_only_a_few_run(queue, monkeypatch):
    monkeypatch.setattr(queue_module, "_HEAD_START_SECONDS", 0.01)
    monkeypatch.setattr(queue_module, "_TRIAL_SECONDS", 0.01)
    works, jobs = zip(*(submit(queue) for _ in range(5)), strict=True)
    quick = queue.submit(uuid.uuid4(), lambda _: 2, watcher="you")
    assert quick.finished.wait(30)
    assert (quick.result, any(job.finished.is_set() for job in jobs)) == (2, False)
    wait_until(lambda: [queue.ahead_of(job, watcher="me") for job in jobs] == [0, 0, 0, 3, 4], seconds=30)
    for work in works:
        work.released.set()
    assert all(job.finished.wait(30) and job.result == "done" for job in jobs)


def test_a_job_that_is_stopped_while_it_waits_never_starts(queue):
    (first, _), (second, second_job) = submit(queue), submit(queue)
    queue.withdraw(second_job, watcher="me")
    assert second_job.finished.wait(30)
    assert not second.started.is_set()
    first.released.set()


def test_a_shared_job_stops_only_when_nobody_wants_it(queue):
    work, job = submit(queue)
    assert queue.submit(work.key, work, watcher="you") is job
    queue.withdraw(job, watcher="me")
    assert not job.stopped
    queue.withdraw(job, watcher="you")
    assert job.finished.wait(30)
    assert not is_cached(work.key)


def test_a_failure_is_handed_over_and_the_queue_goes_on(queue):
    failing = queue.submit(uuid.uuid4(), lambda _: 1 / 0, watcher="me")
    following = queue.submit(uuid.uuid4(), lambda _: 2, watcher="me")
    assert following.finished.wait(30)
    assert (type(failing.error), following.result) == (ZeroDivisionError, 2)


def test_a_job_that_nobody_watches_gives_way_only_to_another(queue, monkeypatch):
    monkeypatch.setattr(queue_module, "_UNWATCHED_SECONDS", -1)
    work, abandoned = submit(queue)
    assert work.started.wait(30)
    assert not abandoned.stopped
    following = queue.submit(uuid.uuid4(), lambda _: 2, watcher="you")
    assert following.finished.wait(30)
    assert (abandoned.stopped, following.result) == (True, 2)


def test_a_job_that_reports_no_progress_can_still_be_stopped(queue):
    started = threading.Event()

    def work(_):
        for _ in range(3000):
            cached(uuid.uuid4(), started.set)
            time.sleep(0.01)
        return "done"

    job = queue.submit(uuid.uuid4(), work, watcher="me")
    assert started.wait(30)
    queue.withdraw(job, watcher="me")
    assert (job.finished.wait(20), job.result) == (True, None)
