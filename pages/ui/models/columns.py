"""The columns that the models allow for, and the plain choice of how each one enters."""

from functools import partial

import pandas as pd
import streamlit as st

from deltaglm_core.locale import Message
from deltaglm_core.roles.usual_treatment import can_be_curve, usual_period, usual_smooth, usual_treatment
from deltaglm_core.study.models import Smooth
from deltaglm_core.study.treatments import Treatment, treatment_of, with_treatment, without_column
from pages.ui import controls
from pages.ui.models.bench import Bench
from pages.ui.strata.draft import FIELD, open_draft
from pages.ui.strata.factors import candidates

_EXPLAINED = ("classes", "curve", "random")
_MAX_PLAIN_NUMBERS = 31


def show_columns(bench: Bench) -> None:
    """A row for each column, and what each choice means."""
    t, series = bench.visit.t, bench.series
    names = [name for name in dict.fromkeys((*series.chosen_factors, *series.covariates)) if name != series.year]
    # In the table's order, so that a row stays where it is when its treatment changes.
    order = bench.rows.columns
    for column in sorted(names, key=lambda name: order.index(bench.rows.main.find(name))):
        _show_column(bench, column, key=f"column_{order.index(bench.rows.main.find(column))}")
    if names:
        lines = (f"**{t(f'model_page.as_{name}')}** · {t(f'model_page.about_{name}')}" for name in _EXPLAINED)
        st.caption("  \n".join(lines))
    else:
        st.info(t("model_page.only_year"), icon=":material/info:")


def add_column(bench: Bench) -> None:
    visit, t = bench.visit, bench.visit.t
    taken = {bench.rows.main.find(name) for name in bench.series.covariates}

    def add(column: str) -> None:
        _treat(bench, column, usual_treatment(_cells(bench, column)))

    controls.selectbox(
        visit,
        t("model_page.add_column"),
        [name for name in candidates(bench.series, bench.rows) if name not in taken],
        on_change=add,
        key="add_column",
        placeholder=t.plain("model_page.add_column"),
        label_visibility="collapsed",
        filter_mode="contains",
    )


def _cells(bench: Bench, column: str) -> pd.Series:
    sheet = bench.rows.main
    return sheet.column(column)[sheet.kept].rename(column)


def _treatments(bench: Bench, column: str) -> tuple[str, ...]:
    cells = _cells(bench, column)
    if _is_measure(cells) and not (cells.dropna() % 1 == 0).all():  # whole numbers may be codes after all
        return ("classes", "curve")
    return _EXPLAINED if can_be_curve(cells) else ("classes", "random")


def _is_measure(cells: pd.Series) -> bool:
    """Whether it is a number with too many values for each to be a level."""
    return usual_treatment(cells) == "curve" and bool(cells.nunique() > _MAX_PLAIN_NUMBERS)


def _show_column(bench: Bench, column: str, *, key: str) -> None:
    visit, t = bench.visit, bench.visit.t
    treatment = treatment_of(bench.settled(bench.series), column)
    is_number = treatment in ("curve", "slope")
    offered = bench.cached(lambda: _treatments(bench, column), column)
    current = "curve" if is_number else treatment
    name, choice, more = st.columns([4, 8.5, 3.5], gap="xsmall", vertical_alignment="center")
    name.markdown(t.escape(column))
    with choice:
        controls.segmented(
            visit,
            t("model_page.treatment_of", name=column),
            [name for name in _EXPLAINED if name in offered or name == current],
            value=current,
            on_change=partial(_treat, bench, column),
            format_func=lambda name: t.plain(f"model_page.as_{name}"),
            key=key,
            label_visibility="collapsed",
            width="stretch",
        )
    with more, st.container(horizontal=True, horizontal_alignment="right", gap="xsmall", wrap=False):
        if is_number:
            with st.popover(t("model_page.shape"), type="tertiary", key=f"{key}_options"):
                _show_shape(bench, column, key=key)
        remove = partial(_remove, bench, column)
        controls.button(visit, t("model_page.remove_column"), on_click=remove, key=f"{key}_remove", type="tertiary")


def _treat(bench: Bench, column: str, treatment: Treatment) -> None:
    """To become classes, a measure is first cut on the Strata page."""
    visit, cells = bench.visit, _cells(bench, column)
    if treatment == "classes" and _is_measure(cells):
        open_draft(visit, "bin", instead_of=column)
        visit.view[f"{FIELD}column"] = bench.rows.main.find(column)
        visit.go("strata")
        return
    smooth = usual_smooth(cells) if treatment == "curve" else None
    bench.change(partial(with_treatment, column=column, treatment=treatment, smooth=smooth))


def _remove(bench: Bench, column: str) -> None:
    weighted = bench.visit.series.weights
    bench.change(partial(without_column, column=column))
    if weighted and not bench.visit.series.weights:
        bench.visit.tell(Message("strata.weights_removed"))


def _show_shape(bench: Bench, column: str, *, key: str) -> None:
    """A number's rarer options. They apply to the models that hold it."""
    visit, t, choices = bench.visit, bench.visit.t, bench.series.parts
    parts = [part for part, choice in choices.items() if column in choice.covariates]
    smooth = next((each for each in choices[parts[-1]].curves if each.column == column), None)

    def use(smooth: Smooth | None) -> None:
        treatment: Treatment = "curve" if smooth else "slope"
        bench.change(partial(with_treatment, column=column, treatment=treatment, parts=parts, smooth=smooth))

    def reshape(shape: str) -> None:
        cells = _cells(bench, column)
        period = (usual_period(cells) or (float(cells.min()), float(cells.max()))) if shape == "cycle" else None
        use(None if shape == "line" else usual_smooth(cells).changed(period=period))

    shapes = ("free", "cycle", "line")
    controls.radio(
        visit,
        t("model_page.shape_of", name=column),
        shapes,
        value="line" if smooth is None else "cycle" if smooth.period else "free",
        on_change=reshape,
        format_func=lambda shape: t.plain(f"model_page.shape_{shape}"),
        key=f"{key}_shape",
    )
    if smooth is None:
        return
    controls.integer(
        visit,
        t("model_page.knots"),
        value=smooth.knots,
        on_change=lambda knots: use(smooth.changed(knots=knots)),
        key=f"{key}_knots",
        help=t("model_page.knots_help"),
    )
    if smooth.period:
        start, end = smooth.period
        with st.container(horizontal=True, wrap=False):
            label = t("model_page.cycle_from")
            controls.number(
                visit,
                label,
                value=start,
                on_change=lambda new: use(smooth.changed(period=(new, end))),
                key=f"{key}_from",
            )
            label = t("model_page.cycle_to")
            controls.number(
                visit, label, value=end, on_change=lambda new: use(smooth.changed(period=(start, new))), key=f"{key}_to"
            )
