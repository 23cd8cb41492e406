"""Asking for a draft, waiting for it, and putting it in the study."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from deltaglm_core.checks import series_status
from deltaglm_core.draft.drafting import Draft, draft_key, draft_series, with_standard_scenarios
from deltaglm_core.draft.redraft import is_due, redrafted, undrafted
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.study import Series
from deltaglm_core.study.models import Style
from pages.ui import controls, jobs
from pages.ui.sitemap import ABOUT_ONE_SERIES
from pages.ui.visit import Visit

_WANTED = "drafts wanted"
_STOPPED = "drafts stopped"
_SHARE_BEFORE_CHECKS = 0.85


def ask_for_draft(visit: Visit, style: Style = "modern", *, others_too: bool = False) -> None:
    """From a callback. With `others_too`, every series that has no model yet is drafted with the current one."""
    names = [name for name, series in visit.study.series.items() if others_too and is_bare(series)]
    visit.view[_WANTED] = {name: (visit.study.series[name], style) for name in (visit.series_name, *names)}
    if visit.page != "draft":
        visit.go("draft")


def draft_button(visit: Visit) -> None:
    """The way from a file to a whole analysis, for a series that has no model yet."""
    if is_bare(visit.series):
        t, click = visit.t, partial(ask_for_draft, visit, others_too=True)
        look = {"type": "primary", "icon": ":material/auto_awesome:", "help": t("draft_page.what_it_does")}
        controls.button(visit, t("draft_page.draft"), on_click=click, key="draft", **look)


def remind_of_drafts(visit: Visit) -> None:
    """A draft that was asked for enters the study only on its own page. One that is due is made before any result."""
    wanted = visit.view.get(_WANTED, {})
    if names := [name for name, (series, _) in wanted.items() if visit.study.series.get(name) == series]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.info(visit.t("draft_page.not_finished", names=names), icon=":material/hourglass_top:")
            visit.link("draft")
    if visit.page not in ("data", "stocks") and _make_due_drafts(visit):  # on Data, another role may be about to change
        st.stop()


def _make_due_drafts(visit: Visit) -> bool:
    """True while one is awaited. If it fails or is stopped, the page goes on under a serious finding."""
    stopped = visit.view.setdefault(_STOPPED, [])
    for name in [visit.series_name] if visit.page in ABOUT_ONE_SERIES else visit.study.series:
        series = visit.study.series[name]
        if series.draft and is_due(series) and (series not in stopped or visit.page == "draft"):
            stop = None if visit.page == "draft" else partial(stopped.append, series)  # that page offers to start again
            with visit.explained():
                if (found := draft_when_ready(visit, name, series.draft, as_decided=True, on_stop=stop)) is None:
                    return True
                visit.amend(visit.study.with_series(name, found.series))
                st.rerun()
    return False


def is_bare(series: Series) -> bool:
    is_complete = series.index is None and bool(series.year and series.catch)
    return is_complete and series.draft is None and len(series.chosen_factors) == 1 and series.is_factors_only


def draft_when_ready(
    visit: Visit,
    name: str,
    style: Style,
    *,
    as_decided: bool = False,
    checked: bool = True,
    on_stop: Callable[[], object] | None = None,
) -> Draft | None:
    """None while its progress shows. It is the draft as proposed or, `as_decided`, with the user's own choices.

    That one is also `checked`, unless it is only to be looked at.
    """
    analysis, language = visit.analysis, visit.language
    bare = undrafted(analysis, name)

    def drafted(report: Progress = silent) -> Draft:
        if as_decided:
            return redrafted(analysis, name, style, language=language, progress=report)
        return draft_series(bare, name, style, language=language, progress=report)

    def compute(report: Progress) -> bool:
        found = drafted(portion(report, 0, _SHARE_BEFORE_CHECKS))
        if as_decided and checked:
            series_status(analysis.with_series(name, found.series.changed(robustness=False)), name, fit="always")
        return True

    own = as_decided and (checked, analysis.study.series[name].fingerprint())
    key = ("drafted", draft_key(bare, name, style, language), own)
    label = visit.t(f"draft_page.drafting_{style}", name=name)
    return drafted() if jobs.job(visit, key, compute, label=label, on_stop=on_stop) else None


def make_wanted_drafts(visit: Visit) -> bool:
    """Put the drafts that were asked for in the study, each when it is ready. True while one is awaited.

    One whose series has been edited since is forgotten, since it would undo that edit.
    """
    wanted: dict[str, tuple[Series, Style]] = visit.view.get(_WANTED, {})
    for name, (series, style) in list(wanted.items()):
        try:
            if visit.study.series.get(name) == series and series.index is None:
                if (found := draft_when_ready(visit, name, style, as_decided=True, on_stop=wanted.clear)) is None:
                    return True
                checked = found.series.changed(robustness=series.robustness or series.draft is None)
                study = visit.study.with_series(name, checked)
                study = with_standard_scenarios(study, visit.t) if len(wanted) == 1 else study
                visit.attempt(visit.change, study)
        except DeltaGLMError as error:
            visit.problem = error
        del wanted[name]
        st.rerun()
    return _make_due_drafts(visit)
