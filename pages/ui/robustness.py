"""The robustness check on a page: running it, showing its results as they come, and adopting or pinning one."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial

import streamlit as st

from deltaglm_core.checks.robustness.result import Alternative, Outcome, Robustness, robustness_key
from deltaglm_core.checks.robustness.running import adopted, robustness, robustness_so_far
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.robustness import MAX_BARS, alternatives_figure, changes_figure
from deltaglm_core.locale import Message
from deltaglm_core.study.study import free_name
from pages.ui import controls, display, jobs
from pages.ui.index.chart import series_colour
from pages.ui.visit import Visit

_REDRAW_SECONDS = 2.0
_LONGEST_NAME = 60


def robustness_when_ready(visit: Visit, name: str, *, quiet: bool = False) -> Robustness | None:
    """A series' finished check; None while its progress shows, or if its index is not ready. `quiet` shows none."""
    analysis = visit.analysis
    if not analysis.is_computed(name):
        return None
    key, label = robustness_key(analysis, name), visit.t("robustness.running", name=name)
    return jobs.job(
        visit, key, lambda report: robustness(analysis, name, progress=report), label=None if quiet else label
    )


def run_wanted_checks(visit: Visit, names: Iterable[str]) -> bool:
    """Run the checks that these series ask for, one after another. True once none is left to wait for."""
    for name in names:
        with suppress(DeltaGLMError):  # the page tells of a series that fails
            if visit.study.series[name].robustness and robustness_when_ready(visit, name) is None:
                return False
    return True


def show_verdict(visit: Visit, found: Robustness, *, brief: bool = False) -> None:
    tones = {"depends": (st.error, "error"), "doubtful": (st.warning, "warning")}
    if found.size_holds:
        tones["holds"] = st.success, "check"
    say, icon = tones.get(found.verdict, (st.info, "info"))
    say(visit.t(found.finding.headline if brief else found.sentence), icon=f":material/{icon}:")


def adopt(visit: Visit, alternative: Alternative) -> None:
    words = Message("robustness.adopted", choice=alternative.label)
    visit.set_series(adopted(visit.analysis, visit.series_name, alternative, language=visit.language), words)
    visit.tell(words)


def show_robustness(visit: Visit) -> None:
    t, name = visit.t, visit.series_name
    if not visit.series.robustness:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            check = partial(visit.change_series, robustness=True)
            controls.button(visit, t("robustness.check"), on_click=check, key="check_robustness", type="primary")
            st.caption(t("robustness.method"))
        return
    found = robustness_when_ready(visit, name)
    if found is None:
        _show_so_far(visit)
        return
    show_verdict(visit, found)
    figures = st.container()
    chosen = _show_actions(visit, found)
    with figures:
        _show_figures(visit, found, chosen)
    for alternative, reason in found.unusable:
        st.caption(t("index_page.not_shown", name=alternative.label, reason=reason))


@st.fragment(run_every=_REDRAW_SECONDS)
def _show_so_far(visit: Visit) -> None:
    analysis, name = visit.analysis, visit.series_name
    if analysis.is_computed(name) and (found := robustness_so_far(analysis, name)).changes:
        st.caption(visit.t("robustness.so_far", count=len(found.outcomes)))
        _show_figures(visit, found)


def _show_figures(visit: Visit, found: Robustness, chosen: Outcome | None = None) -> None:
    t, name, colour = visit.t, visit.series_name, series_colour(visit)
    bars = changes_figure(found, t, colour=colour, selected=chosen)
    left, right = st.columns(2, gap="medium")
    with left:
        lines = alternatives_figure(found, t, colour=colour, selected=chosen, height=max(bars.layout.height, 320))
        display.chart(visit, lines, name=f"{name}_alternatives", key="chart_alternatives")
    with right:
        display.chart(visit, bars, name=f"{name}_changes", key="chart_changes")
    worse = t("robustness.starred") if any(outcome.fits_worse for outcome in found.changes) else ""
    cut = t("robustness.largest", shown=MAX_BARS, count=len(found.changes)) if len(found.changes) > MAX_BARS else ""
    st.caption(f"{t('robustness.caution')} {worse} {cut}")


def _show_actions(visit: Visit, found: Robustness) -> Outcome | None:
    """What can be done with one alternative, which is returned."""
    t, name = visit.t, visit.series_name
    outcomes = {outcome.alternative.key: outcome for outcome in sorted(found.changes, key=lambda each: each.fits_worse)}
    if not outcomes:
        return None

    def described(key: str) -> str:
        return t.plain("robustness.option", choice=outcomes[key].alternative.label, change=found.changes[outcomes[key]])

    def pin(alternative: Alternative) -> None:
        variants, wanted = visit.series.variants, t.plain(alternative.label)[:_LONGEST_NAME]
        variant = adopted(visit.analysis, name, alternative, language=visit.language).changed(
            variants={}, robustness=False
        )
        visit.change_series(variants={**variants, free_name(wanted, variants): variant})
        visit.view["fold_variants"] = True

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        label = t("robustness.alternative")
        chosen = outcomes[
            controls.selectbox(visit, label, outcomes, format_func=described, key="alternative", width=430)
        ]
        for key, action in (("adopt", partial(adopt, visit)), ("pin", pin)):
            click = partial(action, chosen.alternative)
            controls.button(
                visit,
                t(f"robustness.{key}"),
                on_click=click,
                key=f"{key}_alternative",
                disabled=chosen.alternative.is_what_if,
            )
        stop = partial(visit.change_series, robustness=False)
        controls.button(visit, t("robustness.turn_off"), on_click=stop, key="stop_checking")
        table = partial(found.changes_table, t.plain)
        display.csv_download(visit, table, name=f"{name}_robustness", key="csv_robustness", type="tertiary")
    return chosen
