"""The downloads that need no set-up. Each is built only when it is asked for."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pandas as pd
import streamlit as st

from deltaglm_core.exports import everything
from deltaglm_core.exports.bundle import SUFFIX, save_bundle
from deltaglm_core.exports.names import safe_name
from deltaglm_core.exports.tables import scenario_index_table
from deltaglm_core.study.stocks import titled
from pages.ui import controls, display
from pages.ui.export.readiness import Readiness
from pages.ui.stocks.sharing import show_sharing
from pages.ui.visit import Visit

_STYLE = Path(__file__).with_name("files.css").read_text(encoding="utf-8")


@contextmanager
def card(title: str, about: str) -> Iterator[None]:
    with st.container(border=True, gap="xsmall"):
        st.subheader(title, anchor=False)
        st.caption(about)
        yield


@contextmanager
def slow_downloads(visit: Visit, key: str) -> Iterator[None]:
    """While one of these buttons spins, a note says what is going on.

    The browser shows it by itself: a run of the page at that time could lose the file.
    """
    with st.container(key=f"slow_downloads_{key}", gap="xsmall"):
        yield
        st.html(f'<style>{_STYLE}</style><p class="being-written" role="status">{visit.t.html("export.writing")}</p>')


def show_archive(visit: Visit, ready: Readiness) -> None:
    t = visit.t
    with slow_downloads(visit, "archive"), st.container(horizontal=True, vertical_alignment="center", wrap=False):
        controls.download(
            visit,
            t("export.archive"),
            data=partial(everything.archive, ready.analysis, t.plain),
            file_name=file_name(visit, ".zip"),
            key="export_archive",
            disabled=not ready.everything,
        )
        st.caption(t("export.archive_about"))


def show_index_csv(visit: Visit, ready: Readiness) -> None:
    t, analysis = visit.t, ready.analysis
    options = [*(("series", name) for name in ready.series), *(("scenario", name) for name in ready.scenarios)]
    if not options:
        return
    adds_something = ready.featured and not analysis.scenario(ready.featured).is_one_series
    with card(t("export.csv"), t("export.csv_about")):
        kind, name = controls.selectbox(
            visit,
            t("export.csv_of"),
            options,
            value=("scenario", ready.featured) if adds_something else ("series", visit.series_name),
            format_func=lambda option: t.plain(f"export.option_{option[0]}", name=option[1]),
            key="export_csv_of",
            label_visibility="collapsed",
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            button = st.container(width="content")
            smoothed = kind == "scenario" and analysis.scenario(name).window > 1
            smoothed = smoothed and controls.toggle(visit, t("export.smoothed"), key="export_smoothed")

        def build() -> pd.DataFrame:
            if kind == "series":
                return analysis.series(name).table(t.plain)
            return scenario_index_table(analysis, name, smoothed=smoothed)

        with button:
            stem = f"{safe_name(name)}_{'smoothed' if smoothed else 'index'}"
            display.csv_download(visit, build, name=stem, key="export_csv", type="primary")
        if kind == "scenario" and analysis.scenario(name).drifts:
            st.caption(t("export.csv_drift"))
        if kind == "series" and analysis.series(name).area:
            st.caption(t("report.total_is"))


def show_other_files(visit: Visit, ready: Readiness) -> None:
    with st.expander(visit.t("export.other_files")):
        display.choose_csv_form(visit)
        _show_saving(visit)
        _show_check(visit, ready)
    show_sharing(visit)


def _show_check(visit: Visit, ready: Readiness) -> None:
    t = visit.t
    with card(t("export.check"), t("export.check_about")):
        controls.download(
            visit,
            t("export.check_download"),
            data=partial(everything.check_archive, ready.analysis, t.plain),
            file_name=file_name(visit, "_R.zip"),
            key="export_check",
            disabled=not ready.results,
        )


def _show_saving(visit: Visit) -> None:
    t, whole = visit.t, visit.whole_study.changed(decisions=visit.workspace.history.log)
    with card(t("export.saving"), t("export.saving_about")), st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        with_data = controls.toggle(
            visit, t("export.with_data"), value=True, key="export_with_data", help=t("export.with_data_help")
        )
        with button:
            controls.download(
                visit,
                t("export.save"),
                data=partial(save_bundle, whole, visit.workspace.files, with_data=with_data),
                file_name=safe_name(whole.title or t.plain("frame.study_file")) + SUFFIX,
                key="export_study",
            )


def file_name(visit: Visit, ending: str) -> str:
    return safe_name(titled(visit.study, visit.stock_name).title or visit.t.plain("frame.study_file")) + ending
