"""Long computations on a page: they queue, show their progress and can be stopped."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import count
from typing import TypeVar

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached, is_cached
from deltaglm_core.checks import series_status
from deltaglm_core.cost import is_long
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.server.queue import Job, queue
from deltaglm_core.server.turns import turns
from pages.ui import controls
from pages.ui.visit import Visit

T = TypeVar("T")

_GRACE_SECONDS = 0.3  # a job that ends this soon shows no progress bar
_POLL_SECONDS = 0.5
_CROWDED_POLL_SECONDS = 2.0  # or a room's requests for news would take a core
_REMEMBERED_JOBS = 8
_SHARE_BEFORE_CHECKS = 0.9


def job(
    visit: Visit,
    key: Hashable,
    compute: Callable[[Progress], T],
    *,
    label: str | None,
    on_stop: Callable[[], object] | None = None,
) -> T | None:
    """The result cached under `key`, or None while the page shows a progress bar in its place.

    `compute` runs in another thread: it must not call Streamlit or read `visit`. Its error is raised here. After Stop,
    `on_stop` is called; without one, the page offers to start again. Without a `label` nothing is drawn, for a page
    that shows the progress further down, by a second call.
    """
    jobs = _wanting(visit, key)
    if is_cached(key):
        jobs.pop(key, None)
        return cached(key, lambda: compute(silent))
    if key in jobs and jobs[key] is None:
        if label:
            st.info(visit.t("frame.job_stopped"), icon=":material/pause_circle:")
            restart = visit.unique("restart_job")
            controls.button(visit, visit.t("frame.job_restart"), on_click=lambda: jobs.pop(key, None), key=restart)
        return None
    earlier = jobs.get(key)
    running = _queued(visit, key, compute)
    if running is not earlier and not turns.is_crowded:  # once, so that a page does not wait again at each click
        turns.give_up()
        running.finished.wait(_GRACE_SECONDS)
    if running.finished.is_set() and not running.stopped:
        if running.error:
            raise running.error
        return running.result
    if label is None:
        return None

    def stop() -> None:
        queue.withdraw(running, watcher=id(visit))
        jobs[key] = None
        if on_stop:
            del jobs[key]
            on_stop()

    name = visit.unique("job")
    with st.container(key=name, horizontal=True, vertical_alignment="bottom", border=True):
        with st.container():
            _watch(visit, running, label)
        controls.button(visit, visit.t("frame.job_stop"), on_click=stop, key=f"stop_{name}", icon=":material/stop:")
    return None


def unseen_jobs(visit: Visit, wanted: Mapping[Hashable, Callable[[Progress], object]]) -> None:
    """Queue computations that the page can do without, and draw the page again once the last has ended."""
    for key, compute in wanted.items():
        _wanting(visit, key)
        last = _queued(visit, key, compute)
    _watch(visit, last, "")


def has_ended(visit: Visit, key: Hashable) -> bool:
    """Whether a job of this visitor's has run to its end, or to an error."""
    known: Job | None = visit.view.get("jobs", {}).get(key)
    return known is not None and known.finished.is_set() and not known.stopped


def _wanting(visit: Visit, key: Hashable) -> dict[Hashable, Job | None]:
    """Note that this run of the page wants a job. Returns the visitor's jobs, with None for one that was stopped."""
    if visit.unique("jobs_wanted") == "jobs_wanted":  # the first job of this run
        visit.view["jobs_wanted"] = set()
    visit.view.setdefault("jobs_wanted", set()).add(key)
    return visit.view.setdefault("jobs", {})


def _queued(visit: Visit, key: Hashable, compute: Callable[[Progress], object]) -> Job:
    jobs = visit.view["jobs"]
    if (running := jobs.get(key)) is None or running.stopped:
        running = jobs[key] = queue.submit(key, compute, watcher=id(visit))
        for old in list(jobs)[:-_REMEMBERED_JOBS]:
            del jobs[old]
    return running


def _watch(visit: Visit, running: Job, label: str) -> None:
    every = _CROWDED_POLL_SECONDS if turns.is_crowded else _POLL_SECONDS
    st.fragment(_show_progress, run_every=every)(visit, running, label, count())


def _show_progress(visit: Visit, running: Job, label: str, polls: Iterator[int]) -> None:
    if running.finished.is_set():
        st.rerun()
    if next(polls):  # by now the whole page is drawn
        _withdraw_from_unwanted(visit)
    ahead = queue.ahead_of(running, watcher=id(visit))
    if label:
        st.progress(running.share, f"{label} {visit.t('frame.job_waiting', count=ahead)}" if ahead else label)


def _withdraw_from_unwanted(visit: Visit) -> None:
    """A fit of choices that the visitor has since changed would only delay the one that they wait for."""
    for key, other in visit.view.get("jobs", {}).items():
        if other and key not in visit.view["jobs_wanted"] and not other.finished.is_set():
            queue.withdraw(other, watcher=id(visit))


def series_when_ready(visit: Visit, analysis: Analysis, name: str) -> SeriesResult | None:
    """A series' result. One that may take long goes through the queue, and is None meanwhile."""
    series = analysis.study.series.get(name)
    if not series or not is_long(series):
        return analysis.series(name)
    label, key = visit.t("frame.job_series", name=name), analysis.series_key(name)
    checked = ("checked", key)
    if series != visit.study.series.get(name) or is_cached(checked):
        return job(visit, key, lambda report: analysis.series(name, progress=report), label=label)

    def compute_and_check(report: Progress) -> bool:
        """The status of a saved series is on every page, and its checks may fit the models again."""
        analysis.series(name, progress=portion(report, 0, _SHARE_BEFORE_CHECKS))
        series_status(analysis, name)
        return True

    return analysis.series(name) if job(visit, checked, compute_and_check, label=label) else None


def series_result(visit: Visit, name: str) -> SeriesResult:
    """The result of one of the study's series. The page ends here while it is being computed."""
    result = series_when_ready(visit, visit.analysis, name)
    if result is None:
        st.stop()
    return result
