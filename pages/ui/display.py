"""Charts, tables and notes, shown the same way on every page."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from deltaglm_core.exports.csv_files import csv_bytes
from deltaglm_core.exports.names import safe_name
from deltaglm_core.exports.presented import labelled_cells
from deltaglm_core.locale import Message, Translator
from pages.ui import controls
from pages.ui.visit import Visit

CHARTS = "charts in sight"
"""The key in `visit.view` of the name and the figure of each chart of the page."""

_MOST_WORDED_CELLS = 20_000
_PLOTLY = {"displayModeBar": False, "showTips": False, "showAxisRangeEntryBoxes": False}


def chart(visit: Visit, figure: go.Figure, *, name: str, **more: Any) -> None:
    """A figure, with buttons that save it as `name`.png or `name`.svg, or add it to the report."""
    key = visit.unique(more.pop("key", f"chart_{name}"))
    visit.view.setdefault(CHARTS, {})[key] = name, figure
    config = {**_PLOTLY, "toImageButtonOptions": {"filename": safe_name(name), "key": key}}
    st.plotly_chart(figure, theme=None, config=config, key=key, **more)


def table(
    visit: Visit,
    frame: pd.DataFrame,
    *,
    name: str,
    labels: Mapping[str, str] | None = None,
    saved: pd.DataFrame | None = None,
    digits: int = 3,
    **more: Any,
) -> None:
    """A table, with a button that saves it at full precision as `name`.csv.

    `labels` are headings to show in place of the columns' names, and `saved` is a frame to save in place of `frame`.
    Real numbers show `digits` significant digits, and all of their whole part, in the visitor's language.
    """
    t, key = visit.t, visit.unique(f"table_{name}")
    columns = {column: st.column_config.Column(label) for column, label in (labels or {}).items()}
    options = {"hide_index": True, "placeholder": "–", **more, "column_config": columns | more.get("column_config", {})}
    whole = frame if saved is None else saved
    options["column_config"] = {name: label for name, label in t.labels if name in frame} | options["column_config"]
    with st.container(key=key, gap="xxsmall", horizontal_alignment="right"):
        st.dataframe(_worded(labelled_cells(frame, t), t, digits), **options)
        csv_download(visit, whole, name=name, key=key.replace("table_", "csv_", 1), type="tertiary")


def csv_download(
    visit: Visit, frame: pd.DataFrame | Callable[[], pd.DataFrame], *, name: str, key: str, **look: Any
) -> None:
    """A button that saves a table as `name`.csv, in the form chosen for every download.

    A callable runs only on a click, in another thread: it must not call Streamlit or read `visit`.
    """
    t, form = visit.t, _csv_form(visit)

    def data() -> bytes:
        return csv_bytes(frame if isinstance(frame, pd.DataFrame) else frame(), french_excel=form == "french_excel")

    look = {"help": t("sections.csv_help", form=Message(f"sections.csv_{form}")), **look}
    controls.download(visit, t("common.download_csv"), data=data, file_name=f"{safe_name(name)}.csv", key=key, **look)


def choose_csv_form(visit: Visit) -> None:
    """The one setting that serves every CSV download."""
    t = visit.t
    controls.radio(
        visit,
        t("sections.csv_form"),
        ("plain", "french_excel"),
        value=_csv_form(visit),
        on_change=lambda form: visit.change(visit.study.changed(export=visit.study.export.changed(csv=form))),
        format_func=lambda form: t.plain(f"sections.csv_{form}"),
        key="csv_form",
        help=t("sections.csv_form_help"),
    )


def _csv_form(visit: Visit) -> str:
    return visit.study.export.csv or ("french_excel" if visit.t.decimal_mark == "," else "plain")


def _worded(frame: pd.DataFrame, t: Translator, digits: int) -> Any:
    """The frame with its numbers written for the reader. They still sort as numbers."""
    reals = list(frame.select_dtypes("floating").columns)
    if not reals or frame.size > _MOST_WORDED_CELLS or not (frame.index.is_unique and frame.columns.is_unique):
        return frame

    def worded(value: Any) -> str:
        if pd.isna(value):
            return "–"
        if 10 ** (digits - 1) <= abs(value) < 1e12:
            return f"{value:.0f}" if abs(value) < 10_000 else t.count(round(value))  # years are not grouped
        return t.number(value, digits=digits)

    return frame.style.format(worded, subset=reals)


def notes(visit: Visit, messages: Iterable[Message], *, warning: bool = True) -> None:
    """Remarks, in one box."""
    texts = list(dict.fromkeys(map(visit.t, messages)))
    if texts:
        body = texts[0] if len(texts) == 1 else "\n".join(f"- {text}" for text in texts)
        if warning:
            st.warning(body, icon=":material/warning:")
        else:
            st.info(body, icon=":material/info:")
