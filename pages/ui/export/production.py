"""The files for production models."""

from functools import partial

import streamlit as st

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.exports.everything import model_archive
from deltaglm_core.exports.names import safe_name
from deltaglm_core.exports.production import MODELS, Model, model_inputs
from deltaglm_core.exports.production.layouts import WITH_PRIORS
from deltaglm_core.exports.production.priors import contradictions
from deltaglm_core.locale import Message
from pages.ui import controls, display
from pages.ui.export.facts import SETTINGS, show_settings
from pages.ui.export.files import card
from pages.ui.export.readiness import Readiness
from pages.ui.sections import Fold, show_fold
from pages.ui.visit import Visit


def show_production(visit: Visit, ready: Readiness) -> None:
    t, study = visit.t, ready.analysis.study
    if not (names := ready.scenarios if study.scenarios else ready.series):
        return
    with card(t("export.production"), t("export.production_about")):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            model = controls.selectbox(visit, t("production.tool"), MODELS, format_func=MODELS.get, key="export_tool")
            usual = ready.featured or visit.series_name
            label = t("common.scenario") if study.scenarios else t("common.series")
            name = controls.selectbox(visit, label, names, value=usual, key="export_subject")
        _show_download(visit, ready.analysis, name, model)
        if SETTINGS[model]:
            title = Message("production.settings", tool=MODELS[model])
            show_fold(visit, Fold("tool_settings", title, partial(show_settings, visit, model)))


def _show_download(visit: Visit, analysis: Analysis, name: str, model: Model) -> None:
    t, study = visit.t, analysis.study
    try:
        inputs = model_inputs(analysis, name)
    except DeltaGLMError as error:
        st.warning(t(error.message), icon=":material/warning:")
        return
    controls.download(
        visit,
        t("production.download", tool=MODELS[model]),
        data=partial(model_archive, analysis, name, model, t.plain),
        file_name=f"{safe_name(name)}_{model}.zip",
        key=f"export_{model}",
    )
    is_smoothed = name in study.scenarios and study.scenarios[name].smooth > 1
    st.caption(t(f"production.use_{model}"), help=t("production.why_unsmoothed") if is_smoothed else None)
    display.notes(visit, [*(contradictions(inputs, [model]) if model in WITH_PRIORS else ()), *inputs.notes])
    if not study.scenarios:
        st.caption(t("export.no_scenario"))
        visit.link("scenarios")
