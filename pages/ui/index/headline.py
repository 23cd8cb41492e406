"""The index in one figure: its change between the briefing's two periods, and the verdict on that change."""

import streamlit as st

from deltaglm_core.briefing.headline import signed
from deltaglm_core.indices.periods import compared_periods, period_text
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.trends import change_between
from pages.ui import controls
from pages.ui.robustness import robustness_when_ready, show_verdict
from pages.ui.sections import opening
from pages.ui.visit import Visit


def show_headline(visit: Visit, result: SeriesResult | None) -> None:
    if result is None or result.index.usable.sum() < 2:
        return
    t, index = visit.t, result.index.only(result.index.usable)
    periods = compared_periods(index, visit.study.briefing)
    change = change_between(index, periods.baseline, periods.today)
    label = t("index_page.change", baseline=period_text(periods.baseline), today=period_text(periods.today))
    st.metric(label, t.plain(signed(change.percent)))
    if change.has_interval:
        st.caption(t("index_page.change_interval", lower=signed(change.lower), upper=signed(change.upper)))
    is_shown_below = visit.view.get("index_section") == "choices"
    if visit.series.robustness and (found := robustness_when_ready(visit, visit.series_name, quiet=is_shown_below)):
        show_verdict(visit, found, brief=True)
        if not is_shown_below:
            see = opening(visit, "index_section", "choices")
            controls.button(visit, t("index_page.see_robustness"), on_click=see, key="see_robustness", type="tertiary")
