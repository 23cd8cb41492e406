"""The index beside other methods, and beside pinned variants of the series."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from deltaglm_core.cost import is_long
from deltaglm_core.diagnostics.methods import index_by_method
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.figures.index import cpue_title, overlay_figure, unit_of
from deltaglm_core.indices.methods import METHODS
from deltaglm_core.indices.views import on_common_scale
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.study import free_name
from pages.ui import controls, display, jobs
from pages.ui.index.parts import offer_indices
from pages.ui.visit import Visit

_METHOD_HELP = {"delta": "help.delta_glm", "nominal": "help.nominal", "stratified": "help.stratified"}
_METHOD_HELP |= {"robson": "help.robson", "per_stratum": "help.per_stratum"}


def show_methods(visit: Visit) -> None:
    t, series = visit.t, visit.series
    methods = [name for name in METHODS if series.is_factors_only or name != "per_stratum" or name == series.method]
    left, right = st.columns([4, 9], gap="medium")
    with left:
        controls.radio(
            visit,
            t("index_page.method"),
            methods,
            value=series.method,
            format_func=lambda method: t.plain(f"columns.method_{method}"),
            on_change=lambda method: visit.change_series(method=method),
            key="method",
            help="\n\n".join(f"**{t(f'columns.method_{method}')}.** {t(key)}" for method, key in _METHOD_HELP.items()),
        )
        controls.multiselect(
            visit,
            t("index_page.strata"),
            series.chosen_factors[1:],
            value=series.strata,
            on_change=lambda strata: visit.change_series(strata=strata),
            key="strata",
            placeholder=t("index_page.strata_of_weights" if series.weights else "index_page.strata_all"),
            help=t("index_page.strata_help"),
        )
    with right:
        others = {t.plain(f"columns.method_{name}"): series.changed(method=name, bootstrap=None) for name in methods}
        _show_overlay(visit, others, heading="method")


def show_variants(visit: Visit) -> None:
    t, series = visit.t, visit.series
    current = series.changed(variants={})

    def pin() -> None:
        wanted = visit.view.pop("variant_name", "").strip() or t.plain(
            "index_page.variant", number=len(series.variants) + 1
        )
        visit.change_series(variants={**series.variants, free_name(wanted, series.variants): current})

    def restore(name: str) -> None:
        restored = series.variants[name].changed(variants=series.variants)
        visit.set_series(restored, Message("index_page.variant_restored", name=name), announced=True)

    def remove(name: str) -> None:
        visit.change_series(variants={key: variant for key, variant in series.variants.items() if key != name})

    left, right = st.columns([4, 9], gap="medium")
    with left:
        controls.text(visit, t("index_page.variant_name"), key="variant_name", max_chars=60)
        controls.button(
            visit, t("index_page.pin"), on_click=pin, key="pin", icon=":material/push_pin:", width="stretch"
        )
        for position, (name, variant) in enumerate(series.variants.items()):
            with st.container(border=True, gap="xxsmall"):
                st.markdown(f"**{t.escape(name)}**")
                with st.container(horizontal=True):
                    for key, action, disabled in (("restore", restore, variant == current), ("remove", remove, False)):
                        controls.button(
                            visit,
                            t(f"index_page.variant_{key}"),
                            on_click=partial(action, name),
                            key=f"{key}_variant_{position}",
                            type="tertiary",
                            disabled=disabled,
                        )
    with right:
        if series.variants:
            now = free_name(t.plain("index_page.current"), series.variants)
            _show_overlay(visit, {now: current, **series.variants}, heading="variant")
        else:
            st.info(t("index_page.no_variant"), icon=":material/info:")


def _show_overlay(visit: Visit, choices: Mapping[str, Series], *, heading: str) -> None:
    """The index under each set of choices. One that fails says why, and does not hide the others."""
    t, name = visit.t, visit.series_name
    if is_long(visit.series) and not visit.analysis.is_computed(name):
        return  # these would run the very fit that is awaited, or was stopped
    indices: dict[str, YearlyIndex] = {}
    faults = []
    for label, series in choices.items():
        try:
            index = _index_under(visit, series)
        except DeltaGLMError as error:
            faults.append(t("index_page.not_shown", name=label, reason=error.cause))
        else:
            if index is not None:
                indices[label] = index
    if indices:
        with st.container(horizontal=True):
            common = controls.toggle(visit, t("index_page.common_scale"), value=True, key=f"common_{heading}")
            bands = controls.toggle(visit, t("index_page.show_intervals"), key=f"bands_{heading}")
        shown = on_common_scale(indices) if common else indices
        y_title = t.html("index_page.axis_mean") if common else cpue_title(unit_of(visit.series), t)
        display.chart(visit, overlay_figure(shown, t, y_title=y_title, bands=bands), name=f"{name}_{heading}s")
        offer_indices(visit, shown, heading=heading, name=f"{name}_{heading}s")
    for fault in faults:
        st.caption(fault)


def _index_under(visit: Visit, series: Series) -> YearlyIndex | None:
    """None while it is being computed."""
    name, analysis = visit.series_name, visit.analysis.with_series(visit.series_name, series)
    if series.is_factors_only or series.method == "delta":
        result = jobs.series_when_ready(visit, analysis, name)
        return result.index if result else None
    return index_by_method(analysis, name)
