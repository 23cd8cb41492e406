"""A small picture of the current series' index, to stand beside the controls that move it."""

from collections.abc import Hashable

import numpy as np
import streamlit as st

from deltaglm_core.cost import is_long
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.index import preview_figure
from deltaglm_core.figures.theme import colour
from deltaglm_core.indices.views import level_with, on_common_scale, scaled
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from pages.ui import display, jobs
from pages.ui.visit import Visit

_LEAST_CHANGE = 0.005


def series_colour(visit: Visit) -> str:
    return colour(list(visit.study.series).index(visit.series_name))


def show_index_preview(visit: Visit, *, draft: Series | None = None, height: int = 240) -> None:
    """The index over what it was before the last change; or, given a `draft`, its index over the saved series'.

    It may fit the models, so fill its place last. It never raises: where there is no index, it says why.
    """
    t, name = visit.t, visit.series_name
    with st.container(key="index_preview", gap="xxsmall"), visit.explained():
        try:
            # The bootstrap leaves the values as they are, and would make every change wait.
            analysis = visit.analysis.with_series(name, (draft or visit.series).changed(bootstrap=None))
            result = jobs.series_when_ready(visit, analysis, name)
        except DeltaGLMError as error:
            st.caption(t("index_page.preview_none", reason=error.cause))
            return
        if result is None:
            return
        before = _saved_index(visit) if draft else _earlier_index(visit, analysis.series_key(name), result.index)
        shown = on_common_scale({"now": result.index, **({"before": before} if before else {})})
        if nominal := scaled(result).nominal:
            shown["nominal"] = level_with(nominal, shown["now"])
        change = _change(shown["now"], shown["before"]) if before else None
        figure = preview_figure(
            shown["now"],
            t,
            before=shown["before"] if change else None,
            nominal=shown.get("nominal"),
            colour=series_colour(visit),
            height=height,
        )
        display.chart(visit, figure, name=f"{name}_preview")
        if before:
            words = change or Message("index_page.preview_same")
            st.caption(t("index_page.preview_draft" if draft else "index_page.preview_last", change=words))


def _earlier_index(visit: Visit, key: Hashable, index: YearlyIndex) -> YearlyIndex | None:
    """The last other index that the visitor saw of this series. Remembering it spares a second fit."""
    seen = visit.view.setdefault("indices_seen", {}).setdefault(visit.series_name, [])
    if not seen or seen[-1][0] != key:
        seen[:] = [*seen[-1:], (key, index)]
    return seen[0][1] if len(seen) > 1 else None


def _saved_index(visit: Visit) -> YearlyIndex | None:
    """That of the series as it is saved, unless it would have to be waited for."""
    name, series = visit.series_name, visit.series.changed(bootstrap=None)
    analysis = visit.analysis.with_series(name, series)
    try:
        return analysis.series(name).index if not is_long(series) or analysis.is_computed(name) else None
    except DeltaGLMError:
        return None


def _change(now: YearlyIndex, before: YearlyIndex) -> Message | None:
    """The years lost or gained, and the largest move of the relative index; None if nothing moved."""
    old, new = (dict(zip(one.years[one.usable].tolist(), one.values[one.usable], strict=True)) for one in (before, now))
    changes = []
    if moves := {year: new[year] / old[year] - 1 for year in new if year in old}:
        year = max(moves, key=lambda year: abs(np.log1p(moves[year])))
        if abs(moves[year]) >= _LEAST_CHANGE:
            changes.append(Message("index_page.preview_moved", year=year, percent=100 * moves[year]))
    for kind, years in (("lost", old.keys() - new.keys()), ("gained", new.keys() - old.keys())):
        if years:
            changes.append(Message(f"index_page.preview_{kind}", count=len(years)))
    return Message("index_page.preview_changes", changes=changes) if changes else None
