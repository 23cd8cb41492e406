"""A series' status on a page. On a crowded server, the pages where one works are drawn first and checked afterwards."""

from functools import partial

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import Status, series_status
from deltaglm_core.checks.gathering import Fitting, is_checked, status_key
from deltaglm_core.progress import Progress
from deltaglm_core.server.turns import turns
from pages.ui import jobs
from pages.ui.visit import Visit

_DRAWN_FIRST = ("draft", "strata", "models", "index", "scenarios")  # the others say that all is well, or hand out files
_POSTPONED = "checks postponed"


def status_of(visit: Visit, name: str | None = None, *, fit: Fitting = "quick") -> Status:
    """By default the current series'. While its checks are postponed, it has no finding and says so."""
    analysis, name = visit.analysis, name or visit.series_name
    may_wait = visit.page in _DRAWN_FIRST and turns.is_crowded and not is_checked(analysis, name)
    if may_wait and not jobs.has_ended(visit, key := ("checks", status_key(analysis, name))):
        visit.view.setdefault(_POSTPONED, {})[name] = key, partial(_check, analysis, name)
        return Status(name, data_checked=False)
    return series_status(analysis, name, fit=fit)


def queue_postponed_checks(visit: Visit) -> None:
    """At the end of a page, which is drawn again when the last of them has run."""
    if postponed := visit.view.pop(_POSTPONED, None):
        jobs.unseen_jobs(visit, dict(postponed.values()))


def _check(analysis: Analysis, name: str, _: Progress) -> bool:
    return series_status(analysis, name).complete
