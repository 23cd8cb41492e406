"""What lies under the chart, one section at a time."""

import streamlit as st

from deltaglm_core.indices.result import SeriesResult
from pages.ui import controls
from pages.ui.index.comparisons import show_methods, show_variants
from pages.ui.index.parts import show_by_factor, show_cells, show_trends, show_values
from pages.ui.index.uncertainty import show_errors, show_stability
from pages.ui.visit import Visit

_SECTIONS = {
    "trends": show_trends,
    "values": show_values,
    "by_factor": show_by_factor,
    "cells": show_cells,
    "methods": show_methods,
    "variants": show_variants,
    "errors": show_errors,
    "stability": show_stability,
}
# These hold choices that can be the reason why there is no index, so they stay within reach.
_WITHOUT_RESULT = ("methods", "variants", "errors")


def show_sections(visit: Visit, result: SeriesResult | None) -> None:
    t = visit.t
    if visit.series.index is not None:
        if result is not None:
            show_values(visit)
        return
    offered = list(_SECTIONS)
    if result is None or not result.index.usable.any():
        offered = sorted(_WITHOUT_RESULT, key=lambda name: name != "errors" or not visit.series.bootstrap)
    elif visit.series.method != "delta":
        offered = ["values", *_WITHOUT_RESULT, *(["stability"] if result.model else [])]
    section = controls.segmented(
        visit,
        t("index_page.section"),
        offered,
        format_func=lambda section: t.plain(f"index_page.section_{section}"),
        key="index_section",
        label_visibility="collapsed",
        width="stretch",
    )
    with st.container(key=f"in_{section}"), visit.explained():
        _SECTIONS[section](visit)
